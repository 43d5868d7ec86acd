//! The engine of a nonlinear model, as planners see it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use super::estimate::Estimate;
use super::plant::Plant;
use super::shooting::{Limits, shoot};
use super::trust;
use crate::motion::Curve;
use crate::steering::numeric::{Defect, Numeric, Objective, System};
use crate::steering::{
    Batch, Candidate, Character, Connection, Direction, Linearise, Setting, Steering, SteeringError,
};
use crate::system::Dynamics;

/// How many linearisations are kept. A planner asks several things of each state in a row.
const REMEMBERED: usize = 16;

type Linearisation = (Vec<f64>, Arc<dyn Steering>);

pub(in crate::steering) struct Nonlinear {
    plant: Arc<Plant>,
    /// The closed form of the linearisations. Without one they are steered numerically.
    closed_form: Option<Arc<dyn Linearise>>,
    /// The problem that the engine has been fitted to.
    limits: Option<Limits>,
    /// The cost up to which edges are trusted throughout that problem.
    trusted: Option<f64>,
    recent: Mutex<VecDeque<Linearisation>>,
}

impl Nonlinear {
    pub fn new(
        dynamics: Arc<dyn Dynamics>,
        objective: Arc<Objective>,
        states: usize,
        closed_form: Option<Arc<dyn Linearise>>,
    ) -> Self {
        let plant = Arc::new(Plant::new(dynamics, objective, states));
        Self { plant, closed_form, limits: None, trusted: None, recent: Mutex::default() }
    }

    fn about(&self, state: &[f64]) -> Result<Arc<dyn Steering>, SteeringError> {
        if let Some(closed_form) = &self.closed_form {
            let is_finite = || self.plant.tangent(state).is_some();
            let explain = |error| if is_finite() { error } else { SteeringError::NotFinite };
            return closed_form.about(state).map(Arc::from).map_err(explain);
        }
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, steering)) = recent().iter().find(|entry| entry.0 == state) {
            return Ok(steering.clone());
        }
        let steering = self.linearise(state)?;
        let mut recent = recent();
        recent.truncate(REMEMBERED - 1);
        recent.push_front((state.to_vec(), steering.clone()));
        Ok(steering)
    }

    fn linearise(&self, state: &[f64]) -> Result<Arc<dyn Steering>, SteeringError> {
        if let Some(horizon) = self.trusted.filter(|horizon| horizon.is_finite()) {
            let tangent = self.plant.tangent(state).ok_or(SteeringError::NotFinite)?;
            return Ok(Arc::new(Estimate::new(tangent, self.plant.objective.clone(), horizon)?));
        }
        match System::about(&*self.plant.dynamics, state, &self.plant.objective) {
            Ok(system) => Ok(Arc::new(Numeric::new(system))),
            Err(Defect::NotFinite(_)) => Err(SteeringError::NotFinite),
            Err(Defect::Uncontrollable(_)) => Err(SteeringError::Uncontrollable),
        }
    }
}

impl Steering for Nonlinear {
    fn character(&self) -> Character {
        Character { optimal: false, stretches: true, partial: true }
    }

    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        if from == to {
            return Ok(Connection::new(0.0, 0.0));
        }
        self.about(from)?.connect(from, to)
    }

    fn render(&self, from: &[f64], to: &[f64], duration: f64, curve: &mut Curve) -> Option<f64> {
        (duration > 0.0)
            .then(|| shoot(&self.plant, self.limits.as_ref(), [from, to], duration, curve))?
    }

    fn cost_at(&self, from: &[f64], to: &[f64], duration: f64) -> Option<f64> {
        self.about(from).ok()?.cost_at(from, to, duration)
    }

    fn connect_partial(&self, from: &[f64], end: &mut [f64]) -> Result<Connection, SteeringError> {
        self.about(from)?.connect_partial(from, end)
    }

    fn partial_at(&self, from: &[f64], end: &mut [f64], duration: f64) -> Option<f64> {
        self.about(from).ok()?.partial_at(from, end, duration)
    }

    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        if let Ok(linear) = self.about(batch.anchor) {
            linear.connect_batch(batch, found);
        }
    }

    fn reach(&self, direction: Direction, anchor: &[f64], radius: f64, boxes: &mut Vec<[f64; 2]>) {
        match self.about(anchor) {
            Ok(linear) => linear.reach(direction, anchor, radius, boxes),
            Err(_) => boxes.extend(anchor.iter().map(|&value| [value; 2])),
        }
    }

    fn trusted_cost(&self, anchor: &[f64]) -> Result<f64, SteeringError> {
        self.about(anchor)?;
        self.trusted
            .or_else(|| trust::about(&self.plant, anchor, &mut 0))
            .ok_or(SteeringError::Uncontrollable)
    }

    fn tailor(&self, setting: &Setting<'_>) -> Option<Arc<dyn Steering>> {
        let limits = Limits { bounds: setting.bounds.to_vec(), scales: setting.scales.to_vec() };
        let plant = Arc::new(self.plant.for_planning());
        Some(Arc::new(Self {
            closed_form: self.closed_form.clone(),
            trusted: trust::typical(&plant, &limits),
            plant,
            limits: Some(limits),
            recent: Mutex::default(),
        }))
    }
}
