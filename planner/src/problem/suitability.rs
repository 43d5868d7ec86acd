//! What a search on exact edges can take of a problem.

use super::{Goal, Problem};
use crate::steering::SteeringError;

impl Problem {
    /// What such a search knows nothing of, if the problem has any of it.
    pub(crate) fn beyond_steering(&self) -> Option<&'static str> {
        let goal = &self.stops[self.stops.len() - 1];
        let hindrances = [
            (self.arm().is_some(), "an arm"),
            (!self.system.is_ball, "bodies other than one ball at the position"),
            (!self.system.constraints.is_empty(), "constraints"),
            (!self.system.quaternions.is_empty(), "a quaternion"),
            (!self.waypoints().is_empty(), "waypoints"),
            (
                matches!(self.goal, Goal::Set(_)) && goal.state.contains(&None),
                "a goal that fixes only some states",
            ),
            (self.recover && self.breach("", &self.start).is_some(), "a start to recover from"),
        ];
        hindrances.into_iter().find(|hindrance| hindrance.0).map(|hindrance| hindrance.1)
    }

    /// This problem as such a search takes it: in its arena, and aiming at the middle of a goal
    /// that has tolerances.
    pub(crate) fn for_steering(&self) -> Self {
        let goal = match &self.goal {
            Goal::Set(target) => Goal::State(target.nearest(&self.system, &self.start, 1.0)),
            goal => goal.clone(),
        };
        Self { goal, ranges: self.arena(), ..self.clone() }
    }

    /// Whether the engine finds the model uncontrollable at the start, and in states all round it.
    pub(crate) fn is_nowhere_steerable(&self) -> bool {
        let is_stuck = |trial: u32| {
            let shift = |(i, value): (u32, &f64)| {
                value + f64::from(trial) * (f64::from(trial * (i + 2)).sqrt().fract() - 0.5)
            };
            let state: Vec<f64> = (0..).zip(&self.start).map(shift).collect();
            self.model.steering().trusted_cost(&state) == Err(SteeringError::Uncontrollable)
        };
        (0..16).all(is_stuck)
    }

    /// Whether the cost is the one that the model's engine minimises.
    pub(crate) fn has_models_cost(&self) -> bool {
        self.system.running.is_none() && self.system.weights == self.model.instance().weights
    }
}
