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

/// Says how much larger than its meshes an arm is taken to be, if it has any.
pub fn note_meshes(arm: &crate::Arm) {
    let meshes = arm.links().zip(arm.mesh_excess()).filter(|link| link.1 > 0.0);
    if let Some((link, excess)) = meshes.max_by(|a, b| a.1.total_cmp(&b.1)) {
        let most = format!("{:.1} mm, on `{link}`", 1e3 * excess);
        terminal::tell(
            "note",
            format!(
                "the shapes round the meshes add up to {most}; `kinoforge explain` lists every link"
            ),
        );
    }
}
