//! Teaches an engine that angles wrap.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::{Batch, Candidate, Character, Connection, Direction, Setting, Steering, SteeringError};
use crate::motion::Curve;

/// An engine whose edges end at the turn of each angle that is nearest to where they start.
pub(super) struct Wrapped {
    inner: Arc<dyn Steering>,
    angles: Vec<usize>,
}

/// `angle`, moved by whole turns to within π of `reference`, and onto it if only the rounding
/// of those turns is left between them.
fn nearest(angle: f64, reference: f64) -> f64 {
    let turns = TAU * ((angle - reference) / TAU).round();
    let is_same = (angle - turns - reference).abs() <= 4.0 * f64::EPSILON * turns.abs();
    if is_same { reference } else { angle - turns }
}

impl Wrapped {
    pub fn around(inner: Arc<dyn Steering>, angles: &[usize]) -> Arc<dyn Steering> {
        if angles.is_empty() { inner } else { Arc::new(Self { inner, angles: angles.to_vec() }) }
    }

    fn align(&self, state: &mut [f64], reference: &[f64]) {
        self.angles.iter().for_each(|&i| state[i] = nearest(state[i], reference[i]));
    }

    fn aligned(&self, state: &[f64], reference: &[f64]) -> Vec<f64> {
        let mut state = state.to_vec();
        self.align(&mut state, reference);
        state
    }
}

impl Steering for Wrapped {
    fn character(&self) -> Character {
        // Another turn may be cheaper than the nearest.
        Character { optimal: false, ..self.inner.character() }
    }

    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        self.inner.connect(from, &self.aligned(to, from))
    }

    fn render(&self, from: &[f64], to: &[f64], duration: f64, curve: &mut Curve) -> Option<f64> {
        self.inner.render(from, &self.aligned(to, from), duration, curve)
    }

    fn cost_at(&self, from: &[f64], to: &[f64], duration: f64) -> Option<f64> {
        self.inner.cost_at(from, &self.aligned(to, from), duration)
    }

    fn connect_partial(&self, from: &[f64], end: &mut [f64]) -> Result<Connection, SteeringError> {
        self.align(end, from);
        self.inner.connect_partial(from, end)
    }

    fn partial_at(&self, from: &[f64], end: &mut [f64], duration: f64) -> Option<f64> {
        self.align(end, from);
        self.inner.partial_at(from, end, duration)
    }

    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        let mut columns = batch.columns.to_vec();
        for &i in &self.angles {
            columns[i].iter_mut().for_each(|angle| *angle = nearest(*angle, batch.anchor[i]));
        }
        self.inner.connect_batch(&Batch { columns: &columns, ..*batch }, found);
    }

    fn reach(&self, direction: Direction, anchor: &[f64], radius: f64, boxes: &mut Vec<[f64; 2]>) {
        self.inner.reach(direction, anchor, radius, boxes);
    }

    fn trusted_cost(&self, anchor: &[f64]) -> Result<f64, SteeringError> {
        self.inner.trusted_cost(anchor)
    }

    fn tailor(&self, setting: &Setting<'_>) -> Option<Arc<dyn Steering>> {
        Some(Self::around(self.inner.tailor(setting)?, &self.angles))
    }
}
