//! Scenario files and maps, read through the library.

mod damage;
mod maps;
pub mod robots;
mod scenarios;

use kinoforge::{MapSettings, Occupancy, OccupancyGrid, RosMap};

use crate::command_line::Folder;

const YAML: &str = "image: m.img\nresolution: 0.5\norigin: [1, 2, 0]\nnegate: 0\n\
                    occupied_thresh: 0.65\nfree_thresh: 0.196\n";

/// Three columns and two rows: occupied, unknown and free above free, free and occupied.
const GREYS: [u8; 6] = [0, 205, 254, 255, 254, 10];

fn binary_pgm() -> Vec<u8> {
    [b"P5\n3 2\n255\n", &GREYS[..]].concat()
}

fn png(channels: &[u8], colour: image::ExtendedColorType) -> Vec<u8> {
    let mut bytes = Vec::new();
    let encoder = image::codecs::png::PngEncoder::new(&mut bytes);
    image::ImageEncoder::write_image(encoder, channels, 3, 2, colour).unwrap();
    bytes
}

fn bmp() -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = image::codecs::bmp::BmpEncoder::new(&mut bytes);
    encoder.encode(&GREYS, 3, 2, image::ExtendedColorType::L8).unwrap();
    bytes
}

fn jpeg(greys: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut bytes, 100);
    encoder.encode(greys, 3, 2, image::ExtendedColorType::L8).unwrap();
    bytes
}

fn load_map(yaml: impl AsRef<[u8]>, image: &[u8], settings: MapSettings) -> Result<RosMap, String> {
    let folder = Folder::new();
    folder.write("m.img", image);
    RosMap::load(folder.write("m.yaml", yaml), settings).map_err(|error| error.to_string())
}

/// The cells from the top row down: `#` occupied, `?` unknown and `.` free.
fn sketch(grid: &OccupancyGrid) -> String {
    let [columns, rows] = grid.size();
    let letter = |column, row| match grid.cell(column, row) {
        Occupancy::Occupied => '#',
        Occupancy::Unknown => '?',
        Occupancy::Free => '.',
    };
    let line = |row| (0..columns).map(|column| letter(column, row)).collect::<String>();
    (0..rows).rev().map(line).collect::<Vec<_>>().join(" ")
}

/// `text` as various editors would save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
    let legacy = [b"# caf\xe9\n", text.trim_end().as_bytes()].concat();
    vec![wide(u16::to_le_bytes), wide(u16::to_be_bytes), marked.clone().into_bytes(), legacy]
}
