//! Two trees of held inputs, one growing backwards from the end, joined where they come near.
//!
//! Each keeps one node to a cell and grows first where the way to the other end looks short. A
//! node whose cell is taken counts for a cell of half the size, and waits its turn. So a tree
//! that is boxed in searches ever more finely by itself, which is what tight parking needs.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};

use rand::RngExt;

use super::reduced::Reduced;
use super::room::Room;
use super::sketch::Sketch;
use super::survey::Survey;
use crate::math::angle::{align, wrap};
use crate::math::point::{Point, length};
use crate::math::{LANES, Lanes, Random};
use crate::problem::Problem;
use crate::system::{Dynamics, Scratch};
use crate::world::Sweep;

/// The most halvings of a cell.
const LEVELS: u8 = 7;

/// The steps of one edge, the cells that it spans, and the halvings that find a contact.
const STEPS: usize = 3;
const SPAN: f64 = 2.0;
const BISECTIONS: usize = 3;

/// The most nodes of the other tree that a new node is compared with.
const COMPARED: usize = 12;

/// Nodes are compared within cells of this fineness, and joined within this share of a cell.
const MEETING_FINENESS: f64 = 0.55;
const NEAR: f64 = 0.5;

/// A halving of the cell counts as this share of the whole way.
const PATIENCE: f64 = 0.2;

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
    /// The time that a unit of distance to go counts as.
    pub(super) greed: f64,
    /// How many times its duration each choice of the knobs counts, so that paths differ in kind.
    pub(super) tolls: [f64; LANES],
    /// The end of the survey that each tree is led to, if any.
    pub(super) ends: Option<[usize; 2]>,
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
        survey: Option<&Survey>,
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
        let cell = trees.brief.cells[problem.system().position[0]];
        trees.patience =
            trees.brief.greed * PATIENCE * (trees.way(0, &roots[0][0], survey) + 10.0 * cell);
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
                    survey,
                );
            }
        }
        trees
    }

    pub(super) fn len(&self) -> usize {
        self.trees[0].nodes.len() + self.trees[1].nodes.len()
    }

    pub(super) fn is_spent(&self) -> bool {
        self.trees.iter().all(|tree| tree.open.is_empty())
    }

    fn point(&self, side: usize, node: u32) -> &[f64] {
        let width = self.problem.bounds().len();
        &self.trees[side].points[node as usize * width..][..width]
    }

    /// The distance from `point` to the other tree's first root.
    fn way(&self, side: usize, point: &[f64], survey: Option<&Survey>) -> f64 {
        let (here, there) =
            (self.problem.point(point), self.problem.point(self.point(1 - side, 0)));
        let led =
            self.brief.ends.zip(survey).and_then(|(ends, survey)| survey.way(ends[1 - side], here));
        led.unwrap_or_else(|| length(self.problem.offset(here, there)))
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

    fn add(&mut self, side: usize, point: &[f64], mut node: Node, survey: Option<&Survey>) {
        let (id, mut level) = (self.trees[side].nodes.len() as u32, LEVELS);
        // From the finest cell up: once one is taken, so are all the coarser ones.
        while level > 0 && {
            let cell = self.cell(point, self.reduced.kept.len(), f64::from(1 << (level - 1)));
            self.trees[side].taken.insert(cell)
        } {
            level -= 1;
        }
        if level == LEVELS {
            return;
        }
        let priority = f64::from(node.cost)
            + self.brief.greed * self.way(side, point, survey)
            + self.patience * f64::from(level);
        let pose = self.cell(point, self.pose, MEETING_FINENESS);
        let tree = &mut self.trees[side];
        node.neighbour = tree.poses.insert(pose, id).unwrap_or(NONE);
        tree.points.truncate(id as usize * point.len());
        tree.points.extend(point);
        tree.nodes.push(node);
        tree.open.push(Reverse(((priority as f32).to_bits(), id)));
        let (other, cell) =
            (&self.trees[1 - side], self.brief.cells[self.problem.system().position[0]]);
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
                .clamp(0.1, 2.0);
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
    pub(super) fn step(&mut self, survey: Option<&Survey>, random: &mut Random) -> bool {
        for side in 0..2 {
            if let Some(Reverse((_, id))) = self.trees[side].open.pop() {
                self.expand(side, id, survey, random);
            }
        }
        self.expansions += 1;
        // What counts as near enough grows, since trees in many dimensions never quite meet.
        self.nearest.0
            <= NEAR
                * (1.0 + self.expansions as f64 / 300.0).powf(0.1 * self.reduced.kept.len() as f64)
    }

    /// Holds eight choices of the knobs, side by side, for as long as it takes to leave the cell.
    fn roll_out(&mut self, side: usize, from: &[f64], random: &mut Random) -> Lanes {
        let (system, Reduced { kept, knobs }) = (&**self.problem.system(), &self.reduced);
        let ([point, stage, rates, path], n) = (&mut self.lanes, system.states);
        point.clear();
        point.extend(from.iter().map(|&value| Lanes([value; LANES])));
        for (index, knob) in knobs.iter().enumerate() {
            point[knob.channel] = Lanes(std::array::from_fn(|lane| match (knobs.len(), lane) {
                // Every pair of extremes and usual values but the two usual ones.
                (2, _) => {
                    knob.values[[0, 1, 2, 3, 5, 6, 7, 8][lane] / 3_usize.pow(index as u32) % 3]
                }
                (1, 0..3) => knob.values[lane],
                (_, 0..4) => knob.values[random.random_range(0..3)],
                _ => knob.values[0] + (knob.values[2] - knob.values[0]) * random.random::<f64>(),
            }));
        }
        rates.resize(n, Lanes::default());
        path.clear();
        let mut steps = Lanes::default();
        for step in 0..STEPS {
            system.rates(&point[..n], &point[n..], rates, &mut self.scratch);
            if step == 0 {
                let pace = |lane: usize| {
                    kept.iter()
                        .map(|&i| {
                            rates[i].0[lane].abs()
                                / self.brief.cells[i]
                                / if kept[..self.pose].contains(&i) { 1.0 } else { 1.3 }
                        })
                        .fold(0.0, f64::max)
                };
                let paces = Lanes(std::array::from_fn(pace));
                // What starts slowly may speed up, unless the model is kinematic.
                let least = paces.norm() * if self.reduced.is_kinematic() { 1e-2 } else { 0.4 };
                steps = Lanes(
                    paces.0.map(|pace| [1.0, -1.0][side] * SPAN / STEPS as f64 / pace.max(least)),
                );
            }
            stage.clone_from(point);
            kept.iter().for_each(|&i| {
                (0..LANES)
                    .for_each(|lane| stage[i].0[lane] += 0.5 * steps.0[lane] * rates[i].0[lane])
            });
            system.rates(&stage[..n], &stage[n..], rates, &mut self.scratch);
            kept.iter().for_each(|&i| {
                (0..LANES).for_each(|lane| point[i].0[lane] += steps.0[lane] * rates[i].0[lane])
            });
            path.extend_from_slice(point);
        }
        steps
    }

    fn expand(&mut self, side: usize, id: u32, survey: Option<&Survey>, random: &mut Random) {
        let (from, parent) = (self.point(side, id).to_vec(), self.trees[side].nodes[id as usize]);
        let (steps, width) = (self.roll_out(side, &from, random), from.len());
        let [home, here, _] = &mut self.rooms;
        home.follow(&self.problem, &from, here);
        home.measure(
            &self.problem,
            self.margin,
            4.0 * self.brief.cells[self.problem.system().position[0]],
        );
        let (mut reached, mut target, mut trial) = (from.clone(), from.clone(), from.clone());
        for lane in 0..LANES {
            let [home, here, next] = &mut self.rooms;
            here.clone_from(home);
            reached.copy_from_slice(&from);
            let mut done = 0.0;
            let mut try_point = |point: &[f64], here: &mut Room| {
                let is_free = self.problem.admits(point, &from)
                    && next.reach(&self.problem, point, here, self.margin, &mut self.sweep);
                if is_free {
                    std::mem::swap(here, next);
                }
                is_free
            };
            for step in 0..STEPS {
                target
                    .iter_mut()
                    .zip(&self.lanes[3][step * width..])
                    .for_each(|(value, lanes)| *value = lanes.0[lane]);
                if try_point(&target, here) {
                    reached.copy_from_slice(&target);
                    done += 1.0;
                    continue;
                }
                // Where there is no room for a whole step, the edge goes on until just before contact.
                let mut share = 0.5;
                for _ in 0..if step == 0 { 2 * BISECTIONS } else { BISECTIONS - 1 } {
                    trial.copy_from_slice(&target);
                    self.reduced
                        .kept
                        .iter()
                        .for_each(|&i| trial[i] = 0.5 * (reached[i] + target[i]));
                    let is_free = try_point(&trial, here);
                    done += if is_free { share } else { 0.0 };
                    if is_free { &mut reached } else { &mut target }.copy_from_slice(&trial);
                    share /= 2.0;
                }
                break;
            }
            let duration = done * steps.0[lane].abs();
            if duration > 0.0 {
                let cost = parent.cost
                    + (duration * self.brief.tolls[lane]
                        + self.reduced.change_time(|j| from[j], |j| reached[j]))
                        as f32;
                let node = Node {
                    parent: id,
                    neighbour: NONE,
                    cost,
                    clearance: here.clearance as f32,
                    duration,
                };
                self.add(side, &reached, node, survey);
            }
        }
    }

    /// The way through the nearest two nodes, if any have come near, timed for the whole model,
    /// and whether it is a tight manoeuvre.
    pub(super) fn path(&self) -> Option<(Sketch, bool)> {
        let lineage = |side: usize| {
            let parent = move |&id: &u32| {
                Some(self.trees[side].nodes[id as usize].parent).filter(|&id| id != NONE)
            };
            std::iter::successors(Some(self.nearest.1[side]), parent).collect::<Vec<_>>()
        };
        self.nearest.0.is_finite().then_some(())?;
        let (behind, ahead) = (lineage(0), lineage(1));
        // Each edge: its two ends, the node that has its knobs, and its duration.
        let edge = |side: usize, pair: &[u32]| {
            let (own, parent) = (self.point(side, pair[0]), self.point(side, pair[1]));
            (
                if side == 0 { [parent, own] } else { [own, parent] },
                own,
                self.trees[side].nodes[pair[0] as usize].duration,
            )
        };
        let edges: Vec<_> = behind
            .windows(2)
            .rev()
            .map(|pair| edge(0, pair))
            .chain(ahead.windows(2).map(|pair| edge(1, pair)))
            .collect();
        let ends = [self.point(0, behind[behind.len() - 1]), self.point(1, ahead[ahead.len() - 1])];
        let (mut path, mut last) = (Sketch::default(), ends[0].to_vec());
        path.push(0.0, last.clone());
        for (index, &([_, to], knobs, duration)) in edges.iter().enumerate() {
            let (from, mut to) =
                (last.clone(), if index + 1 == edges.len() { ends[1] } else { to }.to_vec());
            self.problem.turning().iter().for_each(|&i| to[i] = align(to[i], from[i]));
            for part in 1..=2 {
                let before = path.gaps.len();
                self.reduced
                    .knobs
                    .iter()
                    .for_each(|knob| path.points[before][knob.channel] = knobs[knob.channel]);
                last = from
                    .iter()
                    .zip(&to)
                    .map(|(from, to)| from + (to - from) * f64::from(part) / 2.0)
                    .collect();
                path.push(duration / 2.0, last.clone());
            }
        }
        (!edges.is_empty()).then(|| self.reduced.retime(&path, ends))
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
