//! Many edges at once, on lanes: the budget test, the survivors' minima, and points along them.

use super::formulas::{Formulas, Objective};
use super::fraction::{Estimate, Fraction};
use super::hermite::Hermite;
use super::minimum::{minimum, search};
use crate::math::lane::{Kernel, Lane};
use crate::math::point::Point;
use crate::steering::Equations;
use crate::steering::{Batch, Candidate, Connection, Direction};

/// The widest lanes there are.
const WIDEST: usize = 8;

/// The fractions of an edge's duration at which it is probed, and then probed again.
pub(super) const PROBES: [f64; 9] = [0.5, 0.3, 0.7, 0.4, 0.6, 0.2, 0.8, 0.1, 0.9];
pub(super) const BETWEEN: [f64; 16] = [
    0.433, 0.367, 0.533, 0.467, 0.267, 0.633, 0.333, 0.567, 0.233, 0.733, 0.167, 0.667, 0.767,
    0.133, 0.833, 0.867,
];

/// A batch, with its size known to the compiler.
pub(super) struct Edges<'a, const N: usize> {
    direction: Direction,
    anchor: [f64; N],
    columns: [&'a [f64]; N],
    budgets: &'a [f64],
}

impl<'a, const N: usize> Edges<'a, N> {
    #[inline(always)]
    pub fn new(batch: &Batch<'a>) -> Self {
        Self {
            direction: batch.direction,
            anchor: *super::sized(batch.anchor),
            columns: std::array::from_fn(|i| &batch.columns[i][..]),
            budgets: batch.budgets,
        }
    }

    /// `from` and `to`, given the end that is not the anchor.
    #[inline(always)]
    fn ends<L: Lane>(&self, other: [L; N]) -> ([L; N], [L; N]) {
        let mut anchor = other;
        for (lane, &value) in anchor.iter_mut().zip(&self.anchor) {
            *lane = lane.splat(value);
        }
        self.direction.ends(anchor, other)
    }

    /// The states of as many candidates as the lanes hold, from `start` on.
    #[inline(always)]
    fn load<L: Lane>(&self, zero: L, start: usize) -> [L; N] {
        let mut states = [zero; N];
        for (lane, column) in states.iter_mut().zip(self.columns) {
            lane.values_mut().copy_from_slice(&column[start..start + L::WIDTH]);
        }
        states
    }

    /// The ends of the candidates at `indices`, one to each place of the lanes.
    #[inline(always)]
    fn gather<L: Lane>(&self, zero: L, indices: &[usize]) -> ([L; N], [L; N]) {
        if (1..L::WIDTH).fold(true, |is_run, k| is_run & (indices[k] == indices[0] + k)) {
            return self.ends(self.load(zero, indices[0]));
        }
        let mut other = [zero; N];
        for (lane, column) in other.iter_mut().zip(self.columns) {
            for (value, &index) in lane.values_mut().iter_mut().zip(indices) {
                *value = column[index];
            }
        }
        self.ends(other)
    }
}

impl Candidate {
    #[inline(always)]
    pub(super) fn unsolved(index: usize) -> Self {
        Self { index, connection: Connection::new(0.0, 0.0) }
    }
}

/// Appends the candidates that the budget test cannot rule out, with no connection yet.
pub(super) struct Screen<'a, O, const N: usize> {
    pub objective: &'a O,
    pub edges: &'a Edges<'a, N>,
    pub found: &'a mut Vec<Candidate>,
}

impl<O: Objective<N>, const N: usize> Kernel for Screen<'_, O, N> {
    #[inline(always)]
    fn run<L: Lane>(self, zero: L) {
        let Self { objective, edges, found } = self;
        let (count, mut next) = (edges.budgets.len(), 0);
        while next < count {
            // The last lanes overlap the ones before, unless the whole batch is narrower.
            let start = next.min(count.saturating_sub(L::WIDTH));
            let (mut budget, mut other) = (zero, [zero; N]);
            if count >= L::WIDTH {
                budget.values_mut().copy_from_slice(&edges.budgets[start..start + L::WIDTH]);
                if budget.values().iter().fold(true, |none, &budget| none & (budget <= 0.0)) {
                    next = start + L::WIDTH;
                    continue;
                }
                other = edges.load(zero, start);
            } else {
                budget = padded(zero, edges.budgets);
                for (lane, column) in other.iter_mut().zip(edges.columns) {
                    *lane = padded(zero, column);
                }
            }
            let (from, to) = edges.ends(other);
            let coefficients = objective.coefficients(&from, &to);
            let excess = Fraction::new(objective, &coefficients).excess_over(budget);
            let open = zero.splat(-f64::MIN_POSITIVE).if_below(excess, zero, budget);
            let mut places = 0u32;
            for (place, &budget) in open.values().iter().enumerate() {
                places |= u32::from(budget > 0.0) << place;
            }
            places &= u32::MAX << (next - start);
            while places != 0 {
                let index = start + places.trailing_zeros() as usize;
                found.push(Candidate::unsolved(index));
                places &= places - 1;
            }
            next = start + L::WIDTH;
        }
    }
}

