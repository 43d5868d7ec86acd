//! An arm's motion, joint by joint, in phases of constant jerk.

use std::f64::consts::TAU;

use crate::math::bernstein;
use crate::motion::Curve;

/// A joint's position, velocity and acceleration.
pub(super) type Joint = [f64; 3];

/// Phases that begin within this share of the duration of each other begin together.
const SIMULTANEOUS: f64 = 2e-15;

/// A joint's motion until its next phase.
#[derive(Clone, Copy, Debug)]
pub(super) struct Phase {
    pub(super) start: f64,
    pub(super) state: Joint,
    pub(super) jerk: f64,
}

impl Phase {
    /// The state once it has lasted for `time`.
    #[inline]
    pub(super) fn after(&self, time: f64) -> Joint {
        let ([position, velocity, acceleration], gained) = (self.state, time * self.jerk);
        [
            position + time * (velocity + time * (0.5 * acceleration + gained * (1.0 / 6.0))),
            velocity + time * (acceleration + 0.5 * gained),
            acceleration + gained,
        ]
    }

    /// Whether the position and the velocity keep their `bounds` for `length`, but for rounding.
    fn keeps(&self, length: f64, bounds: [[f64; 2]; 2]) -> bool {
        let holds = |time: f64| {
            let is_within = |(value, [low, high]): (f64, [f64; 2])| {
                let slack = 2e-14 * (value.abs() + self.state[0].abs());
                low - slack <= value && value <= high + slack
            };
            self.after(time).into_iter().zip(bounds).all(is_within)
        };
        let holds_within = |time: f64| !(time > 0.0 && time < length) || holds(time);
        let [_, velocity, acceleration] = self.state;
        if self.jerk == 0.0 {
            return holds(length) && holds_within(-velocity / acceleration);
        }
        let sum = acceleration
            + (acceleration * acceleration - 2.0 * self.jerk * velocity)
                .sqrt()
                .copysign(acceleration);
        holds(length)
            && [-acceleration / self.jerk, -sum / self.jerk, -2.0 * velocity / sum]
                .into_iter()
                .all(holds_within)
    }
}

/// For each joint, its phases. Each has one at time 0, unless the motion is empty.
#[derive(Clone, Debug)]
pub(super) struct Motion {
    pub(super) tracks: Vec<Vec<Phase>>,
    pub(super) duration: f64,
}

/// The phase of `track` that holds at `time`.
#[inline]
pub(super) fn phase_at(track: &[Phase], time: f64) -> &Phase {
    &track[track[1..].iter().filter(|phase| phase.start <= time).count()]
}

/// The state on `track` at `time`.
#[inline]
pub(super) fn joint_at(track: &[Phase], time: f64) -> Joint {
    let phase = phase_at(track, time);
    phase.after(time - phase.start)
}

impl Motion {
    pub(super) fn empty(joints: usize) -> Self {
        Self { tracks: vec![Vec::new(); joints], duration: 0.0 }
    }

