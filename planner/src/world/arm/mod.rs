//! What an arm touches, in eight poses at once.

mod blocker;
mod descent;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use blocker::Blocker;
use kinoforge_kinematics::{Pose, Vector};
use pulp::Arch;

use super::Obstacle;
use super::hierarchy::Hierarchy;
use crate::math::lane::dispatch;
use crate::math::point::Point;
use crate::math::{LANES, Lanes};
use crate::system::arm::{Arm, FrameLanes};

/// Up to this many obstacles are tried one by one, and more through a hierarchy.
const FEW_OBSTACLES: usize = 32;

/// Every distance has to exceed this share of the arm's size, which is far above all rounding.
const ROUNDING: f64 = 1e-11;

/// The greatest size of an angle whose sine is still good to [`ROUNDING`].
const MAX_ANGLE: f64 = 1e5;

/// Something that has to keep its distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Check {
    /// One of the arm's parts, from every obstacle.
    Part(usize),
    /// One of the arm's pairs of parts, from each other.
    Pair(usize),
}

impl Check {
    /// The stricter check that takes each mesh as one convex hull, if `arm` has such hulls.
    pub(crate) fn with_hulls(self, arm: &Arm) -> Option<Self> {
        (arm.parts.len() > arm.counts[0]).then_some(match self {
            Self::Part(part) => Self::Part(part + arm.counts[0]),
            Self::Pair(pair) => Self::Pair(pair + arm.counts[1]),
        })
    }
}

/// A check that has failed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contact {
    pub(crate) check: Check,
    pub(crate) obstacle: Option<usize>,
    /// A bit for each lane in which it, or another check, has failed.
    pub(crate) lanes: u8,
}

/// Checks one arm among fixed obstacles. Set `positions`, and ask.
#[derive(Clone)]
pub(crate) struct Collider {
    pub(crate) arm: Arc<Arm>,
    /// Each joint's position.
    pub(crate) positions: Vec<Lanes>,
    /// For [`sweep`](Self::sweep), how far each joint may be from its position.
    pub(crate) spreads: Vec<Lanes>,
    /// The checks that the joints affect, with the distance that each has to keep.
    pub(crate) moving: Vec<(Check, f64)>,
    /// Likewise, those whose outcome is the same in every pose.
    pub(crate) fixed: Vec<(Check, f64)>,
    pub(crate) instructions: Arch,
    /// As [`Arm::size`] has it.
    pub(crate) size: f64,
    /// Each part's [`Arm::levers`].
    pub(crate) levers: Vec<Vec<(usize, f64)>>,
    /// For each joint, the greatest size of its position for which those hold.
    travel: Vec<f64>,
    blockers: Vec<Blocker>,
    /// The box round all the obstacles.
    extent: [Point; 2],
    hierarchy: Option<Hierarchy>,
    frames: Vec<FrameLanes>,
    /// For each part, how far the spreads of the nearest 0, 1, 2, … frames can move it.
    strays: Vec<Vec<Lanes>>,
    work: descent::Memory,
}

