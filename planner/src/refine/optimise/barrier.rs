//! The barrier that keeps an iterate off its bounds and obstacles.

/// A sum of terms φ(y), one for each constraint whose slack y, as a share of its reach, is
/// below 1.
///
/// φ(y) = −ln y + 2y − y²/2 − 3/2 is a logarithmic barrier that meets zero smoothly at y = 1,
/// so far constraints cost nothing. Below `floor` it goes on as a parabola, so a trajectory
/// that starts on or just past a constraint is pushed back.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Barrier {
    floor: f64,
    /// The least slack of all.
    least: f64,
    pub(super) value: f64,
    /// The sum of −yφ′(y). Times the barrier's weight, it estimates what the barrier costs.
    pub(super) pressure: f64,
    /// The least slack to an obstacle.
    pub(super) clearance: f64,
}

impl Barrier {
    pub(super) fn new(floor: f64) -> Self {
        Self { floor: floor.min(0.1), least: 1.0, value: 0.0, pressure: 0.0, clearance: 1.0 }
    }

    /// Takes the floor of `other` if that changes none of its terms, and says whether it did.
    pub(super) fn adopt_floor(&mut self, other: &Self) -> bool {
        if self.least >= self.floor.max(other.floor) {
            self.floor = other.floor;
        }
        self.floor == other.floor
    }

    /// Adds `weight` times the term of this slack, and returns that term's first two derivatives.
    #[inline]
    pub(super) fn add(&mut self, slack: f64, weight: f64) -> [f64; 2] {
        let y = if slack < self.floor { self.floor } else { slack };
        self.least = self.least.min(slack);
        let (beyond, inverse) = (slack - y, 1.0 / y);
        let (slope, curvature) = (-(1.0 - y).powi(2) * inverse, inverse * inverse - 1.0);
        self.value += weight
            * (y * (2.0 - 0.5 * y) - 1.5 - y.ln() + beyond * (slope + 0.5 * beyond * curvature));
        self.pressure += weight * (1.0 - y).powi(2);
        [weight * (slope + beyond * curvature), weight * curvature]
    }

    /// The share of a `change` in `slack` that leaves enough of it.
    pub(super) fn allowed_share(&self, slack: f64, change: f64) -> f64 {
        if slack + change >= 0.0 && slack < self.floor {
            1.0
        } else {
            (0.9 * slack.max(self.floor) / -change).clamp(0.0, 1.0)
        }
    }
}
