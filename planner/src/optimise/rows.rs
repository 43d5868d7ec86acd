//! The inequalities that an iterate feels: bounds, constraints, stops and contacts.
//!
//! Each is a row with a value that must be positive. Rows come and go as the iterate moves, and a
//! key tells which of the next iterate's rows goes on with a row's slack and multiplier.

use std::ops::Range;

use super::contact::Contacts;
use super::frame::{Frame, Gears, Side};
use super::iterate::{END, Iterate, MIDDLE, START, Table};
use super::margins::Margins;
use super::mesh::Mesh;
use crate::parts::Part;
use crate::problem::Problem;

/// A change of gear is felt from this share of the usual speed.
const GEAR_REACH: f64 = 0.3;

/// Bounds on single variables cost little to keep, and are felt from this many times as far.
const FAR_REACH: f64 = 30.0;

/// A fixed end whose slack is below this lies on its limit.
const TIGHT: f64 = 1e-6;

/// Something whose derivatives are known, of which a row's derivative is a weighted sum.
#[derive(Clone, Copy, Debug)]
pub(super) enum Atom {
    /// One of the segment's variables.
    Variable(usize),
    /// Half the square of its distance from its present value: a curvature with no slope.
    Bend(usize),
    /// An output of the field at a point.
    Output(usize, usize),
    /// That, times the segment's duration.
    Timed(usize, usize),
}

#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) key: u64,
    pub(super) value: f64,
    /// The value from which it is no longer felt.
    pub(super) reach: f64,
    /// The positive number that the value is to equal, and the price of keeping it so.
    pub(super) slack: f64,
    pub(super) price: f64,
    pub(super) terms: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Rows {
    pub(super) rows: Vec<Row>,
    pub(super) terms: Vec<(Atom, f64)>,
    /// Where each segment's rows begin, and where the last one's end.
    pub(super) starts: Vec<usize>,
    /// The contacts at which a body has gone so far into an obstacle that no way leads back.
    pub(super) pierced: usize,
}

impl Rows {
    pub(super) fn of(&self, k: usize) -> Range<usize> {
        self.starts[k]..self.starts[k + 1]
    }

    /// Adds a row, if it is felt.
    #[inline]
    pub(super) fn add(
        &mut self,
        key: u64,
        [value, reach]: [f64; 2],
        terms: impl IntoIterator<Item = (Atom, f64)>,
    ) {
        if value >= reach {
            return;
        }
        let first = self.terms.len();
        self.terms.extend(terms.into_iter().filter(|term| term.1 != 0.0));
        self.rows.push(Row {
            key,
            value,
            reach,
            slack: 0.0,
            price: 0.0,
            terms: first..self.terms.len(),
        });
    }
}

/// One segment of an iterate.
#[derive(Clone, Copy)]
pub(super) struct Segment<'a> {
    pub(super) problem: &'a Problem,
    pub(super) frame: &'a Frame,
    pub(super) mesh: &'a Mesh,
    pub(super) outputs: &'a Table,
    pub(super) margins: &'a [f64],
    pub(super) k: usize,
    pub(super) duration: f64,
}

impl Iterate {
    pub(super) fn find_rows(
        &mut self,
        problem: &Problem,
        frame: &Frame,
        margins: &Margins,
        contacts: &mut Contacts,
    ) {
        let Self { mesh, outputs, rows, durations, .. } = self;
        rows.pierced = 0;
        rows.rows.clear();
        rows.terms.clear();
        rows.starts.clear();
        for (k, &duration) in durations.iter().enumerate() {
            rows.starts.push(rows.rows.len());
            let segment =
                Segment { problem, frame, mesh, outputs, margins: margins.of(k), k, duration };
            segment.controls(rows);
            for (index, side) in (0..).zip(&frame.sides).filter(|side| side.1.channel < mesh.states)
            {
                segment.bound(1 << 20 | index << 2, side, rows);
            }
            segment.gear(rows);
            segment.constraints(rows);
            segment.stop(rows);
            contacts.find(&segment, rows);
        }
        rows.starts.push(rows.rows.len());
    }
}

