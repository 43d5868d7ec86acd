//! A robot model: its variables, its true dynamics and the engine that steers it.

mod compiled;
mod linear;
mod steer;
mod vehicles;

use std::fmt;
use std::sync::Arc;

pub use compiled::Compiled;
pub use linear::LinearSystem;
pub use vehicles::steering_without_table;

use crate::steering::{self, Definition, Engine, Instance, Layout, Method, Steering};
use crate::system::{Script, System, Variables};
use crate::{Error, Subject};
use kinoforge_expression::unknown;

/// A robot's dynamics and cost, at one choice of its parameters. Cheap to clone.
#[derive(Clone)]
pub struct Model {
    definition: Arc<dyn Definition>,
    layout: Arc<Layout>,
    values: Vec<f64>,
    /// For each parameter, whether it has been set, and so follows no other.
    is_set: Vec<bool>,
    instance: Arc<Instance>,
    system: Arc<System>,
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
        let system = Arc::new(system(&layout, &values, &layout.script, &instance.weights)?);
        let (instance, is_set) = (Arc::new(instance), vec![false; values.len()]);
        Ok(Self { definition, layout, values, is_set, instance, system, steering })
    }

    /// This model with some of its parameters changed. Those whose defaults use them follow,
    /// unless they have been set themselves.
    ///
    /// # Errors
    /// A name is unknown, or a value is not finite or makes the model singular.
    pub fn with_parameters<S: AsRef<str>>(
        &self,
        changes: impl IntoIterator<Item = (S, f64)>,
    ) -> Result<Self, Error> {
        let names: Vec<&str> = self.parameters().map(|entry| entry.0).collect();
        let (mut values, mut is_set) = (self.values.clone(), self.is_set.clone());
        for (name, value) in changes {
            let name = name.as_ref();
            let fault = |message| Error::new(Subject::Parameter(name.to_owned()), message);
            let Some(index) = names.iter().position(|known| *known == name) else {
                return Err(fault(unknown("parameter", name, &names)));
            };
            if !value.is_finite() {
                return Err(fault(format!("parameter `{name}` is {value}; it must be finite")));
            }
            (values[index], is_set[index]) = (value, true);
        }
        self.layout.script.follow(&names, &is_set, &mut values)?;
        let model = self.at(values.clone()).map_err(|error| self.blame(error, &values))?;
        Ok(Self { is_set, ..model })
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
        let model = Self::assemble(self.definition.clone(), Arc::new(layout), self.values.clone())?;
        Ok(Self { is_set: self.is_set.clone(), ..model })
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

    /// The number of coordinates of its bodies, or of its position if it has none.
    #[doc(hidden)]
    pub fn dimensions(&self) -> usize {
        self.system.dimensions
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

    /// The arm, if the model is one.
    pub fn arm(&self) -> Option<&crate::Arm> {
        self.system.arm.as_deref()
    }

    pub(crate) fn system(&self) -> &Arc<System> {
        &self.system
    }

    /// The system of this model with another script and other weights.
    pub(crate) fn system_with(&self, script: &Script, weights: &[f64]) -> Result<System, Error> {
        system(&self.layout, &self.values, script, weights)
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

fn system(
    layout: &Layout,
    values: &[f64],
    script: &Script,
    weights: &[f64],
) -> Result<System, Error> {
    let Layout { states, inputs, position, angles, .. } = layout;
    let parameters: Vec<&str> = layout.parameters.iter().map(|entry| &*entry.0).collect();
    let variables = Variables { states, inputs, position, angles, parameters: &parameters, values };
    System::new(&variables, script, weights)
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
