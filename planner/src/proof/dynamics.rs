//! Bounds how far a curve is from a true motion between the start and the goal.

use super::{Fault, Kind};
use crate::math::angle::align;
use crate::motion::{Draft, Encloser, Sizes};
use crate::problem::{Problem, Target};

/// The disturbance allowed in a state, as a share of its extent in the motion.
const SHARE: f64 = 1e-7;

/// What rounding may add: to each piece, as a share of the state's magnitude, and to the whole,
/// as a share of the terms of its rate.
const ROUNDING: f64 = 256.0 * f64::EPSILON;

/// A state that stays idle has no extent. It is allowed this share of the change that would move
/// the robot as far as the motion does, but never more than so many of its units.
const IDLE_SHARE: f64 = 1e-11;
const IDLE_LIMIT: f64 = 1e-9;

/// For each state, the integral of the disturbance that is allowed. No bound plays a part in it.
pub(crate) struct Tolerance(pub(crate) Vec<f64>);

impl Tolerance {
    pub(crate) fn new(sizes: &Sizes, states: usize, pieces: usize) -> Self {
        let allowed = |i: usize| {
            SHARE * sizes.extent[i]
                + ROUNDING * (pieces as f64 * sizes.magnitude[i] + sizes.turnover[i])
                + (IDLE_SHARE * sizes.leverage[i]).min(IDLE_LIMIT)
        };
        Self((0..states).map(allowed).collect())
    }
}

pub(super) fn check(problem: &Problem, draft: &Draft) -> Result<(), Fault> {
    let (system, curve) = (&**problem.system(), &draft.curve);
    let (n, count, duration) = (system.states, curve.pieces().len(), curve.duration());
    let Tolerance(allowed) = Tolerance::new(&Sizes::of(system, curve), n, count);
    let excess = |totals: &[f64]| (0..n).find(|&i| !(0.0..=allowed[i]).contains(&totals[i]));
    let add_gap = |totals: &mut [f64], a: &[f64], b: &[f64]| {
        (0..n).for_each(|i| totals[i] += (a[i] - b[i]).abs())
    };
    let add_miss = |totals: &mut [f64], target: &Target, state: &[f64]| {
        // Where a region and other conditions pull apart, the second step shows it.
        let first = target.nearest(system, state, 0.0);
        add_gap(totals, state, &first);
        add_gap(totals, &first, &target.nearest(system, &first, 0.0));
    };

    let (mut totals, mut here, mut end) = (vec![0.0; n], vec![0.0; n], problem.start().to_vec());
    let (mut encloser, mut wanted) = (Encloser::default(), vec![0.0; n]);
    for (index, piece) in curve.pieces().enumerate() {
        piece.evaluate(0.0, &mut here, &mut []);
        if index == 0 {
            system.angles.iter().for_each(|&i| end[i] = align(end[i], here[i]));
        }
        add_gap(&mut totals, &end, &here);
        if index == 0 && excess(&totals).is_some() {
            return Err(Kind::Start.at(0.0));
        }
        let share = 0.25 * (1.0 / count as f64).max(piece.duration / duration);
        wanted.iter_mut().zip(&allowed).for_each(|(wanted, allowed)| *wanted = share * allowed);
        encloser.add_defect(system, &piece, &wanted, &mut totals);
        if let Some(i) = excess(&totals) {
            return Err(Kind::Dynamics(i).at(piece.start + 0.5 * piece.duration));
        }
        piece.evaluate(1.0, &mut end, &mut []);
    }
    let times = draft.waypoint_times.iter().copied().chain([duration]);
    for (index, (target, time)) in problem.stops().iter().zip(times).enumerate() {
        add_miss(
            &mut totals,
            target,
            &if time < duration { curve.state_at(time) } else { end.clone() },
        );
        if excess(&totals).is_some() {
            return Err(Kind::Stop(index).at(time));
        }
    }
    Ok(())
}
