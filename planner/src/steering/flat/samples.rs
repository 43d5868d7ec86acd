//! The flat motions of one duration, seen at a few instants: a quick guide for the searches,
//! whose choices are then certified.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use super::limits::Limits;
use super::motion::{Ends, SPEED_ROUNDING};
use crate::motion::bernstein;

const COUNT: usize = 16;

/// The share of each input's limit that the samples may use, as peaks fall between them.
const MARGIN: f64 = 0.995;

type Row = [f64; COUNT];

/// The Chebyshev–Lobatto points on [0, 1].
struct Nodes {
    /// The cubic Bernstein basis at each point, and its derivative.
    basis: [Row; 4],
    slopes: [Row; 4],
    /// The Clenshaw–Curtis weights.
    weights: Row,
}

static NODES: LazyLock<Nodes> = LazyLock::new(|| {
    let intervals = (COUNT - 1) as f64;
    let angle = |k: usize| PI * k as f64 / intervals;
    let at = |k: usize, coefficients: &[f64]| {
        bernstein::evaluate(coefficients, 0.5 - 0.5 * angle(k).cos())
    };
    let unit = |j: usize| -> [f64; 4] { from_fn(|i| f64::from(i == j)) };
    let slope = |j: usize| -> [f64; 3] { from_fn(|i| 3.0 * (unit(j)[i + 1] - unit(j)[i])) };
    let weight = |k: usize| {
        let term = |j: usize| 2.0 * (2.0 * j as f64 * angle(k)).cos() / (4 * j * j - 1) as f64;
        let share = if k == 0 || k == COUNT - 1 { 0.5 } else { 1.0 };
        share * (1.0 - (1..COUNT / 2).map(term).sum::<f64>()) / intervals
    };
    Nodes {
        basis: from_fn(|j| from_fn(|k| at(k, &unit(j)))),
        slopes: from_fn(|j| from_fn(|k| at(k, &slope(j)))),
        weights: from_fn(weight),
    }
});

/// The motions that meet some boundary conditions in one duration, which differ in their bend.
pub(super) struct Family<'a> {
    nodes: &'static Nodes,
    limits: &'a Limits,
    duration: f64,
    /// At each instant and with no bend, the velocity, and its derivative by the share of time.
    velocity: [Row; 2],
    change: [Row; 2],
    /// The bends that keep the speed within its upper bound.
    pub bends: [f64; 2],
}

impl<'a> Family<'a> {
    /// The family, unless all of it is plainly beyond the limits.
    pub fn new(ends: &Ends, limits: &'a Limits, duration: f64) -> Option<Self> {
        let coefficients = ends.motion(duration, 0.0).velocity;
        // The rate of turn at the start does not depend on the bend.
        if 3.0 * coefficients[1][1].abs() > limits.turn_rate * duration * ends.speed {
            return None;
        }
        let nodes = &*NODES;
        let sample = |basis: &[Row; 4], c: &[f64; 4]| -> Row {
            from_fn(|k| {
                c[0] * basis[0][k] + c[1] * basis[1][k] + c[2] * basis[2][k] + c[3] * basis[3][k]
            })
        };
        let velocity = [0, 1].map(|axis| sample(&nodes.basis, &coefficients[axis]));
        let ceiling = (limits.top_speed * (1.0 + SPEED_ROUNDING)).powi(2);
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        for (k, sideways) in velocity[1].iter().enumerate().take(COUNT - 1).skip(1) {
            let room = ceiling - sideways * sideways;
            if room < 0.0 {
                return None;
            }
            let scale = 1.0 / (nodes.basis[2][k] - nodes.basis[1][k]);
            let (middle, half) = (-velocity[0][k] * scale, room.sqrt() * scale.abs());
            (low, high) = (greater(middle - half, low), -greater(-middle - half, -high));
        }
        (low <= high).then(|| {
            let change = [0, 1].map(|axis| sample(&nodes.slopes, &coefficients[axis]));
            Self { nodes, limits, duration, velocity, change, bends: [low, high] }
        })
    }

    /// The strain, which is the greatest squared ratio of a quantity to its limit, and the
    /// effort ∫(v² + ω²) dt.
    #[inline]
    pub fn assess(&self, bend: f64) -> (f64, f64) {
        let (Nodes { basis, slopes, weights }, limits) = (self.nodes, self.limits);
        let rate = 1.0 / self.duration;
        let per_turn = 1.0 / (MARGIN * limits.turn_rate).powi(2);
        let per_change = 1.0 / (MARGIN * limits.sharpness(self.duration)).powi(2);
        let per_push = limits.acceleration.map(|limit| rate / (MARGIN * limit));
        let floor = (limits.floor() * (1.0 - SPEED_ROUNDING)).powi(2);
        let (mut strains, mut efforts, mut forward) = ([0.0; COUNT], [0.0; COUNT], [0.0; COUNT]);
        for k in 0..COUNT {
            let vx = self.velocity[0][k] + bend * (basis[2][k] - basis[1][k]);
            let dx = self.change[0][k] + bend * (slopes[2][k] - slopes[1][k]);
            let (vy, dy) = (self.velocity[1][k], self.change[1][k]);
            let speed_squared = vx * vx + vy * vy + f64::MIN_POSITIVE;
            let (inverse, dot) = (1.0 / speed_squared, vx * dx + vy * dy);
            let turn = (vx * dy - vy * dx) * inverse * rate;
            let push = greater(-dot * per_push[0], dot * per_push[1]);
            let worst = greater(greater(push * push, floor), (dx * dx + dy * dy) * per_change);
            strains[k] = greater(worst * inverse, turn * turn * per_turn);
            efforts[k] = weights[k] * (speed_squared + turn * turn);
            forward[k] = vx;
        }
        let sideways = &self.velocity[1];
        let reverses =
            (1..COUNT).any(|k| forward[k] * forward[k - 1] + sideways[k] * sideways[k - 1] < 0.0);
        let strain = strains.into_iter().fold(0.0, greater);
        (
            if reverses { 100.0 + strain } else { strain },
            self.duration * efforts.iter().sum::<f64>(),
        )
    }
}

/// The greater of two numbers, in the one instruction that `f64::max` cannot use.
#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
