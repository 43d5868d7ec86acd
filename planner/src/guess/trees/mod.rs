//! Two trees of held inputs, one growing backwards from the end, joined where they come near.
//!
//! Each keeps one node to a cell and grows first where the way to the other end looks short. A
//! node whose cell is taken counts for a cell of half the size, and waits its turn. So a tree
//! that is boxed in searches ever more finely by itself, which is what tight parking needs.

mod edges;
mod path;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};

use super::reduced::Reduced;
use super::room::Room;
use crate::math::angle::wrap;
use crate::math::point::{Point, length};
use crate::math::{Lanes, Random};
use crate::problem::Problem;
use crate::system::Scratch;
use crate::world::Sweep;

/// The most nodes of the other tree that a new node is compared with.
const COMPARED: usize = 12;

/// Nodes are compared within cells of this fineness, and joined within this share of a cell.
const MEETING_FINENESS: f64 = 0.55;
const NEAR: f64 = 0.5;

/// The range of the room round a joint, in cells, by which its gap is divided.
const ROOM: [f64; 2] = [0.01, 2.0];

const NONE: u32 = u32::MAX;

/// Keys are hashes already.
#[derive(Default)]
struct Unchanged(u64);

impl Hasher for Unchanged {
    fn write(&mut self, _: &[u8]) {}

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

#[derive(Clone, Copy)]
struct Node {
    parent: u32,
    /// The last node before it in the same cell of poses.
    neighbour: u32,
    cost: f32,
    clearance: f32,
    duration: f64,
}

#[derive(Default)]
struct Tree {
    nodes: Vec<Node>,
    /// For each node, its state and the input that led to it.
    points: Vec<f64>,
    open: BinaryHeap<Reverse<(u32, u32)>>,
    taken: HashSet<u64, BuildHasherDefault<Unchanged>>,
    poses: HashMap<u64, u32, BuildHasherDefault<Unchanged>>,
}

/// What a search is told, and what sets one apart from the next.
#[derive(Clone)]
pub(super) struct Brief {
    /// For each state, the side of the coarsest cells.
    pub(super) cells: Vec<f64>,
    /// The most halvings of those.
    pub(super) levels: u8,
    /// The share of the whole way that a halving counts as.
    pub(super) patience: f64,
    /// The least time for a unit of distance, and how many times that the way to go counts.
    pub(super) pace: f64,
    pub(super) greed: f64,
}

pub(super) struct Trees {
    problem: Problem,
    reduced: Reduced,
    brief: Brief,
    pose: usize,
    margin: f64,
    trees: [Tree; 2],
    /// The time that a halving of the cell counts as.
    patience: f64,
    /// The nearest two nodes, with their distance in cells.
    nearest: (f64, [u32; 2]),
    expansions: usize,
    lanes: [Vec<Lanes>; 4],
    scratch: Scratch,
    rooms: [Room; 3],
    sweep: Sweep,
}

impl Trees {
    /// Trees from the `roots`, each a state and an input: first the start's, then the end's.
    pub(super) fn new(
        problem: &Problem,
        reduced: &Reduced,
        brief: Brief,
        roots: [&[Vec<f64>]; 2],
    ) -> Self {
        let n = problem.start().len();
        let mut trees = Self {
            problem: problem.clone(),
            reduced: reduced.clone(),
            brief,
            pose: problem.system().pose().len().min(3),
            margin: problem.margin_from(&roots[0][0][..n]),
            trees: Default::default(),
            patience: 0.0,
            nearest: (f64::INFINITY, [0; 2]),
            expansions: 0,
            lanes: Default::default(),
            scratch: Scratch::default(),
            rooms: Default::default(),
            sweep: Sweep::default(),
        };
        for (side, roots) in roots.iter().enumerate() {
            trees.trees[side].points.clone_from(&roots[0]);
        }
        let cell = trees.side();
        trees.patience = trees.brief.greed
            * trees.brief.pace
            * trees.brief.patience
            * (trees.way(0, &roots[0][0]) + 10.0 * cell);
        for (side, roots) in roots.iter().enumerate() {
            for root in *roots {
                trees.add(
                    side,
                    root,
                    Node {
                        parent: NONE,
                        neighbour: NONE,
                        cost: 0.0,
                        clearance: 0.0,
                        duration: 0.0,
                    },
                );
            }
        }
        trees
    }

    pub(super) fn len(&self) -> usize {
        self.trees[0].nodes.len() + self.trees[1].nodes.len()
    }

    /// Whether a tree has filled all the cells that it can reach.
    pub(super) fn is_spent(&self) -> bool {
        self.trees.iter().any(|tree| tree.open.is_empty())
    }

    /// The side of the coarsest cells of positions.
    fn side(&self) -> f64 {
        self.brief.cells[self.problem.system().position[0]]
    }

