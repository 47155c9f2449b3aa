//! From a matrix's values to its pixels.

use std::borrow::Cow;

use crate::draw::picture::Bitmap;
use crate::draw::span::{Extent, Span};
use crate::draw::theme::{Ink, Theme};
use crate::numeric::order::Order;
use crate::scene::{Matrix, Palette, Scale};

/// The shades of a palette. An odd number, so that one of them is the middle.
const LEVELS: usize = 255;

/// The shades of [`Palette::Glow`] from zero outwards, in about even steps of lightness.
const WARM_GLOW: [u32; 4] = [0x151a2d, 0x8c3b43, 0xf09a37, 0xfff7d6];
const COLD_GLOW: [u32; 4] = [0x151a2d, 0x27549e, 0x58a9e8, 0xdff4ff];

/// Rows that slide are placed to about this many pixels across the whole matrix.
const SLIDING_PIXELS: usize = 256;

/// Where values fall on a matrix's palette.
#[derive(Clone, Copy)]
pub struct Shading {
    /// What the colour bar shows.
    pub span: Span,
    /// What the whole palette covers: symmetric, where zero has to be its middle.
    pub whole: Span,
}

impl Shading {
    pub fn of(matrix: &Matrix) -> Self {
        let centred = matches!(matrix.palette, Palette::Grey | Palette::Glow | Palette::Diverging)
            && matrix.scale != Scale::Log;
        let symmetric = |[low, high]: [f64; 2]| {
            let reach = low.abs().max(high.abs());
            if centred { [-reach, reach] } else { [low, high] }
        };
        let span = Span::new(
            matrix.scale,
            matrix.range.unwrap_or_else(|| {
                let mut extent = Extent::new(matrix.scale);
                matrix.cells.iter().for_each(|&cell| extent.include(cell.into()));
                let ends = extent.ends().filter(|&ends| centred || ends != [0.0; 2]);
                symmetric(ends.unwrap_or(if matrix.scale == Scale::Log {
                    [1.0, 10.0]
                } else {
                    [0.0, 1.0]
                }))
            }),
        );
        Self { span, whole: Span::new(span.scale, symmetric([span.low, span.high])) }
    }

    fn level(&self, value: f64) -> usize {
        let share = self.whole.share(value.clamp(self.span.low, self.span.high));
        ((share * LEVELS as f64) as usize).min(LEVELS - 1)
    }
}

/// The matrix in at most `limit` pixels across and down.
pub fn cells(matrix: &Matrix, shading: &Shading, theme: &Theme, limit: [usize; 2]) -> Bitmap {
    let [rows, columns] = super::shape(matrix);
    let (width, height) = (columns.min(limit[0].max(1)), rows.min(limit[1].max(1)));
    let values = &pooled(&matrix.cells[..rows * columns], columns, [width, height])[..];
    let (shades, blank) = (shades(&matrix.palette, theme), pixel(theme.paper));
    let shaded = |level: &mut dyn FnMut(f32) -> usize| {
        let mut pixels = vec![blank; values.len()];
        for (pixel, &value) in pixels.iter_mut().zip(values).filter(|(_, it)| it.is_finite()) {
            *pixel = *shades.get(level(value)).unwrap_or(&blank);
        }
        pixels
    };
    let pixels = if matches!(matrix.palette, Palette::Classes(_)) {
        shaded(&mut |value| if value >= 0.0 { value as usize } else { usize::MAX })
    } else if shading.span.scale == Scale::Linear || shading.span.length() < 2.0 {
        shaded(&mut |value| shading.level(value.into()))
    } else {
        // A logarithm for every cell is slow. Values that agree in sign, exponent and seven more
        // bits are within 1 % of each other, which no eye sees on a span of decades.
        let mut levels = vec![u8::MAX; 1 << 16];
        shaded(&mut |value| {
            let level = &mut levels[(value.to_bits() >> 16) as usize];
            if *level == u8::MAX {
                *level = shading.level(value.into()) as u8;
            }
            usize::from(*level)
        })
    };
    let bitmap = Bitmap { width, height, pixels };
    let slides = [matrix.places.len(), width, height, columns] == [rows; 4];
    if slides {
        slid(&bitmap, &matrix.places, shades.get(shading.level(0.0)).unwrap_or(&blank))
    } else {
        bitmap
    }
}

