//! Nearest points between a body's features and an obstacle's. They guide the search and the
//! optimiser, and prove nothing.

use super::Nearby;
use crate::math::point::{Point, between, dot, minus, plus};

/// The most probes in the search for one least distance.
const MAX_PROBES: usize = 12;

/// A distance, and its slope, at one value of a parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Proximity<T> {
    pub(crate) at: f64,
    pub(crate) distance: f64,
    pub(crate) slope: f64,
    pub(crate) witness: T,
}

/// The least distance between the first and the last of some probes, and two witnesses with
/// weights. At a smooth minimum and at a ridge alike, its derivative is their weighted sum's.
#[inline]
pub(crate) fn least<T: Copy>(
    probes: &[Proximity<T>],
    accuracy: impl Fn(f64) -> f64,
    probe: impl Fn(f64) -> Proximity<T>,
) -> (f64, [(f64, T); 2]) {
    let nearest = probes
        .iter()
        .fold(probes[0], |best, &other| if other.distance < best.distance { other } else { best });
    let mut best = (nearest.distance, [(1.0, nearest.witness), (0.0, nearest.witness)]);
    for (mut low, mut high) in probes.windows(2).map(|pair| (pair[0], pair[1])) {
        for left in (0..MAX_PROBES).rev() {
            if !(low.slope < 0.0 && high.slope >= 0.0) {
                // A distance that falls away from its nearer end has to turn again on the way.
                let (rise, accuracy) = (high.distance - low.distance, accuracy(low.distance));
                let hides_dip =
                    (low.slope < -accuracy && rise > 0.0) || (high.slope > accuracy && rise < 0.0);
                if !hides_dip {
                    break;
                }
                let new = probe(0.5 * (low.at + high.at));
                let is_further_on = if rise > 0.0 {
                    new.slope < 0.0 && new.distance < low.distance
                } else {
                    new.slope < 0.0 || new.distance > high.distance
                };
                *(if is_further_on { &mut low } else { &mut high }) = new;
                continue;
            }
            // The tangents meet below a convex distance, and on it at a ridge.
            let (width, turn) = (high.at - low.at, high.slope - low.slope);
            let meeting = ((low.distance - high.distance + high.slope * width) / (turn * width))
                .clamp(0.0, 1.0);
            let upper = low.distance.min(high.distance);
            let lower = (low.distance + low.slope * meeting * width).min(upper);
            let is_convex = 0.0 < meeting && meeting < 1.0;
            if left == 0
                || (is_convex && upper - lower <= accuracy(upper))
                || turn * width <= accuracy(upper)
            {
                if lower < best.0 {
                    best = (
                        lower,
                        [(high.slope / turn, low.witness), (-low.slope / turn, high.witness)],
                    );
                }
                break;
            }
            // Where they meet halfway the distance is like a parabola, whose slope is a line.
            let share = match (meeting - 0.5).abs() {
                ..0.1 => -low.slope / turn,
                _ if is_convex => meeting,
                _ => 0.5,
            };
            let new = probe(low.at + share * width);
            *(if new.slope < 0.0 { &mut low } else { &mut high }) = new;
        }
    }
    best
}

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
        let (distance, [(_, first), (weight, second)]) =
            least(&[0.0, 0.5, 1.0].map(probe), accuracy, probe);
        (first.0 + weight * (second.0 - first.0), (distance, between(first.1, second.1, weight)))
    }
}
