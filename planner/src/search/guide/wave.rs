//! Shortest ways from one position to many, along straight lines at any angle.
//!
//! It is A* over each position's nearest neighbours, where a position takes
//! its neighbour's parent for its own if it can see it (Nash et al., "Theta*: Any-Angle Path
//! Planning on Grids"). A line is checked only when it is about to be used.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::distance;
use crate::link::Linker;
use crate::math::point::Point;
use crate::search::index::Index;
use crate::search::tree::NodeId;

/// The neighbours of a position, itself included.
const NEIGHBOURS: usize = 13;

#[derive(Default)]
pub(super) struct Wave {
    /// For each node reached, its distance and its parent. The source is its own parent.
    reached: Vec<(f64, NodeId)>,
    /// Lines to try: the bits of the least way to the target by them, their end, and their start.
    open: BinaryHeap<Reverse<(u64, NodeId, NodeId)>>,
    target: NodeId,
    /// Ways to the target that are longer than this, or than `detour` times the shortest, are
    /// not followed.
    limit: f64,
    detour: f64,
    near: Vec<(f64, NodeId)>,
}

impl Wave {
    pub(super) fn new(
        nodes: usize,
        source: NodeId,
        target: NodeId,
        limit: f64,
        detour: f64,
    ) -> Self {
        let open = BinaryHeap::from([Reverse((0, source, source))]);
        Self {
            reached: vec![(f64::INFINITY, source); nodes],
            open,
            target,
            limit,
            detour,
            near: Vec::new(),
        }
    }

    pub(super) fn distance(&self, node: NodeId) -> f64 {
        self.reached[node as usize].0
    }

    /// `node` and the corners of its way, the source last.
    pub(super) fn way_back(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| {
            Some(self.reached[node as usize].1).filter(|&parent| parent != node)
        })
    }

    /// Tries the next line, unless there is none left.
    pub(super) fn advance(&mut self, linker: &mut Linker, points: &[Point], index: &Index) -> bool {
        let mut lines = std::iter::from_fn(|| self.open.pop());
        let Some(Reverse((_, node, from))) =
            lines.find(|line| self.reached[line.0.1 as usize].0.is_infinite())
        else {
            return false;
        };
        let (point, further) = (points[node as usize], self.reached[from as usize].1);
        let Some(parent) =
            [further, from].into_iter().find(|&parent| linker.sees(points[parent as usize], point))
        else {
            return true;
        };
        let travelled = if parent == node {
            0.0
        } else {
            self.distance(parent) + distance(points[parent as usize], point)
        };
        self.reached[node as usize] = (travelled, parent);
        if node == self.target {
            self.limit = self.limit.min(self.detour * travelled);
        }
        let ahead = |node: NodeId| distance(points[node as usize], points[self.target as usize]);
        if travelled + ahead(node) <= self.limit {
            index.nearest(&point, &[(0, 1.0), (1, 1.0), (2, 1.0)], NEIGHBOURS, &mut self.near);
            for &(squared, other) in
                self.near.iter().filter(|near| self.reached[near.1 as usize].0.is_infinite())
            {
                // The bits of distances, which are positive, are in the order of the distances.
                let least = travelled + squared.sqrt() + ahead(other);
                self.open.push(Reverse((least.to_bits(), other, node)));
            }
        }
        true
    }
}
