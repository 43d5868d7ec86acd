//! A model's mathematics, written out for people. The prose is in `mathematics.tera`.

mod closed_form;
mod model;
mod notation;

pub(crate) use notation::Notation;
use tera::{Context, Tera};

use crate::derive::Outcome;
use crate::model::ModelFile;

/// The equations, G(τ), x̄(τ), c(τ), ċ(τ) = 0, u(t), x(t) and the edges to a position.
pub(crate) fn mathematics(model: &ModelFile, outcome: &Outcome) -> String {
    let mut context = Context::new();
    model::describe(model, &mut context);
    let hindrance = outcome.as_ref().err().map(|hindrance| format!("{hindrance:?}"));
    context.insert("hindrance", &hindrance.unwrap_or_default());
    if let Ok(derivation) = outcome {
        closed_form::describe(model, derivation, &mut context);
    }
    Tera::one_off(include_str!("mathematics.tera"), &context, false).expect("the template is valid")
}

/// The mathematics, under the model's name.
pub(crate) fn explanation(model: &ModelFile, outcome: &Outcome) -> String {
    format!("{}\n\n{}", model.name.escape_debug(), mathematics(model, outcome))
}
