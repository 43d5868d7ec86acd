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
    low: Point,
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
            low: std::array::from_fn(|axis| ranges[0][axis] - (1.0 + OVERHANG) / density[axis]),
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

    /// Looks at all the points, as a branch for each would mostly be guessed wrong.
    #[inline]
    fn look_up<const D: usize>(&mut self, points: &[Point], scene: &Scene) -> bool {
        let (mut any, mut all) = (0, KNOWN);
        for &point in points {
            let cell = self.cells[self.index::<D>(point)];
            (any, all) = (any | cell, all & cell);
        }
        any & SOLID != 0
            || (all != KNOWN
                && points.iter().any(|&point| self.survey(self.index::<D>(point), scene)))
    }

    #[inline]
    fn index<const D: usize>(&self, point: Point) -> usize {
        let count = RESOLUTION[D - 1];
        (0..D).rev().fold(0, |index, axis| {
            let place = ((point[axis] - self.low[axis]) * self.density[axis]) as u32;
            index * count + (place as usize).min(count - 1)
        })
    }

    /// Whether the cell is solid, which it works out if that is not known.
    #[cold]
    fn survey(&mut self, index: usize, scene: &Scene) -> bool {
        if self.cells[index] == 0 {
            let count = RESOLUTION[self.dimensions - 1];
            let (mut center, mut size, mut is_outside, mut is_walled) =
                ([0.0; 3], [0.0; 3], false, false);
            for axis in 0..self.dimensions {
                let place = index / count.pow(axis as u32) % count;
                size[axis] = 1.0 / self.density[axis];
                center[axis] = self.low[axis] + (place as f64 + 0.5) * size[axis];
                if let Some(end) = [0, count - 1].iter().position(|&last| place == last) {
                    (is_outside, is_walled) = (true, is_walled || self.is_walled[axis][end]);
                }
            }
            let is_solid = if is_outside {
                is_walled
            } else {
                scene.covering(center, 0.5 * length(size)).is_some()
            };
            self.cells[index] = if is_solid { KNOWN | SOLID } else { KNOWN };
        }
        self.cells[index] & SOLID != 0
    }
}
