//! Tells the convex hull of a solid's points from a convex shape.

use crate::math::point::{Point, dot, minus, plus};

/// Whether the hull of `points` is certainly further than `margin` from a convex shape, given
/// the shape's exact distance and direction. It looks for a tangent plane of the shape that has
/// every point beyond it, by projecting to and fro between the two.
pub(super) fn separates(
    points: &[Point],
    margin: f64,
    shape: impl Fn(Point) -> (f64, Point),
) -> bool {
    let mut probe = super::obstacle::middle(points);
    for _ in 0..4 {
        let (distance, direction) = shape(probe);
        if distance <= margin {
            return false;
        }
        let lowest = lowest(points, direction);
        if distance + dot(direction, minus(lowest, probe)) > margin {
            return true;
        }
        let (distance, direction) = shape(lowest);
        if distance <= margin {
            return false;
        }
        probe = nearest(points, plus(lowest, -distance, direction));
    }
    false
}

/// The point that is least far along `direction`.
fn lowest(points: &[Point], direction: Point) -> Point {
    let height = |point: Point| dot(direction, minus(point, points[0]));
    let lower = |best: (f64, Point), &point: &Point| {
        if height(point) < best.0 { (height(point), point) } else { best }
    };
    points.iter().fold((0.0, points[0]), lower).1
}

/// The point of the hull that is nearest to `target`, if that is outside it, by the iteration
/// of Gilbert, Johnson and Keerthi on edges and triangles.
fn nearest(points: &[Point], target: Point) -> Point {
    let mut face = [minus(points[0], target); 3];
    let mut best = face[0];
    for _ in 0..8 {
        let new = minus(lowest(points, best), target);
        if dot(best, minus(best, new)) <= 1e-12 * dot(best, best) {
            break;
        }
        let [a, b, c] = face;
        for candidate in
            [[a, a, new], [b, b, new], [c, c, new], [a, b, new], [a, c, new], [b, c, new]]
        {
            if let Some(foot) = foot(candidate).filter(|&foot| dot(foot, foot) < dot(best, best)) {
                (best, face) = (foot, candidate);
            }
        }
    }
    plus(target, 1.0, best)
}

/// The point of an edge `[a, a, c]` nearest to the origin, or that of a triangle if it is inside.
fn foot([a, b, c]: [Point; 3]) -> Option<Point> {
    let (u, v) = (minus(a, c), minus(b, c));
    let (uu, uv, vv, p, q) = (dot(u, u), dot(u, v), dot(v, v), -dot(c, u), -dot(c, v));
    if a == b {
        return Some(plus(c, (p / uu).clamp(0.0, 1.0), u));
    }
    let [s, t] = [p * vv - q * uv, q * uu - p * uv].map(|share| share / (uu * vv - uv * uv));
    (s >= 0.0 && t >= 0.0 && s + t <= 1.0).then(|| plus(plus(c, s, u), t, v))
}

/// As [`separates`] in the plane, given the offset from the shape's nearest point.
pub(super) fn separates_flat(
    points: &[Point],
    margin: f64,
    offset: impl Fn([f64; 2]) -> [f64; 2],
) -> bool {
    separates(points, margin, |[x, y, _]| {
        let [x, y] = offset([x, y]);
        let distance = (x * x + y * y).sqrt();
        (distance, [x / distance, y / distance, 0.0])
    })
}
