//! Occupancy maps from arrays.

use std::sync::OnceLock;

use pyo3::prelude::*;

use super::arrays::{Numbers, vector};
use super::refusal;
use crate::{Error, MapSettings, Occupancy, OccupancyGrid};

/// An occupancy map from an array, to give as a problem's `map`.
///
/// `cells[row, column]` is 0 where the map is free, positive where it is occupied, and negative or
/// NaN where it is unknown. As in a ROS `OccupancyGrid`, columns run along x and rows along y, so
/// row 0 is the bottom of the picture. `resolution` is the side of a cell, and `origin` is
/// `[x, y]` or `[x, y, yaw]` of the outer corner of `cells[0, 0]`.
#[pyclass(frozen, module = "kinoforge")]
pub struct Map {
    cells: Vec<Occupancy>,
    size: [usize; 2],
    resolution: f64,
    origin: [f64; 3],
    /// The grid for each choice of settings, which every problem on this map shares.
    grids: [OnceLock<Result<OccupancyGrid, Error>>; 4],
}

#[pymethods]
impl Map {
    #[new]
    #[pyo3(signature = (cells, resolution, origin = None))]
    fn new(
        cells: &Bound<'_, PyAny>,
        resolution: f64,
        origin: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let numbers = Numbers::read("cells", cells)?;
        let [rows, columns] = numbers.shape[..] else {
            return Err(numbers.mismatch("cells", "a matrix"));
        };
        OccupancyGrid::check_size([columns, rows]).map_err(refusal)?;
        let origin = match origin.map_or(Ok(vec![0.0; 2]), |origin| vector("origin", origin))?[..] {
            [x, y] => [x, y, 0.0],
            [x, y, yaw] => [x, y, yaw],
            _ => return Err(refusal("`origin` must be [x, y] or [x, y, yaw]")),
        };
        // One cell is enough for the library to check the other numbers.
        OccupancyGrid::new([1, 1], resolution, origin, Occupancy::Free, |_, _| Occupancy::Free)
            .map_err(refusal)?;
        let occupancy = |&value: &f64| match value {
            0.0 => Occupancy::Free,
            0.0.. => Occupancy::Occupied,
            _ => Occupancy::Unknown,
        };
        let cells = numbers.values.iter().map(occupancy).collect();
        Ok(Self { cells, size: [columns, rows], resolution, origin, grids: Default::default() })
    }

    fn __repr__(&self) -> String {
        format!("<Map of {} by {} cells of {}>", self.size[0], self.size[1], self.resolution)
    }
}

impl Map {
    pub fn grid(&self, settings: MapSettings) -> Result<OccupancyGrid, Error> {
        let MapSettings { unknown_is_free, outside_is_free } = settings;
        let blocked_unless = |is_free| if is_free { Occupancy::Free } else { Occupancy::Unknown };
        let cell = |column, row| match self.cells[row * self.size[0] + column] {
            Occupancy::Unknown => blocked_unless(unknown_is_free),
            known => known,
        };
        let build = || {
            OccupancyGrid::new(
                self.size,
                self.resolution,
                self.origin,
                blocked_unless(outside_is_free),
                cell,
            )
        };
        self.grids[2 * usize::from(unknown_is_free) + usize::from(outside_is_free)]
            .get_or_init(build)
            .clone()
    }
}
