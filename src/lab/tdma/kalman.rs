//! The panel of the Kalman filters' gain and variance, where the reset shows.

use super::recent::Recent;
use super::style;
use crate::estimate::tdma::Method;
use crate::format;
use crate::scene::{Axis, Chart, Layer, Mark, Panel, Shape};

const FRAMES_SHOWN: usize = 8;

/// The part of a frame's width over which P is drawn falling to its value after the updates, and
/// again rising to the value that the filter keeps.
const RAMP: f64 = 0.15;

/// K and P of `node`, called `id`, under each method that is a Kalman filter.
pub fn panel(lanes: &[(Method, &Recent)], node: usize, id: &str) -> Panel {
    let y = Axis::new("K (points), P (lines)", "").log().range(2e-5, 5.0);
    let mut chart = Chart::new(lanes[0].1.axis(FRAMES_SHOWN), y);
    chart.placeholder = "No Kalman filter has heard a message yet.".into();
    for &(method, recent) in lanes {
        // The two listing filters have the same gain, so one wears a ring around the other's dot.
        let (shape, size) = match method {
            Method::KalmanReset | Method::KalmanDrift => (Shape::Dot, 2.5),
            Method::KalmanPersistent => (Shape::Ring, 5.0),
            _ => continue,
        };
        let (colour, gains) = (style::colour(method), recent.line(node, |moment| moment.gain));
        let tip =
            |[_, gain]: &[f64; 2]| format!("{}: K = {}", method.name(), format::fixed(*gain, 5));
        let tips = gains.iter().map(tip).collect();
        chart.add(style::line(variance(recent, node), method));
        chart.add(Layer::new(Mark::Points(gains, shape), colour).size(size).tips(tips));
    }
    Panel::new("kalman", format!("Gain K and P at node {id}"), 4, chart).caption(
        "Lines are the variance P in ticks², and points the gain K of a frame's last update. Listing 1 \
         throws P back to 1 after every frame, yet its gain is 0.9999 whether or not P is kept.",
    )
}

fn variance(recent: &Recent, node: usize) -> Vec<[f64; 2]> {
    let corners = recent.of(node).flat_map(|(frame, moment)| {
        let kept = f64::from(moment.kept_variance);
        let updated = if moment.variance.is_nan() { kept } else { moment.variance.into() };
        [[frame, updated], [frame + RAMP, kept], [frame + 1.0 - RAMP, kept]]
    });
    corners.collect()
}
