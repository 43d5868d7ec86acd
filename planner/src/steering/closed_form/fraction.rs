//! The cost as one fraction: the budget test and the quick search for its minimum, on lanes.

use super::formulas::{Objective, cost};
use super::polynomial::{
    expand, horner, least, lower_bound, root_scale, shift_up, stretch, sum_up,
};
use crate::math::lane::{Array, Lane};

/// What rounding may have done to a coefficient, as a share of it, with a wide margin.
const ROUNDING: f64 = 1e-12;

/// The most that the terms of F may cancel before its value is no longer trusted.
pub(super) const CANCELLATION: f64 = 1e5;

/// The number of coefficients from which Q counts as long.
const LONG_DENOMINATOR: usize = 5;

/// The durations tried, as multiples of the scale of the largest root of ċ.
const SCAN: [f64; 8] = [1.4, 1.18, 1.0, 0.84, 0.7, 0.55, 0.4, 0.25];

/// c(τ) = F(τ) / (τ^pole · Q(τ)).
pub(super) struct Fraction<'a, L: Lane, O: Objective<N>, const N: usize> {
    pub objective: &'a O,
    pub coefficients: &'a O::Coefficients<L>,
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

impl<'a, L: Lane, O: Objective<N>, const N: usize> Fraction<'a, L, O, N> {
    #[inline(always)]
    pub fn new(objective: &'a O, coefficients: &'a O::Coefficients<L>) -> Self {
        Self { objective, coefficients, numerator: objective.numerator(coefficients) }
    }

    /// Zero or more only where no duration costs less than a positive `budget`.
    ///
    /// As c(τ) > τ, such a duration would make F − budget·τ^pole·Q negative on (0, budget), which
    /// it cannot be if none of its Bernstein coefficients there is.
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
        sum_up(p);
        // Equal states cost nothing, whatever c(τ) is. Their constant term is zero.
        let start = (p[p.len() - 1].at_most(p[0]) - f64::MIN_POSITIVE).at_most(budget);
        lower_bound(excess, O::Numerator::<L>::LENGTH, start)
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
        // A short edge that nearly coasts has a narrow minimum far below the scale, about where
        // the lowest terms of F would have a double root.
        let s = (top.as_ref()[0] * -2.0 / top.as_ref()[1]).at_least(scale.splat(1e-30));
        let mut divisor = horner(bottom, s);
        for _ in 0..O::POLE {
            divisor = divisor * s;
        }
        let coasting = s.if_below(
            scale.splat(SCAN[SCAN.len() - 3]),
            horner(top.as_ref(), s) / divisor,
            cheapest,
        );
        coasting.if_below(cheapest, s, best) * scale
    }

    /// Finds a minimum with no branch, and tries to prove that it is the global one.
    #[inline(always)]
    pub fn estimate(&self) -> Estimate<L> {
        let stationary = self.stationary();
        let mut tau = self.scan(root_scale(stationary.as_ref()));
        // Halley's method on S(τ)/τᵐ, which with m half the degree is far straighter than S.
        let m = (O::Stationary::<L>::LENGTH - 1) as f64 / 2.0;
        for _ in 0..if m <= 4.0 { 2 } else { 3 } {
            let [value, slope, bend] = expand(stationary.as_ref(), tau);
            let first = slope * tau - value * m;
            let second = bend * (tau * tau) - slope * (tau * m) + value * (m * (m + 1.0) / 2.0);
            tau = tau - tau * value * first / (first * first - value * second);
        }
        let mut estimate = self.prove(tau);
        // Over a long denominator, cancellation has already cost the coefficients of F some digits.
        if O::Numerator::<L>::LENGTH > O::POLE + LONG_DENOMINATOR {
            let terms = self.objective.terms(self.coefficients, estimate.duration);
            estimate.cost = cost(terms.as_ref(), estimate.duration);
        }
        estimate
    }

    /// With c* = c(`tau`), the polynomial P(s) = F − c*·τ^pole·Q in s = τ / `tau` has a double root
    /// at 1. It is nowhere negative on [0, 1] if its other Bernstein coefficients are not, and
    /// beyond 1 if Horner's rule on intervals, in powers of s − 1, says so.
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
        let per_divisor = divisor.recip();
        let cost = value * per_divisor;
        for (own, &term) in p[O::POLE..].iter_mut().zip(bottom) {
            *own = *own - cost * term;
        }
        let mut above = below;
        let above = above.as_mut();
        shift_up(above);
        sum_up(below.as_mut());
        // One more step, of Newton's method, says how far the double root is from 1.
        let step = above[1] / (above[2] * 2.0);
        let gain = step * above[1] * 0.5;
        let margins = [value * CANCELLATION - size, tau, divisor - f64::MIN_POSITIVE];
        // Durations beyond c* cost more than it, so s − 1 only has to be followed that far.
        let (span, mut floor) = ((cost - tau) / tau, above[degree]);
        for &term in above[2..degree].iter().rev() {
            floor = term + floor.at_most(floor.splat(0.0)) * span;
        }
        let proof = least(least(value * 1e-10 - gain.abs(), &margins), &[floor]);
        let cost = cost - gain * per_divisor;
        Estimate { duration: tau - tau * step, cost, proof: lower_bound(below, degree - 1, proof) }
    }
}
