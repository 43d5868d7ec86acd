//! The ways in which a tree gets a node.

mod delayed;
mod full_state;
mod held;
mod partial_state;

use super::heuristic::may_visit;
use super::index::Gathered;
use super::rrt::{Growth, Rrt};
use super::tree::NodeId;
use crate::link::Linker;
use crate::math::point::length;
use crate::motion::Flow;
use crate::problem::Problem;
use crate::steering::{Connection, Direction};

/// The share of samples that are drawn from the goal.
const GOAL_BIAS: f64 = 0.05;

/// The longest step towards a sampled position, as a share of the world's size, and the length
/// below which failures do not shorten it.
const STEP_SHARES: [f64; 2] = [0.002, 0.25];

/// What the ways of extending remember, and their working memory.
pub(super) struct Extension {
    /// The sample, and then the new node's state.
    state: Vec<f64>,
    /// The longest step. It shortens while steps fail, which suits it to the clutter.
    step: f64,
    /// The positions, and all the states, each with its weight in distances.
    position_metric: Vec<(usize, f64)>,
    pub(super) state_metric: Vec<(usize, f64)>,
    near: Vec<(f64, NodeId)>,
    gathered: Gathered,
    flow: Flow,
    proposals: Vec<Proposal>,
    /// The states in which the proposals end, one after another.
    ends: Vec<f64>,
    /// The usual acceleration along an optimal edge, once one is known.
    acceleration: Option<f64>,
    /// The first node whose edge may still have a guessed duration.
    unmended: NodeId,
}

/// A possible edge into the new node.
#[derive(Clone, Copy)]
struct Proposal {
    /// No less than this would the new node cost.
    least_cost: f64,
    parent: NodeId,
    duration: f64,
    /// Where its end is in [`Extension::ends`], if it is a partial-state edge.
    end: Option<usize>,
}

impl Extension {
    pub(super) fn new(problem: &Problem) -> Self {
        let position = problem.model().position();
        let width = |&i: &usize| (problem.ranges()[i][1] - problem.ranges()[i][0]).powi(2);
        let size = position.iter().map(width).sum::<f64>().sqrt();
        // Among obstacles, getting somewhere matters more than the state in which one does.
        let others = if problem.obstacles().is_empty() { 1.0 } else { 0.3 };
        let weight = |i: usize| {
            if position.contains(&i) { 1.0 / problem.size() } else { others / problem.scales()[i] }
        };
        Self {
            state: problem.start().to_vec(),
            step: STEP_SHARES[1] * size.max(STEP_SHARES[0] * problem.size()),
            position_metric: position.iter().map(|&i| (i, 1.0)).collect(),
            state_metric: (0..problem.start().len()).map(|i| (i, weight(i))).collect(),
            near: Vec::new(),
            gathered: Gathered::default(),
            flow: Flow::default(),
            proposals: Vec::new(),
            ends: Vec::new(),
            acceleration: None,
            unmended: 1,
        }
    }

    /// How much each state counts in the index of a tree that grows in this way.
    pub(super) fn index_weights(&self, problem: &Problem, growth: Growth) -> Vec<f64> {
        let others = if growth == Growth::FullState { 1.0 } else { 0.1 };
        let weight = |&(i, weight): &(usize, f64)| {
            if problem.model().position().contains(&i) { weight } else { others * weight }
        };
        self.state_metric.iter().map(weight).collect()
    }

    /// Counts a node among the near ones, however far off it is.
    fn include(&mut self, id: NodeId) {
        if self.near.iter().all(|near| near.1 != id) {
            self.near.push((f64::INFINITY, id));
        }
    }

    /// The tree's nodes have been numbered anew.
    pub(super) fn forget_nodes(&mut self) {
        self.unmended = 1;
    }
}

impl Rrt {
    /// Tries one sample.
    pub(super) fn extend(&mut self, linker: &mut Linker) {
        let mut state = std::mem::take(&mut self.extension.state);
        // Before the first path, even a large tree has to grow wherever it can.
        let nodes = if self.tree.best().is_some() { self.index.len() } else { 0 };
        self.sampler.state_for(nodes, &mut state);
        let holds = self.should_hold(linker);
        match self.strategy.growth {
            _ if holds => self.hold_an_input(linker, &mut state),
            Growth::FullState => self.extend_to_state(linker, &mut state),
            Growth::PartialState => self.extend_to_position(linker, &mut state),
            Growth::Delayed => self.extend_with_delay(linker, &mut state),
        };
        self.extension.state = state;
    }

