//! Polynomials on [0, 1] in the Bernstein basis. A polynomial lies between its least and its
//! greatest coefficient, and its first and last coefficients are its end values.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::lane::Lane;

/// The most coefficients that the tables here serve.
pub(crate) const MAX_ORDER: usize = 48;

/// The most halvings of a polynomial.
const MAX_DEPTH: u32 = 24;

/// 1/`k`, with no division for the usual degrees.
#[inline]
fn reciprocal(k: usize) -> f64 {
    const TABLE: [f64; 8] = [0.0, 1.0, 0.5, 1.0 / 3.0, 0.25, 0.2, 1.0 / 6.0, 1.0 / 7.0];
    TABLE.get(k).copied().unwrap_or_else(|| 1.0 / k as f64)
}

/// The value at `s`. Exact at both ends.
#[inline]
pub fn evaluate(coefficients: &[f64], s: f64) -> f64 {
    let degree = coefficients.len() - 1;
    if s == 1.0 {
        return coefficients[degree];
    }
    // Offsets from the first coefficient keep large coordinates accurate.
    let (first, rest) = (coefficients[0], 1.0 - s);
    let (mut sum, mut weight) = (0.0, 1.0);
    for (k, coefficient) in coefficients.iter().enumerate().skip(1) {
        weight *= s * ((degree + 1 - k) as f64 * reciprocal(k));
        sum = sum * rest + weight * (coefficient - first);
    }
    first + sum
}

/// Writes the value at `s` of each basis polynomial.
pub fn basis(s: f64, values: &mut [f64]) {
    values[0] = 1.0;
    for degree in 1..values.len() {
        values[degree] = s * values[degree - 1];
        for k in (1..degree).rev() {
            values[k] = (1.0 - s) * values[k] + s * values[k - 1];
        }
        values[0] *= 1.0 - s;
    }
}

/// Writes the part on [0, `s`] to `head`, and leaves the part on [`s`, 1] in `coefficients`.
#[inline]
pub fn split(coefficients: &mut [f64], s: f64, head: &mut [f64]) {
    let order = coefficients.len();
    for (level, first) in head[..order].iter_mut().enumerate() {
        *first = coefficients[0];
        for k in 0..order - 1 - level {
            coefficients[k] += s * (coefficients[k + 1] - coefficients[k]);
        }
    }
}

/// Leaves in `p` its upper half, and gives `lower` the other: [`split`] at ½, by additions alone.
#[inline(always)]
pub(crate) fn halve<L: Lane>(p: &mut [L], lower: &mut [L]) {
    let (order, mut scale) = (p.len(), 1.0);
    for (level, first) in lower[..order].iter_mut().enumerate() {
        let last = order - 1 - level;
        *first = p[0] * scale;
        for k in 0..last {
            p[k] = p[k] + p[k + 1];
        }
        p[last] = p[last] * scale;
        scale *= 0.5;
    }
}

/// Replaces the polynomial by its part on [`low`, `high`], stretched to [0, 1].
pub fn restrict(coefficients: &mut [f64], low: f64, high: f64) {
    let order = coefficients.len();
    if high < 1.0 {
        for level in 1..order {
            for k in (level..order).rev() {
                coefficients[k] =
                    coefficients[k - 1] + high * (coefficients[k] - coefficients[k - 1]);
            }
        }
    }
    if low > 0.0 {
        let s = low / high;
        for level in 1..order {
            for k in 0..order - level {
                coefficients[k] += s * (coefficients[k + 1] - coefficients[k]);
            }
        }
    }
}

/// Rewrites the polynomial in the first `order` entries with all the entries of the slice.
#[inline]
pub fn elevate(coefficients: &mut [f64], order: usize) {
    for degree in order..coefficients.len() {
        coefficients[degree] = coefficients[degree - 1];
        for k in (1..degree).rev() {
            coefficients[k] +=
                k as f64 * reciprocal(degree) * (coefficients[k - 1] - coefficients[k]);
        }
    }
}

/// Turns monomials into Bernstein coefficients. Each power has `width` channels.
pub(crate) fn from_monomials(terms: &mut [f64], width: usize) {
    let (degree, mut binomial) = (terms.len() / width - 1, 1.0);
    for (k, power) in terms.chunks_exact_mut(width).enumerate().skip(1) {
        binomial *= k as f64 / (degree + 1 - k) as f64;
        power.iter_mut().for_each(|term| *term *= binomial);
    }
    for first in (width..terms.len()).step_by(width) {
        for k in (first..terms.len()).rev() {
            terms[k] += terms[k - width];
        }
    }
}

/// Undoes [`from_monomials`].
pub(crate) fn to_monomials(terms: &mut [f64], width: usize) {
    let (degree, mut binomial) = (terms.len() / width - 1, 1.0);
    for power in 1..=degree {
        for k in (power * width..terms.len()).rev() {
            terms[k] -= terms[k - width];
        }
    }
    for (k, power) in terms.chunks_exact_mut(width).enumerate().skip(1) {
        binomial *= (degree + 1 - k) as f64 * reciprocal(k);
        power.iter_mut().for_each(|term| *term *= binomial);
    }
}

/// The least and the greatest coefficient.
#[inline]
pub fn range(coefficients: &[f64]) -> [f64; 2] {
    let start = [coefficients[0]; 2];
    coefficients.iter().fold(start, |[low, high], &value| {
        [if value < low { value } else { low }, if value > high { value } else { high }]
    })
}

