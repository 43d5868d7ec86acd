//! A model file, parsed and checked, and its evaluation at run time with no derivation.

mod arm;
mod body;
mod checks;
mod controllability;
mod cost;
mod declarations;
mod dynamics;
mod reader;
mod shape;

use std::path::Path;

pub use body::{Body, Shape};
pub(crate) use checks::trial_states;
use cost::Cost;
pub use reader::{MAX_BODIES, MAX_CONSTRAINTS};
pub use shape::shape_type;

use crate::Error;
use crate::expression::{Graph, Id, Tape};
use crate::source::{Source, Span};

/// The largest model file, in bytes.
const MAX_BYTES: usize = 256 * 1024;

/// A model whose shapes and names are right, and which at its default parameters is finite,
/// has a positive semidefinite R, and if it is linear, is controllable.
#[derive(Clone, Debug)]
pub struct ModelFile {
    /// The file's stem.
    pub name: String,
    /// The states' names, in vector order.
    pub states: Vec<String>,
    /// The inputs' names, in vector order.
    pub inputs: Vec<String>,
    /// The indices of the states that say where the robot is.
    pub position: Vec<usize>,
    /// The indices of the states that wrap at 2π.
    pub angles: Vec<usize>,
    /// Each parameter's name and default, in the file's order.
    pub parameters: Vec<(String, f64)>,
    /// Its expressions as text.
    pub script: Script,
    /// The parameters whose defaults use others, each after those, and with its default.
    pub(crate) followers: Vec<(usize, Id)>,
    /// Each definition, after those that it uses.
    pub(crate) definitions: Vec<(String, Id)>,
    /// Whether the file asks for no closed form.
    pub(crate) numeric_only: bool,
    pub(crate) source: Source,
    /// Where the dynamics are given.
    pub(crate) dynamics_span: Span,
    pub(crate) graph: Graph,
    /// f(x, u), then ∂f/∂x and ∂f/∂u, each row by row.
    pub(crate) rates: Vec<Id>,
    pub(crate) by_state: Vec<Id>,
    pub(crate) by_input: Vec<Id>,
    /// The lesser and the greater side of each comparison.
    pub(crate) constraints: Vec<[Id; 2]>,
    pub(crate) cost: Cost,
    pub(crate) penalty: Vec<Id>,
    /// For each state and then each input, the ends that are finite.
    pub(crate) bounds: Vec<[Option<Id>; 2]>,
}

/// A model's expressions as text, which the planner reads into a graph of its own.
#[derive(Clone, Debug, Default)]
pub struct Script {
    /// Each parameter's default, if any of them uses another.
    pub defaults: Vec<String>,
    /// Named expressions.
    pub definitions: Vec<(String, String)>,
    /// Each state's rate.
    pub rates: Vec<String>,
    /// The cost of a unit of time, beyond 1 + uᵀRu.
    pub running: Option<String>,
    /// Chains of comparisons.
    pub constraints: Vec<String>,
    /// The robot's shapes.
    pub bodies: Vec<Body>,
    /// The indices of the x, y, z and w of each unit quaternion.
    pub quaternions: Vec<[usize; 4]>,
    /// In place of `rates`, an arm.
    pub arm: Option<crate::arm::Arm>,
}

/// A model's numbers at one choice of its parameters. They are not checked.
#[derive(Clone, Debug)]
pub struct Evaluated {
    /// The equations of motion.
    pub equations: Equations,
    /// R, row by row.
    pub weights: Vec<f64>,
    /// For each state, s of the terminal penalty ½·s·state².
    pub penalty: Vec<f64>,
    /// For each state and then each input, the default `[low, high]`.
    pub bounds: Vec<[f64; 2]>,
}

/// ẋ = f(x, u) at fixed parameters. Its calls do not allocate.
#[derive(Clone, Debug)]
pub struct Equations {
    rates: Tape,
    jacobians: Tape,
    linear: bool,
}

impl ModelFile {
    /// Reads and checks the file at `path`.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::parse(Source::read(path, MAX_BYTES)?)
    }

    /// Checks the text of a model file.
    pub fn parse(source: Source) -> Result<Self, Error> {
        if source.text().len() > 3 * MAX_BYTES {
            // Decoding a file can treble its size.
            return Err(source
                .error(format!("the text is larger than the limit of {} KiB", MAX_BYTES / 1024)));
        }
        reader::read(&source)
    }

    /// Whether f is Ax + Bu + c.
    pub fn is_linear(&self) -> bool {
        !self.by_state.iter().chain(&self.by_input).any(|&entry| self.graph.varies(entry))
    }

    /// Whether the linearisation at zero input is controllable about some state.
    pub(crate) fn has_controllable_linearisation(&self) -> bool {
        controllability::check(self).is_ok()
    }

    /// The parameters' defaults.
    pub fn defaults(&self) -> Vec<f64> {
        self.parameters.iter().map(|entry| entry.1).collect()
    }

    /// Values near the defaults, with nothing special about them.
    pub(crate) fn nudged_defaults(&self) -> Vec<f64> {
        checks::nudged(&self.defaults())
    }

    /// The model at these values of its parameters.
    pub fn evaluate(&self, parameters: &[f64]) -> Evaluated {
        let tape = |roots: &[Id]| Tape::new(&self.graph, roots, parameters);
        let values = |roots: &[Id]| Tape::values(&self.graph, roots, parameters);
        let end = |end: Option<Id>, open: f64| end.map_or(open, |end| values(&[end])[0]);
        let range = |&[low, high]: &[_; 2]| [end(low, f64::NEG_INFINITY), end(high, f64::INFINITY)];
        Evaluated {
            equations: Equations {
                rates: tape(&self.rates),
                jacobians: tape(&[&self.by_state[..], &self.by_input].concat()),
                linear: self.is_linear(),
            },
            weights: values(&self.cost.weights),
            penalty: values(&self.penalty),
            bounds: self.bounds.iter().map(range).collect(),
        }
    }

    /// A fault of the dynamics as a whole.
    pub(crate) fn error(&self, cause: impl ToString) -> Error {
        self.source.error_at(self.dynamics_span.clone(), cause)
    }
}

impl Equations {
    /// Writes f(x, u).
    pub fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        self.rates.run(state, input, rate);
    }

    /// Writes ∂f/∂x (n × n) and ∂f/∂u (n × m), row by row.
    pub fn jacobians(
        &self,
        state: &[f64],
        input: &[f64],
        by_state: &mut [f64],
        by_input: &mut [f64],
    ) {
        self.jacobians.run_into(state, input, &mut by_state[..state.len().pow(2)], by_input);
    }

    /// Whether f is Ax + Bu + c.
    pub fn is_linear(&self) -> bool {
        self.linear
    }
}