    /// Shrinks the step to the sampled `state` and finds the `count` nodes nearest to where it
    /// ends, in position. Then `grow` makes a node there, if it can.
    fn step_towards(
        &mut self,
        linker: &mut Linker,
        state: &mut [f64],
        count: usize,
        grow: impl FnOnce(&mut Self, &mut Linker, &mut [f64]) -> Option<NodeId>,
    ) -> Option<NodeId> {
        if self.sampler.fraction() < GOAL_BIAS && self.tree.best().is_none() {
            self.sampler.goal(&self.problem, state);
        }
        let Extension { near, position_metric, step, .. } = &mut self.extension;
        self.index.nearest(state, position_metric, 1, near);
        let from = self.problem.point(self.tree.state(near.first()?.1));
        let offset = self.problem.offset(from, self.problem.point(state));
        let share = (*step / length(offset)).min(1.0);
        let point = std::array::from_fn(|axis| from[axis] + share * offset[axis]);
        if share < 1.0 {
            self.problem.place(state, point);
        }
        if !may_visit(linker, &self.problem, point, self.bound()) {
            return None;
        }
        let blocked = linker.blocked();
        let id = self.problem.scene().is_free(point).then(|| {
            self.index.nearest(
                state,
                &self.extension.position_metric,
                count,
                &mut self.extension.near,
            );
            grow(self, linker, state)
        });
        // Only obstacles call for shorter steps: a robot that cannot turn needs longer ones.
        if share < 1.0 && (id != Some(None) || linker.blocked() > blocked) {
            let [shortest, longest] = STEP_SHARES.map(|share| share * self.problem.size());
            let change = if id.flatten().is_some() { 1.1 } else { 0.98 };
            self.extension.step = (self.extension.step * change).clamp(shortest, longest);
        }
        id.flatten()
    }

    /// Adds the parents of the near nodes to them. Their edges are longer, and so straighter.
    fn include_parents(&mut self) {
        for k in 0..self.extension.near.len() {
            if let Some(parent) = self.tree.parent(self.extension.near[k].1) {
                self.extension.include(parent);
            }
        }
    }

    /// Proposes the full-state edges last found into the new node.
    fn propose_found_edges(&mut self, linker: &Linker, state: &[f64]) {
        let proposal = |&(parent, edge): &(NodeId, Connection)| {
            let least_cost = self.tree.cost(parent)
                + edge.cost.max(linker.least_time(self.tree.state(parent), state));
            Proposal { least_cost, parent, duration: edge.duration, end: None }
        };
        self.extension.proposals.clear();
        self.extension.proposals.extend(self.neighbours.edges.iter().map(proposal));
    }

    /// Checks the proposals, cheapest first, until none can make the new node cost less than
    /// `ceiling` or the best so far, or `attempts` have been tried. Leaves its state in `state`.
    fn choose_parent(
        &mut self,
        linker: &mut Linker,
        state: &mut [f64],
        mut ceiling: f64,
        attempts: usize,
    ) -> Option<(NodeId, Connection)> {
        let radius = self.fixed_radius();
        let Extension { proposals, ends, .. } = &mut self.extension;
        let caution = linker.tuning().caution;
        let rank = |proposal: &Proposal| proposal.least_cost + caution * proposal.duration;
        proposals.retain(|proposal| {
            proposal.least_cost < ceiling
                && linker.is_promising(self.tree.state(proposal.parent), state)
        });
        proposals
            .sort_unstable_by(|a, b| rank(a).total_cmp(&rank(b)).then(a.parent.cmp(&b.parent)));
        let mut best = None;
        for proposal in proposals.iter().take(attempts) {
            if proposal.least_cost >= ceiling {
                continue;
            }
            let (from, cost_to_come) =
                (self.tree.state(proposal.parent), self.tree.cost(proposal.parent));
            let budget = (ceiling - cost_to_come).min(radius);
            let edge = match proposal.end {
                None => linker.link(from, state, proposal.duration, budget),
                Some(place) => {
                    let end = &mut ends[place..][..state.len()];
                    linker
                        .link_partial(from, end, proposal.duration, budget)
                        .inspect(|_| state.copy_from_slice(end))
                }
            };
            if let Some(edge) = edge {
                ceiling = cost_to_come + edge.cost;
                best = Some((proposal.parent, edge));
            }
        }
        best
    }

    /// Finds the edges between `anchor` and the near nodes that are within their budgets.
    fn screen_near(
        &mut self,
        linker: &mut Linker,
        direction: Direction,
        anchor: &[f64],
        budget: impl Fn(f64) -> f64,
    ) {
        let Extension { near, gathered, .. } = &mut self.extension;
        gathered.clear(anchor.len());
        near.iter().for_each(|&(_, id)| gathered.push(id, self.tree.state(id)));
        let trusted = linker.steering().trusted_cost(anchor).unwrap_or(0.0);
        self.neighbours.screen(linker, gathered, (direction, anchor), |id| {
            budget(self.tree.cost(id)).min(trusted)
        });
    }

    /// Looks among the nearest nodes for a parent for `id`, which has lost its way to the root.
    pub(super) fn adopt(&mut self, linker: &mut Linker, id: NodeId) {
        let mut state = self.tree.state(id).to_vec();
        if !self.problem.scene().is_free(self.problem.point(&state)) {
            return;
        }
        self.index.nearest(&state, &self.extension.state_metric, 24, &mut self.extension.near);
        self.screen_near(linker, Direction::Incoming, &state, |cost| {
            if cost.is_finite() { f64::INFINITY } else { 0.0 }
        });
        self.propose_found_edges(linker, &state);
        if let Some((parent, edge)) = self.choose_parent(linker, &mut state, f64::INFINITY, 4) {
            self.tree.rewire(id, parent, edge);
        }
    }

    /// Offers the new node, in `state`, as a parent to the near nodes.
    fn rewire_near(&mut self, linker: &mut Linker, id: NodeId, state: &[f64], attempts: usize) {
        let cost = self.tree.cost(id);
        self.screen_near(linker, Direction::Outgoing, state, |other| other - cost);
        self.rewire(linker, id, attempts);
    }
}
