//! Tables, for files and video. The page sets them in HTML.

use super::geometry::Rect;
use super::picture::Pen;
use super::text::{Anchor, Font};
use crate::format;
use crate::scene::{Colour, Row, Table};

const FONT: Font = Font::PLAIN;
const ROW: f64 = 19.0;
/// Between two columns.
const GAP: f64 = 14.0;
/// The room before the first column, for a swatch.
const INDENT: f64 = 16.0;
/// A saved figure grows to hold this many rows; the CSV has any others.
const MOST_ROWS: usize = 120;

/// The height that shows the whole table.
pub fn height(table: &Table) -> f64 {
    (table.rows.len().min(MOST_ROWS + 1) + 1) as f64 * ROW + 2.0
}

pub fn draw(pen: &mut Pen, area: Rect, table: &Table) {
    let fitting = ((area.height() / ROW) as usize).saturating_sub(1);
    let shown =
        if fitting < table.rows.len() { fitting.saturating_sub(1) } else { table.rows.len() };
    let (rows, theme) = (&table.rows[..shown], pen.theme);
    let (columns, font) = columns(pen, area, table, rows);
    let strip = |n: usize| Rect {
        top: area.top + n as f64 * ROW,
        bottom: area.top + (n + 1) as f64 * ROW,
        ..area
    };
    let heading = Row { selected: true, ..Row::new(table.columns.clone()) };
    for (n, row) in [&heading].into_iter().chain(rows).enumerate() {
        let (strip, y) = (strip(n), strip(n).centre()[1]);
        if row.selected && n > 0 {
            pen.rect(strip, theme.grid);
        }
        let ink = if n == 0 { theme.axis } else { theme.grid };
        pen.rule([area.left, strip.bottom], [area.right, strip.bottom], 1.0, ink);
        if let Some(colour) = row.colour {
            pen.discs(vec![[area.left + 7.0, y]], 4.0, pen.ink(colour));
        }
        for (index, (cell, column)) in row.cells.iter().zip(&columns).enumerate() {
            let flagged = row.flagged.contains(&index);
            let font = Font { bold: row.selected || flagged, ..font };
            let ink = if flagged { pen.ink(Colour::Bad) } else { theme.text };
            let text = pen.measure.shorten(cell, font, column.width + 0.5);
            pen.text(&text, [column.x, y], column.anchor, font, ink);
        }
    }
    if shown < table.rows.len() {
        let rest = format!("and {} more", format::count(table.rows.len() - shown));
        let at = [area.left + INDENT, strip(shown + 1).centre()[1]];
        pen.text(&rest, at, Anchor::Start, font, theme.quiet);
    }
}

struct Column {
    x: f64,
    width: f64,
    anchor: Anchor,
}

/// Columns spread over the width. If they do not fit, the type shrinks a little before text is cut.
fn columns(pen: &Pen, area: Rect, table: &Table, rows: &[Row]) -> (Vec<Column>, Font) {
    let natural = |(index, heading): (usize, &String)| {
        let cells = rows.iter().filter_map(|row| row.cells.get(index));
        pen.widest(&mut cells.chain([heading]), FONT.bold())
    };
    let widths: Vec<f64> = table.columns.iter().enumerate().map(natural).collect();
    let (gaps, room) = (widths.len().saturating_sub(1) as f64, area.width() - INDENT - 4.0);
    let needed = widths.iter().sum::<f64>() + gaps * GAP;
    let squeeze = (room / needed).clamp(0.0, 1.0);
    let gap = GAP * squeeze + (room - needed).max(0.0) / gaps.max(1.0);
    let mut left = area.left + INDENT;
    let columns = widths.iter().enumerate().map(|(index, width)| {
        let (start, width) = (left, width * squeeze);
        left += width + gap;
        let (x, anchor) = if table.is_numeric(index) {
            (start + width, Anchor::End)
        } else {
            (start, Anchor::Start)
        };
        Column { x, width, anchor }
    });
    (columns.collect(), Font { size: FONT.size * squeeze.max(0.75), ..FONT })
}
