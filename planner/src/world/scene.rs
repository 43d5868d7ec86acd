//! All the obstacles of a problem, as the robot meets them.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;
use std::sync::Arc;

use super::hierarchy::Hierarchy;
use super::obstacle::{Obstacle, Point, enclose, minus};

/// Obstacles and the robot's radius. Along a position that is an angle they repeat every turn.
#[derive(Clone)]
pub(crate) struct Scene {
    pub(crate) obstacles: Vec<Arc<dyn Obstacle>>,
    pub(crate) robot_radius: f64,
    hierarchy: Hierarchy,
    periodic: [bool; 3],
}

/// One copy of an obstacle, moved by whole turns.
#[derive(Clone, Copy)]
pub(crate) struct Nearby<'a> {
    pub(crate) index: usize,
    obstacle: &'a dyn Obstacle,
    shift: Option<Point>,
}

impl Nearby<'_> {
    #[inline]
    fn local(&self, point: Point) -> Point {
        self.shift.map_or(point, |shift| minus(point, shift))
    }

    #[inline]
    pub(crate) fn distance(&self, point: Point) -> f64 {
        self.obstacle.distance(self.local(point))
    }

    #[inline]
    pub(crate) fn distance_and_direction(&self, point: Point) -> (f64, Point) {
        self.obstacle.distance_and_direction(self.local(point))
    }

    #[inline]
    pub(crate) fn clears(&self, hull: &[Point], margin: f64) -> bool {
        if self.shift.is_none() {
            return self.obstacle.clears(hull, margin);
        }
        let hull: Vec<Point> = hull.iter().map(|&point| self.local(point)).collect();
        self.obstacle.clears(&hull, margin)
    }
}

impl Scene {
    pub(crate) fn new(
        obstacles: Vec<Arc<dyn Obstacle>>,
        robot_radius: f64,
        periodic: [bool; 3],
    ) -> Self {
        let hierarchy = Hierarchy::new(obstacles.iter().map(|obstacle| obstacle.extent()));
        Self { obstacles, robot_radius, hierarchy, periodic }
    }

    /// The same robot among other obstacles.
    pub(crate) fn with_obstacles(&self, obstacles: Vec<Arc<dyn Obstacle>>) -> Self {
        Self::new(obstacles, self.robot_radius, self.periodic)
    }

    /// Calls `visit` with every obstacle that may come within `margin` of the hull of `points`.
    #[inline]
    pub(crate) fn near<'a, T>(
        &'a self,
        points: &[Point],
        margin: f64,
        mut visit: impl FnMut(Nearby<'a>) -> ControlFlow<T>,
    ) -> Option<T> {
        let corners = enclose(points, margin);
        let nearby =
            |index: usize, shift| Nearby { index, obstacle: &*self.obstacles[index], shift };
        if self.periodic == [false; 3] {
            return self
                .hierarchy
                .touching(corners, |index| visit(nearby(index, None)))
                .break_value();
        }
        self.shifts(corners).into_iter().find_map(|shift| {
            let moved = corners.map(|corner| minus(corner, shift));
            self.hierarchy.touching(moved, |index| visit(nearby(index, Some(shift)))).break_value()
        })
    }

    /// The whole turns by which the obstacles can be moved to meet a box.
    fn shifts(&self, [low, high]: [Point; 2]) -> Vec<Point> {
        let Some([first, last]) = self.hierarchy.extent() else { return Vec::new() };
        let mut shifts = vec![[0.0; 3]];
        for axis in (0..3).filter(|&axis| self.periodic[axis]) {
            let first =
                if first[axis].is_finite() { first[axis] } else { last[axis].min(PI) - TAU };
            let last = if last[axis].is_finite() { last[axis] } else { first + TAU };
            let least = ((low[axis] - last) / TAU).ceil();
            // A box of more turns than this meets every copy in the same way.
            let count = (((high[axis] - first) / TAU).floor() - least + 1.0).min(64.0) as usize;
            let copies = |shift: Point| {
                (0..count).map(move |turn| {
                    let mut shift = shift;
                    shift[axis] = TAU * (least + turn as f64);
                    shift
                })
            };
            shifts = shifts.into_iter().flat_map(copies).collect();
        }
        shifts
    }

    /// An obstacle that the robot touches wherever it is within `depth` of `point`.
    pub(crate) fn covering(&self, point: Point, depth: f64) -> Option<usize> {
        self.near(&[point], self.robot_radius, |nearby| {
            if nearby.distance(point) + depth > self.robot_radius {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(nearby.index)
            }
        })
    }

    /// Whether the robot at `point` touches nothing.
    pub(crate) fn is_free(&self, point: Point) -> bool {
        self.covering(point, 0.0).is_none()
    }
}
