//! Convex solids that are sure to contain a triangle mesh.
//!
//! The mesh is cut by planes into columns, and each column gives way to the hull of its surface.
//! No column is cut along all three axes. So each point inside the mesh lies, along the axis that
//! is left, between two points of the surface in its own column, and the hulls contain the inside
//! too, whatever the triangles' orientation.

mod surface;
mod thinning;

use surface::Surface;

use crate::solid::furthest;
use crate::{Core, Pose, Solid, Vector};

/// The three corners of a triangle.
pub type Triangle = [Vector; 3];

/// The most solids for one mesh.
const MAX_SOLIDS: usize = 24;

/// Cutting ends when no hull stands out by more than this share of the mesh's diagonal.
const TOLERANCE: f64 = 0.01;

/// A hull is cut until it is at most this many times as long as it is wide, so that a ball fits it.
const MAX_ASPECT: f64 = 1.7;

/// What a mesh collides as.
#[derive(Clone, Debug, PartialEq)]
pub struct Cover {
    /// Solids that together contain the mesh and all that it encloses.
    pub solids: Vec<Solid>,
    /// One convex solid that contains it.
    pub hull: Solid,
    /// The greatest distance from the mesh that was found on `solids`, at some hundreds of points each.
    pub excess: f64,
}

/// The part of a mesh between some planes.
struct Column {
    triangles: Vec<Triangle>,
    /// The axes across which it has been cut.
    is_cut: [bool; 3],
    corners: [Vector; 2],
    /// How far its hull stands out from the mesh, and the chord at whose middle it does.
    excess: f64,
    chord: [Vector; 2],
}

/// Covers a mesh of one triangle or more, whose coordinates are finite.
pub fn cover(triangles: &[Triangle]) -> Cover {
    let surface = Surface::new(triangles);
    let mut columns = vec![Column::new(triangles.to_vec(), [false; 3], &surface)];
    let diagonal = (columns[0].corners[1] - columns[0].corners[0]).length();
    while columns.len() < MAX_SOLIDS {
        let cuts = columns
            .iter()
            .enumerate()
            .filter_map(|(k, column)| Some((k, column.best_cut(diagonal)?)));
        let Some((k, cut)) = cuts.max_by(|a, b| a.1.urgency.total_cmp(&b.1.urgency)) else { break };
        let mut column = columns.swap_remove(k);
        column.is_cut[cut.axis] = true;
        for side in [-1.0, 1.0] {
            let mut part = Vec::new();
            for triangle in &column.triangles {
                clip(triangle, |point| side * (point[cut.axis] - cut.level), &mut part);
            }
            columns.push(Column::new(part, column.is_cut, &surface));
        }
    }
    let hull = |triangles: &[Triangle]| {
        let (points, radius) = thinning::thin(triangles.as_flattened(), diagonal);
        Solid { pose: Pose::IDENTITY, core: Core::Hull(points), radius }
    };
    let solids: Vec<Solid> = columns.iter().map(|column| hull(&column.triangles)).collect();
    let excesses = columns.iter().zip(&solids).map(|(column, solid)| column.excess + solid.radius);
    Cover { excess: excesses.fold(0.0, f64::max), hull: hull(triangles), solids }
}

struct Cut {
    axis: usize,
    level: f64,
    urgency: f64,
}

impl Column {
    fn new(triangles: Vec<Triangle>, is_cut: [bool; 3], surface: &Surface) -> Self {
        let points = triangles.as_flattened();
        let corners = Vector::enclose(points.iter().copied());
        let (size, mut outermost) = (corners[1] - corners[0], Vec::new());
        for direction in directions() {
            let stretched = Vector::from_fn(|axis| direction[axis] / size[axis].max(1e-12));
            let point = furthest(points, stretched);
            if !outermost.contains(&point) {
                outermost.push(point);
            }
        }
        let (mut excess, mut chord) = (0.0, corners);
        for (k, &from) in outermost.iter().enumerate() {
            for &to in &outermost[..k] {
                if let Some(distance) = surface.distance_beyond((from + to) * 0.5, excess) {
                    (excess, chord) = (distance, [from, to]);
                }
            }
        }
        Self { triangles, is_cut, corners, excess, chord }
    }

