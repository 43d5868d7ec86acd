//! How far a linearisation can be trusted.
//!
//! The true dynamics and the linearised ones are driven alike for a while. The gap between their
//! ends, as a share of how far each state moves, measures the error whatever the units.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::plant::{Plant, Tangent};
use super::shooting::Limits;
use crate::motion::Flow;
use crate::steering::numeric::is_controllable;
use crate::steering::numeric::matrix::norm;

/// The horizon of a linearisation is the duration after which its gap is this share.
const GAP: f64 = 0.2;

/// Edges are trusted up to a cost of this many horizons. Shooting corrects well beyond one, and
/// an edge costs about twice what it lasts.
const HORIZONS: f64 = 12.0;

/// The durations looked at are 2 to the power of at most this.
const OCTAVES: i32 = 40;

/// The states whose median trust stands for a whole problem.
const TRIALS: usize = 15;

/// No further state is tried once the trials have taken this many steps, as a stiff model's do.
const MAX_STEPS: usize = 2000;

/// The longest edge worth trying from `anchor`, in cost. Adds the steps that it takes to `spent`.
pub(super) fn about(plant: &Plant, anchor: &[f64], spent: &mut usize) -> Option<f64> {
    let tangent = plant.tangent(anchor).filter(|own| is_controllable(&own.a, &own.b))?;
    let mut flow = Flow::default();
    let mut holds = |octave: f64| {
        let Some(steps) = plant.steps_for([&tangent], octave.exp2()) else { return false };
        *spent += steps;
        gap(plant, &tangent, anchor, (octave.exp2(), steps), &mut flow)
            .is_some_and(|gap| gap <= GAP)
    };
    let held = holds(0.0);
    let direction = if held { 1.0 } else { -1.0 };
    let mut octaves = (1..=OCTAVES).map(|k| direction * f64::from(k));
    let Some(changed) = octaves.find(|&octave| holds(octave) != held) else {
        return held.then_some(f64::INFINITY);
    };
    let mut middle = changed - direction / 2.0;
    for step in [0.25, 0.125] {
        middle += if holds(middle) { step } else { -step };
    }
    Some(HORIZONS * middle.exp2())
}

/// The median of [`about`] over a problem's states, if it is known at any.
pub(super) fn typical(plant: &Plant, limits: &Limits) -> Option<f64> {
    let states = trial_states(&limits.bounds, |_, i| limits.scales[i], limits.scales.len());
    let mut spent = 0;
    let trial = |state: Vec<f64>| (spent < MAX_STEPS).then(|| about(plant, &state, &mut spent));
    let known = states.take(10 * TRIALS).map_while(trial).flatten();
    let mut costs: Vec<f64> = known.take(TRIALS).collect();
    costs.sort_by(f64::total_cmp);
    costs.get(costs.len() / 2).copied()
}

/// Always the same scattered states within `bounds`. Where an end is open, state i of trial k
/// lies in a range of `width(k, i)`, beside the other end or round zero.
pub(in crate::steering) fn trial_states(
    bounds: &[[f64; 2]],
    width: impl Fn(usize, usize) -> f64,
    states: usize,
) -> impl Iterator<Item = Vec<f64>> {
    let mut random = Pcg64::seed_from_u64(0);
    (0..).map(move |trial| {
        let value = |i: usize| {
            let ([low, high], width, share) = (bounds[i], width(trial, i), random.random::<f64>());
            match (low.is_finite(), high.is_finite()) {
                (true, true) => low + share * (high - low),
                (true, false) => low + share * width,
                (false, true) => high - share * width,
                (false, false) => (share - 0.5) * width,
            }
        };
        (0..states).map(value).collect()
    })
}

/// The worst state's gap, averaged over constant inputs of unit effort.
fn gap(
    plant: &Plant,
    tangent: &Tangent,
    anchor: &[f64],
    (duration, steps): (f64, usize),
    flow: &mut Flow,
) -> Option<f64> {
    let (n, inputs) = (anchor.len(), plant.objective.mixer.rows);
    flow.integrate(
        tangent,
        anchor,
        plant.input(&vec![0.0; plant.modes.rows], duration),
        steps,
        true,
    );
    let sensitivity = plant.sensitivity(flow, steps, n)?;
    let free: Vec<f64> = (0..n).map(|i| flow.state(steps, i)[0]).collect();
    let mut total = 0.0;
    for trial in 0..2 * inputs {
        let (mode, sign) = (trial / 2 * plant.order, if trial % 2 == 0 { 1.0 } else { -1.0 });
        let coefficients: Vec<f64> = plant.modes.row(mode).iter().map(|c| sign * c).collect();
        flow.integrate(
            &*plant.dynamics,
            anchor,
            plant.input(&coefficients, duration),
            steps,
            false,
        );
        let linear = |i: usize| free[i] + sign * sensitivity.jacobian[(i, mode)];
        let motion = |i: usize| (free[i] - anchor[i]).abs() + norm(sensitivity.jacobian.row(i));
        let share = |i: usize| ((flow.state(steps, i)[0] - linear(i)) / motion(i)).abs();
        total += (0..n).map(share).max_by(f64::total_cmp)?;
    }
    Some(total / (2 * inputs) as f64)
}
