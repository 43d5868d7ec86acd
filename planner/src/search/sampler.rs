//! Random states, positions and inputs.

use rand::RngExt;

use super::Random;
use crate::math::point::Point;
use crate::math::point::length;
use crate::problem::{Goal, Problem};

/// Samples are never drawn nearer to rest than this share of their ranges.
const LEAST_SPREAD: f64 = 0.1;

/// The nodes from which a graph outgrows the processor's nearer caches.
const LARGE: usize = 8192;

/// Draws from a problem's ranges.
pub(crate) struct Sampler {
    random: Random,
    /// The problem's ranges; a state with none, or a needlessly wide one, gets its scale.
    whole: Vec<[f64; 2]>,
    /// The part of those through which a better plan may pass.
    ranges: Vec<[f64; 2]>,
    /// The states that are neither positions nor free to go round, each with its calmest value.
    calm: Vec<(usize, f64)>,
    /// How far from that value they are drawn, as a share of the way to the ends of their ranges.
    spread: f64,
    /// Samples drawn ahead, as fractions of the ranges, one state after another.
    ahead: Vec<f64>,
}

impl Sampler {
    pub(crate) fn new(problem: &Problem, random: Random) -> Self {
        let range = |(i, &[low, high]): (usize, &[f64; 2])| {
            let (start, half) = (problem.start()[i], 0.5 * problem.scales()[i]);
            if high - low <= problem.scales()[i] {
                [low, high]
            } else {
                [low.max(start.min(0.0) - half), high.min(start.max(0.0) + half)]
            }
        };
        let whole: Vec<[f64; 2]> = problem.ranges().iter().enumerate().map(range).collect();
        let is_calmed =
            |i: &usize| !problem.model().position().contains(i) && !problem.turning().contains(i);
        let calmest = |i: usize| {
            (
                i,
                if whole[i][0] < 0.0 && 0.0 < whole[i][1] {
                    0.0
                } else {
                    0.5 * (whole[i][0] + whole[i][1])
                },
            )
        };
        let calm = (0..whole.len()).filter(is_calmed).map(calmest).collect();
        Self { random, ranges: whole.clone(), whole, calm, spread: 1.0, ahead: Vec::new() }
    }

    /// Samples only within `region`, or everywhere again.
    pub(crate) fn focus(&mut self, region: Option<&[[f64; 2]]>) {
        self.ranges.clone_from(&self.whole);
        for (range, [low, high]) in self.ranges.iter_mut().zip(region.unwrap_or_default()) {
            if low <= &range[1] && high >= &range[0] {
                *range = [range[0].max(*low), range[1].min(*high)];
            }
        }
    }

    /// A number in [0, 1).
    pub(crate) fn fraction(&mut self) -> f64 {
        self.random.random()
    }

    /// Fills `state` evenly from the ranges.
    pub(crate) fn state(&mut self, state: &mut [f64]) {
        for (value, [low, high]) in state.iter_mut().zip(&self.ranges) {
            *value = low + (high - low) * self.random.random::<f64>();
        }
    }

    /// As [`state`](Self::state), for a graph of this many nodes. For a large one, samples are
    /// drawn in batches and handed out along a Z-order curve, so that each mostly needs what the
    /// last has brought into the cache.
    pub(crate) fn state_for(&mut self, nodes: usize, state: &mut [f64]) {
        let n = state.len();
        if self.ahead.is_empty() {
            if nodes < LARGE {
                return self.state(state);
            }
            let batch: Vec<f64> =
                (0..nodes.min(16 * LARGE) / 8 * n).map(|_| self.fraction()).collect();
            let mut samples: Vec<&[f64]> = batch.chunks_exact(n).collect();
            samples.sort_by_cached_key(|sample| {
                (0..24).fold(0_u32, |key, bit| {
                    key << 1 | (sample[bit % n] * f64::from(2 << (bit / n))) as u32 & 1
                })
            });
            self.ahead = samples.concat();
        }
        let fractions = self.ahead.drain(self.ahead.len() - n..);
        for ((value, [low, high]), fraction) in state.iter_mut().zip(&self.ranges).zip(fractions) {
            *value = low + (high - low) * fraction;
        }
    }

    /// Draws an evenly sampled `state` nearer to rest, as far as recent [`report`](Self::report)s
    /// call for. Where bounds bind, nearly all even samples are states that no motion can enter.
    /// One in ten is left as it is, so that every state can still be drawn.
    pub(crate) fn calm(&mut self, state: &mut [f64]) {
        if self.spread < 1.0 && self.fraction() < 0.9 {
            self.calm
                .iter()
                .for_each(|&(i, calm)| state[i] = calm + self.spread * (state[i] - calm));
        }
    }

    /// Says whether a free sample could be joined to the graph. The spread settles where half
    /// can, or at the whole range.
    pub(crate) fn report(&mut self, is_joined: bool) {
        self.spread =
            (self.spread * if is_joined { 1.02 } else { 1.0 / 1.02 }).clamp(LEAST_SPREAD, 1.0);
    }

    /// Moves `state` into the goal: its position for a region, and all of it otherwise.
    pub(crate) fn goal(&mut self, problem: &Problem, state: &mut [f64]) {
        if let Goal::State(goal) = problem.goal() {
            return state.copy_from_slice(goal);
        }
        let (center, radius) = problem.goal_ball();
        let dimensions = problem.model().position().len();
        loop {
            let offset: Point = std::array::from_fn(|axis| {
                if axis < dimensions { 2.0 * self.fraction() - 1.0 } else { 0.0 }
            });
            if length(offset) < 1.0 {
                return problem.place(
                    state,
                    std::array::from_fn(|axis| center[axis] + radius * offset[axis]),
                );
            }
        }
    }

    /// An input within the bounds, often on them and often gentle. Where it has no near bounds, it
    /// takes about as much effort as its time is worth.
    pub(crate) fn input(&mut self, problem: &Problem) -> Vec<f64> {
        let bounds = &problem.bounds()[problem.start().len()..];
        let weights = problem.model().instance().weights.iter().step_by(bounds.len() + 1);
        let draw = |(&[low, high], weight): (&[f64; 2], &f64)| {
            let usual = if *weight > 0.0 { 2.0 / weight.sqrt() } else { 1.0 };
            let is_near = |end: f64| end.abs() <= 100.0 * usual;
            let first = if is_near(low) { low } else { low.max(high.min(0.0) - usual) };
            let last = if is_near(high) { high } else { high.min(low.max(0.0) + usual) };
            let (full, idle) = (
                first + (last - first) * (1.5 * self.fraction() - 0.25),
                0.0_f64.clamp(first, last),
            );
            (idle + (full - idle) * (2.0 * self.fraction()).powi(2).min(1.0)).clamp(first, last)
        };
        bounds.iter().zip(weights).map(draw).collect()
    }
}
