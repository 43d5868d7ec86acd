//! The rows that keep bodies off obstacles.
//!
//! Over a segment each vertex moves along a cubic. For each feature, such as a vertex against an
//! obstacle or an obstacle's corner against a body, one row is the least distance over the whole
//! segment, so nothing slips through between the knots. Another is the distance at its end.

mod features;
mod terms;

use std::ops::ControlFlow;

use features::Corner;

use super::iterate::{END, START};
use super::rows::{Rows, Segment};
use crate::math::point::{Point, between, enclose, plus};

/// The share of the reach to which a least distance is found, when it is near zero.
const ACCURACY: f64 = 1e-6;

/// The working memory.
#[derive(Clone, Debug, Default)]
pub(super) struct Contacts {
    /// For each vertex, its first place, its first and last slope, and its last place.
    paths: Vec<[Point; 4]>,
    hull: Vec<Point>,
    corners: Vec<Corner>,
    pose: Vec<usize>,
}

/// One solid and one obstacle, over one segment.
struct Pair<'a> {
    segment: &'a Segment<'a>,
    paths: &'a [[Point; 4]],
    /// The clearance that is wanted at the knots, and between them.
    wanted: [f64; 2],
    is_pinned: [bool; 2],
    obstacle: usize,
    key: u64,
}

impl Contacts {
    pub(super) fn new(pose: Vec<usize>) -> Self {
        Self { pose, ..Self::default() }
    }

    pub(super) fn find(&mut self, segment: &Segment<'_>, rows: &mut Rows) {
        let Segment { problem, outputs, k, duration, .. } = *segment;
        let (system, field) = (problem.system(), problem.system().field());
        if problem.obstacles().is_empty() {
            return;
        }
        let read = |point: usize, first: usize, factor: f64| -> Point {
            std::array::from_fn(|axis| {
                if axis < system.dimensions {
                    factor * outputs.get(k, point, first + axis)
                } else {
                    0.0
                }
            })
        };
        self.paths.clear();
        self.paths.extend((0..system.vertex_count()).map(|vertex| {
            let [place, rate] =
                [field.vertices, field.velocities].map(|first| first + vertex * system.dimensions);
            [
                read(START, place, 1.0),
                read(START, rate, duration),
                read(END, rate, duration),
                read(END, place, 1.0),
            ]
        }));
        if segment.frame.swell < 1.0 {
            let centre = centre(segment).unwrap_or(self.paths[0]);
            for path in &mut self.paths {
                *path =
                    std::array::from_fn(|at| between(centre[at], path[at], segment.frame.swell));
            }
        }
        let is_pinned = [START, END].map(|point| segment.is_pinned(point, &self.pose));
        for (index, solid) in system.solids.iter().enumerate() {
            self.hull.clear();
            for &[first, leaving, arriving, last] in &self.paths[solid.vertices.clone()] {
                self.hull.extend([
                    first,
                    plus(first, 1.0 / 3.0, leaving),
                    plus(last, -1.0 / 3.0, arriving),
                    last,
                ]);
            }
            let wanted = |knot: usize| {
                solid.radius
                    + problem.robot_radius()
                    + if knot >= segment.mesh.recovery { problem.margin() } else { 0.0 }
            };
            let wanted = [wanted(k + 1), wanted(k) + segment.margins[segment.margins.len() - 1]];
            let felt = wanted[0].max(wanted[1]) + segment.frame.reach;
            let region = enclose(&self.hull, felt);
            if !(region[1][0] - region[0][0] + region[1][1] - region[0][1] + region[1][2]
                - region[0][2])
                .is_finite()
            {
                return;
            }
            problem.scene().near::<()>(&region, 0.0, |obstacle| {
                let key = (1 + obstacle.index as u64) << 42 ^ (index as u64) << 36;
                Pair {
                    segment,
                    paths: &self.paths,
                    wanted,
                    is_pinned,
                    obstacle: obstacle.index,
                    key,
                }
                .find(solid, &obstacle, region, &mut self.corners, rows);
                ControlFlow::Continue(())
            });
        }
    }
}

/// The path of the point that bodies shrink towards: the position, if that is a place in space.
fn centre(
    &Segment { problem, mesh, outputs, k, duration, .. }: &Segment<'_>,
) -> Option<[Point; 4]> {
    let position = problem.system().spatial_position()?;
    let point = |value: &dyn Fn(usize) -> f64| {
        std::array::from_fn(|axis| position.get(axis).map_or(0.0, |&i| value(i)))
    };
    let [leaving, arriving] = [START, END].map(|end| point(&|i| duration * outputs.get(k, end, i)));
    Some([point(&|i| mesh.knot(k)[i]), leaving, arriving, point(&|i| mesh.knot(k + 1)[i])])
}
