//! Nearest points between a body's features and an obstacle's. They guide the search and the
//! optimiser, and prove nothing.

use super::{Least, Nearby, Profile, Proximity};
use crate::math::point::{Point, between, dot, minus, plus};

/// Of a flat outline: the edge nearest to `corner`, the share of the way along it, the distance
/// (negative inside), and the direction in which moving the outline adds to that.
#[inline]
pub(crate) fn to_outline(
    corner: Point,
    edges: &[[usize; 2]],
    place: impl Fn(usize) -> Point,
) -> (usize, f64, f64, Point) {
    let (mut best, mut is_inside) = ((f64::INFINITY, 0, 0.0, [0.0; 3]), false);
    let mut to = minus(place(edges[0][0]), corner);
    for (index, edge) in edges.iter().enumerate() {
        let from = std::mem::replace(&mut to, minus(place(edge[1]), corner));
        let along = minus(to, from);
        let share = (-dot(from, along) / dot(along, along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let offset = plus(from, share, along);
        if dot(offset, offset) < best.0 {
            best = (dot(offset, offset), index, share, offset);
        }
        is_inside ^= (from[1] > 0.0) != (to[1] > 0.0)
            && (from[0] * to[1] - from[1] * to[0] > 0.0) == (along[1] > 0.0);
    }
    let distance = if is_inside && edges.len() > 1 { -best.0.sqrt() } else { best.0.sqrt() };
    (
        best.1,
        best.2,
        distance,
        best.3.map(|value| if distance == 0.0 { 0.0 } else { value / distance }),
    )
}

impl Nearby<'_> {
    /// The share of the way from `from` to `to` that is nearest, with its distance and direction.
    pub(crate) fn nearest_on(&self, from: Point, to: Point, accuracy: f64) -> (f64, (f64, Point)) {
        let probe = |at: f64| {
            let (distance, normal) = self.distance_and_direction(between(from, to, at));
            Proximity { at, distance, slope: dot(normal, minus(to, from)), witness: (at, normal) }
        };
        let accuracy = |distance: f64| accuracy + 1e-4 * distance.abs();
        let Least { distance, parts: [(_, first), (weight, second)], .. } =
            Profile { probe, accuracy }.least([0.0, 0.5, 1.0].map(probe));
        (first.0 + weight * (second.0 - first.0), (distance, between(first.1, second.1, weight)))
    }
}
