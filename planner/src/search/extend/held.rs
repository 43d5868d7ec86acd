//! Inputs held on the true dynamics. They need no steering, so they go on where bounds on the
//! inputs, or a poor linearisation, defeat it.

use super::Extension;
use crate::link::Linker;
use crate::motion::InputPolynomial;
use crate::search::rrt::Rrt;
use crate::search::tree::{Motion, NodeId};

/// The share of samples that an input is held for, where that is done at all.
const HOLDING_SHARE: f64 = 0.8;

/// The inputs tried out for one of those, and the Runge-Kutta steps of each.
const TRIALS: usize = 4;
const TRIAL_STEPS: usize = 6;

impl Rrt {
    /// Whether to spend this sample on a held input. That is done only for a
    /// nonlinear model, until the first path, and never under a fixed radius.
    pub(super) fn should_hold(&mut self, linker: &Linker) -> bool {
        let is_needed = linker.tuning().holds_inputs
            && self.strategy.radius.is_none()
            && self.tree.best().is_none();
        is_needed && self.sampler.fraction() < HOLDING_SHARE
    }

    /// From the node nearest to `state`, holds the one of a few random inputs that comes nearest.
    pub(super) fn hold_an_input(
        &mut self,
        linker: &mut Linker,
        state: &mut [f64],
    ) -> Option<NodeId> {
        if self.sampler.fraction() < super::GOAL_BIAS {
            self.sampler.goal(&self.problem, state);
        }
        let Extension { near, state_metric, .. } = &mut self.extension;
        self.index.nearest(state, state_metric, 1, near);
        let parent = near.last()?.1;
        let trials = (0..TRIALS).filter_map(|_| {
            let input = self.sampler.input(&self.problem);
            let (miss, duration) = self.try_input(parent, &input, state)?;
            Some((miss, duration, input))
        });
        let (_, duration, input) = trials.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let edge = linker.hold(self.tree.state(parent), &input, duration, state)?;
        let id = self.admit(linker, state, parent, edge)?;
        self.tree.set_motion(id, Motion::Held(input));
        Some(id)
    }

    /// Integrates roughly under a held input while the motion looks free, and gives its least
    /// squared distance from `target`, and when that is.
    fn try_input(&mut self, parent: NodeId, input: &[f64], target: &[f64]) -> Option<(f64, f64)> {
        let (problem, from) = (&self.problem, self.tree.state(parent));
        let (dynamics, mut state) = (&*problem.model().instance().dynamics, from.to_vec());
        // Long enough for the fastest-changing state to cross a good part of its range.
        dynamics.rate(from, input, &mut state);
        let pace = state
            .iter()
            .zip(problem.scales())
            .map(|(rate, scale)| rate.abs() / scale)
            .fold(0.0, f64::max);
        let duration = (0.2 + 1.5 * self.sampler.fraction()) / pace;
        let Extension { flow, state_metric, .. } = &mut self.extension;
        flow.integrate(
            dynamics,
            from,
            InputPolynomial { coefficients: input, order: 1, duration },
            TRIAL_STEPS,
            false,
        );
        let misses = (1..=TRIAL_STEPS).map_while(|step| {
            state.iter_mut().enumerate().for_each(|(i, value)| *value = flow.state(step, i)[0]);
            let mut limits = problem.limits().iter().filter(|limit| limit.0 < from.len());
            if !(limits.all(|&(i, [low, high])| (low..=high).contains(&state[i]))
                && problem.scene().is_free(problem.point(&state)))
            {
                return None;
            }
            problem.model().layout().align(&mut state, target);
            let miss: f64 = state_metric
                .iter()
                .map(|&(i, weight)| (weight * (state[i] - target[i])).powi(2))
                .sum();
            Some((miss, duration * step as f64 / TRIAL_STEPS as f64))
        });
        misses
            .filter(|(miss, duration)| miss.is_finite() && duration.is_normal())
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
