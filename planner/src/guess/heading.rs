//! Vehicles that go the way they face, and how a guess turns them along its route.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::ControlFlow;

use crate::math::angle::align;
use crate::problem::Problem;

/// A change of gear moves by up to this share of its leg, to where there is most room.
const CUSP_PLAY: f64 = 0.25;

/// An angle that turns the direction of travel with it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heading {
    pub(super) state: usize,
    /// The direction of travel at the angle 0, and whether the two turn the same way.
    offset: f64,
    sense: f64,
    pub(super) may_reverse: bool,
    /// Whether the vehicle sets off backwards.
    pub(super) is_reversed: bool,
    /// About where it changes gear, as a share of each leg, and whether it swings round to the left.
    pub(super) cusp: Option<(f64, bool)>,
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
                cusp: None,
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
        let cusp = self.cusp.map(|(share, is_left)| (roomiest(problem, points, share), is_left));
        let half_turns = |k: usize| {
            f64::from(self.is_reversed)
                + cusp.map_or(0.0, |(cusp, is_left)| {
                    ((k as f64 - cusp as f64) / 3.0 + 0.5).clamp(0.0, 1.0)
                        * if is_left { 1.0 } else { -1.0 }
                })
        };
        let ([x, y], last) = ([0, 1].map(|axis| system.position[axis]), points.len() - 1);
        // A trailer's angle follows the heading that pulls it.
        let follows = |i: &&usize| {
            **i == self.state
                || system.drivers(**i).contains(&self.state) && !system.position.contains(i)
        };
        for &i in system.angles.iter().filter(follows) {
            for k in 1..last {
                let [dx, dy] = [x, y].map(|axis| points[k + 1][axis] - points[k - 1][axis]);
                let angle = self.sense * (dy.atan2(dx) - self.offset) + PI * half_turns(k);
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

/// The instant, not far from this `share` of them, that is furthest from obstacles.
fn roomiest(problem: &Problem, points: &[Vec<f64>], share: f64) -> usize {
    let room = |k: usize| {
        let (place, mut room) = (problem.point(&points[k]), problem.size());
        problem.scene().near::<()>(&[place], room, |obstacle| {
            room = room.min(obstacle.distance(place));
            ControlFlow::Continue(())
        });
        (room, k)
    };
    let last = points.len() - 1;
    let [from, to] = [-CUSP_PLAY, CUSP_PLAY].map(|play| ((share + play) * last as f64) as usize);
    (from..=to.min(last)).map(room).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(from, |best| best.1)
}
