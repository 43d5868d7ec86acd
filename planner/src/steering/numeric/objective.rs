//! What an edge costs and which states it fixes: the part of a model that no linearisation changes.

use nalgebra::DMatrix;

use super::matrix::Matrix;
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
}

impl Objective {
    pub fn new(layout: &Layout, instance: &Instance) -> Result<Self, Error> {
        let fault = |cause: String| {
            Error::new(
                Subject::Model,
                format!("the cost of `{}` is unusable: {cause}", layout.name),
            )
        };
        let factor = cholesky(&instance.weights, &layout.inputs).map_err(fault)?;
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
        Ok(Self { mixer, unmixer, position: layout.position.clone(), free, penalised })
    }
}

/// The lower triangular L with LLᵀ = R.
fn cholesky(weights: &[f64], inputs: &[String]) -> Result<Matrix, String> {
    let m = inputs.len();
    let r = DMatrix::from_row_slice(m, m, weights);
    for (i, j) in (0..m * m).map(|k| (k / m, k % m)) {
        let (entry, mirrored, first, second) = (r[(i, j)], r[(j, i)], &inputs[i], &inputs[j]);
        if i == j && !(entry > 0.0 && entry.is_finite()) {
            return Err(format!("R gives `{first}` the weight {entry}; it must be positive"));
        }
        let place = format!("for `{first}` and `{second}`");
        if !entry.is_finite() {
            return Err(format!("R is {entry} {place}; it must be finite"));
        }
        if (entry - mirrored).abs() > 1e-12 * (r[(i, i)] * r[(j, j)]).abs().sqrt() {
            return Err(format!("R is not symmetric: it has {entry} and {mirrored} {place}"));
        }
    }
    let factor = r.clone().cholesky().map(|cholesky| cholesky.unpack());
    let factor = factor
        .filter(|factor| (0..m).all(|i| factor[(i, i)].powi(2) > 1e-14 * r[(i, i)]))
        .ok_or("R is not positive definite, so some mix of the inputs costs nothing")?;
    Ok(Matrix::from_fn(m, m, |i, j| factor[(i, j)]))
}
