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

/// The closed form of `model`, or none if it has none or asks for none.
pub(crate) fn derive(model: &ModelFile) -> Result<Option<Derivation>, Error> {
    let attempt = || {
        let Some(system) = System::new(model)? else { return Ok(None) };
        let full = Objective::new(&system, basis::full(&system)?, &[])?;
        let mut rows = basis::reduced(&system, &model.position);
        rows.extend(system.penalties.iter().map(|&(i, _)| system.powers[0][i].clone()));
        let partial = Objective::new(&system, rows, &system.penalties)?;
        Ok(Some(Derivation { system, full, partial }))
    };
    attempt().map_err(|limit| too_large(model, limit))
}

pub(crate) fn too_large(model: &ModelFile, _: TooLarge) -> Error {
    model.error(
        "the exact derivation grows too large; replace some parameters by numbers, or put \
         `engine = \"numeric\"` at the top of the file to steer it numerically",
    )
}
