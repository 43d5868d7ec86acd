//! Guesses that vary a route, or the best plan, at random.

use std::f64::consts::{PI, TAU};

use rand::RngExt;

use super::dress::{dress, lay_out};
use super::sketch::Sketch;
use super::{Best, Guess, Guesser, segments};
use crate::math::point::distance;
use crate::parts::Part;

/// The range of the doublings of a route's usual duration.
const SLOWNESS: [f64; 2] = [-0.3, 2.2];

/// The share of guesses in which a vehicle faces along its route. The rest let it find other turns.
const FACING: f64 = 0.8;

/// A bent route has this many times the segments of a plain one.
const MORE_SEGMENTS: f64 = 1.25;

impl Guesser {
    /// Varies what is discrete: the route, the gear, the turns of an angle, a quaternion's sign.
    pub(super) fn redress(&mut self, has_plan: bool) -> Guess {
        let choice = (self.random.random::<f64>().powi(2) * self.routes.len() as f64) as usize;
        let route = self.routes.get(choice).cloned().unwrap_or_else(|| self.straight());
        let (problem, random, mut states) = (&self.problem, &mut self.random, self.states.clone());
        let end = &mut states[route.len()];
        for &i in problem.turning() {
            let long_way =
                -TAU.copysign(end[i] - problem.start()[i] + 1e-9 * (random.random::<f64>() - 0.5));
            let is_tie = (end[i] - problem.start()[i]).abs() > 0.75 * PI;
            end[i] +=
                if random.random_bool(if is_tie { 0.5 } else { 0.1 }) { long_way } else { 0.0 };
        }
        for four in &problem.system().quaternions {
            let is_tie = four.iter().map(|&i| end[i] * problem.start()[i]).sum::<f64>() < 0.4;
            four.iter()
                .filter(|_| is_tie && self.redressed.is_multiple_of(2))
                .for_each(|&i| end[i] = -end[i]);
        }
        self.redressed += 1;
        let mut heading = self.heading.filter(|_| random.random_bool(FACING));
        if let Some(heading) = heading.as_mut().filter(|heading| heading.may_reverse) {
            heading.is_reversed = self.redressed % 2 == 1;
        }
        // The longer nothing works, the slower a guess may be. Quick ones stay: a flip has to be.
        let slowest =
            SLOWNESS[1] + if has_plan { 0.0 } else { (0.5 * self.redressed as f64).min(1.5) };
        let slowness = random.random_range(SLOWNESS[0]..slowest).exp2();
        let count = segments(&route) as f64 * MORE_SEGMENTS * slowness.max(1.0).powf(0.3);
        let mut sketch = lay_out(problem, &route, &states, count as usize, heading);
        let strength = random.random::<f64>();
        self.bend(&mut sketch, strength);
        dress(&self.problem, &mut sketch, slowness);
        self.guess(&sketch, sketch.gaps.len())
    }

    /// Bends the best plan, and slows it down.
    pub(super) fn vary(&mut self, (best, segments): Best<'_>) -> Guess {
        let mut sketch = Sketch::of(best, 2 * segments);
        let (slowness, strength) =
            (self.random.random_range(1.0..1.5), self.random.random::<f64>());
        self.bend(&mut sketch, strength);
        sketch.gaps.iter_mut().for_each(|gap| *gap *= slowness);
        self.guess(&sketch, segments)
    }

    /// Adds a smooth swing to the pose and the attitude, as strong as leaves the robot free.
    fn bend(&mut self, sketch: &mut Sketch, strength: f64) {
        if !Part::Bending.is_on() {
            return;
        }
        let (problem, random, last) = (&self.problem, &mut self.random, sketch.gaps.len());
        let system = problem.system();
        let mut states =
            [system.pose(), system.angles.clone(), system.quaternions.concat()].concat();
        states.sort_unstable();
        states.dedup();
        let width = (last as f64 * random.random_range(0.3..1.3_f64)).min(last as f64).min(40.0);
        let first = (last as f64 - width) * random.random::<f64>();
        let span = distance(
            problem.point(&sketch.points[first as usize]),
            problem.point(&sketch.points[(first + width) as usize]),
        );
        for i in states {
            let is_length = system.position.contains(&i) && !system.angles.contains(&i);
            let size = if is_length {
                0.3 * span.max(0.1 * problem.size())
            } else if system.angles.contains(&i) {
                2.0
            } else {
                0.7
            };
            let (waves, mut height) = (
                f64::from(random.random_range(1..=3)),
                strength * size * random.random_range(-1.0..1.0),
            );
            let bent = |height: f64, k: usize| {
                let (s, mut point) =
                    (((k as f64 - first) / width).clamp(0.0, 1.0), sketch.points[k].clone());
                point[i] += height * (PI * s).sin() * (PI * s * waves).sin();
                point[i] = if problem.turning().contains(&i) {
                    point[i]
                } else {
                    point[i].clamp(problem.bounds()[i][0], problem.bounds()[i][1])
                };
                point
            };
            let inner = first as usize + 1..((first + width) as usize).min(last);
            let hits = |height: f64| {
                inner
                    .clone()
                    .filter(|&k| {
                        problem.collision(&bent(height, k)[..system.states], 0.0).is_some()
                    })
                    .count()
            };
            let before = hits(0.0);
            for _ in 0..3 {
                if hits(height) <= before {
                    let points: Vec<_> = inner.clone().map(|k| bent(height, k)).collect();
                    sketch.points.splice(inner, points);
                    break;
                }
                height *= -0.5;
            }
        }
    }
}
