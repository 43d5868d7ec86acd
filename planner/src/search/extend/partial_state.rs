//! Sampled positions: Zheng and Tsiotras, "Accelerating Kinodynamic RRT* through
//! Dimensionality Reduction", algorithms 1 to 3.

use super::Proposal;
use crate::link::Linker;
use crate::search::rrt::Rrt;
use crate::search::tree::NodeId;
use crate::steering::Connection;

/// The number of near nodes is this many times the logarithm of the number of nodes.
const NEAR_PER_LOG: f64 = 4.0;

impl Rrt {
    /// Steps towards the position of `state`, and lets the best edge choose the other states.
    pub(super) fn extend_to_position(
        &mut self,
        linker: &mut Linker,
        state: &mut [f64],
    ) -> Option<NodeId> {
        self.step_towards(linker, state, 1, |rrt, linker, state| {
            rrt.find_near(state);
            rrt.propose_partial_edges(linker, state, |linker, from, end| {
                linker.steering().connect_partial(from, end).ok()
            });
            let (parent, edge) =
                rrt.choose_parent(linker, state, rrt.bound(), linker.tuning().attempts)?;
            let id = rrt.admit(linker, state, parent, edge)?;
            rrt.rewire_near(linker, id, state, linker.tuning().attempts);
            Some(id)
        })
    }

    /// Finds the nodes near to `state` in position; under a fixed radius, which is a cost and
    /// so cannot be told from positions, all of them.
    pub(super) fn find_near(&mut self, state: &[f64]) {
        if self.strategy.radius.is_some() {
            self.extension.near.clear();
            return self.extension.near.extend(self.tree.ids().map(|id| (0.0, id)));
        }
        let count = (NEAR_PER_LOG * (self.index.len() as f64 + 1.0).ln()).ceil() as usize;
        self.index.nearest(state, &self.extension.position_metric, count, &mut self.extension.near);
        self.include_parents();
        // With the best path's nodes among them, any sample may lower its cost.
        for id in self.tree.best().into_iter().flat_map(|id| self.tree.lineage(id)) {
            self.extension.include(id);
        }
    }

    /// Proposes the edge that `steer` gives from each near node to the position of `state`.
    pub(super) fn propose_partial_edges(
        &mut self,
        linker: &Linker,
        state: &[f64],
        mut steer: impl FnMut(&Linker, &[f64], &mut [f64]) -> Option<Connection>,
    ) {
        let (bound, radius) = (self.bound(), self.fixed_radius());
        let extension = &mut self.extension;
        extension.proposals.clear();
        extension.ends.clear();
        for &(_, parent) in &extension.near {
            let (from, place) = (self.tree.state(parent), extension.ends.len());
            let least_time = linker.least_time(from, state);
            if self.tree.cost(parent) + least_time >= bound {
                continue;
            }
            extension.ends.extend_from_slice(state);
            let Some(edge) = steer(linker, from, &mut extension.ends[place..]) else { continue };
            if edge.cost < radius
                && linker.steering().trusted_cost(from).is_ok_and(|trusted| edge.cost <= trusted)
            {
                let least_cost = self.tree.cost(parent) + edge.cost.max(least_time);
                extension.proposals.push(Proposal {
                    least_cost,
                    parent,
                    duration: edge.duration,
                    end: Some(place),
                });
            }
        }
    }
}
