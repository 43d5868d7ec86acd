//! Eight doubles side by side, as a kind of number. Within
//! [`with_widest`](super::vectors::with_widest) their loops become vector instructions.

use std::f64::consts::FRAC_2_PI;

use kinoforge_expression::{Function, Number, Operator};

/// The number of doubles in [`Lanes`].
pub const LANES: usize = 8;

/// A value at each of eight points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = change(self.0[lane]);
        }
        self
    }

    #[inline(always)]
    fn zip(mut self, other: &Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// This plus `factor` times `other`.
    #[inline(always)]
    pub(crate) fn plus(self, factor: f64, other: &Self) -> Self {
        self.zip(other, |a, b| a + factor * b)
    }

    /// The greatest magnitude, or NaN if there is one.
    #[inline(always)]
    pub(crate) fn norm(&self) -> f64 {
        let bits = self.0.iter().fold(0, |most, value| most.max(value.abs().to_bits()));
        f64::from_bits(bits)
    }

    /// The sine, so many quarter turns further on, to a few units in the last place. The angle
    /// is reduced to within an eighth of a turn, where Taylor's series have converged by x¹⁷.
    #[inline(always)]
    fn sine(&self, quarters: u64) -> Self {
        // Adding this leaves the nearest whole number in the low bits.
        const ROUND: f64 = 1.5 * (1_u64 << 52) as f64;
        // A quarter turn, as a head whose multiples are exact and a tail.
        const QUARTER: [f64; 2] = [1.570_796_326_734_125_6, 6.077_100_506_506_192e-11];
        let mut out = *self;
        for lane in 0..LANES {
            let shifted = self.0[lane] * FRAC_2_PI + ROUND;
            let (count, quadrant) = (shifted - ROUND, shifted.to_bits().wrapping_add(quarters));
            let x = self.0[lane] - count * QUARTER[0] - count * QUARTER[1];
            let (square, mut sine, mut cosine) = (x * x, 1.0, 1.0);
            for k in [16.0, 14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
                sine = 1.0 - sine * (square * (1.0 / (k * (k + 1.0))));
                cosine = 1.0 - cosine * (square * (1.0 / (k * (k - 1.0))));
            }
            let value = if quadrant & 1 == 0 { x * sine } else { cosine };
            out.0[lane] = f64::from_bits(value.to_bits() ^ (quadrant & 2) << 62);
        }
        out
    }
}

impl Number for Lanes {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn binary(&self, operator: Operator, other: &Self) -> Self {
        match operator {
            Operator::Divide => self.zip(other, |a, b| a / b),
            _ => self.zip(other, |a, b| a.binary(operator, &b)),
        }
    }

    #[inline(always)]
    fn call(&self, function: Function) -> Self {
        /// Beyond this, the reduction of an angle would lose digits.
        const LARGEST_ANGLE: f64 = 1e6;
        let is_moderate = self.norm() < LARGEST_ANGLE;
        match function {
            Function::Sin if is_moderate => self.sine(0),
            Function::Cos if is_moderate => self.sine(1),
            Function::Tan if is_moderate => self.sine(0).zip(&self.sine(1), |a, b| a / b),
            Function::Sqrt => self.map(f64::sqrt),
            Function::Abs => self.map(f64::abs),
            _ => self.map(|value| value.call(function)),
        }
    }
}
