//! The part of a picture that differs from the one before.
//!
//! In play the marks change while axes, labels and legends stay, and text is what a canvas is
//! slowest to draw.

use super::geometry::{Point, Rect};
use super::picture::Op;
use super::text::{Anchor, Measure};

/// How far smoothing can carry ink beyond a shape.
const BLEED: f64 = 1.0;

/// A rectangle outside which two lists of ops draw the same; `None` if they do so everywhere.
pub fn damage(old: &[Op], new: &[Op], measure: &dyn Measure) -> Option<Rect> {
    // Where ops have come or gone, those after them are matched from the end.
    let tail = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    let (old, new) = (&old[..old.len() - tail], &new[..new.len() - tail]);
    let pairs = (0..old.len().max(new.len())).map(|n| [old.get(n), new.get(n)]);
    let changed = pairs.filter(|[old, new]| old != new).flatten().flatten();
    changed.filter_map(|op| op.bounds(measure)).reduce(Rect::union)
}

impl Op {
    /// A rectangle that holds all its ink, if it has any.
    pub fn bounds(&self, measure: &dyn Measure) -> Option<Rect> {
        let around = |points: &[Point], reach: f64| Some(Rect::enclosing(points)?.grown(reach));
        let bounds = match self {
            Self::Rects(rects, _) => rects.iter().copied().reduce(Rect::union),
            Self::Lines(paths, width, _) => around(paths.points(), width / 2.0),
            Self::Polygons(paths, _) => around(paths.points(), 0.0),
            Self::Discs(centres, radius, _) => around(centres, *radius),
            Self::Rings(centres, radius, width, _) => around(centres, radius + width / 2.0),
            Self::Image(_, place) => Some(*place),
            Self::Text(text, [x, y], anchor, font, _) => {
                let (length, depth) = (measure.width(text, *font), font.leading());
                Some(match anchor {
                    Anchor::Start => Rect::around([x + length / 2.0, *y], length, depth),
                    Anchor::Middle => Rect::around([*x, *y], length, depth),
                    Anchor::End => Rect::around([x - length / 2.0, *y], length, depth),
                    Anchor::Upright => Rect::around([*x, *y], depth, length),
                })
            }
        };
        bounds.map(|bounds| bounds.grown(BLEED))
    }
}
