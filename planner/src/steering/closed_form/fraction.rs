//! The cost as one fraction: the budget test and the quick search for its minimum, on lanes.

use super::formulas::Objective;
use super::lane::{Array, Lane};

/// What rounding may have done to a coefficient, as a share of it, with a wide margin.
const ROUNDING: f64 = 1e-12;

/// The most that the terms of F may cancel before its value is no longer trusted.
pub(super) const CANCELLATION: f64 = 1e5;

/// The durations tried, as multiples of the scale of the largest root of ċ.
const SCAN: [f64; 8] = [1.55, 1.18, 0.9, 0.68, 0.5, 0.36, 0.25, 0.16];

/// The steps of Halley's method from the best of them.
const STEPS: usize = 3;

/// The bits of 2⁵², under which a double's low bits count in ones.
const COUNTER: u64 = 0x433 << 52;

/// c(τ) = F(τ) / (τ^pole · Q(τ)).
pub(super) struct Fraction<'a, L: Lane, O: Objective<N>, const N: usize> {
    pub objective: &'a O,
    pub numerator: O::Numerator<L>,
}

/// A stationary point of the cost.
#[derive(Clone, Copy)]
pub(super) struct Estimate<L> {
    pub duration: L,
    pub cost: L,
    /// Not negative where the point is proven to be the global minimum, and is accurate.
    pub proof: L,
}

/// Replaces p(s) by p(1 + s).
#[inline(always)]
fn shift_up<L: Lane>(p: &mut [L]) {
    for done in 0..p.len() - 1 {
        for k in (done..p.len() - 1).rev() {
            p[k] = p[k] + p[k + 1];
        }
    }
}

/// Replaces p by its Bernstein coefficients on [0, 1], each times its binomial coefficient.
#[inline(always)]
pub(super) fn to_bernstein<L: Lane>(p: &mut [L]) {
    for done in 0..p.len() - 1 {
        for k in 1..p.len() - done {
            p[k] = p[k] + p[k - 1];
        }
    }
}

/// Replaces p(s) by p(`scale`·s).
#[inline(always)]
pub(super) fn stretch<L: Lane>(p: &mut [L], scale: L) {
    let (square, mut powers) = (scale * scale, [scale.splat(1.0), scale]);
    for (k, coefficient) in p.iter_mut().enumerate() {
        *coefficient = *coefficient * powers[k % 2];
        powers[k % 2] = powers[k % 2] * square;
    }
}

#[inline(always)]
pub(super) fn horner<L: Lane>(p: &[L], s: L) -> L {
    let mut value = p[p.len() - 1];
    for &coefficient in p[..p.len() - 1].iter().rev() {
        value = value * s + coefficient;
    }
    value
}

/// p, p′ and p″/2 at `s`.
#[inline(always)]
pub(super) fn expand<L: Lane>(p: &[L], s: L) -> [L; 3] {
    let top = p[p.len() - 1];
    let first = top * s + p[p.len() - 2];
    let (mut value, mut slope, mut bend) = (first * s + p[p.len() - 3], top * s + first, top);
    for &coefficient in p[..p.len() - 3].iter().rev() {
        (value, slope, bend) = (value * s + coefficient, slope * s + value, bend * s + slope);
    }
    [value, slope, bend]
}

/// The least of `start` and `others`. NaN in `start` stays.
#[inline(always)]
fn least<L: Lane>(mut start: L, others: &[L]) -> L {
    for &other in others {
        start = start.at_most(other);
    }
    start
}

/// The size of the largest positive root of p: no root exceeds 2.5 times it.
///
/// It is the greatest (−pₖ/pₙ)^(1/(n − k)), with the bits of a double standing for its logarithm.
#[inline(always)]
pub(super) fn root_scale<L: Lane>(p: &[L]) -> L {
    let to_logarithm = |bits: u64| bits >> 12 | COUNTER;
    let (degree, top) = (p.len() - 1, p[p.len() - 1].abs().map_bits(to_logarithm));
    let (zero, limit) = (top.splat(0.0), 1000.0 * (1u64 << 40) as f64);
    let mut greatest = top.splat(-limit);
    for (k, &coefficient) in p[..degree].iter().enumerate() {
        let size = coefficient.if_below(zero, -coefficient, zero).map_bits(to_logarithm);
        greatest = greatest.at_least((size - top) * (1.0 / (degree - k) as f64));
    }
    let one = f64::from_bits(to_logarithm(1f64.to_bits()));
    (greatest.at_most(top.splat(limit)) + one).map_bits(|bits| bits << 12)
}

impl<'a, L: Lane, O: Objective<N>, const N: usize> Fraction<'a, L, O, N> {
    #[inline(always)]
    pub fn new(objective: &'a O, coefficients: &O::Coefficients<L>) -> Self {
        Self { objective, numerator: objective.numerator(coefficients) }
    }

