//! Balls, in one to three dimensions.

use super::{check_finite, check_length, check_size, visit_corners};
use crate::math::point::{Point, length, minus, padded, unit};
use crate::world::hull::separates;
use crate::world::obstacle::{Obstacle, clears_convex};

/// A closed interval, disc or ball.
///
/// ```
/// use kinoforge_planner::{Ball, Obstacle};
///
/// assert_eq!(Ball::new([3.0, 4.0], 1.0).distance([0.0; 3]), 4.0);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Ball {
    center: Point,
    radius: f64,
    dimensions: usize,
}

impl Ball {
    /// The ball about `center`, which has a coordinate for each of the model's positions.
    pub fn new(center: impl AsRef<[f64]>, radius: f64) -> Self {
        let center = center.as_ref();
        Self { center: padded(center, 0.0), radius, dimensions: center.len() }
    }

    /// Its centre.
    pub fn center(&self) -> Point {
        self.center
    }

    /// Its radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }
}

impl Obstacle for Ball {
    fn extent(&self) -> [Point; 2] {
        [-self.radius, self.radius].map(|reach| self.center.map(|value| value + reach))
    }

    fn distance(&self, point: Point) -> f64 {
        length(minus(point, self.center)) - self.radius
    }

    fn distance_and_direction(&self, point: Point) -> (f64, Point) {
        (self.distance(point), unit(minus(point, self.center)))
    }

    fn clears(&self, hull: &[Point], margin: f64) -> bool {
        clears_convex(hull, margin, |point| self.distance_and_direction(point))
    }

    fn clears_solid(&self, hull: &[Point], margin: f64) -> bool {
        separates(hull, margin, |point| self.distance_and_direction(point))
    }

    fn check(&self, dimensions: usize) -> Result<(), String> {
        check_length("centre", self.dimensions, dimensions)?;
        check_finite("centre", self.center)?;
        check_size("radius", self.radius)
    }

    fn corners(&self, within: [Point; 2], visit: &mut dyn FnMut(u32, Point, f64)) -> bool {
        visit_corners(self.dimensions, [self.center], self.radius, within, visit)
    }
}