/// The first of `values`, and then zeros.
#[inline(always)]
fn padded<L: Lane>(mut lane: L, values: &[f64]) -> L {
    for (place, value) in lane.values_mut().iter_mut().enumerate() {
        *value = values.get(place).copied().unwrap_or(0.0);
    }
    lane
}

/// The indices of `candidates`, with the last repeated.
#[inline(always)]
fn indices(candidates: &[Candidate]) -> [usize; WIDEST] {
    std::array::from_fn(|place| candidates[place.min(candidates.len() - 1)].index)
}

/// Gives each candidate its connection, whose cost is NaN where there is none.
pub(super) struct Solve<'a, O, const N: usize> {
    pub objective: &'a O,
    pub edges: &'a Edges<'a, N>,
    pub candidates: &'a mut [Candidate],
}

impl<O: Objective<N>, const N: usize> Kernel for Solve<'_, O, N> {
    #[inline(always)]
    fn run<L: Lane>(self, zero: L) {
        let Self { objective, edges, candidates } = self;
        if const { L::WIDTH == 1 } {
            for candidate in candidates {
                candidate.connection = solve_one(objective, edges, candidate.index, None);
            }
            return;
        }
        for group in candidates.chunks_mut(L::WIDTH) {
            let (from, to) = edges.gather(zero, &indices(group));
            let coefficients = objective.coefficients(&from, &to);
            let fraction = Fraction::new(objective, &coefficients);
            let Estimate { duration, cost, proof } = fraction.estimate();
            // Ends that may be equal, as the constant term shows, are left to the scalar code.
            let proof = zero.if_below(fraction.numerator.as_ref()[0], proof, zero.splat(f64::NAN));
            for (place, candidate) in group.iter_mut().enumerate() {
                let (duration, proof) = (duration.values()[place], proof.values()[place]);
                candidate.connection = if proof >= 0.0 {
                    Connection::new(duration, cost.values()[place])
                } else {
                    solve_one(objective, edges, candidate.index, (proof < 0.0).then_some(duration))
                };
            }
        }
    }
}

/// One candidate's connection. `disproved` is its estimate, if that is known to have failed.
#[inline(never)]
fn solve_one<O: Objective<N>, const N: usize>(
    objective: &O,
    edges: &Edges<'_, N>,
    index: usize,
    disproved: Option<f64>,
) -> Connection {
    let (from, to) = edges.gather(0.0, &[index]);
    if from == to {
        return Connection::new(0.0, 0.0);
    }
    let coefficients = objective.coefficients(&from, &to);
    let found = match disproved {
        Some(hint) => search(objective, &coefficients, hint),
        None => minimum(objective, &coefficients),
    };
    found.unwrap_or(Connection::new(f64::NAN, f64::NAN))
}

/// Writes positions along each candidate.
pub(super) struct Probe<'a, F, const N: usize, const M: usize, const K: usize, const P: usize> {
    pub formulas: &'a F,
    pub edges: &'a Edges<'a, N>,
    pub candidates: &'a [Candidate],
    /// For each position, the [`weights`](super::hermite::weights) of the coefficients.
    pub table: &'a [[[f64; K]; 2]; P],
    pub points: &'a mut Vec<Point>,
}

impl<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize, const P: usize> Kernel
    for Probe<'_, F, N, M, K, P>
{
    #[inline(always)]
    fn run<L: Lane>(self, zero: L) {
        let Self { formulas, edges, candidates, table, points } = self;
        // Whole lanes are written, and the surplus is cut off afterwards.
        points.resize(candidates.len().next_multiple_of(L::WIDTH) * P, [0.0; 3]);
        let rooms = points.chunks_exact_mut(L::WIDTH * P);
        for (group, room) in candidates.chunks(L::WIDTH).zip(rooms) {
            let (from, to) = edges.gather(zero, &indices(group));
            let mut tau = zero;
            for (place, value) in tau.values_mut().iter_mut().enumerate() {
                *value = group[place.min(group.len() - 1)].connection.duration;
            }
            // An edge of no duration stays where it is, whatever stands in for its gains.
            let positive = zero.if_below(tau, tau, zero.splat(1.0));
            let terms = formulas.terms(&formulas.coefficients(&from, &to), positive);
            let [start, end] = formulas.derivatives(&from, &to, &terms, positive);
            let (forwards, backwards) = (Hermite::new(tau), Hermite::new(-tau));
            let mut axes = [[[zero; K]; 2]; 3];
            for (axis, &i) in axes.iter_mut().zip(F::Parameters::POSITION) {
                *axis = [
                    forwards.coefficients(&start.as_ref()[i]),
                    backwards.coefficients(&end.as_ref()[i]),
                ];
            }
            for (probe, [early, late]) in table.iter().enumerate() {
                let mut point = [zero; 3];
                for (value, [head, tail]) in
                    point.iter_mut().zip(&axes[..F::Parameters::POSITION.len().min(3)])
                {
                    *value = head[0] * early[0] + tail[0] * late[0];
                    for k in 1..K {
                        *value = *value + (head[k] * early[k] + tail[k] * late[k]);
                    }
                }
                for place in 0..L::WIDTH {
                    let [x, y, z] = &point;
                    room[place * P + probe] =
                        [x.values()[place], y.values()[place], z.values()[place]];
                }
            }
        }
        points.truncate(candidates.len() * P);
    }
}
