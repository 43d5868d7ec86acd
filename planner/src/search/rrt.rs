//! The loop that every RRT* variant runs: extend, rewire, try for the goal, prune.

use std::collections::HashSet;

use super::heuristic::{informed_box, may_arrive};
use super::index::Index;
use super::neighbours::{Neighbours, Schedule};
use super::sampler::Sampler;
use super::tree::{NodeId, Role, Tree};
use super::{Explorer, Random};
use crate::link::Linker;
use crate::motion::Curve;
use crate::problem::{Goal, Problem};
use crate::steering::Connection;

/// A tree that reaches this size loses its dearer half, so that memory stays bounded.
const MAX_NODES: usize = 400_000;

/// An arrival up to this many times dearer than the best is kept, as rewiring may yet make it
/// the best.
const ARRIVAL_SLACK: f64 = 1.05;

/// How a tree gets its next node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Growth {
    /// From a sampled state: Kinodynamic RRT* and Flat-RRT*.
    FullState,
    /// From a sampled position: Kino-RRT*.
    PartialState,
    /// From a sampled position, at a guessed arrival time that is mended later: KinoD-RRT*.
    Delayed,
}

/// What sets one variant apart from another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strategy {
    pub(crate) growth: Growth,
    /// A fixed neighbour radius, in cost.
    pub(crate) radius: Option<f64>,
    pub(crate) prune: bool,
}

/// A growing tree.
pub(crate) struct Rrt {
    pub(super) problem: Problem,
    pub(super) strategy: Strategy,
    pub(super) tree: Tree,
    pub(super) index: Index,
    pub(super) sampler: Sampler,
    pub(super) schedule: Schedule,
    pub(super) neighbours: Neighbours,
    pub(super) extension: super::extend::Extension,
    added: usize,
    nearest_approach: f64,
    /// The cost of the path last handed out.
    pub(super) reported: f64,
    /// The size and the best cost of the tree when it was last tidied.
    tidied: (usize, f64),
    root_has_tried: bool,
    end: Vec<f64>,
}

impl Rrt {
    pub(crate) fn new(problem: &Problem, strategy: Strategy, random: Random) -> Self {
        let extension = super::extend::Extension::new(problem);
        let mut index =
            Index::new(extension.index_weights(problem, strategy.growth), problem.model().angles());
        index.insert(0, problem.start());
        Self {
            problem: problem.clone(),
            strategy,
            tree: Tree::new(problem.start()),
            index,
            sampler: Sampler::new(problem, random),
            schedule: Schedule::new(),
            neighbours: Neighbours::default(),
            extension,
            added: 0,
            nearest_approach: problem.distance_to_goal(problem.point(problem.start())),
            reported: f64::INFINITY,
            tidied: (64, f64::INFINITY),
            root_has_tried: false,
            end: problem.start().to_vec(),
        }
    }

    /// The cost that a node has to be able to beat.
    pub(super) fn bound(&self) -> f64 {
        if self.strategy.prune { self.tree.best_cost() } else { f64::INFINITY }
    }

    /// The longest edge allowed.
    pub(super) fn fixed_radius(&self) -> f64 {
        self.strategy.radius.unwrap_or(f64::INFINITY)
    }

    /// Adds a node, unless it cannot help. Returns it if the tree can grow on from it.
    pub(super) fn admit(
        &mut self,
        linker: &mut Linker,
        state: &[f64],
        parent: NodeId,
        edge: Connection,
    ) -> Option<NodeId> {
        let allowance = self.bound() - self.tree.cost(parent) - edge.cost;
        if !may_arrive(linker, &self.problem, state, allowance) {
            return None;
        }
        self.added += 1;
        let distance = self.problem.distance_to_goal(self.problem.point(state));
        self.nearest_approach = self.nearest_approach.min(distance);
        let role = if self.problem.is_goal(state) { Role::Arrival } else { Role::Waypoint };
        let id = self.tree.add(state, role, parent, edge);
        // Rewiring has to find the arrivals in a region, as they are made like any other node.
        self.index.insert(id, state);
        if role == Role::Waypoint {
            self.try_goal(linker, id);
        }
        Some(id)
    }

    fn try_goal(&mut self, linker: &mut Linker, id: NodeId) {
        let budget =
            (ARRIVAL_SLACK * self.tree.best_cost() - self.tree.cost(id)).min(self.fixed_radius());
        let depth = match self.problem.goal() {
            Goal::Region { .. } if id != 0 => (3.0 * self.sampler.fraction() - 2.0).max(0.0),
            _ => 0.0,
        };
        if let Some(edge) =
            linker.approach(&self.problem, self.tree.state(id), depth, budget, &mut self.end)
        {
            self.tree.add(&self.end, Role::Arrival, id, edge);
            self.nearest_approach = 0.0;
        }
    }

    /// Offers `id` as a parent to the nodes of the edges last found from it, trying at most
    /// `attempts` of them.
    pub(super) fn rewire(&mut self, linker: &mut Linker, id: NodeId, attempts: usize) {
        self.neighbours
            .edges
            .retain(|&(other, _)| linker.is_promising(self.tree.state(id), self.tree.state(other)));
        for &(other, edge) in self.neighbours.edges.iter().take(attempts) {
            let budget = self.tree.cost(other) - self.tree.cost(id);
            if edge.cost < budget {
                let (from, to) = (self.tree.state(id), self.tree.state(other));
                if let Some(edge) =
                    linker.link(from, to, edge.duration, budget.min(self.fixed_radius()))
                {
                    self.tree.rewire(other, id, edge);
                }
            }
        }
    }

