//! What the unicycle's edges must keep to.

use crate::steering::plane::turn_limit;

/// The bounds on x, y, theta, v, a and omega of Bascetta, Mendizabal Arrieta and Prandini.
pub(crate) const DEFAULT_BOUNDS: [[f64; 2]; 6] = [FREE, FREE, FREE, [0.0, 2.0], FREE, [-3.0, 3.0]];

const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// Bounds on speed, acceleration and rate of turn, and how to get under way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Limits {
    /// The lower bound on v, which may be negative.
    pub least_speed: f64,
    pub top_speed: f64,
    pub turn_rate: f64,
    /// The greatest deceleration and acceleration. Both are positive, and may be infinite.
    pub acceleration: [f64; 2],
    /// The speed below which a flat motion neither starts nor ends.
    pub crawl: f64,
    /// The deceleration and the acceleration of straight pieces.
    pub ramp: [f64; 2],
}

impl Limits {
    /// The limits for these bounds, with the paper's in place of infinite ones. `launch` is the
    /// crawling speed and the acceleration of straight pieces; without it, they follow from the
    /// bounds, whatever their units.
    pub fn new(bounds: &[[f64; 2]], launch: Option<[f64; 2]>) -> Self {
        let usable = |limit: f64, default: f64| {
            if limit > 0.0 && limit.is_finite() { limit } else { default }
        };
        let top_speed = usable(bounds[3][1], DEFAULT_BOUNDS[3][1].max(2.0 * bounds[3][0]));
        let turn_rate = usable(turn_limit(bounds[5]), DEFAULT_BOUNDS[5][1]);
        let acceleration = [-bounds[4][0], bounds[4][1]].map(|limit| usable(limit, f64::INFINITY));
        let (crawl, ramp) = match launch {
            Some([crawl, ramp]) => (crawl.min(top_speed), acceleration.map(|a| a.min(ramp))),
            None => {
                (top_speed / 20.0, acceleration.map(|a| usable(a, 2.0 * top_speed * turn_rate)))
            }
        };
        Self { least_speed: bounds[3][0], top_speed, turn_rate, acceleration, crawl, ramp }
    }

    /// The least speed anywhere on a flat motion. The flat outputs are singular at zero.
    pub fn floor(&self) -> f64 {
        self.least_speed.max(0.25 * self.crawl)
    }

    /// The most that the velocity may change over a flat motion of this duration, at the rate of
    /// any instant, as a multiple of the speed then. It rules out near-cusps, whose inputs spike
    /// too briefly for a sampled plan to show.
    pub fn sharpness(&self, duration: f64) -> f64 {
        (20.0 * self.turn_rate * duration).max(12.0)
    }

    /// The acceleration, the duration and the signed length of a straight change of speed.
    pub fn ramp(&self, from: f64, to: f64) -> [f64; 3] {
        let acceleration = if to < from { -self.ramp[0] } else { self.ramp[1] };
        let duration = (to - from) / acceleration;
        [acceleration, duration, 0.5 * (from + to) * duration]
    }
}
