//! The walk down an arm's balls, in vector lanes. A ball is opened if it is near in any lane, and
//! only a solid whose own ball is near is looked at, lane by lane.

use kinoforge_kinematics::{Core, Pose, Vector, are_apart};

use super::blocker::{Blocker, beyond};
use super::{Check, Contact};
use crate::math::lane::{Kernel, Lane};
use crate::math::point::Point;
use crate::math::vectors::ones;
use crate::math::{LANES, Lanes};
use crate::system::arm::{Arm, FrameLanes, Node, place};
use crate::world::hierarchy::Hierarchy;

/// Lists that are kept between walks, and are empty then.
#[derive(Clone, Default)]
pub(super) struct Memory {
    nearby: Vec<usize>,
    balls: Vec<usize>,
    pairs: Vec<[usize; 2]>,
}

/// One batch of checks. With `SWEEP`, it allows for the spreads and goes on until it knows every
/// lane. Without, it ends at the first contact.
pub(super) struct Job<'a, const SWEEP: bool> {
    pub(super) arm: &'a Arm,
    pub(super) checks: &'a [(Check, f64)],
    /// A bit for each lane that is asked about.
    pub(super) lanes: u8,
    pub(super) rounding: f64,
    pub(super) blockers: &'a [Blocker],
    pub(super) extent: &'a [Point; 2],
    pub(super) hierarchy: Option<&'a Hierarchy>,
    pub(super) frames: &'a [FrameLanes],
    pub(super) spreads: &'a [Lanes],
    pub(super) levers: &'a [Vec<(usize, f64)>],
    pub(super) strays: &'a mut [Vec<Lanes>],
    pub(super) memory: &'a mut Memory,
    pub(super) contact: &'a mut Option<Contact>,
}

/// The lanes from `first` on, as many as `L` holds.
struct Slice<L> {
    zero: L,
    first: usize,
    /// A bit for each of them that has touched nothing so far.
    open: u8,
    /// The distance that the check at hand has to keep.
    gap: L,
}

impl<const SWEEP: bool> Kernel for Job<'_, SWEEP> {
    #[inline(always)]
    fn run<L: Lane>(mut self, zero: L) {
        for first in (0..LANES - self.lanes.leading_zeros() as usize).step_by(L::WIDTH) {
            if SWEEP {
                for (strays, levers) in self.strays.iter_mut().zip(self.levers) {
                    let mut sum = zero;
                    for (stray, &(joint, lever)) in strays[1..].iter_mut().zip(levers) {
                        sum = sum + zero.read(&self.spreads[joint], first) * lever;
                        sum.write(stray, first);
                    }
                }
            }
            let mut slice = Slice {
                zero,
                first,
                open: self.lanes >> first & u8::MAX >> (LANES - L::WIDTH),
                gap: zero,
            };
            for &(check, distance) in self.checks {
                slice.gap = zero.splat(distance + self.rounding);
                match check {
                    Check::Part(part) => self.part(&mut slice, part),
                    Check::Pair(pair) => self.pair(&mut slice, pair),
                }
                if slice.open == 0 {
                    break;
                }
            }
            if !SWEEP && self.contact.is_some() {
                return;
            }
        }
    }
}

