//! Poses in the plane, shared by the wheeled vehicles.

pub(crate) use crate::math::angle::{align, wrap};

/// x, y and the heading.
pub(crate) type Pose = [f64; 3];

/// The pose with which a vehicle's state begins.
#[inline]
pub(crate) fn pose_of(state: &[f64]) -> Pose {
    [state[0], state[1], state[2]]
}

/// The fastest rate of turn that `[low, high]` allows both ways, or, where it allows only one
/// way, that way.
pub(crate) fn turn_limit([low, high]: [f64; 2]) -> f64 {
    if low < 0.0 && high > 0.0 { high.min(-low) } else { high.max(-low) }
}

/// Coordinates whose origin is a pose and whose x axis is its heading.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub pose: Pose,
    pub sin: f64,
    pub cos: f64,
}

impl Frame {
    #[inline]
    pub fn new(pose: Pose) -> Self {
        let (sin, cos) = pose[2].sin_cos();
        Self { pose, sin, cos }
    }

    /// How far ahead and how far to the left a position in the world is.
    #[inline]
    pub fn local(&self, x: f64, y: f64) -> [f64; 2] {
        let (x, y) = (x - self.pose[0], y - self.pose[1]);
        [x * self.cos + y * self.sin, y * self.cos - x * self.sin]
    }

    /// The position in the world that is so far ahead and so far to the left.
    #[inline]
    pub fn world(&self, ahead: f64, left: f64) -> [f64; 2] {
        [
            self.pose[0] + (ahead * self.cos - left * self.sin),
            self.pose[1] + (ahead * self.sin + left * self.cos),
        ]
    }

    /// This frame, moved along its own heading.
    #[inline]
    pub fn advanced(&self, distance: f64) -> Self {
        let [x, y] = self.world(distance, 0.0);
        Self { pose: [x, y, self.pose[2]], ..*self }
    }
}
