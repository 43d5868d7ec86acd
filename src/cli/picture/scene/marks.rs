//! The start, the waypoints and the goal.

use std::f64::consts::TAU;

use serde::Serialize;

use super::robot::Placer;
use super::shape::{Shape, padded};
use crate::{Point, Target, Trajectory};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Start,
    Waypoint,
    Goal,
}

#[derive(Serialize)]
pub struct Mark {
    pub role: Role,
    pub label: String,
    pub at: Point,
    /// The positions that count, if there are more than one.
    pub zone: Option<Shape>,
    #[serde(skip)]
    pub time: f64,
    #[serde(skip)]
    target: Option<Target>,
    /// A state of the target, and the plan's own where the target leaves it free.
    #[serde(skip)]
    pub state: Vec<f64>,
}

impl Mark {
    /// In the order in which they are drawn, so that nothing covers the start.
    pub fn all(placer: &Placer<'_>, plan: Option<&Trajectory>) -> Vec<Self> {
        let problem = placer.problem;
        let mark = |role, label: String, target: Option<Target>, time: Option<f64>| {
            let passed = plan.zip(time).map(|(plan, time)| plan.sample(time).state);
            let passed = passed.unwrap_or_else(|| problem.start().to_vec());
            let state =
                target.as_ref().map_or(passed.clone(), |target| middle(placer, target, &passed));
            let (at, time) = (placer.point(&state), time.unwrap_or_default());
            Self { role, label, at, zone: None, time, target, state }
        };
        let times = plan.map_or(&[][..], Trajectory::waypoint_times);
        let waypoints = problem.waypoints().iter().enumerate().map(|(k, target)| {
            mark(Role::Waypoint, (k + 1).to_string(), Some(target.clone()), times.get(k).copied())
        });
        let (goal, end) = (problem.goal().clone().into(), plan.map(Trajectory::duration));
        let ends = [
            mark(Role::Goal, "goal".to_owned(), Some(goal), end),
            mark(Role::Start, "start".to_owned(), None, None),
        ];
        waypoints.chain(ends).collect()
    }

    /// Works out its zone. Along a state that is free, that spans the `view`.
    pub fn outline(&mut self, placer: &Placer<'_>, view: &[[f64; 2]]) {
        let Some(target) = self.target.as_ref().filter(|_| placer.has_position) else { return };
        let position = placer.problem.model().position().iter().enumerate();
        let ranges = position.map(|(axis, &i)| {
            let room = target.tolerance.get(i).copied().unwrap_or_default();
            match (&target.region, target.state.get(i).copied().flatten()) {
                (Some((_, radius)), _) => [self.at[axis] - radius, self.at[axis] + radius],
                (None, Some(_)) => [self.at[axis] - room, self.at[axis] + room],
                (None, None) => view[axis],
            }
        });
        let [min, max] = [0, 1].map(|end| padded(ranges.clone().map(|range| range[end])));
        self.zone = match &target.region {
            _ if min == max => None,
            Some((_, radius)) if view.len() > 1 => Some(Shape::ball(self.at, *radius)),
            _ => Some(Shape::between(min, max, view.len())),
        };
    }
}

/// The middle of `target`, with the free values and the turns of the angles of `passed`.
fn middle(placer: &Placer<'_>, target: &Target, passed: &[f64]) -> Vec<f64> {
    let (model, mut wanted) = (placer.problem.model(), target.state.clone());
    wanted.resize(passed.len(), None);
    if let Some((center, _)) = &target.region {
        model.position().iter().zip(center).for_each(|(&i, &value)| wanted[i] = Some(value));
    }
    let value = |(i, &own): (usize, &f64)| match wanted[i] {
        Some(value) if model.angles().contains(&i) => value + TAU * ((own - value) / TAU).round(),
        value => value.unwrap_or(own),
    };
    passed.iter().enumerate().map(value).collect()
}