impl Collider {
    /// The arm has to keep `clearance` from the obstacles. No sliding joint's position will be
    /// greater in size than its entry in `travel`.
    pub(crate) fn new(
        arm: &Arc<Arm>,
        obstacles: &[Arc<dyn Obstacle>],
        clearance: f64,
        travel: &[f64],
    ) -> Self {
        let (size, joints) = (arm.size(travel), arm.joints());
        let (mut moving, mut fixed) = (Vec::new(), Vec::new());
        // The far end of an arm is the likeliest to touch.
        for (k, part) in
            arm.parts[..arm.counts[0]].iter().enumerate().rev().filter(|_| !obstacles.is_empty())
        {
            if part.frame > 0 { &mut moving } else { &mut fixed }.push((Check::Part(k), clearance));
        }
        for (k, pair) in arm.pairs[..arm.counts[1]].iter().enumerate() {
            if pair.depths != [0; 2] { &mut moving } else { &mut fixed }
                .push((Check::Pair(k), 0.0));
        }
        let mut limits = vec![f64::INFINITY; joints];
        for frame in &arm.tree.frames {
            let own =
                if frame.slides { travel[frame.joint] } else { MAX_ANGLE / frame.ratio.abs() };
            limits[frame.joint] = limits[frame.joint].min(own);
        }
        let Pose { axes: [x, y, z], origin } = Pose::IDENTITY;
        let base = [x, y, z, origin].map(|column| column.0.map(|value| Lanes([value; LANES])));
        let levers: Vec<_> = arm.parts.iter().map(|part| arm.levers(part, travel)).collect();
        Self {
            arm: arm.clone(),
            positions: vec![Lanes::default(); joints],
            spreads: vec![Lanes::default(); joints],
            moving,
            fixed,
            instructions: Arch::new(),
            size,
            travel: limits,
            blockers: obstacles.iter().map(Blocker::new).collect(),
            extent: Vector::enclose(obstacles.iter().flat_map(|own| own.extent().map(Vector)))
                .map(|corner| corner.0),
            hierarchy: (obstacles.len() > FEW_OBSTACLES)
                .then(|| Hierarchy::new(obstacles.iter().map(|obstacle| obstacle.extent()))),
            frames: vec![base; arm.tree.frames.len() + 1],
            strays: levers.iter().map(|own| vec![Lanes::default(); own.len() + 1]).collect(),
            levers,
            work: descent::Memory::default(),
        }
    }

    /// Whether the answers hold for a joint at `position`. Not if that is NaN.
    pub(crate) fn admits(&self, joint: usize, position: f64) -> bool {
        position.abs() <= self.travel[joint]
    }

    /// The first of the moving checks that fails in any lane.
    pub(crate) fn first_contact(&mut self) -> Option<Contact> {
        self.run::<false>(None, u8::MAX)
    }

    /// The lanes in which a moving check may fail anywhere within the spreads.
    pub(crate) fn sweep(&mut self) -> Option<Contact> {
        self.run::<true>(None, u8::MAX)
    }

    /// The first of `checks` that fails at these positions. They take the place of the batch.
    pub(crate) fn first_at(
        &mut self,
        positions: &[f64],
        checks: &[(Check, f64)],
    ) -> Option<Contact> {
        self.positions
            .iter_mut()
            .zip(positions)
            .for_each(|(lanes, &value)| *lanes = Lanes([value; LANES]));
        self.run::<false>(Some(checks), 1)
    }

    /// The first check of any kind that fails at these positions.
    pub(crate) fn contact_at(&mut self, positions: &[f64]) -> Option<Contact> {
        self.first_at(positions, &[&self.fixed[..], &self.moving].concat())
    }

    /// The lanes in which `check` fails even with no distance to keep.
    pub(crate) fn failing(&mut self, check: Check) -> u8 {
        self.spreads.fill(Lanes::default());
        self.run::<true>(Some(&[(check, 0.0)]), u8::MAX).map_or(0, |contact| contact.lanes)
    }

    fn run<const SWEEP: bool>(
        &mut self,
        checks: Option<&[(Check, f64)]>,
        lanes: u8,
    ) -> Option<Contact> {
        self.arm.place_frames(self.instructions, &self.positions, &mut self.frames);
        let mut contact = None;
        let job = descent::Job::<SWEEP> {
            arm: &self.arm,
            checks: checks.unwrap_or(&self.moving),
            lanes,
            rounding: ROUNDING * self.size + f64::MIN_POSITIVE.sqrt(),
            blockers: &self.blockers,
            extent: &self.extent,
            hierarchy: self.hierarchy.as_ref(),
            frames: &self.frames,
            spreads: &self.spreads,
            levers: &self.levers,
            strays: &mut self.strays,
            memory: &mut self.work,
            contact: &mut contact,
        };
        dispatch(self.instructions, job);
        contact
    }
}
