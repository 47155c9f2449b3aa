//! `adaptive` on what real paths and clocks do.

use motewise::estimate::twoway::{Adaptive, Estimate, Estimator, GaussianMle, Options};
use motewise::observation::Timestamp;
use motewise::observation::twoway::Exchange;
use motewise::simulate::twoway::{Law, World};

use super::{exchanges, world};
use crate::support::assert_near;

fn fed(exchanges: &[Exchange]) -> Adaptive {
    let mut adaptive = Adaptive::new(&Options::default()).unwrap();
    adaptive.absorb_all(exchanges);
    adaptive
}

/// The exchanges with each stamp moved by the seconds that `shift` gives for its index.
fn moved(exchanges: &[Exchange], shift: impl Fn(usize) -> [f64; 4]) -> Vec<Exchange> {
    let one = |(index, exchange): (usize, &Exchange)| {
        let (stamps, shift) = (exchange.stamps(), shift(index));
        let nanos = [0, 1, 2, 3].map(|n| stamps[n].nanos() + (shift[n] * 1e9).round() as i64);
        Exchange::new(nanos.map(Timestamp::from_nanos))
    };
    exchanges.iter().enumerate().map(one).collect()
}

fn holds(estimate: &Estimate, truth: f64) -> bool {
    let [low, high] = estimate.interval.unwrap();
    (low..=high).contains(&truth)
}

#[test]
fn wrong_stamps_cost_little() {
    let mse = |wrong_stamps: f64| {
        let world = World { wrong_stamps, skew: 3e-4, ..world(Law::Gaussian) };
        let error = |seed| {
            let truth = world.attempts(seed, 50)[49].offset;
            fed(&exchanges(&world, seed, 50)).estimate().unwrap().offset - truth
        };
        (0..150).map(|seed| error(seed).powi(2)).sum::<f64>()
    };
    assert!(mse(0.15) < 1.6 * mse(0.0));
}

#[test]
fn it_does_well_on_laws_that_the_simulator_lacks() {
    let quantiles = || (0..2000).map(|n| (f64::from(n) + 0.5) / 2000.0);
    let uniform = Law::Recorded(quantiles().collect());
    // These two are not in its catalogue either.
    let pairs = quantiles().map(|share| share + (share * 1237.0).fract());
    let triangular = Law::Recorded(pairs.collect());
    let pareto = Law::Recorded(quantiles().map(|share| share.powf(-0.7)).collect());
    for (law, most) in [(uniform, 1.0), (triangular, 1.25), (pareto, 0.01)] {
        // So quick that no crystal drifts measurably: doubt about the skew has a cost of its own.
        let world = World { interval: 0.02, ..world(law) };
        let (mut squares, mut hits) = ([0.0; 2], 0);
        for seed in 0..300 {
            let (seen, mut mean) = (exchanges(&world, seed, 25), GaussianMle::default());
            mean.absorb_all(&seen);
            let found = fed(&seen).estimate().unwrap();
            squares[0] += (found.offset - 0.5).powi(2);
            squares[1] += (mean.estimate().unwrap().offset - 0.5).powi(2);
            hits += usize::from(holds(&found, 0.5));
        }
        assert!(squares[0] < most * squares[1] && hits > 270, "{squares:?}, {hits}");
    }
}

#[test]
fn a_clock_step_is_found_and_left_out_of_the_skew() {
    let world = World { skew: 2e-5, ..world(Law::Exponential) };
    // The second is a clock that is set to the date for the first time.
    for (at, step) in [(400, -0.05), (3, 1.7e9)] {
        let shift = |index| if index < at { [0.0; 4] } else { [0.0, step, step, 0.0] };
        let adaptive = fed(&moved(&exchanges(&world, 1, 800), shift));
        assert_eq!(adaptive.clock_steps(), [at]);
        let estimate = adaptive.estimate().unwrap();
        assert_near(estimate.skew.unwrap(), 2e-5, 5e-7);
        assert_near(estimate.offset - step, world.attempts(1, 800)[799].offset, 1e-4);
    }
}

#[test]
fn a_change_of_skew_is_followed_and_is_no_step() {
    let drift = |index: usize| 1e-3 * index.saturating_sub(200).pow(2) as f64 / 20.0;
    let shift = |index: usize| [0.0, drift(index.min(260)), drift(index.min(260)), 0.0];
    let adaptive = fed(&moved(&exchanges(&world(Law::Gaussian), 1, 230), shift));
    assert_eq!(adaptive.clock_steps(), [0; 0]);
    assert_near(adaptive.estimate().unwrap().offset, 0.5 + drift(229), 0.01);
}

#[test]
fn a_standing_queue_in_one_direction_is_seen_through() {
    let queue = |index: usize| {
        if index < 100 { 0.0 } else { 0.1 + 0.04 * (index as f64 * 0.618).fract() }
    };
    let late_request = |index| [-queue(index), 0.0, 0.0, 0.0];
    let late_reply = |index| [0.0, 0.0, 0.0, queue(index)];
    let seen = exchanges(&world(Law::Exponential), 1, 400);
    for queued in [moved(&seen, late_request), moved(&seen, late_reply)] {
        let estimate = fed(&queued).estimate().unwrap();
        assert!((queued[399].offset() - 0.5).abs() > 0.04 && holds(&estimate, 0.5));
        assert_near(estimate.offset, 0.5, 1e-3);
        assert_near(estimate.skew.unwrap(), 0.0, 2e-6);
    }
}

#[test]
fn noiseless_stamps_give_the_exact_line() {
    let world = World { scale: 0.0, skew: -7e-6, ..world(Law::Gaussian) };
    let estimate = fed(&exchanges(&world, 1, 30)).estimate().unwrap();
    assert_near(estimate.skew.unwrap(), -7e-6, 1e-10);
    assert_near(estimate.offset, world.attempts(1, 30)[29].offset, 2e-9);
}
