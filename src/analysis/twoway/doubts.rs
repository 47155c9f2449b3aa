//! Where a peer's plain numbers would mislead: a skew that is none, or an rms made of a few spikes.

use super::summary::Summary;
use crate::analysis::TimeError;
use crate::format::quantity;
use crate::numeric::stats;
use crate::observation::twoway::Exchange;

/// No oscillator is further than this from its nominal rate.
const WIDEST_SKEW: f64 = 0.1;
/// Wander and a servo's slewing part a clock's mean rate from its usual one by less than this.
const WIDEST_WANDER: f64 = 1e-3;
/// Two rates disagree once they are this many deviations apart.
const APART: f64 = 4.0;
/// The usual rate is measured over strides of this part of the log, so that few span any one fault.
const STRIDES: usize = 8;

/// A spike lies this many robust deviations from the median, and at most this share are spikes.
const SPIKE_DEVIATIONS: f64 = 10.0;
const MOST_SPIKES: f64 = 0.05;

/// Why the exchanges with `peer` give no offset and no skew, if they do not.
pub fn flaw(peer: &Summary) -> Option<String> {
    let (skew, sd) = peer.estimate.and_then(|it| it.skew.zip(it.skew_sd))?;
    let ppm = |rate: f64| quantity(rate * 1e6, "ppm");
    if skew.abs() > WIDEST_SKEW + APART * sd {
        return Some(format!("its skew would be {}, which no clock has", ppm(skew)));
    }
    // The requests alone show the rate, and so do the replies, whatever their delays.
    let exchanges = &peer.exchanges[peer.steps.last().copied().unwrap_or(0)..];
    [[0, 1], [3, 2]].into_iter().find_map(|stamps| {
        let (usual, spread) = usual_rate(exchanges, stamps, peer.options.resolution)?;
        ((skew - usual).abs() > WIDEST_WANDER + APART * (sd + spread)).then(|| {
            format!(
                "its stamps scatter as no clock's do, with a skew of {} overall but of {} between \
                 most exchanges",
                ppm(skew),
                ppm(usual)
            )
        })
    })
}

/// The median and the spread of the skews that one direction's stamps show.
fn usual_rate(all: &[Exchange], [own, theirs]: [usize; 2], resolution: f64) -> Option<(f64, f64)> {
    let stride = Some(all.len() / STRIDES).filter(|&stride| stride > 0)?;
    let skew = |(a, b): (&Exchange, &Exchange)| {
        let advance = |stamp: usize| b.stamps()[stamp].seconds_since(a.stamps()[stamp]);
        advance(theirs) / advance(own) - 1.0
    };
    let skews = all.iter().zip(&all[stride..]).map(skew).filter(|skew| skew.is_finite());
    let (usual, spread) = stats::median_and_sd(&mut skews.collect::<Vec<_>>())?;
    let span = all[all.len() - 1].time().seconds_since(all[0].time()) / STRIDES as f64;
    Some((usual, spread.max(resolution / span)))
}

/// Whether most replies follow the next request closely, as when a row has the next round's T4.
pub fn replies_a_round_late(peer: &Summary) -> bool {
    /// Closely is within this share of the interval.
    const CLOSELY: f64 = 0.2;
    let is_late = |pair: &&[Exchange]| {
        let lag = pair[0].stamps()[3].seconds_since(pair[1].stamps()[0]);
        lag > 0.0 && lag < CLOSELY * peer.interval
    };
    !peer.is_series && 2 * peer.exchanges.windows(2).filter(is_late).count() > peer.exchanges.len()
}

/// The number of spikes and the time error without them, where they make most of its variance.
pub fn spikes(peer: &Summary) -> Option<(usize, TimeError)> {
    let whole = peer.row.time_error_locked.as_ref().or(peer.row.time_error.as_ref())?;
    let points = &peer.points[peer.points.len() - whole.count..];
    let mut offsets: Vec<f64> = points.iter().map(|point| point.offset).collect();
    let (centre, sd) = stats::median_and_sd(&mut offsets.clone())?;
    // What lies within the plain deviation does not inflate it.
    let reach = (SPIKE_DEVIATIONS * sd.max(peer.options.resolution)).max(whole.sd);
    offsets.retain(|offset| (offset - centre).abs() <= reach);
    let count = whole.count - offsets.len();
    if count == 0 || count as f64 > MOST_SPIKES * whole.count as f64 {
        return None;
    }
    let rest = TimeError::of(&offsets, peer.origin as f64)?;
    (2.0 * rest.sd.powi(2) < whole.sd.powi(2)).then_some((count, rest))
}
