//! Guessed arrival times, mended now and then: Zheng and Tsiotras, "Accelerating Kinodynamic
//! RRT* through Dimensionality Reduction", section V-A.

use super::attempts;
use crate::link::Linker;
use crate::search::rrt::{Growth, Rrt};
use crate::search::tree::NodeId;
use crate::steering::Connection;
use crate::world::obstacle::length;

/// How many nodes are added between two updates of the arrival times.
const NODES_PER_UPDATE: usize = 100;

impl Rrt {
    /// As [`extend_to_position`](Self::extend_to_position), with every edge at the usual speed.
    pub(super) fn extend_with_delay(
        &mut self,
        linker: &mut Linker,
        state: &mut [f64],
    ) -> Option<NodeId> {
        if self.tree.len() >= self.extension.unmended as usize + NODES_PER_UPDATE {
            self.mend_arrival_times(linker);
        }
        // The first nodes get optimal edges, from which the usual speed is learnt.
        let Some(speed) = self.extension.speed.filter(|_| linker.character.stretches) else {
            return self.extend_to_position(linker, state);
        };
        let guess = |linker: &Linker, from: &[f64], to: &[f64]| distance(linker, from, to) / speed;
        self.step_towards(linker, state, 1, |rrt, linker, state| {
            rrt.find_near(state);
            rrt.propose_partial_edges(linker, state, |linker, from, end| {
                let duration = guess(linker, from, end);
                Some(Connection::new(duration, linker.steering.partial_at(from, end, duration)?))
            });
            let (parent, edge) = rrt.choose_parent(linker, state, rrt.bound(), attempts(linker))?;
            let id = rrt.admit(linker, state, parent, edge)?;
            rrt.neighbours.edges.clear();
            for &(_, other) in &rrt.extension.near {
                let to = rrt.tree.state(other);
                let (duration, budget) =
                    (guess(linker, state, to), rrt.tree.cost(other) - rrt.tree.cost(id));
                if duration < budget
                    && let Some(cost) =
                        linker.steering.cost_at(state, to, duration).filter(|&cost| cost < budget)
                {
                    rrt.neighbours.edges.push((other, Connection::new(duration, cost)));
                }
            }
            rrt.rewire(linker, id, attempts(linker));
            Some(id)
        })
    }

    /// Gives the edges of the nodes added since the last call, and of the best path, their
    /// optimal durations. Where the new edge is blocked, the old one stays.
    pub(in crate::search) fn mend_arrival_times(&mut self, linker: &mut Linker) {
        if self.strategy.growth != Growth::Delayed {
            return;
        }
        let recent = self.extension.unmended..self.tree.len() as NodeId;
        let best: Vec<NodeId> =
            self.tree.best().into_iter().flat_map(|id| self.tree.lineage(id)).collect();
        self.extension.unmended = recent.end;
        let (mut travelled, mut taken) = (0.0, 0.0);
        for id in recent.chain(best) {
            let Some(parent) = self.tree.parent(id) else { continue };
            let (from, to) = (self.tree.state(parent), self.tree.state(id));
            travelled += distance(linker, from, to);
            if let Some(edge) = linker.join(from, to, self.tree.edge(id).cost * (1.0 - 1e-6)) {
                self.tree.rewire(id, parent, edge);
            }
            taken += self.tree.edge(id).duration;
        }
        self.extension.speed =
            self.extension.speed.or(Some(travelled / taken).filter(|speed| speed.is_normal()));
    }
}

fn distance(linker: &Linker, from: &[f64], to: &[f64]) -> f64 {
    length(linker.world.offset(linker.world.point(from), linker.world.point(to)))
}
