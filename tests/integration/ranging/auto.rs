//! Section 9's quadratic program.

use motewise::estimate::ranging::{
    Calibration, Error, Objective, Program, asymmetry, auto, error_pct, joint,
};
use motewise::observation::ranging::Range;

use super::{network, scatter};
use crate::support::{assert_near, metric, run};

/// The links, with only the distances among the first `anchors` nodes left known.
fn anchored(links: &[Range], anchors: usize) -> Vec<Range> {
    links
        .iter()
        .map(|&link| if link.tx.max(link.rx) < anchors { link } else { link.blind() })
        .collect()
}

/// The most by which any detour falls short, over every triangle and every choice of directions.
fn worst_triangle(links: &[Range], fit: &Calibration) -> f64 {
    let length = |link: &Range| link.distance.unwrap_or_else(|| fit.apply(link));
    let far_end =
        |link: &Range, near| [link.tx, link.rx].contains(&near).then(|| link.tx + link.rx - near);
    let mut worst = f64::NEG_INFINITY;
    for long in links {
        for first in links {
            let Some(via) = far_end(first, long.tx).filter(|&via| via != long.rx) else { continue };
            for second in links.iter().filter(|second| far_end(second, via) == Some(long.rx)) {
                worst = worst.max(length(long) - length(first) - length(second));
            }
        }
    }
    worst
}

fn mean_gain(fit: &Calibration, nodes: usize) -> f64 {
    let gains = |node| fit.transmitter(node).unwrap().gain + fit.receiver(node).unwrap().gain;
    (0..nodes).map(gains).sum::<f64>() / (2 * nodes) as f64
}

#[test]
fn with_every_distance_known_it_is_joint() {
    let links = network(&scatter(14, 250.0, 1), 1.0, 8.0, 1);
    let (by_auto, by_joint) =
        (auto(&links, Program::default()).unwrap().calibration, joint(&links).unwrap());
    for link in &links {
        assert_near(by_auto.apply(link), by_joint.apply(link), 1e-4);
    }
    for node in 0..14 {
        let (a, b) = (by_auto.receiver(node).unwrap(), by_joint.receiver(node).unwrap());
        assert_near(a.bias, b.bias, 1e-3);
        assert_near(a.gain, b.gain, 1e-5);
    }
}

#[test]
fn the_result_meets_every_triangle_constraint() {
    for (seed, anchors) in [(1, 0), (2, 0), (3, 3), (4, 5)] {
        let links = anchored(&network(&scatter(12, 400.0, seed), 1.0, 20.0, seed), anchors);
        let free = auto(&links, Program::default().triangles(false)).unwrap();
        assert!(worst_triangle(&links, &free.calibration) > 1.0 && free.violations > 0);
        for objective in [Objective::HeldScale, Objective::Printed] {
            let fit = auto(&links, Program::default().objective(objective)).unwrap();
            assert!(worst_triangle(&links, &fit.calibration) < 1e-3, "seed {seed}, {objective:?}");
            assert_eq!(fit.violations, 0);
        }
    }
}

#[test]
fn small_and_thin_networks_are_solved_too() {
    for seed in 0..60 {
        let all = network(&scatter(3 + seed as usize % 5, 300.0, seed), 1.0, 15.0, seed);
        let mut links = anchored(&all, [0, 2, 3, 9][seed as usize % 4]);
        links.retain(|link| {
            !(link.tx * 3 + link.rx + seed as usize).is_multiple_of(7) || link.tx + link.rx == 1
        });
        for objective in [Objective::HeldScale, Objective::Printed] {
            let fit = auto(&links, Program::default().objective(objective));
            let fit = fit.unwrap_or_else(|error| panic!("seed {seed}, {objective:?}: {error}"));
            assert_eq!(fit.violations, 0, "seed {seed}, {objective:?}");
        }
    }
}

#[test]
fn the_printed_objective_collapses_in_centimetres_and_the_held_one_does_not() {
    let links = anchored(&network(&scatter(14, 250.0, 2), 1.0, 8.0, 2), 0);
    let printed = auto(&links, Program::default().objective(Objective::Printed)).unwrap();
    assert!(mean_gain(&printed.calibration, 14) < 0.1);
    let held = auto(&links, Program::default()).unwrap().calibration;
    assert_near(mean_gain(&held, 14), 0.5, 1e-6);
    assert!(
        asymmetry(&links, &held).unwrap()
            < 0.7 * asymmetry(&links, &Calibration::default()).unwrap()
    );
}

#[test]
fn the_scale_is_held_where_a_node_never_transmits() {
    let mut links = anchored(&network(&scatter(10, 250.0, 3), 1.0, 25.0, 3), 0);
    links.retain(|link| link.tx != 0);
    let fit = auto(&links, Program::default()).unwrap().calibration;
    let gains = (0..10).map(|node| fit.receiver(node).unwrap().gain);
    assert_near(gains.sum::<f64>() / 10.0, 0.5, 1e-6);
}

#[test]
fn a_few_anchors_cut_the_error() {
    for seed in 1..=5 {
        let links = network(&scatter(16, 400.0, seed), 1.0, 2.0, seed);
        let fit = auto(&anchored(&links, 4), Program::default()).unwrap().calibration;
        let [before, after] =
            [&Calibration::default(), &fit].map(|fit| error_pct(&links, fit).unwrap());
        assert!(after < 0.5 * before, "seed {seed}: {before} to {after}");
    }
    let results = run("ranging?preset=auto-few");
    assert!(metric(&results, "auto", "error_pct") < 0.5 * metric(&results, "none", "error_pct"));
}

#[test]
fn known_distances_that_contradict_the_triangles_are_reported() {
    // 0 and 2 are each a metre from 1, but 900 and 1,100 metres from 3.
    let known = [(0, 1, 1.0), (1, 2, 1.0), (0, 3, 900.0), (2, 3, 1100.0)];
    let mut links =
        known.map(|(tx, rx, distance)| Range::new(tx, rx, distance).known(distance)).to_vec();
    links.extend([Range::new(0, 2, 2.0), Range::new(2, 0, 2.5)]);
    assert!(auto(&links, Program::default()).unwrap().violations > 0);
}

#[test]
fn one_way_links_give_nothing_to_compare() {
    let links = [Range::new(0, 1, 5.0), Range::new(1, 2, 6.0)];
    assert_eq!(auto(&links, Program::default()), Err(Error::NothingToCompare));
}