impl<const SWEEP: bool> Job<'_, SWEEP> {
    #[inline(always)]
    fn record<L: Lane>(
        &mut self,
        slice: &mut Slice<L>,
        check: Check,
        obstacle: Option<usize>,
        lanes: u8,
    ) {
        if lanes != 0 {
            self.contact.get_or_insert(Contact { check, obstacle, lanes: 0 }).lanes |=
                lanes << slice.first;
            slice.open = if SWEEP { slice.open & !lanes } else { 0 };
        }
    }

    #[inline(always)]
    fn part<L: Lane>(&mut self, slice: &mut Slice<L>, index: usize) {
        let (part, blockers) = (&self.arm.parts[index], self.blockers);
        if SWEEP {
            slice.gap = slice.gap
                + slice.zero.read(&self.strays[index][self.levers[index].len()], slice.first);
        }
        let root = &self.arm.balls.nodes[part.root];
        let (center, reach) = (
            place(slice.zero, slice.first, &self.frames[part.frame], root.center),
            slice.gap + root.radius,
        );
        if let Some(hierarchy) = self.hierarchy {
            let (open, nearby) = (slice.open, &mut self.memory.nearby);
            hierarchy.gather(
                nearby,
                #[inline(always)]
                |corners| beyond(center, corners).below(reach * reach) & open != 0,
            );
        } else if beyond(center, self.extent).below(reach * reach) & slice.open != 0 {
            for (k, blocker) in blockers.iter().enumerate() {
                if blocker.near(center, reach) & slice.open != 0 {
                    self.memory.nearby.push(k);
                }
            }
        }
        while let Some(obstacle) = self.memory.nearby.pop() {
            self.against(slice, index, obstacle);
        }
    }

    #[inline(always)]
    fn against<L: Lane>(&mut self, slice: &mut Slice<L>, index: usize, obstacle: usize) {
        let (part, blocker, balls) =
            (&self.arm.parts[index], &self.blockers[obstacle], &self.arm.balls);
        let frame = &self.frames[part.frame];
        self.memory.balls.push(part.root);
        while let Some(parent) = self.memory.balls.pop() {
            let children = balls.nodes[parent].children.clone();
            for k in if children.is_empty() { parent..parent + 1 } else { children } {
                if slice.open == 0 {
                    break;
                }
                let node = &balls.nodes[k];
                let center = place(slice.zero, slice.first, frame, node.center);
                let mut near = blocker.near(center, slice.gap + node.radius) & slice.open;
                if near != 0 && !node.children.is_empty() {
                    self.memory.balls.push(k);
                } else if near != 0 {
                    if let Some(solid) = node.solid {
                        let gaps = slice.gap;
                        near = confirm::<SWEEP>(near, &|lane| {
                            let pose = pose_in(frame, slice.first + lane);
                            blocker.clears(
                                &pose,
                                node,
                                &balls.solids[solid],
                                part.frame == 0,
                                gaps.values()[lane],
                            )
                        });
                    }
                    self.record(slice, Check::Part(index), Some(obstacle), near);
                }
            }
        }
    }

    #[inline(always)]
    fn pair<L: Lane>(&mut self, slice: &mut Slice<L>, index: usize) {
        let (pair, arm, zero, first) = (self.arm.pairs[index], self.arm, slice.zero, slice.first);
        let (nodes, parts) =
            (&arm.balls.nodes, [&arm.parts[pair.parts[0]], &arm.parts[pair.parts[1]]]);
        let frames = [&self.frames[parts[0].frame], &self.frames[parts[1].frame]];
        for side in (0..2).filter(|_| SWEEP) {
            slice.gap =
                slice.gap + zero.read(&self.strays[pair.parts[side]][pair.depths[side]], first);
        }
        // The ball on `side` gives way to those in `range`, each of which meets the other ball.
        let (mut balls, mut side, mut range) =
            ([parts[0].root, parts[1].root], 0, parts[0].root..parts[0].root + 1);
        loop {
            let other = &nodes[balls[1 - side]];
            let ([x, y, z], reach) =
                (place(zero, first, frames[1 - side], other.center), slice.gap + other.radius);
            for k in range {
                let (own, reach) =
                    (place(zero, first, frames[side], nodes[k].center), reach + nodes[k].radius);
                let (x, y, z) = (own[0] - x, own[1] - y, own[2] - z);
                let mut near = (x * x + y * y + z * z).below(reach * reach) & slice.open;
                balls[side] = k;
                if near != 0 && !(nodes[k].children.is_empty() && other.children.is_empty()) {
                    self.memory.pairs.push(balls);
                } else if near != 0 {
                    if nodes[k].solid.or(other.solid).is_some() {
                        let (gaps, leaves) = (slice.gap, [&nodes[balls[0]], &nodes[balls[1]]]);
                        near = confirm::<SWEEP>(near, &|lane| {
                            leaves_are_apart(
                                arm,
                                frames.map(|frame| pose_in(frame, first + lane)),
                                leaves,
                                gaps.values()[lane],
                            )
                        });
                    }
                    self.record(slice, Check::Pair(index), None, near);
                }
            }
            if slice.open == 0 {
                return self.memory.pairs.clear();
            }
            let Some(next) = self.memory.pairs.pop() else { return };
            let (a, b) = (&nodes[next[0]], &nodes[next[1]]);
            side = usize::from(
                a.children.is_empty() || (!b.children.is_empty() && b.radius > a.radius),
            );
            (balls, range) = (next, nodes[next[side]].children.clone());
        }
    }
}

/// Those of the `near` lanes that `is_clear` does not clear; without `SWEEP`, only the first.
#[inline(never)]
fn confirm<const SWEEP: bool>(near: u8, is_clear: &dyn Fn(usize) -> bool) -> u8 {
    let touching = ones(near.into()).filter(|&lane| !is_clear(lane));
    touching.take(if SWEEP { LANES } else { 1 }).map(|lane| 1 << lane).sum()
}

fn pose_in(frame: &FrameLanes, lane: usize) -> Pose {
    let column = |k: usize| Vector::from_fn(|axis| frame[k][axis].0[lane]);
    Pose { axes: [column(0), column(1), column(2)], origin: column(3) }
}

fn leaves_are_apart(arm: &Arm, frames: [Pose; 2], leaves: [&Node; 2], gap: f64) -> bool {
    let [first, second] =
        [0, 1].map(|side| match leaves[side].solid.map(|k| &arm.balls.solids[k]) {
            Some(solid) => (frames[side] * solid.pose, &solid.core, solid.radius),
            None => (
                Pose::at(frames[side].place(leaves[side].center)),
                &Core::Point,
                leaves[side].radius,
            ),
        });
    let guess = frames[0].place(leaves[0].center) - frames[1].place(leaves[1].center);
    are_apart([(&first.0, first.1), (&second.0, second.1)], guess, gap + first.2 + second.2)
}
