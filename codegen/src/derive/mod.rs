//! The exact derivation: from a model's matrices to the cost of an edge as a sum of squares.

mod basis;
mod objective;
mod system;
#[cfg(test)]
mod tests;

pub(crate) use objective::{Objective, Square};
pub(crate) use system::System;

use crate::Error;
use crate::algebra::{Sums, TooLarge};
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
pub(crate) type Outcome = Result<Derivation, Hindrance>;

/// Why a model has no closed form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hindrance {
    NotWanted,
    NotNilpotent,
    TooLarge,
    /// No linearisation at zero input can be steered, even numerically.
    Uncontrollable,
}

fn attempt(model: &ModelFile, sums: Sums) -> Result<Outcome, TooLarge> {
    if !model.has_controllable_linearisation() {
        return Ok(Err(Hindrance::Uncontrollable));
    } else if model.numeric_only {
        return Ok(Err(Hindrance::NotWanted));
    }
    let Some(system) = System::new(model, sums)? else { return Ok(Err(Hindrance::NotNilpotent)) };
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
    let expanded = || attempt(model, Sums::Expanded).and_then(&write);
    let written = match attempt(model, Sums::Kept) {
        Ok(outcome @ Ok(_)) => write(outcome).or_else(|TooLarge| expanded()),
        _ => expanded(),
    };
    let written = match written {
        Err(TooLarge) if !model.is_linear() => write(Err(Hindrance::TooLarge)),
        written => written,
    };
    written.map_err(|TooLarge| {
        model.error(
            "the exact derivation grows too large; replace some parameters by numbers, or put \
             `engine = \"numeric\"` at the top of the file to steer it numerically",
        )
    })
}
