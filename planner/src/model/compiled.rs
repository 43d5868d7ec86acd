//! Models that the build has turned into Rust.

use std::marker::PhantomData;
use std::sync::Arc;

use super::Model;
use crate::Error;
use crate::steering::{Definition, Engine, Equations, Instance, Layout, Method, sized};
use crate::system::Dynamics;

impl Model {
    /// The model of the generated module whose parameters are `E`, at their defaults.
    #[doc(hidden)]
    pub fn generated<E: Equations<N, M>, const N: usize, const M: usize>() -> Result<Self, Error> {
        Self::from_definition(Generated::<E, N, M>(PhantomData))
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
        Self { name: E::NAME, source, model: Model::generated::<E, N, M> }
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
            script: E::script(),
        }
    }

    fn instantiate(&self, values: &[f64]) -> Result<Instance, Error> {
        let mut parameters = E::default();
        parameters.values().into_iter().zip(values).for_each(|(own, &value)| *own = value);
        Ok(Instance {
            dynamics: Arc::new(Fixed(parameters)),
            weights: parameters.weights().as_flattened().to_vec(),
            penalty: parameters.penalty().to_vec(),
            bounds: parameters.all_bounds(),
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
