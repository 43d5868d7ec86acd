//! An occupancy grid as a PNG image within the drawing.

use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use serde::Serialize;

use super::canvas::{Canvas, Pixel};
use super::style::hex;
use crate::{Occupancy, OccupancyGrid, Point};

/// The longest side of the image. A larger map is drawn with several cells to a pixel.
const MAX_SIDE: usize = 2000;

/// The colours of free, unknown and occupied cells. Within a pixel, the later one wins.
const COLOURS: [[u8; 3]; 3] = [[0xf8, 0xfa, 0xfc], UNKNOWN, [0x47, 0x55, 0x69]];
pub const UNKNOWN: [u8; 3] = [0xcb, 0xd5, 0xe1];

fn shade(cell: Occupancy) -> usize {
    match cell {
        Occupancy::Free => 0,
        Occupancy::Unknown => 1,
        Occupancy::Occupied => 2,
    }
}

#[derive(Serialize)]
pub struct Raster {
    /// The image, as a data address, and its size in pixels.
    address: String,
    size: [usize; 2],
    /// Where its first pixel starts, and the next along its row and along its column.
    corners: [Point; 3],
    /// The colour of all that is beyond the map.
    pub outside: String,
    pub resolution: f64,
    pub has_unknown: bool,
}

/// The point that is a number of columns and rows from the map's origin.
fn corner(map: &OccupancyGrid, place: [usize; 2]) -> Point {
    let [x, y, yaw] = map.origin();
    let [along, across] = place.map(|cells| cells as f64 * map.resolution());
    let (sin, cos) = yaw.sin_cos();
    [x + along * cos - across * sin, y + along * sin + across * cos, 0.0]
}

impl Raster {
    pub fn new(map: &OccupancyGrid) -> Self {
        let [columns, rows] = map.size();
        let step = columns.max(rows).div_ceil(MAX_SIDE);
        let [width, height] = map.size().map(|side| side.div_ceil(step));
        let mut shades = vec![0; width * height];
        for row in 0..rows {
            for (x, pixel) in shades[row / step * width..][..width].iter_mut().enumerate() {
                let cells =
                    (x * step..columns.min((x + 1) * step)).map(|column| map.cell(column, row));
                *pixel = cells.map(shade).fold(*pixel, usize::max);
            }
        }
        let outside = shade(map.cell(usize::MAX, usize::MAX));
        let has_unknown = shades.iter().chain([&outside]).any(|&shade| COLOURS[shade] == UNKNOWN);
        let pixels: Vec<u8> = shades.into_iter().flat_map(|shade| COLOURS[shade]).collect();
        let mut png = Vec::new();
        PngEncoder::new_with_quality(&mut png, CompressionType::Default, FilterType::Up)
            .write_image(&pixels, width as u32, height as u32, ExtendedColorType::Rgb8)
            .expect("the pixels match the size");
        Self {
            address: format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png)),
            size: [width, height],
            corners: [[0, 0], [step, 0], [0, step]].map(|place| corner(map, place)),
            outside: hex(COLOURS[outside]),
            resolution: map.resolution(),
            has_unknown,
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, project: impl Fn(Point) -> Pixel) {
        let Self { address, size: [width, height], corners, .. } = self;
        let [[x, y], along, across] = corners.map(project);
        let [[a, b], [c, d]] = [along, across].map(|end| [end[0] - x, end[1] - y]);
        let rendering = if a.hypot(b) >= 2.0 { "pixelated" } else { "auto" };
        canvas.add(format_args!(
            "<image width=\"{width}\" height=\"{height}\" style=\"image-rendering:{rendering}\" \
         transform=\"matrix({a} {b} {c} {d} {x} {y})\" href=\"{address}\"/>"
        ));
    }
}
