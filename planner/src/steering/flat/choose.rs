//! The two ways to spend a flat motion's free numbers: on time, or on effort.

use std::f64::consts::TAU;

use super::limits::Limits;
use super::motion::{Ends, Motion};
use super::samples::Family;

/// The precision, as a share, to which the least duration is bisected.
const PRECISION: f64 = 0.01;

/// The durations scanned for the least effort, and the bends scanned at each.
const DURATIONS: usize = 16;
const BENDS: usize = 5;

/// The golden-section steps after each scan.
const REFINEMENTS: usize = 9;

/// A certified motion of nearly the least duration, if there is one below `limit`. The limit
/// ends the search early, and never changes the motion found.
pub(super) fn quickest(ends: &Ends, limits: &Limits, limit: f64) -> Option<Motion> {
    let [shortest, longest] = durations(ends, limits)?;
    let (mut failed, mut duration, mut step) = (shortest, shortest, 2.0 * PRECISION);
    let mut best = loop {
        if failed >= limit.min(longest) {
            return None;
        }
        if let Some(motion) = feasible(ends, limits, duration) {
            break motion;
        }
        (failed, duration, step) = (duration, duration * (1.0 + step), (1.7 * step).min(0.25));
    };
    while best.duration > failed * (1.0 + PRECISION) && failed < limit {
        let middle = 0.5 * (failed + best.duration);
        match feasible(ends, limits, middle) {
            Some(motion) => best = motion,
            None => failed = middle,
        }
    }
    (best.duration < limit).then_some(best)
}

/// The longest duration worth trying where none can be below `shortest`: that of a slow drive
/// with loops and stops on the way.
pub(super) fn longest(shortest: f64, limits: &Limits) -> f64 {
    let halt = limits.top_speed / limits.acceleration[0].min(limits.acceleration[1]);
    6.0 * shortest + 2.0 * TAU / limits.turn_rate + 4.0 * halt
}

/// The range of durations worth trying.
pub(super) fn durations(ends: &Ends, limits: &Limits) -> Option<[f64; 2]> {
    let shortest = ends.least_duration(limits).max(1e-3 / limits.turn_rate);
    Some([shortest, longest(shortest, limits)]).filter(|range| range.iter().all(|t| t.is_normal()))
}

/// A certified motion of this duration, from a short descent on the strain.
fn feasible(ends: &Ends, limits: &Limits, duration: f64) -> Option<Motion> {
    let family = Family::new(ends, limits, duration)?;
    let [low, high] = family.bends;
    let (mut bend, mut step) = (0.5 * (low + high), 0.25 * (high - low));
    let mut strain = family.assess(bend).0;
    // The finer the steps, the less strain they can still remove.
    for hopeless in [f64::INFINITY, 4.0, 1.5] {
        if strain <= 1.0 || strain > hopeless {
            break;
        }
        for trial in [bend - step, bend + step] {
            let trial_strain = family.assess(trial).0;
            if trial_strain < strain {
                (bend, strain) = (trial, trial_strain);
                break;
            }
        }
        step *= 0.5;
    }
    (strain <= 1.0).then(|| ends.motion(duration, bend)).filter(|motion| motion.keeps(limits))
}

/// The duration and the bend of the certified motion of least effort ∫(v² + ω²) dt: problem (8)
/// of the paper, within the range of [`durations`], as ever slower loops are of no use to a
/// planner. Nested scans and golden sections find it, so a feasible set much narrower than the
/// scans can be missed.
pub(super) fn least_effort(ends: &Ends, limits: &Limits) -> Option<[f64; 2]> {
    let [shortest, longest] = durations(ends, limits)?;
    let (mut best, mut least) = (None, f64::INFINITY);
    minimise::<DURATIONS>([shortest.ln(), longest.ln()], |logarithm| {
        let duration = logarithm.exp();
        let Some(family) = Family::new(ends, limits, duration) else {
            return (f64::INFINITY, 0.0);
        };
        minimise::<BENDS>(family.bends, |bend| {
            let (strain, effort) = family.assess(bend);
            if strain <= 1.0 && effort < least {
                if !ends.motion(duration, bend).keeps(limits) {
                    return (1.0 + f64::EPSILON, effort);
                }
                (best, least) = (Some([duration, bend]), effort);
            }
            (strain.max(1.0), effort)
        })
    });
    best
}

/// The least value of `merit`, compared by strain and then by effort, at the middles of `CELLS`
/// equal cells and then in golden sections around the best of those.
fn minimise<const CELLS: usize>(
    [low, high]: [f64; 2],
    mut merit: impl FnMut(f64) -> (f64, f64),
) -> (f64, f64) {
    let width = (high - low) / CELLS as f64;
    let (mut at, mut least) = (low, (f64::INFINITY, 0.0));
    for cell in 0..CELLS {
        let trial = low + width * (cell as f64 + 0.5);
        let value = merit(trial);
        if value < least {
            (at, least) = (trial, value);
        }
    }
    let mut bracket = [(at - width).max(low), (at + width).min(high)];
    for _ in 0..REFINEMENTS {
        let side = usize::from(bracket[1] - at > at - bracket[0]);
        let trial = at + 0.382 * (bracket[side] - at);
        let value = merit(trial);
        if value < least {
            (bracket[1 - side], at, least) = (at, trial, value);
        } else {
            bracket[side] = trial;
        }
    }
    least
}
