//! The recursion and its graph, through the library.

use motewise::estimate::sensors::{Consensus, Link, Network, SensorError, StepSize};
use motewise::simulate::sensors::{Sensor, theory};
use motewise::simulate::{normal, stream};
use rand::RngExt;

use crate::support::assert_near;

fn pair() -> Consensus {
    let network = Network::new(2, [Link::new(1, 0).weighted(2.0), Link::new(0, 1)]).unwrap();
    Consensus::new(network, StepSize::constant(0.1).unwrap())
}

#[track_caller]
fn assert_lines(consensus: &Consensus, expected: [[f64; 2]; 2]) {
    for (line, [slope, intercept]) in consensus.calibrations().zip(expected) {
        assert_near(line.slope, slope, 1e-15);
        assert_near(line.intercept, intercept, 1e-15);
    }
}

#[test]
fn one_step_is_what_the_equations_give_by_hand() {
    let mut plain = pair();
    plain.absorb([Some(2.0), Some(3.0)]).unwrap();
    assert_lines(&plain, [[1.4, 0.2], [0.7, -0.1]]);

    let mut compensated = pair().compensated(&[0.5, 0.25]).unwrap();
    compensated.absorb([Some(2.0), Some(3.0)]).unwrap();
    assert_lines(&compensated, [[1.5, 0.2], [0.725, -0.1]]);

    // The first link adds 0.5 to its message, and the second is down.
    let mut lossy = pair().compensated(&[0.0, 0.25]).unwrap();
    lossy.absorb_over([Some(2.0), Some(3.0)], |link| (link == 0).then_some(0.5)).unwrap();
    assert_lines(&lossy, [[1.6, 0.3], [1.0, 0.0]]);
}

#[test]
fn a_gap_is_an_outage_and_not_a_zero() {
    let mut consensus = pair();
    consensus.absorb([Some(2.0), None]).unwrap();
    consensus.absorb([Some(f64::NAN), Some(2.0)]).unwrap();
    assert_lines(&consensus, [[1.0, 0.0]; 2]);
}

#[test]
fn bad_arguments_give_typed_errors() {
    assert!(matches!(Network::new(2, [Link::new(0, 2)]), Err(SensorError::UnknownSensor { .. })));
    assert!(Network::new(2, [Link::new(0, 1).weighted(-1.0)]).is_err());
    assert!(StepSize::constant(f64::NAN).is_err());
    assert!(pair().compensated(&[0.1]).is_err());
    assert_eq!(
        pair().absorb([Some(1.0); 3]),
        Err(SensorError::WrongLength { expected: 2, found: 3 })
    );
    let mut unstable = pair();
    let failure = (0..100).find_map(|_| unstable.absorb([Some(20.0), Some(21.0)]).err());
    assert!(matches!(failure, Some(SensorError::Diverged { .. })));
}

fn random_digraph(nodes: usize, density: f64, seed: u64) -> Network {
    let mut random = stream(seed, "digraph");
    let mut links = Vec::new();
    for (from, to) in (0..nodes).flat_map(|a| (0..nodes).map(move |b| (a, b))) {
        if from != to && random.random::<f64>() < density {
            links.push(Link::new(from, to).weighted(random.random_range(0.5..2.0)));
        }
    }
    Network::new(nodes, links).unwrap()
}

#[test]
fn sources_match_the_transitive_closure() {
    const NODES: usize = 7;
    for seed in 0..200 {
        let network = random_digraph(NODES, 0.18, seed);
        let mut reaches: [[bool; NODES]; NODES] =
            std::array::from_fn(|a| std::array::from_fn(|b| a == b));
        network.links().for_each(|link| reaches[link.from][link.to] = true);
        for via in 0..NODES {
            reaches = reaches
                .map(|row| std::array::from_fn(|to| row[to] || row[via] && reaches[via][to]));
        }
        let heard_by =
            |node: usize| (0..NODES).filter(|&other| reaches[other][node]).collect::<Vec<_>>();
        let closed =
            (0..NODES).filter(|&node| heard_by(node).iter().all(|&other| reaches[node][other]));
        let mut expected: Vec<_> = closed.map(heard_by).collect();
        expected.sort();
        expected.dedup();
        let mut sources = network.sources();
        sources.sort();
        assert_eq!(sources, expected, "seed {seed}");
    }
}

