//! The items of any kind of mark, seen alike.

use crate::draw::geometry::{Point, is_finite};
use crate::draw::span::{Extent, Span};
use crate::scene::{Chart, Mark};

pub fn count(mark: &Mark) -> usize {
    match mark {
        Mark::Line(points) | Mark::Points(points, _) => points.len(),
        Mark::Band(slices) => slices.len(),
        Mark::Rects(items) | Mark::Segments(items) | Mark::Arrows(items) => items.len(),
        Mark::Horizontal(_) | Mark::Vertical(_) => 1,
        Mark::Labels { texts, .. } => texts.len(),
    }
}

/// The two ends of an item, which are one for a point; `None` if it is left out. An infinite
/// coordinate reaches the edge of the plot.
pub fn item(mark: &Mark, index: usize) -> Option<[Point; 2]> {
    const FAR: f64 = f64::INFINITY;
    let corners = |[x0, y0, x1, y1]: [f64; 4]| [[x0, y0], [x1, y1]];
    let ends = match mark {
        Mark::Line(points) | Mark::Points(points, _) => [*points.get(index)?; 2],
        Mark::Band(slices) => slices.get(index).map(|&[x, low, high]| [[x, low], [x, high]])?,
        Mark::Segments(items) | Mark::Arrows(items) => corners(*items.get(index)?),
        Mark::Labels { texts, .. } => [texts.get(index)?.0; 2],
        Mark::Rects(items) => {
            return items
                .get(index)
                .filter(|at| !at.iter().any(|n| n.is_nan()))
                .copied()
                .map(corners);
        }
        Mark::Horizontal(y) => return y.is_finite().then_some([[-FAR, *y], [FAR, *y]]),
        Mark::Vertical(x) => return x.is_finite().then_some([[*x, -FAR], [*x, FAR]]),
    };
    is_finite(ends.as_flattened()).then_some(ends)
}

/// What the two axes show. An open end of y fits only the data that x shows.
pub fn spans(chart: &Chart) -> [Span; 2] {
    let visit = |visitor: &mut dyn FnMut([Point; 2])| {
        for mark in chart.layers.iter().map(|layer| &layer.mark) {
            (0..count(mark)).filter_map(|index| item(mark, index)).for_each(&mut *visitor);
        }
    };
    let (mut across, mut up) = (Extent::new(chart.x.scale), Extent::new(chart.y.scale));
    if chart.x.range.contains(&None) {
        visit(&mut |ends| ends.iter().for_each(|end| across.include(end[0])));
    }
    let x = Span::fitted(chart.x.range, across);
    if chart.y.range.contains(&None) {
        visit(&mut |[from, to]| {
            if from[0].max(to[0]) >= x.low && from[0].min(to[0]) <= x.high {
                up.include(from[1]);
                up.include(to[1]);
            }
        });
    }
    [x, Span::fitted(chart.y.range, up)]
}
