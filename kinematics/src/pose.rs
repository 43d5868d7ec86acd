//! Rigid motions.

use std::f64::consts::FRAC_PI_2;
use std::ops::Mul;

use crate::Vector;

/// An angle this near to a whole number of quarter turns stands for it: files round π.
const QUARTER_TURN_TOLERANCE: f64 = 1e-9;

/// Where one frame lies in another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// Its x, y and z axes.
    pub axes: [Vector; 3],
    /// Its origin.
    pub origin: Vector,
}

impl Pose {
    /// The pose of a frame in itself.
    pub const IDENTITY: Self = Self::at(Vector::ZERO);

    /// A shift with no turn.
    pub const fn at(origin: Vector) -> Self {
        Self { axes: Vector::AXES, origin }
    }

    /// A turn about the fixed x, y and z axes, in that order, and then a shift.
    pub fn from_angles(origin: Vector, roll_pitch_yaw: [f64; 3]) -> Self {
        let [(sr, cr), (sp, cp), (sy, cy)] = roll_pitch_yaw.map(|angle| {
            let (sin, cos) = angle.sin_cos();
            let rest = angle - FRAC_PI_2 * (angle / FRAC_PI_2).round();
            if rest.abs() < QUARTER_TURN_TOLERANCE {
                (sin.round(), cos.round())
            } else {
                (sin, cos)
            }
        });
        let axes = [
            [cy * cp, sy * cp, -sp],
            [cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr],
            [cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr],
        ];
        Self { axes: axes.map(Vector), origin }
    }

    /// A turn by the quaternion `[x, y, z, w]`, of any length but zero, and then a shift.
    pub fn from_quaternion(origin: Vector, [x, y, z, w]: [f64; 4]) -> Self {
        let (part, scale) = (Vector([x, y, z]), 2.0 / (x * x + y * y + z * z + w * w));
        let turn = |axis: Vector| axis + part.cross(part.cross(axis) + axis * w) * scale;
        Self { axes: Vector::AXES.map(turn), origin }
    }

    /// A frame at `origin` whose z axis lies along `direction`, which is not zero.
    pub fn along(origin: Vector, direction: Vector) -> Self {
        let unit = |vector: Vector| Vector(vector.0.map(|value| value / vector.length()));
        let z = unit(direction);
        let x = unit(Vector::AXES[(z.longest_axis() + 2) % 3].cross(z));
        Self { axes: [x, z.cross(x), z], origin }
    }

    /// Its turn, as a unit quaternion `[x, y, z, w]` with w not negative.
    pub fn quaternion(&self) -> [f64; 4] {
        let [a, b, c] = self.axes;
        // Each row is the quaternion times four times one of its entries; the longest is accurate.
        let rows = [
            [1.0 + a[0] - b[1] - c[2], a[1] + b[0], a[2] + c[0], b[2] - c[1]],
            [a[1] + b[0], 1.0 - a[0] + b[1] - c[2], b[2] + c[1], c[0] - a[2]],
            [a[2] + c[0], b[2] + c[1], 1.0 - a[0] - b[1] + c[2], a[1] - b[0]],
            [b[2] - c[1], c[0] - a[2], a[1] - b[0], 1.0 + a[0] + b[1] + c[2]],
        ];
        let best = (1..4).fold(0, |best, k| if rows[k][k] > rows[best][best] { k } else { best });
        let length = (2.0 * rows[best][best].sqrt()).copysign(rows[best][3]);
        rows[best].map(|entry| entry / length)
    }

    /// A direction of this frame, in the outer one.
    #[inline]
    pub fn turn(&self, direction: Vector) -> Vector {
        self.axes[0] * direction[0] + self.axes[1] * direction[1] + self.axes[2] * direction[2]
    }

    /// A direction of the outer frame, in this one.
    #[inline]
    pub fn turn_back(&self, direction: Vector) -> Vector {
        Vector::from_fn(|axis| self.axes[axis].dot(direction))
    }

    /// A point of this frame, in the outer one.
    #[inline]
    pub fn place(&self, point: Vector) -> Vector {
        self.origin + self.turn(point)
    }

    /// Where the outer frame lies in this one.
    pub fn inverse(&self) -> Self {
        Self {
            axes: Vector::AXES.map(|axis| self.turn_back(axis)),
            origin: -self.turn_back(self.origin),
        }
    }
}

impl Mul for Pose {
    type Output = Self;

    /// The pose in the outer frame of `inner`, which is given in this one.
    #[inline]
    fn mul(self, inner: Self) -> Self {
        Self { axes: inner.axes.map(|axis| self.turn(axis)), origin: self.place(inner.origin) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn angles_turn_about_fixed_axes_and_quaternions_agree() {
        let about = |axis: usize, angle: f64| {
            let Vector([x, y, z]) = Vector::AXES[axis] * (0.5 * angle).sin();
            Pose::from_quaternion(Vector::ZERO, [x, y, z, (0.5 * angle).cos()])
        };
        for angles in [[0.3, -1.1, 2.0], [3.0, 0.1, 0.2], [0.1, 3.0, -0.2], [0.2, 0.1, -3.0]] {
            let pose = Pose::from_angles(Vector::ZERO, angles);
            let composed = about(2, angles[2]) * about(1, angles[1]) * about(0, angles[0]);
            for other in [composed, Pose::from_quaternion(Vector::ZERO, pose.quaternion())] {
                let gap = other.inverse() * pose;
                assert!((0..3).all(|k| (gap.axes[k] - Vector::AXES[k]).length() < 1e-14));
            }
        }
    }

    #[test]
    fn rounded_quarter_turns_are_exact() {
        let pose = Pose::from_angles(Vector::ZERO, [FRAC_PI_2 - 5e-12, 0.0, 0.0]);
        assert_eq!(pose.axes[1], Vector::AXES[2]);
        assert_eq!(Pose::along(Vector::ZERO, Vector([0.0, 0.0, 2.0])), Pose::IDENTITY);
    }
}
