//! One step of the optimiser: Newton's, on an augmented Lagrangian of the defects and a
//! primal-dual barrier for the rows.
//!
//! Defects are only priced, so a guess bends towards the dynamics by degrees while its rows keep
//! it clear of obstacles, and no step needs the linearisation to be controllable.

use super::Optimiser;
use super::iterate::Iterate;
use super::rows::Row;
use super::sweep::add_squares;
use crate::math::vectors::{add_scaled, dot, zero};
use crate::parts::Part;

/// The greatest damping, and the factors by which it rises after a poor step and falls after a
/// good one.
const MAX_DAMPING: f64 = 1e7;
const DAMPING_RISE: f64 = 4.0;
const DAMPING_FALL: f64 = 0.3;

/// Damping rises from at least this, since less than that changes no step.
const RAISED_DAMPING: f64 = 0.05;

/// Second derivatives that may not be convex come in below this infeasibility, first with this
/// weight, and give way again rather than need more than this damping.
const TRUSTED: f64 = 0.7;
const LEAST_TRUST: f64 = 0.1;
const DAMPING_LIMIT: f64 = 5.0;

/// How far a row gives way to its price, as a share of how far a defect does.
const COMPLIANCE: f64 = 0.03;

/// The weights of the terms that are minimised, in shares of the first guess's cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    /// Of the barrier, summed over the segments.
    pub(super) barrier: f64,
    /// The least that it counts as while the defects are large.
    pub(super) lift: f64,
    /// Of the square of the infeasibility.
    pub(super) penalty: f64,
    /// Of the square of a change in the ratio of neighbouring durations.
    pub(super) tie: f64,
    /// Of the square of a step.
    pub(super) damping: f64,
    /// Of the second derivatives that may not be convex: from 0 for Gauss and Newton, to 1.
    pub(super) trust: f64,
}

/// A Newton step.
#[derive(Clone, Debug, Default)]
pub(super) struct Step {
    pub(super) variables: Vec<f64>,
    /// For each defect, what the step would leave of it.
    pub(super) defects: Vec<f64>,
    /// For each row, the change of its slack and of its price.
    pub(super) rows: Vec<[f64; 2]>,
    /// For each row, by how much the trial iterate's value is below the one promised.
    pub(super) shortfalls: Vec<f64>,
    pub(super) correction: Vec<f64>,
    /// The weight of each row's gradient, and of each state's defects.
    pub(super) stiffness: Vec<f64>,
    pub(super) penalties: Vec<f64>,
}

/// How a step went.
#[derive(Clone, Copy, Debug)]
pub(super) struct Progress {
    /// The fall in the merit that the whole step promised, and the share of it that was taken.
    pub(super) promise: f64,
    pub(super) share: f64,
}

impl Optimiser {
    pub(super) fn barrier(&self) -> f64 {
        self.weights.barrier.max(if Part::Lift.is_on() { self.weights.lift } else { 0.0 })
            / self.current.mesh.segments as f64
    }

    /// What a weight for the whole motion comes to on the difference between two knots.
    pub(super) fn per_knot(&self) -> f64 {
        self.current.mesh.segments as f64 * self.frame.window.powi(2)
    }

    /// How far a row gives way to a change in its price, so that rows never contradict.
    fn compliance(&self) -> f64 {
        COMPLIANCE / (self.weights.penalty * self.per_knot())
    }

    /// Gives each row a slack and a price afresh.
    pub(super) fn centre_rows(&mut self, least_slack: f64) {
        let barrier = self.barrier();
        for row in &mut self.current.rows.rows {
            row.slack = row.value.max(least_slack).max(-row.value);
            row.price = barrier / row.slack;
        }
    }

    /// Takes a step, unless no damping gives one.
    pub(super) fn descend(&mut self) -> Option<Progress> {
        self.factor()?;
        let (promise, longest) = (self.solve(), self.longest_share());
        let share = self.search_line(promise, longest);
        let is_near = self.current.infeasibility(&self.frame) < TRUSTED;
        let Weights { damping, trust, .. } = &mut self.weights;
        if share == 0.0 {
            *damping = 30.0 * damping.max(0.01);
            return (*damping < MAX_DAMPING).then_some(Progress { promise, share });
        } else if share < longest {
            *damping = damping.max(RAISED_DAMPING) * (longest / share).min(DAMPING_RISE);
        } else if share > DAMPING_FALL {
            *damping = (*damping * DAMPING_FALL).max(self.regime.least_damping);
        }
        if is_near || share < longest {
            *trust = (2.0 * *trust).clamp(LEAST_TRUST, 1.0);
        }
        Some(Progress { promise, share })
    }

