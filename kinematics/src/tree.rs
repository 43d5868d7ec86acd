//! The kinematic tree.

use crate::{Pose, Solid, Vector};

/// An arm: frames that its joints move, and the links that ride on them.
///
/// Frame 0 is the base, which is the world's frame, and frame k + 1 is `frames[k]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    /// The frames that move, each after its parent.
    pub frames: Vec<Frame>,
    /// The links, depth first from the root.
    pub links: Vec<Link>,
    /// The pairs of links that are not checked against each other, each with its lesser index first, in order.
    pub ignored: Vec<[usize; 2]>,
}

/// A frame that turns about its own z axis, or slides along it.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// The number of the frame that carries it.
    pub parent: usize,
    /// Its pose in that frame when the joint is at 0.
    pub rest: Pose,
    /// Whether it slides.
    pub slides: bool,
    /// The index of the joint position that moves it.
    pub joint: usize,
    /// How far it moves for each unit of that position: 1, unless it mimics another joint.
    pub ratio: f64,
}

/// A rigid part.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    /// Its name.
    pub name: String,
    /// The number of the frame that it rides on.
    pub frame: usize,
    /// Its pose in that frame.
    pub pose: Pose,
    /// What it collides as, in its own frame.
    pub solids: Vec<Solid>,
    /// Likewise, with each mesh as one convex hull. It is empty if that would change nothing.
    pub hulls: Vec<Solid>,
    /// About how far `solids` stand out from the meshes that they contain; 0 with no mesh.
    pub excess: f64,
}

impl Frame {
    /// Its pose in its parent after it has moved by `amount`.
    pub fn moved_by(&self, amount: f64) -> Pose {
        if self.slides {
            return self.rest * Pose::at(Vector([0.0, 0.0, amount]));
        }
        let (sin, cos) = amount.sin_cos();
        let axes = [Vector([cos, sin, 0.0]), Vector([-sin, cos, 0.0]), Vector::AXES[2]];
        self.rest * Pose { axes, origin: Vector::ZERO }
    }
}

impl Tree {
    /// The number of joint positions.
    pub fn joints(&self) -> usize {
        self.frames.iter().map(|frame| frame.joint + 1).max().unwrap_or(0)
    }

    /// The pose of each link in the world, at these joint positions.
    pub fn link_poses(&self, positions: &[f64]) -> Vec<Pose> {
        let mut frames = vec![Pose::IDENTITY];
        for frame in &self.frames {
            frames
                .push(frames[frame.parent] * frame.moved_by(frame.ratio * positions[frame.joint]));
        }
        self.links.iter().map(|link| frames[link.frame] * link.pose).collect()
    }

    /// The numbers of the moving frames from `frame` down to the base, which is left out.
    pub fn chain(&self, frame: usize) -> impl Iterator<Item = usize> + Clone {
        let parent = |&frame: &usize| Some(self.frames[frame.checked_sub(1)?].parent);
        std::iter::successors(Some(frame), parent).take_while(|&frame| frame > 0)
    }
}
