//! Optimal steering from the formulas of a generated module.

mod batch;
mod engine;
mod formulas;
mod fraction;
mod hermite;
mod minimum;
mod polynomial;
mod reach;

pub use crate::math::lane::Lane;
pub use formulas::{Arrival, Formulas, Objective};

use formulas::cost;
use hermite::Hermite;

use super::weights::factor;
use super::{Connection, SteeringError};
use crate::math::bernstein;
use crate::steering::Equations;
use crate::{Error, Subject};

/// A generated model's optimal steering on arrays of `N` states and `M` inputs. It never allocates.
///
/// Each generated module names its own as `Steering`, and makes it with `steering`, or for a
/// nonlinear model with `steering_about`. Bounds are ignored, and angles are taken as given.
#[derive(Clone, Copy)]
pub struct ClosedForm<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize> {
    full: F,
    partial: F::Partial,
    /// Half of each free state's terminal penalty.
    half_penalty: [f64; N],
    instructions: pulp::Arch,
}

/// A state that the planner has checked, as an array.
#[inline(always)]
pub(crate) fn sized<const N: usize>(values: &[f64]) -> &[f64; N] {
    values.try_into().expect("the vector has the model's length")
}

impl<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize> ClosedForm<F, N, M, K> {
    #[doc(hidden)]
    pub fn new(parameters: &F::Parameters, point: &[f64; N]) -> Result<Self, Error> {
        let attempt = |parameters: &F::Parameters| {
            let is_valid = factor(parameters.steering_weights().as_flattened()).is_some()
                && parameters.penalty().iter().all(|&weight| weight >= 0.0);
            Self::regular(parameters, point).filter(|_| is_valid)
        };
        if let Some(steering) = attempt(parameters) {
            return Ok(steering);
        }
        let (name, mut changed) = (F::Parameters::NAME, F::Parameters::default());
        if attempt(&changed).is_none() {
            let cause = SteeringError::Uncontrollable;
            return Err(Error::new(Subject::Model, format!("cannot steer `{name}`: {cause}")));
        }
        // The culprit is the first parameter whose change brings the fault about.
        let values = parameters.to_vec();
        let mut brings_fault = |&k: &usize| {
            changed.values().into_iter().skip(k).take(1).for_each(|own| *own = values[k]);
            attempt(&changed).is_none()
        };
        let k = (0..values.len()).find(&mut brings_fault).unwrap_or(0);
        let (culprit, value) = (F::Parameters::PARAMETERS[k], values[k]);
        let message = format!(
            "with parameter `{culprit}` = {value}, the closed form of `{name}` is singular"
        );
        Err(Error::new(Subject::Parameter(culprit.to_owned()), message))
    }

    /// The closed form, unless its constants are not finite, as where G(τ) has no inverse.
    #[doc(hidden)]
    pub fn regular(parameters: &F::Parameters, point: &[f64; N]) -> Option<Self> {
        let mut half_penalty = parameters.penalty().map(|weight| weight / 2.0);
        F::Parameters::POSITION.iter().for_each(|&i| half_penalty[i] = 0.0);
        let (full, partial) = (F::new(parameters, point), F::Partial::new(parameters, point));
        let steering = Self { full, partial, half_penalty, instructions: pulp::Arch::new() };
        let gramian: f64 = full.gramian_diagonal().as_ref().iter().map(|term| term.2).sum();
        (steering.cost(point, point, 1.0) + gramian).is_finite().then_some(steering)
    }

    /// The duration and cost of the optimal way from `from` to `to`.
    ///
    /// Of all local minima it finds the cheapest, with a relative error in cost near 10⁻⁹ or
    /// less. Equal states give duration 0 and cost 0.
    ///
    /// # Errors
    /// A state is not finite, or the cost is beyond double precision.
    #[inline]
    pub fn steer(&self, from: &[f64; N], to: &[f64; N]) -> Result<Connection, SteeringError> {
        if from == to {
            return Ok(Connection::new(0.0, 0.0));
        }
        minimum::minimum(&self.full, &self.full.coefficients(from, to))
    }

