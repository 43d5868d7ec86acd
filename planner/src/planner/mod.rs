//! The anytime planner that users run.

mod arm;
mod auto;
mod diagnosis;
mod refine;
mod report;
mod run;
mod sampling;
mod searcher;
mod seed;
mod settings;
mod turns;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use arm::ArmWorker;
use auto::Auto;
use rand::SeedableRng;
pub use refine::refine;
pub use report::{Canceller, Improvement, Outcome, Progress, Statistics};
use sampling::Sampling;
use searcher::Searcher;
pub use settings::{Algorithm, Budget, Settings};

use crate::link::Linker;
use crate::math::Random;
use crate::parts::Part;
use crate::proof::{clearance, prove};
use crate::search::arm::ArmSearch;
use crate::steering::Steering;
use crate::{Error, Point, Problem, Rejection, Subject, Trajectory};

/// Plans for one problem. Each [`run`](Self::run) goes on where the last one stopped.
///
/// The [crate's example](crate) shows it at work.
pub struct Planner {
    problem: Problem,
    settings: Settings,
    workers: Vec<Box<dyn Searcher>>,
    record: Record,
    elapsed: Duration,
    iterations: u64,
    canceller: Canceller,
}

/// The best plan, and how it came about.
#[derive(Default)]
struct Record {
    best: Option<Trajectory>,
    history: Vec<Improvement>,
}

impl Planner {
    /// A planner that has not run yet.
    ///
    /// # Errors
    /// A setting is out of range, the algorithm does not suit the model, or it samples a state
    /// that has no range.
    pub fn new(problem: &Problem, settings: Settings) -> Result<Self, Error> {
        Self::assemble(problem, settings, || {
            problem.steering(settings.algorithm == Algorithm::FlatRrtStar)
        })
    }

    /// A planner on another engine than the model's own.
    #[doc(hidden)]
    pub fn with_steering(
        problem: &Problem,
        settings: Settings,
        steering: Arc<dyn Steering>,
    ) -> Result<Self, Error> {
        Self::assemble(problem, settings, || steering)
    }

    fn assemble(
        problem: &Problem,
        settings: Settings,
        steering: impl FnOnce() -> Arc<dyn Steering>,
    ) -> Result<Self, Error> {
        settings.check()?;
        if let Some(complaint) = Part::complaint() {
            return Err(Error::new(Subject::Setting, complaint));
        }
        check_algorithm(problem, settings.algorithm)?;
        let linker = (settings.algorithm != Algorithm::Auto)
            .then(|| Linker::new(&problem.for_steering(), steering()));
        let worker = |index: u64| -> Box<dyn Searcher> {
            let random = Random::from_rng(&mut Random::seed_from_u64(
                settings.seed ^ index.wrapping_mul(0x9E37_79B9_7F4A_7C15),
            ));
            match &linker {
                Some(linker) => Box::new(Sampling::new(problem, settings, linker.clone(), random)),
                None if problem.arm().is_some() => Box::new(ArmWorker {
                    search: ArmSearch::new(problem, random),
                    refines: settings.refine,
                }),
                None => Box::new(Auto::new(problem, settings, random)),
            }
        };
        Ok(Self {
            problem: problem.clone(),
            settings,
            workers: (0..settings.threads as u64).map(worker).collect(),
            record: Record::default(),
            elapsed: Duration::ZERO,
            iterations: 0,
            canceller: Canceller::default(),
        })
    }

    /// Plans until the budget is spent, or the plan is known to be optimal.
    pub fn run(&mut self, budget: Budget) -> Outcome {
        self.run_with(budget, |_| ())
    }

    /// The best plan so far.
    pub fn best(&self) -> Option<&Trajectory> {
        self.record.best.as_ref()
    }

    /// Each improvement of the best plan, in order.
    pub fn history(&self) -> &[Improvement] {
        &self.record.history
    }

