//! An occupancy grid as a PNG image within the drawing.

use crate::{Occupancy, OccupancyGrid, Point};
use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

use super::canvas::{Canvas, Pixel};

/// The longest side of the image. A larger map is drawn with several cells to a pixel.
const MAX_SIDE: usize = 2000;

/// The colours of free, unknown and occupied cells. Within a pixel, the later one wins.
const COLOURS: [[u8; 3]; 3] = [[0xf8, 0xfa, 0xfc], [0xcb, 0xd5, 0xe1], [0x33, 0x41, 0x55]];

fn shade(cell: Occupancy) -> usize {
    match cell {
        Occupancy::Free => 0,
        Occupancy::Unknown => 1,
        Occupancy::Occupied => 2,
    }
}

/// The colour of all that is beyond the map.
pub fn outside_colour(map: &OccupancyGrid) -> String {
    let [red, green, blue] = COLOURS[shade(map.cell(usize::MAX, usize::MAX))];
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The point that is a number of columns and rows from the map's origin.
pub fn corner(map: &OccupancyGrid, place: [usize; 2]) -> Point {
    let [x, y, yaw] = map.origin();
    let [along, across] = place.map(|cells| cells as f64 * map.resolution());
    let (sin, cos) = yaw.sin_cos();
    [x + along * cos - across * sin, y + along * sin + across * cos, 0.0]
}

pub fn draw(canvas: &mut Canvas, map: &OccupancyGrid, project: impl Fn(Point) -> Pixel) {
    let [columns, rows] = map.size();
    let step = columns.max(rows).div_ceil(MAX_SIDE);
    let [width, height] = map.size().map(|side| side.div_ceil(step));
    let mut shades = vec![0; width * height];
    for row in 0..rows {
        for (x, pixel) in shades[row / step * width..][..width].iter_mut().enumerate() {
            let cells = (x * step..columns.min((x + 1) * step)).map(|column| map.cell(column, row));
            *pixel = cells.map(shade).fold(*pixel, usize::max);
        }
    }
    let pixels: Vec<u8> = shades.into_iter().flat_map(|shade| COLOURS[shade]).collect();
    let mut png = Vec::new();
    PngEncoder::new_with_quality(&mut png, CompressionType::Default, FilterType::Up)
        .write_image(&pixels, width as u32, height as u32, ExtendedColorType::Rgb8)
        .expect("the pixels match the size");

    let [x, y] = project(corner(map, [0, 0]));
    let [[a, b], [c, d]] = [[step, 0], [0, step]].map(|place| {
        let [end_x, end_y] = project(corner(map, place));
        [end_x - x, end_y - y]
    });
    let rendering = if a.hypot(b) >= 2.0 { "pixelated" } else { "auto" };
    canvas.add(format_args!(
        "<image width=\"{width}\" height=\"{height}\" style=\"image-rendering:{rendering}\" \
         transform=\"matrix({a} {b} {c} {d} {x} {y})\" href=\"data:image/png;base64,{}\"/>",
        BASE64_STANDARD.encode(png)
    ));
}
