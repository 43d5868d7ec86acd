//! Models, and steering.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use super::arrays::{Array, Numbers, array, matrix, row, vector};
use super::trajectory::Trajectory;
use super::{refusal, released};
use crate::nalgebra::DMatrix;
use crate::{Connection, LinearSystem};

/// A robot: its states, inputs, equations and cost.
///
/// `Model("car")` is one of `models()`, and `Model("robot.toml")` reads a model file.
#[pyclass(frozen, module = "kinoforge")]
pub struct Model(pub crate::Model);

/// The best way between two states, with no regard to bounds or obstacles.
#[pyclass(frozen, module = "kinoforge")]
pub struct Edge(Connection, Vec<f64>);

/// The names of the models that come with Kinoforge.
#[pyfunction]
pub fn models() -> Vec<String> {
    crate::models::all().iter().map(|model| model.name().to_owned()).collect()
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, model: PathBuf) -> PyResult<Self> {
        released(py, || crate::cli::find_model(&model).map(Self).map_err(refusal))
    }

    /// The model whose file would hold `text`.
    #[staticmethod]
    #[pyo3(signature = (text, name = "model"))]
    fn parse(py: Python<'_>, text: &str, name: &str) -> PyResult<Self> {
        released(py, || crate::parse_model(name, text).map(Self).map_err(refusal))
    }

    /// The model x' = A x + B u + c, whose cost is the integral of 1 + u' R u.
    ///
    /// `R` is a number, a diagonal or a matrix; 1 by default. `position` has the indices of the
    /// states that place the robot; by default the first. Unless they are named, the states are
    /// `x0`, `x1`, ... and the inputs `u0`, `u1`, ...
    #[staticmethod]
    #[pyo3(signature = (A, B, *, c = None, R = None, position = None, states = None, inputs = None, name = "linear"))]
    #[expect(non_snake_case, clippy::too_many_arguments, reason = "these are Python's keywords")]
    fn linear(
        A: &Bound<'_, PyAny>,
        B: &Bound<'_, PyAny>,
        c: Option<&Bound<'_, PyAny>>,
        R: Option<&Bound<'_, PyAny>>,
        position: Option<Vec<isize>>,
        states: Option<Vec<String>>,
        inputs: Option<Vec<String>>,
        name: &str,
    ) -> PyResult<Self> {
        let (a, b) = (matrix("A", A)?, matrix("B", B)?);
        let numbered = |letter, count| (0..count).map(|i| format!("{letter}{i}")).collect();
        let states = states.unwrap_or_else(|| numbered('x', a.nrows()));
        let (m, inputs) = (b.ncols(), inputs.unwrap_or_else(|| numbered('u', b.ncols())));
        let mut system = LinearSystem::new(a, b).names(states, inputs).name(name);
        if let Some(c) = c {
            system = system.drift(matrix("c", c)?);
        }
        if let Some(given) = R {
            let Numbers { shape, values } = Numbers::read("R", given)?;
            let diagonal =
                |size| {
                    DMatrix::from_fn(size, size, |i, j| {
                        if i == j { values[i % values.len()] } else { 0.0 }
                    })
                };
            system = system.weights(match shape[..] {
                [] => diagonal(m),
                [length] if length == m => diagonal(m),
                _ => matrix("R", given)?,
            });
        }
        if let Some(position) = position {
            let indices: Result<Vec<usize>, _> =
                position.into_iter().map(usize::try_from).collect();
            system =
                system.position(indices.map_err(|_| refusal("`position` has a negative index"))?);
        }
        released(A.py(), || system.build().map(Self).map_err(refusal))
    }

    /// Its name.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// What steers it: "generated", "numeric" or "builtin".
    #[getter]
    fn engine(&self) -> String {
        self.0.engine().to_string()
    }

    /// The states' names, in order.
    #[getter]
    fn states(&self) -> Vec<String> {
        self.0.states().to_vec()
    }

    /// The inputs' names, in order.
    #[getter]
    fn inputs(&self) -> Vec<String> {
        self.0.inputs().to_vec()
    }

    /// The indices of the states that say where the robot is.
    #[getter]
    fn position(&self) -> Vec<usize> {
        self.0.position().to_vec()
    }

    /// Each parameter's value.
    #[getter]
    fn parameters<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.0.parameters().into_py_dict(py)
    }

    /// The R that steering uses if the model's own is singular, as in minimum time.
    #[getter]
    fn stand_in_weights<'py>(&self, py: Python<'py>) -> PyResult<Option<Array<'py>>> {
        self.0.stand_in_weights().map(|own| array(py, own, &[self.0.inputs().len(); 2])).transpose()
    }

    /// The names of an arm's links. Other models have none.
    #[getter]
    fn links(&self) -> Vec<&str> {
        self.0.arm().map_or(Vec::new(), |arm| arm.links().collect())
    }

    /// This model with some parameters changed. Those whose defaults use them follow.
    #[pyo3(signature = (**values))]
    fn with_parameters(
        &self,
        py: Python<'_>,
        values: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let values: Vec<(String, f64)> =
            values.map_or(Ok(Vec::new()), |own| own.items().extract())?;
        released(py, || self.0.with_parameters(values).map(Self).map_err(refusal))
    }

    /// The state's rate of change under an input.
    fn rate<'py>(
        &self,
        state: &Bound<'py, PyAny>,
        input: &Bound<'py, PyAny>,
    ) -> PyResult<Array<'py>> {
        let (py, state, input) = (state.py(), vector("state", state)?, vector("input", input)?);
        let (n, m) = (self.0.states().len(), self.0.inputs().len());
        if (state.len(), input.len()) != (n, m) {
            return Err(refusal(format!("`state` needs {n} values and `input` {m}")));
        }
        let mut rate = vec![0.0; n];
        self.0.instance().dynamics.rate(&state, &input, &mut rate);
        row(py, &rate)
    }

    /// The best edge from `start` to `goal`. A nonlinear model is linearised about `start`.
    fn steer(&self, start: &Bound<'_, PyAny>, goal: &Bound<'_, PyAny>) -> PyResult<Edge> {
        let (from, to) = (vector("start", start)?, vector("goal", goal)?);
        released(start.py(), || Ok(Edge(self.0.steer(&from, &to).map_err(refusal)?, to)))
    }

    /// The best edge from `start` to a position, with the other states left free.
    fn steer_to_position(
        &self,
        start: &Bound<'_, PyAny>,
        position: &Bound<'_, PyAny>,
    ) -> PyResult<Edge> {
        let (from, to) = (vector("start", start)?, vector("position", position)?);
        let (edge, end) =
            released(start.py(), || self.0.steer_to_position(&from, &to).map_err(refusal))?;
        Ok(Edge(edge, end))
    }

    /// The motion of `steer(start, goal)`, on the model's true equations.
    fn trajectory(
        &self,
        start: &Bound<'_, PyAny>,
        goal: &Bound<'_, PyAny>,
    ) -> PyResult<Trajectory> {
        let (from, to) = (vector("start", start)?, vector("goal", goal)?);
        released(start.py(), || self.0.trajectory(&from, &to).map(Trajectory).map_err(refusal))
    }

    /// Where an arm's `links` are: their positions, and their quaternions `[x, y, z, w]`.
    ///
    /// `states` is a state or the joints' positions alone, and gives arrays with a row for each
    /// link. With a row for each of several states, the arrays gain a first axis for those.
    fn link_poses<'py>(&self, states: &Bound<'py, PyAny>) -> PyResult<(Array<'py>, Array<'py>)> {
        let (py, numbers) = (states.py(), Numbers::read("states", states)?);
        let arm =
            self.0.arm().ok_or_else(|| refusal(format!("`{}` is not an arm", self.0.name())))?;
        let lengths = [arm.joints(), self.0.states().len()];
        let Some((&length, leading)) =
            numbers.shape.split_last().filter(|own| lengths.contains(own.0))
        else {
            return Err(numbers
                .mismatch("states", &format!("rows of {} or {} numbers", lengths[0], lengths[1])));
        };
        let (mut positions, mut orientations) = (Vec::new(), Vec::new());
        for pose in
            numbers.values.chunks(length).filter_map(|state| arm.link_poses(state)).flatten()
        {
            positions.extend(pose.position);
            orientations.extend(pose.orientation);
        }
        let shape = |width| [leading, &[arm.links().len(), width]].concat();
        Ok((array(py, positions, &shape(3))?, array(py, orientations, &shape(4))?))
    }

    fn __repr__(&self) -> String {
        let (states, inputs) = (self.0.states().join(", "), self.0.inputs().join(", "));
        format!("<Model {}: states {states}; inputs {inputs}>", self.0.name())
    }
}

#[pymethods]
impl Edge {
    /// How long it takes.
    #[getter]
    fn duration(&self) -> f64 {
        self.0.duration
    }

    /// The integral of 1 + u' R u along it.
    #[getter]
    fn cost(&self) -> f64 {
        self.0.cost
    }

    /// The state in which it arrives.
    #[getter]
    fn end<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        row(py, &self.1)
    }

    fn __repr__(&self) -> String {
        format!("<Edge: cost {}, duration {}>", self.0.cost, self.0.duration)
    }
}
