//! Keeps what can be kept of a tree when the robot has moved or the world has changed.

use super::rrt::Rrt;
use super::tree::{Motion, NodeId, Role};
use crate::link::Linker;
use crate::motion::Curve;
use crate::steering::{Connection, Direction};

/// The most nodes that a plan is cut into when it joins the tree.
const MAX_KNOTS: usize = 16;

impl Rrt {
    /// Makes the problem's start the root, and `plan` a branch from it. The nodes that those
    /// can be steered to stay, with their descendants; the rest are out of reach, and go.
    pub(super) fn reroot(&mut self, linker: &mut Linker, plan: Option<&Curve>) {
        let root = self.tree.uproot(self.problem.start());
        let mut knots = vec![root];
        if let Some(plan) = plan {
            self.graft(linker, plan, &mut knots);
        }
        let radius =
            self.strategy.radius.unwrap_or(self.schedule.radius).min(self.tree.best_cost() / 2.0);
        for knot in knots {
            let (state, cost) = (self.tree.state(knot), self.tree.cost(knot));
            let Ok(trusted) = linker.steering().trusted_cost(state) else { continue };
            let budget = |other| if other == 0 { 0.0 } else { self.tree.cost(other) - cost };
            self.neighbours.find(
                linker,
                &self.index,
                (Direction::Outgoing, state),
                radius.min(trusted),
                budget,
            );
            self.neighbours.edges.sort_by(|a, b| a.1.cost.total_cmp(&b.1.cost));
            self.rewire(linker, knot, linker.tuning().graft_attempts);
        }
        let tree = self.tree.retained(root, |_| true);
        self.replace_tree(linker, tree);
    }

    /// Adds `plan` after the last of `knots`, cut where its input jumps.
    fn graft(&mut self, linker: &Linker, plan: &Curve, knots: &mut Vec<NodeId>) {
        let jumps: Vec<f64> = plan.jumps().collect();
        let mut times: Vec<f64> =
            jumps.iter().copied().step_by(jumps.len().div_ceil(MAX_KNOTS)).collect();
        times.push(plan.duration());
        for span in times.windows(2) {
            let part = plan.part(span[0], span[1]);
            let role = if span[1] == plan.duration() { Role::Arrival } else { Role::Waypoint };
            let edge = Connection::new(part.duration(), linker.cost(&part));
            let id = self.tree.add(&part.end(), role, knots[knots.len() - 1], edge);
            self.tree.set_motion(id, Motion::Given(part));
            knots.extend((role == Role::Waypoint).then_some(id));
        }
    }

    /// Removes the edges that are no longer free. Of the nodes behind them, those that another
    /// node can be steered to stay.
    pub(super) fn drop_blocked_edges(&mut self, linker: &mut Linker) {
        let is_blocked = |id: &NodeId| {
            !self.tree.render(*id, linker).is_some_and(|curve| linker.accepts(&curve))
        };
        let blocked: Vec<NodeId> = self.tree.ids().skip(1).filter(is_blocked).collect();
        blocked.iter().for_each(|&id| self.tree.sever(id));
        let mut orphans: Vec<NodeId> =
            self.tree.ids().filter(|&id| self.tree.cost(id) == f64::INFINITY).collect();
        orphans.sort_by_cached_key(|&id| self.tree.lineage(id).count());
        for id in orphans {
            if self.tree.cost(id) == f64::INFINITY {
                self.adopt(linker, id);
            }
        }
        let tree = self.tree.retained(0, |id| self.tree.cost(id).is_finite());
        self.replace_tree(linker, tree);
    }
}
