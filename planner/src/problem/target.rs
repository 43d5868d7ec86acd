//! Where a plan has to end, and where it has to pass.

use crate::math::angle::wrap;
use crate::system::System;

/// Where a plan has to end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// In this state, exactly.
    State(Vec<f64>),
    /// With the position in a ball, and the other states free.
    Region {
        /// The ball's centre.
        center: Vec<f64>,
        /// The ball's radius.
        radius: f64,
    },
    /// In any state of a set.
    Set(Target),
}

/// A set of states: a goal, or a waypoint.
///
/// ```
/// use kinoforge_planner::Target;
///
/// // Within half a metre of (9, 5), heading anywhere, at rest.
/// let parked = Target::region([9.0, 5.0], 0.5).with_state([None, None, None, Some(0.0)]);
/// assert_eq!(parked.state[3], Some(0.0));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Target {
    /// Each state's value, or `None` where it is free. If empty, all are free.
    pub state: Vec<Option<f64>>,
    /// How far each state may be from its value. If empty, not at all.
    pub tolerance: Vec<f64>,
    /// The centre and the radius of a ball that the position is in.
    pub region: Option<(Vec<f64>, f64)>,
}

impl Target {
    /// The states with these values. `None` leaves a state free.
    pub fn state(values: impl IntoIterator<Item = impl Into<Option<f64>>>) -> Self {
        Self::default().with_state(values)
    }

    /// The states at this position.
    pub fn position(position: impl AsRef<[f64]>) -> Self {
        Self::region(position, 0.0)
    }

    /// The states whose position is in a ball.
    pub fn region(center: impl AsRef<[f64]>, radius: f64) -> Self {
        Self { region: Some((center.as_ref().to_vec(), radius)), ..Self::default() }
    }

    /// Those of its states that have these values too.
    pub fn with_state(self, values: impl IntoIterator<Item = impl Into<Option<f64>>>) -> Self {
        Self { state: values.into_iter().map(Into::into).collect(), ..self }
    }

    /// The state in it that is about the nearest to `state`, with angles and quaternions on the
    /// same turn, and this share of the way from its rim to its middle. It must have been checked.
    pub(crate) fn nearest(&self, system: &System, state: &[f64], depth: f64) -> Vec<f64> {
        let towards = |i: usize, value: f64| {
            if system.angles.contains(&i) {
                crate::math::angle::align(value, state[i])
            } else {
                value
            }
        };
        let (mut wanted, mut nearest) = (self.state.clone(), state.to_vec());
        for four in &system.quaternions {
            if four.iter().map(|&i| state[i] * wanted[i].unwrap_or(0.0)).sum::<f64>() < 0.0 {
                four.iter().for_each(|&i| wanted[i] = wanted[i].map(|value| -value));
            }
        }
        if let Some((center, radius)) = &self.region {
            let share = (1.0 - depth) * radius / self.distance_to_center(system, state);
            for (&i, &center) in system.position.iter().zip(center).filter(|_| share < 1.0) {
                nearest[i] = towards(i, center) + share * (state[i] - towards(i, center));
            }
        }
        for (i, value) in
            wanted.iter().enumerate().filter_map(|(i, value)| Some((i, towards(i, (*value)?))))
        {
            let room = (1.0 - depth) * self.tolerance[i];
            nearest[i] = nearest[i].clamp(value - room, value + room);
        }
        nearest
    }

    fn distance_to_center(&self, system: &System, state: &[f64]) -> f64 {
        let center = self.region.iter().flat_map(|region| &region.0);
        let gap = |(&i, center): (&usize, &f64)| {
            if system.angles.contains(&i) { wrap(state[i] - center) } else { state[i] - center }
        };
        system.position.iter().zip(center).map(gap).fold(0.0, f64::hypot)
    }
}

impl From<Goal> for Target {
    fn from(goal: Goal) -> Self {
        match goal {
            Goal::State(state) => Self::state(state),
            Goal::Region { center, radius } => Self::region(center, radius),
            Goal::Set(target) => target,
        }
    }
}

impl From<Target> for Goal {
    /// The simplest form of goal that says the same.
    fn from(target: Target) -> Self {
        let is_exact = target.tolerance.iter().all(|&tolerance| tolerance == 0.0);
        match (target.state.iter().copied().collect(), target.region.clone()) {
            (Some(state), None) if is_exact => Self::State(state),
            (_, Some((center, radius))) if target.state.iter().all(Option::is_none) => {
                Self::Region { center, radius }
            }
            _ => Self::Set(target),
        }
    }
}
