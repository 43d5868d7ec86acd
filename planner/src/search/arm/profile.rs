//! How one joint gets from one state to another: it changes speed as hard as it may, cruises,
//! and changes speed again. Under a limit on acceleration alone, that is the quickest there is.

use super::motion::{Joint, Phase};
use super::smooth;

/// A joint misses its end by at most this share of the distances involved.
pub(super) const ACCURACY: f64 = 1e-14;

/// The limits of one joint. `jerk` is infinite where acceleration is the input.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub(super) velocity: [f64; 2],
    pub(super) acceleration: f64,
    pub(super) jerk: f64,
}

/// One joint's way between two states.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transfer {
    pub(super) from: Joint,
    pub(super) to: Joint,
    pub(super) limits: Limits,
}

/// How long a transfer takes, and at which velocity it cruises, if only for an instant.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    pub(super) duration: f64,
    pub(super) cruise: f64,
}

impl Transfer {
    pub(super) fn distance(&self) -> f64 {
        self.to[0] - self.from[0]
    }

    fn is_smooth(&self) -> bool {
        self.limits.jerk.is_finite()
    }

    /// The quickest way. Its duration is infinite if the limits allow none.
    pub(super) fn quickest(&self) -> Timing {
        if self.is_smooth() {
            return smooth::quickest(self);
        }
        let (first, last) = (self.from[1], self.to[1]);
        let direct = 0.5 * (first + last) * (last - first).abs() / self.limits.acceleration;
        let excess = self.distance() - direct;
        if excess.abs() <= 0.5 * self.tolerance(0.0) {
            return Timing {
                duration: (last - first).abs() / self.limits.acceleration,
                cruise: last,
            };
        }
        self.peaking(excess.signum())
    }

    /// A duration above `duration` to try next, when that one does not [`fit`](Self::fit). A joint
    /// that moves too fast to be so late has to turn round first.
    pub(super) fn later(&self, duration: f64) -> f64 {
        let turning = self.peaking(-(self.from[1] + self.to[1]).signum()).duration;
        if turning > duration { turning } else { 1.05 * duration }
    }

    /// The way whose velocity peaks on the side of `sign`, with no limit on jerk.
    fn peaking(&self, sign: f64) -> Timing {
        let (first, last, Limits { velocity: [low, high], acceleration, .. }) =
            (self.from[1], self.to[1], self.limits);
        let peak = sign
            * (sign * acceleration * self.distance() + 0.5 * (first * first + last * last))
                .max(0.0)
                .sqrt();
        let cruise = peak.clamp(low, high);
        let ramps = ((cruise - first).abs() + (cruise - last).abs()) / acceleration;
        let left = self.distance() - self.covered(Timing { duration: ramps, cruise });
        Timing {
            duration: if cruise == peak { ramps } else { ramps + (left / cruise).abs() },
            cruise,
        }
    }

    /// The distance covered with no limit on jerk.
    fn covered(&self, Timing { duration, cruise }: Timing) -> f64 {
        let lost = |end: f64| (cruise - end) * (cruise - end).abs();
        cruise * duration
            - (lost(self.from[1]) + lost(self.to[1])) * (0.5 / self.limits.acceleration)
    }

    /// By how much a way of this duration may miss the end.
    pub(super) fn tolerance(&self, duration: f64) -> f64 {
        let speeds = self.from[1].abs() + self.to[1].abs();
        ACCURACY
            * (self.from[0].abs()
                + self.to[0].abs()
                + speeds * (duration + speeds / self.limits.acceleration))
    }

