//! `kinoforge explain` and `kinoforge generate`: what the generator makes of a model.

use std::path::Path;

use crate::{Model, models};

use super::choice;
use crate::cli::output::Destination;
use crate::cli::{Failure, terminal};

pub fn explain(model: &Path) -> Result<(), Failure> {
    if choice::is_file(model) {
        return terminal::print(&kinoforge_codegen::explain(model)?);
    }
    let model = choice::find(model)?;
    terminal::print(&match models::source(model.name()) {
        Some(text) => kinoforge_codegen::explain_source(model.name(), text)?,
        None => describe_vehicle(&model),
    })
}

fn describe_vehicle(model: &Model) -> String {
    let parameters: Vec<_> =
        model.parameters().map(|(name, value)| format!("{name} = {value}")).collect();
    format!(
        "{} is a built-in vehicle. Its cost is its duration, and its edges are geometric, so it \
         has no Gramian.\n\nstates      {}\ninputs      {}\nparameters  {}",
        model.name(),
        model.states().join(", "),
        model.inputs().join(", "),
        parameters.join(", ")
    )
}

pub fn generate(model: &Path, out: Option<&Path>) -> Result<(), Failure> {
    let Some(out) = out else { return terminal::print(&kinoforge_codegen::generate(model)?) };
    if out.canonicalize().is_ok_and(|out| model.canonicalize().is_ok_and(|model| model == out)) {
        return Err(format!("--out would overwrite the model, `{}`", model.display()).into());
    }
    let destination = Destination::check(out)?;
    let module = kinoforge_codegen::generate(model)?;
    destination.write(&|out| out.write_all(module.as_bytes()))
}
