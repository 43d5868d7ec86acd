//! A planning problem: a model, a start, a goal, bounds and obstacles.

mod arm;
mod builder;
mod cost;
mod ends;
mod outline;
mod pace;
mod primitives;
mod scales;
mod states;
mod suitability;
mod target;

use std::f64::consts::TAU;
use std::fmt;
use std::sync::{Arc, OnceLock};

pub use builder::ProblemBuilder;
pub(crate) use builder::check_obstacle;
pub use outline::Outline;
pub(crate) use pace::Pace;
pub use target::{Goal, Target};

use crate::math::angle::wrap;
use crate::math::point::Point;
use crate::math::point::{length, minus, padded};
use crate::motion::Curve;
use crate::steering::{Setting, Steering};
use crate::system::System;
use crate::world::{Obstacle, Scene};
use crate::{Error, Model, Subject};

/// What to plan. It is checked when it is built, and cheap to clone.
///
/// The [crate's example](crate) builds one.
#[derive(Clone)]
pub struct Problem {
    model: Model,
    start: Vec<f64>,
    goal: Goal,
    /// The waypoints and then the goal, each with a value and a tolerance for every state.
    stops: Vec<Target>,
    system: Arc<System>,
    robot_radius: f64,
    margin: f64,
    recover: bool,
    scene: Arc<Scene>,
    bounds: Vec<[f64; 2]>,
    ranges: Vec<[f64; 2]>,
    scales: OnceLock<Vec<f64>>,
    size: OnceLock<f64>,
    /// The angles that are free to go round.
    turning: Vec<usize>,
    /// The channels that have a bound to keep, positions first, with those bounds.
    limits: Vec<(usize, [f64; 2])>,
}

impl Problem {
    /// Starts to describe a problem for `model`.
    pub fn builder(model: Model) -> ProblemBuilder {
        ProblemBuilder::new(model)
    }

    /// The robot's model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The start state.
    pub fn start(&self) -> &[f64] {
        &self.start
    }

    /// The goal.
    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    /// The sets of states that a plan passes through, in order.
    pub fn waypoints(&self) -> &[Target] {
        &self.stops[..self.stops.len() - 1]
    }

    /// By how much every body is widened.
    pub fn robot_radius(&self) -> f64 {
        self.robot_radius
    }

    /// The clearance that is wanted beyond that.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// The obstacles, in the order given.
    pub fn obstacles(&self) -> &[Arc<dyn Obstacle>] {
        &self.scene.obstacles
    }

    /// `[low, high]` for each state and then each input; infinite where there is no bound.
    pub fn bounds(&self) -> &[[f64; 2]] {
        &self.bounds
    }

    /// `[low, high]` within which each state is sampled; infinite where none was given.
    pub fn ranges(&self) -> &[[f64; 2]] {
        &self.ranges
    }

    /// For each state, the positive width of the range that it moves in.
    #[doc(hidden)]
    pub fn scales(&self) -> &[f64] {
        self.scales.get_or_init(|| scales::estimate(self))
    }

    /// The same world with another start and goal.
    ///
    /// # Errors
    /// Either has the wrong length, is not finite, is out of bounds or is in an obstacle.
    pub fn with_ends(&self, start: impl AsRef<[f64]>, goal: Goal) -> Result<Self, Error> {
        let mut problem = Self {
            start: start.as_ref().to_vec(),
            goal,
            scales: OnceLock::new(),
            size: OnceLock::new(),
            ..self.clone()
        };
        problem.check_ends(self.waypoints())?;
        Ok(problem)
    }

    /// The same problem from a state on a plan, which has passed this many waypoints.
    pub(crate) fn starting_at(&self, start: Vec<f64>, passed: usize) -> Self {
        Self { start, stops: self.stops[passed..].to_vec(), ..self.clone() }
    }

    /// The same problem among the obstacles of `other`.
    pub(crate) fn in_world_of(self, other: &Self) -> Self {
        Self { scene: other.scene.clone(), ..self }
    }

    /// The same problem among other obstacles, which may cover its start or goal.
    pub(crate) fn among(&self, obstacles: Vec<Arc<dyn Obstacle>>) -> Self {
        Self { scene: Arc::new(self.scene.with_obstacles(obstacles)), ..self.clone() }
    }

    pub(crate) fn system(&self) -> &Arc<System> {
        &self.system
    }

    /// The waypoints and then the goal.
    pub(crate) fn stops(&self) -> &[Target] {
        &self.stops
    }

    pub(crate) fn may_recover(&self) -> bool {
        self.recover
    }

    pub(crate) fn scene(&self) -> &Scene {
        &self.scene
    }

    pub(crate) fn limits(&self) -> &[(usize, [f64; 2])] {
        &self.limits
    }

    pub(crate) fn turning(&self) -> &[usize] {
        &self.turning
    }