    fn point(&self, side: usize, node: u32) -> &[f64] {
        let width = self.problem.bounds().len();
        &self.trees[side].points[node as usize * width..][..width]
    }

    /// The distance from `point` to the other tree's first root.
    fn way(&self, side: usize, point: &[f64]) -> f64 {
        let (here, there) =
            (self.problem.point(point), self.problem.point(self.point(1 - side, 0)));
        length(self.problem.offset(here, there))
    }

    /// The hash of the cell of the first `count` kept states.
    fn cell(&self, point: &[f64], count: usize, fineness: f64) -> u64 {
        self.reduced.kept[..count].iter().fold(fineness.to_bits(), |hash, &i| {
            let value = if self.problem.turning().contains(&i) { wrap(point[i]) } else { point[i] };
            let index = (value / self.brief.cells[i] * fineness).floor() as i64;
            let mixed =
                u128::from(hash ^ index as u64 ^ 0x5851_F42D_4C95_7F2D) * 0x9E37_79B9_7F4A_7C15;
            (mixed >> 64) as u64 ^ mixed as u64
        })
    }

    fn add(&mut self, side: usize, point: &[f64], mut node: Node) {
        let (id, mut level) = (self.trees[side].nodes.len() as u32, self.brief.levels);
        // From the finest cell up: once one is taken, so are all the coarser ones.
        while level > 0 && {
            let cell = self.cell(point, self.reduced.kept.len(), f64::from(1 << (level - 1)));
            self.trees[side].taken.insert(cell)
        } {
            level -= 1;
        }
        if level == self.brief.levels {
            return;
        }
        let priority = f64::from(node.cost)
            + self.brief.greed * self.brief.pace * self.way(side, point)
            + self.patience * f64::from(level);
        let pose = self.cell(point, self.pose, MEETING_FINENESS);
        let tree = &mut self.trees[side];
        node.neighbour = tree.poses.insert(pose, id).unwrap_or(NONE);
        tree.points.truncate(id as usize * point.len());
        tree.points.extend(point);
        tree.nodes.push(node);
        tree.open.push(Reverse(((priority as f32).to_bits(), id)));
        let (other, cell) = (&self.trees[1 - side], self.side());
        let near = std::iter::successors(other.poses.get(&pose).copied(), |&id| {
            Some(other.nodes[id as usize].neighbour).filter(|&id| id != NONE)
        });
        for other_id in near.take(COMPARED) {
            let there = self.point(1 - side, other_id);
            let gap = |&i: &usize| {
                (if self.problem.turning().contains(&i) {
                    wrap(point[i] - there[i])
                } else {
                    point[i] - there[i]
                }) / self.brief.cells[i]
            };
            // A gap is closed by moving what lies round it, and that takes room.
            let room = (f64::from(
                node.clearance.max(self.trees[1 - side].nodes[other_id as usize].clearance),
            ) / cell)
                .clamp(ROOM[0], ROOM[1]);
            let distance =
                self.reduced.kept.iter().map(gap).map(|gap| gap * gap).sum::<f64>().sqrt() / room;
            if distance < self.nearest.0 && self.are_in_sight(point, there) {
                self.nearest = (distance, if side == 0 { [id, other_id] } else { [other_id, id] });
            }
        }
    }

    fn are_in_sight(&self, from: &[f64], to: &[f64]) -> bool {
        let (mut to, mut rooms) = (to.to_vec(), [Room::default(), Room::default()]);
        self.problem.model().layout().align(&mut to, from);
        let [first, second] = &mut rooms;
        first.follow(&self.problem, from, second);
        second.reach(&self.problem, &to, first, self.margin, &mut Sweep::default())
    }

    /// Expands a node of each tree, and says whether the two have come near enough.
    pub(super) fn step(&mut self, random: &mut Random) -> bool {
        for side in 0..2 {
            if let Some(Reverse((_, id))) = self.trees[side].open.pop() {
                self.expand(side, id, random);
            }
        }
        self.expansions += 1;
        // What counts as near enough grows, since trees in many dimensions never quite meet.
        self.nearest.0
            <= NEAR
                * (1.0 + self.expansions as f64 / 300.0).powf(0.1 * self.reduced.kept.len() as f64)
    }

    /// At most `limit` edges, as pairs of positions.
    pub(super) fn branches(&self, limit: usize) -> impl Iterator<Item = Vec<Point>> {
        (0..2).flat_map(move |side| {
            let edges = (0..)
                .zip(&self.trees[side].nodes)
                .filter(|node| node.1.parent != NONE)
                .take(limit / 2);
            edges.map(move |(id, node)| {
                [node.parent, id].map(|id| self.problem.point(self.point(side, id))).to_vec()
            })
        })
    }

    /// The states of the forward tree.
    pub(super) fn reached(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.trees[0].nodes.len() as u32).map(|id| self.point(0, id))
    }
}
