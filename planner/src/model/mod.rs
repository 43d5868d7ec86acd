//! A robot model: its variables, its true dynamics and the engine that steers it.

mod compiled;
mod definition;
mod linear;
mod steer;
mod vehicles;

use std::fmt;
use std::sync::Arc;

pub use compiled::{Compiled, Equations};
pub use definition::{Definition, Dynamics, Instance, Layout, Method};
pub use linear::LinearSystem;
pub use vehicles::steering_without_table;

use crate::error::unknown_name;
use crate::steering::{self, Steering};
use crate::{Error, Subject};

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

/// A robot's dynamics and cost, at one choice of its parameters. Cheap to clone.
#[derive(Clone)]
pub struct Model {
    definition: Arc<dyn Definition>,
    layout: Arc<Layout>,
    values: Vec<f64>,
    instance: Arc<Instance>,
    steering: Arc<dyn Steering>,
}

impl Model {
    /// The model of `definition`, at its default parameters.
    #[doc(hidden)]
    pub fn from_definition(definition: impl Definition + 'static) -> Result<Self, Error> {
        let layout = definition.layout();
        let values = layout.parameters.iter().map(|entry| entry.1).collect();
        Self::assemble(Arc::new(definition), Arc::new(layout), values)
    }

    fn assemble(
        definition: Arc<dyn Definition>,
        layout: Arc<Layout>,
        values: Vec<f64>,
    ) -> Result<Self, Error> {
        let mut instance = definition.instantiate(&values)?;
        if layout.engine == Engine::Numeric {
            instance.method = Method::Numeric;
        }
        let steering = steering::select(&layout, &instance)?;
        Ok(Self { definition, layout, values, instance: Arc::new(instance), steering })
    }

    /// This model with some of its parameters changed.
    ///
    /// # Errors
    /// A name is unknown, or a value is not finite or makes the model singular.
    pub fn with_parameters<S: AsRef<str>>(
        &self,
        changes: impl IntoIterator<Item = (S, f64)>,
    ) -> Result<Self, Error> {
        let names: Vec<&str> = self.parameters().map(|entry| entry.0).collect();
        let mut values = self.values.clone();
        for (name, value) in changes {
            let name = name.as_ref();
            let fault = |message| Error::new(Subject::Parameter(name.to_owned()), message);
            let Some(index) = names.iter().position(|known| *known == name) else {
                return Err(fault(unknown_name("parameter", name, &names)));
            };
            if !value.is_finite() {
                return Err(fault(format!("parameter `{name}` is {value}; it must be finite")));
            }
            values[index] = value;
        }
        self.at(values.clone()).map_err(|error| self.blame(error, &values))
    }

    fn at(&self, values: Vec<f64>) -> Result<Self, Error> {
        Self::assemble(self.definition.clone(), self.layout.clone(), values)
    }

    /// Lays a fault of the whole model on the first parameter whose change brings a fault about.
    fn blame(&self, error: Error, values: &[f64]) -> Error {
        let changed_up_to = |i: usize| [&values[..=i], &self.values[i + 1..]].concat();
        let is_culprit =
            |&i: &usize| values[i] != self.values[i] && self.at(changed_up_to(i)).is_err();
        match (0..values.len()).find(is_culprit).filter(|_| *error.subject() == Subject::Model) {
            Some(i) => {
                let name = &self.layout.parameters[i].0;
                let message = format!("with parameter `{name}` = {}, {error}", values[i]);
                Error::new(Subject::Parameter(name.clone()), message)
            }
            None => error,
        }
    }

    /// This model, steered by the numeric engine even if it has generated code.
    ///
    /// # Errors
    /// The model is a built-in vehicle, whose cost has no weights to steer by.
    pub fn with_numeric_engine(&self) -> Result<Self, Error> {
        if self.engine() == Engine::Builtin {
            let message = format!("`{}` is built in, and has no numeric engine", self.name());
            return Err(Error::new(Subject::Model, message));
        }
        let layout = Layout { engine: Engine::Numeric, ..Layout::clone(&self.layout) };
        Self::assemble(self.definition.clone(), Arc::new(layout), self.values.clone())
    }

    /// The model's name.
    pub fn name(&self) -> &str {
        &self.layout.name
    }

    /// The kind of code that steers it.
    pub fn engine(&self) -> Engine {
        self.layout.engine
    }

    /// The states' names, in vector order.
    pub fn states(&self) -> &[String] {
        &self.layout.states
    }

    /// The inputs' names, in vector order.
    pub fn inputs(&self) -> &[String] {
        &self.layout.inputs
    }

    /// The indices of the states that place the robot among obstacles.
    pub fn position(&self) -> &[usize] {
        &self.layout.position
    }

    /// The indices of the states that wrap at 2π.
    pub fn angles(&self) -> &[usize] {
        &self.layout.angles
    }

    /// Each parameter's name and present value.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        let names = self.layout.parameters.iter().map(|entry| entry.0.as_str());
        names.zip(self.values.iter().copied())
    }

    /// Whether the dynamics are ẋ = Ax + Bu + c.
    pub fn is_linear(&self) -> bool {
        self.instance.dynamics.is_linear()
    }

    #[doc(hidden)]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    #[doc(hidden)]
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    #[doc(hidden)]
    pub fn steering(&self) -> &Arc<dyn Steering> {
        &self.steering
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Model")
            .field("name", &self.name())
            .field("engine", &self.engine())
            .field("parameters", &self.parameters().collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}