    /// The model's engine, fitted to this problem.
    #[doc(hidden)]
    pub fn steering(&self, primitives: bool) -> Arc<dyn Steering> {
        let mut bounds = self.bounds.clone();
        self.turning.iter().for_each(|&i| bounds[i] = [f64::NEG_INFINITY, f64::INFINITY]);
        let setting = Setting { bounds: &bounds, scales: self.scales(), primitives };
        self.model.steering().tailor(&setting).unwrap_or_else(|| self.model.steering().clone())
    }

    /// Where `state` places the robot.
    #[inline]
    pub(crate) fn point(&self, state: &[f64]) -> Point {
        let position = self.model.position();
        std::array::from_fn(|axis| position.get(axis).map_or(0.0, |&i| state[i]))
    }

    /// The positions at the ends of this many even steps along a motion.
    pub(crate) fn outline(&self, curve: &Curve, steps: usize) -> Vec<Point> {
        let mut state = self.start.clone();
        let point = |k: usize| {
            curve.evaluate(curve.duration() * k as f64 / steps as f64, &mut state, &mut []);
            self.point(&state)
        };
        (0..=steps).map(point).collect()
    }

    /// Moves `state` to `point`.
    pub(crate) fn place(&self, state: &mut [f64], point: Point) {
        self.model.position().iter().zip(point).for_each(|(&i, value)| state[i] = value);
    }

    /// The shortest step from one position to another.
    #[inline]
    pub(crate) fn offset(&self, from: Point, to: Point) -> Point {
        let mut offset = minus(to, from);
        for (value, i) in offset.iter_mut().zip(self.model.position()) {
            if self.turning.contains(i) {
                *value = wrap(*value);
            }
        }
        offset
    }

    /// The goal's centre and radius, as positions go.
    pub(crate) fn goal_ball(&self) -> (Point, f64) {
        match &self.goal {
            Goal::State(state) => (self.point(state), 0.0),
            Goal::Region { center, radius } => (padded(center, 0.0), *radius),
            Goal::Set(target) => (self.point(&target.nearest(&self.system, &self.start, 1.0)), 0.0),
        }
    }

    /// The distance from a position to the goal's.
    pub(crate) fn distance_to_goal(&self, point: Point) -> f64 {
        let (center, radius) = self.goal_ball();
        (length(self.offset(point, center)) - radius).max(0.0)
    }

    /// Whether a plan may end in `state`.
    pub(crate) fn is_goal(&self, state: &[f64]) -> bool {
        match &self.goal {
            Goal::Region { .. } => self.distance_to_goal(self.point(state)) == 0.0,
            Goal::Set(target) => target.nearest(&self.system, state, 0.0) == state,
            Goal::State(goal) => state.iter().zip(goal).enumerate().all(|(i, (a, b))| {
                let turns = (a - b) / TAU;
                a == b || (self.turning.contains(&i) && (turns - turns.round()).abs() < 1e-14)
            }),
        }
    }

    /// The length of the diagonal of the sampled positions.
    pub(crate) fn size(&self) -> f64 {
        *self.size.get_or_init(|| {
            let widths: Vec<f64> = self.arena().iter().map(|[low, high]| high - low).collect();
            Some(length(self.point(&widths))).filter(|size| size.is_normal()).unwrap_or(1.0)
        })
    }

    /// The plan that stays at the start.
    pub(crate) fn standstill(&self) -> Curve {
        let bounds = &self.bounds[self.start.len()..];
        let input: Vec<f64> = bounds.iter().map(|&[low, high]| 0.0_f64.clamp(low, high)).collect();
        let mut curve = Curve::new(self.start.len(), input.len());
        curve.push_instant(&self.start, &input);
        curve
    }

    /// The name of a state, or of an input after the states.
    pub(crate) fn channel_name(&self, channel: usize) -> &str {
        let states = self.model.states();
        states.get(channel).unwrap_or_else(|| &self.model.inputs()[channel - states.len()])
    }

    /// Checks that each of `states` has a range to be sampled in.
    pub(crate) fn check_ranges(
        &self,
        states: impl IntoIterator<Item = usize>,
    ) -> Result<(), Error> {
        let Some(i) = states.into_iter().find(|&i| !self.has_range(i)) else { return Ok(()) };
        let name = self.channel_name(i);
        let message = format!(
            "state `{name}` must be sampled and has no range; give it finite `bounds` or a `sampling` range"
        );
        Err(Error::new(Subject::Sampling(name.to_owned()), message))
    }

    pub(crate) fn has_range(&self, state: usize) -> bool {
        (self.ranges[state][1] - self.ranges[state][0]).is_finite()
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Problem")
            .field("model", &self.model)
            .field("start", &self.start)
            .field("goal", &self.goal)
            .field("obstacles", &self.obstacles().len())
            .finish_non_exhaustive()
    }
}
