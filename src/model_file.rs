//! Model files read at run time, with no derivation and no rebuild.

use std::path::Path;
use std::sync::Arc;

use kinoforge_codegen::model::{self as file, Equations, Evaluated, ModelFile};
use kinoforge_codegen::source::Source;

use crate::support::{Definition, Dynamics, Instance, Layout, Method, Script, Shape};
use crate::{Arm, Body, Engine, Error, FileError, Model};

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
/// The file cannot be read, is malformed, or gives a linear model that is not controllable.
pub fn load_model(path: impl AsRef<Path>) -> Result<Model, FileError> {
    let path = path.as_ref();
    interpret(ModelFile::read(path)?, path)
}

/// As [`load_model`], for the model `name` whose file would hold `text`.
///
/// ```
/// let text = r#"
///     states = ["x", "y", "theta"]
///     inputs = ["v", "omega"]
///     position = ["x", "y"]
///     angles = ["theta"]
///     equations = { x = "v * cos(theta)", y = "v * sin(theta)", theta = "omega" }
///     cost = { R = 0.1 }
/// "#;
/// assert_eq!(kinoforge::parse_model("rover", text)?.inputs(), ["v", "omega"]);
/// # Ok::<(), kinoforge::FileError>(())
/// ```
///
/// # Errors
/// The text is malformed, or gives a linear model that is not controllable.
pub fn parse_model(name: &str, text: &str) -> Result<Model, FileError> {
    let path = format!("{name}.toml");
    interpret(ModelFile::parse(Source::new(&path, text))?, Path::new(&path))
}

fn interpret(file: ModelFile, path: &Path) -> Result<Model, FileError> {
    Model::from_definition(Interpreted(file)).map_err(|error| FileError::in_file(path, error))
}

/// The planner's form of what [`file::Body::read`] gives.
pub(crate) fn body(file::Body { shape, center, turn, link }: file::Body) -> Body {
    let shape = match shape {
        file::Shape::Ball(radius) => Shape::Ball(radius),
        file::Shape::Cuboid(size) => Shape::Cuboid(size),
        file::Shape::Polygon(corners) => Shape::Polygon(corners),
        file::Shape::Capsule(ends, radius) => Shape::Capsule(ends, radius),
    };
    Body { shape, center, turn, link }
}

/// Presents what the model reader gives as what the planner takes.
struct Interpreted<T>(T);

impl Definition for Interpreted<ModelFile> {
    fn layout(&self) -> Layout {
        let ModelFile { name, states, inputs, position, angles, parameters, script, .. } =
            self.0.clone();
        let file::Script {
            defaults,
            definitions,
            rates,
            running,
            constraints,
            bodies,
            quaternions,
            arm,
        } = script;
        let bodies = bodies.into_iter().map(body).collect();
        let script = Script {
            defaults,
            definitions,
            rates,
            running,
            constraints,
            bodies,
            quaternions,
            arm: arm.map(|arm| Arc::new(Arm::new(arm.tree))),
            ..Script::default()
        };
        Layout {
            name,
            engine: Engine::Numeric,
            states,
            inputs,
            position,
            angles,
            parameters,
            script,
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
