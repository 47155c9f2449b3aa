//! The planar embedding.

use motewise::estimate::ranging::{Calibration, Map, locate};
use motewise::observation::ranging::Range;
use motewise::simulate::{normal, stream};
use rand::RngExt;

use super::{between, scatter};
use crate::support::assert_near;

/// The links up to `reach`, each with the reading that `read` makes of its distance.
fn measure(places: &[[f64; 2]], reach: f64, mut read: impl FnMut(f64) -> f64) -> Vec<Range> {
    let pairs = (0..places.len()).flat_map(|tx| (0..places.len()).map(move |rx| (tx, rx)));
    let in_reach = pairs.filter(|&(tx, rx)| tx != rx && between(places[tx], places[rx]) <= reach);
    in_reach.map(|(tx, rx)| Range::new(tx, rx, read(between(places[tx], places[rx])))).collect()
}

/// The error of the distances between all nodes, linked or not, as a share of their sum.
fn distortion(map: &Map, places: &[[f64; 2]]) -> f64 {
    let (mut error, mut total) = (0.0, 0.0);
    for (a, b) in (0..places.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let distance = between(places[a], places[b]);
        error += (map.distance(0, a, b).unwrap() - distance).abs();
        total += distance;
    }
    error / total
}

#[test]
fn exact_ranges_give_the_exact_shape() {
    let line: Vec<_> = (0..6).map(|step| [f64::from(step * step), 0.0]).collect();
    for places in [scatter(2, 9.0, 1), scatter(3, 9.0, 1), scatter(25, 300.0, 1), line] {
        let map =
            locate(&measure(&places, 1e9, |distance| distance), &Calibration::default()).unwrap();
        assert!(distortion(&map, &places) < 1e-4, "{} nodes", places.len());
        assert_eq!(map.wrap(), None);
    }
}

#[test]
fn wrapped_readings_are_unwrapped_at_a_length_found_from_them() {
    for (seed, wrap) in [(1, 170.0), (2, 200.0), (3, 231.0), (4, 150.0)] {
        let (places, mut random) = (scatter(30, 220.0, seed), stream(seed, "test noise"));
        let links = measure(&places, 1e9, |distance| {
            (distance * (1.0 + 0.04 * normal(&mut random))) % wrap
        });
        let map = locate(&links, &Calibration::default()).unwrap();
        assert!(distortion(&map, &places) < 0.02, "seed {seed}");
        let wrapped = links.iter().filter(|link| between(places[link.tx], places[link.rx]) > wrap);
        if wrapped.count() > 40 {
            assert_near(map.wrap().unwrap(), wrap, 3.0);
        }
    }
}

#[test]
fn a_fifth_of_the_readings_may_be_junk() {
    for seed in 1..=5 {
        let (places, mut random) = (scatter(30, 200.0, seed), stream(seed, "test noise"));
        let links = measure(&places, 1e9, |distance| match random.random_bool(0.2) {
            true => random.random_range(1.0..300.0),
            false => distance * (1.0 + 0.05 * normal(&mut random)),
        });
        let map = locate(&links, &Calibration::default()).unwrap();
        assert!(distortion(&map, &places) < 0.03, "seed {seed}");
        assert_eq!(map.wrap(), None, "seed {seed}");
    }
}

#[test]
fn a_network_many_hops_wide_is_not_folded() {
    for seed in 1..=3 {
        let (places, mut random) = (scatter(200, 100.0, seed), stream(seed, "test noise"));
        let links =
            measure(&places, 18.0, |distance| distance * (1.0 + 0.05 * normal(&mut random)));
        let map = locate(&links, &Calibration::default()).unwrap();
        assert!(distortion(&map, &places) < 0.02, "seed {seed}");
    }
}

#[test]
fn unconnected_groups_have_no_distance_between_them() {
    let links =
        [Range::new(0, 1, 3.0), Range::new(2, 3, 4.0), Range::new(0, 1, 5.0).in_deployment(1)];
    let map = locate(&links, &Calibration::default()).unwrap();
    assert_eq!((map.distance(0, 1, 2), map.position(1, 2), map.group(0, 3)), (None, None, Some(2)));
    assert_near(map.distance(0, 2, 3).unwrap(), 4.0, 1e-5);
    assert_near(map.distance(1, 0, 1).unwrap(), 5.0, 1e-5);
}
