//! The operations that expressions are made of.

/// An operation on two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
}

impl Operator {
    /// Its name, in files and in Rust alike, if it is written as a call.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Min => Some("min"),
            Self::Max => Some("max"),
            Self::Atan2 => Some("atan2"),
            _ => None,
        }
    }
}

/// An operation on one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Ln,
    Sqrt,
    Abs,
    Sign,
    /// The slope of `abs`: ±1, also at 0. It arises in derivatives only.
    Signum,
    /// [`inverse`]. It arises in derivatives only.
    Inverse,
}

impl Function {
    /// Those that a file may call.
    pub const WRITTEN: [Self; 14] = [
        Self::Sin,
        Self::Cos,
        Self::Tan,
        Self::Asin,
        Self::Acos,
        Self::Atan,
        Self::Sinh,
        Self::Cosh,
        Self::Tanh,
        Self::Exp,
        Self::Ln,
        Self::Sqrt,
        Self::Abs,
        Self::Sign,
    ];

    /// Its name in files.
    pub fn name(self) -> &'static str {
        [
            "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log",
            "sqrt", "abs", "sign", "signum", "inverse",
        ][self as usize]
    }

    /// Its name among the methods of `f64`, unless it is [`sign`] or [`inverse`].
    pub fn method(self) -> Option<&'static str> {
        match self {
            Self::Sign | Self::Inverse => None,
            Self::Ln => Some("ln"),
            _ => Some(self.name()),
        }
    }
}

/// −1, 0 or 1, by the sign of `value`.
#[inline]
pub fn sign(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { value.signum() }
}

/// 1/`value`, and 0 at 0. It keeps derivatives finite at a kink, such as that of a length at rest.
#[inline]
pub fn inverse(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { 1.0 / value }
}
