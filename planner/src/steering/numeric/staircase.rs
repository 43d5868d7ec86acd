//! Controllability, and the basis that keeps the Gramian of a short edge accurate.

use super::matrix::{Matrix, add_scaled, dot, norm};
use super::transition::fastest_rate;

/// A direction counts as new if this share of the terms that formed it is left.
const RANK_TOLERANCE: f64 = 1e-11;

/// Coordinates y = Tx, ordered by how many integrations lie between them and the inputs. Over a
/// short time their Gramian is a well-conditioned matrix times powers of τ.
#[derive(Clone, Debug)]
pub(super) struct Staircase {
    /// T.
    pub forward: Matrix,
    /// T⁻¹.
    pub back: Matrix,
    /// TAT⁻¹.
    pub a: Matrix,
    /// TB.
    pub b: Matrix,
    /// The most integrations between an input and a coordinate, the input's own included.
    pub depth: usize,
}

impl Staircase {
    /// The staircase of (A, B), or the states that take part in what no input moves.
    pub fn new(a: &Matrix, b: &Matrix) -> Result<Self, Vec<usize>> {
        let n = a.rows;
        let (scales, a, b) = scaled(a, b);
        let (basis, levels) = krylov_basis(&a, &b);
        if basis.rows < n {
            let covered = |i| (0..basis.rows).map(|k| basis[(k, i)].powi(2)).sum::<f64>();
            return Err((0..n).filter(|&i| covered(i) < 1.0 - 1e-9).collect());
        }
        let (a, b) = (basis.times(&a).times(&basis.transposed()), basis.times(&b));
        let kept = |keep: bool, entry: f64| if keep { entry } else { 0.0 };
        Ok(Self {
            forward: Matrix::from_fn(n, n, |i, j| basis[(i, j)] / scales[j]),
            back: Matrix::from_fn(n, n, |i, j| basis[(j, i)] * scales[i]),
            a: Matrix::from_fn(n, n, |i, j| kept(levels[i] <= levels[j] + 1, a[(i, j)])),
            b: Matrix::from_fn(n, b.columns, |i, j| kept(levels[i] == 0, b[(i, j)])),
            depth: levels[n - 1] + 1,
        })
    }
}

/// Whether the inputs can move every state independently.
pub(crate) fn is_controllable(a: &Matrix, b: &Matrix) -> bool {
    let (_, a, b) = scaled(a, b);
    krylov_basis(&a, &b).0.rows == a.rows
}

/// The [`state_scales`], and A and B for the states divided by them.
fn scaled(a: &Matrix, b: &Matrix) -> (Vec<f64>, Matrix, Matrix) {
    let (n, scales) = (a.rows, state_scales(a, b));
    let a = Matrix::from_fn(n, n, |i, j| a[(i, j)] * scales[j] / scales[i]);
    let b = Matrix::from_fn(n, b.columns, |i, j| b[(i, j)] / scales[i]);
    (scales, a, b)
}

/// How far the inputs move each state in the system's own time, to a power of two. Dividing by
/// these takes the units out of the rank decisions.
fn state_scales(a: &Matrix, b: &Matrix) -> Vec<f64> {
    let rate = fastest_rate(a);
    let step = a.map(|entry| entry.abs() / if rate > 0.0 { rate } else { 1.0 });
    let mut term: Vec<f64> = (0..b.rows).map(|i| norm(b.row(i))).collect();
    let mut scales = term.clone();
    for k in 1..a.rows {
        term = step.apply(&term);
        term.iter_mut().for_each(|entry| *entry /= k as f64);
        add_scaled(&mut scales, 1.0, &term);
    }
    let rounded = |scale: f64| if scale.is_normal() { scale.log2().round().exp2() } else { 1.0 };
    scales.into_iter().map(rounded).collect()
}

/// Orthonormal rows that span B, AB, A²B and so on, each with the power of A that reached it.
fn krylov_basis(a: &Matrix, b: &Matrix) -> (Matrix, Vec<usize>) {
    let (n, magnitudes, inputs) = (a.rows, a.map(f64::abs), b.transposed());
    let (mut basis, mut levels) = (Matrix::zeros(0, n), Vec::new());
    // Each candidate comes with the size of the terms that formed it.
    let mut candidates: Vec<(Vec<f64>, f64)> =
        (0..inputs.rows).map(|j| (inputs.row(j).to_vec(), norm(inputs.row(j)))).collect();
    for level in 0..n {
        let mut next = Vec::new();
        while basis.rows < n {
            for (vector, _) in &mut candidates {
                for row in (0..2 * basis.rows).map(|k| basis.row(k % basis.rows)) {
                    let amount = dot(vector, row);
                    add_scaled(vector, -amount, row);
                }
            }
            candidates.retain(|(vector, size)| norm(vector) > RANK_TOLERANCE * size);
            let share = |k: &usize| norm(&candidates[*k].0) / candidates[*k].1;
            let best = (0..candidates.len()).rev().max_by(|i, j| share(i).total_cmp(&share(j)));
            let Some(best) = best else { break };
            let (mut vector, _) = candidates.remove(best);
            let length = norm(&vector);
            vector.iter_mut().for_each(|entry| *entry /= length);
            let sizes: Vec<f64> = vector.iter().map(|entry| entry.abs()).collect();
            next.push((a.apply(&vector), norm(&magnitudes.apply(&sizes))));
            basis.entries.extend(vector);
            basis.rows += 1;
            levels.push(level);
        }
        candidates = next;
    }
    (basis, levels)
}
