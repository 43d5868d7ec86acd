//! The models that are compiled in: a module for each file in `models/`, and the built-in vehicles.
//!
//! Each module has `model()` for the planners, and functions on arrays for direct use:
//!
//! ```
//! use kinoforge::models::double_integrator_1d as cart;
//!
//! let steering = cart::steering(&cart::Parameters::default())?;
//! let (from, to) = ([0.0, 0.0], [1.0, 1.0]);
//! let edge = steering.steer(&from, &to)?;
//! assert!((edge.duration - (7f64.sqrt() - 1.0)).abs() < 1e-9);
//! let (state, _input) = steering.sample(&from, &to, edge.duration, edge.duration);
//! assert_eq!(state, to);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "models")]
include!(concat!(env!("OUT_DIR"), "/models/mod.rs"));

#[cfg(not(feature = "models"))]
const COMPILED: &[crate::support::Compiled] = &[];

use crate::{Error, Model, Subject};

/// The vehicles that have no model file.
const BUILT_IN: [fn() -> Model; 2] = [Model::dubins, Model::unicycle];

/// Every model, at its default parameters: those from files by name, and then the built-in ones.
pub fn all() -> Vec<Model> {
    let compiled = COMPILED.iter().filter_map(|entry| (entry.model)().ok());
    compiled.chain(BUILT_IN.iter().map(|model| model())).collect()
}

/// The model of this name, at its default parameters.
///
/// # Errors
/// There is no such model. The message suggests the nearest name.
pub fn find(name: &str) -> Result<Model, Error> {
    if let Some(entry) = COMPILED.iter().find(|entry| entry.name == name) {
        return (entry.model)();
    }
    let built_in = BUILT_IN.map(|model| model());
    built_in.iter().find(|model| model.name() == name).cloned().ok_or_else(|| {
        let names = COMPILED.iter().map(|entry| entry.name).chain(built_in.iter().map(Model::name));
        let message = kinoforge_codegen::source::unknown("model", name, &names.collect::<Vec<_>>());
        Error::new(Subject::Model, message)
    })
}

/// The text of the file that the model of this name was built from. Built-in vehicles have none.
pub fn source(name: &str) -> Option<&'static str> {
    COMPILED.iter().find(|entry| entry.name == name).map(|entry| entry.source)
}
