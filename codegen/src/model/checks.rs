//! Checks of a model's numbers at its default parameters.

use super::ModelFile;
use crate::Error;
use crate::expression::Tape;
use crate::source::Table;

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

/// Checks that each equation has a finite value at some state and input.
pub(super) fn finite_rates(model: &ModelFile, dynamics: &Table<'_>) -> Result<(), Error> {
    let tape = Tape::new(&model.graph, &model.rates, &model.defaults());
    let (n, rest) = (model.states.len(), vec![0.0; model.inputs.len()]);
    let both = |point: Vec<f64>| [&rest, &point[n..]].map(|input| tape.to_vec(&point[..n], input));
    let trials: Vec<_> = trial_states(n + rest.len()).flat_map(both).collect();
    for (i, name) in model.states.iter().enumerate() {
        if !trials.iter().any(|rates| rates[i].is_finite()) {
            let cause = format!(
                "the rate of `{name}` is {} at the default parameters: \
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
