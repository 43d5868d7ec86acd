//! Occupancy grids: maps of square cells, each free or blocked.

mod corners;
mod field;
mod pyramid;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::OnceLock;

use corners::Corners;
use field::Field;
use pyramid::{BLOCKED, FREE, Kinds, Pyramid};

use super::hull::separates_flat;
use super::plane::{Rectangle, Strip, Vector, cross, dot, minus, square, unit};
use super::{Obstacle, Point};
use crate::{Error, Subject};

/// The most cells along one side, so that squared distances fit in 32 bits.
const MAX_SIDE: usize = 40_000;

/// The most cells in all. Each takes 5⅓ bytes.
const MAX_CELLS: usize = 200_000_000;

/// The distance reported where the whole plane is of one kind.
const UNBOUNDED: f64 = f32::MAX as f64;

/// What is known of a cell of an [`OccupancyGrid`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occupancy {
    /// The robot may enter it.
    Free,
    /// Something is there.
    Occupied,
    /// Nobody has looked. The robot keeps out, as of an occupied cell.
    Unknown,
}

impl Occupancy {
    const fn bit(self) -> Kinds {
        1 << self as u8
    }
}

/// A map of square cells, as one obstacle for a robot that moves in the plane. Each blocked cell
/// is a closed square, and distances to them are exact.
///
/// ```
/// use kinoforge_planner::{Obstacle, Occupancy, OccupancyGrid};
///
/// // A room of 10 by 5, with a wall from x = 6 to 6.1.
/// let cell = |column, _row| if column == 60 { Occupancy::Occupied } else { Occupancy::Free };
/// let grid = OccupancyGrid::new([100, 50], 0.1, [0.0; 3], Occupancy::Unknown, cell)?;
/// assert!((grid.distance([5.25, 2.5, 0.0]) - 0.75).abs() < 1e-12);
/// # Ok::<(), kinoforge_planner::Error>(())
/// ```
#[derive(Clone)]
pub struct OccupancyGrid {
    size: [usize; 2],
    resolution: f64,
    origin: [f64; 3],
    /// The direction of the rows.
    heading: Vector,
    outside: Occupancy,
    // These two have a ring of outside cells around the map, which makes its rim no special case.
    pyramid: Pyramid,
    field: Field,
    /// Listed when first asked for: a robot that is a disc never does.
    corners: OnceLock<Corners>,
}

impl OccupancyGrid {
    /// The grid of `size` = `[columns, rows]` cells of side `resolution`, with the occupancy
    /// `cell(column, row)`, surrounded by `outside`. `origin` is `[x, y, yaw]`: the outer corner
    /// of cell (0, 0), and the counterclockwise turn about it. At a yaw of 0, columns count along
    /// x and rows along y. Time and memory grow linearly with the cells.
    ///
    /// # Errors
    /// The resolution is not positive, a number is not finite, or the size is 0 or past the limit
    /// of 40,000 cells a side and 200 million in all.
    pub fn new(
        size: [usize; 2],
        resolution: f64,
        origin: [f64; 3],
        outside: Occupancy,
        mut cell: impl FnMut(usize, usize) -> Occupancy,
    ) -> Result<Self, Error> {
        let fault = |message| Error::new(Subject::Setting, message);
        Self::check_size(size).map_err(fault)?;
        if !(resolution.is_normal() && resolution > 0.0) {
            return Err(fault(format!("the resolution is {resolution}; it must be positive")));
        }
        if !origin.iter().all(|value| value.is_finite()) {
            return Err(fault(format!("the origin is {origin:?}; it must be finite")));
        }
        let padded = size.map(|side| side + 2);
        let mut cells = vec![outside.bit(); padded[0] * padded[1]];
        for (row, kinds) in cells.chunks_exact_mut(padded[0]).skip(1).take(size[1]).enumerate() {
            for (column, kind) in kinds[1..=size[0]].iter_mut().enumerate() {
                *kind = cell(column, row).bit();
            }
        }
        let field = Field::new(padded, &cells, |kind| kind == FREE);
        let pyramid = Pyramid::new(padded, cells, outside.bit());
        let heading = [origin[2].cos(), origin[2].sin()];
        Ok(Self {
            size,
            resolution,
            origin,
            heading,
            outside,
            pyramid,
            field,
            corners: OnceLock::new(),
        })
    }

