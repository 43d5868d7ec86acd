//! Geometry in the plane, shared by polygons and occupancy grids.

/// A point or a direction in the plane.
pub(super) type Vector = [f64; 2];

#[inline]
pub(super) fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1]]
}

#[inline]
pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Positive when `b` points to the left of `a`.
#[inline]
pub(super) fn cross(a: Vector, b: Vector) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

#[inline]
pub(super) fn square(a: Vector) -> f64 {
    dot(a, a)
}

/// `a` at unit length, or the first axis if it has no direction.
#[inline]
pub(super) fn unit(a: Vector) -> Vector {
    // Below this the square has lost digits, and the result would not be of unit length.
    let length = square(a).sqrt();
    if length > 1e-150 { [a[0] / length, a[1] / length] } else { [1.0, 0.0] }
}

/// A closed rectangle along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rectangle {
    pub low: Vector,
    pub high: Vector,
}

impl Rectangle {
    pub const EMPTY: Self = Self { low: [f64::INFINITY; 2], high: [f64::NEG_INFINITY; 2] };

    /// The floor of the box with these low and high corners.
    #[inline]
    pub fn under([low, high]: [[f64; 3]; 2]) -> Self {
        Self { low: [low[0], low[1]], high: [high[0], high[1]] }
    }

    #[inline]
    pub fn contains(&self, point: Vector) -> bool {
        (0..2).all(|axis| self.low[axis] <= point[axis] && point[axis] <= self.high[axis])
    }

    /// The least rectangle that holds this one and `point`.
    #[inline]
    pub fn including(self, point: Vector) -> Self {
        Self {
            low: [self.low[0].min(point[0]), self.low[1].min(point[1])],
            high: [self.high[0].max(point[0]), self.high[1].max(point[1])],
        }
    }

    /// The vector to `point` from the nearest point of the rectangle.
    #[inline]
    pub fn offset(&self, point: Vector) -> Vector {
        [0, 1].map(|axis| point[axis] - point[axis].max(self.low[axis]).min(self.high[axis]))
    }

    /// The square of the distance to `other`.
    #[inline]
    pub fn squared_gap(&self, other: &Self) -> f64 {
        square([0, 1].map(|axis| {
            (self.low[axis] - other.high[axis]).max(other.low[axis] - self.high[axis]).max(0.0)
        }))
    }
}

/// A closed line segment of positive length.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: Vector,
    pub to: Vector,
}

impl Edge {
    #[inline]
    pub fn along(&self) -> Vector {
        minus(self.to, self.from)
    }

    /// The vector to `point` from the nearest point of the edge.
    #[inline]
    pub fn offset(&self, point: Vector) -> Vector {
        let (along, relative) = (self.along(), minus(point, self.from));
        let (progress, length) = (dot(relative, along), square(along));
        if progress <= 0.0 {
            relative
        } else if progress >= length {
            minus(point, self.to)
        } else {
            let side = cross(along, relative) / length;
            [-along[1] * side, along[0] * side]
        }
    }
}

/// Encloses any points in two rectangles: one along the axes and one along the chord from the
/// first to the last. For a curve, the second one's width falls with the square of its length,
/// so a curve that slides
/// along a wall is cleared after few halvings.
pub(super) struct Strip {
    pub center: Vector,
    bounds: Rectangle,
    along: Vector,
    half_length: f64,
    half_width: f64,
}

impl Strip {
    /// The strip around `points`, of which there must be one at least.
    #[inline]
    pub fn around(points: impl DoubleEndedIterator<Item = Vector> + Clone) -> Self {
        let first = points.clone().next().unwrap_or_default();
        let along = unit(minus(points.clone().next_back().unwrap_or_default(), first));
        let (mut bounds, mut turned) = (Rectangle::EMPTY, Rectangle::EMPTY);
        for point in points {
            let relative = minus(point, first);
            bounds = bounds.including(point);
            turned = turned.including([dot(along, relative), cross(along, relative)]);
        }
        let [ahead, aside] = [0, 1].map(|axis| 0.5 * (turned.low[axis] + turned.high[axis]));
        let center = [
            first[0] + ahead * along[0] - aside * along[1],
            first[1] + ahead * along[1] + aside * along[0],
        ];
        let (half_length, half_width) = (turned.high[0] - ahead, turned.high[1] - aside);
        Self { center, bounds, along, half_length, half_width }
    }

    /// How far it reaches from its centre.
    #[inline]
    pub fn radius(&self) -> f64 {
        square([self.half_length, self.half_width]).sqrt()
    }

    /// Whether it is certainly further than `margin` from `rectangle`.
    #[inline]
    pub fn clears_rectangle(&self, rectangle: &Rectangle, margin: f64) -> bool {
        if self.bounds.squared_gap(rectangle) > margin * margin {
            return true;
        }
        let Rectangle { low, high } = *rectangle;
        let corners = [low, [low[0], high[1]], [high[0], low[1]], high];
        self.passes(&corners, margin) || self.ends_before(|end| rectangle.offset(end), margin)
    }

