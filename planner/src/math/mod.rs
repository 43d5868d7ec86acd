//! Mathematics that knows nothing of robots.

pub(crate) mod angle;
pub mod bernstein;
pub(crate) mod cholesky;
mod interval;
pub(crate) mod lane;
mod lanes;
pub(crate) mod point;
mod taylor;
#[cfg(test)]
mod tests;
pub(crate) mod vectors;

use interval::Interval;
pub use lanes::{LANES, Lanes};
pub(crate) use taylor::Taylor;

/// The generator behind all sampling. Its stream is the same in every version.
pub(crate) type Random = rand_pcg::Pcg64Mcg;
