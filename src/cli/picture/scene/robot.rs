//! The robot's bodies and heading along its plan.

use std::ops::Range;

use serde::Serialize;

use super::shape::{centroid, distance, padded};
use crate::{Point, Problem, Trajectory};

/// The most points in all the poses together, which keeps a page of an arm small.
const MAX_POINTS: usize = 16_000;

/// The least and the most steps between poses.
const STEPS: [usize; 2] = [100, 600];

/// The least and the most steps between the poses that a still picture shows.
const GHOSTS: [f64; 2] = [5.0, 28.0];

/// More bodies than about this many in a still picture are a blur.
const MAX_GHOST_BODIES: f64 = 60.0;

#[derive(Serialize)]
pub struct Robot {
    pub bodies: Vec<Body>,
    /// At even times. With no plan there is only the start.
    pub poses: Vec<Pose>,
    /// The poses that a still picture shows, spread along the way.
    pub ghosts: Vec<Pose>,
    pub margin: f64,
}

#[derive(Serialize)]
pub struct Body {
    /// Its part of a pose's points.
    pub points: Range<usize>,
    /// In space, the pairs of those that an edge joins.
    pub edges: Vec<[usize; 2]>,
    pub radius: f64,
}

#[derive(Clone, Serialize)]
pub struct Pose {
    /// The point that draws the path.
    pub at: Point,
    /// The unit vector that it faces along, if it has one.
    pub heading: Option<Point>,
    pub points: Vec<Point>,
}

/// Turns states into places in the world.
pub struct Placer<'a> {
    pub problem: &'a Problem,
    /// Whether the position is a point of the world. If not, as for an arm, its far end stands in.
    pub has_position: bool,
}

impl Placer<'_> {
    pub fn point(&self, state: &[f64]) -> Point {
        if self.has_position {
            return padded(self.problem.model().position().iter().map(|&i| state[i]));
        }
        match self.problem.bodies_at(state).last().map_or(&[][..], |body| &body.points) {
            [_, end] => *end,
            points => centroid(points),
        }
    }

    pub fn pose(&self, state: &[f64]) -> Pose {
        let points = self.problem.bodies_at(state).into_iter().flat_map(|body| body.points);
        Pose { at: self.point(state), heading: self.heading(state), points: points.collect() }
    }

    /// The robot's own x axis, by its quaternion or else by its first angle.
    fn heading(&self, state: &[f64]) -> Option<Point> {
        let model = Some(self.problem.model()).filter(|_| self.has_position)?;
        if let Some(four) = model.layout().script.quaternions.first() {
            let [x, y, z, w] = four.map(|i| state[i]);
            return Some([
                1.0 - 2.0 * (y * y + z * z),
                2.0 * (x * y + z * w),
                2.0 * (x * z - y * w),
            ]);
        }
        let mut angles = model.angles().iter().filter(|angle| !model.position().contains(angle));
        let angle = match self.problem.dimensions() {
            2 => angles.next(),
            // Among several angles in space, nothing says which is the yaw.
            3 => angles.next().filter(|_| angles.next().is_none()),
            _ => None,
        };
        angle.map(|&i| [state[i].cos(), state[i].sin(), 0.0])
    }
}

impl Robot {
    pub fn new(placer: &Placer<'_>, plan: Option<&Trajectory>) -> Self {
        let (problem, mut count) = (placer.problem, 0);
        let bodies = problem.bodies_at(problem.start()).into_iter().map(|body| {
            count += body.points.len();
            let edges = if problem.dimensions() == 3 && body.points.len() > 2 {
                body.edges
            } else {
                Vec::new()
            };
            Body { points: count - body.points.len()..count, edges, radius: body.radius }
        });
        let bodies: Vec<Body> = bodies.collect();
        let steps = (MAX_POINTS / count).clamp(STEPS[0], STEPS[1]);
        let poses = plan.map_or_else(
            || vec![placer.pose(problem.start())],
            |plan| {
                let state = |k| plan.sample(plan.duration() * k as f64 / steps as f64).state;
                (0..=steps).map(|k| placer.pose(&state(k))).collect()
            },
        );
        Self { ghosts: ghosts(&bodies, &poses), bodies, poses, margin: problem.margin() }
    }

    /// Whether it is more than a point.
    pub fn has_extent(&self) -> bool {
        self.poses[0].points.len() > 1 || self.bodies[0].radius > 0.0
    }

    /// The low and the high corner of a box round each vertex, with its radius, in each pose.
    pub fn extremes(&self) -> impl Iterator<Item = Point> {
        self.ghosts.iter().chain(&self.poses).flat_map(move |pose| {
            self.bodies.iter().flat_map(move |body| {
                let reach = body.radius + self.margin;
                let points = pose.points[body.points.clone()].iter();
                points.flat_map(move |point| {
                    [-reach, reach].map(|side| point.map(|value| value + side))
                })
            })
        })
    }
}

/// The first pose, the last, and some between them that overlap little.
fn ghosts(bodies: &[Body], poses: &[Pose]) -> Vec<Pose> {
    let (mut way, mut travelled) = (0.0, vec![0.0]);
    for pair in poses.windows(2) {
        let steps = pair[0].points.iter().zip(&pair[1].points).map(|(&a, &b)| distance(a, b));
        way += steps.fold(0.0, f64::max);
        travelled.push(way);
    }
    let (first, middle) = (&poses[0].points, centroid(&poses[0].points));
    let reach = |body: &Body| {
        let gaps = first[body.points.clone()].iter().map(|&point| distance(point, middle));
        body.radius + gaps.fold(0.0, f64::max)
    };
    let size = 2.0 * bodies.iter().map(reach).fold(0.0, f64::max);
    let most = (MAX_GHOST_BODIES / bodies.len() as f64).clamp(2.0, GHOSTS[1]);
    let count = if way > 0.0 { (way / (1.2 * size)).max(GHOSTS[0]).min(most) as usize } else { 0 };
    let after = |k: usize| travelled.partition_point(|&part| part < way * k as f64 / count as f64);
    (0..count).map(after).chain([poses.len() - 1]).map(|index| poses[index].clone()).collect()
}
