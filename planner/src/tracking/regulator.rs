//! Time-varying LQR about a reference, for an input that is held over each control period.
//!
//! The weights follow Bryson's rule: each state and input is measured in the size that it may
//! have, so the gains do not depend on units.

use nalgebra::{DMatrix, DVector};

use super::Controller;
use crate::Problem;
use crate::motion::Curve;

/// The error that is worth a full-sized correction, as a share of the state's scale.
const POSITION_SHARE: f64 = 0.002;
const OTHER_SHARE: f64 = 0.1;

/// The share of its size that an input on a bound still counts on. Where the reference leaves no
/// room, the gains rely on the other inputs and on earlier instants.
const LEAST_ROOM: f64 = 0.2;

/// The error at the end weighs as much as this share of the whole duration.
const FINAL_SHARE: f64 = 0.1;

pub(super) struct Regulator<'a> {
    problem: &'a Problem,
    reference: &'a Curve,
    /// For each period, the matrix from the state's error to the correction.
    gains: Vec<DMatrix<f64>>,
}

impl<'a> Regulator<'a> {
    /// Runs the Riccati recursion backwards along the reference.
    pub fn new(problem: &'a Problem, reference: &'a Curve, periods: usize) -> Self {
        let (model, n, m) = (problem.model(), reference.states(), reference.inputs());
        let (instance, bounds) = (model.instance(), &problem.bounds()[n..]);
        let period = reference.duration() / periods as f64;
        let share = |i| if model.position().contains(&i) { POSITION_SHARE } else { OTHER_SHARE };
        let states: Vec<f64> = (0..n).map(|i| share(i) * problem.scales()[i]).collect();
        // An input is large when it costs as much as time does, or fills its bounds.
        let size = |j: usize| {
            instance.weights[j * m + j].sqrt().recip().min(0.5 * (bounds[j][1] - bounds[j][0]))
        };
        let inputs: Vec<f64> = (0..m).map(size).collect();

        let (mut state, mut input) = (vec![0.0; n], vec![0.0; m]);
        let (mut by_state, mut by_input) = (vec![0.0; n * n], vec![0.0; n * m]);
        let mut step = DMatrix::zeros(0, 0);
        let mut value = DMatrix::identity(n, n) * (1.0 + FINAL_SHARE * periods as f64);
        let mut gains = vec![DMatrix::zeros(m, n); periods];
        for (index, gain) in gains.iter_mut().enumerate().rev() {
            reference.evaluate((index as f64 + 0.5) * period, &mut state, &mut input);
            if step.is_empty() || !model.is_linear() {
                instance.dynamics.jacobians(&state, &input, &mut by_state, &mut by_input);
                step = exponential(DMatrix::from_fn(n + m, n + m, |i, j| match (i < n, j < n) {
                    (true, true) => period * by_state[i * n + j] * states[j] / states[i],
                    (true, false) => period * by_input[i * m + j - n] * inputs[j - n] / states[i],
                    (false, _) => 0.0,
                }));
            }
            let (a, b) =
                (step.view((0, 0), (n, n)).into_owned(), step.view((0, n), (n, m)).into_owned());
            let effort = DMatrix::from_diagonal(&DVector::from_fn(m, |j, _| {
                let room = (input[j] - bounds[j][0]).min(bounds[j][1] - input[j]);
                if room < inputs[j] { (room / inputs[j]).max(LEAST_ROOM).powi(-2) } else { 1.0 }
            }));
            let weighted = b.transpose() * &value;
            // Where the Jacobians are not finite, this period goes uncorrected.
            let Some(factor) = (&effort + &weighted * &b).cholesky() else { continue };
            let feedback = factor.solve(&(weighted * &a));
            let closed = a - b * &feedback;
            let earlier = DMatrix::identity(n, n)
                + feedback.transpose() * effort * &feedback
                + closed.transpose() * &value * &closed;
            if earlier.iter().all(|entry| entry.is_finite()) {
                value = earlier;
                *gain = DMatrix::from_fn(m, n, |j, i| -inputs[j] * feedback[(j, i)] / states[i]);
            }
        }
        Self { problem, reference, gains }
    }
}

impl Controller for Regulator<'_> {
    fn correct(&mut self, index: usize, time: f64, state: &[f64], correction: &mut [f64]) -> f64 {
        let mut wanted = self.reference.state_at(time);
        self.problem.model().layout().align(&mut wanted, state);
        for (value, gains) in correction.iter_mut().zip(self.gains[index].row_iter()) {
            *value = gains.iter().zip(state).zip(&wanted).map(|((k, x), r)| k * (x - r)).sum();
        }
        time
    }
}

/// The matrix exponential, which is not asked of a matrix that is not finite.
fn exponential(matrix: DMatrix<f64>) -> DMatrix<f64> {
    if matrix.iter().all(|entry| entry.abs() < 1e15) { matrix.exp() } else { matrix * f64::NAN }
}
