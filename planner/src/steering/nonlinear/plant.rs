//! A nonlinear model under polynomial inputs, and the least effort that moves its end state.

use std::sync::Arc;

use crate::math::bernstein;
use crate::motion::{Flow, InputPolynomial};
use crate::steering::numeric::matrix::{Matrix, dot, norm};
use crate::steering::numeric::{Objective, fastest_rate};
use crate::system::Dynamics;

/// The fewest Runge-Kutta steps of an edge, those added for each of the model's fastest time
/// constants, and the most.
const MIN_STEPS: f64 = 5.0;
const STEPS_PER_TIME_CONSTANT: f64 = 1.0;
const MAX_STEPS: f64 = 4000.0;

/// The most steps of an edge for a planner, which has a deadline to keep.
const MAX_PLANNING_STEPS: f64 = 128.0;

/// The true dynamics, with inputs that are polynomials of one order.
#[derive(Clone)]
pub(super) struct Plant {
    pub dynamics: Arc<dyn Dynamics>,
    pub objective: Arc<Objective>,
    /// The number of Bernstein coefficients of each input.
    pub order: usize,
    /// Row k holds the coefficients of the input that weight k stands for. These inputs are
    /// orthonormal: the effort of weights w over a duration τ is τ·|w|².
    pub modes: Matrix,
    max_steps: f64,
}

/// The linearisation ẋ = A(x − origin) + Bu + drift.
pub(super) struct Tangent {
    origin: Vec<f64>,
    drift: Vec<f64>,
    pub a: Matrix,
    pub b: Matrix,
}

/// The derivative J of the end state by the weights, as J = LQ with orthonormal rows in Q.
pub(super) struct Sensitivity {
    pub jacobian: Matrix,
    /// L⁻¹.
    whitener: Matrix,
}

impl Plant {
    pub fn new(dynamics: Arc<dyn Dynamics>, objective: Arc<Objective>, states: usize) -> Self {
        let mixer = &objective.mixer;
        // Enough coefficients to meet every state, and some to spare for saving effort.
        let order = (states.div_ceil(mixer.rows) + 2).max(5);
        let (legendre, size) = (legendre(order), order * mixer.rows);
        let entry =
            |k: usize, j: usize| mixer[(j / order, k / order)] * legendre[(k % order, j % order)];
        Self {
            modes: Matrix::from_fn(size, size, entry),
            dynamics,
            objective,
            order,
            max_steps: MAX_STEPS,
        }
    }

    /// The same plant, on which no edge takes long to find.
    pub fn for_planning(&self) -> Self {
        Self { max_steps: MAX_PLANNING_STEPS, ..self.clone() }
    }

    /// The Runge-Kutta steps that a motion near these linearisations needs, unless too many.
    pub fn steps_for<'a>(
        &self,
        tangents: impl IntoIterator<Item = &'a Tangent>,
        duration: f64,
    ) -> Option<usize> {
        let rate = tangents.into_iter().map(|tangent| fastest_rate(&tangent.a)).fold(0.0, f64::max);
        let steps = MIN_STEPS + STEPS_PER_TIME_CONSTANT * rate * duration;
        (steps <= self.max_steps).then_some(steps as usize)
    }

    pub fn input<'a>(&self, coefficients: &'a [f64], duration: f64) -> InputPolynomial<'a> {
        InputPolynomial { coefficients, order: self.order, duration }
    }

    /// The linearisation about `state` with zero input, if it is finite.
    pub fn tangent(&self, state: &[f64]) -> Option<Tangent> {
        let (n, m) = (state.len(), self.objective.mixer.rows);
        let (mut a, mut b) = (Matrix::zeros(n, n), Matrix::zeros(n, m));
        let (rest, mut drift) = (vec![0.0; m], vec![0.0; n]);
        self.dynamics.rate(state, &rest, &mut drift);
        self.dynamics.jacobians(state, &rest, &mut a.entries, &mut b.entries);
        let is_finite = a.is_finite() && b.is_finite() && drift.iter().all(|rate| rate.is_finite());
        is_finite.then(|| Tangent { origin: state.to_vec(), drift, a, b })
    }

    /// The sensitivity of a `flow` with derivatives, unless the inputs cannot move its end freely.
    pub fn sensitivity(&self, flow: &Flow, steps: usize, states: usize) -> Option<Sensitivity> {
        let by_coefficients = |i| &flow.state(steps, i)[1 + states..];
        let entry = |i, k| dot(self.modes.row(k), by_coefficients(i));
        let jacobian = Matrix::from_fn(states, self.modes.rows, entry);
        let factor = jacobian.clone().triangular_factor();
        let is_regular = (0..states).all(|i| factor[(i, i)] > 1e-9 * norm(jacobian.row(i)));
        is_regular.then(|| Sensitivity { jacobian, whitener: factor.triangular_inverse() })
    }
}

/// The Bernstein coefficients of the Legendre polynomials that are orthonormal on [0, 1].
fn legendre(order: usize) -> Matrix {
    let mut polynomials = Matrix::zeros(order, order);
    for degree in 0..order {
        let row = polynomials.row_mut(degree);
        row[0] = ((2 * degree + 1) as f64).sqrt();
        (0..degree).for_each(|k| row[k + 1] = -row[k] * (degree - k) as f64 / (k + 1) as f64);
        bernstein::elevate(row, degree + 1);
    }
    polynomials
}

impl Sensitivity {
    /// The size of the least weights that move the end state by `offset`.
    pub fn distance(&self, offset: &[f64]) -> f64 {
        norm(&self.whitener.apply(offset))
    }

    /// Those weights.
    pub fn weights(&self, offset: &[f64]) -> Vec<f64> {
        self.jacobian.combination(&self.whitener.combination(&self.whitener.apply(offset)))
    }
}

impl Dynamics for Tangent {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        for (i, rate) in rate.iter_mut().enumerate() {
            let offsets = state.iter().zip(&self.origin).map(|(x, origin)| x - origin);
            let free: f64 = offsets.zip(self.a.row(i)).map(|(offset, a)| offset * a).sum();
            *rate = self.drift[i] + free + dot(self.b.row(i), input);
        }
    }

    fn jacobians(&self, _: &[f64], _: &[f64], by_state: &mut [f64], by_input: &mut [f64]) {
        by_state.copy_from_slice(&self.a.entries);
        by_input.copy_from_slice(&self.b.entries);
    }

    fn is_linear(&self) -> bool {
        true
    }
}
