//! Motions as piecewise polynomials: the one form in which every engine hands over its edges.

mod amplification;
mod collocation;
mod curve;
mod drive;
mod enclose;
mod flow;
mod series;
mod sizes;
mod trajectory;

pub use curve::{Curve, Piece};
pub(crate) use drive::Integrator;
pub use drive::{InputPolynomial, drive};
pub(crate) use enclose::{Encloser, halve};
pub use flow::Flow;
pub(crate) use sizes::Sizes;
pub(crate) use trajectory::Draft;
pub use trajectory::{Sample, Segment, Trajectory};
