//! Polynomial pieces for a flat motion. x and y are exact. The inputs are interpolated, heading
//! and speed are their integrals, and the errors are bounded through polynomial residuals.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::DMatrix;

use super::edge::State;
use super::limits::Limits;
use super::motion::{Invariants, Motion};
use super::product::{combine, magnitude, product, raised};
use crate::math::bernstein;
use crate::motion::Curve;
use crate::steering::plane::{Frame, align};

/// The number of coefficients of an input, and of a piece.
const NODES: usize = 9;
const ORDER: usize = NODES + 1;

/// The error allowed in ω and in v, as a share of their limits.
const TOLERANCE: f64 = 2e-7;

/// How often a motion is halved before it counts as too near a cusp.
const MAX_DEPTH: u32 = 14;

/// Interpolation at the Chebyshev–Lobatto points.
struct Interpolation {
    points: [f64; NODES],
    /// Row k holds the coefficients of the polynomial that is 1 at point k and 0 at the others.
    cardinals: [[f64; NODES]; NODES],
}

static INTERPOLATION: LazyLock<Interpolation> = LazyLock::new(|| {
    let points = from_fn(|k| 0.5 - 0.5 * (PI * k as f64 / (NODES - 1) as f64).cos());
    let basis = |k: usize, j: usize| {
        bernstein::evaluate(&from_fn::<_, NODES, _>(|i| f64::from(i == j)), points[k])
    };
    let inverse = DMatrix::from_fn(NODES, NODES, basis).try_inverse().expect("distinct points");
    Interpolation { points, cardinals: from_fn(|k| from_fn(|j| inverse[(j, k)])) }
});

fn interpolate(values: [f64; NODES]) -> [f64; NODES] {
    let terms = INTERPOLATION.cardinals.iter().zip(values);
    let mut result = terms.fold([values[0]; NODES], |sum, (cardinal, value)| {
        combine(sum, value - values[0], *cardinal)
    });
    (result[0], result[NODES - 1]) = (values[0], values[NODES - 1]);
    result
}

/// The integral of `rate`, its first half taken from the first of `ends` and its second half
/// from the last, and how far the two disagree.
fn integrate(rate: &[f64; NODES], duration: f64, ends: [f64; 2]) -> ([f64; ORDER], f64) {
    let (mut result, step) = ([ends[0]; ORDER], duration / NODES as f64);
    result[NODES] = ends[1];
    for k in 1..ORDER / 2 {
        result[k] = result[k - 1] + step * rate[k - 1];
        result[NODES - k] = result[ORDER - k] - step * rate[NODES - k];
    }
    let middle = ORDER / 2;
    (result, (result[middle] - result[middle - 1] - step * rate[middle - 1]).abs())
}

/// Appends the pieces of a flat motion one after another.
pub(super) struct Fitter<'a> {
    /// The frame in which the motion is given.
    pub frame: &'a Frame,
    pub limits: &'a Limits,
    /// The state reached so far.
    pub state: State,
    pub curve: &'a mut Curve,
}

impl Fitter<'_> {
    /// Appends `motion`, which ends in the state `end`.
    pub fn append(&mut self, motion: &Motion, end: State) -> Option<()> {
        self.append_part(motion, true, Some(end), MAX_DEPTH)
    }

    fn append_part(
        &mut self,
        motion: &Motion,
        first: bool,
        end: Option<State>,
        depth: u32,
    ) -> Option<()> {
        // A whole motion is hardly ever one piece, unless it is straight.
        let worth_trying = depth < MAX_DEPTH || magnitude(&motion.velocity[1]) < self.limits.crawl;
        if worth_trying && self.append_piece(motion, first, end) {
            return Some(());
        }
        let ([head, tail], depth) = (motion.halves(), depth.checked_sub(1)?);
        self.append_part(&head, first, None, depth)?;
        self.append_part(&tail, false, end, depth)
    }

    /// Appends `motion` as one piece, if that is accurate enough.
    fn append_piece(&mut self, motion: &Motion, first: bool, end: Option<State>) -> bool {
        let (limits, duration, start) = (self.limits, motion.duration, self.state);
        let Invariants { speed_squared, cross, dot } = motion.invariants();
        let slowest_squared = bernstein::range(&speed_squared)[0];
        if slowest_squared <= 0.0 {
            return false;
        }
        let points = &INTERPOLATION.points;
        let squares = points.map(|s| bernstein::evaluate(&speed_squared, s));
        let omega = interpolate(from_fn(|k| bernstein::evaluate(&cross, points[k]) / squares[k]));
        let residual: [f64; 15] =
            combine(product(&omega, &speed_squared), -1.0, product(&cross, &[1.0; 10]));
        let omega_error = magnitude(&residual) / slowest_squared;
        if omega_error > TOLERANCE * limits.turn_rate.min(10.0 / duration) {
            return false;
        }

        let a = interpolate(from_fn(|k| bernstein::evaluate(&dot, points[k]) / squares[k].sqrt()));
        let last_speed = end.map_or(speed_squared[6].sqrt(), |end| end[3]);
        let mut speed = integrate(&a, duration, [start[3], last_speed]).0;
        // What passes a bound by rounding alone is put on it, so that it can be certified.
        for value in &mut speed[1..] {
            let held = value.min(limits.top_speed).max(limits.least_speed);
            if (held - *value).abs() < 1e-10 * limits.top_speed {
                *value = held;
            }
        }
        let slowest = slowest_squared.sqrt();
        let residual: [f64; 19] =
            combine(product(&speed, &speed), -1.0, product(&speed_squared, &[1.0; 13]));
        let speed_error = magnitude(&residual) / slowest;
        if speed_error > TOLERANCE * limits.top_speed {
            return false;
        }
        let residual: [f64; 18] = combine(product(&a, &speed), -1.0, product(&dot, &[1.0; 13]));
        let a_error = (magnitude(&residual) + magnitude(&a) * speed_error) / slowest;

        let [vx, vy] = motion.velocity;
        let last_heading =
            end.map_or_else(|| self.frame.pose[2] + vy[3].atan2(vx[3]), |end| end[2]);
        let turned = duration * omega.iter().sum::<f64>() / NODES as f64;
        let last_heading = align(last_heading, start[2] + turned);
        let (heading, gap) = integrate(&omega, duration, [start[2], last_heading]);

        let [ahead, left] = motion.displacement().map(|axis| raised::<5, ORDER>(&axis));
        let here = Frame { pose: [start[0], start[1], 0.0], ..*self.frame };
        let mut positions: [[f64; 2]; ORDER] = from_fn(|k| here.world(ahead[k], left[k]));
        if let Some([x, y, ..]) = end {
            positions[NODES] = [x, y];
        }
        let [x, y] = [0, 1].map(|axis| positions.map(|position| position[axis]));

        let (coefficients, errors) = self.curve.push(duration, ORDER, first);
        coefficients
            .copy_from_slice([x, y, heading, speed, raised(&a), raised(&omega)].as_flattened());
        let heading_error = duration * omega_error + gap;
        errors.copy_from_slice(&[0.0, 0.0, heading_error, speed_error, a_error, omega_error]);
        self.state = [x, y, heading, speed].map(|channel| channel[NODES]);
        true
    }
}