    /// The way that takes exactly `duration`, if there is one.
    pub(super) fn fit(&self, duration: f64) -> Option<Timing> {
        if self.is_smooth() {
            return smooth::fit(self, duration);
        }
        let (slow, fast) = (self.from[1].min(self.to[1]), self.from[1].max(self.to[1]));
        let (acceleration, [low, high]) = (self.limits.acceleration, self.limits.velocity);
        let spare = duration - (fast - slow) / acceleration;
        let left = |cruise| self.distance() - self.covered(Timing { duration, cruise });
        let beyond = |left: f64| {
            2.0 * left / (spare + (spare * spare - 4.0 * left.abs() / acceleration).max(0.0).sqrt())
        };
        let cruise = match (left(slow), left(fast)) {
            _ if spare <= 0.0 => fast,
            (_, left) if left >= 0.0 => fast + beyond(left),
            (left, _) if left <= 0.0 => slow + beyond(left),
            (left, _) => slow + left / spare,
        };
        let cruise = cruise.clamp(low, high);
        let ramps = ((cruise - slow).abs() + (cruise - fast).abs()) / acceleration;
        let fits =
            ramps <= duration * (1.0 + ACCURACY) && left(cruise).abs() <= self.tolerance(duration);
        fits.then_some(Timing { duration, cruise })
    }

    /// This transfer with its acceleration limited to `vigour` of the way from the least that
    /// does it in `duration` to the most that is allowed.
    pub(super) fn eased(&self, duration: f64, vigour: f64) -> Self {
        let (first, last, Limits { velocity: [low, high], acceleration: most, .. }) =
            (self.from[1], self.to[1], self.limits);
        let (excess, change) =
            (2.0 * self.distance() - duration * (first + last), duration * (last - first));
        let mut least =
            (excess.abs() + (excess * excess + change * change).sqrt()) / (duration * duration);
        let peak = 0.5 * (first + last + least.copysign(excess) * duration);
        let top = peak.max(low).min(high);
        if top != peak {
            least = ((top - first).powi(2) + (top - last).powi(2))
                / (2.0 * (top * duration - self.distance()).abs());
        }
        if self.is_smooth() {
            least = least.max(self.from[2].abs()).max(self.to[2].abs());
        }
        let acceleration = (least + vigour * (most - least)).max(1e-3 * most).min(most);
        Self { limits: Limits { acceleration, ..self.limits }, ..*self }
    }

    /// Appends the phases of a way that begins at `start`.
    pub(super) fn render(
        &self,
        Timing { duration, cruise }: Timing,
        start: f64,
        track: &mut Vec<Phase>,
    ) {
        let (mut time, mut state, first) = (start, self.from, track.len());
        let mut push = |length: f64, acceleration: Option<f64>, jerk: f64| {
            if length > 0.0 {
                let phase = Phase {
                    start: time,
                    state: [state[0], state[1], acceleration.unwrap_or(state[2])],
                    jerk,
                };
                (time, state) = (time + length, phase.after(length));
                track.push(phase);
            }
        };
        if self.is_smooth() {
            let [out, back] = smooth::ramps(self, cruise);
            out.phases.iter().for_each(|&(length, jerk)| push(length, None, jerk));
            push(duration - out.duration - back.duration, Some(0.0), 0.0);
            back.phases.iter().rev().for_each(|&(length, jerk)| push(length, None, jerk));
        } else {
            let (most, changes) =
                (self.limits.acceleration, [cruise - self.from[1], self.to[1] - cruise]);
            let [out, back] = changes.map(|change| change.abs() / most);
            push(out, Some(most.copysign(changes[0])), 0.0);
            push(duration - out - back, Some(0.0), 0.0);
            push(back, Some(most.copysign(changes[1])), 0.0);
        }
        if track.len() == first {
            track.push(Phase { start, state: self.from, jerk: 0.0 });
        }
    }

    /// Where the joint stands still if it brakes at once. Backwards, where it would have had to
    /// set off to reach its end as soon as it could.
    pub(super) fn stop(&self, is_backwards: bool) -> f64 {
        let (side, sign) = if is_backwards { (1, -1.0) } else { (0, 1.0) };
        let [position, velocity, _] = [self.from, self.to][side];
        let braking = || 0.5 * velocity * velocity.abs() / self.limits.acceleration;
        position
            + sign
                * if self.is_smooth() { smooth::ramps(self, 0.0)[side].distance } else { braking() }
    }
}
