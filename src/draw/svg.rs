//! Pictures as SVG documents.

use std::iter::repeat_n;

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::backend::SVGBackend;

use super::backend::{Plotter, SUBPIXELS};
use super::geometry::Rect;
use super::picture::{Bitmap, Op};
use super::text::{FAMILY, escaped};

/// plotters' SVG backend divides the size of every font by this.
const PLOTTERS_TYPE_SCALE: f64 = 1.24;
/// Images are enlarged to about this many pixels a side, for viewers that insist on smoothing.
const IMAGE_SIDE: usize = 512;

/// plotters writes everything but the images, as inner documents between which those are set.
pub fn document(ops: &[Op], size: [f64; 2], title: &str, description: &str) -> String {
    let [width, height] = size.map(f64::ceil);
    let [across, down] = [width, height].map(|side| (side * SUBPIXELS) as u32);
    let (title, description) = (escaped(title), escaped(description));
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {across} {down}\" role=\"img\" font-family=\"{FAMILY}\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         <title>{title}</title>\n<desc>{description}</desc>\n"
    );
    for run in ops.split_inclusive(|op| matches!(op, Op::Image(..))) {
        let mut plotter = Plotter {
            backend: SVGBackend::with_string(&mut text, (across, down)),
            scale: SUBPIXELS,
            family: "inherit",
            type_scale: PLOTTERS_TYPE_SCALE,
            type_drop: 0.08,
        };
        run.iter().try_for_each(|op| plotter.draw(op)).expect("writing to memory cannot fail");
        drop(plotter);
        if let Some(Op::Image(bitmap, place)) = run.last() {
            text += &image(bitmap, *place);
        }
    }
    text + "</svg>\n"
}

fn image(bitmap: &Bitmap, place: Rect) -> String {
    let [x, y, width, height] =
        [place.left, place.top, place.width(), place.height()].map(|it| (it * SUBPIXELS).round());
    let data = BASE64_STANDARD.encode(enlarged_png(bitmap).expect("a bitmap is never empty"));
    format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
         preserveAspectRatio=\"none\" image-rendering=\"optimizeSpeed\" \
         style=\"image-rendering:pixelated\" href=\"data:image/png;base64,{data}\"/>\n"
    )
}

fn enlarged_png(bitmap: &Bitmap) -> Result<Vec<u8>, png::EncodingError> {
    let times = |side: usize| (IMAGE_SIDE / side).max(1);
    let (across, down) = (times(bitmap.width), times(bitmap.height));
    let rows = bitmap.pixels.chunks(bitmap.width).flat_map(|row| repeat_n(row, down));
    let pixels: Vec<[u8; 4]> = rows.flatten().flat_map(|&pixel| repeat_n(pixel, across)).collect();
    let mut file = Vec::new();
    let (width, height) = (bitmap.width * across, bitmap.height * down);
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    Ok(file)
}
