//! A closed form as the planners' steering.

use std::sync::Arc;

use super::batch::{BETWEEN, Edges, PROBES, Probe, Screen, Solve};
use super::formulas::{Formulas, Objective};
use super::fraction::Fraction;
use super::hermite::weights;
use super::polynomial::horner;
use super::{ClosedForm, reach, sized};
use crate::math::lane::dispatch;
use crate::math::point::Point;
use crate::motion::Curve;
use crate::steering::weights::stand_in;
use crate::steering::{
    Batch, Candidate, Character, Connection, Direction, Linearise, Steering, SteeringError,
};
use crate::steering::{Equations, Method};

/// The closed forms of a nonlinear model's linearisations.
struct Linearisations<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize>(
    F::Parameters,
);

impl<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize> Linearise
    for Linearisations<F, N, M, K>
{
    fn about(&self, state: &[f64]) -> Result<Box<dyn Steering>, SteeringError> {
        let steering = ClosedForm::<F, N, M, K>::regular(&self.0, sized(state));
        Ok(Box::new(steering.ok_or(SteeringError::Uncontrollable)?))
    }
}

#[doc(hidden)]
impl<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize> ClosedForm<F, N, M, K> {
    /// How to steer at `parameters`. Where the formulas are singular, or are for another R, the
    /// numeric engine takes over, and either steers or says why the model cannot be steered.
    pub fn method(parameters: &F::Parameters) -> Method {
        let (own, derived) = (parameters.weights(), parameters.steering_weights());
        let stand_in = stand_in(own.as_flattened(), &parameters.all_bounds()[N..]);
        let wanted = stand_in.as_deref().unwrap_or(own.as_flattened());
        let is_same = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * a.abs();
        if !wanted.iter().zip(derived.as_flattened()).all(is_same) {
            return Method::Numeric;
        } else if !F::Parameters::LINEAR {
            return Method::Linearised(Arc::new(Linearisations::<F, N, M, K>(*parameters)));
        }
        let steering = Self::regular(parameters, &[0.0; N]);
        steering.map_or(Method::Numeric, |steering| Method::Direct(Arc::new(steering)))
    }

    /// The same steering, with no vector instructions.
    pub fn without_vectors(self) -> Self {
        Self { instructions: pulp::Arch::Scalar, ..self }
    }

    /// Appends the candidates that the budget test leaves, with no connections.
    pub fn screen(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        dispatch(
            self.instructions,
            Screen { objective: &self.full, edges: &Edges::new(batch), found },
        );
    }

    fn positions<const P: usize>(
        &self,
        batch: &Batch<'_>,
        candidates: &[Candidate],
        table: &[[[f64; K]; 2]; P],
        points: &mut Vec<Point>,
    ) {
        let (formulas, edges) = (&self.full, &Edges::new(batch));
        dispatch(self.instructions, Probe { formulas, edges, candidates, table, points });
    }

    /// The polynomial of ċ(τ) = 0, from the constant term up.
    #[inline]
    pub fn stationary(&self, from: &[f64; N], to: &[f64; N]) -> F::Stationary<f64> {
        Self::arrival_polynomial(&self.full, from, to)
    }

    /// As [`stationary`](Self::stationary), from the constants alone.
    #[inline]
    pub fn arrival_polynomial(formulas: &F, from: &[f64; N], to: &[f64; N]) -> F::Stationary<f64> {
        Fraction::new(formulas, &formulas.coefficients(from, to)).stationary()
    }

    /// x̄(τ).
    #[inline]
    pub fn free_motion(formulas: &F, from: &[f64; N], tau: f64) -> [f64; N] {
        let motion = formulas.free_motion(from);
        std::array::from_fn(|i| from[i] + tau * horner(&motion[i], tau))
    }
}

fn positive(duration: f64) -> Option<f64> {
    (duration > 0.0).then_some(duration)
}

impl<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize> Steering
    for ClosedForm<F, N, M, K>
{
    fn character(&self) -> Character {
        Character { optimal: F::Parameters::STEERS_BY_TRUE_COST, stretches: true, partial: true }
    }

    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        self.steer(sized(from), sized(to))
    }

    fn render(&self, from: &[f64], to: &[f64], duration: f64, curve: &mut Curve) -> Option<f64> {
        curve.clear();
        let channels = curve.push(positive(duration)?, 2 * K, true).0;
        let cost = self.channels(sized(from), sized(to), duration, |index, head, tail| {
            let (early, late) = channels[index * 2 * K..][..2 * K].split_at_mut(K);
            early.copy_from_slice(&head);
            late.iter_mut().rev().zip(tail).for_each(|(coefficient, value)| *coefficient = value);
        });
        cost.is_finite().then_some(cost)
    }

    fn cost_at(&self, from: &[f64], to: &[f64], duration: f64) -> Option<f64> {
        Some(self.cost(sized(from), sized(to), positive(duration)?)).filter(|cost| cost.is_finite())
    }

    fn connect_partial(&self, from: &[f64], end: &mut [f64]) -> Result<Connection, SteeringError> {
        let (connection, arrival) = self.steer_to_position(sized(from), sized(end))?;
        end.copy_from_slice(&arrival);
        Ok(connection)
    }

    fn partial_at(&self, from: &[f64], end: &mut [f64], duration: f64) -> Option<f64> {
        let (from, to) = (sized(from), sized(end));
        let coefficients = self.partial.coefficients(from, to);
        let (connection, arrival) =
            self.arrive(from, to, &coefficients, positive(duration)?).ok()?;
        end.copy_from_slice(&arrival);
        Some(connection.cost)
    }

    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        let first = found.len();
        if batch.budgets.iter().all(|&budget| budget == f64::INFINITY) {
            found.extend((0..batch.budgets.len()).map(Candidate::unsolved));
        } else {
            self.screen(batch, found);
        }
        let (edges, candidates) = (&Edges::new(batch), &mut found[first..]);
        dispatch(self.instructions, Solve { objective: &self.full, edges, candidates });
        let mut place = 0;
        found.retain(|candidate| {
            place += 1;
            place <= first || candidate.connection.cost < batch.budgets[candidate.index]
        });
    }

    fn probe(&self, batch: &Batch<'_>, candidates: &[Candidate], points: &mut Vec<Point>) {
        self.positions(batch, candidates, const { &weights(PROBES) }, points);
    }

    fn probe_between(&self, batch: &Batch<'_>, candidates: &[Candidate], points: &mut Vec<Point>) {
        self.positions(batch, candidates, const { &weights(BETWEEN) }, points);
    }

    fn reach(&self, direction: Direction, anchor: &[f64], radius: f64, boxes: &mut Vec<[f64; 2]>) {
        reach::reach(&self.full, direction, sized(anchor), radius, boxes);
    }
}
