//! A coarse table of where the robot certainly cannot be, to reject edges cheaply.

use super::scene::Scene;
use crate::math::point::{Point, length};
use crate::math::vectors::ones;

/// Cells along each axis, by the number of dimensions. The first and the last stand for all
/// that lies beyond the others.
const RESOLUTION: [usize; 3] = [1024, 160, 40];

/// The inner cells overhang the ranges by this share of a cell, so that a motion along a bound
/// stays in them despite rounding.
const OVERHANG: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Unknown,
    Open,
    Solid,
}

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
    /// Empty until first asked about, which keeps a new planner quick to make.
    cells: Vec<Cell>,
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
            cells: Vec::new(),
        }
    }

    /// Of 1 to 64 edges, which have equally many of `points` one after another, a bit for each
    /// that may be free.
    pub(crate) fn sift(&mut self, points: &[Point], edges: usize, scene: &Scene) -> u64 {
        match self.dimensions {
            1 => self.sift_in::<1>(points, edges, scene),
            2 => self.sift_in::<2>(points, edges, scene),
            _ => self.sift_in::<3>(points, edges, scene),
        }
    }

    /// Takes one point of every edge at a time, so that no branch depends on what is found.
    fn sift_in<const D: usize>(&mut self, points: &[Point], edges: usize, scene: &Scene) -> u64 {
        self.cells.resize(RESOLUTION[D - 1].pow(D as u32), Cell::Unknown);
        let (each, mut open) = (points.len() / edges, u64::MAX >> (64 - edges));
        for probe in 0..each {
            for edge in ones(open) {
                let index = self.index::<D>(points[edge * each + probe]);
                if self.cells[index] == Cell::Unknown {
                    self.cells[index] =
                        if self.survey(index, scene) { Cell::Solid } else { Cell::Open };
                }
                open ^= u64::from(self.cells[index] == Cell::Solid) << edge;
            }
        }
        open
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
