//! The rows that keep bodies off obstacles.
//!
//! Over a segment each vertex moves along a cubic. For each feature, such as a vertex against an
//! obstacle or an obstacle's corner against a body, one row is the least distance over the whole
//! segment, so nothing slips through between the knots. Another is the distance at its end.

use std::ops::ControlFlow;

use super::iterate::{END, START};
use super::rows::{Atom, Rows, Segment, hermite};
use crate::math::point::{Point, between, dot, enclose, length, minus, plus};
use crate::system::Solid;
use crate::world::{Least, Nearby, Profile, Proximity, to_outline};

/// The share of the reach to which a least distance is found, when it is near zero.
const ACCURACY: f64 = 1e-6;

/// A body has pierced an obstacle when the ways out on its two sides cancel to this length.
const PIERCED: f64 = 0.3;

/// The most corners of one obstacle that are felt on each side, for each vertex of a body.
const CORNERS: usize = 2;

/// The working memory.
#[derive(Clone, Debug, Default)]
pub(super) struct Contacts {
    /// For each vertex, its first place, its first and last slope, and its last place.
    paths: Vec<[Point; 4]>,
    hull: Vec<Point>,
    corners: Vec<Corner>,
    pose: Vec<usize>,
}

/// A distance at one instant: from the point this share of the way between two vertices.
#[derive(Clone, Copy, Debug)]
struct Probe {
    time: f64,
    ends: [usize; 2],
    share: f64,
    /// The direction in which moving that point adds to the distance.
    normal: Point,
}

#[derive(Clone, Copy, Debug)]
struct Corner {
    index: u32,
    place: Point,
    radius: f64,
    /// Its distance, which is negative on the left of the motion.
    rank: f64,
}

/// Bounds on how far a point gets from where it is halfway, and on its acceleration.
#[derive(Clone, Copy, Debug, Default)]
struct Sway {
    stray: f64,
    bend: f64,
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

impl Pair<'_> {
    #[inline]
    fn blend(&self, vertex: usize, weights: [f64; 4]) -> Point {
        let [first, leaving, arriving, last] = self.paths[vertex];
        plus(
            plus(
                plus(first.map(|value| value * weights[0]), weights[1], leaving),
                weights[2],
                arriving,
            ),
            weights[3],
            last,
        )
    }

    #[inline]
    fn place(&self, vertex: usize, time: f64) -> Point {
        self.blend(vertex, hermite(time))
    }

    #[inline]
    fn probe(
        &self,
        time: f64,
        ends: [usize; 2],
        share: f64,
        (distance, normal): (f64, Point),
    ) -> Proximity<Probe> {
        let rise = 6.0 * time * (1.0 - time);
        let weights = [-rise, (1.0 - time) * (1.0 - 3.0 * time), time * (3.0 * time - 2.0), rise];
        let mut velocity = self.blend(ends[0], weights);
        if share > 0.0 {
            velocity = between(velocity, self.blend(ends[1], weights), share);
        }
        Proximity {
            at: time,
            distance,
            slope: dot(normal, velocity),
            witness: Probe { time, ends, share, normal },
        }
    }

    fn sway(&self, vertex: usize) -> Sway {
        let [first, leaving, arriving, last] = self.paths[vertex];
        let chord = minus(last, first);
        let [early, late] = [leaving, arriving].map(|slope| minus(slope, chord));
        Sway {
            stray: 0.5 * length(chord) + 0.25 * (length(early) + length(late)),
            bend: 2.0 * length(plus(early, 2.0, late)).max(length(plus(late, 2.0, early))),
        }
    }

