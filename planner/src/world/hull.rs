//! Tells the convex hull of a solid's points from a convex shape.

use crate::math::point::{Point, between, dot, length, minus, plus};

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
    let tangent = |at: Point| {
        let (distance, normal) = shape(at);
        (distance > margin).then(|| Plane {
            height: distance + dot(normal, minus(origin, at)),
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
        let Some(other) = tangent(probe) else { return false };
        plane = plane.best_blend(other, points);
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
    fn best_blend(self, other: Self, points: &[Point]) -> Self {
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
        let (blend, length) = (blend(share), length(blend(share).normal).max(1e-3));
        Self {
            height: blend.height / length,
            normal: blend.normal.map(|part| part / length),
            ..self
        }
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
