//! Legends. They take a strip above or beside the figure, so they never cover data.

use super::geometry::{Paths, Point, Rect};
use super::picture::Pen;
use super::text::{Anchor, Font};
use super::theme::Ink;
use crate::scene::{Shape, Stroke};

const FONT: Font = Font::SMALL;
const ROW: f64 = 14.0;
/// Between a swatch and its name.
const PAD: f64 = 4.0;
/// Between two entries.
const GAP: f64 = 11.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Swatch {
    /// With its width.
    Line(Stroke, f64),
    Arrow(Stroke),
    Patch,
    Symbol(Shape),
    Star,
}

impl Swatch {
    fn width(self) -> f64 {
        if matches!(self, Self::Line(..) | Self::Arrow(_)) { 15.0 } else { 9.0 }
    }

    fn draw(self, pen: &mut Pen, at: Point, width: f64, ink: Ink) {
        let [from, to] = [[at[0] - width / 2.0, at[1]], [at[0] + width / 2.0, at[1]]];
        match self {
            Self::Line(stroke, weight) => {
                let weight = weight.clamp(1.6, 3.0);
                pen.lines(Paths::of(&[from, to]).broken(stroke, weight), weight, ink);
            }
            Self::Arrow(stroke) => {
                Self::Line(stroke, 1.2).draw(pen, at, width - 2.0, ink);
                let mut head = Paths::default();
                head.add_head(from, to, 6.0);
                pen.polygons(head, ink);
            }
            Self::Patch => pen.rect(Rect::around(at, width, 9.0), ink),
            Self::Symbol(shape) => pen.symbols(vec![at], shape, 3.2, ink),
            Self::Star => pen.star(at, 5.5),
        }
    }
}

struct Entry {
    name: String,
    /// Drawn over each other, as a line is over its band.
    swatches: Vec<(Swatch, Ink)>,
}

impl Entry {
    fn swatch_width(&self) -> f64 {
        self.swatches.iter().map(|(swatch, _)| swatch.width()).fold(0.0, f64::max)
    }

    fn width(&self, pen: &Pen) -> f64 {
        self.swatch_width() + PAD + pen.width(&self.name, FONT)
    }

    /// Draws it from its left end, with the swatch in the middle of `room`.
    fn draw(&self, pen: &mut Pen, [x, y]: Point, room: f64) {
        for (swatch, ink) in &self.swatches {
            swatch.draw(pen, [x + room / 2.0, y], self.swatch_width(), *ink);
        }
        pen.text(&self.name, [x + room + PAD, y], Anchor::Start, FONT, pen.theme.text);
    }
}

#[derive(Default)]
pub struct Legend(Vec<Entry>);

impl Legend {
    /// Adds a swatch to the entry called `name`. One that comes in several colours, such as a line
    /// for each node, is shown in grey.
    pub fn add(&mut self, pen: &Pen, name: &str, swatch: Swatch, ink: Ink) {
        if name.is_empty() {
            return;
        }
        // A faint cloud of marks is visible, but a single one of them is not.
        let faintest = if swatch == Swatch::Patch { 0.2 } else { 0.8 };
        let ink = Ink { alpha: ink.alpha.max(faintest), ..ink };
        let Some(entry) = self.0.iter_mut().find(|entry| entry.name == name) else {
            return self.0.push(Entry { name: name.into(), swatches: vec![(swatch, ink)] });
        };
        let kind = std::mem::discriminant::<Swatch>;
        match entry.swatches.iter_mut().find(|(known, _)| kind(known) == kind(&swatch)) {
            Some((_, known)) if known.rgb != ink.rgb => known.rgb = pen.theme.quiet.rgb,
            Some(_) => {}
            None => entry.swatches.push((swatch, ink)),
        }
    }

    /// Draws the legend along the top of `area`, and returns what is left of that.
    pub fn draw(mut self, pen: &mut Pen, area: Rect) -> Rect {
        for entry in &mut self.0 {
            entry.name = pen.measure.shorten(&entry.name, FONT, area.width() - 20.0);
        }
        let rows = self.rows(pen, area);
        for (n, row) in rows.iter().enumerate() {
            let mut x = area.centre()[0] - row_width(pen, row) / 2.0;
            let y = pen.snap(area.top + (n as f64 + 0.5) * ROW);
            for entry in row {
                entry.draw(pen, [x, y], entry.swatch_width());
                x += entry.width(pen) + GAP;
            }
        }
        area.inset(0.0, rows.len() as f64 * ROW, 0.0, 0.0)
    }

    /// As [`draw`](Self::draw), but in a column at the right if the figure needs only `needed` of
    /// the width. What is left is centred as far as the column allows.
    pub fn draw_beside(self, pen: &mut Pen, area: Rect, needed: f64) -> Rect {
        let room = self.0.iter().map(Entry::swatch_width).fold(0.0, f64::max);
        let width = room + PAD + pen.widest(&mut self.0.iter().map(|entry| &entry.name), FONT);
        let spare = area.width() - width - needed;
        if self.0.is_empty() || spare < 0.0 || self.0.len() as f64 * ROW > area.height() {
            return self.draw(pen, area);
        }
        for (n, entry) in self.0.iter().enumerate() {
            entry.draw(
                pen,
                [area.right - width, pen.snap(area.top + (n as f64 + 0.5) * ROW)],
                room,
            );
        }
        area.inset(width.min(spare), 0.0, width, 0.0)
    }

    /// The entries in rows that fill at most a quarter of the area, with a count of any others.
    fn rows(self, pen: &Pen, area: Rect) -> Vec<Vec<Entry>> {
        let (most, total) = ((area.height() / 4.0 / ROW).clamp(1.0, 4.0) as usize, self.0.len());
        let mut rows: Vec<Vec<Entry>> = Vec::new();
        for entry in self.0 {
            let count = rows.len();
            match rows.last_mut() {
                Some(row) if row_width(pen, row) + GAP + entry.width(pen) <= area.width() => {
                    row.push(entry);
                }
                _ if count < most => rows.push(vec![entry]),
                _ => break,
            }
        }
        let mut hidden = total - rows.iter().map(Vec::len).sum::<usize>();
        while let Some(row) = rows.last_mut().filter(|_| hidden > 0) {
            let more = Entry { name: format!("+{hidden} more"), swatches: Vec::new() };
            if row_width(pen, row) + GAP + more.width(pen) <= area.width() || row.pop().is_none() {
                row.push(more);
                break;
            }
            hidden += 1;
        }
        if let [.., upper, lower] = rows.as_mut_slice() {
            even_out(pen, upper, lower);
        }
        rows
    }
}

/// Moves entries down until the two rows are about as wide, so that none is left on its own.
fn even_out(pen: &Pen, upper: &mut Vec<Entry>, lower: &mut Vec<Entry>) {
    let lead = |upper: &[Entry], lower: &[Entry]| row_width(pen, upper) - row_width(pen, lower);
    while upper.last().is_some_and(|last| last.width(pen) + GAP < lead(upper, lower)) {
        lower.splice(..0, upper.pop());
    }
}

fn row_width(pen: &Pen, row: &[Entry]) -> f64 {
    row.iter().map(|entry| entry.width(pen) + GAP).sum::<f64>() - GAP
}
