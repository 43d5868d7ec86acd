//! What a generated module provides for its closed form.
//!
//! The cost of an edge of duration τ is c(τ) = τ + Σ ρₖ²/Dₖ, where the residuals ρₖ and the
//! pivots Dₖ are polynomials in τ. That form is accurate. Over one denominator, where it is
//! quicker to search, it is c(τ) = F(τ) / (τ^POLE · Q(τ)).

use crate::math::lane::{Array, Lane};
use crate::steering::Equations;

/// The cost of edges between states of `N` numbers, with the constants worked out.
pub trait Objective<const N: usize>: Copy + Send + Sync + 'static {
    /// The model's parameters.
    type Parameters;
    /// The coefficients of the residuals.
    type Coefficients<L: Lane>;
    /// The coefficients of F.
    type Numerator<L: Lane>: Array<L>;
    /// Room for the coefficients of the polynomial of ċ(τ) = 0.
    type Stationary<L: Lane>: Array<L>;
    /// Each residual ρ and its gain ρ/D.
    type Terms<L: Lane>: AsRef<[[L; 2]]>;
    /// The order of the pole of c at τ = 0.
    const POLE: usize;

    /// The constants at `parameters`. A nonlinear model is linearised about `point`.
    fn new(parameters: &Self::Parameters, point: &[f64; N]) -> Self;

    /// All that the cost needs to know of the two ends.
    fn coefficients<L: Lane>(&self, from: &[L; N], to: &[L; N]) -> Self::Coefficients<L>;

    /// F, from the constant term up. Its degree is one more than the whole denominator's.
    fn numerator<L: Lane>(&self, coefficients: &Self::Coefficients<L>) -> Self::Numerator<L>;

    /// Q, from the constant term up. It is positive for τ > 0, and is 1 if it is a constant.
    fn denominator(&self) -> impl AsRef<[f64]>;

    /// The terms at the duration `tau`.
    fn terms<L: Lane>(&self, coefficients: &Self::Coefficients<L>, tau: L) -> Self::Terms<L>;
}

/// Edges to a position. Their cost includes the terminal penalty.
pub trait Arrival<const N: usize>: Objective<N> {
    /// x(τ) − x₀ for the free states.
    fn change<L: Lane>(&self, from: &[L; N], to: &[L; N], terms: &Self::Terms<L>, tau: L)
    -> [L; N];
}

/// Edges to a state, for `N` states, `M` inputs and Aᴷ = 0. They have degree 2K − 1 in time.
pub trait Formulas<const N: usize, const M: usize, const K: usize>:
    Objective<N, Parameters: Equations<N, M>>
{
    /// The edges to a position.
    type Partial: Arrival<N, Parameters = Self::Parameters>;

    /// At each end, for each state and then each input, its value and K − 1 derivatives.
    fn derivatives<L: Lane>(
        &self,
        from: &[L; N],
        to: &[L; N],
        terms: &Self::Terms<L>,
        tau: L,
    ) -> [impl AsRef<[[L; K]]>; 2];

    /// For each state, the coefficients of τ, τ², … in x̄(τ).
    fn free_motion<L: Lane>(&self, from: &[L; N]) -> [[L; K]; N];

    /// The terms of the diagonal of G(τ): the state, the power of τ and the coefficient.
    fn gramian_diagonal(&self) -> impl AsRef<[(usize, usize, f64)]>;
}

/// c(τ) as the sum of squares.
#[inline(always)]
pub(super) fn cost<L: Lane>(terms: &[[L; 2]], tau: L) -> L {
    let mut sum = tau;
    for &[residual, gain] in terms {
        sum = sum + residual * gain;
    }
    sum
}
