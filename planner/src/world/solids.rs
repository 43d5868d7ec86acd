//! A coarse table of where the robot certainly cannot be, to reject edges cheaply.

use super::obstacle::{Point, length};
use super::scene::Scene;

/// Cells along each axis, by the number of dimensions.
const RESOLUTION: [usize; 3] = [1024, 160, 40];

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Unknown,
    Solid,
    Open,
}

/// A grid over the sampled positions. Each cell is worked out when first asked about.
#[derive(Clone)]
pub(crate) struct Solids {
    low: Point,
    /// Cells to a unit of length; 0 along the axes that the world does not have.
    density: Point,
    counts: [usize; 3],
    bounds: [Point; 2],
    cells: Vec<Cell>,
}

impl Solids {
    /// A grid over the finite box `ranges`. Everything outside `bounds` is solid.
    pub(crate) fn new(dimensions: usize, [low, high]: [Point; 2], bounds: [Point; 2]) -> Self {
        let counts =
            std::array::from_fn(
                |axis| if axis < dimensions { RESOLUTION[dimensions - 1] } else { 1 },
            );
        let density = std::array::from_fn(|axis| {
            if axis < dimensions { counts[axis] as f64 / (high[axis] - low[axis]) } else { 0.0 }
        });
        Self { low, density, counts, bounds, cells: vec![Cell::Unknown; counts.iter().product()] }
    }

    /// Whether `point` is certainly out of bounds or in collision. It may miss either.
    #[inline]
    pub(crate) fn contains(&mut self, point: Point, scene: &Scene) -> bool {
        let place: Point =
            std::array::from_fn(|axis| (point[axis] - self.low[axis]) * self.density[axis]);
        let within = |axis: usize| (place[axis] >= 0.0) & (place[axis] < self.counts[axis] as f64);
        if !(within(0) & within(1) & within(2)) {
            return self.is_out_of_bounds(point);
        }
        let cell = place.map(|value| value as u32 as usize);
        let index = (cell[2] * self.counts[1] + cell[1]) * self.counts[0] + cell[0];
        if self.cells[index] == Cell::Unknown {
            self.cells[index] = self.survey(cell, scene);
        }
        self.cells[index] == Cell::Solid
    }

    /// Leaves the slightest overruns, which may be rounding, to the certifier.
    fn is_out_of_bounds(&self, point: Point) -> bool {
        (0..3).any(|axis| {
            let beyond =
                (self.bounds[0][axis] - point[axis]).max(point[axis] - self.bounds[1][axis]);
            beyond * self.density[axis] > 1e-3
        })
    }

    #[cold]
    fn survey(&self, cell: [usize; 3], scene: &Scene) -> Cell {
        let size = self.density.map(|density| if density > 0.0 { 1.0 / density } else { 0.0 });
        let center =
            std::array::from_fn(|axis| self.low[axis] + (cell[axis] as f64 + 0.5) * size[axis]);
        if scene.covering(center, 0.5 * length(size)).is_some() { Cell::Solid } else { Cell::Open }
    }
}
