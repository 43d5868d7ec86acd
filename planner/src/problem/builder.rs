//! Describing a problem, and checking the description.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::{Goal, Problem, Target};
use crate::system::{Body, System};
use crate::world::{Obstacle, Scene};
use crate::{Error, Model, Subject};
use kinoforge_expression::unknown;

/// The greatest size of a coordinate, far below where squares of lengths overflow.
pub(super) const MAX_VALUE: f64 = 1e30;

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
    extras: Extras,
}

/// What most problems leave out.
#[derive(Clone, Default)]
struct Extras {
    margin: f64,
    recover: bool,
    bodies: Vec<Body>,
    footprint: Option<Vec<[f64; 2]>>,
    constraints: Vec<String>,
    running: Option<String>,
    weights: Option<Vec<f64>>,
    tolerances: Vec<(String, f64)>,
    waypoints: Vec<Target>,
}

impl ProblemBuilder {
    pub(super) fn new(model: Model) -> Self {
        let (obstacles, bounds, ranges, extras) = Default::default();
        Self {
            model,
            start: None,
            goal: None,
            robot_radius: 0.0,
            obstacles,
            bounds,
            ranges,
            extras,
        }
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

    /// Sets the goal to a set of states.
    pub fn goal_set(self, target: Target) -> Self {
        Self { goal: Some(Goal::Set(target)), ..self }
    }

    /// Lets the state `name` end within `tolerance` of the goal's.
    pub fn goal_tolerance(mut self, name: &str, tolerance: f64) -> Self {
        self.extras.tolerances.push((name.to_owned(), tolerance));
        self
    }

    /// Adds a set of states to pass through, after those added before.
    pub fn waypoint(mut self, target: Target) -> Self {
        self.extras.waypoints.push(target);
        self
    }

    /// Adds a body. The bodies added here take the place of the model's.
    pub fn body(mut self, body: Body) -> Self {
        self.extras.bodies.push(body);
        self
    }

    /// Makes the robot a polygon at its position, turned by the model's one angle if it has one.
    pub fn footprint(mut self, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        self.extras.footprint = Some(points.into_iter().collect());
        self
    }

    /// Asks for this much clearance between the robot and the obstacles.
    pub fn margin(mut self, margin: f64) -> Self {
        self.extras.margin = margin;
        self
    }

    /// Adds comparisons that hold at every instant, such as `"hypot(vx, vy) <= 2"`.
    pub fn constraint(mut self, comparisons: &str) -> Self {
        self.extras.constraints.push(comparisons.to_owned());
        self
    }

    /// Sets the term `running` of the cost ∫(1 + uᵀRu + running) dt, in place of the model's.
    pub fn running_cost(mut self, expression: &str) -> Self {
        self.extras.running = Some(expression.to_owned());
        self
    }

    /// Sets R in place of the model's: one weight for all inputs, one for each, or the whole
    /// matrix row by row. `[0.0]` asks for the least time.
    pub fn weights(mut self, weights: impl AsRef<[f64]>) -> Self {
        self.extras.weights = Some(weights.as_ref().to_vec());
        self
    }

    /// Accepts a start that is inside the margin, or outside a bound or a constraint on states.
    /// The plan gets back as soon as it can, keeps the inputs' limits and touches nothing.
    pub fn recover(mut self, recover: bool) -> Self {
        self.extras.recover = recover;
        self
    }

    /// Widens every body by this much. A robot with no bodies is then a disc or ball.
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
        let (robot_radius, margin) = (self.robot_radius, self.extras.margin);
        let lengths = [
            (Subject::RobotRadius, "robot's radius", robot_radius),
            (Subject::Margin, "margin", margin),
        ];
        for (subject, name, value) in lengths {
            if !(0.0..=MAX_VALUE).contains(&value) {
                let message = format!("the {name} is {value}; it must be finite and not negative");
                return Err(Error::new(subject, message));
            }
        }
        let system = self.resolve_system()?;
        for (index, obstacle) in self.obstacles.iter().enumerate() {
            check_obstacle(&**obstacle, index, system.dimensions)?;
        }
        let binds = |(i, [low, high]): &(usize, [f64; 2])| {
            (low.is_finite() || high.is_finite()) && !turning.contains(i)
        };
        let mut limits: Vec<_> = bounds.iter().copied().enumerate().filter(binds).collect();
        limits.sort_by_key(|limit| !model.position().contains(&limit.0));
        let periodic = std::array::from_fn(|axis| {
            system.is_ball && model.position().get(axis).is_some_and(|i| turning.contains(i))
        });
        let start = self
            .start
            .clone()
            .ok_or_else(|| Error::new(Subject::Start, "the problem has no start"))?;
        let clearance = system.solids[0].radius + robot_radius + margin;
        let mut problem = Problem {
            start,
            goal: self.resolve_goal()?,
            stops: Vec::new(),
            scene: Arc::new(Scene::new(self.obstacles, clearance, periodic)),
            model: self.model,
            system,
            robot_radius,
            margin,
            recover: self.extras.recover,
            scales: Default::default(),
            size: Default::default(),
            bounds,
            ranges,
            turning,
            limits,
        };
        problem.check_ends(&self.extras.waypoints)?;
        problem.check_ranges(problem.model.position().iter().copied())?;
        problem.check_cost()?;
        Ok(problem)
    }

