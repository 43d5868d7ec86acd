//! Fits an earlier plan to a problem that has changed a little.

use crate::motion::Sizes;
use crate::{Error, Problem, Subject, Trajectory};

/// The instants of a plan among which the one nearest to the start is looked for, in each of
/// two rounds.
const INSTANTS: usize = 48;

/// The part of `plan` from where it is nearest to the start, with as many waypoints still to pass
/// as the problem has.
pub(super) fn fit(problem: &Problem, plan: &Trajectory) -> Result<Trajectory, Error> {
    let (system, curve, times) = (problem.system(), plan.curve(), plan.waypoint_times());
    let fault = |message| Err(Error::new(Subject::Setting, message));
    if (curve.states(), curve.inputs()) != (system.states, system.inputs) {
        let (states, inputs, name) = (curve.states(), curve.inputs(), problem.model().name());
        return fault(format!(
            "the seed has {states} states and {inputs} inputs; `{name}` has {} and {}",
            system.states, system.inputs
        ));
    }
    let Some(passed) = times.len().checked_sub(problem.waypoints().len()) else {
        return fault(format!(
            "the seed passes {} waypoints; the problem has {}",
            times.len(),
            problem.waypoints().len()
        ));
    };
    let sizes = Sizes::of(system, curve);
    let distance = |time: f64| {
        let mut state = curve.state_at(time);
        problem.model().layout().align(&mut state, problem.start());
        let share = |i: usize| {
            (state[i] - problem.start()[i])
                / sizes.extent[i].max(sizes.leverage[i]).max(f64::MIN_POSITIVE)
        };
        (0..system.states).map(share).fold(0.0, f64::hypot)
    };
    let limits = [
        passed.checked_sub(1).map_or(0.0, |last| times[last].next_up()),
        0.999 * times.get(passed).unwrap_or(&curve.duration()),
    ];
    let ([mut from, mut to], mut nearest) = (limits, limits[0]);
    for _ in 0..2 {
        let step = (to - from).max(0.0) / INSTANTS as f64;
        let instants =
            (0..=INSTANTS).map(|k| from + step * k as f64).map(|time| (distance(time), time));
        nearest = instants.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(from, |instant| instant.1);
        (from, to) = ((nearest - step).max(limits[0]), (nearest + step).min(limits[1]));
    }
    Ok(plan.part(nearest, curve.duration()))
}
