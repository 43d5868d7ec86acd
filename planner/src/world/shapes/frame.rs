//! The place and the attitude of a shape.

use crate::math::point::{Point, dot, minus};

/// How far from 1 the length of a quaternion may be: enough for one typed to two digits.
const UNIT_TOLERANCE: f64 = 0.02;

/// A shape's own origin and axes, in the world.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Frame {
    pub origin: Point,
    pub axes: [Point; 3],
    /// The length of the quaternion as it was given.
    norm: f64,
}

impl Frame {
    /// The frame at `origin`, turned counterclockwise about z.
    pub fn turned(origin: Point, angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self { origin, axes: [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]], norm: 1.0 }
    }

    /// The frame at `origin`, turned by the quaternion `[x, y, z, w]`, which is normalised.
    pub fn oriented(origin: Point, quaternion: [f64; 4]) -> Self {
        let norm = quaternion.iter().map(|part| part * part).sum::<f64>().sqrt();
        let [x, y, z, w] = quaternion.map(|part| part / norm);
        let axes = [
            [1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y + z * w), 2.0 * (x * z - y * w)],
            [2.0 * (x * y - z * w), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z + x * w)],
            [2.0 * (x * z + y * w), 2.0 * (y * z - x * w), 1.0 - 2.0 * (x * x + y * y)],
        ];
        Self { origin, axes, norm }
    }

    /// A point of the world, in the frame.
    #[inline]
    pub fn locate(&self, point: Point) -> Point {
        let relative = minus(point, self.origin);
        self.axes.map(|axis| dot(axis, relative))
    }

    /// A direction of the frame, in the world.
    #[inline]
    pub fn turn(&self, direction: Point) -> Point {
        std::array::from_fn(|k| dot(self.axes.map(|axis| axis[k]), direction))
    }

    /// A point of the frame, in the world.
    #[inline]
    pub fn place(&self, point: Point) -> Point {
        let turned = self.turn(point);
        std::array::from_fn(|k| self.origin[k] + turned[k])
    }

    /// The corners of the box that reaches from the origin by `reach(k)` along each axis k of the
    /// world, and by what rounding may add.
    pub fn extent(&self, reach: impl Fn(usize) -> f64) -> [Point; 2] {
        let reach: Point =
            std::array::from_fn(|k| reach(k) + 1e-14 * (reach(k) + self.origin[k].abs()));
        [-1.0, 1.0].map(|side| std::array::from_fn(|k| self.origin[k] + side * reach[k]))
    }

    /// Says what is wrong with the turn, if anything.
    pub fn check(&self) -> Result<(), String> {
        if !(1.0 - UNIT_TOLERANCE..=1.0 + UNIT_TOLERANCE).contains(&self.norm) {
            return Err(format!(
                "its orientation has the length {:.3}; it must be a unit quaternion [x, y, z, w]",
                self.norm
            ));
        }
        if self.axes[0][0].is_nan() {
            return Err("its angle must be finite".to_owned());
        }
        Ok(())
    }
}
