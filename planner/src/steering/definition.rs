//! What a source of models (generated code, a file, a built-in vehicle) has to provide.

use std::fmt;
use std::sync::Arc;

use crate::Error;
use crate::steering::{Linearise, Steering};
use crate::system::{Dynamics, Script};

/// The kind of code that steers a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// A closed form, derived by the build.
    Generated,
    /// Numerical integration of the Gramian.
    Numeric,
    /// The steering of a built-in vehicle.
    Builtin,
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Generated => "generated",
            Self::Numeric => "numeric",
            Self::Builtin => "builtin",
        })
    }
}

/// The names and roles of a model's variables.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The model's name.
    pub name: String,
    /// The engine that steers it.
    pub engine: Engine,
    /// The states' names, in vector order.
    pub states: Vec<String>,
    /// The inputs' names, in vector order.
    pub inputs: Vec<String>,
    /// The indices of the states that say where the robot is.
    pub position: Vec<usize>,
    /// The indices of the states that wrap at 2π.
    pub angles: Vec<usize>,
    /// Each parameter's name and default.
    pub parameters: Vec<(String, f64)>,
    /// The model's expressions.
    pub script: Script,
}

impl Layout {
    /// Adds whole turns to the angles of `state` until each is within π of `reference`'s.
    pub fn align(&self, state: &mut [f64], reference: &[f64]) {
        for &i in &self.angles {
            state[i] = crate::math::angle::align(state[i], reference[i]);
        }
    }
}

/// How a model is steered.
#[derive(Clone)]
pub enum Method {
    /// By this engine, whose edges obey the true dynamics.
    Direct(Arc<dyn Steering>),
    /// By the closed form of each linearisation, corrected on the true dynamics.
    Linearised(Arc<dyn Linearise>),
    /// By the numeric engine.
    Numeric,
}

/// A model at one choice of its parameters.
#[derive(Clone)]
pub struct Instance {
    /// The true equations.
    pub dynamics: Arc<dyn Dynamics>,
    /// R of the cost ∫(1 + uᵀRu) dt, row by row. All zero where the cost is the duration.
    pub weights: Vec<f64>,
    /// For each state, s of the penalty ½·s·state² at the end of a partial-state edge.
    pub penalty: Vec<f64>,
    /// For each state and then each input, the default `[low, high]`, which may be infinite.
    pub bounds: Vec<[f64; 2]>,
    /// How to steer.
    pub method: Method,
}

impl Instance {
    /// The R that steering uses, if the true one is singular.
    pub(crate) fn stand_in(&self) -> Option<Vec<f64>> {
        super::weights::stand_in(&self.weights, &self.bounds[self.penalty.len()..])
    }
}

/// A model with its parameters still free.
pub trait Definition: Send + Sync {
    /// The names and roles of the variables.
    fn layout(&self) -> Layout;

    /// The model at these finite parameter values, given in the layout's order. Values that
    /// make it singular are an error that names them.
    fn instantiate(&self, parameters: &[f64]) -> Result<Instance, Error>;
}
