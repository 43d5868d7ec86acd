//! A first motion from a state to one stop: steering, or else two trees that grow towards each
//! other (Kuffner and LaValle, "RRT-Connect"). The smaller tree grows.

use super::brake::Brake;
use super::motion::{Joint, Motion};
use super::space::Space;
use super::steer::GENTLE;
use super::tree::Tree;

/// Once both trees have a root, one round in this many looks for more roots.
const ROOTING_PERIOD: usize = 32;

/// The least and the greatest step towards a sample, and the step towards the other tree, in the metric.
const REACH: [f64; 2] = [0.02, 0.1];
const STRIDE: f64 = 0.05;

/// The search for one leg of a plan.
pub(super) struct Route {
    from: Vec<Joint>,
    stop: usize,
    /// The tree from the start, and the one from the stop.
    trees: [Tree; 2],
    leaving: Brake,
    arriving: Option<Brake>,
    pub(super) rounds: usize,
    sample: Vec<f64>,
    step: Vec<f64>,
    pose: Vec<f64>,
    query: Vec<[f64; 2]>,
}

impl Route {
    pub(super) fn new(from: Vec<Joint>, stop: usize) -> Self {
        let (pose, leaving) = (vec![0.0; from.len()], Brake::new(&from, false));
        let (sample, step, trees) = (pose.clone(), pose.clone(), Default::default());
        Self {
            from,
            stop,
            trees,
            leaving,
            arriving: None,
            rounds: 0,
            sample,
            step,
            pose,
            query: Vec::new(),
        }
    }

    /// Tells it of a motion from its start, along which it may look for a way to rest.
    pub(super) fn leave_along(&mut self, space: &mut Space, lead: &Motion) {
        self.leaving.follow(space, lead);
    }

    pub(super) fn nodes(&self) -> usize {
        self.trees[0].nodes.len() + self.trees[1].nodes.len()
    }

    /// How near the joints have come to the stop, and what stands in the way if that is known.
    pub(super) fn progress(&self, space: &Space) -> (f64, Option<String>) {
        let stop = if self.stop < space.problem().waypoints().len() {
            format!("waypoint {}", self.stop + 1)
        } else {
            "the goal".to_owned()
        };
        let cause = match self.trees.each_ref().map(|tree| tree.nodes.is_empty()) {
            _ if self.rounds < 100 => None,
            _ if self.arriving.is_none() => Some(format!("no state of {stop} was found in which the arm is free and keeps its limits")),
            [true, _] => Some("no way was found for the arm to stop within its joints' limits without touching something".to_owned()),
            [_, true] => Some(format!("no way was found to reach the speed of {stop} within the joints' limits without touching something")),
            _ => None,
        };
        let distance = |state: &[Joint]| {
            let gaps = space
                .onto(self.stop, state)?
                .into_iter()
                .zip(state)
                .map(|(near, own)| near[0] - own[0]);
            Some(gaps.fold(0.0, f64::hypot))
        };
        let rest =
            |node| self.trees[0].pose(node).iter().map(|&position| [position, 0.0, 0.0]).collect();
        let states = (0..self.trees[0].nodes.len()).map(rest).chain([self.from.clone()]);
        (states.filter_map(|state| distance(&state)).fold(f64::INFINITY, f64::min), cause)
    }

    /// Does one round, and gives the motion if that completes it.
    pub(super) fn advance(&mut self, space: &mut Space) -> Option<Motion> {
        self.rounds += 1;
        if self.trees.iter().any(|tree| tree.nodes.is_empty())
            || self.rounds.is_multiple_of(ROOTING_PERIOD)
        {
            return self.root(space);
        }
        let side = usize::from(self.trees[1].nodes.len() < self.trees[0].nodes.len());
        // A tree that cannot grow must not hold up the other for ever.
        let side = if space.chance(0.02) { 1 - side } else { side };
        space.draw_pose(&mut self.sample);
        let near = self.trees[side].nearest(&space.metric, &self.sample, &mut self.query);
        space.confine_to_a_branch(self.trees[side].pose(near), &mut self.sample);
        let distance = space.metric.step(self.trees[side].pose(near), &self.sample, &mut self.step);
        let share = space.scale(REACH[0], REACH[1]) / distance;
        let new = self.extend(space, side, [near; 2], share.min(1.0))?;
        self.sample.copy_from_slice(self.trees[side].pose(new));
        let mut other = self.trees[1 - side].nearest(&space.metric, &self.sample, &mut self.query);
        let first = other;
        loop {
            let distance =
                space.metric.step(self.trees[1 - side].pose(other), &self.sample, &mut self.step);
            other = self.extend(space, 1 - side, [other, first], (STRIDE / distance).min(1.0))?;
            if distance <= STRIDE {
                return self.assemble(space, if side == 0 { [new, other] } else { [other, new] });
            }
        }
    }

