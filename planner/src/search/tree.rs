//! The tree of motions, with every node's cost kept true.

use std::collections::HashMap;

use crate::link::Linker;
use crate::motion::Curve;
use crate::steering::Connection;

/// A node's place in its tree. The root is 0.
pub(crate) type NodeId = u32;

const NONE: NodeId = NodeId::MAX;

/// What a node is to the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A state on the way.
    Waypoint,
    /// A state in the goal.
    Arrival,
}

/// An edge that steering between its ends would not reproduce.
#[derive(Clone, Debug)]
pub(crate) enum Motion {
    /// This input, held.
    Held(Vec<f64>),
    /// This curve.
    Given(Curve),
}

#[derive(Clone, Copy, Debug)]
struct Node {
    parent: NodeId,
    first_child: NodeId,
    next_sibling: NodeId,
    role: Role,

    /// The edge from the parent.
    edge: Connection,
}

/// States and the edges between them. An edge is stored as its duration, and rendered again
/// when it is needed.
pub(crate) struct Tree {
    dimension: usize,
    states: Vec<f64>,
    nodes: Vec<Node>,
    /// Each node's cost-to-come, kept apart as searches read it for many nodes at once.
    costs: Vec<f64>,
    motions: HashMap<NodeId, Motion>,
    best: Option<NodeId>,
    pending: Vec<NodeId>,
}

impl Tree {
    pub(crate) fn new(root: &[f64]) -> Self {
        let (states, nodes, costs, motions, pending) = Default::default();
        let mut tree =
            Self { dimension: root.len(), states, nodes, costs, motions, best: None, pending };
        tree.add_root(root);
        tree
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn ids(&self) -> std::ops::Range<NodeId> {
        0..self.nodes.len() as NodeId
    }

    #[inline]
    pub(crate) fn state(&self, id: NodeId) -> &[f64] {
        &self.states[id as usize * self.dimension..][..self.dimension]
    }

    #[inline]
    pub(crate) fn cost(&self, id: NodeId) -> f64 {
        self.costs[id as usize]
    }

    pub(crate) fn edge(&self, id: NodeId) -> Connection {
        self.nodes[id as usize].edge
    }

    pub(crate) fn role(&self, id: NodeId) -> Role {
        self.nodes[id as usize].role
    }

    pub(crate) fn parent(&self, id: NodeId) -> Option<NodeId> {
        Some(self.nodes[id as usize].parent).filter(|&parent| parent != NONE)
    }

    /// The cheapest arrival.
    pub(crate) fn best(&self) -> Option<NodeId> {
        self.best
    }

    pub(crate) fn best_cost(&self) -> f64 {
        self.best.map_or(f64::INFINITY, |id| self.cost(id))
    }

    /// `id` and its ancestors, the root last.
    pub(crate) fn lineage(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&id| self.parent(id))
    }

    fn add_root(&mut self, state: &[f64]) -> NodeId {
        let (role, edge) = (Role::Waypoint, Connection::new(0.0, 0.0));
        self.nodes.push(Node { parent: NONE, first_child: NONE, next_sibling: NONE, role, edge });
        self.costs.push(0.0);
        self.states.extend_from_slice(state);
        self.nodes.len() as NodeId - 1
    }

    /// Adds a second root, and gives all the nodes of the first an infinite cost, until they
    /// are adopted. [`retained`](Self::retained) makes one tree of it again.
    pub(crate) fn uproot(&mut self, state: &[f64]) -> NodeId {
        self.costs.fill(f64::INFINITY);
        self.best = None;
        self.add_root(state)
    }

    pub(crate) fn add(
        &mut self,
        state: &[f64],
        role: Role,
        parent: NodeId,
        edge: Connection,
    ) -> NodeId {
        let id = self.add_root(state);
        self.nodes[id as usize].role = role;
        self.attach(id, parent, edge);
        id
    }

    /// Says how the edge into `id` moves.
    pub(crate) fn set_motion(&mut self, id: NodeId, motion: Motion) {
        self.motions.insert(id, motion);
    }

    /// Gives `id` a steered edge from `parent`, and its descendants their new costs.
    pub(crate) fn rewire(&mut self, id: NodeId, parent: NodeId, edge: Connection) {
        let Node { parent: former, next_sibling, .. } = self.nodes[id as usize];
        let mut sibling = self.nodes[former as usize].first_child;
        if sibling == id {
            self.nodes[former as usize].first_child = next_sibling;
        } else {
            while self.nodes[sibling as usize].next_sibling != id {
                sibling = self.nodes[sibling as usize].next_sibling;
            }
            self.nodes[sibling as usize].next_sibling = next_sibling;
        }
        if !self.motions.is_empty() {
            self.motions.remove(&id);
        }
        self.attach(id, parent, edge);
    }

    /// Makes the edge into `id` cost without end, until the node is rewired.
    pub(crate) fn sever(&mut self, id: NodeId) {
        let Node { parent, edge, .. } = self.nodes[id as usize];
        self.rewire(id, parent, Connection::new(edge.duration, f64::INFINITY));
    }

    fn attach(&mut self, id: NodeId, parent: NodeId, edge: Connection) {
        let next_sibling = std::mem::replace(&mut self.nodes[parent as usize].first_child, id);
        let node = &mut self.nodes[id as usize];
        *node = Node { parent, next_sibling, edge, ..*node };
        self.pending.push(id);
        while let Some(id) = self.pending.pop() {
            let node = self.nodes[id as usize];
            let cost = self.cost(node.parent) + node.edge.cost;
            self.costs[id as usize] = cost;
            if node.role == Role::Arrival && cost < self.best_cost() {
                self.best = Some(id);
            }
            self.pending.extend(children(&self.nodes, id));
        }
    }

    /// The tree from `root` on, without the nodes that `keep` refuses and their descendants.
    pub(crate) fn retained(&self, root: NodeId, mut keep: impl FnMut(NodeId) -> bool) -> Self {
        let mut tree = Self::new(self.state(root));
        let mut pending = vec![(root, 0)];
        while let Some((old, new)) = pending.pop() {
            for child in children(&self.nodes, old).filter(|&child| keep(child)) {
                let id = tree.add(self.state(child), self.role(child), new, self.edge(child));
                if let Some(motion) = self.motions.get(&child) {
                    tree.set_motion(id, motion.clone());
                }
                pending.push((child, id));
            }
        }
        tree
    }

    /// The edge into `id`.
    pub(crate) fn render(&self, id: NodeId, linker: &mut Linker) -> Option<Curve> {
        let (from, duration) = (self.state(self.parent(id)?), self.edge(id).duration);
        let curve = match self.motions.get(&id) {
            None => linker.render(from, self.state(id), duration),
            Some(Motion::Held(input)) => linker.drive(from, input, duration),
            Some(Motion::Given(curve)) => Some(curve),
        };
        curve.cloned()
    }

    /// The motion from the root to `id`.
    pub(crate) fn path(&self, id: NodeId, linker: &mut Linker) -> Option<Curve> {
        let mut path = Curve::new(self.dimension, linker.world().model().inputs().len());
        for id in self.lineage(id).collect::<Vec<_>>().into_iter().rev().skip(1) {
            path.append(&self.render(id, linker)?, linker.world().model().angles());
        }
        Some(path)
    }
}

fn children(nodes: &[Node], id: NodeId) -> impl Iterator<Item = NodeId> {
    let exists = |id: NodeId| (id != NONE).then_some(id);
    std::iter::successors(exists(nodes[id as usize].first_child), move |&id| {
        exists(nodes[id as usize].next_sibling)
    })
}
