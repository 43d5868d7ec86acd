//! Short-lived trees, each of which offers one more path to refine.

use rand::{RngExt, SeedableRng};

use crate::link::Linker;
use crate::math::point::{enclose, length, minus};
use crate::motion::Curve;
use crate::search::{Explorer, Random, Rrt, Strategy};
use crate::world::Trace;
use crate::{Goal, Problem};

/// A stretch of a plan that is planned afresh, with what comes before and after it.
pub(super) struct Window {
    /// The stretch as a problem of its own.
    pub(super) problem: Problem,
    /// What the stretch costs at present.
    pub(super) cost: f64,
    trace: Trace,
    plan: Curve,
    times: [f64; 2],
}

impl Window {
    /// A random stretch of `plan`, to be sampled around.
    pub(super) fn new(
        linker: &Linker,
        problem: &Problem,
        plan: &Curve,
        random: &mut Random,
    ) -> Self {
        let total = plan.duration();
        let span = total * 0.6 * 0.15_f64.powf(random.random());
        let middle = total * random.random::<f64>();
        let times =
            [middle - span / 2.0, middle + span / 2.0].map(|time| plan.knot_near(time, 0.2 * span));
        let part = plan.part(times[0], times[1]);
        let [low, high] = enclose(&problem.outline(&part, 8), 0.0);
        let [low, high] = enclose(&[low, high], 0.3 * length(minus(high, low)));
        let mut ranges = problem.ranges().to_vec();
        for (axis, &i) in problem.model().position().iter().enumerate() {
            let [least, most] = problem.bounds()[i];
            if !problem.turning().contains(&i) {
                ranges[i] = [low[axis].clamp(least, most), high[axis].clamp(least, most)];
            }
        }
        let goal = if times[1] == total { problem.goal().clone() } else { Goal::State(part.end()) };
        let problem = problem.between(part.state_at(0.0), goal, ranges);
        Self {
            problem,
            cost: linker.cost(&part),
            trace: linker.trace(&part),
            plan: plan.clone(),
            times,
        }
    }

    /// Whether `part` is in the class of the stretch.
    pub(super) fn is_known(&self, linker: &mut Linker, part: &Curve) -> bool {
        linker.are_alike(&self.trace, &linker.trace(part))
    }

    /// The plan with `part` in place of the stretch.
    pub(super) fn fill(&self, part: &Curve) -> Curve {
        self.plan.spliced(self.times, part, self.problem.model().angles())
    }
}

/// A tree that grows until it has a path, and then a while longer.
pub(super) struct Scout {
    pub(super) tree: Rrt,
    /// The stretch that it plans, if not the whole.
    pub(super) window: Option<Box<Window>>,
    pub(super) iterations: u64,
    /// The iterations that it may still spend without a path, and then with one.
    patience: u64,
    extra: u64,
}

impl Scout {
    pub(super) fn new(
        problem: &Problem,
        window: Option<Box<Window>>,
        strategy: Strategy,
        [patience, extra]: [u64; 2],
        random: &mut Random,
    ) -> Self {
        let problem = window.as_ref().map_or(problem, |window| &window.problem);
        let mut tree = Rrt::new(problem, strategy, Random::from_rng(random));
        if window.is_some() {
            // The straight way between the ends is the way that the plan takes already.
            tree.skip_direct_edge();
        }
        Self { tree, window, iterations: 0, patience, extra }
    }

    /// Tries a sample, and says whether it is done.
    pub(super) fn step(&mut self, linker: &mut Linker) -> bool {
        self.tree.step(linker);
        self.iterations += 1;
        let is_solved = self.tree.best_cost().is_finite();
        let left = if is_solved { &mut self.extra } else { &mut self.patience };
        *left = left.saturating_sub(1);
        *left == 0 || (!is_solved && self.tree.is_stuck_at_the_end())
    }
}
