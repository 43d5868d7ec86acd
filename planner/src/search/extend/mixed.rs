//! The default planner's tree: whichever way of growing gets through.
//!
//! Partial-state edges are cheap and good, but arrive fast, which is a trap near walls.
//! Full-state edges to a state at rest get through wherever a line would. Held inputs need no
//! steering at all, so they go on where bounds on the inputs defeat it.

use super::Extension;

use crate::link::Linker;
use crate::motion::InputPolynomial;
use crate::search::rrt::Rrt;
use crate::search::tree::{Motion, NodeId};
use crate::steering::Direction;

/// The near nodes, and the edges from them that are checked, for each sample.
const NEAR: usize = 6;
const ATTEMPTS: usize = 4;

/// The share of samples that are full states.
const FULL_STATE_SHARE: f64 = 0.25;

/// The share of samples that an input is held for, where that is done at all.
const HOLDING_SHARE: f64 = 0.8;

/// The inputs tried out for one of those, and the Runge-Kutta steps of each.
const TRIALS: usize = 4;
const TRIAL_STEPS: usize = 6;

/// Steering is failing when fewer extensions than this give a node.
const FAILING: f64 = 0.1;

impl Rrt {
    pub(super) fn extend_somehow(
        &mut self,
        linker: &mut Linker,
        state: &mut [f64],
    ) -> Option<NodeId> {
        let is_linear = self.problem.model().is_linear();
        let needs_holding =
            !linker.is_quick() || (self.extension.success < FAILING && self.tree.best().is_none());
        if needs_holding && self.sampler.fraction() < HOLDING_SHARE {
            return self.hold_an_input(linker, state);
        }
        let is_full = !linker.character.partial || self.sampler.fraction() < FULL_STATE_SHARE;
        // More neighbours as the tree grows, so that a long run keeps improving it.
        let count = NEAR.max((3.0 * (self.index.len() as f64 / 50.0).ln()) as usize);
        self.step_towards(linker, state, count, |rrt, linker, state| {
            rrt.include_ancestors(1);
            if is_full {
                if is_linear {
                    rrt.bring_to_rest(state);
                }
                rrt.screen_near(linker, Direction::Incoming, state, |_| f64::INFINITY);
                rrt.propose_found_edges(linker, state);
            } else {
                rrt.propose_partial_edges(linker, state, |linker, from, end| {
                    linker.steering.connect_partial(from, end).ok()
                });
            }
            let (parent, edge) =
                rrt.choose_parent(linker, state, rrt.bound(), ATTEMPTS * count / NEAR)?;
            let id = rrt.admit(linker, state, parent, edge)?;
            if rrt.tree.best().is_some() {
                rrt.rewire_near(linker, id, state, ATTEMPTS * count / NEAR);
            }
            Some(id)
        })
    }

    /// Makes the states other than the position zero, where that is within their bounds.
    fn bring_to_rest(&self, state: &mut [f64]) {
        for (i, (value, [low, high])) in state.iter_mut().zip(self.problem.bounds()).enumerate() {
            if !self.problem.model().position().contains(&i) && *low <= 0.0 && 0.0 <= *high {
                *value = 0.0;
            }
        }
    }

    /// From the node nearest to `state`, holds the one of a few random inputs that comes nearest.
    fn hold_an_input(&mut self, linker: &mut Linker, state: &mut [f64]) -> Option<NodeId> {
        if self.sampler.fraction() < super::GOAL_BIAS {
            self.sampler.goal(&self.problem, state);
        }
        // Along a route only the position is wanted. The nearest node may then be heading for a
        // wall, so any of a few is taken.
        let count = if self.corridor.is_some() {
            1 + (12.0 * self.sampler.fraction().powi(2)) as usize
        } else {
            1
        };
        let Extension { near, position_metric, state_metric, .. } = &mut self.extension;
        self.index.nearest(
            state,
            if self.corridor.is_some() { position_metric } else { state_metric },
            count,
            near,
        );
        let parent = near.last()?.1;
        let trials = (0..TRIALS).filter_map(|_| {
            let input = self.sampler.input(&self.problem);
            let (miss, duration) = self.try_input(parent, &input, state)?;
            Some((miss, duration, input))
        });
        let (_, duration, input) = trials.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let edge = linker.hold(self.tree.state(parent), &input, duration)?;
        linker.curve.evaluate(f64::INFINITY, state, &mut []);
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
