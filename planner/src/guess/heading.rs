//! Vehicles that go the way they face, and how a guess turns them along its route.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::math::angle::align;
use crate::problem::Problem;

/// An angle that turns the direction of travel with it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heading {
    pub(super) state: usize,
    /// The direction of travel at the angle 0, and whether the two turn the same way.
    offset: f64,
    sense: f64,
    pub(super) may_reverse: bool,
    /// Whether the vehicle goes backwards.
    pub(super) is_reversed: bool,
}

impl Heading {
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        let (system, n) = (problem.system(), problem.start().len());
        let [x, y, ..] = system.position[..] else { return None };
        let drivers = [system.drivers(x), system.drivers(y)].concat();
        let rest: Vec<f64> =
            problem.bounds().iter().map(|&[low, high]| 0.0_f64.clamp(low, high)).collect();
        let heading = |state: usize, speed: usize| {
            let velocity = |angle: f64| {
                let mut point = rest.clone();
                (point[speed], point[state]) = (problem.bounds()[speed][1].min(1.0), angle);
                let rates = system.rates.to_vec(&point[..n], &point[n..]);
                [rates[x], rates[y]]
            };
            let ([a, b], [c, d]) = (velocity(0.0), velocity(FRAC_PI_2));
            let sense = (a * d - b * c) / (a * a + b * b);
            let may_reverse = speed != state && problem.bounds()[speed][0] < 0.0;
            ((sense.abs() - 1.0).abs() < 1e-6).then(|| Self {
                state,
                offset: b.atan2(a),
                sense,
                may_reverse,
                is_reversed: false,
            })
        };
        let angles =
            drivers.iter().filter(|i| system.angles.contains(i) && !system.position.contains(i));
        angles
            .flat_map(|&state| drivers.iter().map(move |&speed| (state, speed)))
            .find_map(|(state, speed)| heading(state, speed))
    }

    /// Turns the inner instants of a leg the way that it runs, or the opposite way.
    pub(super) fn face(&self, problem: &Problem, points: &mut [Vec<f64>]) {
        let system = problem.system();
        let ([x, y], last) = ([0, 1].map(|axis| system.position[axis]), points.len() - 1);
        // A trailer's angle follows the heading that pulls it.
        let follows = |i: &&usize| {
            **i == self.state
                || system.drivers(**i).contains(&self.state) && !system.position.contains(i)
        };
        for &i in system.angles.iter().filter(follows) {
            for k in 1..last {
                let [dx, dy] = [x, y].map(|axis| points[k + 1][axis] - points[k - 1][axis]);
                let angle =
                    self.sense * (dy.atan2(dx) - self.offset) + PI * f64::from(self.is_reversed);
                points[k][i] = if dx == 0.0 && dy == 0.0 {
                    points[k - 1][i]
                } else {
                    align(angle, points[k - 1][i])
                };
            }
            points[last][i] = align(points[last][i], points[last - 1][i]);
            for k in (1..last).chain((1..last).rev()) {
                points[k][i] = 0.25 * (points[k - 1][i] + points[k + 1][i]) + 0.5 * points[k][i];
            }
        }
    }
}
