//! The papers' searches: one graph of exact edges, whose paths are proved and then refined.

use super::searcher::{Findings, Searcher};
use super::{Algorithm, Settings};
use crate::link::Linker;
use crate::math::Random;
use crate::math::point::Point;
use crate::motion::Draft;
use crate::proof::prove;
use crate::refine::Refiner;
use crate::search::{Explorer, RoadmapSearch, Rrt};
use crate::{Goal, Problem, Trajectory};

/// The fewest iterations in a turn of the graph.
const LEAST_TURN: u64 = 40;

/// The straight parts of each edge in a picture.
const BRANCH_STEPS: usize = 8;

pub(super) struct Sampling {
    problem: Problem,
    settings: Settings,
    linker: Linker,
    graph: Box<dyn Explorer>,
    refiner: Refiner,
    /// A path that waits to be optimised.
    raw: Option<Draft>,
    /// The graph's iterations: all of them, those until the end of its turn, and those when the
    /// optimiser last tried to finish one of its paths.
    iterations: u64,
    turn_end: u64,
    completed: u64,
    /// The cost that no plan can beat, where it is known.
    optimum: f64,
}

impl Sampling {
    pub(super) fn new(
        problem: &Problem,
        settings: Settings,
        linker: Linker,
        random: Random,
    ) -> Self {
        let plain = problem.for_steering();
        let graph: Box<dyn Explorer> = match settings.algorithm {
            Algorithm::PrmStar => {
                Box::new(RoadmapSearch::new(&plain, settings.radius, settings.prune, random))
            }
            _ => Box::new(Rrt::new(&plain, settings.strategy(), random)),
        };
        let (problem, refiner) = (problem.clone(), Refiner::new(problem));
        let mut search = Self {
            problem,
            settings,
            linker,
            graph,
            refiner,
            raw: None,
            iterations: 0,
            turn_end: 0,
            completed: 0,
            optimum: 0.0,
        };
        search.begin();
        search
    }

    fn begin(&mut self) {
        let (problem, steering) = (&self.problem, self.linker.steering());
        if problem.is_goal(problem.start()) {
            self.refiner.best = prove(problem, problem.standstill().into()).ok();
        }
        self.optimum = match problem.goal() {
            Goal::State(goal)
                if self.settings.prune
                    && steering.character().optimal
                    && problem.has_models_cost() =>
            {
                steering.connect(problem.start(), goal).map_or(0.0, |edge| edge.cost)
            }
            _ => 0.0,
        };
    }

    /// Proves the graph's best path, if it is new.
    fn harvest(&mut self, settle: bool) -> bool {
        let Some(draft) = self.graph.improvement(&mut self.linker, settle).map(Draft::from) else {
            return false;
        };
        let verdict = prove(&self.problem, draft.clone());
        self.raw = (self.settings.refine || verdict.is_err()).then_some(draft);
        verdict.is_ok_and(|plan| self.refiner.offer(plan))
    }

    /// Hands the optimiser a new path, a path to finish, or a finer mesh. Even with refinement
    /// off it repairs a path that the proof refused.
    fn deal(&mut self) {
        self.turn_end = self.iterations + LEAST_TURN.max(self.iterations / 4);
        let is_stuck = self.refiner.best.is_none()
            && self.settings.refine
            && self.iterations
                >= self.completed
                    + (self.completed / 4).max(self.linker.tuning().samples_per_optimisation);
        if is_stuck && self.raw.is_none() {
            self.completed = self.iterations;
            self.raw = self.graph.near_miss(&mut self.linker).map(Draft::from);
        }
        if let Some(draft) = self.raw.take() {
            self.refiner.begin_path(draft);
        } else if self.settings.refine || self.refiner.best.is_none() {
            self.refiner.begin_polish();
        }
    }
}

impl Searcher for Sampling {
    fn step(&mut self) -> bool {
        if self.refiner.busy().is_some() {
            let is_cheaper = self.refiner.step();
            if is_cheaper && !self.settings.refine {
                self.refiner.stop();
            }
            return is_cheaper;
        }
        let had_plan = self.refiner.best.is_some();
        self.graph.step(&mut self.linker);
        self.iterations += 1;
        let is_cheaper = self.harvest(false);
        if self.iterations >= self.turn_end || (!had_plan && self.raw.is_some()) {
            self.deal();
        }
        is_cheaper
    }

    fn settle(&mut self) -> bool {
        self.harvest(true)
    }

    fn best(&self) -> Option<&Trajectory> {
        self.refiner.best.as_ref()
    }

    fn adopt(&mut self, plan: &Trajectory) {
        self.refiner.offer(plan.clone());
    }

    fn resume(&mut self, problem: &Problem, plan: Option<&Trajectory>, hint: Option<&Trajectory>) {
        let (plain, has_moved) = (problem.for_steering(), problem.start() != self.problem.start());
        let is_same_world = std::ptr::eq(problem.scene(), self.problem.scene());
        (self.problem, self.refiner) = (problem.clone(), Refiner::new(problem));
        self.begin();
        if !is_same_world {
            self.linker.change_world(&plain);
            self.graph.change_world(&mut self.linker, &plain);
        } else if has_moved {
            self.graph.move_start(&mut self.linker, &plain, plan.map(Trajectory::curve));
        }
        plan.into_iter().for_each(|plan| self.adopt(plan));
        self.harvest(true);
        if let Some(hint) = hint.or(plan).filter(|_| self.settings.refine) {
            (self.raw, self.turn_end) = (Some(hint.draft().clone()), 0);
        }
    }

    fn is_done(&self) -> bool {
        self.refiner.best_cost() <= self.optimum * (1.0 + 1e-9)
    }

    fn nodes(&self) -> u64 {
        self.graph.added() as u64
    }

    fn findings(&self) -> Findings {
        let diagnosis = super::diagnosis::diagnose(&self.problem, None, &self.refiner);
        Findings {
            nearest_approach: self.graph.nearest_approach(),
            rejections: self.linker.rejections(),
            diagnosis,
        }
    }

    fn branches(&self, limit: usize) -> Vec<Vec<Point>> {
        let mut branches = Vec::new();
        self.graph.edges(&mut self.linker.clone(), limit, &mut |curve| {
            branches.push(self.problem.outline(curve, BRANCH_STEPS))
        });
        branches
    }

    fn warnings(&self) -> Vec<String> {
        let goal = match self.problem.goal() {
            Goal::State(goal) => Some(("goal", goal.as_slice())),
            _ => None,
        };
        let warning = |(role, state): (&str, &[f64])| {
            let cause = self.linker.steering().trusted_cost(state).err();
            let cause = cause.filter(|&cause| cause != crate::SteeringError::Uncontrollable)?;
            Some(format!(
                "steering fails at the {role}, {state:?}: {cause}, so a plan may be hard to find"
            ))
        };
        [("start", self.problem.start())].into_iter().chain(goal).filter_map(warning).collect()
    }
}
