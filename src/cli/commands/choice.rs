//! Which model a command works on.

use std::path::Path;

use crate::{Engine, Error, Model, Subject, load_model, models};

use crate::cli::arguments::{EngineChoice, ModelChanges};
use crate::cli::{Failure, terminal};

/// Whether a `MODEL` argument is a path, and not the name of a compiled-in model.
pub fn is_file(model: &Path) -> bool {
    model.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        || model.components().count() > 1
}

pub fn find(model: &Path) -> Result<Model, Failure> {
    Ok(if is_file(model) { load_model(model)? } else { models::find(&model.to_string_lossy())? })
}

/// Applies `--set` and `--engine`.
pub fn adjust(mut model: Model, changes: &ModelChanges) -> Result<Model, Error> {
    if !changes.set.is_empty() {
        model = model.with_parameters(changes.set.iter().cloned())?;
    }
    match (changes.engine, model.engine()) {
        (Some(EngineChoice::Numeric), engine) if engine != Engine::Numeric => {
            model.with_numeric_engine()
        }
        (Some(EngineChoice::Generated), engine) if engine != Engine::Generated => {
            let cause = format!(
                "`{}` has no generated code in this binary; its engine is {engine}",
                model.name()
            );
            Err(Error::new(Subject::Model, cause))
        }
        _ => Ok(model),
    }
}

/// Says how a model that was read from `file` could be faster, unless the user chose its engine.
pub fn note_numeric(file: &Path, changes: &ModelChanges) {
    if changes.engine.is_none() {
        let advice = "for generated code, put it in models/ of a checkout and run `cargo build`";
        terminal::tell("note", format!("{} runs on the numeric engine; {advice}", file.display()));
    }
}
