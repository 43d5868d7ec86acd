//! A hull of few corners which, widened a little, holds many points.

use std::collections::BinaryHeap;

use crate::solid::furthest;
use crate::{Vector, separation};

/// The time of a collision check grows with the corners.
const MAX_CORNERS: usize = 64;

/// No more corners are added once the widening is this share of the mesh's diagonal.
const TOLERANCE: f64 = 1e-3;

/// Covers the rounding of the cuts, as a share of the mesh's diagonal.
const ROUNDING: f64 = 1e-9;

/// Some of `points`, and a radius within which all the others lie of their hull.
pub(super) fn thin(points: &[Vector], diagonal: f64) -> (Vec<Vector>, f64) {
    let mut points = points.to_vec();
    points.sort_unstable_by_key(|point| point.0.map(f64::to_bits));
    points.dedup();
    let mut corners = Vec::new();
    for direction in Vector::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
        let corner = furthest(&points, direction);
        if !corners.contains(&corner) {
            corners.push(corner);
        }
    }
    // Each point has a bound on its distance, with the count of corners at which that was taken.
    // Distances only fall as corners are added, and their bits are in the same order as they are.
    let mut heap: BinaryHeap<_> =
        (0..points.len()).map(|k| (f64::INFINITY.to_bits(), 0, k)).collect();
    let mut radius = 0.0;
    while let Some((bits, count, k)) = heap.pop() {
        let (distance, point) = (f64::from_bits(bits), points[k]);
        if count < corners.len() {
            let is_enough =
                |lower: f64, upper: f64| upper <= (1.02 * lower).max(ROUNDING * diagonal);
            let [_, upper] =
                separation(|d| furthest(&corners, d) - point, corners[0] - point, is_enough);
            heap.push((upper.min(distance).to_bits(), corners.len(), k));
        } else if distance <= TOLERANCE * diagonal || corners.len() == MAX_CORNERS {
            radius = distance;
            break;
        } else {
            corners.push(point);
        }
    }
    (corners, radius + ROUNDING * diagonal)
}