    fn find(
        &self,
        solid: &Solid,
        obstacle: &Nearby<'_>,
        region: [Point; 2],
        corners: &mut Vec<Corner>,
        rows: &mut Rows,
    ) {
        let mut sway = Sway::default();
        for vertex in solid.vertices.clone() {
            let own = self.sway(vertex);
            sway = Sway { stray: sway.stray.max(own.stray), bend: sway.bend.max(own.bend) };
            self.add(vertex as u64, own, rows, |time| {
                self.probe(
                    time,
                    [vertex; 2],
                    0.0,
                    obstacle.distance_and_direction(self.place(vertex, time)),
                )
            });
        }
        // A ball needs corners only to feel both sides of a door in one obstacle.
        if solid.edges.is_empty() && !obstacle.has_bays() {
            return;
        }
        corners.clear();
        let knows_corners = obstacle.corners(region, &mut |index, place, radius| {
            corners.push(Corner { index, place, radius, rank: 0.0 })
        });
        self.thin_out(solid, corners);
        let point = [[solid.vertices.start; 2]];
        let edges = if solid.edges.is_empty() { &point[..] } else { &solid.edges };
        for corner in corners.iter() {
            self.add(1 << 34 | u64::from(corner.index), sway, rows, |time| {
                let (edge, share, distance, normal) =
                    to_outline(corner.place, edges, |vertex| self.place(vertex, time));
                self.probe(time, edges[edge], share, (distance - corner.radius, normal))
            });
        }
        if knows_corners {
            return;
        }
        // With no corners to go by, each edge and each face's diagonal looks for its nearest point.
        for (index, &ends) in (0..).zip(solid.edges.iter().chain(&solid.braces)) {
            self.add(2 << 34 | index, sway, rows, |time| {
                let [from, to] = ends.map(|vertex| self.place(vertex, time));
                let (share, nearest) =
                    obstacle.nearest_on(from, to, ACCURACY * self.segment.frame.reach);
                self.probe(time, ends, share, nearest)
            });
        }
    }

    /// Keeps the nearest corners on each side of the motion. A map may have hundreds in reach.
    fn thin_out(&self, solid: &Solid, corners: &mut Vec<Corner>) {
        let (kept, first) = (CORNERS * solid.vertices.len().min(4), solid.vertices.start);
        if corners.len() <= 2 * kept {
            return;
        }
        let [from, _, _, to] = self.paths[first];
        for corner in corners.iter_mut() {
            let nearest = |time: f64| {
                to_outline(corner.place, &solid.edges, |vertex| self.place(vertex, time)).2
            };
            let distance = match solid.edges.len() {
                0 => to_outline(corner.place, &[[0, 1]], |end| [from, to][end]).2,
                _ => [0.0, 0.5, 1.0].map(nearest).into_iter().fold(f64::INFINITY, f64::min),
            };
            let (along, offset) = (minus(to, from), minus(corner.place, self.place(first, 0.5)));
            let is_left = solid.edges.is_empty() && along[0] * offset[1] > along[1] * offset[0];
            corner.rank = distance.max(f64::MIN_POSITIVE) * if is_left { -1.0 } else { 1.0 };
        }
        corners.sort_unstable_by(|a, b| a.rank.abs().total_cmp(&b.rank.abs()));
        let mut room = if solid.edges.is_empty() { [kept; 2] } else { [2 * kept, 0] };
        corners.retain(|corner| {
            let room = &mut room[usize::from(corner.rank < 0.0)];
            std::mem::replace(room, room.saturating_sub(1)) > 0
        });
    }

