//! Encloses a system's functions along a piece of curve, so that no feature is too narrow to see.

use kinoforge_expression::{Number, Operator, Tape};

use super::{Curve, Piece};
use crate::math::Taylor;
use crate::math::bernstein::Verdict;
use crate::system::System;

/// The most parts of one piece that are looked at, and the narrowest.
const MAX_PARTS: usize = 600;
const LEAST_WIDTH: f64 = 1e-12;

/// A part may have at least this share of a piece's allowance, or none would be short enough
/// for a kink.
const LEAST_SHARE: f64 = 1.0 / 64.0;

/// The relative accuracy of the running cost's integral.
const COST_ACCURACY: f64 = 1e-9;

/// Shows `judge` the parts of [0, 1], earliest first, and whether it may ask for halves.
pub(crate) fn halve<T>(mut judge: impl FnMut([f64; 2], bool) -> Verdict<T>) -> Option<T> {
    let (mut from, mut width, mut parts) = (0.0, 1.0, 0);
    while from < 1.0 {
        parts += 1;
        match judge([from, from + width], parts < MAX_PARTS && width > LEAST_WIDTH) {
            Verdict::Found(answer) => return Some(answer),
            Verdict::Halve => width /= 2.0,
            Verdict::Settled => {
                from += width;
                while width < 1.0 && from % (2.0 * width) == 0.0 {
                    width *= 2.0;
                }
            }
        }
    }
    None
}

/// The working memory of enclosures.
#[derive(Clone, Debug, Default)]
pub(crate) struct Encloser {
    channels: Vec<Taylor>,
    slots: Vec<Taylor>,
    numbers: Vec<f64>,
    bounds: Vec<f64>,
}

impl Encloser {
    /// Runs `tape` on a part of `piece`, which has this many states.
    pub(crate) fn run(&mut self, tape: &Tape, piece: &Piece<'_>, states: usize, part: [f64; 2]) {
        self.channels.clear();
        let channels = piece.coefficients.chunks_exact(piece.order);
        self.channels.extend(channels.map(|channel| Taylor::from_bernstein(channel, part)));
        let (state, input) = self.channels.split_at(states);
        tape.evaluate(state, input, &mut self.slots);
    }

    /// An output of the tape last run.
    pub(crate) fn output(&self, tape: &Tape, index: usize) -> &Taylor {
        tape.output(&self.slots, index)
    }

    /// Adds to `totals`, for each state, a bound on ∫|x̂′ − f(x̂, û)| dt over `piece`. It looks
    /// closer wherever that could bring a bound within `wanted`. Where f may not be defined, it
    /// adds NaN.
    pub(crate) fn add_defect(
        &mut self,
        system: &System,
        piece: &Piece<'_>,
        wanted: &[f64],
        totals: &mut [f64],
    ) {
        halve::<()>(|part, may_halve| {
            self.run(&system.rates, piece, system.states, part);
            self.bounds.clear();
            let width = part[1] - part[0];
            for (i, wanted) in wanted.iter().enumerate() {
                let slopes = piece.channel(i).windows(2).map(|pair| pair[1] - pair[0]);
                self.numbers.clear();
                self.numbers.extend(slopes.chain((piece.order == 1).then_some(0.0)));
                let slope =
                    Taylor::from_bernstein(&self.numbers, part).scaled((piece.order - 1) as f64);
                let rate = self.output(&system.rates, i).scaled(piece.duration);
                let defect = slope.binary(Operator::Subtract, &rate);
                let bound = defect.norm();
                let is_settled = width * bound <= wanted * width.max(LEAST_SHARE)
                    || defect.remainder < 0.1 * bound;
                if may_halve && !is_settled {
                    return Verdict::Halve;
                }
                self.bounds.push(width * bound);
            }
            totals.iter_mut().zip(&self.bounds).for_each(|(total, bound)| *total += bound);
            Verdict::Settled
        });
    }

    /// The cost ∫(1 + uᵀRu + running) dt.
    pub(crate) fn cost(&mut self, system: &System, curve: &Curve) -> f64 {
        let mut total = curve.cost(&system.weights);
        let Some(running) = &system.running else { return total };
        for piece in curve.pieces() {
            halve::<()>(|part, may_halve| {
                self.run(running, &piece, system.states, part);
                let (rate, width) = (self.output(running, 0), part[1] - part[0]);
                let is_settled = width * rate.remainder
                    <= COST_ACCURACY * (1.0 + rate.mean().abs()) * width.max(LEAST_SHARE);
                if may_halve && !is_settled {
                    return Verdict::Halve;
                }
                total += piece.duration * width * rate.mean();
                Verdict::Settled
            });
        }
        total
    }
}
