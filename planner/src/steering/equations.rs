//! What a generated module says of its model.

use super::Method;
use crate::system::Script;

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
    /// Whether the closed form minimises the true cost: there is no stand-in and no running cost.
    const STEERS_BY_TRUE_COST: bool = true;
    /// The closed form, if there is one.
    const METHOD: Option<fn(&Self) -> Method> = None;

    /// The model's expressions, from which the optimiser and the proof work.
    fn script() -> Script;

    /// The parameters, in the order of their names.
    fn values(&mut self) -> impl IntoIterator<Item = &mut f64>;

    /// f(x, u).
    fn rate(&self, state: &[f64; N], input: &[f64; M]) -> [f64; N];

    /// ∂f/∂x and ∂f/∂u.
    fn jacobians(&self, state: &[f64; N], input: &[f64; M]) -> ([[f64; N]; N], [[f64; M]; N]);

    /// R.
    fn weights(&self) -> [[f64; M]; M];

    /// The R of the closed form.
    fn steering_weights(&self) -> [[f64; M]; M] {
        self.weights()
    }

    /// For each state, s of the terminal penalty ½·s·state².
    fn penalty(&self) -> [f64; N];

    /// The default bounds, each with its index among the states and then the inputs.
    fn bounds(&self) -> impl IntoIterator<Item = (usize, [f64; 2])> {
        []
    }

    /// The default bounds of each state and then each input.
    fn all_bounds(&self) -> Vec<[f64; 2]> {
        let mut bounds = vec![[f64::NEG_INFINITY, f64::INFINITY]; N + M];
        self.bounds().into_iter().for_each(|(index, range)| bounds[index] = range);
        bounds
    }

    /// The parameters' values.
    fn to_vec(mut self) -> Vec<f64> {
        self.values().into_iter().map(|value| *value).collect()
    }
}
