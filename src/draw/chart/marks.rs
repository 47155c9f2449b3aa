//! The marks of a chart's layers, clipped to its plot.

use super::axes::{Frame, kept_inside};
use super::items::{count, item};
use crate::draw::geometry::{Paths, Point, Rect, distance, is_finite, stride};
use crate::draw::picture::{Op, Pen, Taken};
use crate::draw::text::{Anchor, Font};
use crate::draw::theme::Ink;
use crate::scene::{Chart, Colour, Layer, Mark, Stroke};

/// The opacity of the pinned run, and of the nodes that are not lit while others are.
const GHOST: f64 = 0.3;
const DIMMED: f64 = 0.18;
/// A line skips points that are nearer to the last one than this many of the device's pixels.
const GRAIN: f64 = 0.7;
/// A line longer than this many widths of the plot is drawn fine, which is clearer and far quicker.
const SCRIBBLE: f64 = 5.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Emphasis {
    Plain,
    Ghost,
    /// The items that are not lit, dimmed if they belong to any node.
    Unlit,
    /// The lit items, heavier.
    Lit,
}

pub fn ink(pen: &Pen, layer: &Layer) -> Ink {
    pen.ink(layer.colour).faded(bounded(layer.opacity, 1.0))
}

pub fn size(layer: &Layer) -> f64 {
    bounded(layer.size, 60.0)
}

fn bounded(number: f32, most: f64) -> f64 {
    if number > 0.0 { f64::from(number).min(most) } else { 0.0 }
}

/// The nodes that an item belongs to. A line or a band belongs to its first pair throughout.
pub fn owners(layer: &Layer, index: usize) -> Option<[usize; 2]> {
    let index = if matches!(layer.mark, Mark::Line(_) | Mark::Band(_)) { 0 } else { index };
    match (layer.nodes.get(index), layer.colour) {
        (Some(&pair), _) => Some(pair),
        (None, Colour::Node(node)) => Some([node; 2]),
        (None, _) => None,
    }
}

pub fn lights_up(layer: &Layer, lit: &[usize]) -> bool {
    (0..layer.nodes.len().max(1)).any(|index| is_lit(layer, index, lit))
}

fn is_lit(layer: &Layer, index: usize, lit: &[usize]) -> bool {
    owners(layer, index).is_some_and(|pair| crate::draw::is_lit(pair, lit))
}

pub fn draw(pen: &mut Pen, frame: &Frame, layer: &Layer, emphasis: Emphasis) {
    let (mut ink, mut size, lit) = (ink(pen, layer), size(layer), pen.lit);
    let shown = |index: usize| match emphasis {
        Emphasis::Plain | Emphasis::Ghost => true,
        Emphasis::Unlit => !is_lit(layer, index, lit),
        Emphasis::Lit => is_lit(layer, index, lit),
    };
    let is_area = matches!(layer.mark, Mark::Band(_) | Mark::Rects(_));
    match emphasis {
        Emphasis::Ghost => ink = ink.faded(GHOST),
        Emphasis::Unlit if owners(layer, 0).is_some() => ink = ink.faded(DIMMED),
        Emphasis::Lit if is_area => ink.alpha = (ink.alpha * 1.6).clamp(0.2, 1.0),
        Emphasis::Lit => (ink.alpha, size) = (1.0, size + 0.8),
        Emphasis::Plain | Emphasis::Unlit => {}
    }
    let plot = frame.plot;
    let items = (0..count(&layer.mark)).filter(|&index| shown(index));
    let items = items.filter_map(|index| item(&layer.mark, index));
    let placed = items.clone().map(|ends| ends.map(|end| frame.place(end)));
    match &layer.mark {
        Mark::Line(points) if shown(0) => {
            let (paths, lone) = line(frame, points, GRAIN / pen.density);
            if emphasis != Emphasis::Lit && paths.length() > SCRIBBLE * plot.width() {
                size = size.min(1.0);
            }
            pen.lines(paths.broken(layer.stroke, size), size, ink);
            pen.discs(lone, size.max(1.2), ink);
        }
        Mark::Band(slices) if shown(0) => pen.polygons(band(frame, slices), ink),
        Mark::Points(_, shape) => {
            let centres = items.map(|[at, _]| frame.place(at));
            let inside = plot.grown(0.5);
            pen.symbols(centres.filter(|&at| inside.contains(at)).collect(), *shape, size, ink);
        }
        Mark::Rects(_) => {
            let rects = placed.filter_map(|[a, b]| plot.clip_rect(Rect::spanning(a, b)));
            let rects = rects.filter(|rect| rect.width() > 0.0 && rect.height() > 0.0);
            pen.ops.push(Op::Rects(rects.map(|rect| pen.crisp(rect)).collect(), ink));
        }
        Mark::Segments(_) | Mark::Arrows(_) | Mark::Horizontal(_) | Mark::Vertical(_) => {
            let headed = matches!(layer.mark, Mark::Arrows(_));
            segments(pen, plot, &mut { placed }, Nib { stroke: layer.stroke, size, ink, headed });
        }
        Mark::Line(_) | Mark::Band(_) | Mark::Labels { .. } => {}
    }
}

