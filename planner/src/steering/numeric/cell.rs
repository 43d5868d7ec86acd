//! The residual over a span of durations, as Chebyshev polynomials that every pair shares.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use super::lanes::{Chords, least_square, successors};
use super::matrix::{Matrix, norm};
use super::system::{System, Target};
use crate::steering::Connection;

/// The Chebyshev points in a cell.
pub(super) const ORDER: usize = 16;

static GRID: LazyLock<Grid> = LazyLock::new(Grid::new);

/// The residual map on the durations from the first of `times` to the last.
#[derive(Debug)]
pub(super) struct Cell {
    pub times: [f64; ORDER],
    /// For each entry of the residual, the variables that it depends on.
    pub rows: Vec<Vec<Term>>,
    /// The size of the last Chebyshev coefficients against the first: above the error.
    pub tail: f64,
}

/// What one variable adds to one entry of the residual.
#[derive(Debug)]
pub(super) struct Term {
    pub variable: usize,
    pub values: [f64; ORDER],
    coefficients: [f64; ORDER],
}

/// The Chebyshev points on [−1, 1], and the map from values there to coefficients.
#[derive(Debug)]
struct Grid {
    points: [f64; ORDER],
    transform: [[f64; ORDER]; ORDER],
}

impl Grid {
    fn new() -> Self {
        let degree = ORDER - 1;
        let points: [f64; ORDER] = from_fn(|k| -(PI * k as f64 / degree as f64).cos());
        let halved = |k| if k == 0 || k == degree { 0.5 } else { 1.0 };
        let transform = from_fn(|k| {
            let [basis, ..] = chebyshev(points[k]);
            from_fn(|j| basis[j] * halved(j) * halved(k) * 2.0 / degree as f64)
        });
        Self { points, transform }
    }
}

/// The Chebyshev polynomials at `x`, and their first and second derivatives.
#[inline(always)]
fn chebyshev(x: f64) -> [[f64; ORDER]; 3] {
    let [mut value, mut slope, mut bend] = [[0.0; ORDER]; 3];
    (value[0], value[1], slope[1]) = (1.0, x, 1.0);
    for k in 2..ORDER {
        value[k] = 2.0 * x * value[k - 1] - value[k - 2];
        slope[k] = 2.0 * x * slope[k - 1] + (2.0 * value[k - 1] - slope[k - 2]);
        bend[k] = 2.0 * x * bend[k - 1] + (4.0 * slope[k - 1] - bend[k - 2]);
    }
    [value, slope, bend]
}

