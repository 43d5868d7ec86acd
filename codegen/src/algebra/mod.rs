//! Exact rational functions of time and of a model's constants, under a limit on work.

mod atoms;
mod factors;
mod matrix;
mod ring;
mod scalar;
mod structure;

pub(crate) use atoms::Sums;
pub(crate) use factors::{Factors, Term};
pub(crate) use matrix::{
    Matrix, Row, beside, dot, eliminate, identity, inverse, product, subtract_multiple, times,
    transpose,
};
pub(crate) use ring::{Ring, TooLarge};
pub(crate) use scalar::Scalar;
pub(crate) use structure::primitive;
