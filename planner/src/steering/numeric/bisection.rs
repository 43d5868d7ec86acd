//! Renders any edge, however stiff or unstable, by halving it.
//!
//! While an unstable mode would swamp the others, the state in the middle comes from least
//! squares on both ends. Below that, states run forwards and costates backwards, the directions
//! in which stiff modes decay. Halving stops where a polynomial fits, so a boundary layer gets
//! short pieces and the rest long ones.

use std::sync::LazyLock;

use nalgebra::SMatrix;

use super::matrix::{Matrix, add_scaled, dot};
use super::residual::{Minimiser, Residual};
use super::system::System;
use super::transition::Transition;
use crate::math::bernstein;
use crate::motion::Curve;

/// A piece interpolates 2³ + 1 evenly spaced samples.
const SAMPLE_LEVELS: usize = 3;
const ORDER: usize = (1 << SAMPLE_LEVELS) + 1;

/// The weights of the samples' highest difference. A hundredth of it bounds the error of a fit
/// of one degree less.
const DIFFERENCE: [f64; ORDER] = [1.0, -8.0, 28.0, -56.0, 70.0, -56.0, 28.0, -8.0, 1.0];

/// The error allowed in a piece, as a share of its channel's size.
const TOLERANCE: f64 = 1e-11;

/// The levels below the Taylor step that pieces and their samples may use.
const FINE_LEVELS: usize = SAMPLE_LEVELS + 2;

const MAX_PIECES: usize = 50_000;

/// Turns the samples into Bernstein coefficients.
static FIT: LazyLock<SMatrix<f64, ORDER, ORDER>> = LazyLock::new(|| {
    let collocation = SMatrix::<f64, ORDER, ORDER>::from_fn(|k, j| {
        let mut basis = [0.0; ORDER];
        bernstein::basis(k as f64 / (ORDER - 1) as f64, &mut basis);
        basis[j]
    });
    collocation.try_inverse().expect("distinct points determine a polynomial")
});

/// An edge in the coordinates of the staircase, with its start as their origin. Level k lasts
/// 2ᵏ times `step`.
struct Bisection<'a> {
    system: &'a System,
    from: &'a [f64],
    /// The free rate at the start.
    rate: Vec<f64>,
    step: f64,
    /// The lower levels.
    transitions: Vec<Transition>,
    /// The residual of the last of them.
    residual: Residual,
    /// The levels above.
    middles: Vec<Minimiser>,
    /// The greatest magnitude so far of each channel.
    sizes: Vec<f64>,
    effort: f64,
}

/// Replaces `curve` by the edge, and returns its effort.
pub(super) fn render(
    system: &System,
    [from, to]: [&[f64]; 2],
    duration: f64,
    curve: &mut Curve,
) -> Option<f64> {
    let (n, staircase) = (from.len(), &system.staircase);
    let (step, doublings) = system.series.split(duration);
    let finest = step / f64::from(1 << FINE_LEVELS);
    let mut transitions: Vec<Transition> =
        (0..=FINE_LEVELS).map(|level| system.series.step(finest * f64::from(1 << level))).collect();
    let top = FINE_LEVELS + doublings;
    while transitions.len() <= top && !transitions.last()?.has_grown() {
        transitions.push(transitions.last()?.doubled());
    }
    let residual = Residual::new(transitions.last()?);
    let (mut joined, mut middles) = (residual.clone(), Vec::new());
    for _ in transitions.len()..=top {
        let (doubled, middle) = joined.doubled(&staircase.a);
        joined = doubled;
        middles.push(middle);
    }
    let variables = system.variables(from, to);
    let mut sizes: Vec<f64> = variables[..n].iter().map(|offset| offset.abs()).collect();
    sizes.resize(n + system.b.columns, 0.0);
    let rate = staircase.forward.apply(&variables[n..2 * n]);
    let mut bisection = Bisection {
        system,
        from,
        rate,
        step: finest,
        transitions,
        residual,
        middles,
        sizes,
        effort: 0.0,
    };
    curve.clear();
    let end = staircase.forward.apply(&variables[..n]);
    bisection.between(top, [&vec![0.0; n], &end], Some(to), curve)?;
    Some(bisection.effort)
}

