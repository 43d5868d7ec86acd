//! How fast the bounds let the robot travel.

use rand::{RngExt, SeedableRng};

use crate::math::point::Point;
use crate::math::point::length;
use crate::problem::Problem;

/// A variable with no bound is tried at this many times the world's size, which voids the limit on
/// any speed that grows with it.
const FAR: f64 = 1e9;

/// The least time for a unit of distance, along each axis and in any direction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    along: Point,
    overall: f64,
}

impl Pace {
    /// Linear dynamics are fastest at a corner of the bounds, which gives the exact limit. For
    /// others it is the fastest of many trials, with a tenth to spare.
    pub(crate) fn new(problem: &Problem) -> Self {
        let n = problem.start().len();
        let ends = |channel: usize| {
            let scale = problem.size();
            let is_turning = problem.turning().contains(&channel);
            let [low, high] =
                if is_turning { problem.ranges()[channel] } else { problem.bounds()[channel] };
            let finite = |end: f64| if end.is_finite() { end } else { FAR * scale * end.signum() };
            [finite(low), finite(high)]
        };
        let ends: Vec<[f64; 2]> = (0..problem.bounds().len()).map(ends).collect();
        let mut rate = vec![0.0; n];
        let mut velocity = |variables: &[f64]| {
            problem.model().instance().dynamics.rate(&variables[..n], &variables[n..], &mut rate);
            problem.point(&rate)
        };
        let (along, overall) = if problem.model().is_linear() {
            let along = fastest_corner(&ends, &mut velocity);
            (along, length(along))
        } else {
            fastest_trial(&ends, &mut velocity)
        };
        let per_distance = |speed: f64| {
            if speed > 0.0 {
                1.0 / speed
            } else if speed == 0.0 {
                1e30
            } else {
                0.0
            }
        };
        Self { along: along.map(per_distance), overall: per_distance(overall) }
    }

    /// The least time for a unit of distance along each axis, and in any direction.
    pub(crate) fn parts(&self) -> (Point, f64) {
        (self.along, self.overall)
    }

    /// The least time, and so the least cost, of moving by `offset`.
    #[inline]
    pub(crate) fn least_time(&self, offset: Point) -> f64 {
        let along = |axis: usize| offset[axis].abs() * self.along[axis];
        along(0).max(along(1)).max(along(2)).max(self.over(length(offset)))
    }

    /// The least time to cover `distance` in any direction.
    #[inline]
    pub(crate) fn over(&self, distance: f64) -> f64 {
        distance * self.overall
    }
}

fn fastest_corner(ends: &[[f64; 2]], velocity: &mut impl FnMut(&[f64]) -> Point) -> Point {
    let mut variables = vec![0.0; ends.len()];
    let drift = velocity(&variables);
    let (mut least, mut most) = (drift, drift);
    for (channel, ends) in ends.iter().enumerate() {
        let [first, second] = ends.map(|end| {
            variables[channel] = end;
            velocity(&variables)
        });
        variables[channel] = 0.0;
        for axis in 0..3 {
            least[axis] += first[axis].min(second[axis]) - drift[axis];
            most[axis] += first[axis].max(second[axis]) - drift[axis];
        }
    }
    std::array::from_fn(|axis| most[axis].max(-least[axis]))
}

fn fastest_trial(ends: &[[f64; 2]], velocity: &mut impl FnMut(&[f64]) -> Point) -> (Point, f64) {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(0);
    let mut variables = vec![0.0; ends.len()];
    let (mut along, mut overall) = ([0.0_f64; 3], 0.0_f64);
    for _ in 0..512 {
        for (value, [low, high]) in variables.iter_mut().zip(ends) {
            *value = low + (high - low) * random.random_range(-0.5..1.5_f64).clamp(0.0, 1.0);
        }
        let velocity = velocity(&variables)
            .map(|value| if value.is_nan() { f64::INFINITY } else { 1.1 * value.abs() });
        along = std::array::from_fn(|axis| along[axis].max(velocity[axis]));
        overall = overall.max(length(velocity));
    }
    (along, overall)
}
