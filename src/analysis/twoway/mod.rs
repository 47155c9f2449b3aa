//! The offset and skew of each peer in a log of two-way exchanges, its stability and its path.
//!
//! ```no_run
//! use motewise::analysis::twoway;
//!
//! let log = motewise::read::Files::new(["/var/log/ntpsec/rawstats"]).twoway()?;
//! let report = twoway::analyse(&log.records, &twoway::Options::default())?;
//! for peer in &report.peers {
//!     if let (Some(offset), Some(skew)) = (peer.offset, peer.skew_ppm) {
//!         println!("{}: {offset} s ahead, gaining {skew} ppm", peer.id);
//!     }
//! }
//! report.findings.iter().for_each(|finding| eprintln!("{}", finding.text));
//! # Ok::<(), motewise::Error>(())
//! ```

mod doubts;
pub(crate) mod findings;
pub(crate) mod methods;
mod peer;
mod points;
mod servo;
pub(crate) mod summary;
mod temperature;

use self::methods::Method;
pub use self::peer::{Deviation, Frequency, Peer, Percentiles, SummarisedError, TemperatureCurve};
use self::summary::Summary;
use crate::estimate::twoway as estimators;
use crate::finding::worst_first;
use crate::numeric::order::Order;
use crate::numeric::stats;
use crate::observation::twoway::TwowayLog;
use crate::{Error, Finding};

/// How to analyse a log.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The estimator's name, as in the `estimators` setting; `None` for the recommended one.
    pub estimator: Option<String>,
    /// What the estimator is told. The resolution of the stamps is taken from the log.
    pub tuning: estimators::Options,
}

/// What a log says of its peers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The name of the estimator that gave the offsets and skews.
    pub estimator: &'static str,
    /// One row for each peer, in natural order of their ids.
    pub peers: Vec<Peer>,
    /// What bears on how far to trust the rows, worst first.
    pub findings: Vec<Finding>,
}

/// Estimates every peer's clock.
///
/// # Errors
/// If there is no estimator of that name, or an option is out of its range.
pub fn analyse(log: &TwowayLog, options: &Options) -> Result<Report, Error> {
    let method = options.estimator.as_deref().map_or(Ok(methods::ANSWER), Method::named)?;
    let summarise = |peer| Summary::of_peer(log, peer, &options.tuning);
    let summaries = (0..log.peers.len()).map(summarise).collect::<Result<Vec<_>, _>>()?;
    let row = |summary: &Summary| summary.row_by(method);
    Ok(Report {
        estimator: method.name,
        peers: summaries.iter().map(row).collect::<Result<_, _>>()?,
        findings: worst_first(findings::of_peers(&summaries, &[method])),
    })
}

/// The peers, the one of most interest first: the series with the greatest rms, or else the peer
/// with the most exchanges.
pub(crate) fn by_interest(log: &TwowayLog) -> Vec<usize> {
    /// A series that is this many times shorter than the longest is only a stray.
    const STRAY: usize = 10;
    let count = |peer: usize| log.exchanges[peer].len();
    let mut peers: Vec<usize> = (0..log.peers.len()).collect();
    peers.order_by_key(|&peer| std::cmp::Reverse(count(peer)));
    if peers.len() > 1 && !log.details.is_empty() && log.details.iter().all(|it| it.offsets_only) {
        let square = |peer: usize| {
            let mean = stats::mean(log.exchanges[peer].iter().map(|it| it.offset().powi(2)));
            mean.filter(|_| STRAY * count(peer) >= count(peers[0])).unwrap_or(0.0)
        };
        let squares: Vec<f64> = (0..peers.len()).map(square).collect();
        peers.order_by(|&a, &b| squares[b].total_cmp(&squares[a]));
    }
    peers
}
