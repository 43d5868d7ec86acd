//! A directed graph of certified edges between sampled states, and shortest paths through it:
//! the PRM* of Karaman and Frazzoli, "Sampling-based algorithms for optimal motion planning".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::heuristic::{informed_box, may_pass};
use super::index::Index;
use super::neighbours::{Neighbours, Schedule};
use super::sampler::Sampler;
use super::tree::{NodeId, Role, Tree};
use super::{Explorer, Random};
use crate::link::Linker;
use crate::motion::Curve;
use crate::problem::{Goal, Problem};
use crate::steering::{Connection, Direction};

/// A graph with this many nodes and edges together takes no more, so that memory stays bounded.
const MAX_SIZE: usize = 8_000_000;

/// States, and for each the edges that leave it.
pub(super) struct Graph {
    states: Vec<Vec<f64>>,
    edges: Vec<Vec<(NodeId, Connection)>>,
    size: usize,
    index: Index,
    schedule: Schedule,
    radius: Option<f64>,
    neighbours: Neighbours,
}

impl Graph {
    pub(super) fn new(problem: &Problem, radius: Option<f64>) -> Self {
        let weights = problem.scales().iter().map(|scale| 1.0 / scale).collect();
        let index = Index::new(weights, problem.model().angles());
        let (states, edges, neighbours) = Default::default();
        Self { states, edges, size: 0, index, schedule: Schedule::new(), radius, neighbours }
    }

    pub(super) fn len(&self) -> usize {
        self.states.len()
    }

    /// Adds the sampled `state`, if it is free, with its edges to and from its neighbours.
    pub(super) fn add(&mut self, linker: &mut Linker, sampler: &mut Sampler, state: &[f64]) {
        let Ok(trusted) = linker.steering().trusted_cost(state) else { return };
        if self.size >= MAX_SIZE || !linker.world().scene().is_free(linker.world().point(state)) {
            return;
        }
        let id = self.len() as NodeId;
        let radius = self.radius.unwrap_or(self.schedule.radius.min(trusted));
        let mut neighbours = std::mem::take(&mut self.neighbours);
        let incoming = self.links(linker, &mut neighbours, (Direction::Incoming, state), radius);
        if radius == self.schedule.radius {
            self.schedule.observe(&neighbours, self.len().max(1));
        }
        let outgoing = self.links(linker, &mut neighbours, (Direction::Outgoing, state), radius);
        self.neighbours = neighbours;
        sampler.report(!incoming.is_empty() && !outgoing.is_empty());
        self.size += 8 + incoming.len() + outgoing.len();
        incoming.into_iter().for_each(|(other, edge)| self.edges[other as usize].push((id, edge)));
        self.edges.push(outgoing);
        self.states.push(state.to_vec());
        self.index.insert(id, state);
    }

    /// The certified edges between `anchor` and the nodes within `radius`.
    fn links(
        &self,
        linker: &mut Linker,
        neighbours: &mut Neighbours,
        (direction, anchor): (Direction, &[f64]),
        radius: f64,
    ) -> Vec<(NodeId, Connection)> {
        neighbours.find(linker, &self.index, (direction, anchor), radius, |_| f64::INFINITY);
        let link = |&(other, edge): &(NodeId, Connection)| {
            let (from, to) = direction.ends(anchor, &self.states[other as usize]);
            Some((
                other,
                linker.link(from, to, edge.duration, self.radius.unwrap_or(f64::INFINITY))?,
            ))
        };
        neighbours.edges.iter().filter_map(link).collect()
    }

