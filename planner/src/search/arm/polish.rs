//! Improves a plan by steering afresh across random stretches of it, after Hauser and
//! Ng-Thow-Hing, "Fast Smoothing of Manipulator Trajectories using Optimal Bounded-Acceleration
//! Shortcuts". A stretch may also be bent through a state near the plan, which slides the plan
//! round what it touches.

use rand::RngExt;

use super::motion::{Joint, Motion, joint_at};
use super::plan::Plan;
use super::space::Space;

/// The least and the greatest length of a stretch, as a share of the plan. It is cut to fit.
const LENGTHS: [f64; 2] = [0.1, 1.4];

/// How often a stretch is bent, a bend is drawn towards the direct motion, and a joint is shaken.
const CHANCE: f64 = 0.7;

/// The least share of the way that a bend is drawn.
const LEAST_PULL: f64 = 0.03;

/// The least and the greatest shake, as a share of what a joint can do on the way to the via.
const SHAKES: [f64; 2] = [0.01, 0.5];

/// A state that a new stretch passes through.
struct Via {
    /// When the plan is at the state that it replaces.
    time: f64,
    state: Vec<Joint>,
    /// The index of the stop that it serves, if any.
    stop: Option<usize>,
}

/// The memory of the attempts.
pub(super) struct Polish {
    vias: Vec<Via>,
    /// When the new stretch passes each via.
    times: Vec<f64>,
    stretch: Motion,
    spare: Motion,
}

impl Polish {
    pub(super) fn new(joints: usize) -> Self {
        Self {
            vias: Vec::new(),
            times: Vec::new(),
            stretch: Motion::empty(joints),
            spare: Motion::empty(joints),
        }
    }

    /// Tries one change to `plan`. A `rough` plan gets shortcuts only.
    pub(super) fn attempt(&mut self, space: &mut Space, plan: &mut Plan, is_rough: bool) {
        let (total, open) = (plan.motion.duration, plan.motion.duration - plan.recovery);
        let middle = plan.recovery + open * space.random.random::<f64>();
        let half = 0.5 * open * space.scale(LENGTHS[0], LENGTHS[1]);
        let [from, to] = [(middle - half).max(plan.recovery), (middle + half).min(total)];
        if to <= from || !self.choose_vias(space, plan, [from, to], is_rough) {
            return;
        }
        let former =
            if space.is_timed { to - from } else { space.cost(&plan.motion.part([from, to])) };
        if !self.steer(space, former) || !space.joints.keep_bounds(&self.stretch) {
            return;
        }
        let cost = space.cost(&self.stretch);
        if !(0.0..=former * (1.0 + 1e-14)).contains(&cost) || !space.judge.admits(&self.stretch) {
            return;
        }
        self.spare.clear();
        self.spare.append_part(&plan.motion, [0.0, from]);
        self.spare.append(&self.stretch);
        self.spare.append_part(&plan.motion, [to, total]);
        std::mem::swap(&mut plan.motion, &mut self.spare);
        for stop in plan.stops.iter_mut().filter(|stop| stop.0 > to) {
            stop.0 = (from + self.stretch.duration + (stop.0 - to)).min(plan.motion.duration);
        }
        for (via, time) in self.vias.drain(..).zip(&self.times) {
            if let Some(stop) = via.stop {
                plan.stops[stop] = (from + time, via.state);
            }
        }
        plan.stops.last_mut().into_iter().for_each(|end| end.0 = plan.motion.duration);
        plan.cost = if space.is_timed { plan.motion.duration } else { plan.cost + cost - former };
    }

