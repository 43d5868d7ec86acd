//! The cost of a model file: R, its stand-in, the running cost and the terminal penalty.

use super::checks::nudged;
use super::dynamics::one_for_each;
use super::reader::Reader;
use crate::Error;
use crate::expression::{Id, Tape};
use crate::source::Table;

/// A pivot of R below this share of its diagonal entry is zero, as in the planner.
const SINGULAR: f64 = 1e-14;

/// ∫(1 + uᵀRu + running) dt.
#[derive(Clone, Debug)]
pub(crate) struct Cost {
    /// R, row by row.
    pub weights: Vec<Id>,
    /// What steering uses in its place, if it is singular at the default parameters.
    pub stand_in: Option<Vec<Id>>,
    pub running: Id,
}

impl Cost {
    /// The R that steering uses.
    pub fn steering_weights(&self) -> &[Id] {
        self.stand_in.as_ref().unwrap_or(&self.weights)
    }
}

impl Reader {
    /// `limits` are the inputs' bounds.
    pub(super) fn cost(
        &mut self,
        table: &Table<'_>,
        limits: &[[Option<Id>; 2]],
    ) -> Result<Cost, Error> {
        table.allow(&["R", "running"])?;
        let (given, m) = (table.require("R")?, self.inputs.len());
        let mut weights = vec![Id::ZERO; m * m];
        let items = match given.is_list() {
            true => given.list_of(m, "entries or rows, one for each input")?,
            false => vec![given; m],
        };
        for (i, item) in items.iter().enumerate() {
            if items[0].is_list() {
                for (j, entry) in one_for_each(item, m, "input")?.iter().enumerate() {
                    weights[i * m + j] = self.constant(entry)?.0;
                }
            } else {
                weights[i * m + i] = self.constant(item)?.0;
            }
        }
        self.symmetrise(&mut weights).map_err(|cause| given.error(cause))?;
        let free = self.free_inputs(&weights).map_err(|cause| given.error(cause))?;
        let mut stand_in = weights.clone();
        for &j in &free {
            let weight = self.stand_in_weight(limits[j]);
            stand_in[j * m + j] = self.graph.add(weights[j * m + j], weight);
        }
        Ok(Cost {
            weights,
            stand_in: (!free.is_empty()).then_some(stand_in),
            running: self.running(table)?,
        })
    }

    pub(super) fn running(&mut self, table: &Table<'_>) -> Result<Id, Error> {
        let Some(running) = table.get("running") else { return Ok(Id::ZERO) };
        let id = self.varying(&running)?;
        if !self.graph.varies(id) {
            let value = self.constant(&running)?.1;
            if value < 0.0 {
                return Err(
                    running.error(format!("`running` is {value}; it must never be negative"))
                );
            }
        }
        self.script.running = (id != Id::ZERO).then(|| running.expression_text()).transpose()?;
        Ok(id)
    }

    /// Checks that R is symmetric, and spells its two halves alike.
    fn symmetrise(&self, weights: &mut [Id]) -> Result<(), String> {
        let (m, changed) = (self.inputs.len(), nudged(&self.defaults));
        for (parameters, when) in [(&self.defaults, ""), (&changed, " once the parameters change")]
        {
            let r = Tape::values(&self.graph, weights, parameters);
            let differs = |&(i, j): &(usize, usize)| {
                (r[i * m + j] - r[j * m + i]).abs() > 1e-14 * r[i * m + j].abs()
            };
            if let Some((i, j)) = (0..m).flat_map(|j| (0..j).map(move |i| (i, j))).find(differs) {
                let (a, b) = (&self.inputs[i], &self.inputs[j]);
                return Err(format!(
                    "R is not symmetric: ({a}, {b}) differs from ({b}, {a}){when}"
                ));
            }
        }
        (0..m * m).filter(|k| k / m > k % m).for_each(|k| weights[k] = weights[k % m * m + k / m]);
        Ok(())
    }

    /// The inputs that cost nothing, alone or mixed with those before them.
    fn free_inputs(&self, weights: &[Id]) -> Result<Vec<usize>, String> {
        let (m, original) = (self.inputs.len(), Tape::values(&self.graph, weights, &self.defaults));
        let (mut r, mut free) = (original.clone(), Vec::new());
        for (k, name) in self.inputs.iter().enumerate() {
            let (pivot, weight) = (r[k * m + k], original[k * m + k]);
            let is_coupled =
                |i: usize| r[i * m + k].powi(2) > 1e-12 * weight * original[i * m + i].abs();
            if weight < 0.0 {
                return Err(format!(
                    "R is not positive semidefinite: the weight of `{name}` is {weight}"
                ));
            } else if pivot > SINGULAR * weight {
                for (i, j) in (k + 1..m).flat_map(|i| (k + 1..m).map(move |j| (i, j))) {
                    r[i * m + j] -= r[i * m + k] / pivot * r[k * m + j];
                }
            } else if pivot < -1e-12 * weight || (k + 1..m).any(is_coupled) {
                return Err(format!(
                    "R is not positive semidefinite: `{name}` is coupled too strongly to other inputs"
                ));
            } else {
                free.push(k);
            }
        }
        Ok(free)
    }

    /// One over the square of an input's greatest size, so that edges just reach its bounds; or 1.
    fn stand_in_weight(&mut self, limits: [Option<Id>; 2]) -> Id {
        let [Some(low), Some(high)] = limits else { return Id::ONE };
        let ends = Tape::values(&self.graph, &[low, high], &self.defaults);
        let (limit, size) = if -ends[0] > ends[1] { (low, ends[0]) } else { (high, ends[1]) };
        if !size.powi(-2).is_normal() {
            return Id::ONE;
        }
        let square = self.graph.multiply(limit, limit);
        self.graph.divide(Id::ONE, square)
    }

    pub(super) fn penalty(&mut self, root: &Table<'_>) -> Result<Vec<Id>, Error> {
        let mut penalty = vec![Id::ZERO; self.states.len()];
        let Some(partial) = root.get("partial") else { return Ok(penalty) };
        partial.table()?.allow(&["penalty"])?;
        for entry in partial.table()?.section("penalty")? {
            let index = entry.key_among("state", &self.states)?;
            let (id, value) = self.constant(&entry)?;
            if value < 0.0 {
                let name = entry.key();
                return Err(entry.error(format!("the penalty on `{name}` is negative: {value}")));
            }
            penalty[index] = id;
        }
        Ok(penalty)
    }
}
