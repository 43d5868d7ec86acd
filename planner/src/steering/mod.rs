//! Ways to join two states, all behind the one trait that the planners see.

mod interface;
mod numeric;
mod select;

pub use interface::{
    Batch, Candidate, Character, Connection, Direction, Linearise, Setting, Steering, SteeringError,
};
pub(crate) use select::select;