    /// Lists the states of the new stretch: its ends, the stops between them, and perhaps a bend.
    fn choose_vias(
        &mut self,
        space: &mut Space,
        plan: &Plan,
        [from, to]: [f64; 2],
        is_rough: bool,
    ) -> bool {
        let on_plan = |time: f64| Via { time, state: plan.motion.state_at(time), stop: None };
        self.vias.clear();
        self.vias.push(on_plan(from));
        for (index, (time, state)) in
            plan.stops.iter().enumerate().filter(|entry| (from..=to).contains(&entry.1.0))
        {
            self.vias.push(Via { time: *time, state: state.clone(), stop: Some(index) });
        }
        if self.vias.last().is_some_and(|last| last.time < to) {
            self.vias.push(on_plan(to));
        }
        if !is_rough && space.chance(CHANCE) {
            let time = from + (to - from) * (0.5 + 0.5 * space.noise());
            let k = self.vias.partition_point(|via| via.time <= time).min(self.vias.len() - 1);
            self.vias.insert(k, on_plan(time));
            self.nudge(space, k);
        }
        for k in 1..self.vias.len() {
            if let Some(stop) =
                self.vias[k].stop.filter(|&stop| !space.is_single(stop) && space.chance(CHANCE))
            {
                self.nudge(space, k);
                let Some(state) = space.onto(stop, &self.vias[k].state) else { return false };
                self.vias[k].state = state;
            }
        }
        true
    }

    /// Moves a via: towards the direct motion between its neighbours, and at random.
    fn nudge(&mut self, space: &mut Space, k: usize) {
        let (before, rest) = self.vias.split_at_mut(k);
        let (before, [via, after @ ..]) = (&before[k - 1], rest) else { return };
        let (pull, early) = (space.scale(LEAST_PULL, 1.0), via.time - before.time);
        let mut span = early;
        if let Some(after) = after.first().filter(|after| after.time > before.time) {
            span = early.min(after.time - via.time);
            self.spare.clear();
            space.draw_vigour();
            let least = space.joints.least_time(&before.state, &after.state);
            if space.chance(CHANCE)
                && space.joints.steer(
                    [&before.state, &after.state],
                    [least, f64::INFINITY],
                    &space.vigour,
                    &mut self.spare,
                )
            {
                let time = self.spare.duration * early / (after.time - before.time);
                for (joint, track) in via.state.iter_mut().zip(&self.spare.tracks) {
                    joint
                        .iter_mut()
                        .zip(joint_at(track, time))
                        .for_each(|(own, direct)| *own += pull * (direct - *own));
                }
            }
        } else if space.chance(0.5) {
            // The end is drawn back along the way there, and keeps its speed.
            for (joint, before) in via.state.iter_mut().zip(&before.state) {
                joint
                    .iter_mut()
                    .zip(before)
                    .for_each(|(own, before)| *own += pull * (before - *own));
            }
        }
        let size = space.scale(SHAKES[0], SHAKES[1]);
        for (j, joint) in via.state.iter_mut().enumerate() {
            if space.chance(CHANCE) {
                let limits = space.joints.limits[j];
                let speed =
                    (limits.acceleration * span).min(limits.velocity[1] - limits.velocity[0]);
                joint[0] += 0.5 * size * speed * span * space.noise();
                joint[1] += size * speed * space.noise();
            }
        }
        space.joints.confine(&mut via.state);
        if !after.is_empty() {
            space.joints.calm(&mut via.state);
        }
    }

    /// Steers through the vias, within `budget`.
    fn steer(&mut self, space: &mut Space, budget: f64) -> bool {
        self.stretch.clear();
        self.times.clear();
        self.times.push(0.0);
        let is_hasty = space.is_timed && (!space.judge.has_constraints() || space.chance(0.2));
        let glides = !space.is_timed && space.joints.order == 2 && space.chance(0.7);
        let pace = if is_hasty {
            0.0
        } else {
            1.0 + space.scale(0.01, 1.0)
                * if space.is_timed { -space.noise().abs() } else { space.noise() }
        };
        for pair in self.vias.windows(2) {
            let ends = [pair[0].state.as_slice(), &pair[1].state];
            let least =
                space.joints.least_time(ends[0], ends[1]).max(pace * (pair[1].time - pair[0].time));
            let window = [least, budget * (1.0 + 1e-14) - self.stretch.duration];
            if least > window[1] {
                return false;
            }
            space.draw_vigour();
            let is_found = if glides && least > 0.0 {
                space.joints.glide(ends, least, &mut self.stretch)
            } else {
                space.joints.steer(ends, window, &space.vigour, &mut self.stretch)
            };
            if !is_found {
                return false;
            }
            self.times.push(self.stretch.duration);
        }
        true
    }
}
