//! The weights R of the inputs, and what stands in for them where they are singular.
//!
//! Steering minimises ∫(1 + uᵀRu) dt and ignores bounds, which has no answer if an input is free.
//! Each free input therefore gets the weight 1/limit², with which an edge from rest to rest
//! just reaches that limit.

use super::numeric::matrix::Matrix;
use crate::math::cholesky;
use crate::math::vectors::Block;

/// A pivot of R below this share of its diagonal entry is zero.
const SINGULAR: f64 = 1e-14;

/// Factorises R with its diagonal scaled to `diagonal`, or gives the first input that fails.
/// The inputs that are `left_out` count as coupled to none.
fn factorise(weights: &[f64], diagonal: f64, left_out: &[usize]) -> Result<Vec<Block>, usize> {
    let m = weights.len().isqrt();
    let mut matrix = vec![[0.0; 4]; m * m.div_ceil(4)];
    for (i, j) in (0..m * m).map(|k| (k / m, k % m)) {
        let entry = weights[i * m + j];
        matrix[i * m.div_ceil(4) + j / 4][j % 4] = match i == j {
            true => diagonal,
            false if entry == 0.0 || left_out.contains(&i) || left_out.contains(&j) => 0.0,
            false => entry / (weights[i * m + i].sqrt() * weights[j * m + j].sqrt()),
        };
    }
    cholesky::eliminate(&mut matrix, m, m).map(|()| matrix)
}

/// The lower triangular L with LLᵀ = R, if R is positive definite.
pub(super) fn factor(weights: &[f64]) -> Option<Matrix> {
    let (m, blocks) = (weights.len().isqrt(), factorise(weights, 1.0, &[]).ok()?);
    let upper = |i: usize, j: usize| blocks[i * m.div_ceil(4) + j / 4][j % 4];
    let unit = |i: usize, j: usize| if i == j { upper(i, i).recip() } else { upper(j, i) };
    let entry =
        |i: usize, j: usize| if j > i { 0.0 } else { weights[i * m + i].sqrt() * unit(i, j) };
    Some(Matrix::from_fn(m, m, entry)).filter(|factor| (0..m).all(|i| factor[(i, i)].is_normal()))
}

/// Checks that R, row by row, is symmetric and positive semidefinite.
pub(crate) fn check_weights(weights: &[f64], inputs: &[impl AsRef<str>]) -> Result<(), String> {
    let (m, name) = (inputs.len(), |j: usize| inputs[j].as_ref());
    if weights.len() != m * m {
        return Err(format!("R has {} entries; it needs 1, {m} or {m} × {m}", weights.len()));
    }
    for (i, j) in (0..m * m).map(|k| (k / m, k % m)) {
        let (entry, scale) = (weights[i * m + j], (weights[i * m + i] * weights[j * m + j]).sqrt());
        if !entry.is_finite() || (i == j && entry < 0.0) {
            let rule = "it must be finite and not negative";
            return Err(format!("R gives `{}` the weight {entry}; {rule}", name(i)));
        } else if (entry - weights[j * m + i]).abs() > 1e-12 * scale {
            return Err(format!("R is not symmetric for `{}` and `{}`", name(i), name(j)));
        }
    }
    factorise(weights, 1.0 + 1e-12, &[]).map(drop).map_err(|k| {
        let cause = "is coupled too strongly to the inputs before it";
        format!("R is not positive semidefinite: `{}` {cause}", name(k))
    })
}

/// The R that steering uses in place of a singular one. `limits` are the inputs' bounds.
pub(crate) fn stand_in(weights: &[f64], limits: &[[f64; 2]]) -> Option<Vec<f64>> {
    let m = limits.len();
    let mut free: Vec<usize> = (0..m).filter(|&j| weights[j * m + j] == 0.0).collect();
    while let Some(j) = factorise(weights, 1.0 - SINGULAR, &free).err() {
        free.push(j);
    }
    let mut stand_in = (!free.is_empty()).then(|| weights.to_vec())?;
    for j in free {
        let weight = limits[j][1].max(-limits[j][0]).powi(-2);
        stand_in[j * m + j] += if weight.is_normal() { weight } else { 1.0 };
    }
    Some(stand_in)
}

#[cfg(test)]
mod tests {
    use super::stand_in;

    #[test]
    fn only_free_inputs_get_a_weight_and_it_comes_from_their_limits() {
        let limits = [[-4.0, 2.0], [0.0, f64::INFINITY]];
        assert_eq!(stand_in(&[0.0; 4], &limits), Some(vec![0.0625, 0.0, 0.0, 1.0]));
        assert_eq!(stand_in(&[0.0, 0.0, 0.0, 3.0], &limits), Some(vec![0.0625, 0.0, 0.0, 3.0]));
        assert_eq!(stand_in(&[1.0, 3.0, 3.0, 9.0], &limits), Some(vec![1.0, 3.0, 3.0, 10.0]));
        assert_eq!(stand_in(&[1e-20, 0.0, 0.0, 1e20], &limits), None);
    }
}