    /// Positive only where no duration costs less than `budget`.
    ///
    /// As c(τ) > τ, such a duration would make F − budget·τ^pole·Q negative on (0, budget), which
    /// it cannot be if all its Bernstein coefficients there are positive.
    #[inline(always)]
    pub fn excess_over(&self, budget: L) -> L {
        let mut excess = self.numerator;
        let p = excess.as_mut();
        for coefficient in p.iter_mut() {
            *coefficient = *coefficient - coefficient.abs() * ROUNDING;
        }
        for (own, &q) in p[O::POLE..].iter_mut().zip(self.objective.denominator().as_ref()) {
            *own = *own - budget * (q + q.abs() * ROUNDING);
        }
        stretch(p, budget);
        to_bernstein(p);
        let (&sum, others) = p.split_last().unwrap_or((&budget, &[]));
        least(sum, others)
    }

    /// The polynomial that has the sign of ċ(τ): τF′Q − F·(pole·Q + τQ′).
    #[inline(always)]
    pub fn stationary(&self) -> O::Stationary<L> {
        let f = self.numerator.as_ref();
        let mut stationary = O::Stationary::<L>::filled(f[0].splat(0.0));
        for (j, &q) in self.objective.denominator().as_ref().iter().enumerate() {
            for (i, (sum, &own)) in stationary.as_mut()[j..].iter_mut().zip(f).enumerate() {
                if i != O::POLE + j {
                    let term = own * ((i as f64 - (O::POLE + j) as f64) * q);
                    *sum = if j == 0 { term } else { *sum + term };
                }
            }
        }
        stationary
    }

    /// The numerator and the whole denominator, as polynomials in τ / `unit`.
    #[inline(always)]
    fn in_units_of(&self, unit: L) -> [O::Numerator<L>; 2] {
        let mut sides = [self.numerator, O::Numerator::<L>::filled(unit.splat(0.0))];
        let denominator = self.objective.denominator();
        for (own, &q) in sides[1].as_mut()[O::POLE..].iter_mut().zip(denominator.as_ref()) {
            *own = unit.splat(q);
        }
        stretch(sides[0].as_mut(), unit);
        stretch(sides[1].as_mut(), unit);
        sides
    }

    /// The cheapest of a few durations below the bound on the roots.
    #[inline(always)]
    fn scan(&self, scale: L) -> L {
        let [top, bottom] = self.in_units_of(scale);
        let bottom = &bottom.as_ref()[O::POLE..O::Numerator::<L>::LENGTH - 1];
        let (mut best, mut cheapest) = (scale.splat(1.0), scale.splat(f64::INFINITY));
        for multiple in SCAN {
            let s = scale.splat(multiple);
            let mut cost = horner(top.as_ref(), s) * multiple.powi(-(O::POLE as i32));
            if bottom.len() > 1 {
                cost = cost / horner(bottom, s);
            }
            (best, cheapest) = (cost.if_below(cheapest, s, best), cheapest.at_most(cost));
        }
        best * scale
    }

    /// Finds a minimum with no branch, and tries to prove that it is the global one.
    #[inline(always)]
    pub fn estimate(&self) -> Estimate<L> {
        let stationary = self.stationary();
        let mut tau = self.scan(root_scale(stationary.as_ref()));
        for _ in 0..STEPS {
            let [value, slope, bend] = expand(stationary.as_ref(), tau);
            tau = tau - value * slope / (slope * slope - value * bend);
        }
        self.prove(tau)
    }

    /// With c* = c(`tau`), the polynomial P(s) = F − c*·τ^pole·Q in s = τ / `tau` has a double root
    /// at 1. It is nowhere negative if its other coefficients are not, in the Bernstein basis on
    /// [0, 1] and in powers of s − 1.
    #[inline(always)]
    fn prove(&self, tau: L) -> Estimate<L> {
        let [mut below, bottom] = self.in_units_of(tau);
        let degree = O::Numerator::<L>::LENGTH - 1;
        let (p, bottom) = (below.as_mut(), &bottom.as_ref()[O::POLE..degree]);
        let (mut value, mut size, mut divisor) = (p[0], p[0].abs(), bottom[0]);
        for &term in &p[1..] {
            (value, size) = (value + term, size + term.abs());
        }
        for &term in &bottom[1..] {
            divisor = divisor + term;
        }
        let cost = value / divisor;
        for (own, &term) in p[O::POLE..].iter_mut().zip(bottom) {
            *own = *own - cost * term;
        }
        let mut above = below;
        let (below, above) = (below.as_mut(), above.as_mut());
        to_bernstein(below);
        shift_up(above);
        // One more step, of Newton's method, says how far the double root is from 1.
        let step = above[1] / (above[2] * 2.0);
        let settled = value * 1e-11 - (step * above[1]).abs();
        let margins = [value * CANCELLATION - size, tau, divisor - f64::MIN_POSITIVE];
        let proof = least(least(least(settled, &margins), &below[..degree - 1]), &above[2..]);
        Estimate { duration: tau - tau * step, cost, proof }
    }
}
