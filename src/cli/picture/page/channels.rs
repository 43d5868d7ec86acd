//! What the page charts against time.

use serde::Serialize;

use crate::cli::picture::units;
use crate::{Problem, Sample};

#[derive(Serialize)]
pub struct Charts<'a> {
    states: Vec<Channel<'a>>,
    inputs: Vec<Channel<'a>>,
    pub constraints: Vec<Channel<'a>>,
}

#[derive(Serialize)]
pub struct Channel<'a> {
    name: &'a str,
    unit: String,
    /// An infinite end is written as null.
    bounds: [f64; 2],
    values: Vec<f64>,
}

impl<'a> Charts<'a> {
    pub fn new(problem: &'a Problem, samples: &[Sample]) -> Self {
        let model = problem.model();
        let names = model.states().iter().chain(model.inputs()).zip(units::of_channels(problem));
        let channels =
            names.zip(problem.bounds()).enumerate().map(|(index, ((name, unit), &bounds))| {
                let value =
                    |sample: &Sample| sample.state.iter().chain(&sample.input).nth(index).copied();
                Channel { name, unit, bounds, values: samples.iter().filter_map(value).collect() }
            });
        let mut states: Vec<_> = channels.collect();
        let inputs = states.split_off(model.states().len());
        Self { states, inputs, constraints: constraints(problem, samples) }
    }
}

/// Each comparison as its changing side against its fixed one, or else as the gap between its
/// sides. The two of `a <= x <= b` share a chart.
fn constraints<'a>(problem: &'a Problem, samples: &[Sample]) -> Vec<Channel<'a>> {
    let sides: Vec<_> = samples
        .iter()
        .map(|sample| problem.constraint_sides(&sample.state, &sample.input))
        .collect();
    let mut channels: Vec<Channel<'a>> = Vec::new();
    for (k, name) in problem.constraints().enumerate().filter(|_| !samples.is_empty()) {
        let [lesser, greater] =
            [0, 1].map(|side| sides.iter().map(|all| all[k][side]).collect::<Vec<_>>());
        let is_fixed = |values: &[f64]| values.iter().all(|&value| value == values[0]);
        let (unit, bounds, values) = if is_fixed(&greater) {
            ("", [f64::NEG_INFINITY, greater[0]], lesser)
        } else if is_fixed(&lesser) {
            ("", [lesser[0], f64::INFINITY], greater)
        } else {
            (
                "to spare",
                [0.0, f64::INFINITY],
                greater.iter().zip(lesser).map(|(high, low)| high - low).collect(),
            )
        };
        match channels.last_mut().filter(|last| last.name == name && last.values == values) {
            Some(Channel { bounds: [low, high], .. }) => {
                (*low, *high) = (low.max(bounds[0]), high.min(bounds[1]))
            }
            None => channels.push(Channel { name, unit: unit.to_owned(), bounds, values }),
        }
    }
    channels
}
