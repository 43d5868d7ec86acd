//! What an edge costs and which states it fixes: the part of a model that no linearisation changes.

use super::matrix::Matrix;
use crate::steering::weights::{check_weights, factor};
use crate::steering::{Instance, Layout};
use crate::{Error, Subject};

#[derive(Debug)]
pub(crate) struct Objective {
    /// W with WᵀRW = I: the input u = Wv has the effort |v|².
    pub mixer: Matrix,
    /// W⁻¹.
    pub unmixer: Matrix,
    /// The states that a partial-state edge fixes.
    pub position: Vec<usize>,
    /// The states that it leaves free.
    pub free: Vec<usize>,
    /// Those of them with a penalty ½·s·state², each with √(s/2).
    pub penalised: Vec<(usize, f64)>,
    /// Whether this is the model's whole cost: R is its own, and it has no running cost.
    pub is_true_cost: bool,
}

impl Objective {
    pub fn new(layout: &Layout, instance: &Instance) -> Result<Self, Error> {
        let fault = |cause: String| {
            Error::new(
                Subject::Model,
                format!("the cost of `{}` is unusable: {cause}", layout.name),
            )
        };
        check_weights(&instance.weights, &layout.inputs).map_err(fault)?;
        let stand_in = instance.stand_in();
        let factor = factor(stand_in.as_ref().unwrap_or(&instance.weights))
            .ok_or_else(|| fault("R is too ill-conditioned for double precision".to_owned()))?;
        let is_true_cost = stand_in.is_none() && layout.script.running.is_none();
        let (mixer, unmixer) = (factor.triangular_inverse().transposed(), factor.transposed());
        let free: Vec<usize> =
            (0..layout.states.len()).filter(|i| !layout.position.contains(i)).collect();
        let mut penalised = Vec::new();
        for &i in &free {
            let (name, penalty) = (&layout.states[i], instance.penalty[i]);
            if !(0.0..f64::INFINITY).contains(&penalty) {
                let rule = "it must be finite and not negative";
                return Err(fault(format!("the penalty on `{name}` is {penalty}; {rule}")));
            }
            if penalty > 0.0 {
                penalised.push((i, (penalty / 2.0).sqrt()));
            }
        }
        Ok(Self {
            mixer,
            unmixer,
            position: layout.position.clone(),
            free,
            penalised,
            is_true_cost,
        })
    }
}
