//! What there is to draw, in the world's own coordinates. The drawing and the page both show this.

mod marks;
mod robot;
mod shape;

use std::any::Any;

pub use marks::{Mark, Role};
use robot::Placer;
pub use robot::{Pose, Robot};
use serde::Serialize;
use shape::distance;
pub use shape::{Shape, centroid};

use super::raster::Raster;
use super::style::SHADES;
use super::units;
use crate::cli::output::Report;
use crate::{Point, Problem, Sample};

/// The number of lines that the trajectory is drawn with.
const STEPS: u32 = 800;

/// A world of two or three axes. A world of one has time as its first axis.
#[derive(Serialize)]
pub struct Scene<'a> {
    /// Each axis's name and unit.
    pub axes: Vec<String>,
    pub over_time: bool,
    /// The range in view along each axis.
    pub view: Vec<[f64; 2]>,
    pub shapes: Vec<Shape>,
    pub map: Option<Raster>,
    pub tree: &'a [Vec<Point>],
    /// The trajectory at even times, and the shade of the speed between each point and the next.
    pub path: Vec<Point>,
    pub shades: Vec<usize>,
    pub top_speed: f64,
    /// The unit of the positions.
    pub unit: &'static str,
    /// The motion in closed loop.
    pub driven: Vec<Point>,
    pub marks: Vec<Mark>,
    pub robot: Robot,
}

impl<'a> Scene<'a> {
    pub fn new(report: &'a Report<'_>) -> Self {
        let (problem, model) = (report.problem, report.problem.model());
        let placer = Placer { problem, has_position: problem.moves_with_position() };
        let plan = report.trajectory.as_ref().filter(|plan| plan.duration() > 0.0);
        let step = plan.map_or(0.0, |plan| plan.duration() / f64::from(STEPS));
        let samples =
            plan.iter().flat_map(|plan| (0..=STEPS).map(|k| plan.sample(step * f64::from(k))));
        let path: Vec<Point> = samples.map(|sample| placer.point(&sample.state)).collect();
        let speeds: Vec<f64> = path.windows(2).map(|ends| travel(&placer, ends) / step).collect();
        let top_speed = speeds.iter().copied().fold(0.0, f64::max);
        let tracking =
            report.simulation.as_ref().and_then(|simulation| simulation.tracking.as_ref());
        let driven = tracking.map_or(&[][..], |tracking| &tracking.samples);
        let obstacles = problem.obstacles().iter().map(|obstacle| &**obstacle);
        let axis = |k: usize| match model.position().get(k).filter(|_| placer.has_position) {
            Some(&i) => (model.states()[i].as_str(), units::of_position(model, i)),
            None => (["x", "y", "z"][k], units::LENGTH),
        };
        let shade = |speed: &f64| (speed / top_speed * (SHADES - 1) as f64).round() as usize;
        let mut scene = Self {
            axes: (0..problem.dimensions())
                .map(axis)
                .map(|(name, unit)| format!("{name} ({unit})"))
                .collect(),
            over_time: problem.dimensions() == 1,
            view: Vec::new(),
            shapes: Vec::new(),
            map: obstacles
                .clone()
                .find_map(|obstacle| (obstacle as &dyn Any).downcast_ref())
                .map(Raster::new),
            tree: if placer.has_position { &report.branches } else { &[] },
            shades: speeds.iter().map(shade).collect(),
            path,
            top_speed,
            unit: axis(0).1,
            driven: driven.iter().map(|sample| placer.point(&sample.state)).collect(),
            marks: Mark::all(&placer, plan),
            robot: Robot::new(&placer, plan),
        };
        if let (None, [.., goal, _]) = (plan, &scene.marks[..]) {
            scene.robot.ghosts.push(placer.pose(&goal.state));
        }
        scene.view = scene.frame(&placer);
        scene.marks.iter_mut().for_each(|mark| mark.outline(&placer, &scene.view));
        scene.shapes = obstacles.filter_map(|obstacle| Shape::of(obstacle, &scene.view)).collect();
        if scene.over_time {
            scene.spread_over_time(step, driven);
        }
        scene
    }

