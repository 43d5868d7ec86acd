//! Sampled states: Webb and van den Berg, "Kinodynamic RRT*".

use super::GOAL_BIAS;
use crate::link::Linker;
use crate::problem::Goal;
use crate::search::heuristic::may_pass;
use crate::search::rrt::Rrt;
use crate::search::tree::NodeId;
use crate::steering::Direction;

impl Rrt {
    /// Gives `state` its cheapest parent within the radius, and rewires through it.
    pub(super) fn extend_to_state(
        &mut self,
        linker: &mut Linker,
        state: &mut [f64],
    ) -> Option<NodeId> {
        self.sampler.calm(state);
        if matches!(self.problem.goal(), Goal::Region { .. }) && self.sampler.fraction() < GOAL_BIAS
        {
            self.sampler.goal(&self.problem, state);
        }
        let is_free = self.problem.scene().is_free(self.problem.point(state));
        if !is_free || !may_pass(linker, &self.problem, state, self.bound()) {
            return None;
        }
        let trusted = linker.steering().trusted_cost(state).ok()?;
        let radius = self.strategy.radius.unwrap_or(self.schedule.radius.min(trusted));

        // The nearer neighbours come first even under a wide fixed radius: a parent among them
        // leaves the others a budget that few can meet.
        let inner = radius.min(self.schedule.radius);
        self.neighbours
            .find(linker, &self.index, (Direction::Incoming, state), inner, |_| f64::INFINITY);
        if inner == self.schedule.radius {
            self.schedule.observe(&self.neighbours, self.index.len());
        }
        self.propose_found_edges(linker, state);
        let mut best = self.choose_parent(linker, state, self.bound(), linker.tuning().attempts);
        if radius > inner {
            let ceiling =
                best.map_or(self.bound(), |(parent, edge)| self.tree.cost(parent) + edge.cost);
            let budget = |id| ceiling - self.tree.cost(id);
            self.neighbours.find(linker, &self.index, (Direction::Incoming, state), radius, budget);
            self.neighbours.edges.retain(|found| found.1.cost >= inner * (1.0 - 1e-6));
            self.propose_found_edges(linker, state);
            best = self.choose_parent(linker, state, ceiling, linker.tuning().attempts).or(best);
        }
        self.sampler.report(best.is_some());
        let (parent, edge) = best?;
        let id = self.admit(linker, state, parent, edge)?;

        if self.strategy.radius == Some(f64::INFINITY) && self.index.len().is_multiple_of(32) {
            // In the order of their costs, the nodes with no budget come in runs that are skipped whole.
            self.index.sort_everything(|id| self.tree.cost(id));
        }
        let cost = self.tree.cost(id);
        let budget = |other| self.tree.cost(other) - cost;
        self.neighbours.find(linker, &self.index, (Direction::Outgoing, state), radius, budget);
        self.rewire(linker, id, linker.tuning().attempts);
        Some(id)
    }
}
