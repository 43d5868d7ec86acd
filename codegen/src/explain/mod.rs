//! A model's mathematics, written out for people.

mod closed_form;
mod notation;

use notation::{Notation, equation};

use crate::derive::Outcome;
use crate::expression::Id;
use crate::model::ModelFile;

const NUMERIC: &str = "
Steering is numeric, since {reason}. With x̄(0) = x₀ and G(0) = 0, the engine integrates
  x̄′(τ) = A x̄ + c
  G′(τ) = A G + G Aᵀ + B R⁻¹ Bᵀ
and takes the cheapest root of ċ(τ), where with d = G(τ)⁻¹ (x₁ − x̄(τ))
  c(τ) = τ + dᵀ G(τ) d
  ċ(τ) = 1 − 2 (A x₁ + c)ᵀ d − dᵀ B R⁻¹ Bᵀ d
  u(t) = R⁻¹ Bᵀ exp(Aᵀ (τ − t)) d
  x(t) = x̄(t) + G(t) exp(Aᵀ (τ − t)) d
";

/// The equations, G(τ), x̄(τ), c(τ) and ċ(τ).
pub(crate) fn summary(model: &ModelFile, outcome: &Outcome) -> String {
    let mut text = equations(model);
    if !model.is_linear() || outcome.is_err() {
        text += &jacobians(model);
    }
    match outcome {
        Ok(derivation) => text + &closed_form::cost(model, derivation),
        Err(reason) => text + &NUMERIC.replace("{reason}", reason),
    }
}

/// The summary, and then ċ(τ) = 0 expanded, u(t), x(t) and the edges to a position.
pub(crate) fn explanation(model: &ModelFile, outcome: &Outcome) -> String {
    let details = outcome.as_ref().map(|derivation| closed_form::details(model, derivation));
    let name = model.name.escape_debug();
    format!("{name}\n\n{}{}", summary(model, outcome), details.unwrap_or_default())
}

fn entries(
    model: &ModelFile,
    letter: &str,
    entries: &[Id],
    [rows, columns]: [&[String]; 2],
) -> String {
    let notation = Notation { model, graph: &model.graph, time: "τ" };
    let entry = |(k, &id): (usize, &Id)| {
        let (row, column) = (&rows[k / columns.len()], &columns[k % columns.len()]);
        equation(&format!("{letter}[{row}, {column}]"), &notation.expression(id))
    };
    entries.iter().enumerate().filter(|entry| *entry.1 != Id::ZERO).map(entry).collect()
}

fn equations(model: &ModelFile) -> String {
    let notation = Notation { model, graph: &model.graph, time: "τ" };
    let mut text = "Equations of motion\n".to_owned();
    for (name, &rate) in model.states.iter().zip(&model.rates) {
        text += &equation(&format!("{name}′"), &notation.expression(rate));
    }
    text += "\nWeights of the cost ∫(1 + uᵀRu) dt\n";
    text += &entries(model, "R", &model.weights, [&model.inputs; 2]);
    if !model.parameters.is_empty() {
        text += "\nDefault parameters\n";
        text.extend(
            model.parameters.iter().map(|(name, value)| equation(name, &format!("{value:?}"))),
        );
    }
    text
}

fn jacobians(model: &ModelFile) -> String {
    let heading = match model.is_linear() {
        true => "Matrices of x′ = Ax + Bu + c",
        false => {
            "Jacobians. What follows them is for the linearisation about a state, at zero input"
        }
    };
    let a = entries(model, "A", &model.by_state, [&model.states; 2]);
    let b = entries(model, "B", &model.by_input, [&model.states, &model.inputs]);
    format!("\n{heading}\n{a}{b}")
}
