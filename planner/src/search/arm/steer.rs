//! Motions of all the joints together, which leave and arrive at the same time.

use super::motion::{Joint, Motion, Phase};
use super::profile::{Limits, Timing, Transfer};
use crate::Problem;
use crate::math::angle::align;

/// How often a duration that does not suit every joint is put off.
const MAX_DELAYS: usize = 8;

/// The vigour of a joint that has no reason to hurry.
pub(super) const GENTLE: f64 = 0.02;

/// The joints' limits.
pub(super) struct Joints {
    pub(super) limits: Vec<Limits>,
    /// The bounds of the positions, which are infinite for a joint that is free to go round.
    pub(super) ranges: Vec<[f64; 2]>,
    pub(super) turning: Vec<usize>,
    /// The number of states for each joint.
    pub(super) order: usize,
    quickest: Vec<Timing>,
}

impl Joints {
    /// Of bounds on acceleration or jerk that differ on the two sides, the tighter holds on both.
    pub(super) fn new(problem: &Problem) -> Self {
        let (count, bounds) = (problem.model().inputs().len(), problem.bounds());
        let top = |i: usize| bounds.get(i).map_or(f64::INFINITY, |&[low, high]| high.min(-low));
        let limits = (0..count).map(|j| Limits {
            velocity: bounds[count + j],
            acceleration: top(2 * count + j),
            jerk: top(3 * count + j),
        });
        let (mut ranges, turning) = (bounds[..count].to_vec(), problem.turning().to_vec());
        turning.iter().for_each(|&j| ranges[j] = [f64::NEG_INFINITY, f64::INFINITY]);
        Self {
            limits: limits.collect(),
            ranges,
            turning,
            order: bounds.len() / count - 1,
            quickest: Vec::new(),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.limits.len()
    }

    /// A state of the model, joint by joint.
    pub(super) fn split(&self, state: &[f64]) -> Vec<Joint> {
        let joint = |j: usize| {
            [0, 1, 2].map(|level| state.get(level * self.count() + j).copied().unwrap_or(0.0))
        };
        (0..self.count()).map(joint).collect()
    }

    /// Undoes [`split`](Self::split).
    pub(super) fn join(&self, state: &[Joint]) -> Vec<f64> {
        (0..self.order).flat_map(|level| state.iter().map(move |joint| joint[level])).collect()
    }

    pub(super) fn is_at_rest(&self, state: &[Joint]) -> bool {
        state.iter().all(|joint| joint[1..self.order].iter().all(|&value| value == 0.0))
    }

    /// Brings `state` within the bounds.
    pub(super) fn confine(&self, state: &mut [Joint]) {
        for ((joint, limits), &range) in state.iter_mut().zip(&self.limits).zip(&self.ranges) {
            let bounds = [range, limits.velocity, [-limits.acceleration, limits.acceleration]];
            joint
                .iter_mut()
                .zip(bounds)
                .for_each(|(value, [low, high])| *value = value.clamp(low, high));
        }
    }

    /// Slows each joint of `state`, which is within the bounds, until it could stop at either of them.
    pub(super) fn calm(&self, state: &mut [Joint]) {
        for ((joint, limits), [low, high]) in state.iter_mut().zip(&self.limits).zip(&self.ranges) {
            let top = (2.0 * limits.acceleration * (joint[0] - low).min(high - joint[0])).sqrt();
            joint[1] = joint[1].max(-top).min(top);
        }
    }

    /// Moves `state` by whole turns to be nearest to `reference`.
    pub(super) fn align(&self, state: &mut [Joint], reference: &[Joint]) {
        self.turning.iter().for_each(|&j| state[j][0] = align(state[j][0], reference[j][0]));
    }

    /// Where the joints stop from `state` if they brake at once, or backwards, as [`Transfer::stop`].
    pub(super) fn stop(&self, state: &[Joint], is_backwards: bool) -> Vec<Joint> {
        let stop = |(&own, &limits): (&Joint, _)| {
            [Transfer { from: own, to: own, limits }.stop(is_backwards), 0.0, 0.0]
        };
        state.iter().zip(&self.limits).map(stop).collect()
    }

    pub(super) fn keep_bounds(&self, motion: &Motion) -> bool {
        (0..self.count()).all(|j| motion.keeps(j, [self.ranges[j], self.limits[j].velocity]))
    }

    /// The time that the slowest joint needs. It readies [`steer`](Self::steer) for the same ends.
    pub(super) fn least_time(&mut self, from: &[Joint], to: &[Joint]) -> f64 {
        let transfers = from
            .iter()
            .zip(to)
            .zip(&self.limits)
            .map(|((&from, &to), &limits)| Transfer { from, to, limits });
        self.quickest.clear();
        self.quickest.extend(transfers.map(|transfer| transfer.quickest()));
        self.quickest.iter().fold(0.0, |most, timing| most.max(timing.duration))
    }

    /// Appends a motion that takes the first time within `window` that suits every joint, if one is
    /// found. A joint with time to spare accelerates gently at a `vigour` of 0, and fully at 1.
    /// Bounds on positions are not kept.
    pub(super) fn steer(
        &self,
        [from, to]: [&[Joint]; 2],
        window: [f64; 2],
        vigour: &[f64],
        motion: &mut Motion,
    ) -> bool {
        let (mut duration, start) = (window[0], motion.duration);
        'durations: for _ in 0..MAX_DELAYS {
            if duration > window[1] || !duration.is_finite() {
                break;
            }
            for (j, track) in motion.tracks.iter_mut().enumerate() {
                while track.last().is_some_and(|phase| phase.start >= start) {
                    track.pop();
                }
                let transfer = Transfer { from: from[j], to: to[j], limits: self.limits[j] };
                let fit = |own: Transfer| own.fit(duration).map(|timing| (own, timing));
                let found =
                    (self.quickest[j].duration == duration).then_some((transfer, self.quickest[j]));
                let found = found.or_else(|| {
                    (vigour[j] < 1.0).then(|| fit(transfer.eased(duration, vigour[j])))?
                });
                let Some((own, timing)) = found.or_else(|| fit(transfer)) else {
                    duration = transfer.later(duration);
                    continue 'durations;
                };
                own.render(timing, start, track);
            }
            motion.duration += duration;
            return true;
        }
        false
    }

