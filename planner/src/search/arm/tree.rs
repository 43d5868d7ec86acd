//! A tree of poses at rest, joined by straight lines.

use std::f64::consts::TAU;

use pulp::Arch;

use super::motion::Motion;
use crate::math::angle::wrap;
use crate::math::lane::{Kernel, Lane, dispatch};
use crate::math::{LANES, Lanes};

/// The coordinate of a node that is never the nearest.
const NOWHERE: f64 = 1e100;

/// The range of a joint that moves nothing counts this share of the one that moves the most.
const LEAST_SHARE: f64 = 0.15;

/// How far apart poses are.
pub(super) struct Metric {
    weights: Vec<f64>,
    is_turning: Vec<bool>,
}

impl Metric {
    /// A joint counts by its entry in `levers`. The box of `ranges` is a unit from corner to corner.
    pub(super) fn new(levers: &[f64], ranges: &[[f64; 2]], turning: &[usize]) -> Self {
        let joints = || levers.iter().zip(ranges).map(|(&lever, [low, high])| (lever, high - low));
        let least = LEAST_SHARE * joints().map(|(lever, width)| lever * width).fold(1.0, f64::max);
        let weight =
            |(lever, width): (f64, f64)| if width > 0.0 { lever + least / width } else { lever };
        let diagonal = joints().map(|joint| weight(joint) * joint.1).fold(1e-9, f64::hypot);
        let is_turning = (0..levers.len()).map(|j| turning.contains(&j)).collect();
        Self { weights: joints().map(|joint| weight(joint) / diagonal).collect(), is_turning }
    }

    /// Writes the shortest step between two poses, and gives its length.
    pub(super) fn step(&self, from: &[f64], to: &[f64], step: &mut [f64]) -> f64 {
        let mut square = 0.0;
        for (j, step) in step.iter_mut().enumerate() {
            *step = if self.is_turning[j] { wrap(to[j] - from[j]) } else { to[j] - from[j] };
            square += (*step * self.weights[j]).powi(2);
        }
        square.sqrt()
    }

    fn coordinate(&self, joint: usize, position: f64) -> f64 {
        self.weights[joint] * if self.is_turning[joint] { wrap(position) } else { position }
    }
}

pub(super) struct Node {
    pub(super) parent: Option<usize>,
    /// The motion between it and its parent once that has been checked. For a root, the motion
    /// between it and the state that the tree grows from.
    pub(super) motion: Option<Motion>,
}

#[derive(Default)]
pub(super) struct Tree {
    pub(super) nodes: Vec<Node>,
    poses: Vec<f64>,
    /// For each eight nodes, their weighted coordinates, joint by joint.
    blocks: Vec<Lanes>,
}

impl Tree {
    pub(super) fn pose(&self, node: usize) -> &[f64] {
        let joints = self.poses.len() / self.nodes.len();
        &self.poses[node * joints..][..joints]
    }

    pub(super) fn add(
        &mut self,
        metric: &Metric,
        pose: &[f64],
        parent: Option<usize>,
        motion: Option<Motion>,
    ) -> usize {
        let (node, joints) = (self.nodes.len(), pose.len());
        self.nodes.push(Node { parent, motion });
        self.poses.extend_from_slice(pose);
        self.blocks.resize((node / LANES + 1) * joints, Lanes([NOWHERE; LANES]));
        for (j, &position) in pose.iter().enumerate() {
            self.blocks[node / LANES * joints + j].0[node % LANES] = metric.coordinate(j, position);
        }
        node
    }

    /// Gives up `node`, which is no root, and all that grows from it.
    pub(super) fn prune(&mut self, node: usize) {
        let joints = self.poses.len() / self.nodes.len();
        let place = |node: usize| (node / LANES * joints, node % LANES);
        for own in node..self.nodes.len() {
            let is_lost = |(block, lane): (usize, usize)| self.blocks[block].0[lane] == NOWHERE;
            if own == node || self.nodes[own].parent.map(place).is_some_and(is_lost) {
                self.blocks[place(own).0].0[place(own).1] = NOWHERE;
            }
        }
    }

    /// The nodes from `node` to its root.
    pub(super) fn lineage(&self, node: usize) -> Vec<usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent).collect()
    }

    /// The node nearest to `pose`. The tree must have a root.
    pub(super) fn nearest(
        &self,
        metric: &Metric,
        pose: &[f64],
        query: &mut Vec<[f64; 2]>,
    ) -> usize {
        let period =
            |j: usize| if metric.is_turning[j] { TAU * metric.weights[j] } else { f64::INFINITY };
        query.clear();
        query.extend(
            pose.iter()
                .enumerate()
                .map(|(j, &position)| [metric.coordinate(j, position), period(j)]),
        );
        let mut nearest = 0;
        dispatch(Arch::new(), Nearest { blocks: &self.blocks, query, nearest: &mut nearest });
        nearest
    }
}

struct Nearest<'a> {
    blocks: &'a [Lanes],
    /// Each joint's coordinate and period.
    query: &'a [[f64; 2]],
    nearest: &'a mut usize,
}

impl Kernel for Nearest<'_> {
    #[inline(always)]
    fn run<L: Lane>(self, zero: L) {
        let mut least = f64::INFINITY;
        for (index, block) in self.blocks.chunks_exact(self.query.len()).enumerate() {
            for first in (0..LANES).step_by(L::WIDTH) {
                let mut square = zero;
                for (lanes, &[coordinate, period]) in block.iter().zip(self.query) {
                    let mut gap = zero.read(lanes, first) - coordinate;
                    if period < f64::INFINITY {
                        gap = gap.abs().at_most(-gap.abs() + period);
                    }
                    square = square + gap * gap;
                }
                if square.below(zero.splat(least)) != 0 {
                    let mut squares = Lanes::default();
                    square.write(&mut squares, 0);
                    for (lane, &own) in squares.0[..L::WIDTH].iter().enumerate() {
                        if own < least {
                            (least, *self.nearest) = (own, index * LANES + first + lane);
                        }
                    }
                }
            }
        }
    }
}
