//! Each rule on its own, against values worked out in other ways.

use motewise::estimate::tdma::{Crystal, Method, Synchronizer};
use motewise::observation::tdma::PhaseError;
use motewise::simulate::stream;
use nalgebra::{Matrix2, RowVector2, Vector2};
use rand::RngExt;

use crate::support::assert_near;

/// Frames of 10⁵ ticks and 36 s, so that 1 ppm is a tenth of a tick a frame.
fn synchronizer(method: Method) -> Synchronizer {
    Synchronizer::new(method, Crystal::new(1e5 / 36.0, 1e5, 30.0, 2.0).unwrap())
}

fn heard(ticks: &[i32]) -> Vec<PhaseError> {
    ticks.iter().enumerate().map(|(sender, &ticks)| PhaseError::whole(sender, ticks)).collect()
}

#[test]
fn listing_1_gives_the_values_worked_by_hand() {
    // First message: P⁻ = 2, K = 2 / 2.0001, P = 0.0001 K. Later ones: P⁻ = 1.0001, K = 1.0001 /
    // 1.0002. So x = 3 K = 2.99985, then −2 + 4.99985 (1 − K), then 5 − 6.9995 (1 − K).
    let by_hand = [(0.999_95, 2.999_85), (0.999_9, -1.999_5), (0.999_9, 4.999_3)];
    for (count, (gain, estimate)) in (1..).zip(by_hand) {
        let mut filter = synchronizer(Method::KalmanReset);
        filter.correct(&heard(&[3, -2, 5][..count]));
        let update = filter.last_update().unwrap();
        assert_near(update.gain, gain, 1e-7);
        assert_near(filter.unrounded(), estimate, 1e-6);
        assert_near(update.variance, 1e-4, 1e-7);
    }
}

#[test]
fn listing_1_rounds_as_c_floats_do() {
    // K, x and P as GCC computes them, with `float` variables and a `double` R.
    let mut filter = synchronizer(Method::KalmanReset);
    filter.correct(&heard(&[3, -2, 5]));
    let update = filter.last_update().unwrap();
    let expected = [0.999_900_04_f32, 4.999_3, 9.996_699e-5].map(f64::from);
    assert_eq!([update.gain, update.estimate, update.variance], expected);
}

#[test]
fn listing_1_returns_the_last_neighbours_error_whether_or_not_it_keeps_its_state() {
    let mut random = stream(1, "errors");
    for method in [Method::KalmanReset, Method::KalmanPersistent] {
        let mut filter = synchronizer(method);
        for _ in 0..2000 {
            let count = random.random_range(1..12);
            let errors: Vec<i32> = (0..count).map(|_| random.random_range(-30..=30)).collect();
            assert_eq!(filter.correct(&heard(&errors)), i64::from(errors[count - 1]));
            // It keeps 1 − K = 10⁻⁴ of a difference of at most 60 ticks.
            assert_near(filter.unrounded(), errors[count - 1].into(), 0.0061);
        }
    }
}

#[test]
fn only_the_persistent_filter_remembers_its_variance() {
    let kept = |method| {
        let mut filter = synchronizer(method);
        filter.correct(&heard(&[4]));
        assert_eq!(filter.correct(&[]), 0);
        filter.variance().unwrap()
    };
    assert_eq!(kept(Method::KalmanReset), 1.0);
    assert_near(kept(Method::KalmanPersistent), 1e-4, 1e-7);
}

#[test]
fn the_median_rule_halves_toward_zero() {
    let cases: [(&[i32], i64); 7] = [
        (&[], 0),
        (&[5], 2),
        (&[-5, 20], -2),
        (&[1], 0),
        (&[9, -40, 6], 3),
        (&[-3, -3, 100], -1),
        (&[0, 2, 6, 50], 2),
    ];
    for (errors, correction) in cases {
        assert_eq!(synchronizer(Method::Median).correct(&heard(errors)), correction, "{errors:?}");
    }
}

#[test]
fn the_drift_filter_equals_the_notes_equations_in_matrix_form() {
    // A tolerance of 3 ticks a frame, and 0.2 ticks a frame of wander in 100 frames.
    let (rounding, drift_variance, wander_variance) = (1.0 / 12.0, 3.0, 0.04 / 100.0);
    let (a, b, h) =
        (Matrix2::new(1.0, 1.0, 0.0, 1.0), Vector2::new(-1.0, 0.0), RowVector2::new(1.0, 0.0));
    let q = Matrix2::new(rounding, 0.0, 0.0, 2.0 * wander_variance + drift_variance / 1e4);
    let (mut x, mut p) =
        (Vector2::<f64>::zeros(), Matrix2::new(rounding, 0.0, 0.0, drift_variance));

    let (mut filter, mut random) = (synchronizer(Method::KalmanDrift), stream(2, "errors"));
    for _ in 0..500 {
        let errors: Vec<i32> =
            (0..random.random_range(0..4)).map(|_| random.random_range(-5..=5)).collect();
        if !errors.is_empty() {
            let clocks = || errors.iter().copied().chain([0]);
            let z = f64::from(clocks().min().unwrap() + clocks().max().unwrap()) / 2.0;
            let k = p * h.transpose() / ((h * p * h.transpose())[0] + rounding);
            x += k * (z - (h * x)[0]);
            p = (Matrix2::identity() - k * h) * p;
        }
        let applied = filter.correct(&heard(&errors));
        assert_near(filter.unrounded(), (a * x)[0], 1e-9);
        x = a * x + b * applied as f64;
        p = a * p * a.transpose() + q;
        assert_near(filter.variance().unwrap(), p[(0, 0)], 1e-9);
        assert_near(filter.drift_ppm().unwrap(), 10.0 * x[1], 1e-8);
    }
}

#[test]
fn bad_arguments_are_refused() {
    assert!(PhaseError::new(0, f64::NAN).is_err() && PhaseError::new(0, -1e13).is_err());
    let error = Crystal::new(32_768.0, 0.0, 20.0, 0.0).unwrap_err();
    assert!(error.to_string().contains("frame_ticks"));
    assert!(Crystal::new(32_768.0, 1e3, f64::NAN, 0.0).is_err());
}
