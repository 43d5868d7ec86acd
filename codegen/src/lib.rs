//! Derives the optimal steering of a robot model exactly, and emits it as Rust.
//!
//! A crate with its own folder of model files calls [`build`] in its build script, depends on
//! `kinoforge-planner`, and includes the result:
//!
//! ```text
//! mod models {
//!     include!(concat!(env!("OUT_DIR"), "/models/mod.rs"));
//! }
//! ```
//!
//! The file `models/rover.toml` is then the module `models::rover`.

mod algebra;
mod arm;
mod build;
mod derive;
mod emit;
mod error;
mod explain;
mod folder;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod source;

use std::path::Path;

pub use build::{build, build_and_mirror};
pub use error::Error;
use kinoforge_expression as expression;
use model::ModelFile;

/// The Rust module of the model file at `path`, as [`build`] would emit it.
///
/// # Errors
/// The file cannot be read, the model is bad, or its derivation grows too large.
pub fn generate(path: impl AsRef<Path>) -> Result<String, Error> {
    emit::module(&ModelFile::read(path.as_ref())?)
}

/// The mathematics of the model file at `path`: G(τ), x̄(τ), c(τ), ċ(τ), x(t) and u(t).
///
/// # Errors
/// As for [`generate`].
pub fn explain(path: impl AsRef<Path>) -> Result<String, Error> {
    explain_model(&ModelFile::read(path.as_ref())?)
}

/// As [`explain()`], for the model `name` whose file holds `text`.
///
/// ```
/// let text = r#"
///     states = ["p", "v"]
///     inputs = ["a"]
///     position = ["p"]
///     equations = { p = "v", v = "a" }
///     cost = { R = 1 }
/// "#;
/// assert!(kinoforge_codegen::explain_source("cart", text)?.contains("G[p, p] = τ³/3"));
/// # Ok::<(), kinoforge_codegen::Error>(())
/// ```
///
/// # Errors
/// The model is bad, or its derivation grows too large.
pub fn explain_source(name: &str, text: &str) -> Result<String, Error> {
    explain_model(&ModelFile::parse(source::Source::new(format!("{name}.toml"), text))?)
}

fn explain_model(model: &ModelFile) -> Result<String, Error> {
    derive::derive(model, |outcome| Ok(explain::explanation(model, &outcome)))
}
