//! Polygons in the plane, convex or not.

mod crossing;
mod outline;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use outline::Outline;

use super::hull::separates_flat;
use super::plane::{Edge, Rectangle, Strip, cross, dot, minus, square, unit};
use super::shapes::check_finite;
use super::{Obstacle, Point};

/// The most corners of one polygon.
const MAX_POINTS: usize = 50_000;

/// A filled polygon, for a robot that moves in the plane.
///
/// ```
/// use kinoforge_planner::{Obstacle, Polygon};
///
/// let ell = Polygon::new([[0.0, 0.0], [4.0, 0.0], [4.0, 1.0], [1.0, 1.0], [1.0, 4.0], [0.0, 4.0]]);
/// assert_eq!(ell.distance([3.0, 3.0, 0.0]), 2.0);
/// assert_eq!(ell.distance([3.0, 0.25, 0.0]), -0.25);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    outline: Outline,
    clockwise: bool,
}

impl Polygon {
    /// The polygon with these corners, in order around it, either way. The first may be repeated
    /// at the end. Its edges may touch each other but not cross; building the problem checks that.
    pub fn new(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut points: Vec<_> = points.into_iter().collect();
        points.dedup();
        if points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        let fan = points.windows(2).map(|pair| [0, 1].map(|k| minus(pair[k], points[0])));
        let clockwise = fan.map(|[from, to]| cross(from, to)).sum::<f64>() < 0.0;
        Self { outline: Outline::new(points), clockwise }
    }

    /// The polygon turned counterclockwise by `angle` about the origin of its points, which is
    /// then moved to `center`.
    #[must_use]
    pub fn placed(&self, center: [f64; 2], angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        let place =
            |&[x, y]: &[f64; 2]| [center[0] + (x * cos - y * sin), center[1] + (x * sin + y * cos)];
        Self::new(self.points().iter().map(place))
    }

    /// The corners, with repeats left out.
    pub fn points(&self) -> &[[f64; 2]] {
        self.outline.points()
    }

    /// Whether `hull` is clear, where an edge that its strip is not clear of gets a `closer_look`.
    fn clears_or(&self, hull: &[Point], margin: f64, closer_look: impl Fn(&Edge) -> bool) -> bool {
        let strip = Strip::around(hull.iter().map(|&[x, y, _]| [x, y]));
        let is_near = |run: &Rectangle| !strip.clears_rectangle(run, margin);
        let touch = self.outline.search(is_near, |_, edge| {
            match strip.clears_edge(&edge, margin) || closer_look(&edge) {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            }
        });
        touch.is_none() && !self.outline.encloses([hull[0][0], hull[0][1]])
    }
}

impl Obstacle for Polygon {
    fn extent(&self) -> [Point; 2] {
        let Rectangle { low, high } = self.outline.bounds();
        [low, high].map(|[x, y]| [x, y, 0.0])
    }

    fn distance(&self, point: Point) -> f64 {
        self.distance_and_direction(point).0
    }

    fn distance_and_direction(&self, [x, y, _]: Point) -> (f64, Point) {
        let nearest = self.outline.nearest([x, y]);
        let distance = square(nearest.offset).sqrt();
        if distance == 0.0 {
            let [dx, dy] = unit(self.outline.edge(nearest.edge).along());
            return (0.0, if self.clockwise { [-dy, dx, 0.0] } else { [dy, -dx, 0.0] });
        }
        let distance = if self.outline.encloses([x, y]) { -distance } else { distance };
        (distance, [nearest.offset[0] / distance, nearest.offset[1] / distance, 0.0])
    }

    fn clears(&self, hull: &[Point], margin: f64) -> bool {
        self.clears_or(hull, margin, |_| false)
    }

    fn clears_solid(&self, hull: &[Point], margin: f64) -> bool {
        self.clears_or(hull, margin, |edge| {
            separates_flat(hull, margin, |point| edge.offset(point))
        })
    }

    fn corners(&self, within: [Point; 2], visit: &mut dyn FnMut(u32, Point, f64)) -> bool {
        let (within, count) = (Rectangle::under(within), self.points().len());
        let is_near = |run: &Rectangle| within.squared_gap(run) == 0.0;
        self.outline.search::<()>(is_near, |index, edge| {
            if within.contains(edge.from) {
                let before = self.outline.edge((index + count - 1) % count).along();
                let turn = cross(before, edge.along());
                let is_spike = turn == 0.0 && dot(before, edge.along()) < 0.0;
                if is_spike || (turn != 0.0 && (turn < 0.0) == self.clockwise) {
                    visit(index as u32, [edge.from[0], edge.from[1], 0.0], 0.0);
                }
            }
            ControlFlow::Continue(())
        });
        true
    }

    fn check(&self, dimensions: usize) -> Result<(), String> {
        let points = self.points();
        let count = points.len();
        if dimensions != 2 {
            return Err(format!(
                "it is a polygon, which needs a position of 2 states; the model's has {dimensions}"
            ));
        }
        points.iter().try_for_each(|&[x, y]| check_finite("outline", [x, y, 0.0]))?;
        if count < 3 {
            return Err(format!("it has {count} distinct points; a polygon needs at least 3"));
        }
        if count > MAX_POINTS {
            return Err(format!("it has {count} points; the limit is {MAX_POINTS}"));
        }
        let first = self.outline.edge(0);
        if points.iter().all(|&point| cross(first.along(), minus(point, first.from)) == 0.0) {
            return Err("its points lie on one line; a polygon needs an area".to_owned());
        }
        let Some(edges) = crossing::find(&self.outline) else { return Ok(()) };
        let [one, other] = edges.map(|Edge { from, to }| {
            format!("from ({}, {}) to ({}, {})", from[0], from[1], to[0], to[1])
        });
        Err(format!("its edge {one} crosses its edge {other}; list the points in order around it"))
    }
}
