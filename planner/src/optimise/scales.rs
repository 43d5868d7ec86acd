//! The sizes that the optimiser measures its variables and its limits against.

use super::mesh::Mesh;
use crate::math::point::distance;
use crate::motion::Sizes;
use crate::problem::Problem;

/// Bounds that are narrower than this share of a variable's size hold it still.
pub(super) const LOCKED: f64 = 1e-5;

/// Bounds that are this many times wider than a variable's size only say "no limit".
const IDLE: f64 = 300.0;

/// The size of a position as a share of the way, that of an angle, and that of another state as a
/// multiple of how far it is expected to move. Defects count against these.
const POSITION_SIZE: f64 = 0.7;
const ANGLE_SIZE: f64 = 1.5;
const STATE_SIZE: f64 = 2.0;

/// A state is expected to make its move in this share of the time, and has this share of the
/// logarithm of its size from its bounds.
const LEVERAGE_SHARE: f64 = 0.5;
const BOUND_SHARE: f64 = 0.4;

/// For each state and then each input, a typical change within `window`, a share of the motion.
pub(super) fn sizes(problem: &Problem, mesh: &Mesh, measured: &Sizes, window: f64) -> Vec<f64> {
    let (system, n) = (problem.system(), mesh.states);
    let lengths = || system.position.iter().filter(|i| !system.angles.contains(i));
    let step =
        |k: usize| lengths().map(|&i| mesh.knot(k + 1)[i] - mesh.knot(k)[i]).fold(0.0, f64::hypot);
    let way = typical_sum((0..mesh.segments).map(step).collect());
    let length = measured.travel(system).min(window * way);
    let leverage = measured.spread(system, length, window * LEVERAGE_SHARE, true);
    let size = |channel: usize| {
        let width = problem.bounds()[channel][1] - problem.bounds()[channel][0];
        let own =
            match channel.checked_sub(n) {
                _ if length > 0.0 && lengths().any(|&i| i == channel) => {
                    return length * POSITION_SIZE;
                }
                _ if system.angles.contains(&channel) => {
                    return width.clamp(1e-3, ANGLE_SIZE);
                }
                None => measured.extent[channel].max(leverage[channel]),
                Some(j) => {
                    let worthwhile = system.weights[j * (mesh.inputs + 1)].powf(-0.5);
                    measured.magnitude[channel]
                        .max(leverage[channel])
                        .max(if worthwhile.is_finite() { worthwhile } else { 0.0 })
                }
            };
        let size = match 0.5 * width {
            half if half < LOCKED * own => own,
            half if half < own || own == 0.0 => half,
            half if half < IDLE * own => {
                if channel < n {
                    half.powf(BOUND_SHARE) * own.powf(1.0 - BOUND_SHARE)
                } else {
                    half
                }
            }
            _ => own,
        };
        if size.is_normal() { size * if channel < n { STATE_SIZE } else { 1.0 } } else { 1.0 }
    };
    (0..n + mesh.inputs).map(size).collect()
}

/// The sum of `steps`, or less where most of them are short, as in a tight manoeuvre.
fn typical_sum(mut steps: Vec<f64>) -> f64 {
    let (sum, count) = (steps.iter().sum::<f64>(), steps.len());
    let median = *steps.select_nth_unstable_by(count / 2, f64::total_cmp).1;
    sum * (1.5 * median * count as f64 / sum).clamp(0.02, 1.0).max(0.0)
}

/// For each constraint, about how much its slack changes over the sizes of its variables.
pub(super) fn constraint_sizes(problem: &Problem, points: &[f64], sizes: &[f64]) -> Vec<f64> {
    let (system, n) = (problem.system(), problem.system().states);
    let mut changes = vec![0.0_f64; system.constraints.len()];
    for point in points
        .chunks_exact(sizes.len())
        .step_by(1 + points.len() / sizes.len() / 4)
        .filter(|_| !system.constraints.is_empty())
    {
        let slacks = |point: &[f64]| {
            problem
                .constraint_sides(&point[..n], &point[n..])
                .into_iter()
                .map(|[lesser, greater]| greater - lesser)
        };
        for (j, size) in sizes.iter().enumerate() {
            let mut moved = point.to_vec();
            moved[j] += 0.3 * size;
            for (change, (before, after)) in
                changes.iter_mut().zip(slacks(point).zip(slacks(&moved)))
            {
                *change = change.max((after - before).abs());
            }
        }
    }
    changes.into_iter().map(|change| if change.is_normal() { change } else { 1.0 }).collect()
}

/// How far the fastest vertex of the bodies travels.
pub(super) fn sweep_length(problem: &Problem, mesh: &Mesh) -> f64 {
    let (mut before, mut after, mut length) = (Vec::new(), Vec::new(), 0.0);
    for k in 0..=mesh.segments {
        problem.system().place(mesh.knot(k), &mut after);
        length += before.iter().zip(&after).map(|(&a, &b)| distance(a, b)).fold(0.0, f64::max);
        std::mem::swap(&mut before, &mut after);
    }
    length
}
