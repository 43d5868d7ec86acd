//! Taylor models: functions of τ on [−1, 1], enclosed as a polynomial and a remainder.
//!
//! The remainder takes in what is cut off and what is rounded. Where a function has a kink, a
//! jump or a feature too narrow for the polynomial, the enclosure falls back to an interval, so
//! it is wide there and never wrong. See Makino and Berz, "Taylor Models and Other Validated
//! Functional Inclusion Methods".

use std::f64::consts::{FRAC_PI_2, PI};

use kinoforge_expression::{Function, Number, Operator};

use super::interval::ROUNDING;
use super::{Interval, bernstein};

/// The number of coefficients.
const ORDER: usize = 12;

/// The most terms of a function's series, and the relative size of a tail that ends it early.
const MAX_TERMS: usize = 28;
const NEGLIGIBLE: f64 = 1e-15;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Taylor {
    terms: [f64; ORDER],
    /// A bound on the function's distance from the polynomial.
    pub(crate) remainder: f64,
    /// An interval that holds all its values.
    pub(crate) range: Interval,
}

fn magnitude(terms: &[f64]) -> f64 {
    terms.iter().map(|term| term.abs()).sum()
}

impl Taylor {
    /// The part between two fractions of the polynomial with these Bernstein `coefficients`.
    pub(crate) fn from_bernstein(coefficients: &[f64], [from, to]: [f64; 2]) -> Self {
        let (order, first) = (coefficients.len(), coefficients[0]);
        if order > bernstein::MAX_ORDER || !magnitude(coefficients).is_finite() {
            return Self::from_interval(Interval::UNDEFINED);
        }
        // Offsets from the first coefficient keep large coordinates accurate.
        let mut offsets = [0.0; bernstein::MAX_ORDER];
        let offsets = &mut offsets[..order];
        offsets.iter_mut().zip(coefficients).for_each(|(offset, value)| *offset = value - first);
        let error = ROUNDING * order as f64 * magnitude(offsets);
        bernstein::restrict(offsets, from, to);
        let ([low, high], [least, most]) =
            (bernstein::range(coefficients), bernstein::range(offsets));
        let part = Interval::around(first + (least - error), first + (most + error));
        let range = Interval { low: low.max(part.low), high: high.min(part.high) };
        let mut model = Self { terms: [0.0; ORDER], remainder: error, range };
        for (power, row) in bernstein::centred_powers(order).chunks_exact(order).enumerate() {
            let products = row.iter().zip(&*offsets).map(|(weight, offset)| weight * offset);
            let (term, size) = products.fold((0.0, 0.0), |sum, p| (sum.0 + p, sum.1 + p.abs()));
            model.remainder += ROUNDING * order as f64 * size;
            match model.terms.get_mut(power) {
                Some(kept) => *kept = term,
                None => model.remainder += term.abs(),
            }
        }
        model.terms[0] += first;
        model.remainder += f64::EPSILON * model.terms[0].abs();
        model
    }

    fn from_interval(range: Interval) -> Self {
        let mut terms = [0.0; ORDER];
        terms[0] = 0.5 * (range.low + range.high);
        let remainder = (0.5 * (range.high - range.low)) + ROUNDING * range.norm();
        Self { terms, remainder, range }
    }

    /// Writes the polynomial's Bernstein coefficients, without any last ones that are zero, and
    /// returns them with a bound on the function's distance from it.
    pub(crate) fn to_bernstein(self, memory: &mut [f64; ORDER]) -> (&mut [f64], f64) {
        let (centre, size) = (self.terms[0], magnitude(&self.terms[1..]));
        let order = 1 + self.terms.iter().rposition(|&term| term != 0.0).unwrap_or(0);
        // Horner's rule, where τ is the line from −1 to 1.
        memory[0] = 0.0;
        for (degree, term) in (1..).zip(self.terms[1..order].iter().rev()) {
            memory[..degree].iter_mut().for_each(|coefficient| *coefficient += term);
            memory[degree] = memory[degree - 1];
            for k in (0..degree).rev() {
                let share = k as f64 / degree as f64;
                let below = if k > 0 { share * memory[k - 1] } else { 0.0 };
                memory[k] = below - (1.0 - share) * memory[k];
            }
        }
        memory[..order].iter_mut().for_each(|coefficient| *coefficient += centre);
        let rounding = ROUNDING * (2.0 * ORDER as f64 * size + centre.abs());
        (&mut memory[..order], self.remainder + rounding)
    }

    /// A bound on the function's magnitude. It comes from the Chebyshev coefficients, as those
    /// of the powers of τ cancel in a small defect that swings.
    pub(crate) fn norm(&self) -> f64 {
        let mut series = [0.0; ORDER + 1];
        for term in self.terms.iter().rev().skip_while(|&&term| term == 0.0) {
            // Horner's rule, with 2τ·Tₖ = Tₖ₊₁ + Tₖ₋₁.
            let last = series;
            series[0] = term + 0.5 * last[1];
            series[1] = last[0] + 0.5 * last[2];
            (2..ORDER).for_each(|k| series[k] = 0.5 * (last[k - 1] + last[k + 1]));
        }
        let norm =
            magnitude(&series) + ORDER as f64 * ROUNDING * magnitude(&self.terms) + self.remainder;
        if self.range.is_defined() { norm.min(self.range.norm()) } else { f64::NAN }
    }

