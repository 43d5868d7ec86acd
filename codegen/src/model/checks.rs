//! Checks of a model's numbers at its default parameters.

use super::ModelFile;
use crate::Error;
use crate::expression::{Graph, Id, Tape};
use crate::source::Table;

/// Checks that R is symmetric and positive definite, and spells its two halves alike.
pub(super) fn weights(
    graph: &Graph,
    weights: &mut [Id],
    defaults: &[f64],
    inputs: &[String],
) -> Result<(), String> {
    let m = inputs.len();
    for (parameters, when) in [(defaults, ""), (&nudged(defaults), " once the parameters change")] {
        let r = Tape::values(graph, weights, parameters);
        let differs = |&(i, j): &(usize, usize)| {
            (r[i * m + j] - r[j * m + i]).abs() > 1e-14 * r[i * m + j].abs()
        };
        if let Some((i, j)) = (0..m).flat_map(|j| (0..j).map(move |i| (i, j))).find(differs) {
            let (a, b) = (&inputs[i], &inputs[j]);
            return Err(format!("R is not symmetric: ({a}, {b}) differs from ({b}, {a}){when}"));
        }
    }
    (0..m * m).filter(|k| k / m > k % m).for_each(|k| weights[k] = weights[k % m * m + k / m]);
    let original = Tape::values(graph, weights, defaults);
    let mut r = original.clone();
    for (k, name) in inputs.iter().enumerate() {
        let (pivot, weight) = (r[k * m + k], original[k * m + k]);
        if weight <= 0.0 {
            return Err(format!("R is not positive definite: the weight of `{name}` is {weight}"));
        }
        if pivot <= 1e-13 * weight {
            return Err(format!(
                "R is not positive definite: `{name}` is coupled too strongly to the inputs before it"
            ));
        }
        for (i, j) in (k + 1..m).flat_map(|i| (k + 1..m).map(move |j| (i, j))) {
            r[i * m + j] -= r[i * m + k] / pivot * r[k * m + j];
        }
    }
    Ok(())
}

pub(super) fn nudged(values: &[f64]) -> Vec<f64> {
    values.iter().zip(2..).map(|(value, k)| value + 1e-3 / f64::from(k).sqrt()).collect()
}

/// States of both signs and several sizes, with nothing special about them.
pub(crate) fn trial_states(count: usize) -> impl Iterator<Item = Vec<f64>> {
    (0..48).map(move |trial: usize| {
        let size = [1.0, 0.1, 10.0, 1e3][trial % 4];
        let shift = if trial < 16 { 0.0 } else { 0.5 };
        let spread = |i| ((2 + i + trial * count) as f64).powf(1.618).fract();
        (0..count).map(|i| size * (spread(i) - shift)).collect()
    })
}

/// Checks that each equation has a finite value at some state.
pub(super) fn finite_rates(model: &ModelFile, dynamics: &Table<'_>) -> Result<(), Error> {
    let tape = Tape::new(&model.graph, &model.rates, &model.defaults());
    let input = vec![0.0; model.inputs.len()];
    let trials: Vec<_> =
        trial_states(model.states.len()).map(|x| tape.to_vec(&x, &input)).collect();
    for (i, name) in model.states.iter().enumerate() {
        if !trials.iter().any(|rates| rates[i].is_finite()) {
            let cause = format!(
                "the rate of `{name}` is {} at the default parameters and zero input: \
                 look for a division by zero or the root of a negative number",
                trials[0][i]
            );
            return Err(dynamics
                .get(name)
                .map_or_else(|| model.error(&cause), |v| v.error(&cause)));
        }
    }
    Ok(())
}