/// Whether a part of this width is not to be halved again.
pub(crate) fn is_finest(width: f64) -> bool {
    width * f64::from(1 << MAX_DEPTH) <= 1.0
}

/// The memory for halving a polynomial until a question about each part is settled.
#[derive(Clone, Debug, Default)]
pub(crate) struct Halving {
    values: Vec<f64>,
    spans: Vec<(f64, f64)>,
}

/// What the coefficients of a part show.
pub(crate) enum Verdict<T> {
    /// The part needs no closer look.
    Settled,
    Halve,
    /// The search is over, with this answer.
    Found(T),
}

impl Halving {
    /// Shows `judge` the coefficients, the start and the width of each part, earliest first.
    /// It must not ask to halve for ever.
    #[inline]
    pub(crate) fn search<T>(
        &mut self,
        coefficients: &[f64],
        mut judge: impl FnMut(&[f64], f64, f64) -> Verdict<T>,
    ) -> Option<T> {
        let order = coefficients.len();
        self.values.clear();
        self.values.extend_from_slice(coefficients);
        self.spans.clear();
        self.spans.push((0.0, 1.0));
        while let Some((start, width)) = self.spans.pop() {
            let top = self.spans.len() * order;
            match judge(&self.values[top..top + order], start, width) {
                Verdict::Settled => continue,
                Verdict::Found(answer) => return Some(answer),
                Verdict::Halve => {}
            }
            self.values.resize(top + 2 * order, 0.0);
            let (later, earlier) = self.values[top..].split_at_mut(order);
            halve(later, earlier);
            self.spans.extend([(start + width / 2.0, width / 2.0), (start, width / 2.0)]);
        }
        None
    }

    /// A fraction at which the polynomial is outside `[low, high]`, or may be.
    pub(crate) fn leaves(&mut self, coefficients: &[f64], [low, high]: [f64; 2]) -> Option<f64> {
        let inside = |value: &f64| low <= *value && *value <= high;
        self.search(coefficients, |part, start, width| match part {
            _ if part.iter().all(inside) => Verdict::Settled,
            [first, ..] if !inside(first) || is_finest(width) => Verdict::Found(start),
            [.., last] if !inside(last) => Verdict::Found(start + width),
            _ => Verdict::Halve,
        })
    }
}

/// Row k takes coefficients to that of τᵏ, where τ = 2s − 1. Its entries are exact
/// but for one rounding.
pub(crate) fn centred_powers(order: usize) -> &'static [f64] {
    static KNOWN: [OnceLock<Vec<f64>>; MAX_ORDER + 1] = [const { OnceLock::new() }; MAX_ORDER + 1];
    KNOWN[order].get_or_init(|| {
        let mut matrix = vec![0.0; order * order];
        for column in 0..order {
            let mut powers = vec![0.0; order];
            powers[0] = binomial(order - 1, column);
            for factor in 0..order - 1 {
                let sign = if factor < column { 1.0 } else { -1.0 };
                (1..order).rev().for_each(|k| powers[k] = 0.5 * (powers[k] + sign * powers[k - 1]));
                powers[0] *= 0.5;
            }
            powers.iter().enumerate().for_each(|(k, &power)| matrix[k * order + column] = power);
        }
        matrix
    })
}

fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |c, i| c * (n - i) as f64 / (i + 1) as f64)
}

/// The integrals over [0, 1] of the products of the basis polynomials, row by row.
pub fn gram(order: usize) -> Cow<'static, [f64]> {
    static KNOWN: [OnceLock<Vec<f64>>; 32] = [const { OnceLock::new() }; 32];
    match KNOWN.get(order) {
        Some(known) => known.get_or_init(|| integrate_products(order)).into(),
        None => integrate_products(order).into(),
    }
}

fn integrate_products(order: usize) -> Vec<f64> {
    let degree = order - 1;
    let entry = |i, j| {
        binomial(degree, i) * binomial(degree, j)
            / (binomial(2 * degree, i + j) * (2 * degree + 1) as f64)
    };
    (0..order * order).map(|k| entry(k / order, k % order)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// s³ − s + 2.
    const CUBIC: [f64; 4] = [2.0, 2.0 - 1.0 / 3.0, 2.0 - 2.0 / 3.0, 2.0];

    fn assert_is_cubic(coefficients: &[f64], low: f64, high: f64) {
        for s in [0.0, 0.3, 0.8, 1.0] {
            let t: f64 = low + s * (high - low);
            assert!((evaluate(coefficients, s) - (t.powi(3) - t + 2.0)).abs() < 1e-14);
        }
    }

    #[test]
    fn parts_and_elevations_are_the_same_polynomial() {
        let (mut tail, mut head, mut middle) = (CUBIC, [0.0; 4], CUBIC);
        split(&mut tail, 0.4, &mut head);
        assert_is_cubic(&head, 0.0, 0.4);
        assert_is_cubic(&tail, 0.4, 1.0);
        restrict(&mut middle, 0.2, 0.7);
        assert_is_cubic(&middle, 0.2, 0.7);
        let mut raised = [0.0; 7];
        raised[..4].copy_from_slice(&CUBIC);
        elevate(&mut raised, 4);
        assert_is_cubic(&raised, 0.0, 1.0);
    }

    #[test]
    fn basis_and_gram_match_their_definitions() {
        let mut values = [0.0; 3];
        basis(0.25, &mut values);
        assert_eq!(values, [0.5625, 0.375, 0.0625]);
        assert_eq!(*gram(2), [1.0 / 3.0, 1.0 / 6.0, 1.0 / 6.0, 1.0 / 3.0]);
    }
}
