//! What the planners ask of an obstacle.

use std::any::Any;

use crate::math::point::{Point, dot, length, minus, unit};

/// A closed set of positions that the robot must not touch.
///
/// Two methods are enough for a shape of your own; the others make it faster.
///
/// ```
/// use kinoforge_planner::{Obstacle, Point};
///
/// /// A ring of tube in the plane.
/// struct Ring { radius: f64, thickness: f64 }
///
/// impl Obstacle for Ring {
///     fn extent(&self) -> [Point; 2] {
///         let reach = self.radius + self.thickness;
///         [[-reach, -reach, 0.0], [reach, reach, 0.0]]
///     }
///
///     fn distance(&self, [x, y, _]: Point) -> f64 {
///         (x.hypot(y) - self.radius).abs() - self.thickness
///     }
/// }
///
/// assert_eq!(Ring { radius: 2.0, thickness: 0.5 }.distance([0.0; 3]), 1.5);
/// ```
pub trait Obstacle: Any + Send + Sync {
    /// The low and the high corner of a box that holds it. They may be infinite.
    fn extent(&self) -> [Point; 2];

    /// The distance from `point` to the obstacle: zero or less exactly when it is inside.
    /// Outside it may be too small, which costs time, but never too large. Inside, its size
    /// must not exceed the depth of the point.
    fn distance(&self, point: Point) -> f64;

    /// [`distance`](Self::distance), and the unit vector along which it grows. The default
    /// takes finite differences.
    fn distance_and_direction(&self, point: Point) -> (f64, Point) {
        let distance = self.distance(point);
        let step = 1e-7 * (length(point) + distance.abs()) + f64::MIN_POSITIVE;
        let slope = std::array::from_fn(|axis| {
            let (mut ahead, mut behind) = (point, point);
            ahead[axis] += step;
            behind[axis] -= step;
            self.distance(ahead) - self.distance(behind)
        });
        (distance, unit(slope))
    }

    /// Whether every point in the convex hull of `hull` is certainly further than `margin`
    /// from the obstacle. `hull` is any list of one point or more, in any order. The answer no is
    /// always safe, and leads to questions about smaller hulls.
    fn clears(&self, hull: &[Point], margin: f64) -> bool {
        let center = middle(hull);
        let radius = hull.iter().map(|&point| length(minus(point, center))).fold(0.0, f64::max);
        self.distance(center) > radius + margin
    }

    /// As [`clears`](Self::clears), for a hull that is broad: the sweep of a solid body.
    #[doc(hidden)]
    fn clears_solid(&self, hull: &[Point], margin: f64) -> bool {
        self.clears(hull, margin)
    }

    /// Says what is wrong with the obstacle in a world of this many dimensions, if anything.
    ///
    /// # Errors
    /// The cause, as a phrase such as "its radius is -1; it must not be negative".
    fn check(&self, _dimensions: usize) -> Result<(), String> {
        Ok(())
    }

    /// Calls `visit` with the index, the place and the radius of each convex corner that lies in
    /// the box `within`, or within its radius of it, in increasing order of index. A disc's centre
    /// and a capsule's ends are corners with a radius. Says whether the obstacle is flat and knows
    /// its corners.
    #[doc(hidden)]
    fn corners(&self, _within: [Point; 2], _visit: &mut dyn FnMut(u32, Point, f64)) -> bool {
        false
    }
}

/// The point halfway between the ends of a curve's hull.
#[inline]
pub(crate) fn middle(hull: &[Point]) -> Point {
    std::array::from_fn(|axis| 0.5 * (hull[0][axis] + hull[hull.len() - 1][axis]))
}

/// [`Obstacle::clears`] for a convex shape with an exact `distance_and_direction`: the shape
/// lies wholly behind its tangent plane at the point nearest to the hull's middle.
#[inline]
pub(crate) fn clears_convex(
    hull: &[Point],
    margin: f64,
    distance_and_direction: impl Fn(Point) -> (f64, Point),
) -> bool {
    let center = middle(hull);
    let (distance, direction) = distance_and_direction(center);
    hull.iter().all(|&point| distance + dot(direction, minus(point, center)) > margin)
}
