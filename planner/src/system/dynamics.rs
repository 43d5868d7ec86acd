//! The equations of motion, as integrators and engines call them.

use crate::math::{LANES, Lanes};

/// The true equations of motion ẋ = f(x, u), with the parameters fixed.
pub trait Dynamics: Send + Sync {
    /// Writes f(x, u).
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]);

    /// Writes f(x, u) at eight points. `scratch` is memory for it to keep between calls.
    fn rates(&self, state: &[Lanes], input: &[Lanes], rates: &mut [Lanes], scratch: &mut Scratch) {
        let (n, m) = (state.len(), input.len());
        scratch.numbers.resize(2 * n + m, 0.0);
        let (point, rate) = scratch.numbers.split_at_mut(n + m);
        for lane in 0..LANES {
            point
                .iter_mut()
                .zip(state.iter().chain(input))
                .for_each(|(to, from)| *to = from.0[lane]);
            self.rate(&point[..n], &point[n..], rate);
            rates.iter_mut().zip(&*rate).for_each(|(to, from)| to.0[lane] = *from);
        }
    }

    /// Writes every entry of ∂f/∂x (n × n) and of ∂f/∂u (n × m), row by row.
    fn jacobians(&self, state: &[f64], input: &[f64], by_state: &mut [f64], by_input: &mut [f64]);

    /// Whether f is Ax + Bu + c.
    fn is_linear(&self) -> bool;

    /// Whether f holds only within the model's default bounds, so that a problem may tighten
    /// those and not widen them.
    fn is_limited_by_default_bounds(&self) -> bool {
        false
    }
}

/// The working memory of [`Dynamics::rates`].
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    numbers: Vec<f64>,
    pub(super) slots: Vec<Lanes>,
}
