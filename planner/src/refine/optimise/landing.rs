//! From an iterate to a true motion that ends exactly in the goal.

use super::Optimiser;
use super::riccati::Weights;
use super::shooting::Iterate;
use crate::motion::{Curve, drive};

/// A miss, as a share of the states' scales, that is as good as none, and the most that counts
/// as landing when the integrator's own error allows no less.
const EXACT: f64 = 1e-13;
const LANDED: f64 = 2e-9;

/// How much the square of the miss counts against the cost.
const GOAL_WEIGHT: f64 = 1e10;

/// A trajectory on its way to the goal.
pub(super) struct Landing {
    iterate: Iterate,
    miss: f64,
}

/// What one correction led to.
pub(super) enum Touchdown {
    Nearer(Landing),
    Landed(Curve),
    Missed,
}

impl Optimiser {
    /// Finds the feedback with which the present iterate is landed.
    pub(super) fn begin_landing(&mut self) -> Option<Landing> {
        self.run_sweep(Weights {
            goal: GOAL_WEIGHT,
            damping: 1e-2,
            curvature: 0.0,
            ..self.weights
        })?;
        Some(Landing { iterate: self.current.clone(), miss: f64::INFINITY })
    }

    /// Integrates accurately, with the change that closes the miss and disturbs the cost and
    /// the barrier least.
    pub(super) fn land(&mut self, landing: &Landing) -> Touchdown {
        let Some((iterate, mut curve)) = self.correct(&landing.iterate) else {
            return Touchdown::Missed;
        };
        let (mesh, mut end) = (&self.mesh, curve.end());
        let rounding = |i: usize| 8.0 * f64::EPSILON * end[i].abs() / mesh.scales[i];
        let miss = mesh.misses(&end).map(|(i, miss)| miss.abs() - rounding(i)).fold(0.0, f64::max);
        if miss > EXACT && miss < 0.25 * landing.miss {
            return Touchdown::Nearer(Landing { iterate, miss });
        }
        mesh.target.iter().for_each(|&(i, value)| end[i] = value);
        curve.pin_end(&end);
        let arrives = miss <= LANDED && (mesh.region.is_none() || self.problem.is_goal(&end));
        if arrives { Touchdown::Landed(curve) } else { Touchdown::Missed }
    }

    fn correct(&mut self, base: &Iterate) -> Option<(Iterate, Curve)> {
        self.aim_sweep(GOAL_WEIGHT, self.mesh.end(base));
        let (mesh, dynamics) = (&self.mesh, &*self.problem.model().instance().dynamics);
        let (mut next, mut curve) = (base.clone(), Curve::new(mesh.states, mesh.inputs));
        let mut state = mesh.knot(base, 0).to_vec();
        for k in 0..mesh.segments {
            self.sweep.apply(mesh, k, 1.0, base, &mut next).then_some(())?;
            drive(dynamics, &mut state, mesh.input(&next, k), &mesh.scales, &mut curve)?;
            next.knots[(k + 1) * mesh.states..][..mesh.states].copy_from_slice(&state);
        }
        Some((next, curve))
    }
}
