//! Steering for any controllable linear system, after section IV-D of Webb and van den Berg,
//! "Kinodynamic RRT*".
//!
//! The cost of an edge is τ + |r(τ)|², where the residual r is linear in the two states. The map
//! that gives it is the same for every pair, so it is tabulated once over τ, as far as it is
//! needed. A search then scans the table from the shortest duration that could win until τ
//! passes the best cost, and polishes each promising minimum.

mod bisection;
mod cell;
mod engine;
mod envelope;
mod ladder;
pub(super) mod lanes;
pub(super) mod matrix;
mod objective;
mod octaves;
mod residual;
mod sieve;
mod staircase;
mod system;
mod table;
mod taylor;
#[cfg(test)]
mod tests;
mod transition;

pub(crate) use engine::Numeric;
pub(crate) use objective::Objective;
pub(crate) use staircase::is_controllable;
pub(crate) use system::{Defect, System};
pub(crate) use transition::fastest_rate;
