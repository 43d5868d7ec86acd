//! How far the true motion may be from the mesh's cubics, which the rows keep clear by.

use super::rows::hermite;
use crate::math::vectors::dot;
use crate::math::{LANES, Lanes};
use crate::motion::Curve;
use crate::system::{System, run_lanes};

/// The fractions of a segment at which the two are compared: both ends, the middle, and between.
const PLACES: [f64; LANES] = [0.0, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0];
const MIDDLE: usize = 3;

/// A margin is this many times the error that was seen, and falls to no less than this share of
/// what it was.
const SAFETY: f64 = 1.5;
const MEMORY: f64 = 0.7;

/// For each segment, a margin for each state, for each constraint, and in space.
#[derive(Clone, Debug)]
pub(super) struct Margins {
    values: Vec<f64>,
    width: usize,
    variables: Vec<Lanes>,
    outputs: Vec<Lanes>,
    slots: Vec<Lanes>,
}

impl Margins {
    pub(super) fn new(system: &System, segments: usize) -> Self {
        let width = system.states + system.constraints.len() + 1;
        Self {
            values: vec![0.0; segments * width],
            width,
            variables: vec![Lanes::default(); system.states + system.inputs],
            outputs: vec![Lanes::default(); system.field().values.outputs()],
            slots: Vec::new(),
        }
    }

    pub(super) fn of(&self, k: usize) -> &[f64] {
        &self.values[k * self.width..][..self.width]
    }

    pub(super) fn of_mut(&mut self, k: usize) -> &mut [f64] {
        &mut self.values[k * self.width..][..self.width]
    }

    /// Sets those of segment `k`, whose true motion is the last `duration` of `curve`.
    pub(super) fn measure(&mut self, system: &System, k: usize, curve: &Curve, duration: f64) {
        let (field, n, mut point) =
            (system.field(), system.states, vec![0.0; self.variables.len()]);
        let start = curve.duration() - duration;
        for (lane, s) in PLACES.iter().enumerate() {
            let (state, input) = point.split_at_mut(n);
            curve.evaluate(start + s.max(1e-9) * duration, state, input);
            self.variables.iter_mut().zip(&point).for_each(|(lanes, value)| lanes.0[lane] = *value);
        }
        let (state, input) = self.variables.split_at(n);
        run_lanes(&field.values, state, input, &mut self.slots, &mut self.outputs);
        let error = |truth: &Lanes, model: &dyn Fn(f64) -> f64| {
            truth.plus(-1.0, &Lanes(PLACES.map(model))).norm()
        };
        let off_cubic = |truth: &Lanes, Lanes(rates): &Lanes| {
            let ends =
                [truth.0[0], duration * rates[0], duration * rates[LANES - 1], truth.0[LANES - 1]];
            error(truth, &|s| dot(&hermite(s), &ends))
        };
        let off_parabola = |truth: &Lanes| {
            let values = [0, MIDDLE, LANES - 1].map(|lane| truth.0[lane]);
            error(truth, &|s| {
                dot(
                    &values,
                    &[(1.0 - s) * (1.0 - 2.0 * s), 4.0 * s * (1.0 - s), s * (2.0 * s - 1.0)],
                )
            })
        };
        let outputs = &self.outputs;
        let vertices =
            outputs[field.vertices..field.velocities].iter().zip(&outputs[field.velocities..]);
        let in_space = vertices.map(|(place, rate)| off_cubic(place, rate)).fold(0.0, f64::max)
            * (system.dimensions as f64).sqrt();
        let states = state.iter().zip(outputs).map(|(state, rate)| off_cubic(state, rate));
        let errors = states
            .chain(outputs[field.slacks..field.vertices].iter().map(off_parabola))
            .chain([in_space]);
        let margins = self.values[k * self.width..].iter_mut();
        margins
            .zip(errors)
            .for_each(|(margin, error)| *margin = (MEMORY * *margin).max(SAFETY * error));
    }
}
