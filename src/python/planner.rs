//! The planner, and what it shares with `Execution`: settings, budgets and watching a run.

use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use super::problem::Problem;
use super::trajectory::{Plan, Trajectory};
use super::{NoPlan, refusal, released, warn, whole};
use crate::{Budget, Canceller, Outcome, Settings};

/// Plans for one problem. Each `run` goes on where the last one stopped.
///
/// `planner` names the algorithm. `radius`, `refine` and `prune` are the command line's
/// `--radius`, `--no-refine` and `--no-prune`.
#[pyclass(frozen, module = "kinoforge")]
pub struct Planner {
    planner: Mutex<crate::Planner>,
    canceller: Canceller,
    problem: Problem,
}

/// How far a run has got, counting earlier runs of the same planner.
#[pyclass(frozen, get_all, module = "kinoforge")]
pub struct Progress {
    /// The seconds spent.
    elapsed: f64,
    /// The iterations done.
    iterations: u64,
    /// The cost of the best plan, if there is one yet.
    cost: Option<f64>,
}

pub fn settings(seed: i128, planner: &str, threads: i128) -> PyResult<Settings> {
    let mut settings = Settings::default();
    (settings.seed, settings.algorithm) = (whole("seed", seed)?, planner.parse().map_err(refusal)?);
    settings.threads = whole("threads", threads)?.try_into()?;
    Ok(settings)
}

pub fn budget(
    time: Option<f64>,
    iterations: Option<i128>,
    nodes: Option<i128>,
    first: bool,
) -> PyResult<Budget> {
    let seconds = |time: f64| match time > 0.0 {
        true => Ok(Duration::try_from_secs_f64(time).unwrap_or(Duration::MAX)),
        false => Err(refusal(format!("`time` is {time}; it must be positive"))),
    };
    let mut budget = Budget::default();
    (budget.time, budget.first) = (time.map(seconds).transpose()?, first);
    budget.iterations = iterations.map(|count| whole("iterations", count)).transpose()?;
    budget.nodes = nodes.map(|count| whole("nodes", count)).transpose()?;
    Ok(budget)
}

/// The search, unless a run of it is going on. Waiting for that could last for ever.
pub fn idle<T>(search: &Mutex<T>) -> PyResult<MutexGuard<'_, T>> {
    search.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => {
            PyRuntimeError::new_err("the planner is running; only `cancel` can be called now")
        }
        TryLockError::Poisoned(_) => {
            PyRuntimeError::new_err("the planner has met a bug; make a new one")
        }
    })
}

/// Makes a `run` with other threads free. Ctrl-C, or an exception in `watch`, ends it at once.
pub fn watched(
    py: Python<'_>,
    canceller: &Canceller,
    watch: Option<Py<PyAny>>,
    run: impl FnOnce(&mut dyn FnMut(crate::Progress)) -> PyResult<Outcome> + Send,
) -> PyResult<Outcome> {
    released(py, || {
        let mut raised = None;
        let tell = |py: Python<'_>, crate::Progress { elapsed, iterations, cost, .. }| {
            py.check_signals()?;
            let progress = Progress { elapsed: elapsed.as_secs_f64(), iterations, cost };
            watch.as_ref().map_or(Ok(()), |watch| watch.call1(py, (progress,)).map(drop))
        };
        let outcome = run(&mut |progress| {
            if raised.is_none() {
                raised = Python::attach(|py| tell(py, progress)).err();
                raised.iter().for_each(|_| canceller.cancel());
            }
        });
        raised.map_or(outcome, Err)
    })
}

#[pymethods]
impl Planner {
    #[new]
    #[pyo3(signature = (problem, *, seed = 0, planner = "auto", threads = 1, radius = None, refine = true, prune = true))]
    fn new(
        problem: &Bound<'_, Problem>,
        seed: i128,
        planner: &str,
        threads: i128,
        radius: Option<f64>,
        refine: bool,
        prune: bool,
    ) -> PyResult<Self> {
        let (py, problem, mut settings) =
            (problem.py(), problem.get().clone(), settings(seed, planner, threads)?);
        (settings.radius, settings.refine, settings.prune) = (radius, refine, prune);
        let build = || crate::Planner::new(&problem.problem, settings);
        let planner = released(py, || build().map_err(|error| problem.refusal(error)))?;
        planner.warnings().iter().try_for_each(|warning| warn(py, warning))?;
        Ok(Self { canceller: planner.canceller(), planner: Mutex::new(planner), problem })
    }

    /// Plans until the first of the limits, and returns the best plan so far.
    ///
    /// The arguments are those of `kinoforge.plan`. Raises `NoPlan` if there is none yet. After
    /// that, or Ctrl-C, it can be run again.
    #[pyo3(signature = (*, time = None, iterations = None, nodes = None, first = false, watch = None))]
    fn run(
        &self,
        py: Python<'_>,
        time: Option<f64>,
        iterations: Option<i128>,
        nodes: Option<i128>,
        first: bool,
        watch: Option<Py<PyAny>>,
    ) -> PyResult<Py<Plan>> {
        let budget = budget(time, iterations, nodes, first)?;
        watched(py, &self.canceller, watch, |report| {
            Ok(idle(&self.planner)?.run_with(budget, report))
        })?;
        match self.best(py)? {
            Some(plan) => Ok(plan),
            None => Err(NoPlan::new_err(
                crate::cli::diagnose(&idle(&self.planner)?.statistics()).join("; "),
            )),
        }
    }

    /// Offers an earlier plan as a guess. It need not fit this problem's start or obstacles.
    fn seed(&self, py: Python<'_>, guess: &Trajectory) -> PyResult<()> {
        released(py, || idle(&self.planner)?.seed(&guess.0).map_err(refusal))
    }

    /// Ends the run that is going on, or else the next one. Any thread may call it, and so may `watch`.
    fn cancel(&self) {
        self.canceller.cancel();
    }

    /// The best plan so far, if there is one.
    #[getter]
    fn best(&self, py: Python<'_>) -> PyResult<Option<Py<Plan>>> {
        let planner = idle(&self.planner)?;
        let plan = |best| Plan::new(py, best, self.problem.clone(), &planner, planner.history());
        planner.best().cloned().map(plan).transpose()
    }
}

#[pymethods]
impl Progress {
    fn __repr__(&self) -> String {
        let cost = self.cost.map_or("no plan".to_owned(), |cost| format!("cost {cost:.6}"));
        format!("<Progress: {cost} after {} iterations and {:.3} s>", self.iterations, self.elapsed)
    }
}
