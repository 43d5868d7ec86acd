//! A controllable linear system, and its exact residuals at any one duration.

use std::sync::Arc;

use super::matrix::{Matrix, Sparse};
use super::objective::Objective;
use super::residual::{Minimiser, Residual};
use super::staircase::Staircase;
use super::transition::{Series, nilpotency};
use crate::system::Dynamics;

/// ẋ = A(x − origin) + Bv + drift, in inputs v whose effort is |v|².
#[derive(Debug)]
pub(crate) struct System {
    pub(super) a: Matrix,
    pub(super) b: Matrix,
    pub(super) sparse_a: Sparse,
    pub(super) sparse_b: Sparse,
    pub(super) origin: Vec<f64>,
    pub(super) drift: Vec<f64>,
    pub(super) objective: Arc<Objective>,
    pub(super) staircase: Staircase,
    /// The series in the coordinates of the staircase.
    pub(super) series: Series,
    /// The index of A, if it is nilpotent.
    index: Option<usize>,
}

/// Why there is no [`System`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Defect {
    /// The rate of this state, or a derivative of it, is not finite.
    NotFinite(usize),
    /// The inputs cannot move these states independently.
    Uncontrollable(Vec<usize>),
}

/// Which of the end states an edge must meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    /// All. The variables are (Δ, f).
    State,
    /// The position. The variables are (Δ, f, x₀), and the residual includes the penalty.
    Position,
}

impl System {
    /// The linearisation of `dynamics` about `origin` with zero input.
    pub fn about(
        dynamics: &dyn Dynamics,
        origin: &[f64],
        objective: &Arc<Objective>,
    ) -> Result<Self, Defect> {
        let (n, m) = (origin.len(), objective.mixer.rows);
        let (mut a, mut b) = (Matrix::zeros(n, n), Matrix::zeros(n, m));
        let (rest, mut drift) = (vec![0.0; m], vec![0.0; n]);
        dynamics.rate(origin, &rest, &mut drift);
        dynamics.jacobians(origin, &rest, &mut a.entries, &mut b.entries);
        let row = |i| a.row(i).iter().chain(b.row(i)).chain(&drift[i..=i]);
        if let Some(i) = (0..n).find(|&i| row(i).any(|entry| !entry.is_finite())) {
            return Err(Defect::NotFinite(i));
        }
        let b = b.times(&objective.mixer);
        let staircase = Staircase::new(&a, &b).map_err(Defect::Uncontrollable)?;
        let index = nilpotency(&a);
        Ok(Self {
            series: Series::new(&staircase.a, &staircase.b, staircase.depth, index),
            index,
            sparse_a: Sparse::new(&a),
            sparse_b: Sparse::new(&b),
            origin: origin.to_vec(),
            objective: objective.clone(),
            a,
            b,
            drift,
            staircase,
        })
    }

    /// The series in the system's own coordinates, with time running in the direction of `sign`.
    pub(super) fn plain_series(&self, sign: f64) -> Series {
        Series::new(&self.a.map(|entry| sign * entry), &self.b, self.states(), self.index)
    }

    pub(super) fn states(&self) -> usize {
        self.a.rows
    }

    /// Writes the variables (Δ, f, x₀) of an edge.
    #[inline(always)]
    pub(super) fn write_variables(&self, from: &[f64], to: &[f64], variables: &mut [f64]) {
        let (offset, rest) = variables.split_at_mut(from.len());
        let (rate, start) = rest.split_at_mut(from.len());
        for i in 0..from.len() {
            (offset[i], rate[i]) = (from[i] - self.origin[i], self.drift[i]);
        }
        self.sparse_a.add_product(1.0, offset, rate);
        for i in 0..from.len() {
            (offset[i], start[i]) = (to[i] - from[i], from[i]);
        }
    }

    /// The variables (Δ, f, x₀) of an edge.
    pub(super) fn variables(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        let mut variables = vec![0.0; 3 * from.len()];
        self.write_variables(from, to, &mut variables);
        variables
    }

    /// The residual of a full-state edge, and whether it is still L⁻¹(Δ − Γf), unrotated.
    pub(super) fn residual(&self, duration: f64) -> (Residual, bool) {
        let (step, mut doublings) = self.series.split(duration);
        let mut transition = self.series.step(step);
        while doublings > 0 && !transition.has_grown() {
            (transition, doublings) = (transition.doubled(), doublings - 1);
        }
        let mut residual = Residual::new(&transition);
        for _ in 0..doublings {
            residual = residual.doubled(&self.staircase.a).0;
        }
        (residual.pulled_back(&self.staircase.forward), doublings == 0)
    }

    /// The residual of a partial-state edge, and the way to the offsets of its free states.
    pub(super) fn release(&self, full: &Residual) -> (Residual, Minimiser) {
        let (n, Objective { free, penalised, .. }) = (self.states(), &*self.objective);
        let mut map = Matrix::zeros(free.len() + 3 * n, n + penalised.len());
        let place = |j| free.iter().position(|&i| i == j).unwrap_or(free.len() + j);
        for j in 0..2 * n {
            map.row_mut(place(j))[..n].copy_from_slice(full.0.row(j));
        }
        for (k, &(i, weight)) in penalised.iter().enumerate() {
            map[(place(i), n + k)] = weight;
            map[(place(2 * n + i), n + k)] = weight;
        }
        Residual(map).minimise(free.len())
    }

    /// Gives the free states of `end` their best values under the `full` residual of some
    /// duration, and returns the effort of the edge.
    pub(super) fn arrive(&self, full: &Residual, from: &[f64], end: &mut [f64]) -> f64 {
        self.objective.free.iter().for_each(|&i| end[i] = from[i]);
        let mut variables = self.variables(from, end);
        for (&i, offset) in self.objective.free.iter().zip(self.release(full).1.solve(&variables)) {
            end[i] += offset;
            variables[i] = end[i] - from[i];
        }
        full.effort(&variables[..2 * from.len()])
    }

    /// The residuals for `target` at `durations`, rotated alike so that they can be
    /// interpolated, and the scale of each variable's row.
    pub(super) fn aligned(&self, target: Target, durations: &[f64]) -> (Vec<Residual>, Vec<f64>) {
        let (n, middle) = (self.states(), durations.len() / 2);
        let (mut residuals, plain): (Vec<_>, Vec<_>) =
            durations.iter().map(|&duration| self.residual(duration)).unzip();
        let (mut scales, mut rank) = (residuals[middle].scales(&self.a), n);
        if target == Target::Position {
            residuals = residuals.iter().map(|full| self.release(full).0).collect();
            rank = n + self.objective.penalised.len() - self.objective.free.len();
            scales.resize(3 * n, 0.0);
            self.objective.penalised.iter().for_each(|&(i, weight)| scales[2 * n + i] = weight);
        } else if plain.iter().all(|&plain| plain) {
            return (residuals, scales);
        }
        let mut pivots = Vec::new();
        residuals[middle].clone().compressed(rank, &scales, &mut pivots);
        let compress = |residual: Residual| residual.compressed(rank, &scales, &mut pivots);
        (residuals.into_iter().map(compress).collect(), scales)
    }
}