#[test]
fn noiseless_runs_reach_the_closed_form_limit_on_weighted_digraphs() {
    let rooted =
        (0..).map(|seed| random_digraph(8, 0.3, seed)).filter(|net| net.sources().len() == 1);
    let mut random = stream(1, "sensors and signal");
    for network in rooted.take(20) {
        let sensor = |_| Sensor {
            gain: random.random_range(0.6..1.5),
            offset: random.random_range(-0.7..0.7),
            noise: 0.0,
        };
        let sensors: Vec<Sensor> = (0..8).map(sensor).collect();
        let first: Vec<_> = sensors.iter().map(|sensor| [sensor.gain, sensor.offset]).collect();
        let limit = theory::limit(&network, &network.sources()[0], &sensors, &first).unwrap();

        // Long enough for the slowest mode to fall by e²⁰.
        let rate = -theory::spectrum(&network, &sensors, 0.3, 1.0).unwrap()[0][0];
        let mut consensus = Consensus::new(network, StepSize::constant(0.01).unwrap());
        for _ in 0..(20.0 / (0.01 * rate)) as usize {
            let signal = 0.3 + normal(&mut random);
            consensus.absorb(sensors.iter().map(|s| Some(s.gain * signal + s.offset))).unwrap();
        }
        for (sensor, line) in sensors.iter().zip(consensus.calibrations()) {
            assert_near(line.slope * sensor.gain, limit[0], 1e-6);
            assert_near(line.apply(sensor.offset), limit[1], 1e-6);
        }
    }
}

#[test]
fn ideal_sensors_on_a_ring_have_the_spectrum_of_its_laplacian() {
    let ring = (0..6).flat_map(|at| [Link::new(at, (at + 1) % 6), Link::new((at + 1) % 6, at)]);
    let ideal = [Sensor { gain: 1.0, offset: 0.0, noise: 0.0 }; 6];
    let spectrum = theory::spectrum(&Network::new(6, ring).unwrap(), &ideal, 0.0, 1.0).unwrap();
    assert_eq!(spectrum.len(), 10);
    for ([real, imaginary], rate) in spectrum.into_iter().zip([1, 1, 1, 1, 3, 3, 3, 3, 4, 4]) {
        assert_near(real, -f64::from(rate), 1e-9);
        assert_near(imaginary, 0.0, 1e-6);
    }
}

#[test]
fn intact_messages_give_what_the_link_by_link_step_gives() {
    for (seed, nodes, density) in [(1, 3, 0.5), (2, 16, 0.3), (3, 21, 0.9)] {
        let mut random = stream(seed, "layers");
        let pairs = (0..nodes * nodes).map(|pair| Link::new(pair / nodes, pair % nodes));
        let links: Vec<Link> = pairs.filter(|_| random.random_bool(density)).collect();
        let mut network = Network::new(nodes, links).unwrap();
        network.pin(0).and(network.trust(1, 4.0)).and(network.cut(1, 2)).unwrap();
        let plain = Consensus::new(network, StepSize::constant(0.005).unwrap());
        let mut quick = plain.compensated(&vec![0.01; nodes]).unwrap();
        let mut slow = quick.clone();
        for _ in 0..200 {
            let sample: Vec<_> = (0..nodes).map(|_| Some(random.random_range(-1.0..2.0))).collect();
            quick.absorb(sample.clone()).unwrap();
            slow.absorb_over(sample, |_| Some(0.0)).unwrap();
        }
        for (quick, slow) in quick.calibrations().zip(slow.calibrations()) {
            assert_near(quick.slope, slow.slope, 1e-12);
            assert_near(quick.intercept, slow.intercept, 1e-12);
        }
    }
}