/// A square bitmap with its rows and columns at these `places`, on a `ground`. Where two overlap,
/// the one with further to go passes over the other.
fn slid(bitmap: &Bitmap, places: &[f64], ground: &[u8; 4]) -> Bitmap {
    let times = (SLIDING_PIXELS / bitmap.width).max(1);
    let side = times * bitmap.width;
    let to_go = |&row: &usize| (places[row] - row as f64).abs();
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.order_by(|a, b| to_go(a).total_cmp(&to_go(b)));
    let mut sources = vec![None; side];
    for row in order {
        let first = (places[row] * times as f64).round() as usize;
        sources.iter_mut().skip(first).take(times).for_each(|source| *source = Some(row));
    }
    let mut pixels = Vec::with_capacity(side * side);
    for row in &sources {
        let cell = |(row, column)| bitmap.pixels[row * bitmap.width + column];
        pixels.extend(sources.iter().map(|column| row.zip(*column).map_or(*ground, cell)));
    }
    Bitmap { width: side, height: side, pixels }
}

/// `cells` reduced to this width and height. Of those that share a place, the largest in magnitude
/// stands for them all.
fn pooled(cells: &[f32], columns: usize, [width, height]: [usize; 2]) -> Cow<'_, [f32]> {
    if cells.len() == width * height {
        return cells.into();
    }
    let (mut pooled, rows) = (vec![f32::NAN; width * height], cells.len() / columns);
    let across: Vec<usize> = (0..columns).map(|column| column * width / columns).collect();
    for (row, cells) in cells.chunks(columns).enumerate() {
        let kept = &mut pooled[row * height / rows * width..][..width];
        for (&cell, &x) in cells.iter().zip(&across) {
            if cell.abs() > kept[x].abs() || kept[x].is_nan() {
                kept[x] = cell;
            }
        }
    }
    pooled.into()
}

/// The colour bar, rising upwards or to the right.
pub fn bar(matrix: &Matrix, shading: &Shading, theme: &Theme, upright: bool) -> Bitmap {
    const STEPS: usize = 128;
    let shades = shades(&matrix.palette, theme);
    let value = |step: usize| shading.span.value((step as f64 + 0.5) / STEPS as f64);
    let mut pixels: Vec<_> = (0..STEPS).map(|step| shades[shading.level(value(step))]).collect();
    if upright {
        pixels.reverse();
    }
    let (width, height) = if upright { (1, STEPS) } else { (STEPS, 1) };
    Bitmap { width, height, pixels }
}

fn shades(palette: &Palette, theme: &Theme) -> Vec<[u8; 4]> {
    let ramp = |shade: &dyn Fn(f64) -> Ink| {
        (0..LEVELS).map(|level| pixel(shade(level as f64 / (LEVELS - 1) as f64))).collect()
    };
    let sample = |gradient: colorous::Gradient, share: f64| Ink {
        rgb: gradient.eval_continuous(share).into_array(),
        alpha: 1.0,
    };
    match palette {
        Palette::Grey => ramp(&|share| Ink::hex(0x000000).mixed(Ink::hex(0xffffff), share)),
        Palette::Glow => ramp(&|share| {
            let stops = if share < 0.5 { COLD_GLOW } else { WARM_GLOW };
            let reach = 6.0 * (share - 0.5).abs();
            let stop = (reach as usize).min(2);
            Ink::hex(stops[stop]).mixed(Ink::hex(stops[stop + 1]), reach - stop as f64)
        }),
        // On dark paper a white zero would glare, so there the ends are bright instead.
        Palette::Diverging if theme.dark => ramp(&|share| {
            let (hue, end) = if share < 0.5 { (0x2f7fc4, 0xb5defa) } else { (0xcf5340, 0xffcdb0) };
            let reach = 3.0 * (share - 0.5).abs();
            let shade = Ink::hex(0x2b303a).mixed(Ink::hex(hue), reach.min(1.0));
            shade.mixed(Ink::hex(end), 2.0 * (reach - 1.0).max(0.0))
        }),
        Palette::Diverging => ramp(&|share| sample(colorous::RED_BLUE, 0.96 - 0.92 * share)),
        Palette::Sequential => ramp(&|share| sample(colorous::VIRIDIS, share)),
        Palette::Classes(classes) => classes.iter().map(|(_, it)| pixel(theme.ink(*it))).collect(),
    }
}

fn pixel(Ink { rgb: [red, green, blue], .. }: Ink) -> [u8; 4] {
    [red, green, blue, u8::MAX]
}
