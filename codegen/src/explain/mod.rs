//! A model's mathematics, written out for people.

mod closed_form;
mod model;
mod notation;

pub(crate) use notation::Notation;

use crate::derive::{Hindrance, Outcome};
use crate::model::ModelFile;

const SYMBOLS: &str = "
An edge is the cheapest motion from a state x₀ to a state x₁. It lasts τ, and t is the time along it.
A state's name with ₀ is its value at the start, with Δ its change, and with ′ its rate.
";

const UNCONTROLLABLE: &str = "
With zero input the linearisation is not controllable, so no formula joins two states. Plans for
this model come from the optimiser, which works on the equations themselves.
";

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

/// The equations, G(τ), x̄(τ), c(τ), ċ(τ) = 0, u(t), x(t) and the edges to a position.
pub(crate) fn mathematics(model: &ModelFile, outcome: &Outcome) -> String {
    let numeric = |reason| SYMBOLS.to_owned() + &NUMERIC.replace("{reason}", reason);
    let steering = match outcome {
        Ok(derivation) => SYMBOLS.to_owned() + &closed_form::formulas(model, derivation),
        Err(Hindrance::NotWanted) if model.script.arm.is_some() => {
            numeric("an arm's plans do not use it")
        }
        Err(Hindrance::NotWanted) => numeric("the file asks for it"),
        Err(Hindrance::NotNilpotent) => numeric("A is not nilpotent"),
        Err(Hindrance::TooLarge) => numeric("the closed form grows too large"),
        Err(Hindrance::Uncontrollable) => UNCONTROLLABLE.to_owned(),
    };
    model::description(model) + &steering
}

/// The mathematics, under the model's name.
pub(crate) fn explanation(model: &ModelFile, outcome: &Outcome) -> String {
    format!("{}\n\n{}", model.name.escape_debug(), mathematics(model, outcome))
}
