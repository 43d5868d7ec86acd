//! Capsules, in two or three dimensions.

use super::{check_finite, check_length, check_size, visit_corners};
use crate::math::point::{Point, dot, enclose, length, minus, padded, unit};
use crate::world::hull::separates;
use crate::world::obstacle::{Obstacle, clears_convex};

/// All that is within a radius of a line segment: a wall or a pipe with round ends.
///
/// ```
/// use kinoforge_planner::{Capsule, Obstacle};
///
/// assert_eq!(Capsule::new([0.0, 0.0], [4.0, 0.0], 0.5).distance([1.0, 2.0, 0.0]), 1.5);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Capsule {
    ends: [Point; 2],
    radius: f64,
    /// The unit vector from the first end to the second, and the distance between them.
    along: Point,
    span: f64,
    lengths: [usize; 2],
}

impl Capsule {
    /// The capsule about the segment between two points, of two coordinates or of three.
    pub fn new(from: impl AsRef<[f64]>, to: impl AsRef<[f64]>, radius: f64) -> Self {
        let given = [from.as_ref(), to.as_ref()];
        let ends = given.map(|end| padded(end, 0.0));
        let axis = minus(ends[1], ends[0]);
        let lengths = given.map(<[f64]>::len);
        Self { ends, radius, along: unit(axis), span: length(axis), lengths }
    }

    /// The ends of its segment.
    pub fn ends(&self) -> [Point; 2] {
        self.ends
    }

    /// Its radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The vector to `point` from the nearest point of the segment.
    #[inline]
    fn offset(&self, point: Point) -> Point {
        let relative = minus(point, self.ends[0]);
        let progress = dot(relative, self.along);
        if progress <= 0.0 {
            relative
        } else if progress >= self.span {
            minus(point, self.ends[1])
        } else {
            // Twice, as near the axis the first result is mostly rounding, in any direction.
            self.across(self.across(relative))
        }
    }

    /// The part of `vector` that is square to the axis.
    #[inline]
    fn across(&self, vector: Point) -> Point {
        let progress = dot(vector, self.along);
        minus(vector, self.along.map(|value| value * progress))
    }
}

impl Obstacle for Capsule {
    fn extent(&self) -> [Point; 2] {
        enclose(&self.ends, self.radius)
    }

    fn distance(&self, point: Point) -> f64 {
        length(self.offset(point)) - self.radius
    }

    fn distance_and_direction(&self, point: Point) -> (f64, Point) {
        let offset = self.offset(point);
        let gap = length(offset);
        let away = if gap > 0.0 { offset } else { [-self.along[1], self.along[0], 0.0] };
        (gap - self.radius, unit(away))
    }

    fn clears(&self, hull: &[Point], margin: f64) -> bool {
        clears_convex(hull, margin, |point| self.distance_and_direction(point))
    }

    fn clears_solid(&self, hull: &[Point], margin: f64) -> bool {
        separates(hull, margin, |point| self.distance_and_direction(point))
    }

    fn check(&self, dimensions: usize) -> Result<(), String> {
        if dimensions < 2 {
            return Err("it is a capsule, but the robot moves along a line; use a box".to_owned());
        }
        for (end, role) in ["`from`", "`to`"].into_iter().enumerate() {
            check_length(role, self.lengths[end], dimensions)?;
            check_finite(role, self.ends[end])?;
        }
        check_size("radius", self.radius)
    }

    fn corners(&self, within: [Point; 2], visit: &mut dyn FnMut(u32, Point, f64)) -> bool {
        visit_corners(self.lengths[0], self.ends, self.radius, within, visit)
    }
}
