//! From an iterate to a true motion that ends exactly in the goal.

use super::Optimiser;
use super::riccati::Weights;
use crate::motion::{Curve, drive};

/// A miss, as a share of the states' scales, that is as good as none, and the most that counts
/// as landing when the integrator's own error allows no less.
const EXACT: f64 = 1e-13;
const LANDED: f64 = 2e-9;

impl Optimiser {
    /// Integrates accurately, again and again, each time with the change that closes the miss
    /// and disturbs the cost and the barrier least.
    pub(super) fn land(&mut self) -> Option<Curve> {
        let weights = Weights { goal: 1e10, damping: 1e-2, curvature: 0.0, ..self.weights };
        let (mut base, mut next) = (self.current.clone(), self.current.clone());
        let mut curve = Curve::new(self.mesh.states, self.mesh.inputs);
        let mut miss = f64::INFINITY;
        for _ in 0..8 {
            let mut state = self.mesh.end(&base).to_vec();
            self.run_sweep(weights, Some(&state))?;
            let (mesh, dynamics) = (&self.mesh, &*self.problem.model().instance().dynamics);
            curve.clear();
            state.copy_from_slice(mesh.knot(&base, 0));
            for k in 0..mesh.segments {
                self.sweep.apply(mesh, k, 1.0, &base, &mut next).then_some(())?;
                drive(dynamics, &mut state, mesh.input(&next, k), &mesh.scales, &mut curve)?;
                next.knots[(k + 1) * mesh.states..][..mesh.states].copy_from_slice(&state);
            }
            let rounding = |i: usize| 8.0 * f64::EPSILON * state[i].abs() / mesh.scales[i];
            let misses = mesh.misses(&state).map(|(i, miss)| miss.abs() - rounding(i));
            let before = std::mem::replace(&mut miss, misses.fold(0.0, f64::max));
            if miss <= EXACT || miss > 0.25 * before {
                break;
            }
            std::mem::swap(&mut base, &mut next);
        }
        let mut end = curve.end();
        self.mesh.target.iter().for_each(|&(i, value)| end[i] = value);
        curve.pin_end(&end);
        let arrives = self.mesh.region.is_none() || self.problem.is_goal(&end);
        (miss <= LANDED && arrives).then_some(curve)
    }
}
