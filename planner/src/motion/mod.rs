//! Motions as piecewise polynomials: the one form in which every engine hands over its edges.

mod curve;
mod drive;
mod flow;
mod series;
mod trajectory;

pub use curve::{Curve, Piece};
pub use drive::{InputPolynomial, drive};
pub use flow::Flow;

pub use trajectory::{Sample, Segment, Trajectory};
