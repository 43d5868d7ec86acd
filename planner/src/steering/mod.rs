//! Ways to join two states, all behind the one trait that the planners see.

#[cfg(test)]
mod checks;
mod closed_form;
mod dubins;
mod flat;
mod interface;
mod nonlinear;
mod numeric;
pub(crate) mod plane;
mod select;
mod wrapped;

pub(crate) use closed_form::sized;
pub use closed_form::{Arrival, ClosedForm, Formulas, Lane, Objective};
pub(crate) use dubins::Dubins;
pub(crate) use flat::{DEFAULT_BOUNDS, Grid, Unicycle};
pub use interface::{
    Batch, Candidate, Character, Connection, Direction, Linearise, Setting, Steering, SteeringError,
};
pub(crate) use select::select;