    /// The quickest motion between two states, if one is found. Bounds on positions are not kept.
    pub(super) fn between(
        &mut self,
        ends: [&[Joint]; 2],
        slowness: f64,
        vigour: &[f64],
    ) -> Option<Motion> {
        let (least, mut motion) = (self.least_time(ends[0], ends[1]), Motion::empty(self.count()));
        self.steer(ends, [slowness * least, f64::INFINITY], vigour, &mut motion).then_some(motion)
    }

    /// Appends the motion of this duration with the least ∫ acceleration² dt, if it keeps that limit.
    pub(super) fn glide(
        &self,
        [from, to]: [&[Joint]; 2],
        duration: f64,
        motion: &mut Motion,
    ) -> bool {
        let start = motion.duration;
        motion.duration += duration;
        motion.tracks.iter_mut().zip(from.iter().zip(to)).zip(&self.limits).all(
            |((track, (from, to)), limits)| {
                let mean = (to[0] - from[0]) / duration;
                let [first, last] = [
                    6.0 * mean - 4.0 * from[1] - 2.0 * to[1],
                    2.0 * from[1] + 4.0 * to[1] - 6.0 * mean,
                ]
                .map(|change| change / duration);
                track.push(Phase {
                    start,
                    state: [from[0], from[1], first],
                    jerk: (last - first) / duration,
                });
                first.abs() <= limits.acceleration && last.abs() <= limits.acceleration
            },
        )
    }

    /// The motion from rest to rest along a straight line, taking `slowness` times the least time.
    pub(super) fn straight(&self, from: &[f64], step: &[f64], slowness: f64) -> Option<Motion> {
        let mut along = Limits {
            velocity: [0.0, f64::INFINITY],
            acceleration: f64::INFINITY,
            jerk: f64::INFINITY,
        };
        for (limits, &step) in self.limits.iter().zip(step).filter(|entry| *entry.1 != 0.0) {
            along.velocity[1] =
                along.velocity[1].min(limits.velocity[usize::from(step > 0.0)] / step / slowness);
            along.acceleration =
                along.acceleration.min(limits.acceleration / step.abs() / slowness.powi(2));
            along.jerk = along.jerk.min(limits.jerk / step.abs() / slowness.powi(3));
        }
        let (transfer, mut track) =
            (Transfer { from: [0.0; 3], to: [1.0, 0.0, 0.0], limits: along }, Vec::new());
        let timing = if along.acceleration.is_finite() {
            transfer.quickest()
        } else {
            Timing { duration: 0.0, cruise: 0.0 }
        };
        transfer.render(timing, 0.0, &mut track);
        let scaled = |(&from, &step): (&f64, &f64)| {
            let phase = |&Phase { start, state: [s, v, a], jerk }: &Phase| Phase {
                start,
                state: [from + step * s, step * v, step * a],
                jerk: step * jerk,
            };
            track.iter().map(phase).collect()
        };
        timing.duration.is_finite().then(|| Motion {
            tracks: from.iter().zip(step).map(scaled).collect(),
            duration: timing.duration,
        })
    }
}
