//! A robot arm: its kinematic tree, laid out for collision checks.

mod balls;
mod cargo;
mod frames;

use std::fmt;

pub(crate) use balls::{Balls, Node};
pub(crate) use frames::{FrameLanes, place};
pub use frames::{Frames, Kinematics};
use kinoforge_kinematics::{Tree, Vector};

use crate::math::Lanes;
use crate::math::point::Point;

/// The links of an arm, and how its joints move them. [`Model::arm`](crate::Model::arm) gives it.
#[derive(Clone)]
pub struct Arm {
    pub(crate) tree: Tree,
    pub(crate) balls: Balls,
    /// The links that have a shape. If any has hulls, they all follow again with those.
    pub(crate) parts: Vec<Part>,
    /// The pairs of parts that must not touch, and likewise.
    pub(crate) pairs: Vec<Pair>,
    /// The counts of parts and of pairs, without those repeats.
    pub(crate) counts: [usize; 2],
    compiled: Option<frames::Compiled>,
}

/// A link that has a shape.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) link: usize,
    pub(crate) frame: usize,
    /// The ball that holds all of it.
    pub(crate) root: usize,
}

/// Two parts, each with the count of frames that move it and do not move the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub(crate) parts: [usize; 2],
    pub(crate) depths: [usize; 2],
}

/// Where a link is in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkPose {
    /// The origin of its frame.
    pub position: Point,
    /// The turn of its frame, as a unit quaternion `[x, y, z, w]`.
    pub orientation: [f64; 4],
}

impl Arm {
    #[doc(hidden)]
    pub fn new(tree: Tree) -> Self {
        let (mut balls, mut parts, mut pairs) = (Balls::default(), Vec::<Part>::new(), Vec::new());
        for (index, link) in
            tree.links.iter().enumerate().filter(|entry| !entry.1.solids.is_empty())
        {
            for (other, part) in parts.iter().enumerate() {
                if tree.ignored.binary_search(&[part.link, index]).is_err() {
                    let apart = |own, other| {
                        tree.chain(own).filter(|&k| tree.chain(other).all(|i| i != k)).count()
                    };
                    let depths = [apart(part.frame, link.frame), apart(link.frame, part.frame)];
                    pairs.push(Pair { parts: [other, parts.len()], depths });
                }
            }
            let root = balls.add(link.solids.iter().map(|solid| solid.moved(link.pose)));
            parts.push(Part { link: index, frame: link.frame, root });
        }
        let counts = [parts.len(), pairs.len()];
        if tree.links.iter().any(|link| !link.hulls.is_empty()) {
            parts.extend_from_within(..);
            pairs.extend_from_within(..);
            for part in
                parts[counts[0]..].iter_mut().filter(|part| !tree.links[part.link].hulls.is_empty())
            {
                let link = &tree.links[part.link];
                part.root = balls.add(link.hulls.iter().map(|solid| solid.moved(link.pose)));
            }
            pairs[counts[1]..]
                .iter_mut()
                .for_each(|pair| pair.parts = pair.parts.map(|part| part + counts[0]));
        }
        Self { tree, balls, parts, pairs, counts, compiled: None }
    }

    /// The number of joints that move by themselves. Their positions are the model's first states.
    pub fn joints(&self) -> usize {
        self.tree.joints()
    }

    /// The links' names, depth first from the root.
    pub fn links(&self) -> impl ExactSizeIterator<Item = &str> {
        self.tree.links.iter().map(|link| link.name.as_str())
    }

    /// The pose of each of the [`links`](Self::links), given a state or the joints' positions
    /// alone. `None` if there are fewer numbers than joints.
    pub fn link_poses(&self, state: &[f64]) -> Option<Vec<LinkPose>> {
        let poses = self.tree.link_poses(state.get(..self.joints())?).into_iter();
        Some(
            poses
                .map(|pose| LinkPose { position: pose.origin.0, orientation: pose.quaternion() })
                .collect(),
        )
    }

    /// For each of the [`links`](Self::links), about how far the shapes that it collides as stand
    /// out from its meshes. It is 0 for a link with no mesh.
    pub fn mesh_excess(&self) -> impl ExactSizeIterator<Item = f64> {
        self.tree.links.iter().map(|link| link.excess)
    }

    /// The name of the link of a part.
    pub(crate) fn name(&self, part: usize) -> &str {
        &self.tree.links[self.parts[part].link].name
    }

    /// For each frame from a part's own down to the base, the joint that moves it and a bound on
    /// how far any point of the part goes for a unit of that joint. The bounds hold while no
    /// joint's position is greater in size than its entry in `travel`.
    pub(crate) fn levers(&self, part: &Part, travel: &[f64]) -> Vec<(usize, f64)> {
        // The part lies within `reach` of `center`, in the frame at hand, however those beyond it move.
        let Node { mut center, radius: mut reach, .. } = self.balls.nodes[part.root];
        let lever = |number: usize| {
            let frame = &self.tree.frames[number - 1];
            let from_axis = center[0].hypot(center[1]);
            let lever = if frame.slides { 1.0 } else { from_axis + reach };
            if frame.slides {
                reach += frame.ratio.abs() * travel[frame.joint];
            } else {
                (center, reach) = (Vector([0.0, 0.0, center[2]]), from_axis + reach);
            }
            center = frame.rest.place(center);
            (frame.joint, frame.ratio.abs() * lever)
        };
        self.tree.chain(part.frame).map(lever).collect()
    }

    /// A bound on the distance from the world's origin to any point of the arm, as for [`levers`](Self::levers).
    pub(crate) fn size(&self, travel: &[f64]) -> f64 {
        let reach = |part: &Part| {
            let step = |number: usize| {
                let frame = &self.tree.frames[number - 1];
                frame.rest.origin.length()
                    + if frame.slides { frame.ratio.abs() * travel[frame.joint] } else { 0.0 }
            };
            let root = &self.balls.nodes[part.root];
            self.tree.chain(part.frame).map(step).sum::<f64>() + root.center.length() + root.radius
        };
        self.parts.iter().map(reach).fold(0.0, f64::max)
    }

    /// Writes the moving frames, which follow the base's in `frames`, at eight sets of positions.
    #[inline]
    pub(crate) fn place_frames(
        &self,
        instructions: pulp::Arch,
        positions: &[Lanes],
        frames: &mut [FrameLanes],
    ) {
        match self.compiled {
            Some(compiled) => compiled(instructions, positions, frames),
            None => frames::interpret(&self.tree, instructions, positions, frames),
        }
    }
}

impl PartialEq for Arm {
    fn eq(&self, other: &Self) -> bool {
        self.tree == other.tree
    }
}

impl fmt::Debug for Arm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Arm")
            .field("joints", &self.joints())
            .field("links", &self.links().collect::<Vec<_>>())
            .field("is_compiled", &self.compiled.is_some())
            .finish_non_exhaustive()
    }
}