    /// The polynomial's mean.
    pub(crate) fn mean(&self) -> f64 {
        self.terms.iter().zip(1..).step_by(2).map(|(term, k)| term / f64::from(k)).sum()
    }

    /// How far it can be from its constant term.
    fn radius(&self) -> f64 {
        (magnitude(&self.terms[1..]) + self.remainder) * (1.0 + ORDER as f64 * ROUNDING)
    }

    /// Takes `range` as a second enclosure, and keeps the better of the two.
    #[inline]
    fn within(mut self, range: Interval) -> Self {
        let is_useful = self.remainder <= range.high - range.low && self.radius().is_finite();
        if !is_useful || !self.terms[0].is_finite() {
            return Self::from_interval(range);
        }
        let own = Interval::around(self.terms[0] - self.radius(), self.terms[0] + self.radius());
        self.range = Interval { low: own.low.max(range.low), high: own.high.min(range.high) };
        self
    }

    /// This and the next two leave the range to their caller.
    #[inline]
    fn plus(&self, factor: f64, other: &Self) -> Self {
        let terms = std::array::from_fn(|k| self.terms[k] + factor * other.terms[k]);
        let remainder = self.remainder + other.remainder + f64::EPSILON * magnitude(&terms);
        Self { terms, remainder, range: self.range }
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        let (mut terms, mut lost, mut tail) = ([0.0; 2 * ORDER], 0.0, 0.0);
        for (k, term) in self.terms.iter().enumerate() {
            terms[k..k + ORDER].iter_mut().zip(&other.terms).for_each(|(t, o)| *t += term * o);
            lost += term.abs() * tail;
            tail += other.terms[ORDER - 1 - k].abs();
        }
        let size = magnitude(&self.terms);
        let remainder = lost
            + self.remainder * (tail + other.remainder)
            + size * (other.remainder + ORDER as f64 * f64::EPSILON * tail);
        Self { terms: std::array::from_fn(|k| terms[k]), remainder, range: self.range }
    }

    /// Σ `term(k)`·pᵏ, where p is this less its constant term, and `tail(k)` bounds the sum from
    /// the kth term on. Each `term` is given the one before it.
    fn series(
        &self,
        first: f64,
        term: impl Fn(f64, f64) -> f64,
        tail: impl Fn(f64, f64) -> f64,
    ) -> Self {
        let (mut terms, mut count, mut size) = ([first; MAX_TERMS + 1], 0, first.abs());
        let (radius, mut power) = (self.radius(), 1.0);
        let cut = loop {
            count += 1;
            power *= radius;
            terms[count] = term(count as f64, terms[count - 1]);
            let cut = tail(count as f64, terms[count]) * power;
            if count == MAX_TERMS || cut <= NEGLIGIBLE * size || cut.is_nan() {
                break cut;
            }
            size += terms[count].abs() * power;
        };
        let (mut offset, mut sum) = (*self, Self::constant(terms[count - 1]));
        offset.terms[0] = 0.0;
        for term in terms[..count - 1].iter().rev() {
            sum = sum.times(&offset);
            sum.terms[0] += term;
        }
        sum.remainder += cut + 2.0 * ROUNDING * count as f64 * size;
        sum
    }

    /// The radius as a share of the constant term, if a series about that converges well.
    fn spread(&self) -> f64 {
        let spread = self.radius() / self.terms[0].abs();
        if spread < 0.5 { spread } else { f64::NAN }
    }

    /// This over its constant term, whose series no choice of units can overflow.
    fn relative(&self) -> Self {
        let mut relative = self.scaled(self.terms[0].recip());
        relative.remainder += ROUNDING * (1.0 + relative.radius());
        relative
    }

    fn power(&self, exponent: f64) -> Self {
        let (centre, spread) = (self.terms[0], self.spread());
        let term = |k: f64, last: f64| last * (exponent + 1.0 - k) / k;
        // No later term is more than this many times the one before it.
        let ratio = |k: f64| spread * ((exponent - k).abs() / (k + 1.0)).max(1.0);
        let tail = |k, term: f64| term.abs() / (1.0 - ratio(k)).clamp(0.0, 1.0);
        self.relative().series(centre.powf(exponent), term, tail)
    }

    /// The sine, so many quarter turns further on.
    fn sine(&self, quarters: usize) -> Self {
        let (sin, cos) = self.terms[0].sin_cos();
        let turned = |k: usize| [sin, cos, -sin, -cos][(k + quarters) % 4];
        let factorial = |k: f64| (1..=k as u32).map(f64::from).product::<f64>();
        self.series(turned(0), |k, _| turned(k as usize) / factorial(k), |k, _| 1.0 / factorial(k))
    }

