//! The engine of a problem whose edges would span hundreds of a system's oscillations.
//!
//! A table needs a few cells for each period, and one search may have to fill them all. A planner
//! with a deadline cannot wait for that. This engine tries a fixed set of durations, at which its
//! costs are exact, and refuses edges that would last longer than those.

use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;

use super::envelope::Envelopes;
use super::residual::Residual;
use super::system::System;
use super::{bisection, taylor};
use crate::motion::Curve;
use crate::steering::{Character, Connection, Direction, Setting, Steering, SteeringError};

/// The most radians of an oscillation in one edge. Rendering them takes about a millisecond.
const MAX_PHASE: f64 = 256.0;

/// An oscillation has died out after this many of its time constants.
const LIFETIME: f64 = 20.0;

/// The durations tried, and how many of them are in an octave. The longest octave lies beyond the
/// horizon, and only shows whether the cost is still falling there.
const RUNGS: usize = 48;
const PER_OCTAVE: usize = 4;

pub(super) struct Ladder {
    system: Arc<System>,
    /// The longest edge.
    horizon: f64,
    /// From the longest duration down.
    durations: [f64; RUNGS],
    full: [OnceLock<Residual>; RUNGS],
    partial: [OnceLock<Residual>; RUNGS],
    outgoing: Envelopes,
    incoming: Envelopes,
}

/// The time in which a lasting oscillation of `system` passes [`MAX_PHASE`], if it has any.
fn horizon(system: &System) -> Option<f64> {
    let (n, a) = (system.states(), &system.staircase.a);
    let matrix = (system.series.rate > 0.0).then(|| DMatrix::from_row_slice(n, n, &a.entries))?;
    let Some(schur) = matrix.try_schur(1e-12, 50 * n) else {
        return Some(MAX_PHASE / system.series.rate);
    };
    let modes = schur.complex_eigenvalues();
    let lasting = modes.iter().filter(|mode| mode.im.abs() * LIFETIME > MAX_PHASE * mode.re.abs());
    lasting.map(|mode| MAX_PHASE / mode.im.abs()).reduce(f64::min)
}

impl Ladder {
    /// The engine for `setting`, unless a table can follow an edge across it at little cost.
    pub fn needed(system: &Arc<System>, setting: &Setting<'_>) -> Option<Self> {
        let horizon = horizon(system)?;
        let ladder = Self {
            system: system.clone(),
            horizon,
            durations: std::array::from_fn(|k| {
                horizon * (1.0 - k as f64 / PER_OCTAVE as f64).exp2()
            }),
            full: [const { OnceLock::new() }; RUNGS],
            partial: [const { OnceLock::new() }; RUNGS],
            outgoing: Envelopes::new(Direction::Outgoing),
            incoming: Envelopes::new(Direction::Incoming),
        };
        let corner = |side: f64| -> Vec<f64> {
            let ranges = setting.bounds.iter().zip(setting.scales);
            ranges.map(|(&[low, high], scale)| (side * scale).max(low).min(high)).collect()
        };
        let variables = system.variables(&corner(-0.5), &corner(0.5));
        let is_within = |k| ladder.durations[k] + ladder.full(k).effort(&variables) <= horizon;
        (!(PER_OCTAVE..RUNGS).step_by(PER_OCTAVE).any(is_within)).then_some(ladder)
    }

    fn full(&self, rung: usize) -> &Residual {
        self.full[rung].get_or_init(|| self.system.residual(self.durations[rung]).0)
    }

    fn partial(&self, rung: usize) -> &Residual {
        self.partial[rung].get_or_init(|| self.system.release(self.full(rung)).0)
    }

    fn cheapest<'a>(
        &self,
        residual: impl Fn(usize) -> &'a Residual,
        variables: &[f64],
    ) -> Result<Connection, SteeringError> {
        let edge = |k: usize| {
            Connection::new(self.durations[k], self.durations[k] + residual(k).effort(variables))
        };
        let edges = (0..RUNGS).map(edge).filter(|edge| edge.cost.is_finite());
        match edges.min_by(|a, b| a.cost.total_cmp(&b.cost)) {
            Some(best) if best.duration > self.horizon => Err(SteeringError::TooLong),
            best => best.ok_or(SteeringError::IllConditioned),
        }
    }

    fn residual(&self, duration: f64) -> Option<Residual> {
        (duration > 0.0 && duration <= self.horizon).then(|| self.system.residual(duration).0)
    }
}

impl Steering for Ladder {
    fn character(&self) -> Character {
        Character { optimal: false, stretches: true, partial: true }
    }

    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        if from == to {
            return Ok(Connection::new(0.0, 0.0));
        }
        self.cheapest(|k| self.full(k), &self.system.variables(from, to))
    }

    fn render(&self, from: &[f64], to: &[f64], duration: f64, curve: &mut Curve) -> Option<f64> {
        let (system, map) = (&*self.system, self.residual(duration)?.0.transposed());
        let is_short = duration * system.series.rate <= 2.0 * MAX_PHASE;
        let quick = is_short.then(|| taylor::render(system, &map, [from, to], duration, curve));
        let effort =
            quick.flatten().or_else(|| bisection::render(system, [from, to], duration, curve));
        Some(duration + effort?).filter(|cost| cost.is_finite())
    }

    fn cost_at(&self, from: &[f64], to: &[f64], duration: f64) -> Option<f64> {
        let effort = self.residual(duration)?.effort(&self.system.variables(from, to));
        Some(duration + effort).filter(|cost| cost.is_finite())
    }

    fn connect_partial(&self, from: &[f64], end: &mut [f64]) -> Result<Connection, SteeringError> {
        self.system.objective.free.iter().for_each(|&i| end[i] = from[i]);
        if from == end {
            return Ok(Connection::new(0.0, 0.0));
        }
        let duration =
            self.cheapest(|k| self.partial(k), &self.system.variables(from, end))?.duration;
        let cost = self.partial_at(from, end, duration).ok_or(SteeringError::IllConditioned)?;
        Ok(Connection::new(duration, cost))
    }

    fn partial_at(&self, from: &[f64], end: &mut [f64], duration: f64) -> Option<f64> {
        let effort = self.system.arrive(&self.residual(duration)?, from, end);
        Some(duration + effort).filter(|cost| cost.is_finite())
    }

    fn reach(&self, direction: Direction, anchor: &[f64], radius: f64, boxes: &mut Vec<[f64; 2]>) {
        let (envelopes, _) = direction.ends(&self.outgoing, &self.incoming);
        envelopes.reach(&self.system, anchor, radius, boxes);
    }
}
