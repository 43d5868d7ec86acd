//! Following a trajectory in closed loop.

use pyo3::prelude::*;

use super::arrays::{Array, array};
use super::problem::Problem;
use super::trajectory::Trajectory;
use super::{refusal, released, whole};
use crate::{Sample, TrackingReport};

/// How a simulated robot followed a trajectory.
#[pyclass(frozen, module = "kinoforge")]
pub struct Tracking(TrackingReport);

/// Simulates the robot as it follows `trajectory`.
///
/// Noise with the standard deviation `noise` is added to each input. A controller corrects the
/// errors, unless `feedback` is false. `period` is the longest time for which a correction is
/// held; by default, a thousandth of the duration.
#[pyfunction]
#[pyo3(signature = (problem, trajectory, *, noise = 0.0, seed = 0, feedback = true, period = None))]
pub fn track(
    py: Python<'_>,
    problem: &Problem,
    trajectory: &Trajectory,
    noise: f64,
    seed: i128,
    feedback: bool,
    period: Option<f64>,
) -> PyResult<Tracking> {
    let mut settings = crate::Tracking::default();
    (settings.noise, settings.seed) = (noise, whole("seed", seed)?);
    (settings.feedback, settings.period) = (feedback, period);
    released(py, || {
        crate::track(&problem.problem, &trajectory.0, settings).map(Tracking).map_err(refusal)
    })
}

impl Tracking {
    fn rows<'py>(&self, py: Python<'py>, part: fn(&Sample) -> &[f64]) -> PyResult<Array<'py>> {
        let samples = &self.0.samples;
        let shape = [samples.len(), samples.first().map_or(0, |first| part(first).len())];
        array(py, samples.iter().flat_map(part).copied().collect(), &shape)
    }
}

#[pymethods]
impl Tracking {
    /// The greatest distance between the robot's position and the trajectory's.
    #[getter]
    fn max_error(&self) -> f64 {
        self.0.max_error
    }

    /// That distance at the end.
    #[getter]
    fn final_error(&self) -> f64 {
        self.0.final_error
    }

    /// The start of each control period, and the end.
    #[getter]
    fn times<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        array(
            py,
            self.0.samples.iter().map(|sample| sample.time).collect(),
            &[self.0.samples.len()],
        )
    }

    /// The robot's state at each of `times`.
    #[getter]
    fn states<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        self.rows(py, |sample| &sample.state)
    }

    /// The command at each of `times`.
    #[getter]
    fn inputs<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        self.rows(py, |sample| &sample.input)
    }

    fn __repr__(&self) -> String {
        format!(
            "<Tracking: max error {:.6}, final error {:.6}>",
            self.0.max_error, self.0.final_error
        )
    }
}
