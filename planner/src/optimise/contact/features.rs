//! The features of a solid and an obstacle that may meet, and their distances over a segment.

use super::{ACCURACY, Pair};
use crate::math::point::{Point, between, dot, length, minus, plus};
use crate::optimise::rows::{Rows, hermite};
use crate::system::Solid;
use crate::world::{Nearby, Proximity, to_outline};

/// The most corners of one obstacle that are felt on each side, for each vertex of a body.
const CORNERS: usize = 2;

/// A distance at one instant: from the point this share of the way between two vertices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) time: f64,
    pub(super) ends: [usize; 2],
    pub(super) share: f64,
    /// The direction in which moving that point adds to the distance.
    pub(super) normal: Point,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    index: u32,
    place: Point,
    radius: f64,
    /// Its distance, which is negative on the left of the motion.
    rank: f64,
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
    pub(super) fn place(&self, vertex: usize, time: f64) -> Point {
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

    /// A bound on how far a vertex gets from where it is halfway.
    fn stray(&self, vertex: usize) -> f64 {
        let [first, leaving, arriving, last] = self.paths[vertex];
        let chord = minus(last, first);
        let [early, late] = [leaving, arriving].map(|slope| length(minus(slope, chord)));
        0.5 * length(chord) + 0.25 * (early + late)
    }

    pub(super) fn find(
        &self,
        solid: &Solid,
        obstacle: &Nearby<'_>,
        region: [Point; 2],
        corners: &mut Vec<Corner>,
        rows: &mut Rows,
    ) {
        let mut stray = 0.0_f64;
        for vertex in solid.vertices.clone() {
            let own = self.stray(vertex);
            stray = stray.max(own);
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
            self.add(1 << 34 | u64::from(corner.index), stray, rows, |time| {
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
            self.add(2 << 34 | index, stray, rows, |time| {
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
}
