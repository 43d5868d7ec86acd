//! The budget test of a batch, on several candidates side by side. It finds the durations at
//! which each might be within its budget, and most have none.

use std::array::from_fn;

use super::cell::{Cell, ORDER};
use super::envelope::Envelopes;
use super::lanes::{each, larger, least_square, smaller};
use super::octaves::{OCTAVES, octave_of, start_of};
use super::system::System;
use super::table::Table;
use crate::steering::{Batch, Direction};

/// The candidates tested at once.
pub(super) const LANES: usize = 8;

/// One number for each of them.
pub(super) type Lanes = [f64; LANES];

/// Every third point of a cell is looked at, both ends among them.
const STRIDE: usize = 3;
const POINTS: usize = (ORDER - 1) / STRIDE + 1;

/// The most cells looked at. Candidates that are still undecided get a search of their own.
const MAX_CELLS: usize = 16;

/// What the sieve has learnt of a candidate.
#[derive(Clone, Copy, Debug)]
pub(super) enum Verdict {
    /// Only durations in this span can be within the budget. It may be empty.
    Within([f64; 2]),
    Undecided,
}

/// The variables (Δ, f) of the candidates.
pub(super) struct Sieve(Vec<Lanes>);

impl Sieve {
    pub fn new(states: usize) -> Self {
        Self(vec![[0.0; LANES]; 2 * states])
    }

    /// Takes these candidates of the batch.
    #[inline(always)]
    pub fn load(&mut self, system: &System, batch: &Batch<'_>, indices: &[usize; LANES]) {
        let (offsets, rates) = self.0.split_at_mut(batch.anchor.len());
        let is_outgoing = batch.direction == Direction::Outgoing;
        let ends = |i: usize| -> (Lanes, Lanes) {
            let (anchor, column) = ([batch.anchor[i]; LANES], &batch.columns[i]);
            let other = each(|lane| column[indices[lane]]);
            if is_outgoing { (anchor, other) } else { (other, anchor) }
        };
        for (i, (offset, rate)) in offsets.iter_mut().zip(rates).enumerate() {
            let (from, to) = ends(i);
            *offset = each(|lane| to[lane] - from[lane]);
            *rate = [system.drift[i]; LANES];
            for &(_, j, entry) in system.sparse_a.row(i) {
                let from = ends(j).0;
                *rate = each(|lane| rate[lane] + entry * (from[lane] - system.origin[j]));
            }
        }
    }

    /// Copies one candidate's variables.
    #[inline(always)]
    pub fn read(&self, lane: usize, variables: &mut [f64]) {
        variables.iter_mut().zip(&self.0).for_each(|(variable, lanes)| *variable = lanes[lane]);
    }

    /// Tests the candidates against their positive budgets, from the longest durations down.
    #[inline(always)]
    pub fn sift(
        &self,
        system: &System,
        table: &Table,
        envelopes: &Envelopes,
        budgets: &Lanes,
    ) -> [Verdict; LANES] {
        let is_open = budgets.map(|budget| budget >= start_of(*OCTAVES.end()));
        // A candidate that is finished with has no budget left.
        let mut left: Lanes = each(|lane| if is_open[lane] { 0.0 } else { budgets[lane] });
        let pushes = left.map(f64::sqrt);
        let top = left.iter().fold(0.0, |top, &budget| larger(top, budget));
        let (mut earliest, mut latest) = ([f64::INFINITY; LANES], [0.0; LANES]);
        let mut cells = 0;
        'octaves: for octave in (*OCTAVES.start()..=octave_of(top)).rev() {
            let excess = envelopes.excess(system, octave + 1, &self.0, &pushes);
            left = each(|lane| if excess[lane] > 0.0 { 0.0 } else { left[lane] });
            let top = left.iter().fold(0.0, |top, &budget| larger(top, budget));
            if top == 0.0 {
                break;
            }
            let mut duration = start_of(octave);
            while duration < top.min(start_of(octave + 1)) {
                cells += 1;
                let cell =
                    if cells <= MAX_CELLS { table.cell(system, duration).ok() } else { None };
                let Some(cell) = cell else { break 'octaves };
                let (floors, end) = (self.floors(cell, &left), cell.times[ORDER - 1]);
                for lane in (0..LANES).filter(|&lane| floors[lane] < left[lane]) {
                    earliest[lane] = earliest[lane].min(duration);
                    latest[lane] = larger(latest[lane], end);
                }
                duration = end;
            }
        }
        from_fn(|lane| match is_open[lane] || left[lane] > 0.0 {
            true => Verdict::Undecided,
            false => Verdict::Within([earliest[lane], latest[lane]]),
        })
    }

    /// A cost that no duration in the cell is below, or one that is over budget already.
    #[inline(always)]
    fn floors(&self, cell: &Cell, budgets: &Lanes) -> Lanes {
        let last = POINTS - 1;
        let mut sums: [Lanes; POINTS] = from_fn(|k| [cell.times[k * STRIDE]; LANES]);
        let mut floors = sums[0];
        for row in &cell.rows {
            let mut values = [[0.0; LANES]; POINTS];
            for term in row {
                let weights = &self.0[term.variable];
                for (k, value) in values.iter_mut().enumerate() {
                    *value = each(|lane| value[lane] + weights[lane] * term.values[k * STRIDE]);
                }
            }
            let sag = |k: usize| -> Lanes {
                let (before, after) =
                    (&values[k.abs_diff(1)], &values[last - (last - k).abs_diff(1)]);
                each(|lane| 0.25 * (before[lane] + after[lane] - 2.0 * values[k][lane]).abs())
            };
            floors = [f64::INFINITY; LANES];
            let mut behind = sag(0);
            for k in 0..last {
                let ahead = sag(k + 1);
                for lane in 0..LANES {
                    let sag = larger(behind[lane], ahead[lane]);
                    sums[k][lane] += least_square(values[k][lane], values[k + 1][lane], sag);
                    floors[lane] = smaller(sums[k][lane], floors[lane]);
                }
                behind = ahead;
            }
            if (0..LANES).fold(true, |all, lane| all & (floors[lane] >= budgets[lane])) {
                break;
            }
        }
        floors
    }
}
