//! Describing a problem, and checking the description.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::{Goal, Problem, scales};
use crate::angle::turn_into;
use crate::error::unknown_name;
use crate::world::obstacle::{length, padded};
use crate::world::{Obstacle, Scene};
use crate::{Error, Model, Subject};

/// The greatest size of a coordinate, far below where squares of lengths overflow.
const MAX_VALUE: f64 = 1e30;

/// A [`Problem`] being described. Nothing is checked until [`build`](Self::build).
#[derive(Clone)]
#[must_use]
pub struct ProblemBuilder {
    model: Model,
    start: Option<Vec<f64>>,
    goal: Option<Goal>,
    robot_radius: f64,
    obstacles: Vec<Arc<dyn Obstacle>>,
    bounds: Vec<(String, [f64; 2])>,
    ranges: Vec<(String, [f64; 2])>,
}

impl ProblemBuilder {
    pub(super) fn new(model: Model) -> Self {
        let (obstacles, bounds, ranges) = Default::default();
        Self { model, start: None, goal: None, robot_radius: 0.0, obstacles, bounds, ranges }
    }

    /// Sets the start state.
    pub fn start(self, state: impl AsRef<[f64]>) -> Self {
        Self { start: Some(state.as_ref().to_vec()), ..self }
    }

    /// Sets the goal to a state, to be reached exactly.
    pub fn goal(self, state: impl AsRef<[f64]>) -> Self {
        Self { goal: Some(Goal::State(state.as_ref().to_vec())), ..self }
    }

    /// Sets the goal to a ball of positions, with the other states free.
    pub fn goal_region(self, center: impl AsRef<[f64]>, radius: f64) -> Self {
        Self { goal: Some(Goal::Region { center: center.as_ref().to_vec(), radius }), ..self }
    }

    /// Makes the robot a disc or ball. It is a point by default.
    pub fn robot_radius(self, robot_radius: f64) -> Self {
        Self { robot_radius, ..self }
    }

    /// Adds an obstacle.
    pub fn obstacle(mut self, obstacle: impl Obstacle) -> Self {
        self.obstacles.push(Arc::new(obstacle));
        self
    }

    /// Holds a state or an input between `low` and `high` at every instant, in place of the
    /// model's default. Either may be infinite.
    pub fn bound(mut self, name: &str, low: f64, high: f64) -> Self {
        self.bounds.push((name.to_owned(), [low, high]));
        self
    }

    /// Says where to sample a state, in place of its bounds. It is no constraint.
    pub fn sampling(mut self, name: &str, low: f64, high: f64) -> Self {
        self.ranges.push((name.to_owned(), [low, high]));
        self
    }

    /// Checks the description.
    ///
    /// # Errors
    /// Something is missing, of the wrong length, not a number or unknown to the model; a range
    /// is empty; a position has no range; the start or goal is out of bounds or in an obstacle.
    pub fn build(self) -> Result<Problem, Error> {
        let model = &self.model;
        let bounds = self.resolve_bounds()?;
        let is_turning = |&i: &usize| bounds[i][1] - bounds[i][0] >= TAU - 1e-9;
        let turning: Vec<usize> = model.angles().iter().copied().filter(is_turning).collect();
        let ranges = self.resolve_ranges(&bounds, &turning)?;
        if !(0.0..=MAX_VALUE).contains(&self.robot_radius) {
            let message = format!(
                "the robot's radius is {}; it must be finite and not negative",
                self.robot_radius
            );
            return Err(Error::new(Subject::RobotRadius, message));
        }
        for (index, obstacle) in self.obstacles.iter().enumerate() {
            check_obstacle(&**obstacle, index, model)?;
        }
        let binds = |(i, [low, high]): &(usize, [f64; 2])| {
            (low.is_finite() || high.is_finite()) && !turning.contains(i)
        };
        let mut limits: Vec<_> = bounds.iter().copied().enumerate().filter(binds).collect();
        limits.sort_by_key(|limit| !model.position().contains(&limit.0));
        let periodic = std::array::from_fn(|axis| {
            model.position().get(axis).is_some_and(|i| turning.contains(i))
        });
        let mut problem = Problem {
            start: self
                .start
                .ok_or_else(|| Error::new(Subject::Start, "the problem has no start"))?,
            goal: self.goal.ok_or_else(|| Error::new(Subject::Goal, "the problem has no goal"))?,
            scene: Arc::new(Scene::new(self.obstacles, self.robot_radius, periodic)),
            model: self.model,
            scales: Vec::new(),
            bounds,
            ranges,
            turning,
            limits,
        };
        problem.check_ends()?;
        problem.check_ranges(problem.model.position().iter().copied())?;
        problem.scales = scales::estimate(&problem);
        Ok(problem)
    }

    fn resolve_bounds(&self) -> Result<Vec<[f64; 2]>, Error> {
        let model = &self.model;
        let names: Vec<&str> =
            model.states().iter().chain(model.inputs()).map(String::as_str).collect();
        let defaults = &model.instance().bounds;
        let mut bounds = defaults.clone();
        for (name, interval) in &self.bounds {
            let fault = |message| Error::new(Subject::Bound(name.clone()), message);
            let i = locate("state or input", name, &names).map_err(fault)?;
            // A vehicle's own limits are part of what it is, and can only be tightened.
            let outer = if model.instance().dynamics.is_limited_by_default_bounds() {
                defaults[i]
            } else {
                [f64::NEG_INFINITY, f64::INFINITY]
            };
            bounds[i] = narrow("bounds", name, *interval, outer).map_err(fault)?;
        }
        Ok(bounds)
    }

