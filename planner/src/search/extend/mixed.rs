//! The default planner's tree: whichever way of growing gets through.
//!
//! Partial-state edges are cheap and good, but arrive fast, which is a trap near walls.
//! Full-state edges to a state at rest get through wherever a line would.

use crate::link::Linker;
use crate::search::rrt::Rrt;
use crate::search::tree::NodeId;
use crate::steering::Direction;

/// The near nodes, and the edges from them that are checked, for each sample.
const NEAR: usize = 6;
const ATTEMPTS: usize = 4;

/// The share of samples that are full states.
const FULL_STATE_SHARE: f64 = 0.25;

impl Rrt {
    pub(super) fn extend_somehow(
        &mut self,
        linker: &mut Linker,
        state: &mut [f64],
    ) -> Option<NodeId> {
        let is_full = !linker.character.partial || self.sampler.fraction() < FULL_STATE_SHARE;
        // More neighbours as the tree grows, so that a long run keeps improving it.
        let count = NEAR.max((3.0 * (self.index.len() as f64 / 50.0).ln()) as usize);
        self.step_towards(linker, state, count, |rrt, linker, state| {
            rrt.include_parents();
            if is_full {
                if rrt.can_rest() {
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

    /// Whether states at rest are likely to be of use: a nonlinear model shows it by starting in one.
    fn can_rest(&self) -> bool {
        let model = self.problem.model();
        let is_still = |(i, &value): (usize, &f64)| value == 0.0 || model.position().contains(&i);
        model.is_linear()
            || (model.angles().is_empty() && self.problem.start().iter().enumerate().all(is_still))
    }

    /// Makes the states other than the position zero, where that is within their bounds.
    fn bring_to_rest(&self, state: &mut [f64]) {
        for (i, (value, [low, high])) in state.iter_mut().zip(self.problem.bounds()).enumerate() {
            if !self.problem.model().position().contains(&i) && *low <= 0.0 && 0.0 <= *high {
                *value = 0.0;
            }
        }
    }
}
