//! Ways from a moving state to rest, or backwards, from rest to a moving state.

use rand::RngExt;

use super::motion::{Joint, Motion};
use super::space::Space;

/// The most swerves that are kept.
const MAX_SWERVES: usize = 512;

/// The states that are taken from a lead.
const LEAD_STATES: u8 = 6;

/// A tree of moving states, grown until the arm can stop from one.
pub(super) struct Brake {
    is_backwards: bool,
    /// Each state, and the motion between it and the first.
    swerves: Vec<(Vec<Joint>, Motion)>,
    tries: usize,
}

impl Brake {
    pub(super) fn new(state: &[Joint], is_backwards: bool) -> Self {
        Self { is_backwards, swerves: vec![(state.to_vec(), Motion::instant(state))], tries: 0 }
    }

    /// Adds states along `lead`, a motion from the first state, for as long as it is allowed.
    pub(super) fn follow(&mut self, space: &mut Space, lead: &Motion) {
        let parts = (1..=LEAD_STATES)
            .map(|k| lead.part([0.0, lead.duration * f64::from(k) / f64::from(LEAD_STATES)]));
        let allowed =
            parts.take_while(|part| space.joints.keep_bounds(part) && space.judge.admits(part));
        self.swerves.extend(allowed.map(|part| (part.end(), part)));
    }

    /// One try at a pose of rest, with the motion between that and the first state. The first try
    /// brakes as hard as it can.
    pub(super) fn attempt(&mut self, space: &mut Space) -> Option<(Vec<f64>, Motion)> {
        let pose = |state: &[Joint]| state.iter().map(|joint| joint[0]).collect();
        let (state, so_far) = &self.swerves
            [if space.chance(0.3) { 0 } else { space.random.random_range(0..self.swerves.len()) }];
        self.tries += 1;
        if space.joints.is_at_rest(state) {
            return (self.tries == 1 || so_far.duration > 0.0)
                .then(|| (pose(state), so_far.clone()));
        }
        let mut rest = space.joints.stop(state, self.is_backwards);
        let share = if self.tries == 1 { 0.0 } else { space.scale(0.003, 0.5) };
        space.scatter(&mut rest, share);
        space.vigour.fill(1.0);
        if self.tries > 1 && space.chance(0.3) {
            space.draw_vigour();
        }
        let ends: [&[Joint]; 2] = if self.is_backwards { [&rest, state] } else { [state, &rest] };
        let joined = |next: &Motion| {
            let (first, second) = if self.is_backwards { (next, so_far) } else { (so_far, next) };
            let mut whole = first.clone();
            whole.append(second);
            whole
        };
        if let Some(motion) = space.connect(ends) {
            return Some((pose(&rest), joined(&motion)));
        }
        let motion = space.joints.between(ends, 1.0, &space.vigour)?;
        let length = space.scale(0.05, 0.6) * motion.duration;
        let part = motion.part(if self.is_backwards {
            [motion.duration - length, motion.duration]
        } else {
            [0.0, length]
        });
        let reached = if self.is_backwards { part.state_at(0.0) } else { part.end() };
        let mut confined = reached.clone();
        space.joints.confine(&mut confined);
        if confined == reached && space.joints.keep_bounds(&part) && space.judge.admits(&part) {
            let swerve = (reached, joined(&part));
            match self.swerves.len() {
                MAX_SWERVES => self.swerves[space.random.random_range(1..MAX_SWERVES)] = swerve,
                _ => self.swerves.push(swerve),
            }
        }
        None
    }
}
