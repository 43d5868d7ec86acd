//! What there is to draw, in the world's own coordinates.

use std::any::Any;
use std::f64::consts::TAU;

use crate::{Ball, Cuboid, Goal, Obstacle, OccupancyGrid, Point, Polygon, Problem, Sample};
use serde::Serialize;

use super::motion::SHADES;
use crate::cli::output::Report;

/// The number of lines that the trajectory is drawn with.
const STEPS: u32 = 600;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Shape<'a> {
    Ball { center: Point, radius: f64 },
    Box { min: Point, max: Point },
    Polygon { points: &'a [[f64; 2]] },
}

/// A world of two or three axes. A world of one has time as its first axis.
#[derive(Serialize)]
pub struct Scene<'a> {
    pub axes: Vec<String>,
    pub over_time: bool,
    /// The range in view along each axis.
    pub view: Vec<[f64; 2]>,
    pub shapes: Vec<Shape<'a>>,
    #[serde(skip)]
    pub map: Option<&'a OccupancyGrid>,
    pub tree: &'a [Vec<Point>],
    /// The trajectory at even times, and the shade of the speed between each point and the next.
    pub path: Vec<Point>,
    pub shades: Vec<usize>,
    pub top_speed: f64,
    /// The motion in closed loop.
    pub driven: Vec<Point>,
    pub start: Point,
    pub goal: Point,
    pub goal_radius: f64,
    /// The corners of a goal region, where it is drawn over time.
    pub goal_band: Option<[Point; 2]>,
    pub robot_radius: f64,
}

fn padded(mut values: impl Iterator<Item = f64>) -> Point {
    [(); 3].map(|()| values.next().unwrap_or_default())
}

impl<'a> Scene<'a> {
    pub fn new(report: &'a Report<'_>) -> Self {
        let (problem, model) = (report.problem, report.problem.model());
        let point = |state: &[f64]| padded(model.position().iter().map(|&i| state[i]));
        let (goal, goal_radius) = match problem.goal() {
            Goal::State(state) => (point(state), 0.0),
            Goal::Region { center, radius } => (padded(center.iter().copied()), *radius),
            _ => (point(problem.start()), 0.0),
        };
        let moving = report.trajectory.iter().filter(|plan| plan.duration() > 0.0);
        let step = moving.clone().map(|plan| plan.duration() / f64::from(STEPS)).sum::<f64>();
        let samples =
            moving.flat_map(|plan| (0..=STEPS).map(move |k| plan.sample(step * f64::from(k))));
        let path: Vec<Point> = samples.map(|sample| point(&sample.state)).collect();
        let speeds: Vec<f64> = path.windows(2).map(|ends| distance(problem, ends) / step).collect();
        let top_speed = speeds.iter().copied().fold(0.0, f64::max);
        let tracking =
            report.simulation.as_ref().and_then(|simulation| simulation.tracking.as_ref());
        let driven = tracking.map_or(&[][..], |tracking| &tracking.samples);
        let obstacles = problem.obstacles().iter().map(|obstacle| &**obstacle);
        let mut scene = Self {
            axes: model.position().iter().map(|&i| model.states()[i].clone()).collect(),
            over_time: model.position().len() == 1,
            view: Vec::new(),
            shapes: Vec::new(),
            map: obstacles.clone().find_map(|obstacle| (obstacle as &dyn Any).downcast_ref()),
            tree: &report.branches,
            shades: speeds
                .iter()
                .map(|speed| (speed / top_speed * (SHADES - 1) as f64).round() as usize)
                .collect(),
            path,
            top_speed,
            driven: driven.iter().map(|sample| point(&sample.state)).collect(),
            start: point(problem.start()),
            goal,
            goal_radius,
            goal_band: None,
            robot_radius: problem.robot_radius(),
        };
        scene.turn_goal(problem);
        scene.view = scene.frame(problem);
        scene.shapes = obstacles.filter_map(|obstacle| scene.shape(obstacle)).collect();
        if scene.over_time {
            scene.spread_over_time(step, driven);
        }
        scene
    }

