//! Bodies that start small and swell to their size.
//!
//! A route is free for a point, but a long body on it may go right through a thin wall, and then
//! nothing tells which way is out. A body that swells meets each obstacle from the free side.

use super::Optimiser;
use crate::parts::Part;

/// The shares of their size at which the bodies may start, and the share that a step adds.
const FIRST_SWELLS: [f64; 3] = [0.6, 0.3, 0.05];
const SWELLING: f64 = 0.15;

impl Optimiser {
    /// Shrinks the bodies until none has pierced an obstacle, if that can be had.
    pub(super) fn shrink_bodies(&mut self) {
        if self.current.rows.pierced == 0
            || self.problem.system().is_ball
            || !Part::Swelling.is_on()
        {
            return;
        }
        if !FIRST_SWELLS.into_iter().any(|swell| self.try_swell(swell)) {
            self.try_swell(1.0);
        }
    }

    /// Lets the bodies swell, once they have been pushed clear at their present size.
    pub(super) fn swell_bodies(&mut self) {
        let before = self.frame.swell;
        if [1.0, 0.25].iter().any(|share| self.try_swell((before + share * SWELLING).min(1.0))) {
            self.progress.0 = self.steps;
        } else {
            self.try_swell(before);
        }
    }

    fn try_swell(&mut self, swell: f64) -> bool {
        self.frame.swell = swell;
        self.refresh();
        self.current.rows.pierced == 0
    }
}
