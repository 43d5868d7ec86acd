//! A coarse table of where the robot certainly cannot be, to reject edges cheaply.

use super::obstacle::{Point, length};
use super::scene::Scene;

/// Cells along each axis, by the number of dimensions. The first and the last stand for all
/// that lies beyond the others.
const RESOLUTION: [usize; 3] = [1024, 160, 40];

/// The inner cells overhang the ranges by this share of a cell, so that a motion along a bound
/// stays in them despite rounding.
const OVERHANG: f64 = 1e-3;

/// What is known of a cell, as bits that can be gathered over many. An unknown cell has none.
const KNOWN: u8 = 1;
const SOLID: u8 = 2;

/// A grid over the sampled positions. Each cell is worked out when first asked about.
#[derive(Clone)]
pub(crate) struct Solids {
    dimensions: usize,
    /// The centre of the first cell.
    first: Point,
    /// Cells to a unit of length.
    density: Point,
    /// For each end of each axis, whether all beyond the range is out of bounds.
    is_walled: [[bool; 2]; 3],
    cells: Vec<u8>,
}

impl Solids {
    /// A grid over the finite box `ranges`, which lies within `bounds`.
    pub(crate) fn new(dimensions: usize, ranges: [Point; 2], bounds: [Point; 2]) -> Self {
        let count = RESOLUTION[dimensions - 1];
        let width = |axis: usize| {
            (ranges[1][axis] - ranges[0][axis]).max(1e-9 * (1.0 + ranges[0][axis].abs()))
        };
        let density: Point =
            std::array::from_fn(|axis| (count as f64 - 2.0 - 2.0 * OVERHANG) / width(axis));
        Self {
            dimensions,
            first: std::array::from_fn(|axis| ranges[0][axis] - (0.5 + OVERHANG) / density[axis]),
            density,
            is_walled: std::array::from_fn(|axis| {
                [0, 1].map(|end| ranges[end][axis] == bounds[end][axis])
            }),
            cells: vec![0; count.pow(dimensions as u32)],
        }
    }

    /// Whether one of the points is certainly out of bounds or in collision. It may miss either.
    #[inline]
    pub(crate) fn contain_any(&mut self, points: &[Point], scene: &Scene) -> bool {
        match self.dimensions {
            1 => self.look_up::<1>(points, scene),
            2 => self.look_up::<2>(points, scene),
            _ => self.look_up::<3>(points, scene),
        }
    }

    /// Looks at three points at a time, as a branch for each would often be guessed wrong.
    #[inline]
    fn look_up<const D: usize>(&mut self, points: &[Point], scene: &Scene) -> bool {
        let (triples, rest) = points.as_chunks::<3>();
        let mut all = if rest.is_empty() { KNOWN } else { 0 };
        for &[a, b, c] in triples {
            let (a, b, c) = (self.index::<D>(a), self.index::<D>(b), self.index::<D>(c));
            let (a, b, c) = (self.cells[a], self.cells[b], self.cells[c]);
            if (a | b | c) & SOLID != 0 {
                return true;
            }
            all &= a & b & c;
        }
        all != KNOWN && points.iter().any(|&point| self.is_solid(self.index::<D>(point), scene))
    }

    #[inline]
    fn is_solid(&mut self, index: usize, scene: &Scene) -> bool {
        if self.cells[index] == 0 {
            self.cells[index] = if self.survey(index, scene) { KNOWN | SOLID } else { KNOWN };
        }
        self.cells[index] & SOLID != 0
    }

    #[inline(always)]
    fn index<const D: usize>(&self, point: Point) -> usize {
        // Adding 2⁵² leaves the nearest whole number in the low bits, far faster than a cast.
        const ROUND: f64 = (1_u64 << 52) as f64;
        let (count, last) = (RESOLUTION[D - 1], (RESOLUTION[D - 1] - 1) as f64);
        (0..D).rev().fold(0, |index, axis| {
            let place = (point[axis] - self.first[axis]) * self.density[axis];
            let place = if place > 0.0 { place } else { 0.0 };
            let place = if place < last { place } else { last };
            index * count + (place + ROUND).to_bits() as u32 as usize
        })
    }

    /// Works out whether a cell is solid.
    #[cold]
    fn survey(&self, index: usize, scene: &Scene) -> bool {
        let count = RESOLUTION[self.dimensions - 1];
        let (mut center, mut size, mut is_outside, mut is_walled) =
            ([0.0; 3], [0.0; 3], false, false);
        for axis in 0..self.dimensions {
            let place = index / count.pow(axis as u32) % count;
            size[axis] = 1.0 / self.density[axis];
            center[axis] = self.first[axis] + place as f64 * size[axis];
            if let Some(end) = [0, count - 1].iter().position(|&last| place == last) {
                (is_outside, is_walled) = (true, is_walled || self.is_walled[axis][end]);
            }
        }
        if is_outside { is_walled } else { scene.covering(center, 0.5 * length(size)).is_some() }
    }
}
