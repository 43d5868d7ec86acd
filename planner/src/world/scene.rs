//! All the obstacles of a problem, as the robot meets them.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;
use std::sync::Arc;

use super::hierarchy::Hierarchy;
use super::obstacle::Obstacle;
use crate::math::point::{Point, enclose, length, minus};

/// Obstacles, and the clearance that a robot which is one ball keeps from them. For such a robot
/// they repeat every turn along a position that is an angle.
#[derive(Clone)]
pub(crate) struct Scene {
    pub(crate) obstacles: Vec<Arc<dyn Obstacle>>,
    pub(crate) robot_radius: f64,
    hierarchy: Hierarchy,
    periodic: [bool; 3],
    /// For each obstacle, the whole turns by which it lies from its place in the hierarchy.
    turns: Vec<Point>,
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

    /// The diagonal of its box.
    pub(crate) fn size(&self) -> f64 {
        let [low, high] = self.obstacle.extent();
        length(minus(high, low))
    }

    #[inline]
    pub(crate) fn distance(&self, point: Point) -> f64 {
        self.obstacle.distance(self.local(point))
    }

    #[inline]
    pub(crate) fn distance_and_direction(&self, point: Point) -> (f64, Point) {
        self.obstacle.distance_and_direction(self.local(point))
    }

    /// Whether it may be nearest to a place on two sides at once, and knows its corners there.
    pub(crate) fn has_bays(&self) -> bool {
        let obstacle: &dyn std::any::Any = self.obstacle;
        self.shift.is_none()
            && (obstacle.is::<super::OccupancyGrid>() || obstacle.is::<super::Polygon>())
    }

    /// As [`Obstacle::corners`], of a copy that is not moved.
    pub(crate) fn corners(
        &self,
        within: [Point; 2],
        visit: &mut dyn FnMut(u32, Point, f64),
    ) -> bool {
        self.obstacle.corners(within, visit)
    }

    #[inline]
    pub(crate) fn clears(&self, hull: &[Point], margin: f64, is_solid: bool) -> bool {
        if is_solid {
            return self.obstacle.clears_solid(hull, margin);
        } else if self.shift.is_none() {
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
        let places = obstacles.iter().map(|obstacle| first_turn(obstacle.extent(), periodic));
        let hierarchy = Hierarchy::new(places.clone().map(|place| place.0));
        let turns =
            if periodic == [false; 3] { Vec::new() } else { places.map(|place| place.1).collect() };
        Self { obstacles, robot_radius, hierarchy, periodic, turns }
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
        let [first, last] = self.hierarchy.extent()?;
        let turns = |axis: usize| {
            let ends = [
                ((corners[0][axis] - last[axis]) / TAU).ceil(),
                (corners[1][axis] - first[axis]) / TAU,
            ];
            let [least, most] =
                if self.periodic[axis] { ends.map(|end| end.floor() as i32) } else { [0; 2] };
            (least..=most).map(|turn| TAU * f64::from(turn))
        };
        let mut shifts =
            turns(0).flat_map(|x| turns(1).flat_map(move |y| turns(2).map(move |z| [x, y, z])));
        shifts.find_map(|shift| {
            let moved = corners.map(|corner| minus(corner, shift));
            let visit = |index: usize| visit(nearby(index, Some(minus(shift, self.turns[index]))));
            self.hierarchy.touching(moved, visit).break_value()
        })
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

/// A box that stands for `extent` within the first turn of each `periodic` axis, and the turns
/// by which `extent` lies from it. Of a wider box, the turn round its middle is enough.
fn first_turn([mut low, mut high]: [Point; 2], periodic: [bool; 3]) -> ([Point; 2], Point) {
    let mut turns = [0.0; 3];
    for axis in (0..3).filter(|&axis| periodic[axis]) {
        let middles = [0.5 * (low[axis] + high[axis]), low[axis] + PI, high[axis] - PI];
        let middle = middles.into_iter().find(|middle| middle.is_finite()).unwrap_or(0.0);
        turns[axis] = TAU * (middle / TAU).round();
        low[axis] = low[axis].max(middle - PI) - turns[axis];
        high[axis] = high[axis].min(middle + PI) - turns[axis];
    }
    ([low, high], turns)
}
