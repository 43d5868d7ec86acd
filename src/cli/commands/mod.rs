//! One function for each command.

pub(super) mod choice;
mod derive;
mod models;
mod new;
mod plan;
pub(super) mod session;
mod simulate;
mod steer;
mod watch;

pub use derive::{explain, generate};
pub use models::models;
pub use new::new;
pub use plan::plan;
pub use simulate::simulate;
pub use steer::steer;
