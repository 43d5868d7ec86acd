//! The effort of an edge as a sum of squares.
//!
//! For an edge with Δ = x₁ − x₀ and f = Ax₀ + c, the effort is |r|² with r = L⁻¹(Δ − Γf). Unlike
//! Φ and G, the map from (Δ, f) to r stays bounded in an unstable system, and two edges in this
//! form are joined by least squares over the state between them.

use super::matrix::{Matrix, add_scaled, dot, norm};
use super::transition::Transition;

/// A linear map from variables z to a residual r. Row j is what variable j adds to r, and only
/// |r| has a meaning: r may be rotated.
#[derive(Clone, Debug)]
pub(super) struct Residual(pub Matrix);

/// Gives the variables that [`Residual::minimise`] took out their best values.
#[derive(Clone, Debug)]
pub(super) struct Minimiser(Matrix);

impl Residual {
    /// The residual of a transition, in the variables (Δ, f).
    pub fn new(transition: &Transition) -> Self {
        let whitener = transition.factor.triangular_inverse();
        let (n, drift) = (whitener.rows, whitener.times(&transition.integral));
        let entry = |j, i| if j < n { whitener[(i, j)] } else { -drift[(i, j - n)] };
        Self(Matrix::from_fn(2 * n, n, entry))
    }

    /// |r|².
    pub fn effort(&self, variables: &[f64]) -> f64 {
        let entry = |i| (0..self.0.rows).map(|j| variables[j] * self.0[(j, i)]).sum::<f64>();
        (0..self.0.columns).map(|i| entry(i).powi(2)).sum()
    }

    /// The same map of (Δ, f) in the coordinates x, given that of y = Tx.
    pub fn pulled_back(&self, forward: &Matrix) -> Self {
        let n = forward.rows;
        let mut map = Matrix::zeros(2 * n, n);
        for (k, &entry) in forward.entries.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            for offset in [0, n] {
                let (source, target) = (self.0.row(offset + k / n), map.row_mut(offset + k % n));
                add_scaled(target, entry, source);
            }
        }
        Self(map)
    }

    /// What moving the start adds to r, with the end held.
    fn by_start(&self, a: &Matrix) -> Matrix {
        let n = a.rows;
        let through_rate = |j, i| (0..n).map(|k| a[(k, j)] * self.0[(n + k, i)]).sum::<f64>();
        Matrix::from_fn(n, n, |j, i| through_rate(j, i) - self.0[(j, i)])
    }

    /// For each of (Δ, f), the size against which its row is large or small.
    pub fn scales(&self, a: &Matrix) -> Vec<f64> {
        let by_start = self.by_start(a);
        let other = |j| if j < a.rows { norm(by_start.row(j)) } else { 0.0 };
        (0..self.0.rows).map(|j| norm(self.0.row(j)).max(other(j))).collect()
    }

    /// The residual over twice the time, and the way to the offset of the state in the middle.
    pub fn doubled(&self, a: &Matrix) -> (Self, Minimiser) {
        let (n, by_start) = (a.rows, self.by_start(a));
        let halves = Matrix::from_fn(3 * n, 2 * n, |j, i| match (j / n, i < n) {
            (0, true) => self.0[(j, i)],
            (0, false) => by_start[(j, i - n)],
            (1, true) => 0.0,
            _ => self.0[(j - n, i % n)],
        });
        let (joined, middle) = Self(halves).minimise(n);
        (joined.compressed(n, &self.scales(a), &mut Vec::new()), middle)
    }

    /// The residual that is left when the first `count` variables take their best values.
    pub fn minimise(mut self, count: usize) -> (Self, Minimiser) {
        let mut triangle = Matrix::zeros(count, self.0.rows);
        for pivot in 0..count {
            self.0.project_out(pivot, pivot, |j, amount| triangle[(pivot, j)] = amount);
        }
        self.0.entries.drain(..count * self.0.columns);
        self.0.rows -= count;
        (self, Minimiser(triangle))
    }

    /// The residual rotated into `rank` entries, triangular in the variables `pivots`. Where
    /// none are given, the most independent are chosen. With the same pivots, the result is a
    /// smooth function of the duration.
    pub fn compressed(mut self, rank: usize, scales: &[f64], pivots: &mut Vec<usize>) -> Self {
        let mut map = Matrix::zeros(self.0.rows, rank);
        for i in 0..rank {
            if pivots.len() == i {
                let share = |j: &usize| norm(self.0.row(*j)) / scales[*j].max(f64::MIN_POSITIVE);
                let best = (0..map.rows).rev().max_by(|j, k| share(j).total_cmp(&share(k)));
                pivots.push(best.unwrap_or(0));
            }
            self.0.project_out(pivots[i], 0, |j, amount| map[(j, i)] = amount);
        }
        Self(map)
    }
}

impl Minimiser {
    /// The best values of the variables taken out, given the others.
    pub fn solve(&self, others: &[f64]) -> Vec<f64> {
        let mut all = vec![0.0; self.0.rows];
        all.extend_from_slice(others);
        for i in (0..self.0.rows).rev() {
            all[i] = -dot(&self.0.row(i)[i + 1..], &all[i + 1..]) / self.0[(i, i)];
        }
        all.truncate(self.0.rows);
        all
    }
}
