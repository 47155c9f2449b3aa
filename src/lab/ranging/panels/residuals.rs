//! The transmitter × receiver map of what a calibration leaves wrong.

use super::Frame;
use crate::analysis::ranging::dataset::Link;
use crate::lab::ranging::extents::target;
use crate::numeric::order::Order;
use crate::numeric::stats;
use crate::scene::{Matrix, Palette, Panel, Side};

/// The most rows and columns that are sent.
const MAX_SIDE: usize = 128;

pub fn panel(frame: &Frame) -> Panel {
    let ids = frame.dataset.nodes.ids();
    let mut sent = vec![Vec::new(); ids.len()];
    for (link, residual) in residuals(frame) {
        sent[link.range.tx].push((link.range.rx, residual));
    }
    let side = |title| Side::of_nodes(title, (0..ids.len()).collect(), ids);
    let limit = frame.resolution.min(MAX_SIDE);
    let matrix = Matrix::thinned(side("Transmitter"), side("Receiver"), limit, |tx, cells| {
        cells.fill(f32::NAN);
        sent[tx].order_by_key(|&(rx, _)| rx);
        for pair in sent[tx].chunk_by(|a, b| a.0 == b.0) {
            let mean = stats::mean(pair.iter().map(|&(_, residual)| residual));
            cells[pair[0].0] = mean.unwrap_or(f64::NAN) as f32;
        }
    });
    let matrix = Matrix {
        quantity: if frame.dataset.has_truth { "estimate − true" } else { "out − back" }.into(),
        unit: frame.dataset.unit.clone(),
        palette: Palette::Diverging,
        range: Some([-frame.experiment.extents.residual, frame.experiment.extents.residual]),
        ..matrix
    };
    Panel::new("residuals", "Who is to blame: the error of each link", 4, matrix).caption(
        "What is left wrong on each link: red reads long and blue short. A stripe across is a \
         transmitter's fault, and a stripe down is a receiver's.",
    )
}

/// How strong the stripes are: the deviation of the rows' means, and of the columns'.
pub fn stripes(frame: &Frame) -> [Option<f64>; 2] {
    let mut sums = vec![[(0.0, 0.0); 2]; frame.dataset.nodes.len()];
    for (link, residual) in residuals(frame) {
        for (end, node) in [link.range.tx, link.range.rx].into_iter().enumerate() {
            sums[node][end] = (sums[node][end].0 + residual, sums[node][end].1 + 1.0);
        }
    }
    [0, 1].map(|end| {
        let active = sums.iter().map(|node| node[end]).filter(|&(_, count)| count > 0.0);
        let means = active.map(|(sum, count)| sum / count);
        let centre = stats::mean(means.clone())?;
        Some(stats::mean(means.map(|mean| (mean - centre) * (mean - centre)))?.sqrt())
    })
}

fn residuals<'a>(frame: &'a Frame) -> impl Iterator<Item = (&'a Link, f64)> {
    let model = frame.model(frame.shown);
    let links = frame.links();
    links.iter().filter_map(move |link| {
        let target = target(frame.dataset, model?, link, links)?;
        Some((link, model?.estimate(link.measured()) - target))
    })
}