    /// The cut through the chord that stands out most, or else across a long hull.
    fn best_cut(&self, diagonal: f64) -> Option<Cut> {
        let [low, high] = self.corners;
        let is_last = |axis: usize| (0..3).all(|other| other == axis || self.is_cut[other]);
        let may_cut = |axis: usize| !is_last(axis) && high[axis] - low[axis] > TOLERANCE * diagonal;
        let open =
            |vector: Vector| Vector::from_fn(|axis| if may_cut(axis) { vector[axis] } else { 0.0 });
        let (size, span) = (high - low, open(self.chord[1] - self.chord[0]));
        if self.excess > TOLERANCE * diagonal && span.length() > self.excess {
            let axis = span.longest_axis();
            let (middle, rim) =
                (0.5 * (self.chord[0][axis] + self.chord[1][axis]), 0.1 * size[axis]);
            let level = middle.max(low[axis] + rim).min(high[axis] - rim);
            return Some(Cut { axis, level, urgency: self.excess });
        }
        let axis = open(size).longest_axis();
        let width = size[(axis + 1) % 3].max(size[(axis + 2) % 3]).max(0.1 * diagonal);
        let (level, urgency) = (low[axis] + 0.5 * size[axis], TOLERANCE * size[axis]);
        (may_cut(axis) && size[axis] > MAX_ASPECT * width).then_some(Cut { axis, level, urgency })
    }
}

/// Directions spread evenly over the sphere, on a Fibonacci spiral.
fn directions() -> impl Iterator<Item = Vector> {
    const COUNT: u8 = 48;
    let golden_angle = std::f64::consts::PI * (3.0 - 5_f64.sqrt());
    (0..COUNT).map(f64::from).map(move |k| {
        let height = 1.0 - (2.0 * k + 1.0) / f64::from(COUNT);
        let ((sin, cos), across) = ((golden_angle * k).sin_cos(), (1.0 - height * height).sqrt());
        Vector([across * cos, across * sin, height])
    })
}

/// Adds to `parts` the part of `triangle` on which the affine function `height` is not negative.
fn clip(triangle: &Triangle, height: impl Fn(Vector) -> f64, parts: &mut Vec<Triangle>) {
    let heights = triangle.map(height);
    let (mut polygon, mut count) = ([Vector::ZERO; 4], 0);
    for (i, k) in [(0, 1), (1, 2), (2, 0)] {
        if heights[i] >= 0.0 {
            polygon[count] = triangle[i];
            count += 1;
        }
        if (heights[i] >= 0.0) != (heights[k] >= 0.0) {
            let share = heights[i] / (heights[i] - heights[k]);
            polygon[count] = triangle[i] + (triangle[k] - triangle[i]) * share;
            count += 1;
        }
    }
    parts.extend((2..count).map(|k| [polygon[0], polygon[k - 1], polygon[k]]));
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::separation;

    /// The point at `share` of the way from the centre line of a tilted ring to its surface.
    fn on_ring(round: f64, about: f64, share: f64) -> Vector {
        let (reach, height) = (1.0 + 0.3 * share * about.cos(), 0.3 * share * about.sin());
        let pose = Pose::from_angles(Vector([5.0, 0.0, -2.0]), [0.2, 0.1, 0.0]);
        pose.place(Vector([reach * round.cos(), reach * round.sin(), height]))
    }

    #[test]
    fn a_ring_is_contained_and_its_hole_stays_open() {
        let corner =
            |i: u8, k: u8| on_ring(TAU * f64::from(i) / 48.0, TAU * f64::from(k) / 24.0, 1.0);
        let quads = (0..48)
            .flat_map(|i| (0..24).map(move |k| [(i, k), (i + 1, k), (i + 1, k + 1), (i, k + 1)]));
        let quads = quads.map(|quad| quad.map(|(i, k)| corner(i, k)));
        let triangles: Vec<Triangle> =
            quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
        let Cover { solids, excess, .. } = cover(&triangles);
        let distance = |point: Vector| {
            let to = |solid: &Solid| {
                separation(|d| solid.core.support(d) - point, point, |_, _| false)[0] - solid.radius
            };
            solids.iter().map(to).fold(f64::INFINITY, f64::min)
        };
        assert!(
            triangles
                .iter()
                .all(|&[a, b, c]| distance(a) <= 0.0 && distance((a + b + c) * (1.0 / 3.0)) <= 0.0)
        );
        assert!(excess < 0.08, "{excess}");
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(2);
        for _ in 0..1000 {
            let [round, about, share] = [TAU, TAU, 0.97].map(|top| random.random_range(0.0..top));
            assert!(distance(on_ring(round, about, share)) <= 0.0);
            assert!(distance(on_ring(round, about, 1.0 + 1.25 * excess / 0.3)) > 0.0);
        }
    }

    #[test]
    fn flat_and_collapsed_meshes_are_covered() {
        for triangle in
            [Vector::AXES, [Vector::ZERO; 3], [Vector::ZERO, Vector::ZERO, Vector::AXES[0]]]
        {
            let Cover { solids, excess, .. } = cover(&[triangle]);
            assert!(!solids.is_empty() && excess < 1e-6, "{excess}");
        }
    }
}
