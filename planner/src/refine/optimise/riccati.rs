//! The Newton step, by a Riccati sweep from the goal back to the start.

use super::Optimiser;
use super::congruence::Congruence;
use super::curvature::Curvature;
use super::mesh::{Mesh, ORDER};
use super::shooting::{Iterate, Stage};
use crate::math::vectors::{add_scaled, dot, zero};
use crate::problem::Problem;

/// How much each part counts in a step's quadratic model, where the cost counts 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    /// The barrier, in the gradient and in the Hessian.
    pub(super) barrier: f64,
    pub(super) stiffness: f64,
    /// The square of the miss at the goal.
    pub(super) goal: f64,
    /// The squares of the changes in inputs and durations.
    pub(super) damping: f64,
    /// The second derivatives that Gauss-Newton would leave out, from 0 to 1.
    pub(super) curvature: f64,
    /// The squares of the changes in states.
    pub(super) tracking: f64,
}

/// A step as a feedback law, and the memory to find it. Matrices are stored row by row, and of
/// symmetric ones only the lower triangle is kept up.
#[derive(Default)]
pub(super) struct Sweep {
    /// For each control of each segment: its change for a unit change in each variable before
    /// it, and in its own place the change for the whole step.
    laws: Vec<f64>,
    /// And its change for a unit of gradient by it.
    yields: Vec<f64>,
    hessian: Vec<f64>,
    gradient: Vec<f64>,
    /// The Hessian and the gradient of the cost-to-go from the next knot.
    value_hessian: Vec<f64>,
    costate: Vec<f64>,
    product: Vec<f64>,
    change: Vec<f64>,
    congruence: Congruence,
    curvature: Curvature,
}

impl Optimiser {
    /// Finds the step, and returns the decrease that it promises, unless the model is not convex.
    pub(super) fn run_sweep(&mut self, weights: Weights) -> Option<f64> {
        self.linearise();
        let (mesh, sweep) = (&self.mesh, &mut self.sweep);
        let (n, size) = (mesh.states, mesh.variables());
        sweep.laws.resize(mesh.segments * mesh.controls() * size, 0.0);
        sweep.yields.resize(mesh.segments * mesh.controls(), 0.0);
        sweep.change.resize(size, 0.0);
        zero(&mut sweep.value_hessian, n * n);
        zero(&mut sweep.costate, n);
        for (i, miss) in mesh.misses(mesh.end(&self.current)) {
            sweep.costate[i] = (self.multipliers[i] + weights.goal * miss) / mesh.scales[i];
            sweep.value_hessian[i * n + i] = weights.goal / mesh.scales[i].powi(2);
        }
        let mut expected = 0.0;
        for (k, stage) in self.stages.iter().enumerate().rev() {
            sweep.model(&self.problem, mesh, (&self.current, k), stage, weights);
            expected += sweep.eliminate(mesh, k)?;
        }
        Some(expected)
    }

    /// Keeps the feedback of the last sweep, whose weight of the goal was `goal`, and makes its
    /// step the least change that lands a trajectory which stops at `end`.
    pub(super) fn aim_sweep(&mut self, goal: f64, end: &[f64]) {
        let (mesh, sweep) = (&self.mesh, &mut self.sweep);
        let (n, size) = (mesh.states, mesh.variables());
        zero(&mut sweep.costate, n);
        mesh.misses(end).for_each(|(i, miss)| sweep.costate[i] = goal * miss / mesh.scales[i]);
        for (k, stage) in self.stages.iter().enumerate().rev() {
            zero(&mut sweep.gradient, size);
            for (i, &costate) in sweep.costate.iter().enumerate() {
                add_scaled(&mut sweep.gradient, costate, &stage.flow.state(mesh.steps, i)[1..]);
            }
            for control in (n..size).rev() {
                let (place, pull) = (k * mesh.controls() + control - n, sweep.gradient[control]);
                let law = &mut sweep.laws[place * size..][..=control];
                law[control] = pull * sweep.yields[place];
                add_scaled(&mut sweep.gradient, pull, &law[..control]);
            }
            sweep.costate.copy_from_slice(&sweep.gradient[..n]);
        }
    }

    /// The largest share of the step that, to first order, uses up no constraint's slack.
    pub(super) fn longest_step(&mut self) -> f64 {
        let (mesh, sweep) = (&self.mesh, &mut self.sweep);
        let mut longest = 1.0_f64;
        sweep.change.fill(0.0);
        for (k, stage) in self.stages.iter().enumerate() {
            sweep.complete_change(mesh, k, 1.0);
            for (term, row) in stage.terms.iter().zip(stage.rows.chunks_exact(mesh.variables())) {
                let change = dot(row, &sweep.change);
                if change < 0.0 {
                    longest = longest.min(self.current.barrier.allowed_share(term.slack, change));
                }
            }
            sweep.product.clear();
            sweep.product.extend(
                (0..mesh.states).map(|i| dot(&stage.flow.state(mesh.steps, i)[1..], &sweep.change)),
            );
            sweep.change[..mesh.states].copy_from_slice(&sweep.product);
        }
        longest
    }
}

