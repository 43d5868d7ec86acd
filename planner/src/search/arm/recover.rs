//! The way back from a start that is inside the margin, or outside a bound or a constraint.

use super::judge::MAX_SWEPT;
use super::motion::{Joint, Motion};
use super::space::Space;
use crate::proof::arm::sweep;
use crate::world::arm::Collider;

/// The times at which a motion is looked at, to find where it has got back.
const SAMPLES: u8 = 24;

/// Tries motions to poses of rest, and keeps the one that is back soonest.
pub(super) struct Recovery {
    /// It keeps no margin.
    collider: Collider,
    /// The best motion, and the time from which it keeps everything.
    pub(super) best: Option<(Motion, f64)>,
    pub(super) rounds: usize,
}

impl Recovery {
    pub(super) fn new(space: &Space) -> Self {
        let mut far = space.joints.stop(&space.joints.split(space.problem().start()), false);
        far.iter_mut().for_each(|joint| joint[0] *= 2.0);
        let poses = [space.problem().start(), &space.joints.join(&far)];
        Self {
            collider: space.problem().collider(&space.judge.exact.arm, 0.0, poses),
            best: None,
            rounds: 0,
        }
    }

    pub(super) fn attempt(&mut self, space: &mut Space) {
        let start = space.joints.split(space.problem().start());
        let mut rest = match &self.best {
            Some((motion, _)) if space.chance(0.7) => {
                motion.end().iter().map(|joint| [joint[0], 0.0, 0.0]).collect()
            }
            _ => space.joints.stop(&start, false),
        };
        let share = if self.rounds == 0 { 0.0 } else { space.scale(0.003, 0.5) };
        self.rounds += 1;
        space.scatter(&mut rest, share);
        space.vigour.fill(1.0);
        let mut slowness = 1.0;
        if space.judge.has_constraints() && space.chance(0.5) {
            space.draw_vigour();
            slowness = space.scale(1.0, 8.0);
        }
        let Some(motion) = space.joints.between([&start, &rest], slowness, &space.vigour) else {
            return;
        };
        let Some(time) =
            return_time(space, &motion, self.best.as_ref().map_or(motion.duration, |best| best.1))
        else {
            return;
        };
        let (back, on) = (motion.part([0.0, time]), motion.part([time, motion.duration]));
        if space.joints.keep_bounds(&on)
            && space.judge.keeps(&back, |constraint| constraint.uses_input)
            && space.judge.admits(&on)
            && sweep(&mut self.collider, back.curve(space.joints.order, &[]).pieces(), MAX_SWEPT)
                .is_ok()
        {
            self.best = Some((motion, time));
        }
    }
}

/// About the last time before `limit` at which `motion` gets back, if it is back at `limit`.
fn return_time(space: &mut Space, motion: &Motion, limit: f64) -> Option<f64> {
    let mut is_back = |time: f64| {
        let state: Vec<Joint> = motion.state_at(time);
        let mut confined = state.clone();
        space.joints.confine(&mut confined);
        confined == state && space.judge.allows(&state)
    };
    let limit = limit.min(motion.duration);
    let times = (1..=SAMPLES).rev().map(|k| limit * f64::from(k) / f64::from(SAMPLES));
    let mut late = times.take_while(|&time| is_back(time)).last()?;
    let mut early = late - limit / f64::from(SAMPLES);
    for _ in 0..8 {
        let middle = 0.5 * (early + late);
        *(if is_back(middle) { &mut late } else { &mut early }) = middle;
    }
    Some(late)
}
