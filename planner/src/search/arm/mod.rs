//! The search for an arm.
//!
//! A trial finds a route that stops at every corner, and polishes it. Trials go on for as long as
//! they look likely to win, and take turns with more polishing of the best plan. The checks on the
//! way are samples; a plan becomes the best only once it is proved.

mod brake;
mod judge;
mod motion;
mod plan;
mod polish;
mod profile;
mod recover;
mod route;
mod smooth;
mod space;
mod steer;
#[cfg(test)]
mod tests;
mod tree;

use motion::Motion;
use plan::Plan;
use polish::Polish;
use recover::Recovery;
use route::Route;
use space::Space;

use crate::math::Random;
use crate::proof::prove;
use crate::{Problem, Trajectory};

/// The rounds of a route, or the attempts at polishing, in one step.
const STEP: usize = 8;

/// The tries at recovery before the best of them is taken.
const RECOVERY_ROUNDS: usize = 300;

/// The rounds after which a route is begun again. They double while there is no plan, up to a limit.
const PATIENCE: [usize; 2] = [10_000, 320_000];

/// A trial is judged after this many attempts, and again each time that they have doubled, up to
/// `HEATS` times. It goes on if it is within `LEEWAY` of the best, which halves each time.
const FIRST_HEAT: usize = 40;
const HEATS: i32 = 5;
const LEEWAY: f64 = 0.15;

/// The first trial is judged sooner. By then its route has lost its worst corners.
const FIRST_PLAN_ATTEMPTS: usize = 8;

/// The attempts on the best plan between two trials.
const BEST_ATTEMPTS: usize = 150;

/// A gain below this share of the cost is not worth a proof.
const LEAST_GAIN: f64 = 1e-4;

/// One thread's search. Its steps are short, and depend on its seed alone.
pub(crate) struct ArmSearch {
    space: Space,
    polish: Polish,
    stage: Stage,
    /// What every trial begins with: the start, or the way back from one that needs to recover.
    opening: Plan,
    /// A motion on from there that may be worth following for a while.
    lead: Option<Motion>,
    best: Option<Trajectory>,
    /// The best plan in the form that is polished. A plan from elsewhere may have none.
    leader: Option<Plan>,
    /// The first route before it is polished, in case that spoils it.
    fallback: Option<Plan>,
    /// No plan costs less.
    floor: f64,
    patience: usize,
    nodes: u64,
}

enum Stage {
    Recovering(Box<Recovery>),
    /// The legs so far, and the search for the next.
    Routing(Plan, Box<Route>),
    /// A plan, and the attempts left before it is judged. A trial's `heat` counts how often it has
    /// been; a copy of the best plan has none.
    Polishing {
        plan: Plan,
        left: usize,
        heat: Option<i32>,
    },
}

impl ArmSearch {
    pub(crate) fn new(problem: &Problem, random: Random) -> Self {
        let mut space = Space::new(problem, random);
        let start = space.joints.split(problem.start());
        let (opening, polish) = (Plan::opening(Motion::instant(&start)), Polish::new(start.len()));
        let (stage, floor) =
            if problem.may_recover() && problem.breach("", problem.start()).is_some() {
                (Stage::Recovering(Box::new(Recovery::new(&space))), 0.0)
            } else {
                (
                    Stage::Routing(opening.clone(), Box::new(Route::new(start.clone(), 0))),
                    space.least_time(&start),
                )
            };
        Self {
            space,
            polish,
            stage,
            opening,
            lead: None,
            best: None,
            leader: None,
            fallback: None,
            floor,
            patience: PATIENCE[0],
            nodes: 0,
        }
    }

    pub(crate) fn best(&self) -> Option<&Trajectory> {
        self.best.as_ref()
    }

    /// Whether no plan is better than the best.
    pub(crate) fn is_optimal(&self) -> bool {
        self.cost() <= self.floor
    }

    fn cost(&self) -> f64 {
        self.best().map_or(f64::INFINITY, Trajectory::cost)
    }

    /// The nodes that its trees have had.
    pub(crate) fn nodes(&self) -> u64 {
        self.nodes
    }

    /// The motions that it has refused for touching something.
    pub(crate) fn refusals(&self) -> u64 {
        self.space.judge.refusals
    }

    /// The least distance from a pose that has been reached to one of the next stop, and what
    /// stands in the way if that is known.
    pub(crate) fn progress(&self) -> (f64, Option<String>) {
        match &self.stage {
            Stage::Recovering(_) => (
                f64::INFINITY,
                Some("no way back from the start was found that touches nothing".to_owned()),
            ),
            Stage::Routing(_, route) => route.progress(&self.space),
            Stage::Polishing { .. } => (0.0, None),
        }
    }

    /// Takes in a plan of the problem, if it is better than the best.
    pub(crate) fn adopt(&mut self, plan: &Trajectory) {
        if plan.cost() < self.cost() {
            (self.best, self.leader) = (Some(plan.clone()), Plan::of(plan, &self.space));
            if let (Stage::Recovering(_), Some(leader)) = (&self.stage, &self.leader) {
                self.open_with(leader.motion.clone(), leader.recovery);
            }
            self.begin_polishing_best();
        }
    }

    /// Begins again on `problem`. A `hint` that leaves its start is followed for as long as it is free.
    pub(crate) fn resume(&mut self, problem: &Problem, hint: Option<&Trajectory>) {
        *self = Self { nodes: self.nodes, ..Self::new(problem, self.space.random.clone()) };
        if let (Stage::Routing(..), Some(hint)) = (&self.stage, hint) {
            let mut first = hint.curve().state_at(0.0);
            problem.model().layout().align(&mut first, problem.start());
            let leaves_start =
                first.iter().zip(problem.start()).all(|(own, start)| (own - start).abs() < 1e-12);
            self.lead = Motion::along(hint.curve()).filter(|_| leaves_start);
            self.begin_trial();
        }
    }