/// A dot product summed in four lanes, so that it vectorises.
#[inline(always)]
fn dot(left: &[f64; ORDER], right: &[f64; ORDER]) -> f64 {
    let mut lanes = [0.0; 4];
    for k in 0..ORDER {
        lanes[k % 4] += left[k] * right[k];
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

#[inline(always)]
fn combine(row: &[Term], variables: &[f64], part: impl Fn(&Term) -> &[f64; ORDER]) -> [f64; ORDER] {
    let mut sum = [0.0; ORDER];
    for term in row {
        let (weight, lanes) = (variables[term.variable], part(term));
        for k in 0..ORDER {
            sum[k] += weight * lanes[k];
        }
    }
    sum
}

impl Cell {
    /// The cell on `span`, unless a number in it is not finite.
    pub fn new(system: &System, target: Target, span: [f64; 2]) -> Option<Self> {
        let ([start, end], grid) = (span, &*GRID);
        let times = grid.points.map(|x| start + (end - start) * (1.0 + x) / 2.0);
        let (residuals, scales) = system.aligned(target, &times);
        if !residuals.iter().all(|residual| residual.0.is_finite()) {
            return None;
        }
        let mut rows: Vec<Vec<Term>> = (0..residuals[0].0.columns).map(|_| Vec::new()).collect();
        let mut tail = 0.0_f64;
        for (variable, scale) in scales.into_iter().enumerate() {
            let sizes = residuals.iter().map(|residual| norm(residual.0.row(variable)));
            let size = sizes.fold(1e-4 * scale, f64::max);
            // The entries furthest from the inputs reject the most, so they go first.
            for (i, row) in rows.iter_mut().rev().enumerate() {
                let values: [f64; ORDER] = from_fn(|k| residuals[k].0[(variable, i)]);
                if values.iter().all(|&value| value == 0.0) {
                    continue;
                }
                let coefficients: [f64; ORDER] =
                    from_fn(|j| (0..ORDER).map(|k| values[k] * grid.transform[k][j]).sum());
                tail = tail
                    .max(coefficients[ORDER - 2].abs().max(coefficients[ORDER - 1].abs()) / size);
                row.push(Term { variable, values, coefficients });
            }
        }
        Some(Self { times, rows, tail })
    }

    fn abscissa(&self, duration: f64) -> f64 {
        2.0 * (duration - self.times[0]) / (self.times[ORDER - 1] - self.times[0]) - 1.0
    }

    /// The residual map at `duration`, with a row for each entry of the residual.
    pub fn map(&self, duration: f64, variables: usize) -> Matrix {
        let [basis, ..] = chebyshev(self.abscissa(duration));
        let mut map = Matrix::zeros(self.rows.len(), variables);
        for (i, row) in self.rows.iter().enumerate() {
            row.iter().for_each(|term| map[(i, term.variable)] = dot(&term.coefficients, &basis));
        }
        map
    }

    /// |r|² at `duration`.
    pub fn effort(&self, duration: f64, variables: &[f64]) -> f64 {
        let [basis, ..] = chebyshev(self.abscissa(duration));
        let entry = |row| dot(&combine(row, variables, |term| &term.coefficients), &basis);
        self.rows.iter().map(|row| entry(row).powi(2)).sum()
    }

    /// Lowers `best` to the cheapest duration in the cell, to a relative `precision` in cost.
    /// `memory` has a place for each entry of the residual.
    ///
    /// It is r that is followed between the points, not the cost: r is smooth even where the
    /// cost has a minimum far narrower than their spacing.
    #[inline(always)]
    pub fn improve(
        &self,
        variables: &[f64],
        precision: f64,
        memory: &mut [[f64; ORDER]],
        best: &mut Connection,
    ) {
        // Lane k stands for the interval from point k to the next.
        let mut floors = self.times;
        for (row, kept) in self.rows.iter().zip(&mut *memory) {
            let here = combine(row, variables, |term| &term.values);
            let (next, last): (_, [f64; ORDER]) =
                (successors(&here), from_fn(|k| here[k.abs_diff(1)]));
            let mut hopeful = false;
            for k in 0..ORDER {
                let sag = 0.25 * (last[k] + next[k] - 2.0 * here[k]).abs();
                floors[k] += least_square(here[k], next[k], sag);
                hopeful |= floors[k] < best.cost;
            }
            if !hopeful {
                return;
            }
            *kept = here;
        }

        let memory = &mut memory[..self.rows.len()];
        let Chords { costs, vertices, durations, lows } = Chords::new(&self.times, memory);
        for k in [0, ORDER - 1] {
            if costs[k] < best.cost {
                *best = Connection::new(self.times[k], costs[k]);
            }
        }

        // Where the cost clearly falls towards an end of the cell, the minimum is the next cell's.
        let rises_from = |[end, next, third]: [usize; 3]| {
            let slope =
                |i: usize, j: usize| (costs[j] - costs[i]) / (self.times[j] - self.times[i]).abs();
            slope(end, next) > (slope(next, third) - slope(end, next)).abs()
        };
        let mut has_coefficients = false;
        for k in 0..ORDER - 1 {
            let (before, after) = (k.saturating_sub(1), (k + 1).min(ORDER - 2));
            let is_dip = (k == before || lows[k] < lows[before]) && lows[k] <= lows[after];
            let is_beyond = (k == 0 && vertices[k] < -2.0 && rises_from([0, 1, 2]))
                || (k == ORDER - 2
                    && vertices[k] > 3.0
                    && rises_from([ORDER - 1, ORDER - 2, ORDER - 3]));
            if !is_dip || is_beyond || floors[before..=after].iter().all(|&f| f >= best.cost) {
                continue;
            }
            if !std::mem::replace(&mut has_coefficients, true) {
                for (row, kept) in self.rows.iter().zip(&mut *memory) {
                    *kept = combine(row, variables, |term| &term.coefficients);
                }
            }
            let bracket = [self.times[before], self.times[after + 1]];
            self.polish(memory, durations[k], bracket, precision, best);
        }
    }

    /// Newton's method on ċ = 0, kept within a bracket.
    #[inline(always)]
    fn polish(
        &self,
        coefficients: &[[f64; ORDER]],
        mut duration: f64,
        mut bracket: [f64; 2],
        precision: f64,
        best: &mut Connection,
    ) {
        let stretch = 2.0 / (self.times[ORDER - 1] - self.times[0]);
        let mut visited = [false; 2];
        for _ in 0..60 {
            let [values, slopes, bends] = chebyshev(self.abscissa(duration));
            let (mut cost, mut slope, mut bend) = (duration, 0.0, 0.0);
            for row in coefficients {
                let (value, rate) = (dot(row, &values), dot(row, &slopes));
                cost += value * value;
                slope += value * rate;
                bend += rate * rate + value * dot(row, &bends);
            }
            let (slope, bend) = (1.0 + 2.0 * stretch * slope, 2.0 * stretch * stretch * bend);
            if cost < best.cost {
                *best = Connection::new(duration, cost);
            }
            let (behind, ahead) = if slope > 0.0 { (1, 0) } else { (0, 1) };
            (bracket[behind], visited[behind]) = (duration, true);
            if slope * slope <= precision * cost * bend
                || bracket[1] - bracket[0] <= 1e-15 * duration
            {
                return;
            }
            let newton = duration - slope / bend;
            duration = if bracket[0] < newton && newton < bracket[1] {
                newton
            } else if visited[ahead] {
                (bracket[0] + bracket[1]) / 2.0
            } else {
                bracket[ahead]
            };
        }
    }
}
