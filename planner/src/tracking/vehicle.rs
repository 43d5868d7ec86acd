//! The tracking laws of Karaman et al., "Anytime Motion Planning using the RRT*".
//!
//! With e the distance to the reference's left and e_θ the error in heading, the rate of turn
//! gains −K_steer (atan(K_ct e) + e_θ). The acceleration gains K_P (v_R − v) + K_I ∫(v_R − v) dt.
//! That integral is the distance by which the vehicle lags, and is measured as such, so that it
//! neither drifts nor winds up. Both loops are critically damped.

use super::Controller;
use crate::Problem;
use crate::math::bernstein;
use crate::motion::Curve;
use crate::steering::plane::{Frame, pose_of, turn_limit, wrap};

/// K_steer, as a multiple of the greatest rate of turn. With it, K_ct is two over the turning
/// radius, which asks for no approach that is too steep to turn out of.
const STEERING: f64 = 8.0;

/// The least K_steer, as a multiple of the inverse of the reference's duration.
const URGENCY: f64 = 60.0;

pub(super) struct Driver<'a> {
    reference: &'a Curve,
    /// The greatest speed on the reference.
    speed: f64,
    steering_gain: f64,
    /// How far the vehicle has got ahead of the clock, in time on the reference.
    lead: f64,
}

impl<'a> Driver<'a> {
    pub fn new(problem: &Problem, reference: &'a Curve, period: f64) -> Self {
        let greatest = |channel: usize| {
            let ranges =
                reference.pieces().flat_map(|piece| bernstein::range(piece.channel(channel)));
            ranges.fold(0.0, |size: f64, value| size.max(value.abs()))
        };
        let omega = problem.bounds().len() - 1;
        let limit = turn_limit(problem.bounds()[omega]);
        let turn_rate = if limit.is_finite() { limit } else { greatest(omega) };
        let steering_gain =
            (STEERING * turn_rate).max(URGENCY / reference.duration()).min(0.5 / period);
        let speed = if reference.states() > 3 {
            greatest(3)
        } else {
            let mut rate = [0.0; 3];
            problem.model().instance().dynamics.rate(&[0.0; 3], &[0.0], &mut rate);
            rate[0]
        };
        Self { reference, speed: speed.max(f64::MIN_POSITIVE), steering_gain, lead: 0.0 }
    }

    /// The reference's state at `time`, and how far ahead of it and to its left `state` is.
    fn offset(&self, time: f64, state: &[f64]) -> (Vec<f64>, [f64; 2]) {
        let wanted = self.reference.state_at(time);
        let offset = Frame::new(pose_of(&wanted)).local(state[0], state[1]);
        (wanted, offset)
    }
}

impl Controller for Driver<'_> {
    fn correct(&mut self, _: usize, time: f64, state: &[f64], correction: &mut [f64]) -> f64 {
        // A car that cannot change its speed follows the nearest point of the path instead.
        if state.len() == 3 {
            let ahead = self.offset(time + self.lead, state).1[0];
            self.lead =
                (self.lead + ahead / self.speed).clamp(-time, self.reference.duration() - time);
        }
        let (wanted, [ahead, left]) = self.offset(time + self.lead, state);
        // Steering moves the vehicle sideways only while it rolls, and the other way in reverse.
        let rolling = wanted.get(3).map_or(1.0, |v| (4.0 * v / self.speed).clamp(-1.0, 1.0));
        let approach = rolling * (0.25 * self.steering_gain * left / self.speed).atan();
        correction[correction.len() - 1] =
            -self.steering_gain * wrap(approach + state[2] - wanted[2]);
        if let (Some(speed), Some(wanted_speed)) = (state.get(3), wanted.get(3)) {
            let pole = 0.5 * self.steering_gain;
            correction[0] = 2.0 * pole * (wanted_speed - speed) - pole * pole * ahead;
        }
        time + self.lead
    }
}
