//! Linear models given as matrices.

use std::sync::Arc;

use nalgebra::{DMatrix, Dim, Matrix, RawStorage};

use super::Model;
use crate::steering::{Definition, Engine, Instance, Layout, Method};
use crate::system::{Dynamics, Script};
use crate::{Error, Subject};

/// The most states, and the most inputs.
const MAX_SIZE: usize = 64;

/// Builds the model ẋ = Ax + Bu + c with the cost ∫(1 + uᵀRu) dt, on the numeric engine.
///
/// ```
/// use kinoforge_planner::LinearSystem;
/// use kinoforge_planner::nalgebra::{Matrix1, Matrix2, Vector2};
///
/// // A mass on a spring.
/// let model = LinearSystem::new(Matrix2::new(0.0, 1.0, -4.0, 0.0), Vector2::new(0.0, 1.0))
///     .names(["p", "v"], ["force"])
///     .weights(Matrix1::new(0.5))
///     .build()?;
/// let motion = model.trajectory(&[0.0, 0.0], &[1.0, 0.0])?;
/// assert_eq!(motion.sample(motion.duration()).state, [1.0, 0.0]);
/// # Ok::<(), kinoforge_planner::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct LinearSystem {
    layout: Layout,
    equations: Equations,
    weights: DMatrix<f64>,
    penalty: Vec<f64>,
}

#[derive(Clone, Debug)]
struct Equations {
    a: DMatrix<f64>,
    b: DMatrix<f64>,
    c: DMatrix<f64>,
}

/// A [`LinearSystem`] whose shapes agree.
struct Checked(LinearSystem);

fn dynamic<R: Dim, C: Dim, S: RawStorage<f64, R, C>>(matrix: Matrix<f64, R, C, S>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

impl LinearSystem {
    /// The system with these A and B, of fixed or dynamic size. Unless they are set, c is zero,
    /// R is the identity, the position is the first state, and the names are `x0`, `x1`, … and
    /// `u0`, `u1`, ….
    pub fn new<R1: Dim, C1: Dim, R2: Dim, C2: Dim>(
        a: Matrix<f64, R1, C1, impl RawStorage<f64, R1, C1>>,
        b: Matrix<f64, R2, C2, impl RawStorage<f64, R2, C2>>,
    ) -> Self {
        let (a, b) = (dynamic(a), dynamic(b));
        let (n, m) = (a.nrows(), b.ncols());
        let numbered = |letter, count| (0..count).map(|i| format!("{letter}{i}")).collect();
        let layout = Layout {
            name: "linear".to_owned(),
            engine: Engine::Numeric,
            states: numbered('x', n),
            inputs: numbered('u', m),
            position: vec![0],
            angles: Vec::new(),
            parameters: Vec::new(),
            script: Script::default(),
        };
        let equations = Equations { a, b, c: DMatrix::zeros(n, 1) };
        let weights = DMatrix::identity(m.min(MAX_SIZE), m.min(MAX_SIZE));
        Self { layout, equations, weights, penalty: vec![0.0; n] }
    }

    /// Sets the constant drift c, a column.
    pub fn drift<R: Dim, C: Dim>(
        mut self,
        c: Matrix<f64, R, C, impl RawStorage<f64, R, C>>,
    ) -> Self {
        self.equations.c = dynamic(c);
        self
    }

    /// Sets the weights R of the inputs, which must be symmetric and positive semidefinite.
    pub fn weights<R: Dim, C: Dim>(self, r: Matrix<f64, R, C, impl RawStorage<f64, R, C>>) -> Self {
        Self { weights: dynamic(r), ..self }
    }

    /// Sets the indices of the one to three states that place the robot among obstacles.
    pub fn position(mut self, states: impl IntoIterator<Item = usize>) -> Self {
        self.layout.position = states.into_iter().collect();
        self
    }

    /// Sets, for each state, s of the penalty ½·s·state² at the end of a partial-state edge.
    pub fn penalty(self, weights: impl IntoIterator<Item = f64>) -> Self {
        Self { penalty: weights.into_iter().collect(), ..self }
    }

    /// Names the model.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.layout.name = name.into();
        self
    }

    /// Names the states and the inputs, for bounds, outputs and messages.
    pub fn names(
        mut self,
        states: impl IntoIterator<Item = impl Into<String>>,
        inputs: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.layout.states = states.into_iter().map(Into::into).collect();
        self.layout.inputs = inputs.into_iter().map(Into::into).collect();
        self
    }

    /// The model.
    ///
    /// # Errors
    /// Shapes disagree, an entry is not finite, a name is used twice, R is not symmetric and
    /// positive semidefinite, the system is not controllable, or it has over 64 states or inputs.
    pub fn build(self) -> Result<Model, Error> {
        self.check().map_err(|message| Error::new(Subject::Model, message))?;
        Model::from_definition(Checked(self))
    }

    fn check(&self) -> Result<(), String> {
        let (Equations { a, b, c }, Layout { states, inputs, position, .. }) =
            (&self.equations, &self.layout);
        let (n, m) = (a.nrows(), b.ncols());
        if ![n, m].iter().all(|size| (1..=MAX_SIZE).contains(size)) {
            return Err(format!(
                "there are {n} states and {m} inputs; each must be 1 to {MAX_SIZE}"
            ));
        }
        let shapes = [("A", a, n, n), ("B", b, n, m), ("c", c, n, 1), ("R", &self.weights, m, m)];
        for (name, matrix, rows, columns) in shapes {
            let (height, width) = matrix.shape();
            if (height, width) != (rows, columns) {
                return Err(format!("{name} is {height} × {width}; it must be {rows} × {columns}"));
            }
            if let Some(k) = matrix.iter().position(|entry| !entry.is_finite()) {
                let (i, j, entry) = (k % rows, k / rows, matrix[k]);
                return Err(format!("{name}[({i}, {j})] is {entry}; it must be finite"));
            }
        }
        let counts = [
            ("state names", states.len(), n),
            ("input names", inputs.len(), m),
            ("penalties", self.penalty.len(), n),
        ];
        if let Some((what, given, wanted)) = counts.iter().find(|count| count.1 != count.2) {
            return Err(format!("there are {given} {what}; there must be {wanted}"));
        }
        let names: Vec<&String> = states.iter().chain(inputs).collect();
        if let Some(k) = (0..names.len()).find(|&k| names[..k].contains(&names[k])) {
            return Err(format!("the name `{}` is used twice", names[k]));
        }
        let is_new = |k: usize| position[k] < n && !position[..k].contains(&position[k]);
        if !(1..=3).contains(&position.len()) || !(0..position.len()).all(is_new) {
            let rule = format!("it must be 1 to 3 different indices below {n}");
            return Err(format!("the position is {position:?}; {rule}"));
        }
        Ok(())
    }
}

