//! Boxes round where a system can get: |x(τ) − x̄(τ)|ᵢ ≤ √(Gᵢᵢ(τ)·effort).

use std::sync::OnceLock;

use super::lanes::{each, larger};
use super::matrix::{Matrix, Sparse, add_scaled, dot, norm};
use super::octaves::{OCTAVES, Octaves, octave_of, start_of};
use super::sieve::{LANES, Lanes};
use super::system::System;
use super::transition::{Series, Transition};
use crate::steering::Direction;

/// The most slices of time that a reachable set is cut into. There are over half as many.
const SLICES: usize = 12;

/// Bounds on a system's motion in one direction of time, for steps of every power of two.
#[derive(Debug)]
pub(super) struct Envelopes {
    sign: f64,
    series: OnceLock<Series>,
    steps: Octaves<Envelope>,
}

#[derive(Debug)]
struct Envelope {
    transition: Transition,
    /// A bound on |Γ| throughout the step.
    sweep: Sparse,
    /// √Gᵢᵢ after one step.
    spread: Vec<f64>,
    /// The same after each number of steps.
    spreads: OnceLock<Matrix>,
}

impl Envelopes {
    /// Edges that come in to a state are those that leave it with time reversed.
    pub fn new(direction: Direction) -> Self {
        let sign = if direction == Direction::Outgoing { 1.0 } else { -1.0 };
        Self { sign, series: OnceLock::new(), steps: Octaves::default() }
    }

    #[inline(always)]
    fn step(&self, system: &System, octave: i32) -> &Envelope {
        self.steps.get(octave, || {
            let series = self.series.get_or_init(|| system.plain_series(self.sign));
            Envelope::new(series, start_of(octave))
        })
    }

    /// Whether no edge with these variables that ends by the start of `octave` meets the
    /// `fixed` states (all, if none are given) within `budget`.
    #[inline(always)]
    pub fn is_too_short(
        &self,
        system: &System,
        octave: i32,
        variables: &[f64],
        fixed: Option<&[usize]>,
        budget: f64,
    ) -> bool {
        let (n, envelope, push) = (system.states(), self.step(system, octave), budget.sqrt());
        let is_far = |i: usize| {
            variables[i].abs() > push * envelope.spread[i] + envelope.swept(i, &variables[n..])
        };
        fixed.map_or_else(|| (0..n).any(is_far), |fixed| fixed.iter().copied().any(is_far))
    }

    /// As [`is_too_short`](Self::is_too_short) for several full-state edges, each with the square
    /// root of its budget: positive for those that it holds of.
    #[inline(always)]
    pub fn excess(
        &self,
        system: &System,
        octave: i32,
        variables: &[Lanes],
        pushes: &Lanes,
    ) -> Lanes {
        let (n, envelope) = (system.states(), self.step(system, octave));
        let mut excess = [0.0; LANES];
        for (i, (offset, spread)) in variables.iter().zip(&envelope.spread).enumerate() {
            let mut beyond: Lanes = each(|lane| offset[lane].abs() - pushes[lane] * spread);
            for &(_, j, entry) in envelope.sweep.row(i) {
                let rate = &variables[n + j];
                beyond = each(|lane| beyond[lane] - entry * rate[lane].abs());
            }
            excess = each(|lane| larger(beyond[lane], excess[lane]));
        }
        excess
    }

    /// Appends a box for each slice of the durations up to `radius`.
    pub fn reach(&self, system: &System, anchor: &[f64], radius: f64, boxes: &mut Vec<[f64; 2]>) {
        let n = anchor.len();
        let octave = (octave_of(radius.max(0.0) / SLICES as f64) + 1).max(*OCTAVES.start());
        if !OCTAVES.contains(&octave) {
            return boxes.extend(anchor.iter().map(|_| [f64::NEG_INFINITY, f64::INFINITY]));
        }
        let (step, envelope) = (start_of(octave), self.step(system, octave));
        let spreads = envelope.spreads.get_or_init(|| envelope.spreads());
        let mut state = anchor.to_vec();
        let mut memory = vec![0.0; 4 * n];
        let mut rate = system.variables(anchor, anchor)[n..2 * n].to_vec();
        rate.iter_mut().for_each(|entry| *entry *= self.sign);
        for slice in (0..SLICES).take_while(|&slice| slice == 0 || step * (slice as f64) < radius) {
            memory.fill(0.0);
            let (bend, rest) = memory.split_at_mut(n);
            let (jerk, rest) = rest.split_at_mut(n);
            let (moved, change) = rest.split_at_mut(n);
            system.sparse_a.add_product(1.0, &rate, bend);
            system.sparse_a.add_product(1.0, bend, jerk);
            let push = (radius - step * slice as f64).max(0.0).sqrt();
            for i in 0..n {
                let swept = |vector: &[f64]| envelope.swept(i, vector);
                moved[i] = dot(envelope.transition.integral.row(i), &rate);
                // The free motion stays near its chord, and (better, if stiff) near its start.
                let (sag, range) =
                    (step * step / 8.0 * (bend[i].abs() + swept(jerk)), swept(&rate));
                let margin = push * spreads[(slice, i)] * (1.0 + 1e-9);
                let low = state[i] + (moved[i].min(0.0) - sag).max(-range) - margin;
                let high = state[i] + (moved[i].max(0.0) + sag).min(range) + margin;
                let is_known = (low + high + moved[i]).is_finite();
                boxes.push(if is_known { [low, high] } else { [f64::NEG_INFINITY, f64::INFINITY] });
            }
            system.sparse_a.add_product(self.sign, moved, change);
            add_scaled(&mut state, 1.0, moved);
            add_scaled(&mut rate, 1.0, change);
        }
    }
}

impl Envelope {
    #[cold]
    fn new(series: &Series, duration: f64) -> Self {
        let (step, doublings) = series.split(duration);
        let (mut transition, mut sweep) = (series.step(step), series.sweep(step));
        for _ in 0..doublings {
            // Γ(h + t) = Γ(h) + Φ(h)Γ(t).
            let Transition { flow, integral, .. } = &transition;
            let later = flow.map(f64::abs).times(&sweep).plus(&integral.map(f64::abs));
            for (bound, &later) in sweep.entries.iter_mut().zip(&later.entries) {
                *bound = if later.is_nan() { f64::INFINITY } else { bound.max(later) };
            }
            transition = transition.doubled();
        }
        let spread = (0..sweep.rows).map(|i| norm(transition.factor.row(i))).collect();
        Self { transition, sweep: Sparse::new(&sweep), spread, spreads: OnceLock::new() }
    }

    /// The most that state `i` moves during the step, from this free rate and with no input.
    #[inline(always)]
    fn swept(&self, i: usize, rate: &[f64]) -> f64 {
        self.sweep.row(i).iter().fold(0.0, |sum, &(_, j, entry)| sum + entry * rate[j].abs())
    }

    fn spreads(&self) -> Matrix {
        let mut spreads = Matrix::zeros(SLICES, self.spread.len());
        let mut factor = self.transition.factor.clone();
        let mut squares = vec![0.0; self.spread.len()];
        for slice in 0..SLICES {
            for (i, square) in squares.iter_mut().enumerate() {
                *square += dot(factor.row(i), factor.row(i));
                spreads[(slice, i)] = square.sqrt();
            }
            factor = self.transition.flow.times(&factor);
        }
        spreads
    }
}