/// The paths of a line, and the points that have a gap on both sides.
fn line(frame: &Frame, points: &[Point], grain: f64) -> (Paths, Vec<Point>) {
    let (mut paths, mut lone, inside) = (Paths::default(), Vec::new(), frame.plot.grown(0.5));
    for run in points.split(|point| !is_finite(point)).filter(|run| !run.is_empty()) {
        let mut last = frame.place(run[0]);
        if run.len() == 1 && inside.contains(last) {
            lone.push(last);
        }
        for (index, &point) in run.iter().enumerate().skip(1) {
            let next = frame.place(point);
            if index + 1 == run.len() || distance(last, next) >= grain {
                inside.clip_segment([last, next]).into_iter().for_each(|part| paths.join(part));
                last = next;
            }
        }
    }
    (paths, lone)
}

fn band(frame: &Frame, slices: &[[f64; 3]]) -> Paths {
    let mut paths = Paths::default();
    for run in slices.split(|slice| !is_finite(slice)) {
        let upper = run.iter().map(|&[x, _, high]| frame.place([x, high]));
        let lower = run.iter().rev().map(|&[x, low, _]| frame.place([x, low]));
        paths.add(&frame.plot.clip_polygon(upper.chain(lower).collect()));
    }
    paths
}

struct Nib {
    stroke: Stroke,
    size: f64,
    ink: Ink,
    headed: bool,
}

fn segments(pen: &mut Pen, plot: Rect, placed: &mut dyn Iterator<Item = [Point; 2]>, nib: Nib) {
    let (mut shafts, mut heads, inside) = (Paths::default(), Paths::default(), plot.grown(0.5));
    for whole in placed {
        let Some([from, mut to]) = inside.clip_segment(whole) else { continue };
        if nib.headed && to == whole[1] {
            let length = (4.5 + 1.8 * nib.size).min(distance(from, to));
            heads.add_head(from, to, length);
            to = stride(to, from, 0.8 * length, 0.0);
        }
        shafts.add(&[from, to]);
    }
    pen.lines(shafts.broken(nib.stroke, nib.size), nib.size, nib.ink);
    pen.polygons(heads, nib.ink);
}

/// The edges of a pinned run's bars, which the live ones would otherwise hide.
pub fn outline_bars(pen: &mut Pen, frame: &Frame, layer: &Layer) {
    /// Narrower bars than this would be all outline.
    const NARROWEST: f64 = 4.0;
    let Mark::Rects(rects) = &layer.mark else { return };
    for &[x0, y0, x1, y1] in rects.iter().filter(|rect| is_finite(*rect)) {
        let bar =
            frame.plot.clip_rect(Rect::spanning(frame.place([x0, y0]), frame.place([x1, y1])));
        if let Some(bar) = bar.filter(|bar| bar.width().min(bar.height()) >= NARROWEST) {
            pen.outline(bar, 1.0, pen.theme.text.faded(GHOST));
        }
    }
}

/// The texts of every layer, above all other marks and inside `area`.
pub fn labels(pen: &mut Pen, frame: &Frame, area: Rect, chart: &Chart) {
    let (mut taken, font, inside) = (Taken::default(), Font::SMALL, frame.plot.grown(0.5));
    for layer in &chart.layers {
        let Mark::Labels { texts, nudge } = &layer.mark else { continue };
        let ink = pen.theme.legible(layer.colour).faded(bounded(layer.opacity, 1.0));
        for (at, text) in texts.iter().filter(|(at, _)| inside.contains(frame.place(*at))) {
            let [x, y] = frame.place(*at);
            let text = pen.measure.shorten(text, font, inside.width());
            let width = pen.width(&text, font);
            let at = [
                kept_inside(x + f64::from(nudge[0]), width, inside.left + 2.0, area.right),
                kept_inside(y - f64::from(nudge[1]), font.size, area.top - 4.0, inside.bottom),
            ];
            if taken.claim(Rect::around(at, width + 1.0, font.size - 1.0)) {
                pen.text(&text, at, Anchor::Middle, font, ink);
            }
        }
    }
}
