//! What a problem checks and shows when its robot is an arm.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use kinoforge_kinematics::{Core, Solid, Vector};
use rand::{RngExt, SeedableRng};

use super::{Goal, Outline, Problem, Target};
use crate::math::{Lanes, Random};
use crate::system::arm::Arm;
use crate::world::arm::{Check, Collider, Contact};
use crate::{Error, Subject};

/// The batches of poses in all of which two links have to touch, to count as always touching.
const TRIED_BATCHES: usize = 32;

/// The sides of the prism that a cylinder is drawn as.
const SIDES: usize = 16;

impl Problem {
    /// The arm with the problem's bodies, if the robot is one.
    pub(crate) fn arm(&self) -> Option<&Arc<Arm>> {
        self.system.arm.as_ref()
    }

    /// Checks for `arm` that keep `margin`. They hold within the joints' bounds, or where those
    /// have no end within their ranges, and as far out as any of `poses`.
    pub(crate) fn collider<'a>(
        &self,
        arm: &Arc<Arm>,
        margin: f64,
        poses: impl IntoIterator<Item = &'a [f64]>,
    ) -> Collider {
        let size = |ends: [f64; 2]| Some(ends[1].max(-ends[0])).filter(|size| size.is_finite());
        let widest = |j: usize| {
            size(self.bounds[j]).or(size(self.ranges[j]).map(|size| 4.0 * size)).unwrap_or(0.0)
        };
        let mut travel: Vec<f64> = (0..arm.joints()).map(widest).collect();
        for pose in poses {
            travel
                .iter_mut()
                .zip(pose)
                .for_each(|(most, position)| *most = most.max(position.abs()));
        }
        // Where a joint turns round, the coefficients of its motion reach further than it does.
        travel.iter_mut().for_each(|most| *most *= 1.5);
        Collider::new(arm, self.obstacles(), self.robot_radius + margin, &travel)
    }

    /// Whether an arm is free in eight poses, given joint by joint. It is for benchmarks.
    #[doc(hidden)]
    pub fn arm_check(&self, in_lanes: bool) -> Option<impl FnMut(&[[f64; 8]]) -> bool + use<>> {
        let mut collider = self.collider(self.arm()?, self.margin, []);
        if !in_lanes {
            collider.instructions = pulp::Arch::Scalar;
        }
        Some(move |poses: &[[f64; 8]]| {
            collider.positions.iter_mut().zip(poses).for_each(|(lanes, &own)| *lanes = Lanes(own));
            collider.first_contact().is_none()
        })
    }

    /// Puts a start or a goal of joint positions alone at rest, and leaves such a waypoint's speed free.
    pub(super) fn complete_arm_ends(&mut self, waypoints: &mut [Target]) {
        let Some(joints) = self.arm().map(|arm| arm.joints()) else { return };
        let states = self.system.states;
        let complete = |target: &mut Target, rest| {
            if target.state.len() == joints {
                target.state.resize(states, rest);
            }
        };
        waypoints.iter_mut().for_each(|waypoint| complete(waypoint, None));
        let goal = match &mut self.goal {
            Goal::State(state) => Some(state),
            Goal::Set(target) => {
                complete(target, Some(0.0));
                None
            }
            Goal::Region { .. } => None,
        };
        goal.into_iter()
            .chain([&mut self.start])
            .filter(|state| state.len() == joints)
            .for_each(|state| state.resize(states, 0.0));
    }

    /// Checks that each joint can stand still, and has finite limits to plan within.
    pub(super) fn check_arm_bounds(&self) -> Result<(), Error> {
        let Some(joints) = self.arm().map(|arm| arm.joints()) else { return Ok(()) };
        for (i, &[low, high]) in self.bounds.iter().enumerate().skip(joints) {
            let rule = match i < 2 * joints {
                _ if !(high - low).is_finite() => "be finite",
                true if low > 0.0 || high < 0.0 => "hold 0, so that the joint can stand still",
                false if low >= 0.0 || high <= 0.0 => "reach to either side of 0",
                _ => continue,
            };
            let name = self.channel_name(i);
            let message =
                format!("the bounds of `{name}` are [{low}, {high}]; an arm's must {rule}");
            return Err(Error::new(Subject::Bound(name.to_owned()), message));
        }
        Ok(())
    }

    /// Says which link touches what in `state`, or comes within `margin` of it.
    pub(super) fn check_arm_collision(
        &self,
        arm: &Arc<Arm>,
        role: &str,
        state: &[f64],
        margin: f64,
    ) -> Result<(), String> {
        let mut collider = self.collider(arm, margin, [state]);
        if let Some(j) = (0..arm.joints()).find(|&j| !collider.admits(j, state[j])) {
            return Err(format!(
                "{role} has {} = {}, which is too many turns to compute with",
                self.channel_name(j),
                state[j]
            ));
        }
        let Some(Contact { check, obstacle, .. }) = collider.contact_at(state) else {
            return Ok(());
        };
        let (parts, number) = (arm.parts_of(check), obstacle.map_or(0, |index| index + 1));
        let (link, other) = (arm.name(parts[0]), arm.name(parts[1]));
        let excess = parts
            .iter()
            .map(|&part| arm.tree.links[arm.parts[part].link].excess)
            .fold(0.0, f64::max);
        let note = if excess > 0.0 {
            format!(" (the shapes round a mesh stand out from it, here by up to {excess:.4})")
        } else {
            String::new()
        };
        Err(match check {
            Check::Part(_) if margin > 0.0 => format!(
                "{role} is inside the margin: the link `{link}` is nearer than {margin} to obstacle {number}"
            ),
            Check::Part(_) if self.robot_radius > 0.0 => {
                format!(
                    "{role} is in collision: the link `{link}`, widened by {}, touches obstacle {number}{note}",
                    self.robot_radius
                )
            }
            Check::Part(_) => {
                format!("{role} is in collision: the link `{link}` touches obstacle {number}{note}")
            }
            Check::Pair(_) => format!(
                "{role} is in collision: the link `{link}` touches the link `{other}`{note}"
            ),
        })
    }

    /// Names the pairs of links that touch at the start and in every other pose that is tried.
    pub(super) fn check_arm_pairs(&self) -> Result<(), Error> {
        let Some(arm) = self.arm() else { return Ok(()) };
        let (mut collider, mut random) =
            (self.collider(arm, 0.0, [&*self.start]), Random::seed_from_u64(0));
        let mut pairs: Vec<(Check, f64)> =
            (0..arm.counts[1]).map(|pair| (Check::Pair(pair), 0.0)).collect();
        if collider.first_at(&self.start, &pairs).is_none() {
            return Ok(());
        }
        for _ in 0..TRIED_BATCHES {
            pairs.retain(|&(pair, _)| collider.failing(pair) == u8::MAX);
            for (lanes, &[low, high]) in collider.positions.iter_mut().zip(&self.ranges) {
                let (low, width) =
                    if (high - low).is_finite() { (low, high - low) } else { (-PI, TAU) };
                *lanes = Lanes(std::array::from_fn(|_| low + width * random.random::<f64>()));
            }
        }
        if pairs.is_empty() {
            return Ok(());
        }
        let names = pairs
            .iter()
            .map(|&(pair, _)| format!("{:?}", arm.parts_of(pair).map(|part| arm.name(part))));
        let message = format!(
            "some links of `{}` touch each other in every pose tried; if they are meant to, add this under `[arm]` in its file, \
             or add these pairs to the `ignore` that is there:\nignore = [{}]",
            self.model.name(),
            names.collect::<Vec<_>>().join(", ")
        );
        Err(Error::new(Subject::Model, message))
    }

    /// The solids of every link in `state`.
    pub(super) fn arm_outlines(&self, arm: &Arm, state: &[f64]) -> Vec<Outline> {
        let links = arm.tree.links.iter().zip(arm.tree.link_poses(state));
        let solids = links.flat_map(|(link, pose)| {
            link.solids.iter().map(move |solid| (solid, pose * solid.pose))
        });
        let outline = |(Solid { core, radius, .. }, pose): (&Solid, kinoforge_kinematics::Pose)| {
            let (points, edges) = wireframe(core);
            Outline {
                points: points.into_iter().map(|point| pose.place(point).0).collect(),
                edges,
                radius: radius + self.robot_radius,
            }
        };
        solids.map(outline).collect()
    }
}

