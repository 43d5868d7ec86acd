//! The kinds of number that a tape can run on.

use crate::{Function, Operator, inverse, sign};

/// A double, several side by side, or a set that is sure to hold one.
pub trait Number: Copy {
    fn constant(value: f64) -> Self;

    fn binary(&self, operator: Operator, other: &Self) -> Self;

    fn call(&self, function: Function) -> Self;

    /// The product with a constant.
    #[inline(always)]
    fn scaled(&self, factor: f64) -> Self {
        self.binary(Operator::Multiply, &Self::constant(factor))
    }

    /// The product with itself, which an enclosure knows not to be negative.
    #[inline(always)]
    fn squared(&self) -> Self {
        self.binary(Operator::Multiply, self)
    }
}

impl Number for f64 {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn binary(&self, operator: Operator, &b: &Self) -> Self {
        let a = *self;
        match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => a / b,
            Operator::Power => a.powf(b),
            Operator::Min | Operator::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Operator::Min => a.min(b),
            Operator::Max => a.max(b),
            Operator::Atan2 => a.atan2(b),
        }
    }

    #[inline(always)]
    fn call(&self, function: Function) -> Self {
        let a = *self;
        match function {
            Function::Sin => a.sin(),
            Function::Cos => a.cos(),
            Function::Tan => a.tan(),
            Function::Asin => a.asin(),
            Function::Acos => a.acos(),
            Function::Atan => a.atan(),
            Function::Sinh => a.sinh(),
            Function::Cosh => a.cosh(),
            Function::Tanh => a.tanh(),
            Function::Exp => a.exp(),
            Function::Ln => a.ln(),
            Function::Sqrt => a.sqrt(),
            Function::Abs => a.abs(),
            Function::Sign => sign(a),
            Function::Signum => a.signum(),
            Function::Inverse => inverse(a),
        }
    }
}