    /// Does a little work, and says whether there is a new best plan.
    pub(crate) fn step(&mut self) -> bool {
        match &mut self.stage {
            Stage::Recovering(recovery) => {
                (0..STEP / 2).for_each(|_| recovery.attempt(&mut self.space));
                if let Some((motion, time)) =
                    recovery.best.take_if(|_| recovery.rounds >= RECOVERY_ROUNDS)
                {
                    self.open_with(motion, time);
                }
                false
            }
            Stage::Routing(_, route) => {
                let (before, leg) =
                    (route.nodes(), (0..STEP).find_map(|_| route.advance(&mut self.space)));
                self.nodes += (route.nodes() - before) as u64;
                if leg.is_none() && route.rounds > self.patience {
                    self.give_up_route();
                }
                leg.is_some_and(|leg| self.add_leg(&leg))
            }
            Stage::Polishing { plan, left, heat } => {
                (0..STEP)
                    .for_each(|_| self.polish.attempt(&mut self.space, plan, *heat == Some(0)));
                *left = left.saturating_sub(STEP);
                *left == 0 && self.judge_polished()
            }
        }
    }

    /// Makes `motion` the way back until `time`, and the lead after it.
    fn open_with(&mut self, motion: Motion, time: f64) {
        self.opening = Plan::opening(motion.part([0.0, time]));
        self.lead = Some(motion.part([time, motion.duration]));
        self.begin_trial();
    }

    fn begin_trial(&mut self) {
        let mut route = Route::new(self.opening.motion.end(), 0);
        if let Some(lead) = &self.lead {
            route.leave_along(&mut self.space, lead);
        }
        self.stage = Stage::Routing(self.opening.clone(), Box::new(route));
    }

    fn begin_polishing_best(&mut self) {
        match self.leader.clone() {
            Some(plan) => self.stage = Stage::Polishing { plan, left: BEST_ATTEMPTS, heat: None },
            None => self.begin_trial(),
        }
    }

    /// With no plan yet, the padding may be what closes the way, so the next route has less.
    fn give_up_route(&mut self) {
        if self.best.is_none() {
            self.patience = (2 * self.patience).min(PATIENCE[1]);
            self.space.judge.pad((PATIENCE[0] as f64 / self.patience as f64).powi(2));
        }
        self.begin_polishing_best();
    }

    /// Adds a leg to the trial, and says whether that gives a plan that cannot be bettered.
    fn add_leg(&mut self, leg: &Motion) -> bool {
        let Stage::Routing(plan, route) = &mut self.stage else { return false };
        plan.motion.append(leg);
        let end = self
            .space
            .onto(plan.stops.len(), &plan.motion.end())
            .unwrap_or_else(|| plan.motion.end());
        plan.stops.push((plan.motion.duration, end.clone()));
        if plan.stops.len() < self.space.problem().stops().len() {
            **route = Route::new(end, plan.stops.len());
            return false;
        }
        plan.cost = self.space.cost(&plan.motion);
        let plan = plan.clone();
        let is_optimal = plan.cost <= self.floor && self.offer(&plan);
        self.fallback = self.best.is_none().then(|| plan.clone());
        let left = if self.best.is_none() { FIRST_PLAN_ATTEMPTS } else { FIRST_HEAT };
        self.stage = Stage::Polishing { plan, left, heat: Some(0) };
        is_optimal
    }

    /// Makes `plan` the best, if it is proved and is cheaper.
    fn offer(&mut self, plan: &Plan) -> bool {
        let proved = prove(self.space.problem(), plan.draft(self.space.joints.order));
        self.space.judge.learn(proved.is_ok());
        let Some(proved) = proved.ok().filter(|proved| proved.cost() < self.cost()) else {
            return false;
        };
        (self.best, self.leader) = (Some(proved), Some(plan.clone()));
        true
    }

    /// Offers the first trial's plan as it is now, and says whether there is a new best plan.
    pub(crate) fn settle(&mut self) -> bool {
        self.best.is_none() && self.judge_polished()
    }

    /// Offers the plan at hand if it looks the best, and decides what is polished next.
    fn judge_polished(&mut self) -> bool {
        let Stage::Polishing { plan, heat, .. } = &self.stage else { return false };
        let (mut plan, heat) = (plan.clone(), *heat);
        let is_better = plan.cost < self.cost() * (1.0 - LEAST_GAIN) || plan.cost <= self.floor;
        // The first plan is wanted soon, and is tidied only if it will be the last too.
        if is_better && (self.best.is_some() || plan.cost <= self.floor) {
            plan.straighten(&mut self.space);
        }
        let (is_sound, fallback) = (!is_better || self.offer(&plan), self.fallback.take());
        let is_new =
            if is_sound { is_better } else { fallback.is_some_and(|route| self.offer(&route)) };
        let is_close = |heat: i32| plan.cost < self.cost() * (1.0 + LEEWAY * 0.5_f64.powi(heat));
        match heat {
            Some(heat) if is_sound && heat < HEATS && is_close(heat) => {
                self.stage =
                    Stage::Polishing { plan, left: FIRST_HEAT << heat, heat: Some(heat + 1) };
            }
            Some(_) => self.begin_polishing_best(),
            None => self.begin_trial(),
        }
        is_new
    }
}