impl Arm {
    /// The parts that a check is about. One against the obstacles has its part twice.
    fn parts_of(&self, check: Check) -> [usize; 2] {
        match check {
            Check::Part(part) => [part; 2],
            Check::Pair(pair) => self.pairs[pair].parts,
        }
    }
}

/// Corners whose hull is `core`, or for a cylinder just holds it, and the edges that are known.
fn wireframe(core: &Core) -> (Vec<Vector>, Vec<[usize; 2]>) {
    let prism = |rim: Vec<[f64; 2]>, half: f64| {
        let count = rim.len();
        let edges = (0..count).flat_map(|k| {
            [[k, (k + 1) % count], [count + k, count + (k + 1) % count], [k, count + k]]
        });
        (
            [-half, half]
                .iter()
                .flat_map(|&z| rim.iter().map(move |&[x, y]| Vector([x, y, z])))
                .collect(),
            edges.collect(),
        )
    };
    match *core {
        Core::Point => (vec![Vector::ZERO], Vec::new()),
        Core::Segment(half) => ([-half, half].map(|z| Vector([0.0, 0.0, z])).into(), vec![[0, 1]]),
        Core::Box(Vector([x, y, z])) => prism(vec![[-x, -y], [x, -y], [x, y], [-x, y]], z),
        Core::Cylinder { radius, half } => {
            let (step, reach) = (TAU / SIDES as f64, radius / (PI / SIDES as f64).cos());
            prism(
                (0..SIDES)
                    .map(|k| (step * k as f64).sin_cos())
                    .map(|(sin, cos)| [reach * cos, reach * sin])
                    .collect(),
                half,
            )
        }
        Core::Hull(ref points) => (points.clone(), Vec::new()),
    }
}
