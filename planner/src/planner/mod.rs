//! The anytime planner that users run.

mod agenda;
mod classes;
mod report;
mod run;
mod scout;
mod settings;
mod worker;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

pub use report::{Canceller, Improvement, Outcome, Progress, Statistics};
pub use settings::{Algorithm, Budget, Settings};
use worker::Worker;

use crate::link::{Linker, Rejections};
use crate::motion::Curve;
use crate::steering::Steering;
use crate::{Error, Goal, Point, Problem, Subject, Trajectory};

/// The straight parts of each of [`Planner::branches`].
const BRANCH_STEPS: usize = 8;

/// Plans for one problem. Each [`run`](Self::run) goes on where the last one stopped.
///
/// The [crate's example](crate) shows it at work.
pub struct Planner {
    problem: Problem,
    settings: Settings,
    workers: Vec<Worker>,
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
        Self::with_steering(
            problem,
            settings,
            problem.steering(settings.algorithm == Algorithm::FlatRrtStar),
        )
    }

    /// A planner on another engine than the model's own.
    #[doc(hidden)]
    pub fn with_steering(
        problem: &Problem,
        settings: Settings,
        steering: Arc<dyn Steering>,
    ) -> Result<Self, Error> {
        settings.check()?;
        check_algorithm(problem, settings.algorithm)?;
        let linker = Linker::new(problem, steering);
        Ok(Self {
            problem: problem.clone(),
            settings,
            workers: (0..settings.threads)
                .map(|index| Worker::new(problem, settings, index, linker.clone()))
                .collect(),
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
        let approaches = self.workers.iter().map(Worker::nearest_approach);
        Statistics {
            elapsed: self.elapsed,
            iterations: self.iterations,
            nodes: self.workers.iter().map(Worker::nodes).sum(),
            nearest_approach: approaches.fold(f64::INFINITY, f64::min),
            rejections: Rejections::ranked(
                self.workers.iter().map(|worker| &worker.linker.rejections),
                &self.problem,
            ),
        }
    }

    /// What about the problem may keep the planner from solving it, in sentences.
    pub fn warnings(&self) -> Vec<String> {
        let goal = match self.problem.goal() {
            Goal::State(goal) => Some(("goal", goal.as_slice())),
            _ => None,
        };
        let warning = |(role, state): (&str, &[f64])| {
            let cause = self.workers[0].linker.steering.trusted_cost(state).err();
            let cause = cause.filter(|&cause| cause != crate::SteeringError::Uncontrollable)?;
            Some(format!(
                "steering fails at the {role}, {state:?}: {cause}, so a plan may be hard to find"
            ))
        };
        [("start", self.problem.start())].into_iter().chain(goal).filter_map(warning).collect()
    }

    /// At most `limit` edges of the graph, each as a line through positions, for drawing.
    pub fn branches(&self, limit: usize) -> Vec<Vec<Point>> {
        let mut branches = Vec::new();
        self.workers[0]
            .edges(limit, &mut |curve| branches.push(self.problem.outline(curve, BRANCH_STEPS)));
        branches
    }

    /// Goes on from another start, from which `plan` may be known to lead to the goal.
    pub(crate) fn move_start(&mut self, start: Vec<f64>, plan: Option<Curve>) {
        self.problem = self.problem.starting_at(start);
        self.workers.iter_mut().for_each(|worker| worker.move_start(&self.problem, plan.as_ref()));
        self.record.best = plan.map(|curve| self.problem.trajectory(curve));
    }

    /// Goes on among other obstacles, with whatever is still free.
    pub(crate) fn change_world(&mut self, problem: Problem) {
        self.problem = problem;
        self.workers.iter_mut().for_each(|worker| worker.change_world(&self.problem));
        let paths = self.workers.iter().filter_map(Worker::best);
        let best = paths.min_by(|a, b| a.cost.total_cmp(&b.cost));
        self.record.best = best.map(|path| self.problem.trajectory(path.curve.clone()));
    }

    /// Certifies a curve in the present world, or gives a time at which it fails.
    pub(crate) fn check(&mut self, curve: &Curve) -> Result<(), f64> {
        self.workers[0].linker.check(curve)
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
    match algorithm {
        Algorithm::Auto | Algorithm::KinoRrtStar | Algorithm::KinodRrtStar => Ok(()),
        _ => problem.check_ranges(0..problem.start().len()),
    }
}
