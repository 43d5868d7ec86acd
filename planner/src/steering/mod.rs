//! Ways to join two states, all behind the one trait that the planners see.

#[cfg(test)]
mod checks;
mod closed_form;
mod definition;
mod dubins;
mod equations;
mod flat;
mod interface;
mod nonlinear;
mod numeric;
pub(crate) mod plane;
#[cfg(test)]
mod replay;
mod select;
mod weights;
mod wrapped;

pub(crate) use closed_form::sized;
pub use closed_form::{Arrival, ClosedForm, Formulas, Objective};
pub use definition::{Definition, Engine, Instance, Layout, Method};
pub(crate) use dubins::Dubins;
pub use equations::Equations;
pub(crate) use flat::{DEFAULT_BOUNDS, Grid, Unicycle};
pub use interface::{
    Batch, Candidate, Character, Connection, Direction, Linearise, Setting, Steering, SteeringError,
};
pub(crate) use select::select;
pub(crate) use weights::check_weights;
