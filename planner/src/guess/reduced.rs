//! A model cut down to what a tree has to search.
//!
//! A bounded state that only integrates an input, such as a car's speed or its steering angle,
//! is treated as an input itself. The time that it needs to change is put back afterwards.

use super::sketch::Sketch;
use crate::optimise::Start;
use crate::parts::Part;
use crate::problem::Problem;
use crate::system::System;

/// A path is driven at this share of the tree's pace, slower where a knob would have to change
/// this many times faster than it can, and with a stop in place of a crawl.
const PACE: f64 = 0.63;
const SLACK: f64 = 8.0;
const CRAWL: f64 = 0.2;

/// A path that reverses this often is a tight manoeuvre, and stops at every change of a knob.
const TIGHT_REVERSALS: usize = 6;

/// A state or input that a tree holds at a value of its choice.
#[derive(Clone, Debug)]
pub(super) struct Knob {
    pub(super) channel: usize,
    /// Its least, its usual and its greatest value.
    pub(super) values: [f64; 3],
    /// For a state, the input that changes it, that input's gain, and the greatest rate.
    drive: Option<(usize, f64, f64)>,
    /// Whether it is one of those that set the pace along a path, and leave the path as it is.
    is_pace: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Reduced {
    /// The states that the tree moves, the pose first.
    pub(super) kept: Vec<usize>,
    pub(super) knobs: Vec<Knob>,
}

impl Reduced {
    /// `typical` has a size for each channel, for those that have no bounds.
    pub(super) fn new(problem: &Problem, rest: &[f64], typical: &[f64]) -> Self {
        let (system, n, pose) = (problem.system(), problem.start().len(), problem.system().pose());
        let values = |j: usize| {
            let reach =
                problem.reach_of(rest, j).min(if j < n { 30.0 } else { 300.0 } * typical[j]);
            let [low, high] = problem.bounds()[j].map(|end| {
                if (end - rest[j]).abs() <= reach {
                    end
                } else {
                    rest[j] + reach.min(8.0 * typical[j]).copysign(end - rest[j])
                }
            });
            let usual = if low < 0.0 && 0.0 < high { 0.0 } else { 0.5 * (low + high) };
            [low, usual, high]
        };
        let mut knobs: Vec<Knob> = (n..problem.bounds().len())
            .map(|channel| Knob { channel, values: values(channel), drive: None, is_pace: false })
            .collect();
        let drivers: Vec<Vec<usize>> = (0..n).map(|i| system.drivers(i)).collect();
        let mut kept = pose.clone();
        for i in (0..n).filter(|i| !pose.contains(i)) {
            let is_bounded = (problem.bounds()[i][1] - problem.bounds()[i][0]).is_finite()
                && !problem.turning().contains(&i);
            match drivers[i][..] {
                [j] if j >= n
                    && is_bounded
                    && drivers.iter().filter(|own| own.contains(&j)).count() == 1 =>
                {
                    let gain =
                        rates(system, rest, &[(j, 1.0)])[i] - rates(system, rest, &[(j, 0.0)])[i];
                    let rate =
                        (gain * 0.5 * (knobs[j - n].values[2] - knobs[j - n].values[0])).abs();
                    knobs[j - n] = Knob {
                        channel: i,
                        values: values(i),
                        drive: Some((j, gain, rate)),
                        is_pace: false,
                    };
                }
                _ => kept.push(i),
            }
        }
        let mut reduced = Self { kept, knobs };
        reduced.find_pace(system, rest);
        reduced
    }

    /// Finds one knob, or else all, that the kept states' rates are proportional to.
    fn find_pace(&mut self, system: &System, rest: &[f64]) {
        let mut point: Vec<f64> =
            rest.iter().zip(1..).map(|(value, k)| value + 0.1 * f64::from(k).sqrt()).collect();
        self.knobs.iter().for_each(|knob| point[knob.channel] = knob.values[2]);
        let full = rates(system, &point, &[]);
        let count = self.knobs.len();
        let is_pace = |chosen: &std::ops::Range<usize>| {
            let halved: Vec<_> = self.knobs[chosen.clone()]
                .iter()
                .map(|knob| (knob.channel, 0.5 * knob.values[2]))
                .collect();
            let half = rates(system, &point, &halved);
            self.kept.iter().all(|&i| (2.0 * half[i] - full[i]).abs() <= 1e-9 * full[i].abs())
        };
        if let Some(chosen) =
            (0..count).map(|k| k..k + 1).chain(std::iter::once(0..count)).find(is_pace)
        {
            self.knobs[chosen].iter_mut().for_each(|knob| knob.is_pace = true);
        }
    }

    /// Lets the knobs use only this share of their ranges, which leaves the optimiser room.
    pub(super) fn temper(&mut self, share: f64) {
        for Knob { values, .. } in &mut self.knobs {
            *values = values.map(|value| values[1] + share.min(1.0) * (value - values[1]));
        }
    }

    /// Whether a path can be followed at any pace, as by a wheeled vehicle.
    pub(super) fn is_kinematic(&self) -> bool {
        self.knobs.iter().any(|knob| knob.is_pace)
    }

    /// About the time that is lost in changing the knobs from one point's values to another's.
    pub(super) fn change_time(
        &self,
        from: impl Fn(usize) -> f64,
        to: impl Fn(usize) -> f64,
    ) -> f64 {
        let time =
            |knob: &Knob| Some(0.5 * (to(knob.channel) - from(knob.channel)).abs() / knob.drive?.2);
        self.knobs.iter().filter_map(time).fold(0.0, f64::max)
    }