impl Bisection<'_> {
    fn rate_at(&self, state: &[f64]) -> Vec<f64> {
        let mut rate = self.system.staircase.a.apply(state);
        add_scaled(&mut rate, 1.0, &self.rate);
        rate
    }

    /// Renders the part between two known states. `last` is the edge's end, if it is the part's.
    fn between(
        &mut self,
        level: usize,
        [start, end]: [&[f64]; 2],
        last: Option<&[f64]>,
        curve: &mut Curve,
    ) -> Option<()> {
        let mut variables: Vec<f64> = end.iter().zip(start).map(|(b, a)| b - a).collect();
        variables.extend(self.rate_at(start));
        if let Some(above) = level.checked_sub(self.transitions.len()) {
            let mut middle = self.middles[above].solve(&variables);
            add_scaled(&mut middle, 1.0, start);
            self.between(level - 1, [start, &middle], None, curve)?;
            return self.between(level - 1, [&middle, end], last, curve);
        }
        let residual = self.residual.0.combination(&variables);
        self.effort += dot(&residual, &residual);
        let costate = &self.residual.0.apply(&residual)[..start.len()];
        self.pieces(level, start, costate, last, curve)
    }

    /// The state one `level` after `start`, given the costate there.
    fn advance(&self, level: usize, start: &[f64], costate: &[f64]) -> Vec<f64> {
        let Transition { integral, factor, .. } = &self.transitions[level];
        let mut state = factor.apply(&factor.combination(costate));
        add_scaled(&mut state, 1.0, &integral.apply(&self.rate_at(start)));
        add_scaled(&mut state, 1.0, start);
        state
    }

    /// The channels, with the states as offsets, at the sample points of a part.
    fn samples(&self, level: usize, start: &[f64], costate: &[f64]) -> Matrix {
        let (n, level, staircase) = (start.len(), level - SAMPLE_LEVELS, &self.system.staircase);
        let mut costates = vec![costate.to_vec()];
        for k in 1..ORDER {
            costates.push(self.transitions[level].flow.combination(&costates[k - 1]));
        }
        let mut samples = Matrix::zeros(ORDER, self.sizes.len());
        let mut state = start.to_vec();
        for (k, costate) in costates.iter().rev().enumerate() {
            if k > 0 {
                state = self.advance(level, &state, costate);
            }
            let input = self.system.objective.mixer.apply(&staircase.b.combination(costate));
            samples.row_mut(k)[..n].copy_from_slice(&staircase.back.apply(&state));
            samples.row_mut(k)[n..].copy_from_slice(&input);
        }
        samples.transposed()
    }

    /// Renders the part from a known state to a known costate.
    fn pieces(
        &mut self,
        level: usize,
        start: &[f64],
        costate: &[f64],
        last: Option<&[f64]>,
        curve: &mut Curve,
    ) -> Option<()> {
        let samples = self.samples(level, start, costate);
        if !samples.is_finite() || curve.pieces().len() >= MAX_PIECES {
            return None;
        }
        for (i, size) in self.sizes.iter_mut().enumerate() {
            *size = samples.row(i).iter().fold(*size, |size, sample| size.max(sample.abs()));
        }
        let error = |i: usize| dot(samples.row(i), &DIFFERENCE).abs() / 100.0;
        let duration = self.step * 2.0_f64.powi(level as i32);
        let is_rough = (0..samples.rows).any(|i| error(i) > TOLERANCE * self.sizes[i]);
        if level > SAMPLE_LEVELS && (is_rough || self.is_aliased(&samples, start, duration)) {
            let halfway = self.transitions[level - 1].flow.combination(costate);
            self.pieces(level - 1, start, &halfway, None, curve)?;
            let middle = self.advance(level - 1, start, &halfway);
            return self.pieces(level - 1, &middle, costate, last, curve);
        }
        let (coefficients, errors) = curve.push(duration, ORDER, false);
        for (i, channel) in coefficients.chunks_exact_mut(ORDER).enumerate() {
            let (row, base) = (samples.row(i), self.from.get(i).unwrap_or(&0.0));
            for (j, coefficient) in channel.iter_mut().enumerate() {
                let rise: f64 = (1..ORDER).map(|k| FIT[(j, k)] * (row[k] - row[0])).sum();
                *coefficient = base + (row[0] + if j == 0 { 0.0 } else { rise });
            }
            errors[i] = error(i);
            if let Some(&end) = last.and_then(|last| last.get(i)) {
                let miss = (end - base - row[ORDER - 1]).abs();
                if miss > 1e-6 * self.sizes[i] + 1e-9 * self.coupled_size(i) {
                    return None;
                }
                (channel[ORDER - 1], errors[i]) = (end, errors[i] + miss);
            }
        }
        Some(())
    }

    /// Whether the samples look smooth only because an oscillation falls between them. The fit
    /// then leaves `start` at the wrong rate.
    fn is_aliased(&self, samples: &Matrix, start: &[f64], duration: f64) -> bool {
        let (n, system) = (start.len(), self.system);
        if duration * system.series.rate <= 1.0 {
            return false;
        }
        let mut rate = system.staircase.back.apply(&self.rate_at(start));
        let input: Vec<f64> = (n..samples.rows).map(|j| samples[(j, 0)]).collect();
        system.sparse_b.add_product(1.0, &system.objective.unmixer.apply(&input), &mut rate);
        (0..n).any(|i| {
            let rise: f64 =
                (1..ORDER).map(|k| FIT[(1, k)] * (samples[(i, k)] - samples[(i, 0)])).sum();
            let gap = (rise * (ORDER - 1) as f64 / duration - rate[i]).abs();
            gap > 1e3 * TOLERANCE * self.sizes[i] * system.series.rate
        })
    }

    /// The size, in the units of state `i`, of all the motion whose rounding can reach it.
    fn coupled_size(&self, i: usize) -> f64 {
        let staircase = &self.system.staircase;
        let sizes = staircase.forward.map(f64::abs).apply(&self.sizes[..self.from.len()]);
        let largest = sizes.into_iter().fold(0.0, f64::max);
        staircase.back.row(i).iter().map(|entry| entry.abs() * largest).sum()
    }
}
