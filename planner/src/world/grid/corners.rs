//! The convex corners of a grid's blocked region: those with one blocked cell among their four.

use super::pyramid::{BLOCKED, FREE, Pyramid};
use crate::world::plane::{Rectangle, Vector};

/// The rows are taken in bands as high as a block of this level of the pyramid.
const LEVEL: usize = 4;
const BAND: usize = 1 << LEVEL;

/// The corners' indices in increasing order, for each band. The bits of an index are the band,
/// the column (16 bits) and the row within the band, so a rectangle is a run of each band.
#[derive(Clone)]
pub(super) struct Corners {
    bands: Vec<Vec<u32>>,
}

fn index([x, y]: [usize; 2]) -> u32 {
    ((((y / BAND) << 16 | x) << LEVEL) | (y % BAND)) as u32
}

fn place(index: u32) -> [usize; 2] {
    let index = index as usize;
    [(index >> LEVEL) & 0xffff, (index >> (16 + LEVEL)) * BAND + index % BAND]
}

/// The cells that meet at a corner, or the blocks that hold the cells of a block's corners.
fn around([x, y]: [usize; 2]) -> [[usize; 2]; 4] {
    let (left, down) = (x.saturating_sub(1), y.saturating_sub(1));
    [[x, y], [left, y], [x, down], [left, down]]
}

impl Corners {
    pub fn new(pyramid: &Pyramid) -> Self {
        let [columns, rows] = pyramid.size().map(|side| side.div_ceil(BAND));
        let is_mixed = |tile| {
            let kinds = around(tile).iter().fold(0, |all, &tile| all | pyramid.block(LEVEL, tile));
            kinds & FREE != 0 && kinds & BLOCKED != 0
        };
        let is_convex = |&corner: &[usize; 2]| {
            around(corner).iter().filter(|&&cell| pyramid.cell(cell) != FREE).count() == 1
        };
        let band = |band: usize| {
            let tiles = (0..columns).filter(|&tile| is_mixed([tile, band]));
            let columns = tiles.flat_map(|tile| tile * BAND..(tile + 1) * BAND);
            let corners = columns.flat_map(|x| (0..BAND).map(move |y| [x, band * BAND + y]));
            corners.filter(is_convex).map(index).collect()
        };
        Self { bands: (0..rows).map(band).collect() }
    }

    /// Visits, in increasing order of index, the corners in `cells` and some just beyond it.
    #[inline]
    pub fn around(&self, cells: Rectangle, mut visit: impl FnMut(u32, Vector)) {
        // The casts saturate, and the half cell allows for rounding.
        let [left, bottom] = cells.low.map(|end| usize::from((end + 0.5) as u16));
        let [right, top] = cells.high.map(|end| usize::from((end + 0.5) as u16));
        for band in self.bands.iter().take(top / BAND + 1).skip(bottom / BAND) {
            let first = band.partition_point(|&corner| place(corner)[0] < left);
            for &corner in band[first..].iter().take_while(|&&corner| place(corner)[0] <= right) {
                let [x, y] = place(corner);
                if (bottom..=top).contains(&y) {
                    visit(corner, [x as f64, y as f64]);
                }
            }
        }
    }
}
