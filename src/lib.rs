//! Kinodynamic motion planning on steering code that the build derives from a robot's model.
//!
//! This crate is all of `kinoforge-planner`, with the shipped [`models`], and with readers for
//! model files ([`load_model`]), scenario files ([`Scenario`]) and ROS maps ([`RosMap`]).
//!
//! ```
//! use kinoforge::{Budget, Planner, Scenario, Settings};
//!
//! let scenario = Scenario::load("scenarios/circles_2d.toml")?;
//! let mut planner = Planner::new(scenario.problem(), Settings::default())?;
//! planner.run(Budget::iterations(1000));
//! let plan = planner.best().ok_or("no plan")?;
//! assert_eq!(plan.sample(plan.duration()).state, [18.0, 18.0, 0.0, 0.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Problem::builder`] describes a problem in code.
//!
//! All is built by default. With `default-features = false`, the crate reads model files and plans;
//! the feature `models` adds the shipped models, `scenarios` adds scenario files and ROS maps, and
//! `cli` adds both and the command line.

#[cfg(feature = "cli")]
pub mod cli;
#[cfg(feature = "scenarios")]
mod map;
mod model_file;
pub mod models;
#[cfg(feature = "scenarios")]
mod paths;
#[cfg(feature = "python")]
mod python;
#[cfg(feature = "scenarios")]
mod scenario;

pub use kinoforge_codegen::Error as FileError;
pub use kinoforge_planner::*;
#[cfg(feature = "scenarios")]
pub use map::{MapSettings, RosMap};
pub use model_file::{load_model, parse_model};
#[cfg(feature = "scenarios")]
pub use scenario::Scenario;

#[cfg(doctest)]
#[doc = include_str!("../docs/arms.md")]
struct ArmsManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/models.md")]
struct ModelsManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/numeric.md")]
struct NumericManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/vehicles.md")]
struct VehiclesManual;
