//! Models that the build has turned into Rust.

use std::marker::PhantomData;
use std::sync::Arc;

use super::{Definition, Dynamics, Engine, Instance, Layout, Method, Model};
use crate::Error;
use crate::steering::sized;

/// What a generated module says of its model. It is implemented by the model's parameters.
pub trait Equations<const N: usize, const M: usize>:
    Copy + Default + Send + Sync + 'static
{
    /// The model's name.
    const NAME: &str;
    /// The states' names.
    const STATES: [&str; N];
    /// The inputs' names.
    const INPUTS: [&str; M];
    /// The parameters' names.
    const PARAMETERS: &[&str];
    /// The indices of the states that place the robot.
    const POSITION: &[usize];
    /// The indices of the states that wrap.
    const ANGLES: &[usize];
    /// Whether f is Ax + Bu + c.
    const LINEAR: bool;
    /// The closed form, if there is one.
    const METHOD: Option<fn(&Self) -> Method> = None;

    /// The parameters, in the order of their names.
    fn values(&mut self) -> impl IntoIterator<Item = &mut f64>;

    /// f(x, u).
    fn rate(&self, state: &[f64; N], input: &[f64; M]) -> [f64; N];

    /// ∂f/∂x and ∂f/∂u.
    fn jacobians(&self, state: &[f64; N], input: &[f64; M]) -> ([[f64; N]; N], [[f64; M]; N]);

    /// R.
    fn weights(&self) -> [[f64; M]; M];

    /// For each state, s of the terminal penalty ½·s·state².
    fn penalty(&self) -> [f64; N];

    /// The default bounds, each with its index among the states and then the inputs.
    fn bounds(&self) -> impl IntoIterator<Item = (usize, [f64; 2])> {
        []
    }

    /// The parameters' values.
    fn to_vec(mut self) -> Vec<f64> {
        self.values().into_iter().map(|value| *value).collect()
    }

    /// The model at its default parameters.
    fn model() -> Result<Model, Error> {
        Model::from_definition(Generated::<Self, N, M>(PhantomData))
    }
}

/// An entry in the list of a folder's generated modules.
#[derive(Clone, Copy, Debug)]
pub struct Compiled {
    /// The model's name.
    pub name: &'static str,
    /// The text of its file.
    pub source: &'static str,
    /// Makes the model, at its default parameters.
    pub model: fn() -> Result<Model, Error>,
}

impl Compiled {
    /// The entry of the model whose parameters are `E`.
    pub const fn new<E: Equations<N, M>, const N: usize, const M: usize>(
        source: &'static str,
    ) -> Self {
        Self { name: E::NAME, source, model: E::model }
    }
}

struct Generated<E, const N: usize, const M: usize>(PhantomData<E>);

struct Fixed<E, const N: usize, const M: usize>(E);

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

impl<E: Equations<N, M>, const N: usize, const M: usize> Definition for Generated<E, N, M> {
    fn layout(&self) -> Layout {
        Layout {
            name: E::NAME.to_owned(),
            engine: if E::METHOD.is_some() { Engine::Generated } else { Engine::Numeric },
            states: owned(&E::STATES),
            inputs: owned(&E::INPUTS),
            position: E::POSITION.to_vec(),
            angles: E::ANGLES.to_vec(),
            parameters: owned(E::PARAMETERS).into_iter().zip(E::default().to_vec()).collect(),
        }
    }

    fn instantiate(&self, values: &[f64]) -> Result<Instance, Error> {
        let mut parameters = E::default();
        parameters.values().into_iter().zip(values).for_each(|(own, &value)| *own = value);
        let mut bounds = vec![[f64::NEG_INFINITY, f64::INFINITY]; N + M];
        parameters.bounds().into_iter().for_each(|(index, range)| bounds[index] = range);
        Ok(Instance {
            dynamics: Arc::new(Fixed(parameters)),
            weights: parameters.weights().as_flattened().to_vec(),
            penalty: parameters.penalty().to_vec(),
            bounds,
            method: E::METHOD.map_or(Method::Numeric, |method| method(&parameters)),
        })
    }
}

impl<E: Equations<N, M>, const N: usize, const M: usize> Dynamics for Fixed<E, N, M> {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        rate[..N].copy_from_slice(&self.0.rate(sized(&state[..N]), sized(&input[..M])));
    }

    fn jacobians(&self, state: &[f64], input: &[f64], by_state: &mut [f64], by_input: &mut [f64]) {
        let (a, b) = self.0.jacobians(sized(&state[..N]), sized(&input[..M]));
        by_state[..N * N].copy_from_slice(a.as_flattened());
        by_input[..N * M].copy_from_slice(b.as_flattened());
    }

    fn is_linear(&self) -> bool {
        E::LINEAR
    }
}
