//! Trajectories, and plans: trajectories that know their problem.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::arrays::{Array, Numbers, array, row};
use super::problem::Problem;
use super::{refusal, released};
use crate::cli::output::{Outputs, Report};
use crate::cli::picture;
use crate::{Improvement, Planner, Settings, Statistics};

/// A motion: the states and the inputs over time.
#[pyclass(frozen, subclass, module = "kinoforge")]
pub struct Trajectory(pub crate::Trajectory);

/// A trajectory that solves a problem. In a notebook it shows its page.
#[pyclass(frozen, extends = Trajectory, module = "kinoforge")]
pub struct Plan {
    problem: Problem,
    settings: Settings,
    statistics: Statistics,
    history: Vec<Improvement>,
}

#[pymethods]
impl Trajectory {
    /// Its cost. In minimum time, that is its duration.
    #[getter]
    fn cost(&self) -> f64 {
        self.0.cost()
    }

    /// How long it takes.
    #[getter]
    fn duration(&self) -> f64 {
        self.0.duration()
    }

    /// The greatest factor by which a small error in the state can grow along it in open loop.
    /// Above about 1,000, follow it with a controller and not by its inputs alone.
    #[getter]
    fn amplification(&self, py: Python<'_>) -> PyResult<f64> {
        released(py, || Ok(self.0.amplification()))
    }

    /// For a problem with `recover`, the time from which every limit and the margin hold.
    #[getter]
    fn recovery(&self) -> Option<f64> {
        self.0.recovery()
    }

    /// When each waypoint is passed.
    #[getter]
    fn waypoint_times<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        row(py, self.0.waypoint_times())
    }

    /// The states and the inputs at `times`: two arrays with a row for each time, or two vectors
    /// for a single number. Times before the start and after the end give the start and the end.
    fn sample<'py>(&self, times: &Bound<'py, PyAny>) -> PyResult<(Array<'py>, Array<'py>)> {
        let (py, Numbers { shape, values: times }) = (times.py(), Numbers::read("times", times)?);
        if times.iter().any(|time| time.is_nan()) {
            return Err(refusal("`times` holds NaN"));
        }
        let (n, m) = (self.0.curve().states(), self.0.curve().inputs());
        let (mut states, mut inputs) =
            (Vec::with_capacity(n * times.len()), Vec::with_capacity(m * times.len()));
        for sample in times.into_iter().map(|time| self.0.sample(time)) {
            states.extend(sample.state);
            inputs.extend(sample.input);
        }
        let shape = |width| [&shape[..], &[width]].concat();
        Ok((array(py, states, &shape(n))?, array(py, inputs, &shape(m))?))
    }

    fn __repr__(this: &Bound<'_, Self>) -> PyResult<String> {
        let (kind, own) = (this.get_type().name()?, &this.get().0);
        Ok(format!("<{kind}: cost {:.6}, duration {:.6}>", own.cost(), own.duration()))
    }
}

#[pymethods]
impl Plan {
    /// The iterations that the planner had done when it gave this plan.
    #[getter]
    fn iterations(&self) -> u64 {
        self.statistics.iterations
    }

    /// The seconds that it had spent.
    #[getter]
    fn elapsed(&self) -> f64 {
        self.statistics.elapsed.as_secs_f64()
    }

    /// A row `[seconds, iterations, cost]` for each time that the best plan improved.
    #[getter]
    fn history<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        let row = |own: &Improvement| [own.elapsed.as_secs_f64(), own.iterations as f64, own.cost];
        array(py, self.history.iter().flat_map(row).collect(), &[self.history.len(), 3])
    }

    /// Writes it as .json, .csv, .svg or .html, as `path` ends. Samples are at most `dt` apart.
    #[pyo3(signature = (path, dt = 0.02))]
    fn save(this: &Bound<'_, Self>, path: PathBuf, dt: f64) -> PyResult<()> {
        let report = Self::report(this);
        let write = || Outputs::of(&[path], dt)?.write_files(&report);
        released(this.py(), || write().map(drop).map_err(refusal))
    }

    fn _repr_html_(this: &Bound<'_, Self>) -> PyResult<String> {
        let report = Self::report(this);
        let page = released(this.py(), || Ok(picture::html(&report)))?;
        let page = page.replace('&', "&amp;").replace('"', "&quot;");
        Ok(format!(
            "<iframe sandbox=\"allow-scripts\" style=\"width: 100%; height: 720px; border: 0\" \
             title=\"The plan\" srcdoc=\"{page}\"></iframe>"
        ))
    }
}

impl Plan {
    /// The `trajectory` that `planner` has found for `problem`.
    pub fn new(
        py: Python<'_>,
        trajectory: crate::Trajectory,
        problem: Problem,
        planner: &Planner,
        history: &[Improvement],
    ) -> PyResult<Py<Self>> {
        let (settings, statistics) = (planner.settings(), planner.statistics());
        let plan = Self { problem, settings, statistics, history: history.to_vec() };
        Py::new(py, PyClassInitializer::from(Trajectory(trajectory)).add_subclass(plan))
    }

    fn report<'a>(this: &'a Bound<'_, Self>) -> Report<'a> {
        let Self { problem, settings, statistics, history } = this.get();
        Report {
            name: problem.name.clone(),
            problem: &problem.problem,
            settings: *settings,
            trajectory: Some(this.as_super().get().0.clone()),
            statistics: statistics.clone(),
            history: history.iter().map(Into::into).collect(),
            branches: Vec::new(),
            diagnosis: Vec::new(),
            simulation: None,
        }
    }
}