    /// The cheapest path that solves `problem` for less than `bound`, by Dijkstra's algorithm.
    /// The start is joined to nodes further off than usual, and any node to the goal.
    /// Lowers `nearest_approach` to the least distance from a reachable node to the goal.
    pub(super) fn shortest_path(
        &self,
        linker: &mut Linker,
        problem: &Problem,
        mut bound: f64,
        nearest_approach: &mut f64,
    ) -> Option<Curve> {
        let start = problem.start();
        let trusted = linker.steering().trusted_cost(start).unwrap_or(0.0);
        let radius = self.radius.unwrap_or((2.0 * self.schedule.radius).min(trusted));
        let first_edges =
            self.links(linker, &mut Neighbours::default(), (Direction::Outgoing, start), radius);
        let mut tree = Tree::new(start);
        let mut costs = vec![f64::INFINITY; self.len()];
        let mut entries = vec![(0, Connection::new(0.0, 0.0)); self.len()];
        let mut open = BinaryHeap::new();
        let mut end = start.to_vec();
        let (mut settled, mut edges) = (0, &first_edges);
        loop {
            let cost = tree.cost(settled);
            *nearest_approach =
                nearest_approach.min(problem.distance_to_goal(problem.point(tree.state(settled))));
            let budget = (bound - cost).min(self.radius.unwrap_or(f64::INFINITY));
            if let Some(edge) = linker.approach(problem, tree.state(settled), 0.0, budget, &mut end)
            {
                tree.add(&end, Role::Arrival, settled, edge);
            }
            bound = bound.min(tree.best_cost());
            for &(other, edge) in edges {
                if cost + edge.cost < costs[other as usize] {
                    (costs[other as usize], entries[other as usize]) =
                        (cost + edge.cost, (settled, edge));
                    // The bits of costs, which are positive, are in the order of the costs.
                    open.push(Reverse(((cost + edge.cost).to_bits(), other as usize)));
                }
            }
            let mut next = std::iter::from_fn(|| open.pop())
                .filter(|Reverse((bits, node))| *bits == costs[*node].to_bits());
            let Some(Reverse((_, node))) =
                next.next().filter(|Reverse((_, node))| costs[*node] < bound)
            else {
                break;
            };
            let role =
                if problem.is_goal(&self.states[node]) { Role::Arrival } else { Role::Waypoint };
            settled = tree.add(&self.states[node], role, entries[node].0, entries[node].1);
            edges = &self.edges[node];
        }
        tree.path(tree.best()?, linker)
    }
}

/// A roadmap that grows for one query, and answers it again whenever it has grown by an eighth.
pub(crate) struct RoadmapSearch {
    problem: Problem,
    graph: Graph,
    sampler: Sampler,
    prune: bool,
    best_cost: f64,
    /// The graph's size at the last answer.
    answered: Option<usize>,
    nearest_approach: f64,
}

impl RoadmapSearch {
    pub(crate) fn new(problem: &Problem, radius: Option<f64>, prune: bool, random: Random) -> Self {
        Self {
            problem: problem.clone(),
            graph: Graph::new(problem, radius),
            sampler: Sampler::new(problem, random),
            prune,
            best_cost: f64::INFINITY,
            answered: None,
            nearest_approach: problem.distance_to_goal(problem.point(problem.start())),
        }
    }

    fn ask_anew(&mut self, problem: &Problem) {
        (self.problem, self.best_cost, self.answered) = (problem.clone(), f64::INFINITY, None);
        self.sampler.focus(None);
    }
}

impl Explorer for RoadmapSearch {
    fn step(&mut self, linker: &mut Linker) {
        let mut state = self.problem.start().to_vec();
        self.sampler.state(&mut state);
        self.sampler.calm(&mut state);
        if matches!(self.problem.goal(), Goal::Region { .. }) && self.sampler.fraction() < 0.02 {
            self.sampler.goal(&self.problem, &mut state);
        }
        if !self.prune || may_pass(linker, &self.problem, &state, self.best_cost) {
            self.graph.add(linker, &mut self.sampler, &state);
        }
    }

    fn improvement(&mut self, linker: &mut Linker, settle: bool) -> Option<Curve> {
        let due = |answered: usize| answered + if settle { 1 } else { 8 + answered / 8 };
        if self.answered.is_some_and(|answered| self.graph.len() < due(answered)) {
            return None;
        }
        self.answered = Some(self.graph.len());
        let path = self.graph.shortest_path(
            linker,
            &self.problem,
            self.best_cost * (1.0 - 1e-9),
            &mut self.nearest_approach,
        )?;
        self.best_cost = linker.cost(&path);
        if self.prune {
            self.sampler.focus(informed_box(linker, &self.problem, self.best_cost).as_deref());
        }
        Some(path)
    }

    fn added(&self) -> usize {
        self.graph.len()
    }

    fn nearest_approach(&self) -> f64 {
        self.nearest_approach
    }

    fn move_start(&mut self, _: &mut Linker, problem: &Problem, _: Option<&Curve>) {
        self.ask_anew(problem);
    }

    fn change_world(&mut self, linker: &mut Linker, problem: &Problem) {
        let Graph { states, edges, .. } = &mut self.graph;
        for (from, edges) in states.iter().zip(edges) {
            edges.retain(|&(to, edge)| {
                let curve = linker.render(from, &states[to as usize], edge.duration).cloned();
                curve.is_some_and(|curve| linker.accepts(&curve))
            });
        }
        self.ask_anew(problem);
    }

    fn edges(&self, linker: &mut Linker, limit: usize, visit: &mut dyn FnMut(&Curve)) {
        let Graph { states, edges, .. } = &self.graph;
        let all = states
            .iter()
            .zip(edges)
            .flat_map(|(from, edges)| edges.iter().take(3).map(move |edge| (from, edge)));
        for (from, &(to, edge)) in all.take(limit) {
            linker
                .render(from, &states[to as usize], edge.duration)
                .into_iter()
                .for_each(&mut *visit);
        }
    }
}
