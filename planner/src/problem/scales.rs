//! How large each state gets, so that nothing else has to depend on units.

use super::{Goal, Problem};
use crate::steering::Setting;

/// A range this many times wider than a state's changes only says "no limit", and is no scale.
const WIDEST: f64 = 100.0;

/// For each state, the width of its range. A state with none gets twice the most that it
/// changes on the way to the goal or across half the world.
pub(super) fn estimate(problem: &Problem) -> Vec<f64> {
    let start = problem.start();
    let arena = problem.arena();
    let width = |i: usize| arena[i][1] - arena[i][0];
    let is_known = |i: usize| problem.has_range(i) && width(i) > 0.0;
    let is_position = |i: usize| problem.model.position().contains(&i);
    let mut changes = vec![0.0_f64; start.len()];
    let mut note = |end: &[f64]| {
        for ((change, end), start) in changes.iter_mut().zip(end).zip(start) {
            *change = change.max((end - start).abs());
        }
    };
    if let Goal::State(goal) = problem.goal() {
        note(goal);
    }
    if !(0..start.len()).all(|i| is_known(i) && (is_position(i) || width(i) <= WIDEST)) {
        // A stiff linear model's own engine may take seconds over one edge; a fitted one does not.
        let scales: Vec<f64> =
            (0..start.len()).map(|i| if is_known(i) { width(i) } else { 1.0 }).collect();
        let setting = Setting { bounds: problem.bounds(), scales: &scales, primitives: false };
        let own = problem.model.steering();
        let fitted = problem.model.is_linear().then(|| own.tailor(&setting)).flatten();
        for &i in problem.model.position() {
            let mut end = start.to_vec();
            end[i] += 0.5 * width(i);
            if fitted.as_ref().unwrap_or(own).connect_partial(start, &mut end).is_ok() {
                note(&end);
            }
        }
    }
    let scale = |i: usize| {
        let usual = 2.0 * changes[i].max(start[i].abs());
        let guess = if !is_known(i) {
            usual
        } else if is_position(i) {
            width(i)
        } else {
            width(i).min(WIDEST * usual.max(1.0))
        };
        if guess.is_normal() { guess } else { 1.0 }
    };
    (0..start.len()).map(scale).collect()
}
