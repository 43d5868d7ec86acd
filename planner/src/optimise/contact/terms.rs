//! The rows of one feature: their values, and the terms that they depend on.

use std::ops::ControlFlow;

use super::features::Probe;
use super::{ACCURACY, Pair};
use crate::math::point::{between, length, plus};
use crate::optimise::iterate::{END, START};
use crate::optimise::rows::{Atom, Rows, hermite};
use crate::world::{Least, Nearby, Profile, Proximity};

/// A body has pierced an obstacle when the ways out on its two sides cancel to this length.
const PIERCED: f64 = 0.3;

impl Pair<'_> {
    /// Adds the rows of one feature, which gets at most `stray` from where it is halfway.
    #[inline]
    pub(super) fn add(
        &self,
        key: u64,
        stray: f64,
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
            Profile { probe: &probe, accuracy }.least([first, middle, last]);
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
