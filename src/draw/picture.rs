//! A figure laid out as a list of strokes, and the pen that makes them.

use std::ops::Deref;

use super::geometry::{Paths, Point, Rect};
use super::text::{Anchor, Font, Measure, printable};
use super::theme::{Ink, Theme};
use crate::scene::{Colour, NodeInfo, Shape};

/// Where and how a figure is to be drawn.
#[derive(Clone, Copy)]
pub struct Easel<'a> {
    /// The width and height, in the picture's own pixels: CSS pixels, unless it is magnified.
    pub size: [f64; 2],
    /// The device's pixels in one of the picture's.
    pub density: f64,
    pub theme: &'a Theme,
    pub measure: &'a dyn Measure,
    pub nodes: &'a [NodeInfo],
    /// The nodes to light up.
    pub lit: &'a [usize],
}

impl Easel<'_> {
    pub fn area(&self) -> Rect {
        Rect::spanning([0.0; 2], self.size)
    }
}

/// Shapes of one kind in one ink, which a backend may draw as a batch.
#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Rects(Vec<Rect>, Ink),
    /// With their width.
    Lines(Paths, f64, Ink),
    Polygons(Paths, Ink),
    /// With their radius.
    Discs(Vec<Point>, f64, Ink),
    /// With their radius and the width of their line.
    Rings(Vec<Point>, f64, f64, Ink),
    Text(String, Point, Anchor, Font, Ink),
    /// Stretched over the rectangle without smoothing.
    Image(Bitmap, Rect),
}

/// Opaque RGBA pixels, row by row.
#[derive(Clone, Debug, PartialEq)]
pub struct Bitmap {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 4]>,
}

/// Collects the [`Op`]s of a picture.
pub(super) struct Pen<'a> {
    easel: Easel<'a>,
    pub ops: Vec<Op>,
}

impl<'a> Deref for Pen<'a> {
    type Target = Easel<'a>;

    fn deref(&self) -> &Easel<'a> {
        &self.easel
    }
}

impl<'a> Pen<'a> {
    pub fn new(easel: Easel<'a>) -> Self {
        Self { easel, ops: Vec::new() }
    }

    /// Names nodes from another scene from here on.
    pub fn set_nodes(&mut self, nodes: &'a [NodeInfo]) {
        self.easel.nodes = nodes;
    }

    pub fn ink(&self, colour: Colour) -> Ink {
        self.theme.ink(colour)
    }

    pub fn width(&self, text: &str, font: Font) -> f64 {
        self.measure.width(text, font)
    }

    pub fn widest(&self, texts: &mut dyn Iterator<Item = &String>, font: Font) -> f64 {
        texts.map(|text| self.width(text, font)).fold(0.0, f64::max)
    }

    /// The nearest boundary between two of the device's pixels.
    pub fn snap(&self, coordinate: f64) -> f64 {
        (coordinate * self.density).round() / self.density
    }

    /// `rect` with sharp edges. A sliver thinner than a pixel stays thin, and so looks faint.
    pub fn crisp(&self, rect: Rect) -> Rect {
        let ends = |low: f64, high: f64| match (high - low) * self.density {
            ..1.0 => (low, high),
            _ => (self.snap(low), self.snap(high)),
        };
        let ((left, right), (top, bottom)) =
            (ends(rect.left, rect.right), ends(rect.top, rect.bottom));
        Rect { left, top, right, bottom }
    }

    pub fn rect(&mut self, rect: Rect, ink: Ink) {
        self.ops.push(Op::Rects(vec![self.crisp(rect)], ink));
    }

    /// A sharp level or upright line.
    pub fn rule(&mut self, from: Point, to: Point, width: f64, ink: Ink) {
        let width = (width * self.density - 0.25).round().max(1.0) / self.density;
        let corner = |[x, y]: Point| [self.snap(x - width / 2.0), self.snap(y - width / 2.0)];
        let line = Rect::spanning(corner(from), corner(to));
        let rect = Rect { right: line.right + width, bottom: line.bottom + width, ..line };
        match self.ops.last_mut() {
            Some(Op::Rects(rects, last)) if *last == ink => rects.push(rect),
            _ => self.ops.push(Op::Rects(vec![rect], ink)),
        }
    }

    pub fn outline(&mut self, Rect { left, top, right, bottom }: Rect, width: f64, ink: Ink) {
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
        corners.windows(2).for_each(|side| self.rule(side[0], side[1], width, ink));
    }

    pub fn lines(&mut self, paths: Paths, width: f64, ink: Ink) {
        if !paths.is_empty() {
            self.ops.push(Op::Lines(paths, width, ink));
        }
    }