    /// Prunes and rebalances, once the tree has doubled or its best cost has fallen well.
    fn tidy(&mut self, linker: &mut Linker) {
        let (len, bound) = (self.tree.len(), self.bound());
        if len < (2 * self.tidied.0).min(MAX_NODES) && bound >= 0.95 * self.tidied.1 {
            return;
        }
        let mut ceiling = f64::INFINITY;
        if len >= MAX_NODES {
            let mut costs: Vec<f64> = self.tree.ids().map(|id| self.promise(linker, id)).collect();
            ceiling = *costs.select_nth_unstable_by(len / 2, f64::total_cmp).1;
        }
        if bound.is_finite() || ceiling.is_finite() {
            let best: Vec<NodeId> =
                self.tree.best().into_iter().flat_map(|id| self.tree.lineage(id)).collect();
            self.tree = self.tree.retained(0, |id| {
                let helps = || {
                    may_arrive(
                        linker,
                        &self.problem,
                        self.tree.state(id),
                        bound - self.tree.cost(id),
                    )
                };
                (self.promise(linker, id) < ceiling && helps()) || best.contains(&id)
            });
            self.extension.forget_nodes();
        }
        self.reindex(linker);
    }

    /// The order in which nodes give way when memory runs short: the greatest first.
    fn promise(&self, linker: &Linker, id: NodeId) -> f64 {
        let distance = self.problem.distance_to_goal(self.problem.point(self.tree.state(id)));
        self.tree.cost(id) + linker.pace().over(distance)
    }

    /// Brings the index and the sampler up to date with a tree that was rebuilt.
    pub(super) fn reindex(&mut self, linker: &Linker) {
        let in_region = matches!(self.problem.goal(), Goal::Region { .. });
        let ids: Vec<NodeId> = self
            .tree
            .ids()
            .filter(|&id| in_region || self.tree.role(id) == Role::Waypoint)
            .collect();
        if self.strategy.growth == Growth::FullState && self.strategy.radius.is_none() {
            self.index.fit(&self.neighbours.widths(self.end.len()));
        }
        self.index.refill(&ids, |id| self.tree.state(id));
        self.sampler.focus(informed_box(linker, &self.problem, self.bound()).as_deref());
        self.tidied = (self.tree.len().max(64), self.bound());
    }

    /// Takes `tree` in place of the present one, after the problem has changed.
    pub(super) fn replace_tree(&mut self, linker: &Linker, tree: Tree) {
        self.tree = tree;
        self.reported = f64::INFINITY;
        self.root_has_tried = false;
        self.extension.forget_nodes();
        self.reindex(linker);
    }
}

impl Explorer for Rrt {
    fn step(&mut self, linker: &mut Linker) {
        if !std::mem::replace(&mut self.root_has_tried, true) {
            return self.try_goal(linker, 0);
        }
        // In this order a new path is handed out without waiting for the pruning that it allows.
        self.tidy(linker);
        self.extend(linker);
    }

    fn improvement(&mut self, linker: &mut Linker, settle: bool) -> Option<Curve> {
        if settle {
            self.mend_arrival_times(linker);
        }
        let best = self.tree.best().filter(|&id| self.tree.cost(id) < self.reported)?;
        self.reported = self.tree.cost(best);
        self.tree.path(best, linker)
    }

    fn near_miss(&mut self, linker: &mut Linker) -> Option<Curve> {
        let Goal::State(goal) = self.problem.goal() else { return None };
        let mut near = Vec::new();
        // Any of the nearest few will do, and another may succeed where the last has failed.
        self.index.nearest(goal, &self.extension.state_metric, 6, &mut near);
        let first = (self.sampler.fraction().powi(2) * near.len() as f64) as usize;
        near.rotate_left(first);
        let is_in_sight = |&id: &NodeId| {
            id != 0
                && linker.sees(self.problem.point(self.tree.state(id)), self.problem.point(goal))
        };
        let id = near.into_iter().map(|near| near.1).find(is_in_sight)?;
        self.tree.path(id, linker)
    }

    fn added(&self) -> usize {
        self.added
    }

    fn nearest_approach(&self) -> f64 {
        self.nearest_approach
    }

    fn move_start(&mut self, linker: &mut Linker, problem: &Problem, plan: Option<&Curve>) {
        self.problem = problem.clone();
        self.reroot(linker, plan);
    }

    fn change_world(&mut self, linker: &mut Linker, problem: &Problem) {
        self.problem = problem.clone();
        self.drop_blocked_edges(linker);
    }

    /// The best path first, and then the ways to nodes that are spread evenly over the world.
    fn edges(&self, linker: &mut Linker, limit: usize, visit: &mut dyn FnMut(&Curve)) {
        let side = self.problem.size() / (limit as f64).sqrt();
        let mut cells = HashSet::new();
        let is_apart = |&id: &NodeId| {
            self.tree.len() <= limit
                || cells.insert(
                    self.problem.point(self.tree.state(id)).map(|value| (value / side) as i64),
                )
        };
        let mut shown = HashSet::from([0]);
        for id in self.tree.best().into_iter().chain(self.tree.ids().filter(is_apart)) {
            let branch: Vec<NodeId> =
                self.tree.lineage(id).take_while(|&id| shown.insert(id)).collect();
            if shown.len() - 1 > limit {
                break;
            }
            for id in branch {
                self.tree.render(id, linker).iter().for_each(&mut *visit);
            }
        }
    }
}