/// The weights of a cubic's first value, first slope, last slope and last value at `s`.
#[inline]
pub(super) fn hermite(s: f64) -> [f64; 4] {
    let (rest, last) = (1.0 - s, s * s * (3.0 - 2.0 * s));
    [1.0 - last, s * rest * rest, -s * s * rest, last]
}

impl Segment<'_> {
    fn variable(&self, key: u64, place: usize, [rate, limit]: [f64; 2], rows: &mut Rows) {
        if !self.is_fixed(place) {
            let value = rate * (self.mesh.segment(self.k)[place] - limit);
            rows.add(key, [value, FAR_REACH], [(Atom::Variable(place), rate)]);
        }
    }

    fn is_fixed(&self, place: usize) -> bool {
        self.frame.is_fixed(self.k * self.mesh.stride() + place)
    }

    /// Whether the states that place the bodies are fixed at the segment's start or end.
    pub(super) fn is_pinned(&self, point: usize, states: &[usize]) -> bool {
        let offset = if point == END { self.mesh.stride() } else { 0 };
        states.iter().all(|&i| i < self.mesh.states && self.is_fixed(offset + i))
    }

    fn controls(&self, rows: &mut Rows) {
        let (mesh, growth) =
            (self.mesh, self.mesh.log_duration(self.k) - self.frame.log_durations[self.k]);
        // The duration's limits are only a guard, and are not felt until they are near.
        let shrinkage = if self.k < mesh.recovery { 8.0 } else { self.frame.shrinkage };
        for (key, room, rate) in
            [(0, growth + shrinkage, 1.0), (1, self.frame.growth - growth, -1.0)]
        {
            let room = if Part::DurationLimits.is_on() { room } else { room + 6.0 };
            rows.add(key, [room, 0.9], [(Atom::Variable(mesh.states), rate)]);
        }
        for (index, side) in
            (1..).zip(&self.frame.sides).filter(|side| side.1.channel >= mesh.states)
        {
            for end in 0..mesh.order {
                let place = mesh.input_place(side.channel - mesh.states, end == 1);
                self.variable(index << 1 | end as u64, place, [side.rate, side.limit], rows);
            }
        }
    }

    /// In a tight manoeuvre, the speed at the segment's end keeps its sign.
    fn gear(&self, rows: &mut Rows) {
        if let Some(Gears { speed, signs }) = &self.frame.gears {
            let rate = signs[self.k + 1] / (GEAR_REACH * self.frame.sizes[*speed]);
            self.variable(5 << 20, self.mesh.stride() + speed, [rate, 0.0], rows);
        }
    }

    /// A bound on a state holds on the Bernstein coefficients of its cubic, and so everywhere.
    fn bound(&self, key: u64, side: &Side, rows: &mut Rows) {
        let (i, stride, variables) = (side.channel, self.mesh.stride(), self.mesh.segment(self.k));
        if self.k + 1 >= self.mesh.recovery {
            self.variable(key, stride + i, [side.rate, side.limit], rows);
        }
        if side.is_ramp || self.k < self.mesh.recovery {
            return;
        }
        let [first, last] =
            [i, stride + i].map(|place| side.rate * (variables[place] - side.limit));
        let [leaving, arriving] = [START, END]
            .map(|point| side.rate * self.duration * self.outputs.get(self.k, point, i));
        let margin = side.rate.abs() * self.margins[i];
        let mut add = |key: u64, weights: [f64; 4], margin: f64| {
            let value = weights[0] * first
                + weights[1] * leaving
                + weights[2] * arriving
                + weights[3] * last;
            let atoms = [
                Atom::Variable(i),
                Atom::Timed(START, i),
                Atom::Timed(END, i),
                Atom::Variable(stride + i),
            ];
            rows.add(
                key,
                [value - margin, 1.0],
                atoms.into_iter().zip(weights.map(|weight| weight * side.rate)),
            );
        };
        let is_tight = [(i, first), (stride + i, last)]
            .map(|(place, slack)| slack < TIGHT + margin && self.is_fixed(place));
        for end in 0..2 {
            let coefficient = [[1.0, 1.0 / 3.0, 0.0, 0.0], [0.0, 0.0, -1.0 / 3.0, 1.0]][end];
            match is_tight {
                [false, false] => add(key + 1 + end as u64, coefficient, margin),
                _ if side.is_driven => {
                    add(key + 1 + end as u64, coefficient, if is_tight[end] { 0.0 } else { margin })
                }
                // A fixed end decides the coefficients next to it, and they may lie on the bound.
                _ => add(
                    key + 1 + end as u64,
                    hermite([0.2, 0.8][end]),
                    if is_tight[end] { 0.0 } else { margin },
                ),
            }
        }
    }

    /// A constraint holds on the Bernstein coefficients of the parabola through its three values.
    fn constraints(&self, rows: &mut Rows) {
        let (system, n) = (self.problem.system(), self.mesh.states);
        for (index, constraint) in system.constraints.iter().enumerate() {
            let (output, rate) =
                (system.field().slacks + index, self.frame.constraint_sizes[index].recip());
            let values =
                [START, MIDDLE, END].map(|point| rate * self.outputs.get(self.k, point, output));
            let margin = rate * self.margins[n + index];
            let mut add = |key: u64, weights: [f64; 3], margin: f64| {
                let value: f64 =
                    weights.iter().zip(values).map(|(weight, value)| weight * value).sum();
                let terms =
                    (0..3).map(|point| (Atom::Output(point, output), rate * weights[point]));
                rows.add(2 << 20 | (index as u64) << 2 | key, [value - margin, 2.0], terms);
            };
            let is_pinned = [START, END].map(|point| self.is_pinned(point, &constraint.channels));
            if constraint.uses_input {
                add(0, [1.0, 0.0, 0.0], 0.0);
            }
            if !is_pinned[1] && (constraint.uses_input || self.k + 1 >= self.mesh.recovery) {
                add(1, [0.0, 0.0, 1.0], 0.0);
            }
            if constraint.uses_input || self.k >= self.mesh.recovery {
                let is_tight = |end: usize| is_pinned[end] && values[2 * end] < TIGHT + margin;
                if is_tight(0) || is_tight(1) {
                    add(2, [0.0, 1.0, 0.0], margin)
                } else {
                    add(2, [-0.5, 2.0, -0.5], margin)
                }
            }
        }
    }

    /// The tolerances and the region of a waypoint or the goal at the segment's end.
    fn stop(&self, rows: &mut Rows) {
        let Some(index) = self.mesh.stops.iter().position(|&knot| knot == self.k + 1) else {
            return;
        };
        let (stop, stride, knot) =
            (&self.frame.stops[index], self.mesh.stride(), self.mesh.knot(self.k + 1));
        for (i, value) in
            stop.state.iter().enumerate().filter_map(|(i, value)| Some((i, (*value)?)))
        {
            for (key, sign) in [(0, 1.0), (1, -1.0)] {
                let rate = sign / stop.tolerance[i].min(self.frame.sizes[i]);
                self.variable(
                    3 << 20 | (i as u64) << 1 | key,
                    stride + i,
                    [rate, value - sign * stop.tolerance[i]],
                    rows,
                );
            }
        }
        let Some((center, radius)) = &stop.region else { return };
        let position = &self.problem.system().position;
        let offsets =
            position.iter().zip(center).map(|(&i, center)| (stride + i, knot[i] - center));
        let unit = 0.5 / (radius * radius.min(self.frame.sizes[position[0]]));
        let value =
            unit * (radius * radius - offsets.clone().map(|offset| offset.1.powi(2)).sum::<f64>());
        let terms = offsets.flat_map(|(place, offset)| {
            [(Atom::Variable(place), -2.0 * unit * offset), (Atom::Bend(place), -2.0 * unit)]
        });
        if !self.is_pinned(END, position) {
            rows.add(4 << 20, [value, FAR_REACH], terms);
        }
    }
}
