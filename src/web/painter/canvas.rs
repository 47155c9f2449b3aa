//! Pictures on a canvas.
//!
//! plotters-canvas does the drawing, except where it cannot or is too slow: it copies a bitmap
//! pixel by pixel, lays out the page to measure a text, and parses a colour for every shape.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::TAU;

use plotters_canvas::CanvasBackend;
use wasm_bindgen::Clamped;
use wasm_bindgen::prelude::*;
use web_sys::{CanvasRenderingContext2d as Context, HtmlCanvasElement, ImageData};

use crate::draw::{Bitmap, FAMILY, Ink, Measure, Op, Plotter, Point, Rect, SUBPIXELS};

/// A batch of at least this many shapes has its style set once, and goes straight to the context.
const BATCH: usize = 8;
/// Texts are measured at this font size, in pixels.
const GAUGE: f64 = 100.0;
/// The widths of this many texts are remembered.
const MOST_WIDTHS: usize = 4_096;

/// A canvas that is never shown, for measuring texts and enlarging bitmaps.
pub struct Studio {
    canvas: HtmlCanvasElement,
    context: Context,
    /// Of plain texts, and of bold ones.
    widths: RefCell<[HashMap<String, f64>; 2]>,
}

impl Studio {
    pub fn new() -> Result<Self, JsValue> {
        let document = web_sys::window().and_then(|window| window.document());
        let document = document.ok_or_else(|| JsError::new("Painting needs a page."))?;
        let canvas: HtmlCanvasElement = document.create_element("canvas")?.dyn_into()?;
        Ok(Self { context: context_of(&canvas)?, canvas, widths: RefCell::default() })
    }

    /// Draws one `part` of a picture on a canvas that has `density` pixels to each of the picture's.
    pub fn paint(
        &self,
        ops: &[Op],
        part: Rect,
        canvas: &HtmlCanvasElement,
        density: f64,
    ) -> Result<(), JsValue> {
        let (context, scale) = (context_of(canvas)?, density * SUBPIXELS);
        let backend = CanvasBackend::with_canvas_object(canvas.clone()).ok_or_else(no_context)?;
        let mut plotter =
            Plotter { backend, scale, family: FAMILY, type_scale: 1.0, type_drop: 0.08 };
        // A clip between two pixels would leave a seam.
        let near = [part.left, part.top].map(|edge| (edge * density).floor() / density);
        let far = [part.right, part.bottom].map(|edge| (edge * density).ceil() / density);
        let (part, brush) = (Rect::spanning(near, far), Brush { context, scale });
        brush.begin(part)?;
        let mut ops = ops.iter().filter(|op| op.bounds(self).is_some_and(|it| it.overlaps(part)));
        let drawn = ops.try_for_each(|op| match op {
            Op::Image(bitmap, place) => self.enlarge(bitmap, *place, &brush),
            _ if brush.batch(op)? => Ok(()),
            _ => plotter.draw(op).map_err(|error| JsError::new(&error.to_string()).into()),
        });
        brush.context.restore();
        drawn
    }

    fn enlarge(&self, bitmap: &Bitmap, place: Rect, brush: &Brush) -> Result<(), JsValue> {
        let (width, height) = (bitmap.width as u32, bitmap.height as u32);
        if width > self.canvas.width() || height > self.canvas.height() {
            self.canvas.set_width(width.max(self.canvas.width()));
            self.canvas.set_height(height.max(self.canvas.height()));
        }
        let bytes = Clamped(bitmap.pixels.as_flattened());
        self.context.put_image_data(
            &ImageData::new_with_u8_clamped_array(bytes, width)?,
            0.0,
            0.0,
        )?;
        let [x, y, across, down] = brush.place(place);
        brush.context.draw_image_with_html_canvas_element_and_sw_and_sh_and_dx_and_dy_and_dw_and_dh(
            &self.canvas,
            0.0,
            0.0,
            width.into(),
            height.into(),
            x,
            y,
            across,
            down,
        )
    }
}

