//! Points and directions in space.

use std::ops::{Add, Index, Mul, Neg, Sub};

/// A point or a direction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vector(pub [f64; 3]);

impl Vector {
    /// The origin.
    pub const ZERO: Self = Self([0.0; 3]);

    /// The unit vectors along x, y and z.
    pub const AXES: [Self; 3] =
        [Self([1.0, 0.0, 0.0]), Self([0.0, 1.0, 0.0]), Self([0.0, 0.0, 1.0])];

    /// The vector with these coordinates, by axis.
    #[inline]
    pub fn from_fn(coordinate: impl FnMut(usize) -> f64) -> Self {
        Self(std::array::from_fn(coordinate))
    }

    /// The scalar product.
    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self[0] * other[0] + self[1] * other[1] + self[2] * other[2]
    }

    /// The vector product.
    #[inline]
    pub fn cross(self, other: Self) -> Self {
        let term = |i: usize, k: usize| self[i] * other[k] - self[k] * other[i];
        Self([term(1, 2), term(2, 0), term(0, 1)])
    }

    /// The Euclidean length.
    #[inline]
    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The axis of the coordinate that is greatest in size.
    pub fn longest_axis(self) -> usize {
        (1..3).fold(0, |best, axis| if self[axis].abs() > self[best].abs() { axis } else { best })
    }

    /// The low and the high corner of the least box round `points`.
    pub fn enclose(points: impl IntoIterator<Item = Self>) -> [Self; 2] {
        let empty = [Self([f64::INFINITY; 3]), Self([f64::NEG_INFINITY; 3])];
        points.into_iter().fold(empty, |[low, high], point| {
            [Self::from_fn(|i| low[i].min(point[i])), Self::from_fn(|i| high[i].max(point[i]))]
        })
    }
}

impl Index<usize> for Vector {
    type Output = f64;

    #[inline]
    fn index(&self, axis: usize) -> &f64 {
        &self.0[axis]
    }
}

impl Add for Vector {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self([self[0] + other[0], self[1] + other[1], self[2] + other[2]])
    }
}

impl Sub for Vector {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self([self[0] - other[0], self[1] - other[1], self[2] - other[2]])
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self([self[0] * factor, self[1] * factor, self[2] * factor])
    }
}

impl Neg for Vector {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self([-self[0], -self[1], -self[2]])
    }
}
