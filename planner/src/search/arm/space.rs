//! What every stage of an arm's search works with.

use rand::RngExt;

use super::judge::Judge;
use super::motion::{Joint, Motion};
use super::steer::Joints;
use super::tree::Metric;
use crate::Problem;
use crate::math::Random;
use crate::math::angle::turn_into;
use crate::motion::Encloser;

/// A stop is reached this share of the way from its rim to its middle, so that rounding stays in it.
const DEPTH: f64 = 1e-9;

/// A problem, as the search meets it.
pub(super) struct Space {
    pub(super) joints: Joints,
    pub(super) judge: Judge,
    pub(super) metric: Metric,
    pub(super) random: Random,
    /// For each joint, the vigour with which it is steered next.
    pub(super) vigour: Vec<f64>,
    /// For each end of the arm, the joints that move it.
    branches: Vec<Vec<usize>>,
    /// Whether the cost is the duration.
    pub(super) is_timed: bool,
}

impl Space {
    pub(super) fn new(problem: &Problem, random: Random) -> Self {
        let (joints, judge, system) = (Joints::new(problem), Judge::new(problem), problem.system());
        let is_timed =
            system.running.is_none() && system.weights.iter().all(|&weight| weight == 0.0);
        let metric = Metric::new(&judge.densities, problem.ranges(), &joints.turning);
        let tree = &judge.exact.arm.tree;
        let ends = (1..=tree.frames.len())
            .filter(|&end| tree.frames.iter().all(|frame| frame.parent != end));
        let branches =
            ends.map(|end| tree.chain(end).map(|k| tree.frames[k - 1].joint).collect()).collect();
        Self {
            branches,
            vigour: vec![1.0; joints.count()],
            joints,
            judge,
            metric,
            random,
            is_timed,
        }
    }

    /// A cost that no plan from `start` beats by more than rounding: the least time to the goal,
    /// where steering is known to give it, and else 0.
    pub(super) fn least_time(&mut self, start: &[Joint]) -> f64 {
        let last = self.problem().stops().len() - 1;
        let Some(goal) = self.onto(last, start).filter(|_| self.is_single(last)) else {
            return 0.0;
        };
        let is_still = self.joints.is_at_rest(start) && self.joints.is_at_rest(&goal);
        let is_exact = is_still || (self.joints.order == 2 && self.joints.turning.is_empty());
        Some(self.joints.least_time(start, &goal) * (1.0 + 1e-12))
            .filter(|time| is_exact && time.is_finite())
            .unwrap_or(0.0)
    }

    pub(super) fn problem(&self) -> &Problem {
        &self.judge.problem
    }

    pub(super) fn cost(&self, motion: &Motion) -> f64 {
        if self.is_timed {
            motion.duration
        } else {
            Encloser::default().cost(self.problem().system(), &motion.curve(self.joints.order, &[]))
        }
    }

    pub(super) fn chance(&mut self, probability: f64) -> bool {
        self.random.random::<f64>() < probability
    }

    /// A number whose logarithm is spread evenly between those of the two.
    pub(super) fn scale(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.random.random())
    }

    /// A number between −1 and 1, likeliest near 0.
    pub(super) fn noise(&mut self) -> f64 {
        self.random.random::<f64>() - self.random.random::<f64>()
    }

    pub(super) fn draw_pose(&mut self, pose: &mut [f64]) {
        for (j, position) in pose.iter_mut().enumerate() {
            let ([low, high], start) = (self.problem().ranges()[j], self.problem().start()[j]);
            // A joint whose velocity is bounded by 0 never gets to that side of its start.
            let [back, forth] = self.joints.limits[j].velocity;
            let (low, high) =
                (if back < 0.0 { low } else { start }, if forth > 0.0 { high } else { start });
            *position = low + (high - low) * self.random.random::<f64>();
        }
    }

    /// Every other time, puts all but one branch of the arm back from `sample` to `pose`. Two hands
    /// seldom find their ways out of two tight places in the same step.
    pub(super) fn confine_to_a_branch(&mut self, pose: &[f64], sample: &mut [f64]) {
        if self.branches.len() > 1 && self.chance(0.5) {
            let branch = &self.branches[self.random.random_range(0..self.branches.len())];
            (0..pose.len()).filter(|j| !branch.contains(j)).for_each(|j| sample[j] = pose[j]);
        }
    }

    /// Moves each position by up to `share` of its range, within the bounds.
    pub(super) fn scatter(&mut self, state: &mut [Joint], share: f64) {
        for (j, joint) in state.iter_mut().enumerate() {
            let [low, high] = self.problem().ranges()[j];
            joint[0] += share * (high - low) * self.noise();
        }
        self.joints.confine(state);
    }

    /// Draws the joints' vigour: the same for all, or each its own.
    pub(super) fn draw_vigour(&mut self) {
        let (is_shared, shared) = (self.chance(0.5), self.random.random::<f64>());
        for vigour in &mut self.vigour {
            let draw = if is_shared { shared } else { self.random.random() };
            *vigour = (1.6 * draw - 0.4).clamp(0.0, 1.0).powi(2);
        }
    }

    /// The state of the stop with this index that is about the nearest to `state`, if that keeps the bounds.
    pub(super) fn onto(&self, stop: usize, state: &[Joint]) -> Option<Vec<Joint>> {
        let problem = self.problem();
        let nearest = |state: &[Joint], depth| {
            problem.stops()[stop].nearest(problem.system(), &self.joints.join(state), depth)
        };
        let mut state = self.joints.split(&nearest(state, DEPTH));
        for &j in &problem.system().angles {
            state[j][0] = turn_into(state[j][0], self.joints.ranges[j]);
        }
        self.joints.confine(&mut state);
        let is_same = |(own, nearest): (f64, f64)| (own - nearest).abs() <= 1e-14 * own.abs();
        self.joints.join(&state).into_iter().zip(nearest(&state, 0.0)).all(is_same).then_some(state)
    }

    /// Whether the stop with this index is a single state.
    pub(super) fn is_single(&self, stop: usize) -> bool {
        let stop = &self.problem().stops()[stop];
        stop.state.iter().all(Option::is_some)
            && stop.tolerance.iter().all(|&tolerance| tolerance == 0.0)
    }

    /// An allowed motion between two states, if steering finds one.
    pub(super) fn connect(&mut self, ends: [&[Joint]; 2]) -> Option<Motion> {
        let slowness =
            if self.judge.has_constraints() { self.scale(0.5, 8.0).max(1.0) } else { 1.0 };
        let motion = self.joints.between(ends, slowness, &self.vigour)?;
        (self.joints.keep_bounds(&motion) && self.judge.admits(&motion)).then_some(motion)
    }

    /// An allowed motion from rest to rest along a straight line, as slow as the constraints need.
    pub(super) fn follow(&mut self, from: &[f64], step: &[f64]) -> Option<Motion> {
        let mut motions =
            (0..24).map_while(|round| self.joints.straight(from, step, 1.5_f64.powi(round)));
        let motion = motions.find(|motion| self.judge.keeps(motion, |_| true))?;
        self.judge.admits(&motion).then_some(motion)
    }
}
