//! Work in named stages, each of them timed.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use anyhow::Result;

pub type Stage = (&'static str, fn() -> Result<()>);

/// Stages that run one after another.
pub type Lane<'a> = &'a [Stage];

/// Runs each phase's lanes side by side, since much of a build or a browser test uses one core.
/// No stage starts after one has failed. Prints the time that each took.
pub fn run(phases: &[&[Lane]]) -> Result<()> {
    let began = Instant::now();
    let has_failed = AtomicBool::new(false);
    let (log, times) = mpsc::channel();
    let follow = |lane: Lane| {
        lane.iter().take_while(|_| !has_failed.load(Relaxed)).try_for_each(|(name, stage)| {
            let start = Instant::now();
            let outcome = stage();
            has_failed.fetch_or(outcome.is_err(), Relaxed);
            let verdict = if outcome.is_ok() { "" } else { ": FAILED" };
            log.send(format!("{:>7.1} s  {name}{verdict}\n", start.elapsed().as_secs_f64()))?;
            outcome
        })
    };
    let outcome = phases.iter().try_for_each(|lanes| {
        thread::scope(|scope| {
            let running: Vec<_> = lanes.iter().map(|lane| scope.spawn(|| follow(lane))).collect();
            running.into_iter().try_for_each(|lane| lane.join().expect("no stage panics"))
        })
    });
    let times: String = times.try_iter().collect();
    eprintln!("\n{times}{:>7.1} s  in all", began.elapsed().as_secs_f64());
    outcome
}