    /// Moves the goal by whole turns of its angles, to where the trajectory meets it.
    fn turn_goal(&mut self, problem: &Problem) {
        let (model, end) = (problem.model(), self.path.last().unwrap_or(&self.goal).to_owned());
        for (axis, state) in model.position().iter().enumerate() {
            if model.angles().contains(state) {
                self.goal[axis] += TAU * ((end[axis] - self.goal[axis]) / TAU).round();
            }
        }
    }

    /// The sampled positions, widened to hold the trajectory and its ends.
    fn frame(&self, problem: &Problem) -> Vec<[f64; 2]> {
        let rim = self.map.map_or(0.0, |map| 6.0 * map.resolution());
        let states = problem.model().position().iter().enumerate();
        let ranges = states.map(|(axis, &state)| {
            let points = self.path.iter().chain([&self.start, &self.goal]);
            let [low, high] = points.fold(problem.ranges()[state], |[low, high], point| {
                [low.min(point[axis]), high.max(point[axis])]
            });
            [low - rim, high + rim]
        });
        let ranges: Vec<[f64; 2]> = ranges.collect();
        let widest = ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let opened = ranges.into_iter().map(|[low, high]| {
            let margin = if widest > 0.0 { 0.02 * widest } else { 1.0 + 1e-6 * low.abs() };
            if high > low { [low, high] } else { [low - margin, high + margin] }
        });
        opened.collect()
    }

    /// The shape of an obstacle that is in view. A box is cut to what is seen of it.
    fn shape(&self, obstacle: &'a dyn Obstacle) -> Option<Shape<'a>> {
        let [mut min, mut max] = obstacle.extent();
        for (axis, &[low, high]) in self.view.iter().enumerate() {
            (min[axis], max[axis]) = (min[axis].max(low), max[axis].min(high));
        }
        let any: &dyn Any = obstacle;
        if (0..self.view.len()).any(|axis| min[axis] > max[axis]) {
            None
        } else if any.is::<Cuboid>() || self.over_time {
            Some(Shape::Box { min, max })
        } else if let Some(ball) = any.downcast_ref::<Ball>() {
            Some(Shape::Ball { center: ball.center(), radius: ball.radius() })
        } else {
            any.downcast_ref().map(|polygon: &Polygon| Shape::Polygon { points: polygon.points() })
        }
    }

    /// Moves the only axis to second place, behind time. Intervals become bands.
    fn spread_over_time(&mut self, step: f64, driven: &[Sample]) {
        let duration = step * f64::from(STEPS);
        let end = if duration > 0.0 { duration } else { 1.0 };
        let band = |low: f64, high: f64| [[0.0, low, 0.0], [end, high, 0.0]];
        self.axes.insert(0, "time (s)".to_owned());
        self.view.insert(0, [0.0, end]);
        for shape in &mut self.shapes {
            if let Shape::Box { min, max } = shape {
                [*min, *max] = band(min[0], max[0]);
            }
        }
        for (k, point) in self.path.iter_mut().enumerate() {
            *point = [step * k as f64, point[0], 0.0];
        }
        for (point, sample) in self.driven.iter_mut().zip(driven) {
            *point = [sample.time, point[0], 0.0];
        }
        let (goal, radius) = (self.goal[0], self.goal_radius);
        self.goal_band = (radius > 0.0).then(|| band(goal - radius, goal + radius));
        (self.start, self.goal) = ([0.0, self.start[0], 0.0], [duration, goal, 0.0]);
        (self.tree, self.goal_radius, self.robot_radius) = (&[], 0.0, 0.0);
    }
}

/// The distance between two positions, the short way round where they are angles.
fn distance(problem: &Problem, ends: &[Point]) -> f64 {
    let model = problem.model();
    let gaps = model.position().iter().enumerate().map(|(axis, state)| {
        let gap = ends[1][axis] - ends[0][axis];
        if model.angles().contains(state) { gap.sin().atan2(gap.cos()) } else { gap }
    });
    gaps.fold(0.0, f64::hypot)
}
