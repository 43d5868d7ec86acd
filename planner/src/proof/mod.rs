//! The only judge of a plan. It takes a curve's coefficients and the problem, and nothing else:
//! no error estimate, tolerance or verdict of the search reaches it.
//!
//! Of the curve that the caller will read, it shows that
//! - it is an exact motion under a disturbance whose integral, with the gaps between its pieces
//!   and its misses at the start and the goal, is within [`Tolerance`] in every state;
//! - it passes the waypoints, in order;
//! - at every instant it keeps the bounds and the constraints, and no body touches an obstacle.
//!
//! Every test is written so that a NaN fails it.

pub(crate) mod arm;
mod clearance;
mod dynamics;
mod limits;
#[cfg(test)]
mod tests;

pub(crate) use clearance::clearance;
pub(crate) use dynamics::Tolerance;
pub(crate) use limits::check as limits;

use crate::motion::{Draft, Piece, Trajectory};
use crate::problem::Problem;

/// Why a curve is no plan, and about when.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fault {
    pub(crate) kind: Kind,
    pub(crate) time: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// It has the wrong shape, or a number that is not finite.
    Malformed,
    /// This state departs from its equation.
    Dynamics(usize),
    Start,
    /// It misses this waypoint or, after them, the goal.
    Stop(usize),
    /// Of this state, or input after the states.
    Bound(usize),
    Constraint(usize),
    Obstacle(usize),
    /// Two of an arm's links touch.
    Itself,
    /// The running cost is negative, or has no value.
    Cost,
}

impl Kind {
    fn at(self, time: f64) -> Fault {
        Fault { kind: self, time }
    }
}

impl Fault {
    /// What is wrong with the curve, as a phrase such as "touches obstacle 2 at t = 1.5".
    pub(crate) fn describe(&self, problem: &Problem) -> String {
        let (model, time) = (problem.model().name(), self.time);
        match self.kind {
            Kind::Malformed => format!("does not obey the dynamics of `{model}`"),
            Kind::Dynamics(i) => {
                format!(
                    "does not obey the dynamics of `{model}` in `{}`, at t = {time:.4}",
                    problem.channel_name(i)
                )
            }
            Kind::Start => "starts elsewhere, and not at the start".to_owned(),
            Kind::Stop(k) if k < problem.waypoints().len() => format!("misses waypoint {}", k + 1),
            Kind::Stop(_) => "ends elsewhere, and not in the goal".to_owned(),
            Kind::Bound(i) => {
                format!("breaks a bound of `{}` at t = {time:.4}", problem.channel_name(i))
            }
            Kind::Constraint(k) => {
                format!("breaks `{}` at t = {time:.4}", problem.system().constraints[k].text)
            }
            Kind::Obstacle(k) => format!("touches an obstacle, number {}, at t = {time:.4}", k + 1),
            Kind::Itself => format!("makes the arm touch itself at t = {time:.4}"),
            Kind::Cost => {
                format!("has a `running` cost that is negative or undefined at t = {time:.4}")
            }
        }
    }
}

/// The plan that `draft` is, if it solves `problem`.
pub(crate) fn prove(problem: &Problem, mut draft: Draft) -> Result<Trajectory, Fault> {
    draft.recovery = problem.may_recover().then(|| draft.recovery.unwrap_or(0.0));
    if !is_well_formed(problem, &draft) {
        return Err(Kind::Malformed.at(0.0));
    }
    limits::check(problem, &draft)?;
    dynamics::check(problem, &draft)?;
    clearance(problem, &draft)?;
    let windows = problem.turning().iter().map(|&i| (i, problem.bounds()[i])).collect();
    let plan = Trajectory::new(draft, problem.system()).within_turns(windows);
    if plan.cost().is_finite() { Ok(plan) } else { Err(Kind::Cost.at(0.0)) }
}

fn is_well_formed(problem: &Problem, Draft { curve, waypoint_times, recovery }: &Draft) -> bool {
    let is_finite = |piece: Piece<'_>| {
        (0.0..f64::INFINITY).contains(&piece.duration)
            && piece.coefficients.iter().all(|value| value.is_finite())
    };
    (curve.states(), curve.inputs()) == (problem.system().states, problem.system().inputs)
        && curve.pieces().len() > 0
        && curve.pieces().all(is_finite)
        && waypoint_times.len() == problem.waypoints().len()
        && waypoint_times.is_sorted()
        && waypoint_times.iter().chain(recovery).all(|time| (0.0..=curve.duration()).contains(time))
}

/// Whether `piece` lies before the recovery, where the margin and the limits on states are waived.
fn is_excused(draft: &Draft, piece: &Piece<'_>) -> bool {
    draft.recovery.is_some_and(|time| piece.start < time && piece.start + piece.duration <= time)
}