    /// The point halfway along an edge that holds the knobs of `from`, on the cubic that has the
    /// rates of its ends.
    pub(super) fn middle(
        &self,
        system: &System,
        [from, to]: [&[f64]; 2],
        duration: f64,
    ) -> Vec<f64> {
        let held: Vec<_> =
            self.knobs.iter().map(|knob| (knob.channel, from[knob.channel])).collect();
        let [leaving, arriving] = [from, to].map(|point| rates(system, point, &held));
        let mut middle = from.to_vec();
        for &i in &self.kept {
            middle[i] = 0.5 * (from[i] + to[i]) + duration / 8.0 * (leaving[i] - arriving[i]);
        }
        middle
    }

    /// The state that alone sets the pace, as a car's speed does, if `path` often changes its sign.
    fn shuffling_speed(&self, path: &Sketch) -> Option<usize> {
        let mut paces = self.knobs.iter().filter(|knob| knob.is_pace);
        let speed =
            paces.next().filter(|knob| knob.drive.is_some() && paces.next().is_none())?.channel;
        let pairs = path.points[..path.gaps.len()].windows(2);
        let reversals = pairs.filter(|pair| pair[0][speed] * pair[1][speed] < 0.0).count();
        (reversals >= TIGHT_REVERSALS && Part::Manoeuvres.is_on()).then_some(speed)
    }

    /// Slows a tree's path down where its knobs change, stops it where it reverses, and gives the
    /// inputs that change the knobs. Each instant but the last has the knobs of the step after it,
    /// and `ends` are the true first and last states. Says too whether it is a tight manoeuvre.
    pub(super) fn retime(&self, path: &Sketch, ends: [&[f64]; 2]) -> (Sketch, Start) {
        let last = path.gaps.len();
        let mut paces = vec![1.0; last + 1];
        let knobs = |k: usize| &path.points[k.min(last - 1)];
        let driven = || self.knobs.iter().filter_map(|knob| Some((knob, knob.drive?)));
        let speed = self.shuffling_speed(path);
        let is_tight = speed.is_some();
        if self.is_kinematic() {
            paces.fill(PACE);
            for (knob, (_, _, rate)) in driven() {
                let j = knob.channel;
                for (k, pace) in paces.iter_mut().enumerate().take(last).skip(1) {
                    let (before, after) = (knobs(k - 1)[j], knobs(k)[j]);
                    let limit = if knob.is_pace && before * after < 0.0 {
                        0.0
                    } else {
                        SLACK * path.gaps[k] * rate / (after - before).abs()
                    };
                    *pace = pace.min(
                        if (limit < CRAWL || (is_tight && after != before)) && !knob.is_pace {
                            0.0
                        } else {
                            limit
                        },
                    );
                }
                for (k, end) in [(0, ends[0]), (last, ends[1])].into_iter().filter(|_| knob.is_pace)
                {
                    paces[k] = paces[k].min((end[j] / knobs(k)[j]).max(0.0));
                }
            }
            let gain = |k: usize| {
                let limits = driven()
                    .filter(|(knob, _)| knob.is_pace)
                    .map(|(knob, drive)| drive.2 / knobs(k)[knob.channel].abs());
                1.2 * path.gaps[k] * limits.fold(f64::INFINITY, f64::min)
            };
            (0..last)
                .for_each(|k| paces[k + 1] = paces[k + 1].min((paces[k].powi(2) + gain(k)).sqrt()));
            (0..last)
                .rev()
                .for_each(|k| paces[k] = paces[k].min((paces[k + 1].powi(2) + gain(k)).sqrt()));
        }
        let at_pace = |k: usize, step: usize| {
            let mut point = path.points[k].clone();
            self.knobs.iter().for_each(|knob| {
                point[knob.channel] =
                    knobs(step)[knob.channel] * if knob.is_pace { paces[k] } else { 1.0 }
            });
            point
        };
        let mut sketch = Sketch::default();
        let with_end = |mut point: Vec<f64>, end: &[f64]| {
            driven().for_each(|(knob, _)| point[knob.channel] = end[knob.channel]);
            point
        };
        sketch.push(0.0, with_end(at_pace(0, 0), ends[0]));
        let wait = |sketch: &mut Sketch, point: Vec<f64>| {
            let before = &sketch.points[sketch.gaps.len()];
            sketch.push(2.5 * self.change_time(|j| before[j], |j| point[j]), point);
        };
        for k in 0..last {
            if paces[k] == 0.0 {
                wait(&mut sketch, at_pace(k, k));
            }
            let pace = (0.5 * (paces[k] + paces[k + 1])).max(0.02);
            sketch.push(
                path.gaps[k] / pace,
                at_pace(k + 1, if paces[k + 1] == 0.0 { k } else { k + 1 }),
            );
        }
        if paces[last] == 0.0 {
            wait(&mut sketch, with_end(at_pace(last, last), ends[1]));
        }
        for k in 0..sketch.gaps.len() {
            for (knob, (input, gain, _)) in driven() {
                let change = sketch.points[k + 1][knob.channel] - sketch.points[k][knob.channel];
                sketch.points[k][input] =
                    if change == 0.0 { 0.0 } else { change / (gain * sketch.gaps[k]) };
            }
        }
        (sketch, speed.map_or(Start::Rough, |speed| Start::Tight { speed }))
    }
}

/// The rates at `point`, with some of its channels changed.
fn rates(system: &System, point: &[f64], changes: &[(usize, f64)]) -> Vec<f64> {
    let mut point = point.to_vec();
    changes.iter().for_each(|&(j, value)| point[j] = value);
    system.rates.to_vec(&point[..system.states], &point[system.states..])
}
