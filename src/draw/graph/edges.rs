//! The edges of a graph, from a handful of arrows to a haze of thousands.

use super::Map;
use crate::draw::geometry::{Paths, Point, Rect, distance, stride};
use crate::draw::is_lit;
use crate::draw::picture::{Batches, Pen};
use crate::numeric::order::Order;
use crate::scene::{Colour, Graph, Stroke};

/// Edges of one style put at most this much ink on the picture, as a share of its area.
const MOST_INK: f64 = 0.22;
/// Edges that would have to be fainter than this are only a haze, which a sample of them gives too.
const FAINTEST: f64 = 0.2;
/// The opacity of the other edges while some are lit.
const DIMMED: f64 = 0.35;

#[derive(Clone, Copy, PartialEq)]
struct Style {
    lit: bool,
    colour: Colour,
    stroke: Stroke,
    width: f64,
    headed: bool,
}

/// An edge's two ends, and a number from 0 to 1 that stays with it and decides if it is sampled.
type Placed = ([Point; 2], f64);

pub fn draw(pen: &mut Pen, map: &Map, graph: &Graph, area: Rect) {
    let lighting = graph.vertices.iter().any(|vertex| pen.lit.contains(&vertex.node));
    let mut batches: Batches<Style, Vec<Placed>> = Batches::new();
    for edge in &graph.edges {
        let Some(ends) = map.ends(edge) else { continue };
        let lit = lighting && is_lit(edge.ends.map(|end| graph.vertices[end].node), pen.lit);
        let width = if edge.width > 0.0 { f64::from(edge.width).min(20.0) } else { 1.0 };
        let style = Style {
            lit,
            colour: edge.colour,
            stroke: edge.stroke,
            // Rounded to a quarter of a pixel, so that there are few batches.
            width: (4.0 * width).ceil() / 4.0 + if lit { 0.4 } else { 0.0 },
            headed: edge.directed && (map.arrows || lit),
        };
        // Multiples of two irrational numbers spread evenly, whatever the pattern of the links.
        let lot = edge.ends[0] as f64 * 0.754_877_666 + edge.ends[1] as f64 * 0.569_840_291;
        batches.of(style).push((ends, lot.fract()));
    }
    batches.0.order_by_key(|(style, _)| (style.lit, style.colour == Colour::Accent));
    for (mut style, mut edges) in batches.0 {
        let length: f64 = edges.iter().map(|&([from, to], _)| distance(from, to)).sum();
        let budget = MOST_INK * area.width() * area.height() / length;
        if budget < style.width {
            // In a crowd dashes cannot be told apart, and the finest line is by far the quickest.
            (style.stroke, style.width) =
                (Stroke::Solid, style.width.min(budget.max(1.0 / pen.density)));
        }
        let opacity = (budget / style.width).min(1.0);
        edges.retain(|&(_, lot)| style.lit || lot * FAINTEST <= opacity);
        let dimming = if lighting && !style.lit { DIMMED } else { 1.0 };
        batch(pen, map.radius, style, opacity.max(FAINTEST) * dimming, &edges);
    }
}

fn batch(pen: &mut Pen, radius: f64, style: Style, opacity: f64, edges: &[Placed]) {
    let (mut shafts, mut heads) = (Paths::default(), Paths::default());
    for &([from, mut to], _) in edges {
        let gap = distance(from, to) - 2.0 * radius;
        if style.headed && gap > 3.0 {
            let length = (0.35 * radius + 2.0 + style.width).min(0.6 * gap);
            let tip = stride(to, from, radius + 0.5, 0.0);
            heads.add_head(from, tip, length);
            to = stride(tip, from, 0.8 * length, 0.0);
        }
        shafts.add(&[from, to]);
    }
    let ink = if style.lit { pen.theme.legible(style.colour) } else { pen.ink(style.colour) };
    pen.lines(shafts.broken(style.stroke, style.width), style.width, ink.faded(opacity));
    pen.polygons(heads, ink.faded(opacity));
}