    /// Whether the position is a point of the world, as the angles of an arm's joints are not.
    #[doc(hidden)]
    pub fn moves_with_position(&self) -> bool {
        self.resolve_system().is_ok_and(|system| super::outline::moves_with_position(&system))
    }

    fn resolve_goal(&self) -> Result<Goal, Error> {
        let goal = self
            .goal
            .clone()
            .ok_or_else(|| Error::new(Subject::Goal, "the problem has no goal"))?;
        if self.extras.tolerances.is_empty() {
            return Ok(goal);
        }
        let names: Vec<&str> = self.model.states().iter().map(String::as_str).collect();
        let mut target = Target::from(goal);
        target.tolerance.resize(names.len(), 0.0);
        for (name, tolerance) in &self.extras.tolerances {
            let fault = |message| Error::new(Subject::GoalTolerance(name.clone()), message);
            if !(0.0..=MAX_VALUE).contains(tolerance) {
                return Err(fault(format!(
                    "the tolerance of `{name}` is {tolerance}; it must be finite and not negative"
                )));
            }
            target.tolerance[locate("state", name, &names).map_err(fault)?] = *tolerance;
        }
        Ok(Goal::Set(target))
    }

    /// The model's system, with this problem's bodies, constraints and cost.
    fn resolve_system(&self) -> Result<Arc<System>, Error> {
        let (model, extras, m) = (&self.model, &self.extras, self.model.inputs().len());
        let (mut script, own) = (model.layout().script.clone(), &model.instance().weights);
        let weights = match &extras.weights {
            Some(diagonal) if diagonal.len() == 1 || diagonal.len() == m => (0..m * m)
                .map(|k| if k / m == k % m { diagonal[k % m % diagonal.len()] } else { 0.0 })
                .collect(),
            given => given.as_ref().unwrap_or(own).clone(),
        };
        crate::steering::check_weights(&weights, model.inputs())
            .map_err(|cause| Error::new(Subject::Cost, cause))?;
        let inherited = script.constraints.len();
        script.constraints.extend(extras.constraints.iter().cloned());
        script.running = extras.running.clone().or(script.running);
        if let Some(points) = &extras.footprint {
            script.bodies = vec![
                self.resolve_footprint(points)
                    .map_err(|cause| Error::new(Subject::Footprint, cause))?,
            ];
        } else if !extras.bodies.is_empty() {
            script.bodies.clone_from(&extras.bodies);
        }
        if script == model.layout().script && weights == *own {
            return Ok(model.system().clone());
        }
        model.system_with(&script, &weights).map(Arc::new).map_err(|error| match *error.subject() {
            Subject::Constraint(index) => {
                Error::new(Subject::Constraint(index - inherited), error.to_string())
            }
            Subject::Body(_) if extras.footprint.is_some() => Error::new(
                Subject::Footprint,
                error.to_string().replacen("body 1", "the footprint", 1),
            ),
            _ => error,
        })
    }

    fn resolve_footprint(&self, points: &[[f64; 2]]) -> Result<Body, String> {
        let (states, position) = (self.model.states(), self.model.position());
        let body =
            Body::polygon(points.iter().copied()).center(position.iter().map(|&i| &states[i]));
        match self.model.angles() {
            _ if !self.extras.bodies.is_empty() => Err("give a `footprint` or `bodies`, not both".to_owned()),
            _ if self.model.arm().is_some() => Err("an arm has no footprint; give `bodies`, each with its `link`".to_owned()),
            _ if position.len() != 2 => {
                Err(format!("a footprint needs a position of 2 states; the model's has {}", position.len()))
            }
            [] => Ok(body),
            [angle] => Ok(body.angle(&states[*angle])),
            _ => Err("the model has several angles, so a footprint does not say how it turns; give `bodies`".to_owned()),
        }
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
    names.iter().position(|known| *known == name).ok_or_else(|| unknown(kind, name, names))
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

/// Checks the obstacle that is to have this index in a world of this many dimensions.
pub(crate) fn check_obstacle(
    obstacle: &dyn Obstacle,
    index: usize,
    dimensions: usize,
) -> Result<(), Error> {
    let fault =
        |cause| Error::new(Subject::Obstacle(index), format!("obstacle {}: {cause}", index + 1));
    obstacle.check(dimensions).map_err(fault)?;
    let [low, high] = obstacle.extent();
    if (0..3).all(|axis| low[axis] <= high[axis]) {
        return Ok(());
    }
    Err(fault(format!("its extent, from {low:?} to {high:?}, is no box")))
}
