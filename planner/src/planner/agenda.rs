//! What a worker does next.
//!
//! Turns are dealt by counts and never by the clock, so a seed decides everything.

use super::Algorithm;
use super::scout::{Scout, Window};
use super::worker::{Turn, Worker};
use crate::refine::Job;
use crate::search::Guide;

/// The fewest iterations in a turn of the main graph, and that a scout spends improving a path.
pub(super) const LEAST_TURN: u64 = 40;

/// A scout never spends more than this many doublings of the least turn.
const MAX_DOUBLINGS: u32 = 10;

/// Once there is a plan, a finer survey waits for this many iterations for each of its samples.
const ITERATIONS_PER_SAMPLE: u64 = 2;

/// A worker's part where several pass their paths to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Alone,
    /// Looks for new paths, and leaves the finer meshes to others.
    Exploring,
    /// Goes to finer meshes at once, and explores only when none would gain.
    Polishing,
}

/// The counts by which turns are dealt.
#[derive(Default)]
pub(super) struct Agenda {
    /// All iterations for the present start, and those of the main graph.
    pub(super) iterations: u64,
    pub(super) graph_iterations: u64,
    /// The iterations until the first plan.
    pub(super) first_path: u64,
    /// The scouts' iterations since the main graph's last turn.
    pub(super) scout_iterations: u64,
    /// The main graph's iterations when the optimiser last tried to finish one of its paths.
    completed: u64,
    /// The turns since there has been a plan, and the unguided scouts among them.
    turns: u64,
    scouts: u64,
}

impl Worker {
    pub(super) fn deal(&mut self) -> Turn {
        if self.best.is_none() || !self.settings.refine {
            return self.deal_without_plan();
        }
        let is_routing = self.guide.as_ref().is_some_and(Guide::is_routing);
        let survey = self.guide.as_ref().and_then(Guide::size).map(|size| size as u64);
        let agenda = &mut self.agenda;
        agenda.turns += 1;
        let is_auto = self.settings.algorithm == Algorithm::Auto;
        // Finer meshes cost more, so for a worker that is alone each has to wait twice as long.
        let passes = match self.part {
            Part::Polishing => u64::MAX,
            Part::Alone if agenda.turns.is_multiple_of(2) && is_auto => {
                u64::from((agenda.turns / 2).ilog2())
            }
            Part::Alone if agenda.turns.is_multiple_of(2) => agenda.turns / 2,
            Part::Alone | Part::Exploring => 0,
        };
        let rival = self.best.as_ref().map_or(f64::INFINITY, |path| path.cost);
        let polish = || self.classes.next_to_polish(passes as usize, rival);
        if let Some(path) = self.raw.take().or_else(polish) {
            Turn::Refining(Box::new(Job::new(&self.problem, path)), None)
        } else if !is_auto {
            Turn::Growing(LEAST_TURN.max(agenda.graph_iterations / 4))
        } else if is_routing
            || survey.is_some_and(|size| {
                agenda.turns == 2 || ITERATIONS_PER_SAMPLE * size <= agenda.iterations
            })
        {
            Turn::Surveying
        } else if agenda.turns.is_multiple_of(5) {
            Turn::Growing(std::mem::take(&mut agenda.scout_iterations) / 2)
        } else {
            self.send_scout()
        }
    }

    /// The guide and the main graph share the iterations. Every so often the
    /// optimiser tries to finish its nearest path, which steering may not be able to.
    fn deal_without_plan(&mut self) -> Turn {
        let agenda = &mut self.agenda;
        let wait = (agenda.completed / 4).max(self.linker.samples_per_optimisation());
        if self.settings.refine && agenda.graph_iterations >= agenda.completed + wait {
            agenda.completed = agenda.graph_iterations;
            if let Some(curve) = self.graph.near_miss(&mut self.linker) {
                return self.complete(curve);
            }
        }
        let is_due = agenda.iterations <= 3 * (agenda.graph_iterations + LEAST_TURN);
        match &self.guide {
            Some(guide) if guide.size().is_some() && (is_due || guide.is_routing()) => {
                Turn::Surveying
            }
            _ => Turn::Growing(LEAST_TURN),
        }
    }

    /// Every other scout plans a stretch of the best path afresh, and the rest the whole way.
    fn send_scout(&mut self) -> Turn {
        self.agenda.scouts += 1;
        let Agenda { scouts, first_path, .. } = self.agenda;
        let plan = self.best.as_ref().filter(|_| scouts > 2 && scouts % 2 == 1);
        let window = plan.map(|plan| {
            Box::new(Window::new(&self.linker, &self.problem, &plan.curve, &mut self.random))
        });
        // Most scouts are small, and ever rarer ones ever larger: 1, 2, 1, 4, 1, 2, 1, 8, ...
        let extra = LEAST_TURN << scouts.div_ceil(2).trailing_zeros().min(MAX_DOUBLINGS);
        let patience = 4 * extra + if window.is_some() { first_path / 4 } else { 2 * first_path };
        Turn::Scouting(Box::new(Scout::new(
            &self.problem,
            window,
            self.settings.strategy(),
            [patience, extra],
            &mut self.random,
        )))
    }
}
