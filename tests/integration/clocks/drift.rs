//! The Kalman filter: against the textbook form, against the truth, and through faults.

use motewise::estimate::clocks::{Kalman, Model, Verdict};
use motewise::observation::clocks::Event;
use motewise::simulate::clocks::{Fault, Layout, Scenario, World};
use nalgebra::{DMatrix, DVector};

use super::scenario;
use crate::support::assert_near;

/// Motes seconds apart, with stamps good to 10 µs.
fn motes(nodes: usize) -> Model {
    let mut model = Model::new(nodes, 10.0, 1e-5);
    (model.skew_sd, model.wander) = (30e-6, 1e-8);
    model
}

/// The filter after `events`, and how many differences it rejected and took for jumps.
fn filter(model: &Model, events: &[Event]) -> (Kalman, usize, usize) {
    let (mut kalman, mut verdicts) = (Kalman::new(model).unwrap(), Vec::new());
    for event in events {
        verdicts.extend(kalman.absorb(event).unwrap().iter().map(|each| each.verdict));
    }
    let count = |verdict| verdicts.iter().filter(|&&each| each == verdict).count();
    (kalman, count(Verdict::Rejected), count(Verdict::Stepped))
}

/// The errors of offset and skew against node 0 at the end, in the filter's standard deviations.
fn scores(kalman: &Kalman, world: &World) -> Vec<f64> {
    let (time, truth) = (world.log.events.last().unwrap().time, &world.truth);
    let of = |node| {
        let (offset, skew) =
            (kalman.offset(node, Some(0)).unwrap(), kalman.skew(node, Some(0)).unwrap());
        [
            (offset.mean - (truth.offset(node, time) - truth.offset(0, time))) / offset.sd(),
            (skew.mean - (truth.skew(node, time) - truth.skew(0, time))) / skew.sd(),
        ]
    };
    (1..world.log.nodes.len()).flat_map(of).collect()
}

fn worst(scores: &[f64]) -> f64 {
    assert!(scores.iter().all(|score| score.is_finite()));
    scores.iter().fold(0.0, |worst, score| score.abs().max(worst))
}

#[test]
fn the_filter_is_the_textbook_one() {
    let nodes = 9;
    let mut model = Model::new(nodes, 1.0, 0.05);
    (model.skew_sd, model.wander, model.diffusion, model.gate) = (0.02, 0.002, 0.01, f64::INFINITY);
    let prior = DVector::from_fn(2 * nodes, |slot, _| [1.0, 0.02 * 0.02][slot % 2]);
    let (mut x, mut p) = (DVector::zeros(2 * nodes), DMatrix::from_diagonal(&prior));
    let (mut kalman, mut now) = (Kalman::new(&model).unwrap(), 0.0);
    let each_node = |block: [f64; 4]| {
        DMatrix::<f64>::identity(nodes, nodes).kronecker(&DMatrix::from_row_slice(2, 2, &block))
    };
    for event in World::new(&scenario(&model, 100), 5, &[]).log.events {
        let t = event.time - std::mem::replace(&mut now, event.time);
        let (f, q, w) =
            (each_node([1.0, t, 0.0, 1.0]), model.diffusion.powi(2), model.wander.powi(2));
        x = &f * x;
        p = &f * p * f.transpose()
            + each_node([q * t + w * t * t * t / 3.0, w * t * t / 2.0, w * t * t / 2.0, w * t]);
        let [i, j] = event.readings[..] else { panic!("a pair") };
        let h = DVector::from_fn(2 * nodes, |slot, _| {
            f64::from(slot == 2 * i.node) - f64::from(slot == 2 * j.node)
        });
        let gain = &p * &h / (h.dot(&(&p * &h)) + 0.05 * 0.05);
        x += &gain * (i.value - j.value - h.dot(&x));
        p -= &gain * (h.transpose() * &p);

        kalman.absorb(&event).unwrap();
        let sigma = kalman.covariance(&Vec::from_iter(0..nodes), None).unwrap();
        for node in 0..nodes {
            let skew = kalman.skew(node, None).unwrap();
            assert_near(kalman.offset(node, None).unwrap().mean, x[2 * node], 1e-9);
            assert_near(skew.mean, x[2 * node + 1], 1e-9);
            assert_near(skew.variance / p[(2 * node + 1, 2 * node + 1)], 1.0, 1e-9);
            (0..nodes).for_each(|other| {
                assert_near(sigma[(node, other)], p[(2 * node, 2 * other)], 1e-9)
            });
        }
    }
}

#[test]
fn errors_are_consistent_with_the_covariance() {
    let (model, mut all) = (motes(5), Vec::new());
    for seed in 0..400 {
        let world = World::new(
            &Scenario { listeners: 2 + seed as usize % 3, ..scenario(&model, 150) },
            seed,
            &[],
        );
        all.extend(scores(&filter(&model, &world.log.events).0, &world));
    }
    // The eight scores of a run are correlated, so allow for 400 independent ones at least.
    assert_near(all.iter().map(|score| score * score).sum::<f64>() / all.len() as f64, 1.0, 0.15);
}

