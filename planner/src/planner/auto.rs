//! The default search: guesses from several sources in turn, each optimised coarsely, and the
//! most promising results optimised finely.
//!
//! Turns are dealt by counts of work and never by the clock, so a seed decides everything.

use rand::SeedableRng;

use super::diagnosis::diagnose;
use super::searcher::{Findings, Searcher};
use crate::guess::{Guesser, Outcome, Source};
use crate::math::Random;
use crate::math::point::Point;
use crate::motion::{Curve, Draft};
use crate::optimise::Start;
use crate::parts::Part;
use crate::proof::prove;
use crate::refine::Refiner;
use crate::steering::Steering;
use crate::{Engine, Goal, Problem, Rejection, Settings, Trajectory};

/// Work is counted in segments of a Newton step. A step of a source counts as this many.
const SOURCE_WORK: u64 = 32;

/// The sources, each with its share of the work.
const SOURCES: [Source; 6] = [
    Source::Route,
    Source::Poses,
    Source::Trees,
    Source::Redress,
    Source::Variation,
    Source::Window,
];
const SHARES: [f64; 6] = [4.0, 1.0, 1.0, 1.0, 1.0, 1.0];

/// Each source waits for this much work by the one before it.
const STAGGER: u64 = 200;

/// The share of lattices until they have found a first route.
const LOST_SHARE: f64 = 20.0;

/// A turn that finds nothing new makes its source's work count this much more, up to a limit.
const STALE: [f64; 2] = [1.4, 6.0];

/// Polishing that may gain less than this share counts this many times over.
const SLIGHT: [f64; 2] = [0.002, 3.0];

/// A source that has no guess after this much work goes on in its next turn.
const LONGEST_TURN: u64 = 4000;

/// A turn that takes this share off the best cost does not count against its source.
const FREE_GAIN: f64 = 0.01;

pub(super) struct Auto {
    problem: Problem,
    settings: Settings,
    random: Random,
    refiner: Refiner,
    /// Made at the first step, so that its time counts.
    guesser: Option<Guesser>,
    hint: Option<Draft>,
    /// The source whose turn it is, and whose guess is being optimised; or none while polishing.
    turn: Option<usize>,
    is_guessing: bool,
    /// The work of each source, and of polishing.
    work: [u64; SOURCES.len()],
    polishing: u64,
    /// The work of this turn, and the best cost before it.
    spent: u64,
    searched: u64,
    rates: [f64; 6],
    is_paused: bool,
    cost_before: f64,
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
            turn: None,
            is_guessing: false,
            work: Default::default(),
            polishing: 0,
            spent: 0,
            searched: 0,
            rates: [1.0; 6],
            is_paused: false,
            cost_before: f64::INFINITY,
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

    /// Polishes while that has had less work than the search, and else turns to the source that
    /// has had least of its share.
    fn deal(&mut self) {
        let (spent, cost) = (std::mem::take(&mut self.spent) as f64, self.refiner.best_cost());
        let before = std::mem::replace(&mut self.cost_before, cost);
        let is_free =
            Part::FreeTurns.is_on() && before.is_finite() && cost < (1.0 - FREE_GAIN) * before;
        let is_new = std::mem::take(&mut self.refiner.has_news);
        if let Some(index) = self.turn {
            let rate = &mut self.rates[index];
            if is_new || !Part::Barren.is_on() {
                *rate = 1.0
            } else if !self.is_paused {
                *rate = (*rate * STALE[0]).min(STALE[1])
            }
            self.work[index] += if is_free { 0 } else { (spent * *rate) as u64 };
            self.searched += spent as u64;
        } else if !is_free {
            self.polishing +=
                (spent * if cost > (1.0 - SLIGHT[0]) * before { SLIGHT[1] } else { 1.0 }) as u64;
        }
        let searched: u64 = self.searched;
        let has_plan = self.refiner.best.is_some();
        if self.refiner.next_polish().is_some_and(|segments| {
            searched == 0
                || (self.polishing + 4 * segments as u64) as f64
                    <= 0.6 /*T polish*/ * searched as f64
        }) {
            self.turn = None;
            return self.refiner.begin_polish();
        }
        let route_price = self.guesser.as_ref().and_then(Guesser::route_price);
        let due = |index: usize| {
            let (source, share) = (SOURCES[index], SHARES[index]);
            let part = match source {
                Source::Route => Part::LaterRoutes,
                Source::Poses => Part::Poses,
                Source::Trees => Part::Trees,
                Source::Redress => Part::Redressing,
                Source::Variation => Part::Variations,
                Source::Window => Part::Windows,
            };
            if !part.is_on() && source != Source::Route {
                return None;
            }
            let ahead = match source {
                Source::Route if self.guesser.as_ref()?.is_lost() => {
                    return Some(
                        (self.work[index] + route_price? * SOURCE_WORK) as f64 / LOST_SHARE,
                    );
                }
                Source::Route => route_price? * SOURCE_WORK,
                Source::Variation | Source::Window if !has_plan => return None,
                Source::Poses if !self.guesser.as_ref()?.has_poses() => return None,
                _ => STAGGER * index as u64,
            };
            Some((self.work[index] + ahead) as f64 / share)
        };
        let turns = (0..SOURCES.len()).filter_map(|index| Some((index, due(index)?)));
        self.turn = turns.min_by(|a, b| a.1.total_cmp(&b.1)).map(|turn| turn.0);
        self.is_guessing = true;
    }
}

impl Searcher for Auto {
    fn step(&mut self) -> bool {
        if self.guesser.is_none() {
            return self.open();
        } else if !self.is_guessing && self.refiner.busy().is_none() {
            self.deal();
        }
        let work = self.refiner.busy().map_or(SOURCE_WORK, |segments| segments as u64);
        self.spent += work;
        let Some((index, guesser)) =
            self.turn.zip(self.guesser.as_mut()).filter(|_| self.is_guessing)
        else {
            return self.refiner.step();
        };
        let outcome = guesser.step(
            SOURCES[index],
            self.refiner.best.as_ref().map(|best| (best.draft(), self.refiner.coarse_segments)),
        );
        self.is_paused = matches!(outcome, Outcome::Working);
        self.is_guessing = matches!(outcome, Outcome::Working)
            && (self.spent < LONGEST_TURN || !Part::Pauses.is_on());
        match outcome {
            Outcome::Found(guess) => self.begin(guess.draft, guess.segments, guess.start),
            Outcome::Sealed(stop) => self.sealed = Some(stop),
            Outcome::Working | Outcome::Nothing => {}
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
            nearest_approach: self
                .guesser
                .as_ref()
                .map_or(start, |guesser| guesser.nearest_approach),
            rejections: is_blocked.then_some((Rejection::Obstacle, 1)).into_iter().collect(),
            diagnosis: diagnose(&self.problem, self.sealed, &self.refiner),
        }
    }

    fn branches(&self, limit: usize) -> Vec<Vec<Point>> {
        self.guesser.as_ref().map_or(Vec::new(), |guesser| guesser.branches(limit))
    }
}
