//! The estimators of section 7, and the robust one, through the library.

use motewise::estimate::ranging::{
    Calibration, Device, Error, PathLoss, References, asymmetry, error_pct, iterative, joint,
    links, mean, robust, uniform,
};
use motewise::observation::ranging::Range;
use nalgebra::{DMatrix, DVector};

use super::{network, scatter};
use crate::support::assert_near;

/// The textbook regression of distance on reading, as intercept and slope.
fn regression<'a>(links: impl Iterator<Item = &'a Range>) -> (f64, f64) {
    let points: Vec<_> = links.map(|link| (link.measured, link.distance.unwrap())).collect();
    let count = points.len() as f64;
    let x = points.iter().map(|point| point.0).sum::<f64>() / count;
    let y = points.iter().map(|point| point.1).sum::<f64>() / count;
    let covariance: f64 = points.iter().map(|point| (point.0 - x) * (point.1 - y)).sum();
    let slope = covariance / points.iter().map(|point| (point.0 - x).powi(2)).sum::<f64>();
    (y - slope * x, slope)
}

#[test]
fn uniform_and_mean_are_the_regressions_of_section_7() {
    let links = network(&scatter(9, 200.0, 1), 1.0, 4.0, 1);
    let (intercept, slope) = regression(links.iter());
    assert_near(
        uniform(&links).unwrap().apply(&Range::new(0, 1, 80.0)),
        intercept + 80.0 * slope,
        1e-9,
    );

    let fit = mean(&links).unwrap();
    for node in 0..9 {
        let (intercept, slope) = regression(links.iter().filter(|link| link.rx == node));
        assert_eq!(fit.transmitter(node), Some(Device::UNCALIBRATED));
        assert_near(fit.receiver(node).unwrap().bias, intercept, 1e-8);
        assert_near(fit.receiver(node).unwrap().gain, slope - 0.5, 1e-10);
    }
}

#[test]
fn iterative_is_exact_on_linear_devices_once_it_has_two_distances() {
    let layouts = [1, 2].map(|seed| network(&scatter(8, 200.0, seed), 1.0, 0.0, 5));
    let mut both = layouts.concat();
    // Neither reference can calibrate its own node's other device.
    both.retain(|link| link.rx != 2 && link.tx != 6);
    let fit = iterative(&both, References::new(Some(2), Some(6))).unwrap();
    assert!(error_pct(&both, &fit).unwrap() < 1e-6);
    assert_eq!(fit.transmitter(2), Some(Device::UNCALIBRATED));

    // From one distance it fits the references' own links, and little else.
    let fit = iterative(&layouts[0], References::new(Some(2), Some(6))).unwrap();
    let own: Vec<_> =
        layouts[0].iter().copied().filter(|link| link.tx == 2 || link.rx == 6).collect();
    assert!(error_pct(&own, &fit).unwrap() < 1e-9);
    assert!(error_pct(&layouts[0], &fit).unwrap() > 1.0);
    assert_eq!(fit.receiver(2), None);
}

#[test]
fn joint_fits_noiseless_linear_data_exactly() {
    for seed in 0..10 {
        let links = network(&scatter(6 + 3 * seed as usize, 300.0, seed), 1.0, 0.0, seed);
        let fit = joint(&links).unwrap();
        assert!(error_pct(&links, &fit).unwrap() < 1e-7, "seed {seed}");
        assert!(asymmetry(&links, &fit).unwrap() < 1e-7, "seed {seed}");
    }
}

#[test]
fn joint_is_the_dense_solution_nearest_the_defaults() {
    // Two groups that never hear each other, and a node that has a single link.
    let mut links = network(&scatter(15, 200.0, 3), 1.0, 5.0, 3);
    links.retain(|link| match link.tx.max(link.rx) {
        14 => (link.tx, link.rx) == (14, 0),
        _ => (link.tx < 7) == (link.rx < 7),
    });
    let length = links.iter().map(|link| link.measured).sum::<f64>() / links.len() as f64;
    let mut a = DMatrix::zeros(links.len(), 4 * 15);
    for (row, link) in links.iter().enumerate() {
        for column in [4 * link.tx, 4 * link.rx + 2] {
            (a[(row, column)], a[(row, column + 1)]) = (length, link.measured);
        }
    }
    let b =
        DVector::from_fn(links.len(), |row, _| links[row].distance.unwrap() - links[row].measured);
    let x = a.svd(true, true).solve(&b, 1e-6).unwrap();

    let fit = joint(&links).unwrap();
    assert_eq!(fit.receiver(14), None);
    for node in 0..15 {
        for (column, device) in
            [(4 * node, fit.transmitter(node)), (4 * node + 2, fit.receiver(node))]
        {
            let device = device.unwrap_or(Device::UNCALIBRATED);
            assert_near(device.bias, length * x[column], 1e-6);
            assert_near(device.gain, 0.5 + x[column + 1], 1e-8);
        }
    }
}

