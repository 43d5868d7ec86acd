//! A whole plan, in the form that the search changes.

use super::motion::{Joint, Motion, joint_at};
use super::profile::Transfer;
use super::space::Space;
use super::steer::GENTLE;
use crate::Trajectory;
use crate::math::angle::align;
use crate::motion::Draft;

/// A motion from the start through every stop.
#[derive(Clone)]
pub(super) struct Plan {
    pub(super) motion: Motion,
    /// Until this time it is on its way back from a bad start, and is left as it is.
    pub(super) recovery: f64,
    /// When each stop is reached, and in which state. The last is the end.
    pub(super) stops: Vec<(f64, Vec<Joint>)>,
    pub(super) cost: f64,
}

impl Plan {
    /// The plan that has only recovered so far, along `motion`.
    pub(super) fn opening(motion: Motion) -> Self {
        Self { recovery: motion.duration, motion, stops: Vec::new(), cost: 0.0 }
    }

    /// The plan along `trajectory`, unless that is not made of cubics or recovers after a waypoint.
    pub(super) fn of(trajectory: &Trajectory, space: &Space) -> Option<Self> {
        let (motion, recovery) =
            (Motion::along(trajectory.curve())?, trajectory.recovery().unwrap_or(0.0));
        let times = trajectory.waypoint_times().iter().copied().chain([motion.duration]);
        let stop = |(index, time)| {
            (time >= recovery).then(|| Some((time, space.onto(index, &motion.state_at(time))?)))?
        };
        let stops = times.enumerate().map(stop).collect::<Option<_>>()?;
        Some(Self { motion, recovery, stops, cost: trajectory.cost() })
    }

    /// What is put to the proof, for a model with `order` states for each joint.
    pub(super) fn draft(&self, order: usize) -> Draft {
        let mut times: Vec<f64> = self.stops.iter().map(|stop| stop.0).collect();
        let curve = self.motion.curve(order, &[&times[..], &[self.recovery]].concat());
        // The curve sums its pieces' durations, so its knots differ from these times by rounding.
        let knot = |time: f64| curve.knot_near(time, 1e-12 * curve.duration());
        times.pop();
        Draft {
            waypoint_times: times.into_iter().map(knot).collect(),
            recovery: Some(knot(self.recovery)),
            curve,
        }
    }

    /// Sends each joint directly and gently from stop to stop, where that is free and costs no
    /// more. A joint with time to spare would otherwise keep the detours of the route.
    pub(super) fn straighten(&mut self, space: &mut Space) {
        for j in 0..space.joints.count() {
            let Some(plan) = self.with_direct(space, j) else { continue };
            let rest = plan.motion.part([self.recovery, plan.motion.duration]);
            if plan.cost <= self.cost
                && space.joints.keep_bounds(&rest)
                && space.judge.admits(&rest)
            {
                *self = plan;
            }
        }
    }

    fn with_direct(&self, space: &Space, j: usize) -> Option<Self> {
        let (mut plan, limits) = (self.clone(), space.joints.limits[j]);
        let (mut time, mut from) = (self.recovery, joint_at(&self.motion.tracks[j], self.recovery));
        plan.motion.tracks[j].retain(|phase| phase.start < time);
        for (end, state) in plan.stops.iter_mut().filter(|stop| stop.0 > self.recovery) {
            if space.joints.turning.contains(&j) {
                state[j][0] = align(state[j][0], from[0]);
            }
            if *end > time {
                let (transfer, duration) = (Transfer { from, to: state[j], limits }, *end - time);
                let fit = |own: Transfer| Some((own, own.fit(duration)?));
                let (own, timing) = [GENTLE, 0.3, 1.0]
                    .into_iter()
                    .find_map(|vigour| fit(transfer.eased(duration, vigour)))?;
                own.render(timing, time, &mut plan.motion.tracks[j]);
            }
            (time, from) = (*end, state[j]);
        }
        (time > self.recovery).then(|| Self { cost: space.cost(&plan.motion), ..plan })
    }
}
