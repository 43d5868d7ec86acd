//! The exact derivation: from a model's matrices to the cost of an edge as a sum of squares.

mod basis;
mod objective;
mod system;
#[cfg(test)]
mod tests;

pub(crate) use objective::{Objective, Square};
pub(crate) use system::System;

use crate::Error;
use crate::algebra::TooLarge;
use crate::model::ModelFile;

/// The closed form of a model whose A is nilpotent.
#[derive(Debug)]
pub(crate) struct Derivation {
    pub system: System,
    /// Edges that end at a given state.
    pub full: Objective,
    /// Edges that end at a given position, under the terminal penalty.
    pub partial: Objective,
}

/// The closed form of a model, or why it has none.
pub(crate) type Outcome = Result<Derivation, &'static str>;

fn attempt(model: &ModelFile) -> Result<Outcome, TooLarge> {
    if model.numeric_only {
        return Ok(Err("the file asks for it"));
    }
    let Some(system) = System::new(model)? else { return Ok(Err("A is not nilpotent")) };
    let full = Objective::new(&system, basis::full(&system)?, &[])?;
    let mut rows = basis::reduced(&system, &model.position);
    rows.extend(system.penalties.iter().map(|&(i, _)| system.powers[0][i].clone()));
    let partial = Objective::new(&system, rows, &system.penalties)?;
    Ok(Ok(Derivation { system, full, partial }))
}

/// Derives `model`, and passes the outcome to `write`. If either grows too large, a nonlinear
/// model goes without a closed form, as most do, and a linear one is an error.
pub(crate) fn derive<T>(
    model: &ModelFile,
    write: impl Fn(Outcome) -> Result<T, TooLarge>,
) -> Result<T, Error> {
    let written = match attempt(model).and_then(&write) {
        Err(TooLarge) if !model.is_linear() => write(Err("the closed form grows too large")),
        written => written,
    };
    written.map_err(|TooLarge| {
        model.error(
            "the exact derivation grows too large; replace some parameters by numbers, or put \
             `engine = \"numeric\"` at the top of the file to steer it numerically",
        )
    })
}
