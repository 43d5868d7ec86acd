//! One form for every obstacle, body and region.

use std::any::Any;
use std::f64::consts::TAU;

use serde::Serialize;

use crate::{Ball, Capsule, Cuboid, Cylinder, Obstacle, Point, Polygon, TurnedCuboid};

/// The corners of a cylinder's ends.
const RIM: u32 = 32;

/// All that is within `radius` of what `points` span. In the plane they run round an outline. In
/// space, an obstacle has one or two, or is a prism: its base counterclockwise, and then its top.
#[derive(Clone, Serialize)]
pub struct Shape {
    pub points: Vec<Point>,
    pub radius: f64,
}

impl Shape {
    pub fn ball(center: Point, radius: f64) -> Self {
        Self { points: vec![center], radius }
    }

    /// The box between two corners.
    pub fn between(min: Point, max: Point, dimensions: usize) -> Self {
        let ring = |z| {
            [[min[0], min[1], z], [max[0], min[1], z], [max[0], max[1], z], [min[0], max[1], z]]
        };
        let levels = if dimensions == 3 { vec![min[2], max[2]] } else { vec![0.0] };
        Self { points: levels.into_iter().flat_map(ring).collect(), radius: 0.0 }
    }

    fn placed(mut self, center: Point, axes: [Point; 3]) -> Self {
        for point in &mut self.points {
            let own = *point;
            *point =
                [0, 1, 2].map(|k| center[k] + (0..3).map(|a| own[a] * axes[a][k]).sum::<f64>());
        }
        self
    }

    /// The shape of an obstacle that is in `view`. A box along the axes is cut to what is seen.
    pub fn of(obstacle: &dyn Obstacle, view: &[[f64; 2]]) -> Option<Self> {
        let ([mut min, mut max], any) = (obstacle.extent(), obstacle as &dyn Any);
        for (axis, &[low, high]) in view.iter().enumerate() {
            (min[axis], max[axis]) = (min[axis].max(low), max[axis].min(high));
        }
        if (0..view.len()).any(|axis| min[axis] > max[axis]) {
            None
        } else if any.is::<Cuboid>() || view.len() == 1 {
            Some(Self::between(min, max, view.len()))
        } else if let Some(ball) = any.downcast_ref::<Ball>() {
            Some(Self::ball(ball.center(), ball.radius()))
        } else if let Some(capsule) = any.downcast_ref::<Capsule>() {
            Some(Self { points: capsule.ends().to_vec(), radius: capsule.radius() })
        } else if let Some(turned) = any.downcast_ref::<TurnedCuboid>() {
            let [min, max] = [-0.5, 0.5].map(|side| turned.size().map(|size| side * size));
            Some(Self::between(min, max, view.len()).placed(turned.center(), turned.axes()))
        } else if let Some(cylinder) = any.downcast_ref::<Cylinder>() {
            let rim = |side: f64| {
                (0..RIM).map(move |k| {
                    let (sin, cos) = (TAU * f64::from(k) / f64::from(RIM)).sin_cos();
                    [cylinder.radius() * cos, cylinder.radius() * sin, side * cylinder.length()]
                })
            };
            let upright = Self { points: rim(-0.5).chain(rim(0.5)).collect(), radius: 0.0 };
            Some(upright.placed(cylinder.center(), cylinder.axes()))
        } else {
            let corners = any.downcast_ref::<Polygon>()?.points().iter();
            Some(Self { points: corners.map(|&[x, y]| [x, y, 0.0]).collect(), radius: 0.0 })
        }
    }

    /// The faces of a prism, each counterclockwise from outside.
    pub fn faces(&self) -> Vec<Vec<Point>> {
        let (base, top) = self.points.split_at(self.points.len() / 2);
        let side =
            |k: usize| vec![base[k], base[(k + 1) % base.len()], top[(k + 1) % base.len()], top[k]];
        let ends = [base.iter().rev().copied().collect(), top.to_vec()];
        (0..base.len()).map(side).chain(ends).collect()
    }
}

/// The mean of some points.
pub fn centroid(points: &[Point]) -> Point {
    [0, 1, 2].map(|k| points.iter().map(|point| point[k]).sum::<f64>() / points.len() as f64)
}

pub fn distance(a: Point, b: Point) -> f64 {
    (0..3).map(|k| a[k] - b[k]).fold(0.0, f64::hypot)
}

/// The first three of `values`, and 0 for any that are missing.
pub fn padded(values: impl IntoIterator<Item = f64>) -> Point {
    let mut values = values.into_iter();
    [(); 3].map(|()| values.next().unwrap_or_default())
}
