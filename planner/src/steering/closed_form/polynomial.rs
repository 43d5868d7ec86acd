//! Short polynomials on lanes, from the constant term up. Their loops unroll once inlined.

use crate::math::bernstein::halve;
use crate::math::lane::{Array, Lane};

/// The most times that [`lower_bound`] halves the lowest piece.
const MAX_HALVINGS: usize = 12;

/// The bits of 2⁵², under which a double's low bits count in ones.
const COUNTER: u64 = 0x433 << 52;

/// Replaces p(s) by p(1 + s).
#[inline(always)]
pub(super) fn shift_up<L: Lane>(p: &mut [L]) {
    for done in 0..p.len() - 1 {
        for k in (done..p.len() - 1).rev() {
            p[k] = p[k] + p[k + 1];
        }
    }
}

/// Replaces p by its Bernstein coefficients on [0, 1], each times its binomial coefficient.
#[inline(always)]
pub(super) fn sum_up<L: Lane>(p: &mut [L]) {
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
pub(super) fn least<L: Lane>(mut start: L, others: &[L]) -> L {
    for &other in others {
        start = start.at_most(other);
    }
    start
}

/// Divides what [`sum_up`] gave by the binomial coefficients.
#[inline(always)]
pub(super) fn normalise<L: Lane>(p: &mut [L]) {
    let (degree, mut share) = (p.len() - 1, 1.0);
    for (k, coefficient) in p.iter_mut().enumerate() {
        *coefficient = *coefficient * share;
        share *= (k + 1) as f64 / (degree - k) as f64;
    }
}

/// Zero or more only where `start` is and, on [0, 1], the polynomial is whose first `order`
/// coefficients [`sum_up`] gave.
///
/// Residuals swing most at short durations, where one set of Bernstein coefficients is too loose.
/// So the lowest piece is halved while any lane is in doubt, which changes no other's verdict.
#[inline(always)]
pub(super) fn lower_bound<L: Lane, A: Array<L>>(mut sums: A, order: usize, mut start: L) -> L {
    let (p, zero) = (&mut sums.as_mut()[..order], start.splat(0.0));
    normalise(p);
    let mut bound = least(start, p);
    for _ in 0..MAX_HALVINGS {
        let doubt = start.if_below(zero, zero, bound);
        if !doubt.values().iter().fold(false, |any, &value| any | (value < 0.0)) {
            break;
        }
        let mut upper = sums;
        let (upper, lower) = (&mut upper.as_mut()[..order], &mut sums.as_mut()[..order]);
        halve(upper, lower);
        start = least(start, upper);
        bound = least(start, lower);
    }
    bound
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