    /// Adds the node that is `share` of `self.step` from `node`, if the way there looks free.
    /// It hangs from `parent`, which is on the same line.
    fn extend(
        &mut self,
        space: &mut Space,
        side: usize,
        [node, parent]: [usize; 2],
        share: f64,
    ) -> Option<usize> {
        let from = self.trees[side].pose(node);
        self.step.iter_mut().for_each(|step| *step *= share);
        if !space.judge.allows_line(from, &self.step) {
            return None;
        }
        self.pose
            .iter_mut()
            .zip(from)
            .zip(&self.step)
            .for_each(|((to, from), step)| *to = from + step);
        Some(self.trees[side].add(&space.metric, &self.pose, Some(parent), None))
    }

    /// Draws a state of the stop and tries to steer there. Failing that, tries for a root of each tree.
    fn root(&mut self, space: &mut Space) -> Option<Motion> {
        let mut guess: Vec<Joint> = self.from.iter().map(|joint| [joint[0], 0.0, 0.0]).collect();
        if self.rounds > 1 && !space.is_single(self.stop) {
            let (share, pace) = (space.scale(0.01, 2.0), space.noise().max(0.0));
            guess = space.onto(self.stop, &guess).unwrap_or(guess);
            guess
                .iter_mut()
                .zip(space.joints.limits.clone())
                .for_each(|(joint, limits)| joint[1] = pace * space.noise() * limits.velocity[1]);
            space.scatter(&mut guess, share);
        }
        if let Some(mut target) =
            space.onto(self.stop, &guess).filter(|target| space.judge.allows(target))
        {
            space.joints.align(&mut target, &self.from);
            if self.rounds == 1 {
                space.vigour.fill(GENTLE)
            } else {
                space.draw_vigour()
            }
            if let Some(motion) = space.connect([&self.from, &target]) {
                return Some(motion);
            }
            if self.arriving.is_none() || (!space.is_single(self.stop) && space.chance(0.5)) {
                self.arriving = Some(Brake::new(&target, true));
            }
        }
        for (tree, brake) in
            self.trees.iter_mut().zip([Some(&mut self.leaving), self.arriving.as_mut()])
        {
            if let Some((pose, motion)) = brake.and_then(|brake| brake.attempt(space)) {
                tree.add(&space.metric, &pose, None, Some(motion));
            }
        }
        None
    }

    /// The motion through two nodes at the same pose. An edge that fails its close check is cut off.
    fn assemble(&mut self, space: &mut Space, meeting: [usize; 2]) -> Option<Motion> {
        let mut whole = Motion::empty(self.from.len());
        for (side, tree) in self.trees.iter_mut().enumerate() {
            let mut nodes = tree.lineage(meeting[side]);
            if side == 0 {
                nodes.reverse();
            }
            for node in nodes {
                if let (Some(parent), None) = (tree.nodes[node].parent, &tree.nodes[node].motion) {
                    let [from, to] = if side == 0 { [parent, node] } else { [node, parent] }
                        .map(|end| tree.pose(end));
                    space.metric.step(from, to, &mut self.step);
                    tree.nodes[node].motion = space.follow(from, &self.step);
                }
                let Some(motion) = &tree.nodes[node].motion else {
                    tree.prune(node);
                    return None;
                };
                whole.append(motion);
            }
        }
        Some(whole)
    }
}
