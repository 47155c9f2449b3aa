//! The work that `cargo xtask bench` times.
//!
//! It is part of the library so that the figures come from the very module that ships. Inputs are
//! flat lists of numbers, which `benches/peers.py` writes and solves in its own ways.

use std::error::Error;

use serde::Serialize;

use crate::estimate::clocks::{Direct, Model, Sparse};
use crate::estimate::ranging::joint;
use crate::estimate::sensors::{Consensus, Link, Network, StepSize};
use crate::observation::clocks::Event;
use crate::observation::ranging::Range;
use crate::trace::{self, Records, Request, Source};

/// One timed run, and what it found.
#[derive(Debug, Serialize)]
pub struct Measured {
    pub milliseconds: f64,
    pub answer: Vec<f64>,
}

/// A clock in milliseconds.
pub type Now<'a> = &'a dyn Fn() -> f64;

type Outcome = Result<Measured, Box<dyn Error>>;

/// Runs the workload called `name`.
pub fn solve(name: &str, input: &[f64], now: Now) -> Outcome {
    match (name, input) {
        ("event", &[nodes, prior, noise, untimed, ref rest @ ..]) => {
            event(&Model::new(nodes as usize, prior, noise), &events(rest), untimed as usize, now)
        }
        ("grid", &[nodes, prior, noise, ref rest @ ..]) => {
            grid(&Model::new(nodes as usize, prior, noise), &events(rest), now)
        }
        ("consensus", &[nodes, links, step, ref rest @ ..]) => {
            let (links, readings) =
                rest.split_at_checked(2 * links as usize).ok_or("too few links")?;
            let links =
                links.as_chunks().0.iter().map(|&[from, to]| Link::new(from as usize, to as usize));
            let network = Network::new(nodes as usize, links)?;
            consensus(Consensus::new(network, StepSize::constant(step)?), readings, now)
        }
        ("ranging", _) => ranging(input, now),
        _ => Err(format!("There is no workload `{name}` with this input.").into()),
    }
}

/// Reads a sensor log. The answer is the number of readings, their mean, and their mean time.
pub fn read(sources: &[&dyn Source], now: Now) -> Outcome {
    let start = now();
    let log = trace::import(sources, &Request::default(), &mut |_| ())?;
    let milliseconds = now() - start;
    let Records::Sensors(log) = log.records else { return Err("This is no sensor log.".into()) };
    let values = || log.sensors.iter().flat_map(|series| &series.values);
    let times = log.sensors.iter().flat_map(|series| &series.times);
    let count = values().count() as f64;
    let seconds: f64 = times.map(|time| time.seconds_since(Default::default())).sum();
    Ok(Measured {
        milliseconds,
        answer: vec![count, values().sum::<f64>() / count, seconds / count],
    })
}

fn events(triples: &[f64]) -> Vec<Event> {
    let event =
        |&[i, j, difference]: &[f64; 3]| Event::pair(0.0, i as usize, j as usize, difference);
    triples.as_chunks().0.iter().map(event).collect()
}

/// The untimed events join all nodes, so that each timed one changes the whole of Σ.
fn event(model: &Model, events: &[Event], untimed: usize, now: Now) -> Outcome {
    let (joining, timed) = events.split_at_checked(untimed).ok_or("too few events")?;
    let mut direct = Direct::new(model)?;
    joining.iter().try_for_each(|event| direct.absorb(event).map(drop))?;
    let start = now();
    timed.iter().try_for_each(|event| direct.absorb(event).map(drop))?;
    let milliseconds = now() - start;
    let mut answer = Vec::new();
    for node in 1..model.nodes {
        let offset = direct.offset(node, Some(0))?;
        answer.extend([offset.mean, offset.sd()]);
    }
    Ok(Measured { milliseconds, answer })
}

fn grid(model: &Model, events: &[Event], now: Now) -> Outcome {
    let start = now();
    let sparse = Sparse::new(model, events)?;
    let mut answer = sparse.offsets(Some(0))?;
    answer.push(sparse.offset(model.nodes - 1, Some(0))?.sd());
    Ok(Measured { milliseconds: now() - start, answer })
}

fn consensus(mut consensus: Consensus, readings: &[f64], now: Now) -> Outcome {
    let start = now();
    for sample in readings.chunks_exact(consensus.network().nodes()) {
        consensus.absorb(sample.iter().copied().map(Some))?;
    }
    let milliseconds = now() - start;
    let answer = consensus.calibrations().flat_map(|line| [line.slope, line.intercept]).collect();
    Ok(Measured { milliseconds, answer })
}

fn ranging(rows: &[f64], now: Now) -> Outcome {
    let range = |&[tx, rx, measured, distance]: &[f64; 4]| {
        Range::new(tx as usize, rx as usize, measured).known(distance)
    };
    let ranges: Vec<Range> = rows.as_chunks().0.iter().map(range).collect();
    let start = now();
    let calibration = joint(&ranges)?;
    let milliseconds = now() - start;
    Ok(Measured {
        milliseconds,
        answer: ranges.iter().map(|range| calibration.apply(range)).collect(),
    })
}