    fn resolve_ranges(
        &self,
        bounds: &[[f64; 2]],
        turning: &[usize],
    ) -> Result<Vec<[f64; 2]>, Error> {
        let names: Vec<&str> = self.model.states().iter().map(String::as_str).collect();
        let mut ranges = bounds[..names.len()].to_vec();
        for &i in turning {
            let low = if ranges[i][0].is_finite() { ranges[i][0] } else { -PI };
            ranges[i] = [low, low + TAU];
        }
        for (name, interval) in &self.ranges {
            let fault = |message| Error::new(Subject::Sampling(name.clone()), message);
            let i = locate("state", name, &names).map_err(fault)?;
            ranges[i] = narrow("sampling limits", name, *interval, bounds[i]).map_err(fault)?;
        }
        Ok(ranges)
    }
}

fn locate(kind: &str, name: &str, names: &[&str]) -> Result<usize, String> {
    names.iter().position(|known| *known == name).ok_or_else(|| unknown_name(kind, name, names))
}

/// The part of `[low, high]` within `outer`. Ends too large to compute with count as infinite.
fn narrow(
    role: &str,
    name: &str,
    [low, high]: [f64; 2],
    outer: [f64; 2],
) -> Result<[f64; 2], String> {
    let subject = format!("the {role} of `{name}` are [{low}, {high}]");
    if low.is_nan() || high.is_nan() {
        Err(format!("{subject}; NaN is not a number"))
    } else if low > high {
        Err(format!("{subject}; low must not be above high"))
    } else if low > MAX_VALUE || high < -MAX_VALUE {
        Err(format!("{subject}, which hold no value below {MAX_VALUE:e} in size"))
    } else if low > outer[1] || high < outer[0] {
        Err(format!("{subject}, wholly outside its bounds [{}, {}]", outer[0], outer[1]))
    } else {
        let ends = [low.max(outer[0]), high.min(outer[1])];
        Ok(ends.map(|end| if end.abs() > MAX_VALUE { end * f64::INFINITY } else { end }))
    }
}

/// Checks the obstacle that is to have this index in a problem for `model`.
pub(crate) fn check_obstacle(
    obstacle: &dyn Obstacle,
    index: usize,
    model: &Model,
) -> Result<(), Error> {
    let fault =
        |cause| Error::new(Subject::Obstacle(index), format!("obstacle {}: {cause}", index + 1));
    obstacle.check(model.position().len()).map_err(fault)?;
    let [low, high] = obstacle.extent();
    if (0..3).all(|axis| low[axis] <= high[axis]) {
        return Ok(());
    }
    Err(fault(format!("its extent, from {low:?} to {high:?}, is no box")))
}

impl Problem {
    /// Checks the start and the goal, and turns their angles into their bounds.
    pub(super) fn check_ends(&mut self) -> Result<(), Error> {
        self.start = self.checked_state(Subject::Start, "start", &self.start)?;
        match &self.goal {
            Goal::State(state) => {
                self.goal = Goal::State(self.checked_state(Subject::Goal, "goal", state)?)
            }
            Goal::Region { center, radius } => self.check_region(center, *radius)?,
        }
        Ok(())
    }

    fn checked_state(
        &self,
        subject: Subject,
        role: &str,
        given: &[f64],
    ) -> Result<Vec<f64>, Error> {
        self.model.check_state(subject.clone(), role, given)?;
        let fault = |message| Err(Error::new(subject.clone(), message));
        let mut state = given.to_vec();
        for (i, value) in state.iter_mut().enumerate() {
            let ([low, high], name) = (self.bounds[i], self.channel_name(i));
            if value.abs() > MAX_VALUE {
                return fault(format!(
                    "the {role} has {name} = {value:e}; the limit is {MAX_VALUE:e} in size"
                ));
            }
            if self.model.angles().contains(&i) {
                *value = turn_into(*value, [low, high]);
            }
            if !(low..=high).contains(value) {
                return fault(format!(
                    "the {role} is out of bounds: {name} = {} is outside [{low}, {high}]",
                    given[i]
                ));
            }
        }
        let point = self.point(&state);
        let Some(index) = self.scene.covering(point, 0.0) else { return Ok(state) };
        let (position, number, radius) =
            (&point[..self.model.position().len()], index + 1, self.robot_radius());
        let distance = self.obstacles()[index].distance(point);
        fault(if distance > 0.0 && distance <= radius {
            format!(
                "the {role}, at {position:?}, is in collision: obstacle {number} is {distance:.4} away, and the robot's radius is {radius}"
            )
        } else {
            format!("the {role}, at {position:?}, is in obstacle {number}")
        })
    }

    fn check_region(&self, center: &[f64], radius: f64) -> Result<(), Error> {
        self.model.check_position(Subject::Goal, "goal.center", center)?;
        let fault = |message| Err(Error::new(Subject::Goal, message));
        if !(0.0..=MAX_VALUE).contains(&radius) {
            return fault(format!(
                "the goal's radius is {radius}; it must be finite and not negative"
            ));
        }
        let region = format!("the goal, within {radius} of {center:?},");
        let mut outside = [0.0; 3];
        for ((gap, value), &i) in outside.iter_mut().zip(center).zip(self.model.position()) {
            if !self.turning.contains(&i) {
                *gap = value - value.clamp(self.bounds[i][0], self.bounds[i][1]);
            }
        }
        if length(outside) > radius {
            return fault(format!("{region} is wholly out of bounds"));
        }
        match self.scene.covering(padded(center, 0.0), radius) {
            Some(index) => fault(format!("{region} is wholly in obstacle {}", index + 1)),
            None => Ok(()),
        }
    }
}