#[test]
fn no_fit_depends_on_the_unit() {
    let centimetres = network(&scatter(12, 200.0, 4), 1.0, 5.0, 4);
    let shrink =
        |l: &Range| Range::new(l.tx, l.rx, l.measured / 100.0).known(l.distance.unwrap() / 100.0);
    let metres: Vec<_> = centimetres.iter().map(shrink).collect();
    let fits: [fn(&[Range]) -> Calibration; 3] = [
        |links| iterative(links, References::default()).unwrap(),
        |links| joint(links).unwrap(),
        |links| robust(links).unwrap().calibration,
    ];
    for fit in fits {
        let [a, b] = [&centimetres, &metres].map(|links| error_pct(links, &fit(links)).unwrap());
        assert_near(a, b, 1e-6);
    }
}

#[test]
fn robust_sees_through_wild_readings() {
    let clean = network(&scatter(20, 200.0, 6), 1.0, 1.0, 6);
    let mut spoilt = clean.clone();
    spoilt.iter_mut().step_by(11).for_each(|link| link.measured = 5.0);
    spoilt[40].measured = 65_535.0;
    assert!(error_pct(&clean, &robust(&spoilt).unwrap().calibration).unwrap() < 2.0);
    assert!(error_pct(&clean, &joint(&spoilt).unwrap()).unwrap() > 10.0);
}

#[test]
fn robust_does_not_tell_identical_devices_apart() {
    let (mut robust_error, mut uniform_error, mut joint_error) = (0.0, 0.0, 0.0);
    for seed in 0..8 {
        let fitted = network(&scatter(8, 200.0, seed), 0.0, 6.0, seed);
        let fresh = network(&scatter(8, 200.0, seed + 100), 0.0, 6.0, seed + 100);
        robust_error += error_pct(&fresh, &robust(&fitted).unwrap().calibration).unwrap();
        uniform_error += error_pct(&fresh, &uniform(&fitted).unwrap()).unwrap();
        joint_error += error_pct(&fresh, &joint(&fitted).unwrap()).unwrap();
    }
    assert!(robust_error < 1.1 * uniform_error, "{robust_error} against {uniform_error}");
    assert!(joint_error > 1.3 * uniform_error, "{joint_error} against {uniform_error}");
}

#[test]
fn a_link_is_a_directed_pair_at_one_distance_in_one_deployment() {
    let reading = |measured| Range::new(0, 1, measured).known(30.0);
    let others = [
        Range::new(1, 0, 7.0).known(30.0),
        reading(8.0).known(60.0),
        reading(9.0).in_deployment(1),
    ];
    let readings = [[reading(50.0), reading(900.0), reading(40.0)], others].concat();
    let medians: Vec<f64> = links(&readings).iter().map(|link| link.measured).collect();
    assert_eq!(medians, [50.0, 8.0, 9.0, 7.0]);
}

#[test]
fn a_path_loss_curve_is_recovered_and_inverted() {
    let level = |distance: f64| Range::new(0, 1, -40.0 - 27.0 * distance.log10()).known(distance);
    let curve = PathLoss::fit(&[1.0, 3.0, 20.0].map(level)).unwrap();
    assert_near(curve.intercept(), -40.0, 1e-9);
    assert_near(curve.slope(), -27.0, 1e-9);
    assert_near(curve.convert(&level(7.0)).measured, 7.0, 1e-9);
    assert_eq!(PathLoss::fit(&[level(3.0), level(3.0)]), Err(Error::NoPathLoss));
}

#[test]
fn unsound_ranges_are_refused() {
    let sound = Range::new(0, 1, 5.0).known(4.0);
    for bad in [
        Range::new(2, 2, 1.0),
        Range::new(0, usize::MAX, 1.0),
        Range::new(0, 1, f64::NAN),
        sound.known(0.0),
    ] {
        assert!(matches!(joint(&[sound, bad]), Err(Error::Invalid { index: 1, .. })), "{bad:?}");
    }
    assert_eq!(robust(&[sound.blind()]), Err(Error::NoKnownDistance));
    let idle = iterative(&[sound], References::new(Some(1), None));
    assert_eq!(idle, Err(Error::IdleReference("transmitter")));
}
