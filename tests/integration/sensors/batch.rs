//! The central fit, through the library.

use motewise::estimate::sensors::{Batch, SensorFit};
use motewise::observation::sensors::Readings;
use motewise::simulate::{normal, stream};
use rand::RngExt;

use super::made_up::{GAINS, MINUTES, OFFSETS, readings, room};
use super::{deviation, mean};
use crate::support::assert_near;

fn fit(batch: Batch, rows: &[[f64; 5]], sensors: usize) -> Vec<SensorFit> {
    let table = Readings::from_fn(rows.len(), sensors, |sample, sensor| Some(rows[sample][sensor]));
    batch.fit(&table).unwrap().into_iter().map(Option::unwrap).collect()
}

#[test]
fn noiseless_sensors_are_fitted_exactly_with_a_mean_slope_of_one() {
    let fits = fit(Batch::blind(), &readings(room, 0.0), 5);
    let scale = 1.0 / mean(&GAINS.map(f64::recip));
    let zero = fits[0].calibration.intercept;
    for (at, fit) in fits.iter().enumerate() {
        assert_near(fit.calibration.slope * GAINS[at], scale, 1e-10);
        assert_near(fit.calibration.apply(OFFSETS[at]), zero, 1e-9);
    }
}

#[test]
fn one_sensor_against_a_reference_is_ordinary_least_squares() {
    let rows = readings(room, 0.1);
    let column = |at: usize| rows.iter().map(|row| row[at]).collect::<Vec<_>>();
    let (x, y) = (column(0), column(1));
    let products: Vec<f64> = rows.iter().map(|row| row[0] * row[1]).collect();
    let slope = (mean(&products) - mean(&x) * mean(&y)) / deviation(&y).powi(2);
    let line = fit(Batch::against(&[0]), &rows, 2)[1].calibration;
    assert_near(line.slope, slope, 1e-9);
    assert_near(line.apply(mean(&y)), mean(&x), 1e-9);
}

#[test]
fn white_noise_does_not_shrink_the_slopes() {
    // Least squares would make them a fifth too small.
    let fits = fit(Batch::against(&[0]), &readings(room, 1.0), 5);
    let recovered: Vec<f64> = (1..5).map(|at| fits[at].calibration.slope * GAINS[at]).collect();
    assert_near(mean(&recovered), 1.0, 0.04);
}

#[test]
fn a_tenth_of_gross_errors_leaves_the_lines_alone() {
    let (mut rows, mut random) = (readings(room, 0.03), stream(1, "outliers"));
    for value in rows.iter_mut().flat_map(|row| &mut row[1..]) {
        if random.random::<f64>() < 0.1 {
            *value += 4.0 * normal(&mut random);
        }
    }
    for batch in [Batch::against(&[0]), Batch::blind()] {
        let fits = fit(batch, &rows, 5);
        for at in 1..5 {
            assert_near(fits[at].calibration.slope * GAINS[at], fits[0].calibration.slope, 0.003);
            assert_near(fits[at].outliers as f64, 0.1 * MINUTES as f64, 60.0);
        }
    }
}

#[test]
fn standard_errors_are_honest_when_errors_persist() {
    // With this persistence, errors that assume independence would be six times too small.
    const PERSISTENCE: f64 = 0.95;
    const TRIALS: u64 = 200;
    /// Student's t for 95 % with nine degrees of freedom.
    const T95: f64 = 2.262;
    let mut covered = [0, 0];
    for seed in 0..TRIALS {
        let (mut rows, mut random, mut error) = (readings(room, 0.0), stream(seed, "slow"), 0.0);
        for row in &mut rows {
            error = PERSISTENCE * error + 0.02 * normal(&mut random);
            row[1] += error;
        }
        let fit = fit(Batch::against(&[0]), &rows, 2)[1];
        let slope = (fit.calibration.slope - 1.0 / GAINS[1]) / fit.slope_se.unwrap();
        let intercept =
            (fit.calibration.intercept + OFFSETS[1] / GAINS[1]) / fit.intercept_se.unwrap();
        covered[0] += u64::from(slope.abs() < T95);
        covered[1] += u64::from(intercept.abs() < T95);
    }
    println!("covered {covered:?} of {TRIALS}");
    assert!(covered.iter().all(|count| (180..=199).contains(count)), "{covered:?}");
}

#[test]
fn what_cannot_be_fitted_is_none() {
    let table = Readings::from_fn(50, 4, |sample, sensor| {
        [Some(sample as f64), Some(2.0 * sample as f64), Some(7.0), None][sensor]
    });
    let fits = Batch::against(&[0]).fit(&table).unwrap();
    assert_eq!(fits.iter().map(Option::is_some).collect::<Vec<_>>(), [true, true, false, false]);
    assert!(Batch::against(&[4]).fit(&table).is_err());
    assert_eq!(Batch::blind().fit(&Readings::default()), Ok(vec![]));
}

#[test]
fn a_short_excursion_from_a_plateau_gives_the_gains() {
    for length in [10.0, 30.0, 100.0] {
        let ice_bath =
            |minute: f64| if (900.0..900.0 + length).contains(&minute) { 0.0 } else { 20.0 };
        for batch in [Batch::against(&[0]), Batch::blind()] {
            let fits = fit(batch, &readings(ice_bath, 0.05), 5);
            for at in 1..5 {
                assert_near(
                    fits[at].calibration.slope * GAINS[at],
                    fits[0].calibration.slope,
                    0.01,
                );
            }
        }
    }
}

#[test]
fn whole_degrees_still_show_an_offset_of_a_fraction() {
    let rounded = |minute| [0.0, 0.15, 0.0, 0.0, 0.0].map(|high| (room(minute) + high).round());
    let rows: Vec<_> = (0..MINUTES).map(|minute| rounded(minute as f64)).collect();
    let fit = fit(Batch::against(&[0]), &rows, 2)[1];
    assert_near(fit.calibration.apply(20.15), 20.0, 0.03);
    assert!(fit.outliers == 0 && fit.slope_se.unwrap() > 1e-4, "{fit:?}");
}
