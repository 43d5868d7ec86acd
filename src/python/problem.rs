//! Problems, read by the reader of scenario files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyString};

use super::arrays::{Array, array, row, vector};
use super::keys::write_entry;
use super::map::Map;
use super::model::Model;
use super::{refusal, released, warn};
use crate::scenario::{Changes, GivenMap};
use crate::{Error, Goal, Scenario, Subject};

/// A robot, its start and its goal, among obstacles and within bounds.
///
/// It takes the keys of a scenario file: `model`, `start`, `goal`, `obstacles`, `bounds` and the
/// rest. Tables are dicts, and lists may be tuples or arrays. In a goal or a waypoint, `None`
/// leaves a state free. `model` may also be a `Model`, and `map` a `Map`. Paths are relative to
/// the working folder.
///
/// Raises `ValueError` on bad input, with the message that the command line gives.
#[pyclass(frozen, module = "kinoforge")]
#[derive(Clone)]
pub struct Problem {
    pub problem: Arc<crate::Problem>,
    /// What its pictures are called.
    pub name: String,
    /// Where its keys were given, unless they have been changed since.
    scenario: Option<Arc<Scenario>>,
}

#[pymethods]
impl Problem {
    #[new]
    #[pyo3(signature = (**keys))]
    fn new(py: Python<'_>, keys: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let (mut text, mut model, mut map) = (String::new(), None, None);
        for (key, mut value) in keys.into_iter().flatten().filter(|entry| !entry.1.is_none()) {
            let key: String = key.extract()?;
            if let ("model", Ok(given)) = (&*key, value.cast::<Model>()) {
                model = Some(given.get().0.clone());
                value = PyString::new(py, given.get().0.name()).into_any();
            } else if let ("map", Ok(given)) = (&*key, value.cast::<Map>()) {
                map = Some(given.clone().unbind());
                value = PyString::new(py, "<array>").into_any();
            }
            write_entry(&mut text, &key, &value)?;
        }
        Self::read(py, "problem".to_owned(), || {
            let grid = map.as_ref().map(|map| |settings| map.get().grid(settings));
            let map = grid.as_ref().map(|grid| grid as GivenMap<'_>);
            Scenario::parse_with(
                &text,
                Path::new(""),
                &Changes { model: model.as_ref(), map, ..Changes::NONE },
            )
        })
    }

    /// Reads a scenario file. `parameters` and `recover` take precedence over the file's.
    #[staticmethod]
    #[pyo3(signature = (path, *, parameters = None, recover = false))]
    fn load(
        py: Python<'_>,
        path: PathBuf,
        parameters: Option<&Bound<'_, PyMapping>>,
        recover: bool,
    ) -> PyResult<Self> {
        let parameters: Vec<(String, f64)> =
            parameters.map_or(Ok(Vec::new()), |own| own.items()?.extract())?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self::read(py, name, || {
            let adjust = |model: crate::Model| match parameters.is_empty() {
                true => Ok(model),
                false => model.with_parameters(parameters.clone()),
            };
            Scenario::load_with(
                &path,
                &Changes { parameters: &parameters, adjust: &adjust, recover, ..Changes::NONE },
            )
        })
    }

    /// The robot's model, with the problem's parameters.
    #[getter]
    fn model(&self) -> Model {
        Model(self.problem.model().clone())
    }

    /// The start state.
    #[getter]
    fn start<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        row(py, self.problem.start())
    }

    /// A row `[low, high]` for each state and then each input.
    #[getter]
    fn bounds<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        let bounds = self.problem.bounds();
        array(py, bounds.as_flattened().to_vec(), &[bounds.len(), 2])
    }

    /// This problem from another start, or to another goal state. The world is not read again.
    #[pyo3(signature = (start = None, goal = None))]
    fn with_ends(
        &self,
        py: Python<'_>,
        start: Option<&Bound<'_, PyAny>>,
        goal: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let start = start.map_or(Ok(self.problem.start().to_vec()), |own| vector("start", own))?;
        let goal = goal
            .map_or(Ok(self.problem.goal().clone()), |own| vector("goal", own).map(Goal::State))?;
        let problem = released(py, || self.problem.with_ends(start, goal).map_err(refusal))?;
        Ok(self.with(problem))
    }

    fn __repr__(&self) -> String {
        let (model, obstacles) = (self.problem.model().name(), self.problem.obstacles().len());
        format!("<Problem for {model}, with {obstacles} obstacles>")
    }
}

impl Problem {
    fn read(
        py: Python<'_>,
        name: String,
        read: impl FnOnce() -> Result<Scenario, crate::FileError> + Send,
    ) -> PyResult<Self> {
        let scenario = released(py, || read().map_err(refusal))?;
        scenario.warnings().iter().try_for_each(|warning| warn(py, warning))?;
        Ok(Self {
            problem: Arc::new(scenario.problem().clone()),
            name,
            scenario: Some(Arc::new(scenario)),
        })
    }

    /// A `problem` that has been made from this one.
    pub fn with(&self, problem: crate::Problem) -> Self {
        Self { problem: Arc::new(problem), name: self.name.clone(), scenario: None }
    }

    /// A planner's refusal, pointed at the key that it concerns.
    pub fn refusal(&self, error: Error) -> PyErr {
        match &self.scenario {
            Some(scenario) if *error.subject() != Subject::Setting => {
                refusal(scenario.locate(&error))
            }
            _ => refusal(error),
        }
    }
}