    /// Whether it is certainly further than `margin` from `edge`.
    #[inline]
    pub fn clears_edge(&self, edge: &Edge, margin: f64) -> bool {
        let along = unit(edge.along());
        let height = cross(along, minus(self.center, edge.from)).abs();
        height - self.reach([-along[1], along[0]]) > margin
            || self.passes(&[edge.from, edge.to], margin)
            || self.ends_before(|end| edge.offset(end), margin)
    }

    /// How far it reaches from its centre in a direction, times that direction's length.
    #[inline]
    fn reach(&self, direction: Vector) -> f64 {
        self.half_length * dot(self.along, direction).abs()
            + self.half_width * cross(self.along, direction).abs()
    }

    /// Whether all `corners` lie beyond the margin on one side.
    #[inline]
    fn passes(&self, corners: &[Vector], margin: f64) -> bool {
        let sides = corners.iter().map(|&corner| cross(self.along, minus(corner, self.center)));
        let limit = self.half_width + margin;
        sides.clone().all(|side| side > limit) || sides.clone().all(|side| side < -limit)
    }

    /// Whether a convex shape's tangent, at its point nearest to one end, separates the two.
    #[inline]
    fn ends_before(&self, offset_from_shape: impl Fn(Vector) -> Vector, margin: f64) -> bool {
        [-self.half_length, self.half_length].into_iter().any(|shift| {
            let back = self.along.map(|value| value * shift);
            let offset = offset_from_shape(minus(self.center, back));
            let gap = square(offset) + dot(offset, back) - self.reach(offset);
            gap > 0.0 && gap * gap > margin * margin * square(offset)
        })
    }
}

#[cfg(test)]
pub(super) mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use crate::math::point::Point;
    use crate::world::Obstacle;

    /// Checks `clears` on random hulls within `span` of the origin: it never clears one with a
    /// point inside the margin, and clears short ones that pass a hair outside it.
    pub(in crate::world) fn assert_clears_is_sound_and_tight(obstacle: &dyn Obstacle, span: f64) {
        let mut random = Pcg64::seed_from_u64(7);
        let (mut cleared, mut grazed) = (0, 0);
        for _ in 0..3000 {
            let margin = [0.0, 0.01, 0.1][random.random_range(0..3)] * span;
            let size = span * 0.5_f64.powi(random.random_range(0..8));
            let mut near = |[x, y, _]: Point, reach: f64| {
                [
                    x + random.random_range(-reach..reach),
                    y + random.random_range(-reach..reach),
                    0.0,
                ]
            };
            let center = near([0.0; 3], span);
            let mut hull = [near(center, size), near(center, 0.3 * size), near(center, size)];
            // Its ends may be anywhere in it, and may coincide.
            hull.rotate_left(random.random_range(0..3));
            let closed = [hull[0], hull[1], hull[2], hull[0]];
            if obstacle.clears(&hull, margin) || obstacle.clears(&closed, margin) {
                cleared += 1;
                for (i, j) in (0..=12).flat_map(|i| (0..=12 - i).map(move |j| (i, j))) {
                    let weights = [i, j, 12 - i - j].map(|weight| f64::from(weight) / 12.0);
                    let point = [0, 1, 2].map(|k| (0..3).map(|n| weights[n] * hull[n][k]).sum());
                    assert!(obstacle.distance(point) > margin, "{hull:?} at margin {margin}");
                }
            }
            let (distance, [dx, dy, _]) = obstacle.distance_and_direction(center);
            let hair = 1e-7 * span;
            let tangent = [-1e-3, 1e-3].map(|s| [center[0] - s * dy, center[1] + s * dx, 0.0]);
            let faces_one_wall = tangent.iter().all(|&end| {
                let (other, direction) = obstacle.distance_and_direction(end);
                other > distance - 0.1 * hair && direction[0] * dx + direction[1] * dy > 0.999
            });
            if distance > 0.01 * span && faces_one_wall {
                grazed += 1;
                assert!(obstacle.clears(&tangent, distance - hair), "{tangent:?}");
            }
        }
        assert!(cleared > 100 && grazed > 100, "{cleared} cleared, {grazed} grazed");
    }

    /// The corners that an obstacle visits, which must come in order.
    pub(in crate::world) fn corners(shape: &dyn Obstacle, within: [Point; 2]) -> Vec<(Point, f64)> {
        let (mut all, mut last) = (Vec::new(), None);
        assert!(shape.corners(within, &mut |index, corner, radius| {
            assert!(last.replace(index) < Some(index));
            all.push((corner, radius));
        }));
        all
    }

    /// Checks that stepping back by the distance, along the direction, lands on the boundary.
    pub(in crate::world) fn assert_direction_leads_to_boundary(shape: &dyn Obstacle, at: Point) {
        let (distance, direction) = shape.distance_and_direction(at);
        let foot = [0, 1, 2].map(|axis| at[axis] - distance * direction[axis]);
        assert!((direction[0].hypot(direction[1]) - 1.0).abs() < 1e-9, "at {at:?}");
        assert!(shape.distance(foot).abs() < 1e-9, "at {at:?}");
    }
}
