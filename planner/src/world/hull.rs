//! Tells the convex hull of a solid's points from a convex shape.

use crate::math::point::{Point, between, dot, length, minus, plus};

/// What rounding may move a shape's nearest point by, as a share of the lengths involved.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A blend with less slope than this is of tangents from opposite sides, and shows nothing.
const LEAST_SLOPE: f64 = 1e-3;

/// Whether the hull of `points` is certainly further than `margin` from a convex shape, given
/// the shape's exact distance and direction.
///
/// The distance is nowhere below one of its tangent planes, nor below a blend of them. So it
/// looks for a blend that has every point beyond the margin: of tangents at the points that fail,
/// which meet at the shape's corners, and at the hull's points nearest to the shape.
pub(super) fn separates(
    points: &[Point],
    margin: f64,
    shape: impl Fn(Point) -> (f64, Point),
) -> bool {
    let origin = super::obstacle::middle(points);
    let span = |&point: &Point| minus(point, origin).map(f64::abs).iter().sum();
    let width = 2.0 * points.iter().map(span).fold(0.0, f64::max);
    let tangent = |at: Point| {
        let (distance, normal) = shape(at);
        // Rounding shifts a tangent, and tilts one that is taken near the shape. Blends magnify
        // both, so it is lowered by as much here.
        let doubt = ROUNDING * (length(origin) + width + distance) * (1.0 + width / distance);
        (distance > margin).then(|| Plane {
            height: distance - doubt + dot(normal, minus(origin, at)),
            normal,
            origin,
        })
    };
    let Some(mut plane) = tangent(origin) else { return false };
    for round in 0..8 {
        let mut probe = lowest(points, plane.normal);
        if plane.at(probe) > margin {
            return true;
        } else if round % 2 == 1 {
            let (distance, direction) = shape(probe);
            probe = nearest(points, plus(probe, -distance, direction));
        }
        let Some(blend) = tangent(probe).and_then(|other| plane.best_blend(other, points)) else {
            return false;
        };
        plane = blend;
    }
    false
}

/// A linear function that is nowhere above the distance from a shape.
#[derive(Clone, Copy)]
struct Plane {
    height: f64,
    normal: Point,
    origin: Point,
}

impl Plane {
    fn at(&self, point: Point) -> f64 {
        self.height + dot(self.normal, minus(point, self.origin))
    }

    /// The blend with `other` whose least value over `points` is about the greatest.
    fn best_blend(self, other: Self, points: &[Point]) -> Option<Self> {
        let blend = |share: f64| Self {
            height: self.height + share * (other.height - self.height),
            normal: between(self.normal, other.normal, share),
            ..self
        };
        // The lowest point under a blend, as its value under this plane and its rise to the other.
        let line = |share: f64| {
            let point = lowest(points, blend(share).normal);
            [self.at(point), other.at(point) - self.at(point)]
        };
        let (mut rising, mut falling, mut share) = (line(0.0), line(1.0), 1.0);
        for _ in 0..4 {
            if falling[1] >= 0.0 || rising[1] <= 0.0 {
                share = f64::from(falling[1] >= 0.0);
                break;
            }
            share = ((falling[0] - rising[0]) / (rising[1] - falling[1])).clamp(0.0, 1.0);
            let new = line(share);
            if new == rising || new == falling {
                break;
            }
            *(if new[1] > 0.0 { &mut rising } else { &mut falling }) = new;
        }
        // The shape lies where the blend is not positive, so at unit slope it is still a bound.
        let (blend, length) = (blend(share), length(blend(share).normal));
        (length > LEAST_SLOPE).then(|| Self {
            height: blend.height / length,
            normal: blend.normal.map(|part| part / length),
            ..self
        })
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Tangents from the two sides of an edge cancel, and what is left of them is rounding.
    #[test]
    fn a_corner_that_barely_crosses_an_edge_is_not_clear_of_it() {
        for k in 0..20_000 {
            let spread = |step: f64| (f64::from(k) * step).fract();
            let ((sin, cos), depth) = (f64::from(k).sin_cos(), 1e-9_f64.powf(spread(0.618_034)));
            let place = |[along, up]: [f64; 2]| {
                [-6.9 + along * cos - up * sin, -2.5 + along * sin + up * cos, 0.0]
            };
            let from = place([0.0; 2]);
            let offset = |[x, y]: [f64; 2]| {
                let [x, y] = [x - from[0], y - from[1]];
                let along = (x * cos + y * sin).clamp(0.0, 1.0);
                [x - along * cos, y - along * sin]
            };
            let tip = 0.2 + 0.6 * spread(0.414_214);
            let hull =
                |up: f64| [[tip, up], [tip + 3.0, 3.0], [tip, 5.0], [tip - 1.5, 1.2]].map(place);
            assert!(!separates_flat(&hull(-0.1 * depth), 1e-13, offset), "{k}");
            assert!(separates_flat(&hull(1e-5 + 0.1 * depth), 1e-13, offset), "{k}");
        }
    }
}
