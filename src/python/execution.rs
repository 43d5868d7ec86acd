//! Planning while the robot moves.

use std::sync::Mutex;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use super::keys::write_entry;
use super::planner::{budget, idle, settings, watched};
use super::problem::Problem;
use super::trajectory::{Plan, Trajectory};
use super::{refusal, released, warn};
use crate::scenario::{ObstacleSink, read_obstacle};
use crate::{Canceller, Error, Obstacle};

/// Plans while the robot moves: `commit` fixes the next `commit_time` seconds of the best plan,
/// and `plan` improves the rest while the robot drives them.
#[pyclass(frozen, module = "kinoforge")]
pub struct Execution {
    execution: Mutex<crate::Execution>,
    canceller: Canceller,
    problem: Problem,
}

/// What a new obstacle does to an `Execution`.
#[pyclass(frozen, get_all, module = "kinoforge")]
pub struct Impact {
    /// "clear"; "plan_blocked", if the plan after the committed stretch has had to go; or
    /// "commitment_blocked", if the robot must stop, or the stretch be interrupted.
    kind: &'static str,
    /// When the robot would touch the obstacle, from the start of a blocked stretch.
    time: Option<f64>,
}

impl ObstacleSink for &mut crate::Execution {
    type Output = Result<crate::Impact, Error>;

    fn obstacle(self, obstacle: impl Obstacle) -> Self::Output {
        self.add_obstacle(obstacle)
    }
}

#[pymethods]
impl Execution {
    #[new]
    #[pyo3(signature = (problem, commit_time, *, seed = 0, planner = "auto", threads = 1))]
    fn new(
        problem: &Bound<'_, Problem>,
        commit_time: f64,
        seed: i128,
        planner: &str,
        threads: i128,
    ) -> PyResult<Self> {
        let (py, problem, settings) =
            (problem.py(), problem.get().clone(), settings(seed, planner, threads)?);
        let build = || crate::Execution::new(&problem.problem, settings, commit_time);
        let execution = released(py, || build().map_err(|error| problem.refusal(error)))?;
        execution.planner().warnings().iter().try_for_each(|warning| warn(py, warning))?;
        Ok(Self {
            canceller: execution.planner().canceller(),
            execution: Mutex::new(execution),
            problem,
        })
    }

    /// Plans from the end of the committed stretch, and says whether there is a plan. The
    /// arguments are those of `kinoforge.plan`.
    #[pyo3(signature = (*, time = None, iterations = None, nodes = None, first = false, watch = None))]
    fn plan(
        &self,
        py: Python<'_>,
        time: Option<f64>,
        iterations: Option<i128>,
        nodes: Option<i128>,
        first: bool,
        watch: Option<Py<PyAny>>,
    ) -> PyResult<bool> {
        let budget = budget(time, iterations, nodes, first)?;
        watched(py, &self.canceller, watch, |report| {
            Ok(idle(&self.execution)?.plan_with(budget, report))
        })?;
        let execution = idle(&self.execution)?;
        Ok(execution.has_arrived() || execution.planner().best().is_some())
    }

    /// Fixes and returns the next stretch; `None` if there is no plan, or the robot has arrived.
    fn commit(&self, py: Python<'_>) -> PyResult<Option<Trajectory>> {
        released(py, || Ok(idle(&self.execution)?.commit().map(Trajectory)))
    }

    /// Adds an obstacle, given as one of a problem's `obstacles`.
    fn add_obstacle(&self, py: Python<'_>, obstacle: &Bound<'_, PyAny>) -> PyResult<Impact> {
        let mut text = String::new();
        write_entry(&mut text, "obstacle", obstacle)?;
        let add = || {
            read_obstacle(&text, &self.problem.problem, &mut *idle(&self.execution)?)
                .map_err(refusal)
        };
        let (kind, time) = match released(py, add)?.map_err(refusal)? {
            crate::Impact::Clear => ("clear", None),
            crate::Impact::CommitmentBlocked { time } => ("commitment_blocked", Some(time)),
            _ => ("plan_blocked", None),
        };
        Ok(Impact { kind, time })
    }

    /// Removes an obstacle. They count from 0 in the order given, and later ones move up.
    fn remove_obstacle(&self, py: Python<'_>, index: isize) -> PyResult<()> {
        released(py, || {
            let mut execution = idle(&self.execution)?;
            let removed = index.try_into().ok().and_then(|index| execution.remove_obstacle(index));
            removed
                .map(drop)
                .ok_or_else(|| PyIndexError::new_err(format!("there is no obstacle {index}")))
        })
    }

    /// Cuts the committed stretch short at `time` from its start, so that planning goes on from there.
    fn interrupt(&self, py: Python<'_>, time: f64) -> PyResult<()> {
        released(py, || idle(&self.execution)?.interrupt(time).map_err(refusal))
    }

    /// As `Planner.cancel`.
    fn cancel(&self) {
        self.canceller.cancel();
    }

    /// Whether the stretch last committed ends in the goal.
    #[getter]
    fn has_arrived(&self) -> PyResult<bool> {
        Ok(idle(&self.execution)?.has_arrived())
    }

    /// All the stretches committed so far, as one plan from the start.
    #[getter]
    fn trajectory(&self, py: Python<'_>) -> PyResult<Option<Py<Plan>>> {
        let execution = idle(&self.execution)?;
        let (now, first) = (execution.planner().problem(), &self.problem);
        // Its picture shows the obstacles as they are now, unless one has come to cover an end.
        let whole = now.with_ends(first.problem.start(), first.problem.goal().clone());
        let problem = whole.map_or_else(|_| first.clone(), |whole| first.with(whole));
        let plan = |own| Plan::new(py, own, problem, execution.planner(), execution.history());
        execution.trajectory().map(plan).transpose()
    }
}

#[pymethods]
impl Impact {
    fn __repr__(&self) -> String {
        format!(
            "<Impact: {}{}>",
            self.kind,
            self.time.map_or(String::new(), |time| format!(" at {time:.6}"))
        )
    }
}
