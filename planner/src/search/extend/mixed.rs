//! The default planner's tree: whichever way of growing gets through.
//!
//! Partial-state edges are cheap and good, but arrive fast, which is a trap near walls.
//! Full-state edges to a state at rest get through wherever a line would. Held inputs need no
//! steering at all, so they go on where bounds on the inputs defeat it.

use super::Extension;
use crate::Engine;
use crate::link::Linker;
use crate::search::rrt::Rrt;
use crate::search::tree::{Motion, NodeId};
use crate::steering::Direction;

/// The near nodes, and the edges from them that are checked, for each sample.
const NEAR: usize = 6;
const ATTEMPTS: usize = 4;

/// The share of samples that are full states.
const FULL_STATE_SHARE: f64 = 0.25;

/// Steering is failing when fewer extensions than this give a node.
const FAILING: f64 = 0.1;

impl Rrt {
    pub(super) fn extend_somehow(
        &mut self,
        linker: &mut Linker,
        state: &mut [f64],
    ) -> Option<NodeId> {
        let model = self.problem.model();
        let (is_linear, is_vehicle) = (model.is_linear(), model.engine() == Engine::Builtin);
        let needs_holding = !(is_linear || is_vehicle)
            || (self.extension.success < FAILING && self.tree.best().is_none());
        if needs_holding && self.sampler.fraction() < 0.3 {
            return self.hold_an_input(linker, state);
        }
        let is_full = !linker.character.partial || self.sampler.fraction() < FULL_STATE_SHARE;
        // More neighbours as the tree grows, so that a long run keeps improving it.
        let count = NEAR.max((3.0 * (self.index.len() as f64 / 50.0).ln()) as usize);
        self.step_towards(linker, state, count, |rrt, linker, state| {
            rrt.include_parents();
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

    /// Holds a random input for a while, from the node nearest to `state`.
    fn hold_an_input(&mut self, linker: &mut Linker, state: &mut [f64]) -> Option<NodeId> {
        if self.sampler.fraction() < super::GOAL_BIAS {
            self.sampler.goal(&self.problem, state);
        }
        let Extension { near, state_metric, .. } = &mut self.extension;
        self.index.nearest(state, state_metric, 1, near);
        let parent = near.first()?.1;
        let (from, input) = (self.tree.state(parent), self.sampler.input(&self.problem));
        // Long enough for the fastest-changing state to cross a good part of its range.
        self.problem.model().instance().dynamics.rate(from, &input, state);
        let pace = state
            .iter()
            .zip(self.problem.scales())
            .map(|(rate, scale)| rate.abs() / scale)
            .fold(0.0, f64::max);
        let duration = (0.05 + 0.3 * self.sampler.fraction()) / pace;
        let edge = duration.is_normal().then(|| linker.hold(from, &input, duration))??;
        linker.curve.evaluate(f64::INFINITY, state, &mut []);
        let id = self.admit(linker, state, parent, edge)?;
        self.tree.set_motion(id, Motion::Held(input));
        Some(id)
    }
}