    /// Lets a loader refuse a map before it reads the cells.
    #[doc(hidden)]
    pub fn check_size([columns, rows]: [usize; 2]) -> Result<(), String> {
        let size = format!("the map is {columns} by {rows} cells");
        if columns.min(rows) == 0 {
            Err(format!("{size}; it needs at least one"))
        } else if columns.max(rows) > MAX_SIDE || columns * rows > MAX_CELLS {
            Err(format!("{size}; the limit is {MAX_SIDE} a side and {MAX_CELLS} in all"))
        } else {
            Ok(())
        }
    }

    /// The numbers of columns and of rows.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// The side of a cell.
    pub fn resolution(&self) -> f64 {
        self.resolution
    }

    /// The `[x, y, yaw]` of the outer corner of cell (0, 0).
    pub fn origin(&self) -> [f64; 3] {
        self.origin
    }

    /// The occupancy of a cell, or of the outside if there is no such cell.
    pub fn cell(&self, column: usize, row: usize) -> Occupancy {
        let kind = self.pyramid.cell([column.saturating_add(1), row.saturating_add(1)]);
        let known = [Occupancy::Free, Occupancy::Occupied];
        known.into_iter().find(|known| known.bit() == kind).unwrap_or(Occupancy::Unknown)
    }

    /// The `[low, high]` of x and of y over the cells.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        self.enclose(Rectangle { low: [0.0; 2], high: self.size.map(|side| side as f64) })
    }

    /// A `[low, high]` of x and of y that hold all free cells, if there are some and the outside
    /// is blocked. It scans the cells.
    pub fn free_bounds(&self) -> Option<[[f64; 2]; 2]> {
        let mut free = Rectangle::EMPTY;
        for row in 0..self.size[1] {
            let is_free = |&column: &usize| self.cell(column, row) == Occupancy::Free;
            let mut columns = (0..self.size[0]).filter(is_free);
            if let Some(first) = columns.next() {
                let last = columns.next_back().unwrap_or(first);
                free = free.including([first as f64, row as f64]);
                free = free.including([(last + 1) as f64, (row + 1) as f64]);
            }
        }
        (self.outside != Occupancy::Free && free != Rectangle::EMPTY).then(|| self.enclose(free))
    }

    /// The ranges of x and of y over a rectangle of cells.
    fn enclose(&self, Rectangle { low, high }: Rectangle) -> [[f64; 2]; 2] {
        let corners = [low, [low[0], high[1]], [high[0], low[1]], high]
            .map(|corner| corner.map(|cells| cells * self.resolution));
        let turned = corners.into_iter().map(|corner| self.turn(corner));
        let Rectangle { low, high } = turned.fold(Rectangle::EMPTY, Rectangle::including);
        [0, 1].map(|axis| [self.origin[axis] + low[axis], self.origin[axis] + high[axis]])
    }

    /// A direction along the cells, in the world.
    #[inline]
    fn turn(&self, [along, across]: Vector) -> Vector {
        let [cos, sin] = self.heading;
        [along * cos - across * sin, along * sin + across * cos]
    }

    /// A point of the world, in cells from the corner of the surrounding ring.
    #[inline]
    fn locate(&self, [x, y, _]: Point) -> Vector {
        let relative = [x - self.origin[0], y - self.origin[1]];
        [dot(self.heading, relative), cross(self.heading, relative)]
            .map(|length| length / self.resolution + 1.0)
    }

    /// Whether the cell at a located point is free, or `None` beyond the surrounding ring.
    #[inline]
    fn is_free(&self, point: Vector) -> Option<bool> {
        let within = (0..2).all(|axis| (0.0..(self.size[axis] + 2) as f64).contains(&point[axis]));
        within.then(|| self.pyramid.cell(point.map(|value| value as usize)) == FREE)
    }

    /// A block of `wanted` cells that is nearest to a located point of the other kind.
    #[inline]
    fn nearest(&self, point: Vector, wanted: Kinds) -> Option<Rectangle> {
        if self.is_free(point).is_none() {
            return self.pyramid.nearest(point, f64::INFINITY, wanted);
        }
        match self.field.witness(point.map(|value| value as usize)) {
            Some(place) if self.pyramid.cell(place) & wanted != 0 => {
                let low = place.map(|index| index as f64);
                Some(Rectangle { low, high: low.map(|value| value + 1.0) })
            }
            _ => self.pyramid.nearest(point, self.field.bracket(point)[1], wanted),
        }
    }
}

