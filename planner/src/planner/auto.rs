//! The default search: guesses from several sources in turn, each optimised coarsely, and the
//! most promising results optimised finely.

use rand::SeedableRng;

use super::diagnosis::diagnose;
use super::searcher::{Findings, Searcher};
use super::turns::Turns;
use crate::guess::{Guesser, Outcome, Source};
use crate::math::Random;
use crate::math::point::Point;
use crate::motion::{Curve, Draft};
use crate::optimise::Start;
use crate::proof::prove;
use crate::refine::Refiner;
use crate::steering::Steering;
use crate::{Engine, Goal, Problem, Rejection, Settings, Trajectory};

pub(super) struct Auto {
    problem: Problem,
    settings: Settings,
    random: Random,
    refiner: Refiner,
    /// Made at the first step, so that its time counts.
    guesser: Option<Guesser>,
    hint: Option<Draft>,
    turns: Turns,
    /// The source that is at work on a guess.
    source: Option<Source>,
    guesses: u64,
    /// The cost that no plan can beat, where it is known.
    optimum: f64,
    sealed: Option<usize>,
    earlier_nodes: u64,
}

impl Auto {
    pub(super) fn new(problem: &Problem, settings: Settings, random: Random) -> Self {
        problem.system().field();
        Self {
            problem: problem.clone(),
            settings,
            random,
            refiner: Refiner::new(problem),
            guesser: None,
            hint: None,
            turns: Turns::new(),
            source: None,
            guesses: 0,
            optimum: 0.0,
            sealed: None,
            earlier_nodes: 0,
        }
    }

    /// Tries what needs no search: staying put, exact steering, and the hint.
    fn open(&mut self) -> bool {
        self.guesser = Some(Guesser::new(&self.problem, Random::from_rng(&mut self.random)));
        let still = Draft {
            waypoint_times: vec![0.0; self.problem.waypoints().len()],
            ..self.problem.standstill().into()
        };
        if let Some(hint) = self.hint.take() {
            let segments = 24 + hint.curve.jumps().count() / 16;
            self.begin(hint, segments, Start::Warm);
        }
        if self.problem.is_goal(self.problem.start()) && self.try_draft(still) {
            return true;
        }
        let (problem, model) = (self.problem.clone(), self.problem.model().clone());
        let is_at_hand = model.is_linear() || model.engine() == Engine::Builtin;
        if !(is_at_hand && problem.waypoints().is_empty() && problem.has_models_cost()) {
            return false;
        }
        // A vehicle's own edge may keep the bounds that the one fitted to them is too careful of.
        // A linear model takes the fitted engine alone, whose work is bounded.
        (!model.is_linear() && self.steer(&**model.steering()))
            || self.steer(&*problem.steering(false))
    }

    fn try_draft(&mut self, draft: Draft) -> bool {
        prove(&self.problem, draft).is_ok_and(|plan| self.refiner.offer(plan))
    }

    /// Tries an engine's edge from the start to the goal, and notes if no plan can beat it.
    fn steer(&mut self, steering: &dyn Steering) -> bool {
        let (system, start) = (self.problem.system(), self.problem.start());
        let Goal::State(goal) = self.problem.goal() else { return false };
        let Ok(edge) = steering.connect(start, goal) else { return false };
        if steering.character().optimal && self.settings.prune && self.optimum == 0.0 {
            self.optimum = edge.cost;
        }
        let mut curve = Curve::new(system.states, system.inputs);
        steering.render(start, goal, edge.duration, &mut curve).is_some()
            && self.try_draft(curve.into())
    }

    fn begin(&mut self, mut draft: Draft, segments: usize, start: Start) {
        // A start that is allowed may still be bound to break a limit, so later guesses try both.
        let is_astray = || {
            self.problem.breach("", self.problem.start()).is_some()
                || (self.refiner.best.is_none() && self.guesses % 2 == 1)
        };
        let first_stop = draft.waypoint_times.first().copied().unwrap_or(draft.curve.duration());
        if self.problem.may_recover() && draft.recovery.is_none_or(|time| time == 0.0) {
            draft.recovery = is_astray()
                .then_some((draft.curve.duration() / segments as f64).min(0.5 * first_stop));
        }
        self.guesses += 1;
        self.refiner.begin(draft, segments, start);
    }
}

impl Searcher for Auto {
    fn step(&mut self) -> bool {
        let Some(guesser) = &mut self.guesser else { return self.open() };
        if self.source.is_none() && self.refiner.busy().is_none() {
            self.source = self.turns.deal(guesser, &mut self.refiner);
            if self.source.is_none() {
                self.refiner.begin_polish();
            }
        }
        self.turns.count(self.refiner.busy());
        let Some(source) = self.source.take() else { return self.refiner.step() };
        let best = self.refiner.best.as_ref();
        match guesser.step(source, best.map(|best| (best.draft(), self.refiner.coarse_segments))) {
            Outcome::Working => self.source = Some(source),
            Outcome::Found(guess) => self.begin(guess.draft, guess.segments, guess.start),
            Outcome::Sealed(stop) => self.sealed = Some(stop),
            Outcome::Nothing => {}
        }
        false
    }

    fn best(&self) -> Option<&Trajectory> {
        self.refiner.best.as_ref()
    }

    fn adopt(&mut self, plan: &Trajectory) {
        self.refiner.offer(plan.clone());
    }

    fn resume(&mut self, problem: &Problem, plan: Option<&Trajectory>, hint: Option<&Trajectory>) {
        let random = Random::from_rng(&mut self.random);
        *self = Self { earlier_nodes: self.nodes(), ..Self::new(problem, self.settings, random) };
        self.refiner.best = plan.cloned();
        self.hint = hint.or(plan).map(|hint| hint.draft().clone());
    }

    fn is_done(&self) -> bool {
        let has_stopped = self.refiner.best.is_some() && !self.settings.refine;
        self.sealed.is_some()
            || has_stopped
            || self.refiner.best_cost() <= self.optimum * (1.0 + 1e-9)
    }

    fn nodes(&self) -> u64 {
        self.earlier_nodes + self.guesser.as_ref().map_or(0, Guesser::nodes)
    }

    fn findings(&self) -> Findings {
        let start = self.problem.distance_to_goal(self.problem.point(self.problem.start()));
        let is_blocked =
            self.sealed.is_some() || self.guesser.as_ref().is_some_and(Guesser::is_blocked);
        Findings {
            nearest_approach: self.guesser.as_ref().map_or(start, Guesser::nearest_approach),
            rejections: is_blocked.then_some((Rejection::Obstacle, 1)).into_iter().collect(),
            diagnosis: diagnose(&self.problem, self.sealed, &self.refiner),
        }
    }

    fn branches(&self, limit: usize) -> Vec<Vec<Point>> {
        self.guesser.as_ref().map_or(Vec::new(), |guesser| guesser.branches(limit))
    }
}
