//! The flat motions of one duration, seen at a few instants: a quick guide for the searches,
//! whose choices are then certified.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use super::limits::Limits;
use super::motion::{Ends, SPEED_ROUNDING};
use crate::math::bernstein;

const COUNT: usize = 16;

/// The share of each input's limit that the samples may use, as peaks fall between them.
const MARGIN: f64 = 0.995;

type Row = [f64; COUNT];

/// A row in single precision, which is enough for a guide and takes half the time.
type Rough = [f32; COUNT];

/// The Chebyshev–Lobatto points on [0, 1].
struct Nodes {
    /// The cubic Bernstein basis at each point, and its derivative.
    basis: [Row; 4],
    slopes: [Row; 4],
    /// What a unit of bend adds to ẋ, and to its derivative.
    bending: [Rough; 2],
    /// The Clenshaw–Curtis weights.
    weights: Rough,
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
    let basis: [Row; 4] = from_fn(|j| from_fn(|k| at(k, &unit(j))));
    let slopes: [Row; 4] = from_fn(|j| from_fn(|k| at(k, &slope(j))));
    let bending = [basis, slopes].map(|rows| from_fn(|k| (rows[2][k] - rows[1][k]) as f32));
    Nodes { basis, slopes, bending, weights: from_fn(|k| weight(k) as f32) }
});

/// The motions that meet some boundary conditions in one duration, which differ in their bend.
pub(super) struct Family {
    nodes: &'static Nodes,
    duration: f64,
    /// The top speed, which is the unit of the rows.
    unit: f64,
    /// At each instant and with no bend, the velocity, and its derivative by the share of time.
    velocity: [Rough; 2],
    change: [Rough; 2],
    /// The factors that turn each quantity into a ratio to its limit.
    per_turn: f32,
    per_change: f32,
    per_push: [f32; 2],
    floor: f32,
    /// The bends that keep the speed within its upper bound.
    pub bends: [f64; 2],
}

impl Family {
    /// The family, unless all of it is plainly beyond the limits.
    pub fn new(ends: &Ends, limits: &Limits, duration: f64) -> Option<Self> {
        let coefficients = ends.motion(duration, 0.0).velocity;
        // The rate of turn at the start does not depend on the bend.
        if 3.0 * coefficients[1][1].abs() > limits.turn_rate * duration * ends.speed {
            return None;
        }
        let (nodes, unit) = (&*NODES, limits.top_speed);
        let [forward, sideways] = sample(&nodes.basis, &coefficients);
        let ceiling = (unit * (1.0 + SPEED_ROUNDING)).powi(2);
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        for k in 1..COUNT - 1 {
            let room = ceiling - sideways[k] * sideways[k];
            if room < 0.0 {
                return None;
            }
            let scale = 1.0 / (nodes.basis[2][k] - nodes.basis[1][k]);
            let (middle, half) = (-forward[k] * scale, room.sqrt() * scale.abs());
            (low, high) = (greater(middle - half, low), -greater(-middle - half, -high));
        }
        if low > high {
            return None;
        }
        let [dx, dy] = sample(&nodes.slopes, &coefficients);
        let rough = |row: Row| -> Rough { from_fn(|k| (row[k] * (1.0 / unit)) as f32) };
        let per = |limit: f64| (1.0 / (MARGIN * limit)) as f32;
        Some(Self {
            nodes,
            duration,
            unit,
            velocity: [rough(forward), rough(sideways)],
            change: [rough(dx), rough(dy)],
            per_turn: per(limits.turn_rate * duration),
            per_change: per(limits.sharpness(duration)),
            per_push: limits.acceleration.map(|limit| per(limit * duration / unit)),
            floor: (limits.floor() / unit) as f32 * (1.0 - 8.0 * f32::EPSILON),
            bends: [low, high],
        })
    }

    /// The strain, which is the greatest squared ratio of a quantity to its limit, and the
    /// effort ∫(v² + ω²) dt.
    pub fn assess(&self, bend: f64) -> (f64, f64) {
        let (Nodes { bending, weights, .. }, bend) = (self.nodes, (bend / self.unit) as f32);
        let [mut strains, mut speeds, mut turns, mut forward] = [[0.0; COUNT]; 4];
        for k in 0..COUNT {
            let (vx, vy) = (self.velocity[0][k] + bend * bending[0][k], self.velocity[1][k]);
            let (dx, dy) = (self.change[0][k] + bend * bending[1][k], self.change[1][k]);
            let speed_squared = vx * vx + vy * vy + 1e-30;
            let (inverse, dot) = (1.0 / speed_squared, vx * dx + vy * dy);
            let turn = (vx * dy - vy * dx) * inverse;
            let push = greater(-dot * self.per_push[0], dot * self.per_push[1]);
            let change = (dx * dx + dy * dy) * self.per_change.powi(2);
            let worst = greater(greater(push * push, self.floor.powi(2)), change);
            strains[k] = greater(worst * inverse, (turn * self.per_turn).powi(2));
            (speeds[k], turns[k]) = (weights[k] * speed_squared, weights[k] * turn * turn);
            forward[k] = vx;
        }
        // A velocity that flips between two instants has passed through a cusp.
        let sideways = &self.velocity[1];
        for k in 1..COUNT {
            let flips = forward[k] * forward[k - 1] + sideways[k] * sideways[k - 1] < 0.0;
            strains[k] += if flips { 100.0 } else { 0.0 };
        }
        let total = |row| f64::from(reduce(row, |a, b| a + b));
        let effort =
            self.duration * self.unit.powi(2) * total(speeds) + total(turns) / self.duration;
        (f64::from(reduce(strains, greater)), effort)
    }
}

/// Two cubics, at each instant.
#[inline]
fn sample(basis: &[Row; 4], cubics: &[[f64; 4]; 2]) -> [Row; 2] {
    let mut rows = [[0.0; COUNT]; 2];
    for (row, c) in rows.iter_mut().zip(cubics) {
        for (k, value) in row.iter_mut().enumerate() {
            *value =
                c[0] * basis[0][k] + c[1] * basis[1][k] + c[2] * basis[2][k] + c[3] * basis[3][k];
        }
    }
    rows
}

/// Folds a row by halves, which vector instructions can do.
#[inline(always)]
fn reduce(mut row: Rough, join: impl Fn(f32, f32) -> f32) -> f32 {
    for width in [COUNT / 2, COUNT / 4] {
        for k in 0..width {
            row[k] = join(row[k], row[k + width]);
        }
    }
    join(join(row[0], row[2]), join(row[1], row[3]))
}

/// The greater of two numbers, in the one instruction that `max` cannot use.
#[inline]
fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}