impl Obstacle for OccupancyGrid {
    fn extent(&self) -> [Point; 2] {
        let everywhere = [[f64::NEG_INFINITY, f64::INFINITY]; 2];
        let [x, y] = if self.outside == Occupancy::Free { self.bounds() } else { everywhere };
        [0, 1].map(|end| [x[end], y[end], 0.0])
    }

    fn distance(&self, point: Point) -> f64 {
        self.distance_and_direction(point).0
    }

    #[inline]
    fn distance_and_direction(&self, point: Point) -> (f64, Point) {
        let point = self.locate(point);
        let free = self.is_free(point).unwrap_or(self.outside == Occupancy::Free);
        let (sign, wanted) = if free { (1.0, BLOCKED) } else { (-1.0, FREE) };
        let Some(block) = self.nearest(point, wanted) else {
            return (sign * UNBOUNDED, [1.0, 0.0, 0.0]);
        };
        let offset = block.offset(point);
        let on = |side: Vector| [0, 1].map(|axis| f64::from(point[axis] == side[axis]));
        let away = if offset == [0.0; 2] { minus(on(block.high), on(block.low)) } else { offset };
        let [x, y] = self.turn(unit(away));
        (sign * square(offset).sqrt() * self.resolution, [sign * x, sign * y, 0.0])
    }

    fn clears(&self, hull: &[Point], margin: f64) -> bool {
        let strip = Strip::around(hull.iter().map(|&point| self.locate(point)));
        let margin = margin / self.resolution;
        match self.is_free(strip.center) {
            Some(true) => {
                let [least, most] = self.field.bracket(strip.center);
                least > strip.radius() + margin
                    || (most > margin && self.pyramid.clears(&strip, margin, |_| false))
            }
            Some(false) => false,
            None => {
                self.outside == Occupancy::Free && self.pyramid.clears(&strip, margin, |_| false)
            }
        }
    }

    fn corners(&self, within: [Point; 2], visit: &mut dyn FnMut(u32, Point, f64)) -> bool {
        let within = Rectangle::under(within);
        let [low, high] = [within.low, within.high].map(|end| end.map(|v| v.clamp(-1e150, 1e150)));
        let ends = [low, [low[0], high[1]], [high[0], low[1]], high];
        let located = ends.into_iter().map(|[x, y]| self.locate([x, y, 0.0]));
        let corners = self.corners.get_or_init(|| Corners::new(&self.pyramid));
        corners.around(located.fold(Rectangle::EMPTY, Rectangle::including), |index, corner| {
            let [x, y] = self.turn(corner.map(|cells| (cells - 1.0) * self.resolution));
            let [x, y] = [self.origin[0] + x, self.origin[1] + y];
            if within.contains([x, y]) {
                visit(index, [x, y, 0.0], 0.0);
            }
        });
        true
    }

    fn clears_solid(&self, hull: &[Point], margin: f64) -> bool {
        self.clears(hull, margin) || {
            let hull: Vec<Point> =
                hull.iter().map(|&point| self.locate(point)).map(|[x, y]| [x, y, 0.0]).collect();
            let (strip, margin) =
                (Strip::around(hull.iter().map(|&[x, y, _]| [x, y])), margin / self.resolution);
            self.is_free([hull[0][0], hull[0][1]]).unwrap_or(self.outside == Occupancy::Free)
                && self.pyramid.clears(&strip, margin, |block| {
                    separates_flat(&hull, margin, |point| block.offset(point))
                })
        }
    }

    fn check(&self, dimensions: usize) -> Result<(), String> {
        match dimensions {
            2 => Ok(()),
            _ => Err(format!(
                "it is a map, which needs a position of 2 states; the model's has {dimensions}"
            )),
        }
    }
}

impl fmt::Debug for OccupancyGrid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("OccupancyGrid")
            .field("size", &self.size)
            .field("resolution", &self.resolution)
            .field("origin", &self.origin)
            .field("outside", &self.outside)
            .finish_non_exhaustive()
    }
}