impl Sweep {
    /// Makes the quadratic model of segment `k` and all that follows it.
    fn model(
        &mut self,
        problem: &Problem,
        mesh: &Mesh,
        (iterate, k): (&Iterate, usize),
        stage: &Stage,
        weights: Weights,
    ) {
        let (n, size) = (mesh.states, mesh.variables());
        zero(&mut self.hessian, size * size);
        zero(&mut self.gradient, size);
        self.add_cost(mesh, iterate, k, weights);
        add_scaled(&mut self.gradient, weights.barrier, &stage.gradient);
        add_scaled(&mut self.hessian, weights.stiffness, &stage.hessian);
        let transition = (0..n).map(|i| &stage.flow.state(mesh.steps, i)[1..]);
        for (row, &costate) in transition.clone().zip(&self.costate) {
            add_scaled(&mut self.gradient, costate, row);
        }
        self.congruence.add(transition, &self.value_hessian, &mut self.hessian);
        if weights.curvature > 0.0 {
            let motion = (&stage.flow, mesh.input(iterate, k));
            let costates = [&self.gradient[..n], &self.costate];
            self.curvature.add(
                problem,
                mesh,
                motion,
                costates,
                weights.curvature,
                &mut self.hessian,
            );
        }
    }

    /// Adds the segment's cost τ(1 + wᵀEw), the damping and the tracking.
    fn add_cost(&mut self, mesh: &Mesh, iterate: &Iterate, k: usize, weights: Weights) {
        let (n, size, input) = (mesh.states, mesh.variables(), mesh.input(iterate, k));
        let (last, each) = (size - 1, 1.0 / mesh.segments as f64);
        self.gradient[last] = 1.0 / mesh.cost;
        for (j, row) in mesh.effort.chunks_exact(input.coefficients.len()).enumerate() {
            let pull = dot(row, input.coefficients) / mesh.cost;
            self.gradient[n + j] = 2.0 * input.duration * pull;
            self.gradient[last] += input.coefficients[j] * pull;
            add_scaled(
                &mut self.hessian[(n + j) * size + n..],
                2.0 * input.duration / mesh.cost,
                row,
            );
            self.hessian[last * size + n + j] = 2.0 * weights.curvature * pull;
            self.hessian[(n + j) * (size + 1)] +=
                0.3 * each * weights.damping / mesh.scales[n + j / ORDER].powi(2);
        }
        self.hessian[last * (size + 1)] = each * weights.damping / mesh.duration.powi(2);
        for i in 0..n {
            self.hessian[i * (size + 1)] = each * weights.tracking / mesh.scales[i].powi(2);
        }
    }

    /// Minimises over the controls of segment `k`, last first, which leaves their laws and the
    /// cost-to-go from its first knot. Returns the decrease.
    fn eliminate(&mut self, mesh: &Mesh, k: usize) -> Option<f64> {
        let (n, size) = (mesh.states, mesh.variables());
        let mut decrease = 0.0;
        for control in (n..size).rev() {
            let (earlier, row) = self.hessian.split_at_mut(control * size);
            let (pivot, pull) = (row[control], self.gradient[control]);
            if !(pivot > 0.0 && pivot.is_finite()) {
                return None;
            }
            let (place, inverse) = (k * mesh.controls() + control - n, -1.0 / pivot);
            let law = &mut self.laws[place * size..][..=control];
            self.yields[place] = inverse;
            law.iter_mut().zip(&*row).for_each(|(gain, entry)| *gain = entry * inverse);
            law[control] = pull * inverse;
            decrease -= 0.5 * pull * law[control];
            for (a, target) in
                earlier.chunks_exact_mut(size).enumerate().filter(|entry| law[entry.0] != 0.0)
            {
                add_scaled(target, law[a], &row[..=a]);
            }
            add_scaled(&mut self.gradient, pull, &law[..control]);
        }
        for (target, source) in
            self.value_hessian.chunks_exact_mut(n).zip(self.hessian.chunks_exact(size))
        {
            target.copy_from_slice(&source[..n]);
        }
        self.costate.copy_from_slice(&self.gradient[..n]);
        Some(decrease)
    }

    /// Given the change in the first state of segment `k`, fills in that of its controls.
    fn complete_change(&mut self, mesh: &Mesh, k: usize, share: f64) {
        let (n, size) = (mesh.states, mesh.variables());
        for control in n..size {
            let law = &self.laws[(k * mesh.controls() + control - n) * size..][..=control];
            self.change[control] = share * law[control] + dot(&law[..control], &self.change);
        }
    }

    /// Sets the controls of segment `k` of `next`, whose knot `k` is known, to those of `base`
    /// changed by a share of the step and by feedback. Says whether the duration is sound.
    pub(super) fn apply(
        &mut self,
        mesh: &Mesh,
        k: usize,
        share: f64,
        base: &Iterate,
        next: &mut Iterate,
    ) -> bool {
        for ((change, next), base) in
            self.change.iter_mut().zip(mesh.knot(next, k)).zip(mesh.knot(base, k))
        {
            *change = next - base;
        }
        self.complete_change(mesh, k, share);
        for (j, change) in (k * mesh.controls()..).zip(&self.change[mesh.states..]) {
            next.controls[j] = base.controls[j] + change;
        }
        let duration = mesh.input(next, k).duration;
        duration > 0.0 && duration < 2.0 * mesh.longest_duration
    }
}
