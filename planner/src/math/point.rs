//! Points in up to three dimensions.

/// A position. Coordinates that the model does not have are 0.
pub type Point = [f64; 3];

#[inline]
pub(crate) fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline]
pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub(crate) fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

/// `a` at unit length, or the first axis if it has no direction.
#[inline]
pub(crate) fn unit(a: Point) -> Point {
    let length = length(a);
    if length > 0.0 { a.map(|value| value / length) } else { [1.0, 0.0, 0.0] }
}

/// The first three of `values`, with `fill` for any that are missing.
pub(crate) fn padded(values: &[f64], fill: f64) -> Point {
    std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(fill))
}

/// The corners of the least box that holds `points`, widened by `margin`.
#[inline]
pub(crate) fn enclose(points: &[Point], margin: f64) -> [Point; 2] {
    let (mut low, mut high) = (points[0], points[0]);
    for point in &points[1..] {
        for axis in 0..3 {
            low[axis] = if point[axis] < low[axis] { point[axis] } else { low[axis] };
            high[axis] = if point[axis] > high[axis] { point[axis] } else { high[axis] };
        }
    }
    [low.map(|value| value - margin), high.map(|value| value + margin)]
}

/// `a` plus `factor` times `b`.
#[inline]
pub(crate) fn plus(a: Point, factor: f64, b: Point) -> Point {
    [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]]
}

/// The point at this share of the way from `a` to `b`.
#[inline]
pub(crate) fn between(a: Point, b: Point, share: f64) -> Point {
    plus(a, share, minus(b, a))
}

#[inline]
pub(crate) fn distance(a: Point, b: Point) -> f64 {
    length(minus(a, b))
}

/// The length of the line through `corners`.
pub(crate) fn path_length(corners: &[Point]) -> f64 {
    corners.windows(2).map(|pair| distance(pair[0], pair[1])).sum()
}