#[test]
fn skews_far_from_their_prior_do_not_stall() {
    let mut model = Model::new(3, 1e3, 1e-6);
    model.skew_sd = 1e-4;
    let count = 100_000;
    // Node 0 is heard once and then falls silent, so its clock is no fit base for the others.
    let mut events = vec![Event::pair(0.0, 0, 1, 7.0)];
    events.extend(
        (0..count).map(|at| Event::pair(f64::from(at), 2, 1, 500.0 + 2e-5 * f64::from(at))),
    );
    let (kalman, rejected, _) = filter(&model, &events);
    let (offset, skew, n) =
        (kalman.offset(2, Some(1)).unwrap(), kalman.skew(2, Some(1)).unwrap(), f64::from(count));
    assert_eq!(rejected, 0);
    assert_near(skew.mean, 2e-5, 1e-15);
    // A straight line through n evenly spaced points: its slope, and its last value.
    assert_near(skew.variance / (12e-12 / (n * (n * n - 1.0))), 1.0, 0.01);
    assert_near(offset.variance / (2e-12 * (2.0 * n - 1.0) / (n * (n + 1.0))), 1.0, 0.01);
}

#[test]
fn the_gate_survives_bad_stamps_steps_and_reboots() {
    let model = motes(8);
    let layouts = [Layout::Random, Layout::Line, Layout::Grid, Layout::Clusters];
    let faults = [
        None,
        Some(Fault::Step { node: 1, size: 0.01 }),
        Some(Fault::Step { node: 0, size: -300.0 }),
        Some(Fault::Reboot { node: 3 }),
        Some(Fault::Step { node: 4, size: 2e-4 }),
    ];
    let mut unsettled = 0;
    for seed in 0..200 {
        let pick = seed as usize;
        let (layout, fault, listeners) = (layouts[pick % 4], faults[pick % 5], 2 + pick % 3);
        let scenario = Scenario {
            layout,
            fault,
            listeners,
            outliers: 0.03,
            outlier_size: 2e-3,
            ..scenario(&model, 1_000)
        };
        let world = World::new(&scenario, seed, &[]);
        let (kalman, rejected, jumps) = filter(&model, &world.log.events);
        let case = format!(
            "seed {seed}, {layout:?}, {fault:?}, {listeners} listeners: {rejected} rejected, {jumps} jumps"
        );
        assert!(worst(&scores(&kalman, &world)) < 5.0, "{case}");
        assert!(jumps > 0 || fault.is_none(), "{case}");
        // Twice as many rejections as there are bad stamps.
        unsettled += usize::from(rejected > 60 * listeners);
    }
    // A bad stamp among a clock's first two can give several clocks a wrong skew, which takes the
    // filter a while to undo.
    assert!(unsettled <= 4, "{unsettled}");
}

#[test]
fn a_change_of_rate_is_followed() {
    let offset = |time: f64| 1e-5 * time + 3e-5 * (time - 300.0).max(0.0);
    let events: Vec<_> =
        (0..600).map(f64::from).map(|time| Event::pair(time, 1, 0, offset(time))).collect();
    let (kalman, rejected, _) = filter(&motes(2), &events);
    assert_near(kalman.skew(1, Some(0)).unwrap().mean, 4e-5, 1e-7);
    assert!(rejected < 12, "{rejected}");
}

#[test]
fn the_model_is_found_from_the_log() {
    // With few nodes pairs repeat; with many, only loops show the noise.
    for (nodes, events, outliers) in [(5, 3_000, 0.005), (20, 150, 0.005), (60, 420, 0.0)] {
        for seed in 1..4 {
            let truth = motes(nodes);
            let scenario = Scenario { outliers, outlier_size: 1e-2, ..scenario(&truth, events) };
            let found = Model::from_log(&World::new(&scenario, seed, &[]).log).unwrap();
            assert_near(found.noise_sd / truth.noise_sd, 1.0, 0.25);
            assert!(nodes > 5 || (0.5..2.0).contains(&(found.wander / truth.wander)), "{found:?}");
        }
    }
}

#[test]
fn a_clock_on_unix_time_keeps_its_skew() {
    let mut model = Model::new(2, 1e10, 1e-6);
    model.skew_sd = 1e-4;
    let times = (0..20_000).map(|at| f64::from(at) / 100.0);
    let events: Vec<_> = times.map(|time| Event::pair(time, 1, 0, 1.7e9 + 1e-5 * time)).collect();
    let (kalman, rejected, _) = filter(&model, &events);
    assert_near(kalman.skew(1, Some(0)).unwrap().mean, 1e-5, 1e-10);
    assert_eq!(rejected, 0);
}
