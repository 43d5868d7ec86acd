//! The numeric method of Webb and van den Berg: for every pair, Runge-Kutta steps on G and x̄
//! until τ passes the best cost. Matrices have fixed sizes, and the edges that the planner keeps
//! are drawn by the closed form, so only the search for the arrival time is charged to it.

use std::sync::Arc;

use kinoforge::support::{Batch, Candidate, Character, Curve, Steering};
use kinoforge::{Connection, Model, SteeringError};
use nalgebra::{SMatrix, SVector};

/// `model`, with `N` states and `M` inputs, steered in fixed steps of `step`.
pub fn model<const N: usize, const M: usize>(model: &Model, step: f64) -> Model {
    let original = model.clone();
    super::baseline::steered_by(model, move |state| {
        let instance = original.instance();
        let (mut by_state, mut by_input) = (vec![0.0; N * N], vec![0.0; N * M]);
        instance.dynamics.jacobians(state, &[0.0; M], &mut by_state, &mut by_input);
        let mut rate = SVector::<f64, N>::zeros();
        instance.dynamics.rate(state, &[0.0; M], rate.as_mut_slice());
        let (a, b) =
            (SMatrix::from_row_slice(&by_state), SMatrix::<f64, N, M>::from_row_slice(&by_input));
        let weights = SMatrix::<f64, M, M>::from_row_slice(&instance.weights).cholesky();
        let spread = b * weights.expect("R is positive definite").solve(&b.transpose());
        let drift = rate - a * SVector::from_column_slice(state);
        Ok(Box::new(RungeKutta { a, spread, drift, step, exact: original.steering().clone() }))
    })
}

struct RungeKutta<const N: usize> {
    a: SMatrix<f64, N, N>,
    /// BR⁻¹Bᵀ.
    spread: SMatrix<f64, N, N>,
    drift: SVector<f64, N>,
    step: f64,
    exact: Arc<dyn Steering>,
}

/// Where a pair that is not controllable gives up.
const MAX_STEPS: usize = 100_000;

impl<const N: usize> RungeKutta<N> {
    fn advance<const C: usize>(
        &self,
        value: &mut SMatrix<f64, N, C>,
        rate: impl Fn(SMatrix<f64, N, C>) -> SMatrix<f64, N, C>,
    ) {
        let first = rate(*value);
        let second = rate(*value + first * (self.step / 2.0));
        let third = rate(*value + second * (self.step / 2.0));
        let fourth = rate(*value + third * self.step);
        *value += (first + (second + third) * 2.0 + fourth) * (self.step / 6.0);
    }
}

impl<const N: usize> Steering for RungeKutta<N> {
    fn character(&self) -> Character {
        Character { partial: false, ..self.exact.character() }
    }

    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        if from == to {
            return Ok(Connection::new(0.0, 0.0));
        }
        let (mut free, target) = (SVector::from_column_slice(from), SVector::from_column_slice(to));
        let (mut gramian, mut best) = (SMatrix::zeros(), Connection::new(0.0, f64::INFINITY));
        for duration in (1..=MAX_STEPS).map(|k| k as f64 * self.step) {
            if duration >= best.cost {
                return Ok(best);
            }
            self.advance(&mut free, |state| self.a * state + self.drift);
            self.advance::<N>(&mut gramian, |gramian| {
                let product = self.a * gramian;
                product + product.transpose() + self.spread
            });
            let Some(factor) = gramian.cholesky() else { continue };
            let cost = duration
                + factor
                    .l_dirty()
                    .solve_lower_triangular_unchecked(&(target - free))
                    .norm_squared();
            if cost < best.cost {
                best = Connection::new(duration, cost);
            }
        }
        Err(SteeringError::TooLong)
    }

    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        super::baseline::try_every_pair(self, batch, found);
    }

    fn render(&self, from: &[f64], to: &[f64], duration: f64, curve: &mut Curve) -> Option<f64> {
        self.exact.render(from, to, duration, curve)
    }

    fn cost_at(&self, from: &[f64], to: &[f64], duration: f64) -> Option<f64> {
        self.exact.cost_at(from, to, duration)
    }
}