    /// A handle that stops a run.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The settings.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The work of all runs so far.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = Statistics {
            elapsed: self.elapsed,
            iterations: self.iterations,
            nodes: self.workers.iter().map(|worker| worker.nodes()).sum(),
            nearest_approach: if self.best().is_some() { 0.0 } else { f64::INFINITY },
            rejections: Vec::<(Rejection, u64)>::new(),
            diagnosis: Vec::new(),
        };
        for findings in self.workers.iter().map(|worker| worker.findings()) {
            statistics.nearest_approach =
                statistics.nearest_approach.min(findings.nearest_approach);
            for (cause, count) in findings.rejections {
                match statistics.rejections.iter_mut().find(|known| known.0 == cause) {
                    Some(known) => known.1 += count,
                    None => statistics.rejections.push((cause, count)),
                }
            }
            if self.best().is_none() && statistics.diagnosis.is_empty() {
                statistics.diagnosis = findings.diagnosis;
            }
        }
        statistics.rejections.sort_by_key(|rejection| std::cmp::Reverse(rejection.1));
        statistics
    }

    /// What about the problem may keep the planner from solving it, in sentences.
    pub fn warnings(&self) -> Vec<String> {
        self.workers[0].warnings()
    }

    /// At most `limit` edges of the search, each as a line through positions, for drawing.
    pub fn branches(&self, limit: usize) -> Vec<Vec<Point>> {
        self.workers[0].branches(limit)
    }

    /// Starts the next run from an earlier plan, which need not solve this problem: the start, the
    /// goal or the obstacles may have moved a little. What lies before the place on it that is
    /// nearest to the start is left out.
    ///
    /// # Errors
    /// The plan has another number of states or inputs, or passes too few waypoints.
    pub fn seed(&mut self, plan: &Trajectory) -> Result<(), Error> {
        let hint = seed::fit(&self.problem, plan)?;
        let own = prove(&self.problem, plan.draft().clone())
            .ok()
            .filter(|own| self.best().is_none_or(|best| own.cost() < best.cost()));
        let best = own.or_else(|| self.best().cloned());
        self.workers
            .iter_mut()
            .for_each(|worker| worker.resume(&self.problem, best.as_ref(), Some(&hint)));
        Ok(())
    }

    /// Goes on with another start or other obstacles, where `plan` is known and `hint` is near to one.
    pub(crate) fn resume(
        &mut self,
        problem: Problem,
        plan: Option<Trajectory>,
        hint: Option<&Trajectory>,
    ) {
        self.workers.iter_mut().for_each(|worker| worker.resume(&problem, plan.as_ref(), hint));
        let found = self.workers.iter().filter_map(|worker| worker.best());
        self.record.best = found.chain(&plan).min_by(|a, b| a.cost().total_cmp(&b.cost())).cloned();
        self.problem = problem;
    }

    /// Goes on among other obstacles, with the best plan if that is still free.
    pub(crate) fn change_world(&mut self, problem: Problem) {
        let former = self.record.best.take();
        let plan = former.clone().filter(|plan| clearance(&problem, plan.draft()).is_ok());
        self.resume(problem, plan, former.as_ref());
    }
}

impl fmt::Debug for Planner {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Planner")
            .field("settings", &self.settings)
            .field("iterations", &self.iterations)
            .field("cost", &self.best().map(Trajectory::cost))
            .finish_non_exhaustive()
    }
}

fn check_algorithm(problem: &Problem, algorithm: Algorithm) -> Result<(), Error> {
    if algorithm == Algorithm::FlatRrtStar && !problem.steering(true).has_table() {
        let message =
            format!("{algorithm} plans for the unicycle, and not for `{}`", problem.model().name());
        return Err(Error::new(Subject::Setting, message));
    }
    if algorithm == Algorithm::Auto {
        return Ok(());
    }
    if let Some(hindrance) = problem.beyond_steering() {
        return Err(Error::new(
            Subject::Setting,
            format!("{algorithm} cannot plan with {hindrance}; `auto` can"),
        ));
    }
    if problem.is_nowhere_steerable() {
        let message = format!(
            "{algorithm} needs a model whose linearisation at zero input is controllable, and that of `{}` is not; `auto` can plan for it",
            problem.model().name()
        );
        return Err(Error::new(Subject::Setting, message));
    }
    match algorithm {
        Algorithm::KinoRrtStar | Algorithm::KinodRrtStar => Ok(()),
        _ => problem.check_ranges(0..problem.start().len()),
    }
}
