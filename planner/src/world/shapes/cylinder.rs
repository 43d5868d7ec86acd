//! Cylinders in space.

use super::frame::Frame;
use super::{check_finite, check_size};
use crate::math::point::{Point, length, unit};
use crate::world::hull::separates;
use crate::world::obstacle::{Obstacle, clears_convex};

/// A solid cylinder with flat ends, for a robot that moves in three dimensions.
///
/// ```
/// use kinoforge_planner::{Cylinder, Obstacle};
///
/// let pillar = Cylinder::new([0.0, 0.0, 1.0], 0.5, 2.0);
/// assert_eq!(pillar.distance([3.5, 0.0, 6.0]), 5.0);
/// let log = pillar.oriented([0.0, 0.707, 0.0, 0.707]);
/// assert!((log.distance([3.5, 0.0, 1.0]) - 2.5).abs() < 1e-12);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Cylinder {
    frame: Frame,
    radius: f64,
    length: f64,
}

impl Cylinder {
    /// The cylinder about `center`, with its `length` along z.
    pub fn new(center: Point, radius: f64, length: f64) -> Self {
        Self { frame: Frame::turned(center, 0.0), radius, length }
    }

    /// The cylinder turned from upright, about its centre, by the unit quaternion `[x, y, z, w]`.
    #[must_use]
    pub fn oriented(self, orientation: [f64; 4]) -> Self {
        Self { frame: Frame::oriented(self.center(), orientation), ..self }
    }

    /// Its centre.
    pub fn center(&self) -> Point {
        self.frame.origin
    }

    /// Its radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The distance between its ends.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// Its own x, y and z as unit vectors. Its length is along the last.
    pub fn axes(&self) -> [Point; 3] {
        self.frame.axes
    }

    /// How far a point of its frame is outside its side, and outside its ends.
    #[inline]
    fn gaps(&self, [x, y, z]: Point) -> [f64; 2] {
        [length([x, y, 0.0]) - self.radius, z.abs() - 0.5 * self.length]
    }
}

impl Obstacle for Cylinder {
    fn extent(&self) -> [Point; 2] {
        let [x, y, z] = self.axes();
        self.frame.extent(|k| self.radius * x[k].hypot(y[k]) + 0.5 * self.length * z[k].abs())
    }

    fn distance(&self, point: Point) -> f64 {
        let [side, end] = self.gaps(self.frame.locate(point));
        if side > 0.0 && end > 0.0 { length([side, end, 0.0]) } else { side.max(end) }
    }

    fn distance_and_direction(&self, point: Point) -> (f64, Point) {
        let local = self.frame.locate(point);
        let [side, end] = self.gaps(local);
        let (distance, outward, upward) = if side > 0.0 && end > 0.0 {
            let distance = length([side, end, 0.0]);
            (distance, side / distance, end / distance)
        } else if side > end {
            (side, 1.0, 0.0)
        } else {
            (end, 0.0, 1.0)
        };
        let [x, y, _] = unit([local[0], local[1], 0.0]);
        (distance, self.frame.turn([outward * x, outward * y, upward.copysign(local[2])]))
    }

    fn clears(&self, hull: &[Point], margin: f64) -> bool {
        clears_convex(hull, margin, |point| self.distance_and_direction(point))
    }

    fn clears_solid(&self, hull: &[Point], margin: f64) -> bool {
        separates(hull, margin, |point| self.distance_and_direction(point))
    }

    fn check(&self, dimensions: usize) -> Result<(), String> {
        if dimensions != 3 {
            return Err(format!(
                "it is a cylinder, which needs 3 dimensions; the robot moves in {dimensions}"
            ));
        }
        check_finite("centre", self.center())?;
        check_size("radius", self.radius)?;
        check_size("length", self.length)?;
        self.frame.check()
    }
}