    /// The motion of no duration in `state`.
    pub(super) fn instant(state: &[Joint]) -> Self {
        Self {
            tracks: state
                .iter()
                .map(|&state| vec![Phase { start: 0.0, state, jerk: 0.0 }])
                .collect(),
            duration: 0.0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.tracks.iter_mut().for_each(Vec::clear);
        self.duration = 0.0;
    }

    pub(super) fn state_at(&self, time: f64) -> Vec<Joint> {
        self.tracks.iter().map(|track| joint_at(track, time)).collect()
    }

    pub(super) fn end(&self) -> Vec<Joint> {
        self.state_at(self.duration)
    }

    /// Appends the part of `other` between two times, moved by whole turns to go on from the end.
    pub(super) fn append_part(&mut self, other: &Self, [from, to]: [f64; 2]) {
        for (track, source) in self.tracks.iter_mut().zip(&other.tracks) {
            let first = phase_at(source, from);
            let first =
                Phase { start: from, state: first.after(from - first.start), jerk: first.jerk };
            let gap = if track.is_empty() {
                0.0
            } else {
                joint_at(track, self.duration)[0] - first.state[0]
            };
            let (turns, later) = (
                TAU * (gap / TAU).round(),
                source.iter().filter(|phase| phase.start > from && phase.start < to),
            );
            for mut phase in
                (to > from || track.is_empty()).then_some(first).into_iter().chain(later.copied())
            {
                (phase.start, phase.state[0]) =
                    (self.duration + (phase.start - from), phase.state[0] + turns);
                while track.last().is_some_and(|last| last.start >= phase.start) {
                    track.pop();
                }
                if !track.last().is_some_and(|last| goes_on(last, &phase)) {
                    track.push(phase);
                }
            }
        }
        self.duration += to - from;
    }

    pub(super) fn append(&mut self, other: &Self) {
        self.append_part(other, [0.0, other.duration]);
    }

    pub(super) fn part(&self, times: [f64; 2]) -> Self {
        let mut part = Self::empty(self.tracks.len());
        part.append_part(self, times);
        part
    }

    /// Each phase of a joint, with its length.
    pub(super) fn phases(&self, joint: usize) -> impl Iterator<Item = (&Phase, f64)> {
        let track = &self.tracks[joint];
        let ends = track[1..].iter().map(|next| next.start).chain([self.duration]);
        track.iter().zip(ends).map(|(phase, end)| (phase, end - phase.start))
    }

    /// Whether a joint's position and velocity keep their `bounds`, given that they do at first.
    pub(super) fn keeps(&self, joint: usize, bounds: [[f64; 2]; 2]) -> bool {
        self.phases(joint).all(|(phase, length)| phase.keeps(length, bounds))
    }

    /// The curve of a model with `order` states for each joint. A piece begins at each of `knots`.
    pub(super) fn curve(&self, order: usize, knots: &[f64]) -> Curve {
        let (joints, sliver) = (self.tracks.len(), SIMULTANEOUS * self.duration);
        let starts =
            self.tracks.iter().flatten().map(|phase| phase.start).chain(knots.iter().copied());
        let mut times: Vec<f64> =
            starts.filter(|&time| time < self.duration - sliver).chain([0.0]).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup_by(|later, earlier| *later - *earlier <= sliver);
        times.push(self.duration);
        let is_cubic = order == 3 || self.tracks.iter().flatten().any(|phase| phase.jerk != 0.0);
        let (mut curve, width) = (Curve::new(order * joints, joints), 3 + usize::from(is_cubic));
        for ends in times.windows(2) {
            let length = ends[1] - ends[0];
            let coefficients = curve.push(length, width, true).0;
            for (joint, track) in self.tracks.iter().enumerate() {
                let phase = phase_at(track, ends[0] + sliver);
                let [position, velocity, acceleration] = phase.after(ends[0] - phase.start);
                let derivatives = [position, velocity, acceleration, phase.jerk, 0.0, 0.0, 0.0];
                for (level, own) in derivatives.windows(4).enumerate().take(order + 1) {
                    let (step, value) = (length / (width - 1) as f64, own[0]);
                    let (slope, bend) = (step * own[1], step * length * own[2] * 0.5);
                    let points = if is_cubic {
                        [
                            value,
                            value + slope,
                            value + 2.0 * slope + bend,
                            value + 3.0 * (slope + bend) + step * length * length * own[3] * 0.5,
                        ]
                    } else {
                        [value, value + slope, value + 2.0 * (slope + bend), 0.0]
                    };
                    coefficients[(level * joints + joint) * width..][..width]
                        .copy_from_slice(&points[..width]);
                }
            }
        }
        curve
    }

    /// The motion along `curve`, unless a piece of that is more than cubic.
    pub(super) fn along(curve: &Curve) -> Option<Self> {
        let (joints, order) = (curve.inputs(), curve.states() / curve.inputs());
        let mut motion = Self::empty(joints);
        for piece in curve.pieces().filter(|piece| piece.duration > 0.0) {
            for (joint, track) in motion.tracks.iter_mut().enumerate().filter(|_| piece.order <= 4)
            {
                let channel = |level: usize| piece.channel(level * joints + joint);
                let slope = (bernstein::evaluate(channel(2), 1.0) - channel(2)[0]) / piece.duration;
                let jerk = if order == 3 { channel(3)[0] } else { slope };
                let phase = Phase {
                    start: piece.start,
                    state: [0, 1, 2].map(|level| channel(level)[0]),
                    jerk,
                };
                if !track.last().is_some_and(|last| goes_on(last, &phase)) {
                    track.push(phase);
                }
            }
        }
        motion.duration = curve.duration();
        (motion.duration > 0.0 && curve.pieces().all(|piece| piece.order <= 4)).then_some(motion)
    }
}

/// Whether `next` only continues `phase`, so that the two are one.
fn goes_on(phase: &Phase, next: &Phase) -> bool {
    let is_same =
        |(own, given): (f64, f64)| (own - given).abs() <= 4.0 * f64::EPSILON * given.abs();
    phase.jerk == next.jerk
        && phase.after(next.start - phase.start).into_iter().zip(next.state).all(is_same)
}