    /// Adds the rows of one feature.
    #[inline]
    fn add(
        &self,
        key: u64,
        Sway { stray, bend }: Sway,
        rows: &mut Rows,
        probe: impl Fn(f64) -> Proximity<Probe>,
    ) {
        let (reach, middle) = (self.segment.frame.reach, probe(0.5));
        if middle.distance - stray >= self.wanted[0].max(self.wanted[1]) + reach {
            return;
        }
        // A fixed end may be as near as it likes, so the segment is looked at from just off it.
        let first = probe(if self.is_pinned[0] { 0.1 } else { 0.0 });
        let last = probe(if self.is_pinned[1] { 0.9 } else { 1.0 });
        let accuracy = |distance: f64| ACCURACY * reach + 2e-3 * (distance - self.wanted[1]).abs();
        let Least { distance, at, parts } =
            Profile { probe: &probe, accuracy, bend }.least([first, middle, last]);
        let parts = parts.map(|(weight, witness)| (weight, Probe { time: at, ..witness }));
        let normal =
            plus(parts[0].1.normal.map(|value| value * parts[0].0), parts[1].0, parts[1].1.normal);
        let is_stuck = || {
            length(normal) < PIERCED
                || parts.iter().any(|part| part.0 > 0.0 && self.is_shut_in(part.1, distance))
        };
        rows.pierced += usize::from(distance <= 0.0 && is_stuck());
        let key = (self.key ^ key) << 2;
        // Where the robot all but stands, the least distance says nothing of a bulge halfway.
        if stray < 0.5 * reach {
            self.add_row(key | 2, middle.distance - self.wanted[1], &[(1.0, middle.witness)], rows);
        }
        self.add_row(key, distance - self.wanted[1], &parts, rows);
        if !self.is_pinned[1] {
            self.add_row(key | 1, last.distance - self.wanted[0], &[(1.0, last.witness)], rows);
        }
    }

    /// Whether the way out from a `distance` below zero leads only into the next obstacle, or out
    /// of bounds, as in the seam between two walls.
    fn is_shut_in(&self, Probe { time, ends, share, normal }: Probe, distance: f64) -> bool {
        let (problem, point) = (
            self.segment.problem,
            between(self.place(ends[0], time), self.place(ends[1], time), share),
        );
        let exit = plus(point, 1e-3 * self.segment.frame.reach - distance, normal);
        let is_outside = |(&i, value): (&usize, f64)| {
            !problem.turning().contains(&i)
                && !(problem.bounds()[i][0]..=problem.bounds()[i][1]).contains(&value)
        };
        let covers = |obstacle: Nearby<'_>| {
            if obstacle.index != self.obstacle && obstacle.distance(exit) <= 0.0 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        problem.scene().near(&[exit], 0.0, covers).is_some()
            || (problem.system().is_ball
                && problem.system().position.iter().zip(exit).any(is_outside))
    }

    fn add_row(&self, key: u64, room: f64, parts: &[(f64, Probe)], rows: &mut Rows) {
        let (system, reach) = (self.segment.problem.system(), self.segment.frame.reach);
        if room >= reach {
            return;
        }
        let (field, first, swell) = (system.field(), rows.terms.len(), self.segment.frame.swell);
        rows.add(key, [room / reach, 1.0], []);
        for &(weight, Probe { time, ends, share, normal }) in
            parts.iter().filter(|part| part.0 > 0.0)
        {
            for (axis, along) in normal.iter().enumerate().take(system.dimensions) {
                let vertex = |vertex: usize| {
                    let [place, rate] = [field.vertices, field.velocities]
                        .map(|first| first + vertex * system.dimensions + axis);
                    [
                        Atom::Output(START, place),
                        Atom::Timed(START, rate),
                        Atom::Timed(END, rate),
                        Atom::Output(END, place),
                    ]
                };
                let mut add = |atoms: [Atom; 4], share: f64| {
                    let weights = hermite(time).map(|own| own * weight * share * along / reach);
                    rows.terms.extend(atoms.into_iter().zip(weights).filter(|term| term.1 != 0.0));
                };
                add(vertex(ends[0]), swell * (1.0 - share));
                if share > 0.0 {
                    add(vertex(ends[1]), swell * share);
                }
                if swell < 1.0 {
                    let position = system.spatial_position().map(|position| {
                        let (i, stride) = (position[axis], self.segment.mesh.stride());
                        [
                            Atom::Variable(i),
                            Atom::Timed(START, i),
                            Atom::Timed(END, i),
                            Atom::Variable(stride + i),
                        ]
                    });
                    add(position.unwrap_or(vertex(0)), 1.0 - swell);
                }
            }
        }
        if let Some(row) = rows.rows.last_mut() {
            row.terms = first..rows.terms.len();
        }
    }
}