    pub fn polygons(&mut self, paths: Paths, ink: Ink) {
        if !paths.is_empty() {
            self.ops.push(Op::Polygons(paths, ink));
        }
    }

    pub fn discs(&mut self, centres: Vec<Point>, radius: f64, ink: Ink) {
        if !centres.is_empty() {
            self.ops.push(Op::Discs(centres, radius, ink));
        }
    }

    pub fn rings(&mut self, centres: Vec<Point>, radius: f64, width: f64, ink: Ink) {
        if !centres.is_empty() {
            self.ops.push(Op::Rings(centres, radius, width, ink));
        }
    }

    /// The points of a scatter plot, sized so that all shapes look equally heavy.
    pub fn symbols(&mut self, centres: Vec<Point>, shape: Shape, radius: f64, ink: Ink) {
        let around = |figures: &[&[Point]]| {
            let (mut paths, mut path) = (Paths::default(), Vec::new());
            for ([x, y], figure) in centres.iter().flat_map(|c| figures.iter().map(move |f| (c, f)))
            {
                path.clear();
                path.extend(figure.iter().map(|[dx, dy]| [x + dx * radius, y + dy * radius]));
                paths.add(&path);
            }
            paths
        };
        match shape {
            Shape::Dot => self.discs(centres, radius, ink),
            Shape::Ring => self.rings(centres, radius, 1.2, ink),
            Shape::Cross => {
                let arms = around(&[&[[-0.9, -0.9], [0.9, 0.9]], &[[-0.9, 0.9], [0.9, -0.9]]]);
                self.lines(arms, 1.4, ink);
            }
            Shape::Square => {
                self.polygons(around(&[&[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]]]), ink)
            }
            Shape::Diamond => {
                self.polygons(around(&[&[[0.0, -1.3], [1.3, 0.0], [0.0, 1.3], [-1.3, 0.0]]]), ink)
            }
        }
    }

    /// A gold star with a dark edge.
    pub fn star(&mut self, [x, y]: Point, radius: f64) {
        let corner = |n: i32| {
            let (sin, cos) = (f64::from(n) * std::f64::consts::PI / 5.0).sin_cos();
            let reach = if n % 2 == 0 { radius } else { 0.47 * radius };
            [x + reach * sin, y - reach * cos]
        };
        let star = Paths::of(&(0..=10).map(corner).collect::<Vec<_>>());
        self.polygons(star.clone(), self.theme.star);
        self.lines(star, 0.9, Theme::LIGHT.text);
    }

    pub fn text(&mut self, text: &str, at: Point, anchor: Anchor, font: Font, ink: Ink) {
        if !text.is_empty() {
            self.ops.push(Op::Text(printable(text), at, anchor, font, ink));
        }
    }

    /// A text that is cut short if it is wider than `room`.
    pub fn text_within(&mut self, text: &str, room: f64, at: Point, anchor: Anchor, ink: Ink) {
        self.text(&self.measure.shorten(text, Font::PLAIN, room), at, anchor, Font::PLAIN, ink);
    }

    /// A remark in the middle of an area that has nothing to show.
    pub fn placeholder(&mut self, text: &str, area: Rect) {
        let (font, [x, y]) = (Font::PLAIN, area.centre());
        let lines = self.measure.wrap(text, font, area.width() - 24.0, 4);
        let first = y - (lines.len() as f64 - 1.0) / 2.0 * font.leading();
        for (n, line) in lines.iter().enumerate() {
            let at = [x, first + n as f64 * font.leading()];
            let backing = Rect::around(at, self.width(line, font) + 10.0, font.leading());
            self.rect(backing, self.theme.paper);
            self.text(line, at, Anchor::Middle, font, self.theme.quiet);
        }
    }
}

/// Items sorted into batches by a key, in the order in which each key first came.
pub(super) struct Batches<K, V>(pub Vec<(K, V)>);

impl<K: PartialEq, V: Default> Batches<K, V> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn of(&mut self, key: K) -> &mut V {
        let index = self.0.iter().rposition(|(known, _)| *known == key).unwrap_or_else(|| {
            self.0.push((key, V::default()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }
}

/// The places that labels have taken, so that no later one covers them.
#[derive(Default)]
pub(super) struct Taken(Vec<Rect>);

impl Taken {
    /// Takes `place` if it is free.
    pub fn claim(&mut self, place: Rect) -> bool {
        let free = !self.0.iter().any(|taken| taken.overlaps(place));
        self.0.extend(free.then_some(place));
        free
    }
}