    /// By atan(c + p) = atan c + atan(p / (1 + c·(c + p))).
    fn arctangent(&self) -> Self {
        let centre = self.terms[0];
        let bottom = self.scaled(centre).binary(Operator::Add, &Self::constant(1.0));
        let mut rest = self
            .binary(Operator::Subtract, &Self::constant(centre))
            .binary(Operator::Divide, &bottom);
        rest.remainder += std::mem::take(&mut rest.terms[0]).abs();
        let reach = if bottom.range.low > 0.0 && rest.radius() < 0.5 { 1.0 } else { f64::NAN };
        let term = |k: f64, _| [0.0, 1.0, 0.0, -1.0][k as usize % 4] / k;
        rest.series(centre.atan(), term, |k, _| reach / k)
    }

    /// The angle of the point (`x`, `self`), away from the cut.
    fn angle(&self, x: &Self) -> Self {
        let side = self.terms[0].signum();
        let (ratio, sign, turn) = if x.range.low > self.range.norm() * 0.5 {
            (self.binary(Operator::Divide, x), 1.0, 0.0)
        } else {
            (x.binary(Operator::Divide, self), -1.0, side * FRAC_PI_2)
        };
        let mut angle = Self::constant(turn).plus(sign, &ratio.call(Function::Atan));
        angle.remainder += ROUNDING * PI;
        angle
    }
}

impl Number for Taylor {
    fn constant(value: f64) -> Self {
        Self { remainder: 0.0, ..Self::from_interval(Interval::constant(value)) }
    }

    #[inline]
    fn binary(&self, operator: Operator, other: &Self) -> Self {
        let model = match operator {
            Operator::Add => self.plus(1.0, other),
            Operator::Subtract => self.plus(-1.0, other),
            Operator::Multiply => self.times(other),
            Operator::Divide => self.times(&other.power(-1.0)),
            Operator::Power if other.radius() == 0.0 => self.power(other.terms[0]),
            Operator::Power => {
                self.call(Function::Ln).binary(Operator::Multiply, other).call(Function::Exp)
            }
            Operator::Min | Operator::Max => {
                let gap = self.binary(Operator::Subtract, other).call(Function::Abs);
                let side = if operator == Operator::Max { 1.0 } else { -1.0 };
                self.scaled(0.5).plus(1.0, &other.scaled(0.5)).plus(side, &gap.scaled(0.5))
            }
            Operator::Atan2 => self.angle(other),
        };
        model.within(self.range.binary(operator, &other.range))
    }

    fn call(&self, function: Function) -> Self {
        let (range, centre, one) = (self.range.call(function), self.terms[0], Self::constant(1.0));
        let exp = |factor: f64| self.scaled(factor).call(Function::Exp);
        let cosine = || one.binary(Operator::Subtract, &self.squared()).call(Function::Sqrt);
        let model = match function {
            Function::Sin => self.sine(0),
            Function::Cos => self.sine(1),
            Function::Tan => self.sine(0).times(&self.sine(1).power(-1.0)),
            Function::Asin => self.binary(Operator::Atan2, &cosine()),
            Function::Acos => cosine().binary(Operator::Atan2, self),
            Function::Atan => self.arctangent(),
            Function::Sinh => exp(1.0).scaled(0.5).plus(-1.0, &exp(-1.0).scaled(0.5)),
            Function::Cosh => exp(1.0).scaled(0.5).plus(1.0, &exp(-1.0).scaled(0.5)),
            Function::Tanh => {
                let (side, small) = (centre.signum(), exp(-2.0 * centre.signum()));
                let [top, bottom] =
                    [Operator::Subtract, Operator::Add].map(|op| one.binary(op, &small));
                top.binary(Operator::Divide, &bottom).scaled(side)
            }
            // Below this, exp(centre) loses digits while the series' tail may still matter.
            Function::Exp if centre > -600.0 => {
                let growth = self.radius().exp();
                self.series(centre.exp(), |k, last| last / k, |_, term| term * growth)
            }
            Function::Ln => {
                let term = |k: f64, _| [-1.0, 1.0][k as usize % 2] / k;
                self.relative().series(centre.ln(), term, |k, _| 1.0 / (k * (1.0 - self.spread())))
            }
            Function::Sqrt => self.power(0.5),
            Function::Inverse => self.power(-1.0),
            Function::Abs if self.range.low >= 0.0 => *self,
            Function::Abs if self.range.high <= 0.0 => self.scaled(-1.0),
            _ => return Self::from_interval(range),
        };
        model.within(range)
    }

    #[inline]
    fn scaled(&self, factor: f64) -> Self {
        let terms = self.terms.map(|term| factor * term);
        let remainder = factor.abs() * self.remainder + f64::EPSILON * magnitude(&terms);
        Self { terms, remainder, range: self.range.scaled(factor) }
    }

    fn squared(&self) -> Self {
        self.times(self).within(self.range.squared())
    }
}
