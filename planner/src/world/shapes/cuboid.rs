//! Boxes along the axes, in one to three dimensions.

use super::{check_finite, check_length, visit_corners};
use crate::math::point::{Point, length, padded};
use crate::world::hull::separates;
use crate::world::obstacle::{Obstacle, clears_convex};

/// A closed interval, rectangle or box, aligned with the axes.
///
/// ```
/// use kinoforge_planner::Cuboid;
///
/// assert_eq!(Cuboid::centered([1.0, 1.0], [2.0, 4.0]), Cuboid::new([0.0, -1.0], [2.0, 3.0]));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Cuboid {
    /// The corners, without end along the axes that the world does not have.
    low: Point,
    high: Point,
    lengths: [usize; 2],
}

impl Cuboid {
    /// The box between two corners, which have a coordinate for each of the model's positions.
    pub fn new(min: impl AsRef<[f64]>, max: impl AsRef<[f64]>) -> Self {
        let (min, max) = (min.as_ref(), max.as_ref());
        let lengths = [min.len(), max.len()];
        Self { low: padded(min, f64::NEG_INFINITY), high: padded(max, f64::INFINITY), lengths }
    }

    /// The box about `center` whose sides have the lengths `size`.
    pub fn centered(center: impl AsRef<[f64]>, size: impl AsRef<[f64]>) -> Self {
        let (center, size) = (center.as_ref(), size.as_ref());
        let corner = |side: f64| -> Vec<f64> {
            center.iter().zip(size).map(|(center, size)| center + side * size).collect()
        };
        Self { lengths: [center.len(), size.len()], ..Self::new(corner(-0.5), corner(0.5)) }
    }

    /// Its low corner.
    pub fn min(&self) -> Point {
        padded(&self.low[..self.lengths[0].min(3)], 0.0)
    }

    /// Its high corner.
    pub fn max(&self) -> Point {
        padded(&self.high[..self.lengths[1].min(3)], 0.0)
    }

    /// How far `point` is outside the box along each axis: negative within it.
    fn gaps(&self, point: Point) -> Point {
        std::array::from_fn(|axis| {
            (self.low[axis] - point[axis]).max(point[axis] - self.high[axis])
        })
    }
}

impl Obstacle for Cuboid {
    fn extent(&self) -> [Point; 2] {
        [self.min(), self.max()]
    }

    fn distance(&self, point: Point) -> f64 {
        let gaps = self.gaps(point);
        length(gaps.map(|gap| gap.max(0.0))) + gaps[0].max(gaps[1]).max(gaps[2]).min(0.0)
    }

    fn distance_and_direction(&self, point: Point) -> (f64, Point) {
        let outside = std::array::from_fn(|axis| {
            point[axis] - point[axis].max(self.low[axis]).min(self.high[axis])
        });
        let distance = length(outside);
        if distance > 0.0 {
            return (distance, outside.map(|value| value / distance));
        }
        let gaps = self.gaps(point);
        let axis = (1..3).fold(0, |best, axis| if gaps[axis] > gaps[best] { axis } else { best });
        let mut direction = [0.0; 3];
        direction[axis] = if gaps[axis] == self.low[axis] - point[axis] { -1.0 } else { 1.0 };
        (gaps[axis], direction)
    }

    fn clears(&self, hull: &[Point], margin: f64) -> bool {
        clears_convex(hull, margin, |point| self.distance_and_direction(point))
    }

    fn clears_solid(&self, hull: &[Point], margin: f64) -> bool {
        separates(hull, margin, |point| self.distance_and_direction(point))
    }

    fn check(&self, dimensions: usize) -> Result<(), String> {
        check_length("`min` or `center`", self.lengths[0], dimensions)?;
        check_length("`max` or `size`", self.lengths[1], dimensions)?;
        for (axis, (low, high)) in self.low.iter().zip(&self.high).enumerate() {
            let span = || format!("its coordinate {} runs from {low} to {high}", axis + 1);
            if (high - low).is_nan() {
                return Err(format!("{}; they must be numbers", span()));
            }
            if low > high {
                return Err(format!("{}; low must not be above high", span()));
            }
        }
        let finite = |corner: Point| corner.map(|end| if end.is_finite() { end } else { 0.0 });
        [self.low, self.high].into_iter().try_for_each(|end| check_finite("corner", finite(end)))
    }

    fn corners(&self, within: [Point; 2], visit: &mut dyn FnMut(u32, Point, f64)) -> bool {
        let ([left, bottom, _], [right, top, _]) = (self.low, self.high);
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
        visit_corners(self.lengths[0], corners.map(|[x, y]| [x, y, 0.0]), 0.0, within, visit)
    }
}