    /// Each knot whose two durations are tied: the place of the first, and the tie's stretch.
    pub(super) fn ties<'a>(
        &'a self,
        iterate: &'a Iterate,
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        let mesh = &iterate.mesh;
        let growth = move |k: usize| mesh.log_duration(k) - self.frame.log_durations[k];
        let stretch = move |k: usize| (k, growth(k + 1) - growth(k));
        (0..mesh.segments - 1).filter(|&k| !mesh.is_break(k + 1)).map(stretch)
    }

    /// Makes and factors Newton's matrix, with as much damping as makes it positive definite.
    fn factor(&mut self) -> Option<()> {
        let prices = (self.weights.trust > 0.0).then_some(&self.prices[..]);
        self.linear.update(self.problem.system(), &self.frame, &mut self.current, prices);
        let (mesh, compliance, per_knot) = (&self.current.mesh, self.compliance(), self.per_knot());
        let Step { stiffness, penalties, .. } = &mut self.step;
        stiffness.clear();
        stiffness.extend(
            self.current.rows.rows.iter().map(|row| 1.0 / (row.slack / row.price + compliance)),
        );
        penalties.clear();
        penalties.extend(
            self.frame.sizes[..mesh.states]
                .iter()
                .map(|size| self.weights.penalty * per_knot / (size * size)),
        );
        add_squares(&mut self.linear, mesh, &self.current.rows, [penalties, stiffness]);
        let (tie, own, next) = (self.weights.tie * per_knot, mesh.states, mesh.width() - 1);
        for k in (0..mesh.segments - 1).filter(|&k| !mesh.is_break(k + 1)) {
            for (row, column, sign) in [(own, own, 1.0), (own, next, -1.0), (next, next, 1.0)] {
                self.linear.hessians.rows_mut(k * mesh.width() + row, 1).as_flattened_mut()
                    [column] += sign * tie;
            }
        }
        let Weights { trust, damping, .. } = &mut self.weights;
        while !self.sweep.factor(
            &self.linear,
            mesh,
            &self.frame,
            [*trust, *damping / mesh.segments as f64],
        ) {
            if *trust > 0.0 && *damping > DAMPING_LIMIT {
                *trust = if *trust > LEAST_TRUST { *trust * 0.3 } else { 0.0 };
            } else {
                *damping = DAMPING_RISE * damping.max(3e-3);
            }
            (*damping < MAX_DAMPING).then_some(())?;
        }
        Some(())
    }

    /// Finds the step, and gives the fall in the merit that it promises.
    fn solve(&mut self) -> f64 {
        let (barrier, tie) = (self.barrier(), self.weights.tie * self.per_knot());
        let mut step = std::mem::take(&mut self.step);
        let (Iterate { mesh, rows, defects, .. }, linear) = (&self.current, &self.linear);
        let (n, stride, width) = (mesh.states, mesh.stride(), mesh.width());
        zero(&mut step.variables, mesh.values.len());
        for k in 0..mesh.segments {
            let force = &mut step.variables[k * stride..][..width];
            add_scaled(force, -1.0, linear.cost.row(k));
            for (index, penalty) in (k * n..).zip(&step.penalties) {
                add_scaled(
                    force,
                    -self.prices[index] - penalty * defects[index],
                    linear.defects.row(index),
                );
            }
            for index in rows.of(k) {
                let Row { value, price, reach, .. } = rows.rows[index];
                let push =
                    price + step.stiffness[index] * (barrier / price - value) - barrier / reach;
                add_scaled(force, push, linear.rows.row(index));
            }
        }
        for (k, stretch) in self.ties(&self.current) {
            step.variables[k * stride + n] += tie * stretch;
            step.variables[(k + 1) * stride + n] -= tie * stretch;
        }
        let force = step.variables.clone();
        self.sweep.solve(mesh, &self.frame, &mut step.variables);
        step.defects.clear();
        step.rows.clear();
        for k in 0..mesh.segments {
            let change = &step.variables[k * stride..][..width];
            step.defects.extend(
                (k * n..(k + 1) * n)
                    .map(|index| defects[index] + dot(change, linear.defects.row(index))),
            );
            step.rows.extend(rows.of(k).map(|index| {
                let Row { value, slack, price, .. } = rows.rows[index];
                let dearer = step.stiffness[index]
                    * (barrier / price - value - dot(change, linear.rows.row(index)));
                [barrier / price - slack - slack / price * dearer, dearer]
            }));
        }
        let promise = dot(&force, &step.variables);
        self.step = step;
        promise
    }
}
