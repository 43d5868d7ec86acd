//! Convex solids.

use crate::{Pose, Vector};

/// A convex set about the origin of its own frame.
#[derive(Clone, Debug, PartialEq)]
pub enum Core {
    /// The origin alone.
    Point,
    /// The z axis, this far each way.
    Segment(f64),
    /// The box that reaches this far each way along each axis.
    Box(Vector),
    /// A cylinder about the z axis.
    Cylinder {
        /// Its radius.
        radius: f64,
        /// Half its length.
        half: f64,
    },
    /// The convex hull of these points, of which there is one at least.
    Hull(Vec<Vector>),
}

/// All the points within `radius` of a [`Core`]. A ball is a widened point, and a capsule a
/// widened segment.
#[derive(Clone, Debug, PartialEq)]
pub struct Solid {
    /// Where the core's frame is.
    pub pose: Pose,
    /// The core.
    pub core: Core,
    /// How far the solid reaches beyond it.
    pub radius: f64,
}

impl Core {
    /// A point of it that lies furthest along `direction`.
    #[inline]
    pub fn support(&self, direction: Vector) -> Vector {
        match self {
            Self::Point => Vector::ZERO,
            Self::Segment(half) => Vector([0.0, 0.0, half.copysign(direction[2])]),
            Self::Box(half) => Vector::from_fn(|axis| half[axis].copysign(direction[axis])),
            Self::Cylinder { radius, half } => {
                let Vector([x, y, z]) = direction;
                let across = (x * x + y * y).sqrt();
                let scale = if across > 0.0 { radius / across } else { 0.0 };
                Vector([x * scale, y * scale, half.copysign(z)])
            }
            Self::Hull(points) => furthest(points, direction),
        }
    }

    /// The greatest distance of its points from `point`.
    pub fn reach_from(&self, point: Vector) -> f64 {
        match self {
            Self::Cylinder { radius, half } => {
                (point[0].hypot(point[1]) + radius).hypot(point[2].abs() + half)
            }
            Self::Hull(points) => {
                points.iter().map(|&own| (own - point).length()).fold(0.0, f64::max)
            }
            _ => (self.support(-point) - point).length(),
        }
    }
}

/// The one of `points` that lies furthest along `direction`.
#[inline]
pub(crate) fn furthest(points: &[Vector], direction: Vector) -> Vector {
    let (mut best, mut height) = (0, f64::NEG_INFINITY);
    for (k, point) in points.iter().enumerate() {
        let own = point.dot(direction);
        (best, height) = std::hint::select_unpredictable(own > height, (k, own), (best, height));
    }
    points[best]
}

impl Solid {
    /// A ball.
    pub fn ball(center: Vector, radius: f64) -> Self {
        Self { pose: Pose::at(center), core: Core::Point, radius }
    }

    /// The points within `radius` of the segment between two points.
    pub fn capsule(from: Vector, to: Vector, radius: f64) -> Self {
        let half = 0.5 * (to - from).length();
        if half == 0.0 {
            return Self::ball(from, radius);
        }
        Self { pose: Pose::along((from + to) * 0.5, to - from), core: Core::Segment(half), radius }
    }

    /// The convex hull of `points`, which are in the frame `pose`, widened by `radius`.
    pub fn hull(pose: Pose, radius: f64, points: &[[f64; 3]]) -> Self {
        Self { pose, core: Core::Hull(points.iter().copied().map(Vector).collect()), radius }
    }

    /// This solid, which is given in the frame `pose`, in the outer frame.
    pub fn moved(&self, pose: Pose) -> Self {
        Self { pose: pose * self.pose, ..self.clone() }
    }

    /// The greatest distance of its points from `point`.
    pub fn reach_from(&self, point: Vector) -> f64 {
        self.core.reach_from(self.pose.turn_back(point - self.pose.origin)) + self.radius
    }

    /// The low and the high corner of the least box round it, along the outer frame's axes.
    pub fn extent(&self) -> [Vector; 2] {
        [-1.0, 1.0].map(|side| {
            Vector::from_fn(|axis| {
                let direction = self.pose.turn_back(Vector::AXES[axis] * side);
                self.pose.place(self.core.support(direction))[axis] + side * self.radius
            })
        })
    }

    /// Solids that together are this one, each compact enough for a ball to stand for it. There
    /// are at most `most` along each axis.
    pub fn compact_parts(&self, most: usize) -> Vec<Self> {
        let (half, width) = match self.core {
            Core::Point | Core::Hull(_) => return vec![self.clone()],
            Core::Segment(half) => (Vector([0.0, 0.0, half]), self.radius),
            Core::Cylinder { radius, half } => (Vector([0.0, 0.0, half]), radius),
            Core::Box(half) => {
                let mut sides = half.0;
                sides.sort_by(f64::total_cmp);
                (half, sides[0].max(0.5 * sides[1]))
            }
        };
        let counts = half.0.map(|half| ((half / width).round() as usize).clamp(1, most));
        let part = Vector::from_fn(|axis| half[axis] / counts[axis] as f64);
        let core = match self.core {
            Core::Segment(_) => Core::Segment(part[2]),
            Core::Cylinder { radius, .. } => Core::Cylinder { radius, half: part[2] },
            _ => Core::Box(part),
        };
        let cell = |k: usize| {
            let place = [k % counts[0], k / counts[0] % counts[1], k / counts[0] / counts[1]];
            let center =
                Vector::from_fn(|axis| (2 * place[axis] + 1) as f64 * part[axis] - half[axis]);
            Self { pose: self.pose * Pose::at(center), core: core.clone(), radius: self.radius }
        };
        (0..counts.iter().product()).map(cell).collect()
    }
}
