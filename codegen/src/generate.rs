//! The module or the mathematics of one model file.

use std::path::Path;

use crate::explain::explanation;
use crate::model::ModelFile;
use crate::{Error, derive, emit, source};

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
    derive::derive(model, |outcome| Ok(explanation(model, &outcome)))
}