impl Definition for Checked {
    fn layout(&self) -> Layout {
        let (Equations { a, b, c }, mut layout) = (&self.0.equations, self.0.layout.clone());
        layout.script.matrix = (0..a.nrows())
            .map(|i| a.row(i).iter().chain(&b.row(i)).chain(&c.row(i)).copied().collect())
            .collect();
        layout
    }

    fn instantiate(&self, _parameters: &[f64]) -> Result<Instance, Error> {
        let LinearSystem { layout, equations, weights, penalty } = &self.0;
        let channels = layout.states.len() + layout.inputs.len();
        Ok(Instance {
            dynamics: Arc::new(equations.clone()),
            weights: weights.transpose().as_slice().to_vec(),
            penalty: penalty.clone(),
            bounds: vec![[f64::NEG_INFINITY, f64::INFINITY]; channels],
            method: Method::Numeric,
        })
    }
}

impl Dynamics for Equations {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        rate.copy_from_slice(self.c.as_slice());
        for (matrix, vector) in [(&self.a, state), (&self.b, input)] {
            for (column, &value) in matrix.as_slice().chunks_exact(rate.len()).zip(vector) {
                crate::math::vectors::add_scaled(rate, value, column);
            }
        }
    }

    fn jacobians(&self, _: &[f64], _: &[f64], by_state: &mut [f64], by_input: &mut [f64]) {
        for (matrix, entries) in [(&self.a, by_state), (&self.b, by_input)] {
            for (k, entry) in entries.iter_mut().enumerate() {
                *entry = matrix[(k / matrix.ncols(), k % matrix.ncols())];
            }
        }
    }

    fn is_linear(&self) -> bool {
        true
    }
}
