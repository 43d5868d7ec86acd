//! How much a motion magnifies an error in its state, when its inputs are replayed blind.

use nalgebra::DMatrix;

use super::{Curve, Sizes};
use crate::system::{Dynamics, System};

/// An error may arise at the start of each of this many stretches, of so many steps each.
const STRETCHES: usize = 24;
const STEPS: usize = 12;

/// A state that hardly moves is still taken to have this share of its leverage as its size.
const IDLE_SHARE: f64 = 0.1;

/// The greatest row sum of the linearised transition between two instants, in typical sizes.
pub(super) fn measure(system: &System, curve: &Curve) -> f64 {
    let (n, m, sizes) = (system.states, system.inputs, Sizes::of(system, curve));
    let size = |i: usize| {
        let sizes = [sizes.extent[i].max(IDLE_SHARE * sizes.leverage[i]), sizes.magnitude[i]];
        sizes.into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
    };
    let (mut state, mut input) = (vec![0.0; n], vec![0.0; m]);
    let (mut by_state, mut by_input) = (vec![0.0; n * n], vec![0.0; n * m]);
    let (h, mut greatest) = (curve.duration() / (STRETCHES * STEPS) as f64, 1.0_f64);
    let mut transitions: Vec<DMatrix<f64>> = Vec::new();
    for stretch in 0..STRETCHES {
        let mut transition = DMatrix::identity(n, n);
        for step in stretch * STEPS..(stretch + 1) * STEPS {
            curve.evaluate((step as f64 + 0.5) * h, &mut state, &mut input);
            system.jacobians(&state, &input, &mut by_state, &mut by_input);
            transition = exponential(DMatrix::from_fn(n, n, |i, j| {
                h * by_state[i * n + j] * size(j) / size(i)
            })) * transition;
        }
        transitions.iter_mut().for_each(|earlier| *earlier = &transition * &*earlier);
        transitions.push(transition);
        greatest = transitions.iter().map(norm).fold(greatest, f64::max);
    }
    greatest
}

fn norm(matrix: &DMatrix<f64>) -> f64 {
    let sums = matrix.row_iter().map(|row| row.iter().map(|entry| entry.abs()).sum::<f64>());
    sums.map(|sum| if sum.is_finite() { sum } else { f64::MAX }).fold(0.0, f64::max)
}

/// By scaling and squaring, to about four digits.
fn exponential(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let squarings = (4.0 * norm(&matrix)).log2().ceil().clamp(0.0, 64.0) as i32;
    let (small, identity) =
        (&matrix / 2_f64.powi(squarings), DMatrix::identity(matrix.nrows(), matrix.ncols()));
    let series =
        [4.0, 3.0, 2.0, 1.0].iter().fold(identity.clone(), |sum, k| &identity + &small * sum / *k);
    (0..squarings).fold(series, |power, _| &power * &power)
}