impl Measure for Studio {
    fn ems(&self, text: &str, bold: bool) -> f64 {
        let widths = &mut self.widths.borrow_mut()[usize::from(bold)];
        if let Some(&width) = widths.get(text) {
            return width;
        }
        if widths.len() >= MOST_WIDTHS {
            widths.clear();
        }
        self.context.set_font(&format!("{} {GAUGE}px {FAMILY}", if bold { "bold" } else { "" }));
        let width = self.context.measure_text(text).map_or(0.0, |it| it.width() / GAUGE);
        widths.insert(text.into(), width);
        width
    }
}

/// The context itself, for thousands of shapes in one style.
struct Brush {
    context: Context,
    scale: f64,
}

impl Brush {
    /// Saves the context's state, and prepares it for drawing within `part`.
    fn begin(&self, part: Rect) -> Result<(), JsValue> {
        let (context, [x, y, width, height]) = (&self.context, self.place(part).map(f64::round));
        context.set_transform(1.0 / SUBPIXELS, 0.0, 0.0, 1.0 / SUBPIXELS, 0.0, 0.0)?;
        context.save();
        context.set_image_smoothing_enabled(false);
        context.set_line_cap("round");
        context.set_line_join("round");
        context.begin_path();
        context.rect(x, y, width, height);
        context.clip();
        Ok(())
    }

    /// Draws `op` if it is a large batch, and says whether it was. Each shape is a path of its
    /// own: browsers have quick ways with a lone line or circle, and faint ones then add up.
    fn batch(&self, op: &Op) -> Result<bool, JsValue> {
        let context = &self.context;
        match op {
            Op::Rects(rects, ink) if rects.len() >= BATCH => {
                self.dip(*ink, 0.0);
                for [x, y, width, height] in rects.iter().map(|rect| self.place(*rect)) {
                    context.fill_rect(x, y, width, height);
                }
            }
            Op::Lines(paths, width, ink) if paths.iter().count() >= BATCH => {
                self.dip(*ink, *width);
                for path in paths.iter() {
                    self.trace(path);
                    context.stroke();
                }
            }
            Op::Polygons(paths, ink) if paths.iter().count() >= BATCH => {
                self.dip(*ink, 0.0);
                for path in paths.iter() {
                    self.trace(path);
                    context.fill();
                }
            }
            Op::Discs(centres, radius, ink) if centres.len() >= BATCH => {
                self.dip(*ink, 0.0);
                for centre in centres {
                    self.circle(*centre, *radius)?;
                    context.fill();
                }
            }
            Op::Rings(centres, radius, width, ink) if centres.len() >= BATCH => {
                self.dip(*ink, *width);
                for centre in centres {
                    self.circle(*centre, *radius)?;
                    context.stroke();
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Sets the ink for lines of this width, or for filling if it is zero.
    fn dip(&self, Ink { rgb: [red, green, blue], alpha }: Ink, width: f64) {
        let colour = format!("rgba({red},{green},{blue},{alpha:.3})");
        if width > 0.0 {
            self.context.set_stroke_style_str(&colour);
            self.context.set_line_width(width * self.scale);
        } else {
            self.context.set_fill_style_str(&colour);
        }
    }

    fn trace(&self, path: &[Point]) {
        self.context.begin_path();
        self.context.move_to(path[0][0] * self.scale, path[0][1] * self.scale);
        path[1..].iter().for_each(|[x, y]| self.context.line_to(x * self.scale, y * self.scale));
    }

    fn circle(&self, [x, y]: Point, radius: f64) -> Result<(), JsValue> {
        self.context.begin_path();
        self.context.arc(x * self.scale, y * self.scale, radius * self.scale, 0.0, TAU)
    }

    fn place(&self, rect: Rect) -> [f64; 4] {
        [rect.left, rect.top, rect.width(), rect.height()].map(|length| length * self.scale)
    }
}

fn context_of(canvas: &HtmlCanvasElement) -> Result<Context, JsValue> {
    Ok(canvas.get_context("2d")?.ok_or_else(no_context)?.unchecked_into())
}

fn no_context() -> JsError {
    JsError::new("This browser cannot draw on a canvas.")
}
