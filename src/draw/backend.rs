//! Pictures on any plotters backend.

use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontDesc, FontFamily, FontStyle, FontTransform, RGBAColor, ShapeStyle};
use plotters_backend::{DrawingBackend, DrawingErrorKind};

use super::geometry::Point;
use super::picture::Op;
use super::text::Anchor;
use super::theme::Ink;

/// plotters counts in whole units, which would make slanting lines jagged and slow motion jerky.
/// So a backend is given this many units to a pixel, and is scaled down to match.
pub const SUBPIXELS: f64 = 16.0;

/// A backend, with what it takes to size things on it.
pub struct Plotter<B> {
    pub backend: B,
    /// The backend's units in one pixel of the picture.
    pub scale: f64,
    pub family: &'static str,
    /// What a font's size must be multiplied by to come out right.
    pub type_scale: f64,
    /// How far down, in ems, a text must be moved to have the middle of its digits on its point.
    pub type_drop: f64,
}

impl<B: DrawingBackend> Plotter<B> {
    /// Draws anything but an image: each backend has its own way with those.
    pub fn draw(&mut self, op: &Op) -> Result<(), DrawingErrorKind<B::ErrorType>> {
        let (backend, scale) = (&mut self.backend, self.scale);
        let length = |pixels: f64| (pixels * scale).round() as u32;
        let unit = |&[x, y]: &Point| ((x * scale).round() as i32, (y * scale).round() as i32);
        let style = |ink: &Ink, width: f64| ShapeStyle {
            color: colour(*ink),
            filled: width == 0.0,
            stroke_width: length(width),
        };
        match op {
            Op::Rects(rects, ink) => rects.iter().try_for_each(|rect| {
                let (near, far) = (unit(&[rect.left, rect.top]), unit(&[rect.right, rect.bottom]));
                backend.draw_rect(near, far, &style(ink, 0.0), true)
            }),
            Op::Lines(paths, width, ink) => paths
                .iter()
                .try_for_each(|path| backend.draw_path(path.iter().map(unit), &style(ink, *width))),
            Op::Polygons(paths, ink) => paths
                .iter()
                .try_for_each(|path| backend.fill_polygon(path.iter().map(unit), &style(ink, 0.0))),
            Op::Discs(centres, radius, ink) => centres.iter().try_for_each(|centre| {
                backend.draw_circle(unit(centre), length(*radius), &style(ink, 0.0), true)
            }),
            Op::Rings(centres, radius, width, ink) => centres.iter().try_for_each(|centre| {
                backend.draw_circle(unit(centre), length(*radius), &style(ink, *width), false)
            }),
            Op::Text(text, [x, y], anchor, font, ink) => {
                let drop = self.type_drop * font.size;
                let (side, turn, at) = match anchor {
                    Anchor::Start => (HPos::Left, FontTransform::None, [*x, y + drop]),
                    Anchor::Middle => (HPos::Center, FontTransform::None, [*x, y + drop]),
                    Anchor::End => (HPos::Right, FontTransform::None, [*x, y + drop]),
                    Anchor::Upright => (HPos::Center, FontTransform::Rotate270, [x + drop, *y]),
                };
                let weight = if font.bold { FontStyle::Bold } else { FontStyle::Normal };
                let size = (font.size * scale).round() * self.type_scale;
                let face =
                    FontDesc::new(FontFamily::Name(self.family), size, weight).transform(turn);
                let style = face.color(&colour(*ink)).pos(Pos::new(side, VPos::Center));
                backend.draw_text(text, &style, unit(&at))
            }
            Op::Image(..) => Ok(()),
        }
    }
}

fn colour(Ink { rgb: [red, green, blue], alpha }: Ink) -> RGBAColor {
    RGBAColor(red, green, blue, (alpha * 1000.0).round() / 1000.0)
}
