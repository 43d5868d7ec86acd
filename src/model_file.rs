//! Model files read at run time, with no derivation and no rebuild.

use std::path::Path;
use std::sync::Arc;

use kinoforge_codegen::model::{Equations, Evaluated, ModelFile};

use crate::support::{Definition, Dynamics, Instance, Layout, Method};
use crate::{Engine, Error, FileError, Model};

/// Reads a model file, linear or not, and steers it with the numeric engine.
///
/// ```
/// let model = kinoforge::load_model("models/lander.toml")?.with_parameters([("g", 3.71)])?;
/// let edge = model.steer(&[0.0, 10.0, 1.0, 0.0], &[5.0, 0.0, 0.0, 0.0])?;
/// assert!(edge.cost > edge.duration);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// The file cannot be read, is malformed, or gives a model that cannot be steered.
pub fn load_model(path: impl AsRef<Path>) -> Result<Model, FileError> {
    let path = path.as_ref();
    Model::from_definition(Interpreted(ModelFile::read(path)?))
        .map_err(|error| FileError::in_file(path, error))
}

/// Presents what the model reader gives as what the planner takes.
struct Interpreted<T>(T);

impl Definition for Interpreted<ModelFile> {
    fn layout(&self) -> Layout {
        let ModelFile { name, states, inputs, position, angles, parameters, .. } = self.0.clone();
        Layout {
            name,
            engine: Engine::Numeric,
            states,
            inputs,
            position,
            angles,
            parameters,
            script: Default::default(),
        }
    }

    fn instantiate(&self, parameters: &[f64]) -> Result<Instance, Error> {
        let Evaluated { equations, weights, penalty, bounds } = self.0.evaluate(parameters);
        let dynamics = Arc::new(Interpreted(equations));
        Ok(Instance { dynamics, weights, penalty, bounds, method: Method::Numeric })
    }
}

impl Dynamics for Interpreted<Equations> {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        self.0.rate(state, input, rate);
    }

    fn jacobians(&self, state: &[f64], input: &[f64], by_state: &mut [f64], by_input: &mut [f64]) {
        self.0.jacobians(state, input, by_state, by_input);
    }

    fn is_linear(&self) -> bool {
        self.0.is_linear()
    }
}