    /// The cost c(τ) of the best way from `from` to `to` that takes a positive `duration`.
    #[inline]
    pub fn cost(&self, from: &[f64; N], to: &[f64; N], duration: f64) -> f64 {
        cost(self.full.terms(&self.full.coefficients(from, to), duration).as_ref(), duration)
    }

    /// The state and the input at `time`, on the best way that takes `duration`.
    pub fn sample(
        &self,
        from: &[f64; N],
        to: &[f64; N],
        duration: f64,
        time: f64,
    ) -> ([f64; N], [f64; M]) {
        let (mut state, mut input) = (*from, [0.0; M]);
        if duration > 0.0 {
            let mut values = state.iter_mut().chain(&mut input);
            self.channels(from, to, duration, |_, head, mut tail| {
                tail.reverse();
                let value = bernstein::evaluate([head, tail].as_flattened(), time / duration);
                values.next().into_iter().for_each(|own| *own = value);
            });
        }
        (state, input)
    }

    /// Visits each state and then each input, with its Bernstein coefficients from the start and
    /// from the end inwards. Returns the cost.
    #[inline(always)]
    fn channels(
        &self,
        from: &[f64; N],
        to: &[f64; N],
        duration: f64,
        mut visit: impl FnMut(usize, [f64; K], [f64; K]),
    ) -> f64 {
        let terms = self.full.terms(&self.full.coefficients(from, to), duration);
        let [start, end] = self.full.derivatives(from, to, &terms, duration);
        let (forwards, backwards) = (Hermite::new(duration), Hermite::new(-duration));
        for (index, (start, end)) in start.as_ref().iter().zip(end.as_ref()).enumerate() {
            visit(index, forwards.coefficients(start), backwards.coefficients(end));
        }
        cost(terms.as_ref(), duration)
    }

    /// The optimal way from `from` to the position of `to`, and the state in which it arrives.
    /// The terminal penalty helps to choose that state, and is left out of the cost.
    ///
    /// # Errors
    /// As for [`steer`](Self::steer).
    #[inline]
    pub fn steer_to_position(
        &self,
        from: &[f64; N],
        to: &[f64; N],
    ) -> Result<(Connection, [f64; N]), SteeringError> {
        let coefficients = self.partial.coefficients(from, to);
        let best = minimum::minimum(&self.partial, &coefficients);
        let is_there = F::Parameters::POSITION.iter().all(|&i| from[i] == to[i]);
        if is_there && !best.is_ok_and(|moving| moving.cost < self.penalty(from)) {
            return Ok((Connection::new(0.0, 0.0), *from));
        }
        self.arrive(from, to, &coefficients, best?.duration)
    }

    fn penalty(&self, state: &[f64; N]) -> f64 {
        self.half_penalty.iter().zip(state).map(|(half, value)| half * value * value).sum()
    }

    /// The best edge of this duration to the position of `to`, and its end.
    #[inline]
    fn arrive(
        &self,
        from: &[f64; N],
        to: &[f64; N],
        coefficients: &<F::Partial as Objective<N>>::Coefficients<f64>,
        duration: f64,
    ) -> Result<(Connection, [f64; N]), SteeringError> {
        let terms = self.partial.terms(coefficients, duration);
        let change = self.partial.change(from, to, &terms, duration);
        let mut end = std::array::from_fn(|i| from[i] + change[i]);
        F::Parameters::POSITION.iter().for_each(|&i| end[i] = to[i]);
        match cost(terms.as_ref(), duration) - self.penalty(&end) {
            cost if cost.is_finite() => Ok((Connection::new(duration, cost.max(duration)), end)),
            _ => Err(SteeringError::IllConditioned),
        }
    }
}

impl<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize> std::fmt::Debug
    for ClosedForm<F, N, M, K>
{
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("ClosedForm");
        fields.field("model", &F::Parameters::NAME).finish_non_exhaustive()
    }
}
