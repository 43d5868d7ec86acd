//! Intervals that are sure to hold the true result of an operation.
//!
//! Each result is widened by a few units in the last place, which covers rounding and the error
//! of the platform's elementary functions. Where an operation is not defined on all of its
//! arguments, the result is NaN, and so is all that is made from it.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use kinoforge_expression::{Function, Number, Operator};

/// The relative error that one operation is taken to have at most.
pub(super) const ROUNDING: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Interval {
    pub(crate) const UNDEFINED: Self = Self { low: f64::NAN, high: f64::NAN };

    /// The interval between two rounded values, in either order.
    #[inline]
    pub(crate) fn around(a: f64, b: f64) -> Self {
        if a.is_nan() || b.is_nan() {
            return Self::UNDEFINED;
        }
        let (low, high) = if a < b { (a, b) } else { (b, a) };
        Self {
            low: low * (1.0 - ROUNDING.copysign(low)),
            high: high * (1.0 + ROUNDING.copysign(high)),
        }
    }

    pub(crate) fn is_defined(&self) -> bool {
        self.low <= self.high
    }

    /// The greatest magnitude in it.
    pub(crate) fn norm(&self) -> f64 {
        self.high.max(-self.low)
    }

    fn holds(&self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// Whether it may hold `phase` plus a whole number of `period`s.
    fn meets(&self, phase: f64, period: f64) -> bool {
        let slack = ROUNDING * (self.norm() + period);
        ((self.low - slack - phase) / period).ceil() * period + phase <= self.high + slack
    }

    fn corners(&self, operator: Operator, other: &Self) -> Self {
        let [first, second] = [self.low, self.high]
            .map(|a| Self::around(a.binary(operator, &other.low), a.binary(operator, &other.high)));
        if !(first.is_defined() && second.is_defined()) {
            return Self::UNDEFINED;
        }
        Self { low: first.low.min(second.low), high: first.high.max(second.high) }
    }
}

impl Number for Interval {
    fn constant(value: f64) -> Self {
        Self { low: value, high: value }
    }

    #[inline]
    fn binary(&self, operator: Operator, other: &Self) -> Self {
        match operator {
            Operator::Add => Self::around(self.low + other.low, self.high + other.high),
            Operator::Subtract => Self::around(self.low - other.high, self.high - other.low),
            Operator::Divide if other.holds(0.0) => Self::UNDEFINED,
            Operator::Power if !(self.low >= 0.0 && other.is_defined()) => Self::UNDEFINED,
            // The cut, where the angle jumps by a turn.
            Operator::Atan2 if self.holds(0.0) && other.low <= 0.0 && other.is_defined() => {
                Self::around(-PI, PI)
            }
            _ => self.corners(operator, other),
        }
    }

    fn call(&self, function: Function) -> Self {
        let mut ends = Self::around(self.low.call(function), self.high.call(function));
        match function {
            Function::Sin | Function::Cos if ends.is_defined() => {
                let peak = if function == Function::Sin { FRAC_PI_2 } else { 0.0 };
                ends.high = if self.meets(peak, TAU) { 1.0 } else { ends.high };
                ends.low = if self.meets(peak + PI, TAU) { -1.0 } else { ends.low };
            }
            Function::Tan if self.meets(FRAC_PI_2, PI) => return Self::UNDEFINED,
            Function::Inverse if self.holds(0.0) => return Self::UNDEFINED,
            Function::Abs | Function::Cosh if self.holds(0.0) => ends.low = 0.0.call(function),
            Function::Signum if self.holds(0.0) => return Self { low: -1.0, high: 1.0 },
            _ => {}
        }
        ends
    }

    #[inline]
    fn scaled(&self, factor: f64) -> Self {
        Self::around(factor * self.low, factor * self.high)
    }

    fn squared(&self) -> Self {
        let ends = Self::around(self.low * self.low, self.high * self.high);
        if self.holds(0.0) { Self { low: 0.0, ..ends } } else { ends }
    }
}