    /// The sampled positions, widened to hold the robot all along its way, and its marks.
    fn frame(&self, placer: &Placer<'_>) -> Vec<[f64; 2]> {
        let problem = placer.problem;
        let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; problem.dimensions()];
        let marks = self.marks.iter().map(|mark| mark.at);
        marks
            .chain(self.path.iter().copied())
            .chain(self.robot.extremes())
            .for_each(|point| widen(&mut ranges, point));
        if placer.has_position {
            let sampled = problem.model().position().iter().map(|&state| problem.ranges()[state]);
            for end in [0, 1] {
                widen(&mut ranges, shape::padded(sampled.clone().map(|range| range[end])));
            }
        } else {
            surround(&mut ranges, problem);
        }
        let rim = self.map.as_ref().map_or(0.0, |map| 6.0 * map.resolution);
        let widest = widest(&ranges);
        let opened = ranges.into_iter().map(|[low, high]| {
            let margin = if widest > 0.0 { 0.02 * widest } else { 1.0 + 1e-6 * low.abs() };
            let margin = if high > low { rim } else { rim + margin };
            [low - margin, high + margin]
        });
        opened.collect()
    }

    /// Moves the only axis to second place, behind time. Intervals become bands.
    fn spread_over_time(&mut self, step: f64, driven: &[Sample]) {
        let duration = step * f64::from(STEPS);
        let end = if duration > 0.0 { duration } else { 1.0 };
        self.axes.insert(0, "time (s)".to_owned());
        self.view.insert(0, [0.0, end]);
        let zones = self.marks.iter_mut().filter_map(|mark| mark.zone.as_mut());
        for shape in self.shapes.iter_mut().chain(zones) {
            *shape =
                Shape::between([0.0, shape.points[0][0], 0.0], [end, shape.points[2][0], 0.0], 2);
        }
        let at = |time: f64, point: &mut Point| *point = [time, point[0], 0.0];
        (0..).zip(&mut self.path).for_each(|(k, point)| at(step * f64::from(k), point));
        self.driven.iter_mut().zip(driven).for_each(|(point, sample)| at(sample.time, point));
        self.marks.iter_mut().for_each(|mark| at(mark.time, &mut mark.at));
        let interval = duration / (self.robot.poses.len() - 1).max(1) as f64;
        (0..)
            .zip(&mut self.robot.poses)
            .for_each(|(k, pose)| at(interval * f64::from(k), &mut pose.at));
        (self.tree, self.robot.margin) = (&[], 0.0);
        self.robot.bodies.clear();
        self.robot.ghosts.clear();
    }
}

fn widen(ranges: &mut [[f64; 2]], point: Point) {
    for ([low, high], value) in ranges.iter_mut().zip(point).filter(|pair| pair.1.is_finite()) {
        (*low, *high) = (low.min(value), high.max(value));
    }
}

fn widest(ranges: &[[f64; 2]]) -> f64 {
    ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max)
}

/// Widens the room that an arm sweeps to take in the obstacles, as far again as its own size.
fn surround(ranges: &mut [[f64; 2]], problem: &Problem) {
    let (swept, size) = (ranges.to_vec(), widest(ranges));
    for corner in problem.obstacles().iter().flat_map(|obstacle| obstacle.extent()) {
        let near = swept
            .iter()
            .zip(corner)
            .map(|([low, high], value)| value.clamp(low - size, high + size));
        widen(ranges, shape::padded(near));
    }
    ranges
        .iter_mut()
        .for_each(|[low, high]| (*low, *high) = (*low - 0.04 * size, *high + 0.04 * size));
}

/// The distance between two points of the path, the short way round where they are angles.
fn travel(placer: &Placer<'_>, ends: &[Point]) -> f64 {
    let (model, mut to) = (placer.problem.model(), ends[1]);
    for (axis, state) in model.position().iter().enumerate().filter(|_| placer.has_position) {
        let gap = to[axis] - ends[0][axis];
        if model.angles().contains(state) {
            to[axis] = ends[0][axis] + gap.sin().atan2(gap.cos());
        }
    }
    distance(ends[0], to)
}
