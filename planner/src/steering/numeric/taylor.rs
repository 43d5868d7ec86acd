//! Renders an edge that is short against the system's fastest rate, as Taylor polynomials.

use super::matrix::{Matrix, add_scaled, dot};
use super::system::System;
use crate::math::bernstein;
use crate::motion::Curve;

/// The most pieces, each as long as the system's fastest time constant.
const MAX_PIECES: f64 = 24.0;

/// How closely the edge must land, as a share of each state's motion.
const LANDING: f64 = 1e-11;

/// An edge as monomials in the fraction of each piece: by piece, then power, then channel.
struct Expansion<'a> {
    system: &'a System,
    pieces: usize,
    order: usize,
    step: f64,
    /// The offsets of the states from the start.
    states: Vec<f64>,
    /// The inputs v.
    inputs: Vec<f64>,
}

/// Replaces `curve` by the edge with these variables, given the residual `map` at its duration,
/// and returns its effort. It takes a piece for each of the system's fastest time constants,
/// and gives up if rounding keeps it from landing.
pub(super) fn render(
    system: &System,
    map: &Matrix,
    [from, to]: [&[f64]; 2],
    duration: f64,
    curve: &mut Curve,
) -> Option<f64> {
    let n = from.len();
    let mut expansion = Expansion::new(system, duration);
    let variables = system.variables(from, to);
    let (offset, rate) = (&variables[..n], &variables[n..2 * n]);
    let mut residual = map.apply(&variables[..2 * n]);
    let effort = dot(&residual, &residual);
    let mut costate = vec![0.0; 2 * n];
    // The map is interpolated; steering the miss away removes its error.
    for _ in 0..3 {
        map.combine_rows(&residual, &mut costate);
        let mut miss = expansion.follow(&costate[..n], rate);
        miss.iter_mut().zip(offset).for_each(|(reached, wanted)| *reached = wanted - *reached);
        let motion =
            |i: usize| expansion.states[i..].iter().step_by(n).map(|c| c.abs()).sum::<f64>();
        // A long chain with an input on every link needs more terms than its depth suggests.
        let last_terms = &expansion.states[expansion.states.len() - n..];
        if system.series.rate > 0.0 && (0..n).any(|i| last_terms[i].abs() > LANDING * motion(i)) {
            return None;
        }
        if (0..n).all(|i| miss[i].abs() <= LANDING * motion(i) && miss[i].is_finite()) {
            expansion.write([from, to], &miss, curve);
            return Some(effort);
        }
        residual = map.apply(&miss);
    }
    None
}

/// Whether an edge of this duration is quicker to render here than by bisection.
pub(super) fn is_short(system: &System, duration: f64) -> bool {
    duration * system.series.rate <= MAX_PIECES
}

impl<'a> Expansion<'a> {
    fn new(system: &'a System, duration: f64) -> Self {
        let pieces = (duration * system.series.rate).ceil().max(1.0) as usize;
        let step = duration / pieces as f64;
        let (angle, depth) = (step * system.series.rate, system.staircase.depth);
        let (mut order, mut term) = (2 * depth, angle);
        if angle == 0.0 {
            order = 2 * system.series.terms();
        }
        while term > 1e-13 {
            order += 1;
            term *= angle / (order - depth) as f64;
        }
        let size = pieces * order;
        let (states, inputs) =
            (vec![0.0; size * system.states()], vec![0.0; size * system.b.columns]);
        Self { system, pieces, order, step, states, inputs }
    }

    /// Expands the motion with this final costate and initial free rate. Returns its last offset.
    fn follow(&mut self, costate: &[f64], rate: &[f64]) -> Vec<f64> {
        let System { sparse_a: a, sparse_b: b, .. } = self.system;
        let (n, m, order) = (rate.len(), self.system.b.columns, self.order);
        self.inputs.fill(0.0);
        // The costate is expanded back from the end of each piece, in the states' memory.
        let mut carried = costate.to_vec();
        for inputs in self.inputs.chunks_exact_mut(order * m).rev() {
            let terms = &mut self.states[..order * n];
            terms.fill(0.0);
            terms[..n].copy_from_slice(&carried);
            for k in 1..order {
                let (done, rest) = terms.split_at_mut(k * n);
                let last = &done[(k - 1) * n..];
                b.add_transposed_product(1.0, last, &mut inputs[(k - 1) * m..]);
                a.add_transposed_product(self.step / k as f64, last, rest);
                add_scaled(&mut carried, 1.0, rest);
            }
            reflect(inputs, m);
        }
        self.states.fill(0.0);
        carried.fill(0.0);
        let pieces =
            self.states.chunks_exact_mut(order * n).zip(self.inputs.chunks_exact(order * m));
        for (terms, inputs) in pieces {
            terms[..n].copy_from_slice(&carried);
            add_scaled(&mut terms[n..], self.step, rate);
            for k in 1..order {
                let (done, rest) = terms.split_at_mut(k * n);
                a.add_product(self.step / k as f64, &done[(k - 1) * n..], rest);
                b.add_product(self.step / k as f64, &inputs[(k - 1) * m..], rest);
                add_scaled(&mut carried, 1.0, rest);
            }
        }
        carried
    }

    fn write(mut self, [from, to]: [&[f64]; 2], miss: &[f64], curve: &mut Curve) {
        let (n, m, order) = (from.len(), self.system.b.columns, self.order);
        let is_exact = self.system.series.rate == 0.0;
        curve.clear();
        let pieces =
            self.states.chunks_exact_mut(order * n).zip(self.inputs.chunks_exact_mut(order * m));
        for (piece, (states, inputs)) in pieces.enumerate() {
            let (coefficients, errors) = curve.push(self.step, order, piece == 0);
            if !is_exact {
                let last = &states[(order - 1) * n..];
                (0..n).for_each(|i| errors[i] = miss[i].abs() + last[i].abs());
            }
            bernstein::from_monomials(states, n);
            bernstein::from_monomials(inputs, m);
            for (i, channel) in coefficients.chunks_exact_mut(order).enumerate() {
                for (k, coefficient) in channel.iter_mut().enumerate() {
                    *coefficient = match i.checked_sub(n) {
                        None => from[i] + states[k * n + i],
                        Some(j) => dot(self.system.objective.mixer.row(j), &inputs[k * m..]),
                    };
                }
                if i < n && piece + 1 == self.pieces {
                    channel[order - 1] = to[i];
                }
            }
        }
    }
}

/// Turns monomials in 1 − s into monomials in s. Each power has `width` channels.
fn reflect(terms: &mut [f64], width: usize) {
    for first in (0..terms.len() - width).step_by(width) {
        for k in (first..terms.len() - width).rev() {
            terms[k] += terms[k + width];
        }
    }
    terms.chunks_exact_mut(width).skip(1).step_by(2).flatten().for_each(|term| *term = -*term);
}
