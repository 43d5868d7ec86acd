//! Steering for one linear system, from tables that all its pairs of states share.

use super::envelope::Envelopes;
use super::residual::Residual;
use super::system::{System, Target};
use super::table::{Search, Table};
use super::{bisection, taylor};
use crate::motion::Curve;
use crate::steering::{
    Batch, Candidate, Character, Connection, Direction, Steering, SteeringError,
};

/// The numeric engine, with `N` points to a cell of its tables.
#[derive(Debug)]
pub(crate) struct Numeric<const N: usize> {
    system: System,
    full: Table<N>,
    partial: Table<N>,
    outgoing: Envelopes,
    incoming: Envelopes,
    /// The relative error in cost at which a single search stops.
    precision: f64,
}

/// The same for each search of a batch.
const BATCH_PRECISION: f64 = 1e-9;

impl Numeric<16> {
    /// An engine whose costs are good to about nine digits.
    pub fn exact(system: System) -> Self {
        Self::new(system, 1e-8, 1e-15)
    }
}

impl Numeric<6> {
    /// An engine whose costs are good to about a percent, and whose tables are quick to fill.
    pub fn rough(system: System) -> Self {
        Self::new(system, 3e-2, 1e-5)
    }
}

impl<const N: usize> Numeric<N> {
    fn new(system: System, tolerance: f64, precision: f64) -> Self {
        Self {
            system,
            full: Table::new(Target::State, tolerance),
            partial: Table::new(Target::Position, tolerance),
            outgoing: Envelopes::new(Direction::Outgoing),
            incoming: Envelopes::new(Direction::Incoming),
            precision,
        }
    }

    fn best(
        &self,
        table: &Table<N>,
        from: &[f64],
        to: &[f64],
    ) -> Result<Connection, SteeringError> {
        let mut search = Search::new(from.len(), self.precision);
        self.system.write_variables(from, to, &mut search.variables);
        let best = pulp::Arch::new().dispatch(
            #[inline(always)]
            || table.minimum(&self.system, &self.outgoing, &mut search, f64::INFINITY),
        );
        best?.ok_or(SteeringError::IllConditioned)
    }
}

fn is_duration(duration: f64) -> bool {
    duration > 0.0 && duration.is_finite()
}

impl<const N: usize> Steering for Numeric<N> {
    fn character(&self) -> Character {
        Character { optimal: true, stretches: true, partial: true }
    }

    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        if from == to {
            return Ok(Connection::new(0.0, 0.0));
        }
        self.best(&self.full, from, to)
    }

    fn render(&self, from: &[f64], to: &[f64], duration: f64, curve: &mut Curve) -> Option<f64> {
        if !is_duration(duration) {
            return None;
        }
        let system = &self.system;
        let quick = taylor::is_short(system, duration).then(|| {
            let map = self.full.cell(system, duration).ok()?.map(duration, 2 * from.len());
            taylor::render(system, &map, [from, to], duration, curve)
        });
        let effort =
            quick.flatten().or_else(|| bisection::render(system, [from, to], duration, curve));
        Some(duration + effort?).filter(|cost| cost.is_finite())
    }

    fn cost_at(&self, from: &[f64], to: &[f64], duration: f64) -> Option<f64> {
        if !is_duration(duration) {
            return None;
        }
        let variables = &self.system.variables(from, to)[..2 * from.len()];
        let effort = match self.full.cell(&self.system, duration) {
            Ok(cell) => cell.effort(duration, variables),
            Err(SteeringError::TooLong) => self.system.residual(duration).0.effort(variables),
            Err(_) => return None,
        };
        Some(duration + effort).filter(|cost| cost.is_finite())
    }

    fn connect_partial(&self, from: &[f64], end: &mut [f64]) -> Result<Connection, SteeringError> {
        if self.system.objective.position.iter().all(|&i| from[i] == end[i]) {
            end.copy_from_slice(from);
            return Ok(Connection::new(0.0, 0.0));
        }
        self.system.objective.free.iter().for_each(|&i| end[i] = from[i]);
        let duration = self.best(&self.partial, from, end)?.duration;
        let cost = self.partial_at(from, end, duration).ok_or(SteeringError::IllConditioned)?;
        Ok(Connection::new(duration, cost))
    }

    fn partial_at(&self, from: &[f64], end: &mut [f64], duration: f64) -> Option<f64> {
        if !is_duration(duration) {
            return None;
        }
        let (system, free) = (&self.system, &self.system.objective.free);
        free.iter().for_each(|&i| end[i] = from[i]);
        let mut variables = system.variables(from, end);
        let full = match self.full.cell(system, duration) {
            Ok(cell) => Residual(cell.map(duration, 2 * from.len()).transposed()),
            Err(_) => system.residual(duration).0,
        };
        for (&i, offset) in free.iter().zip(system.release(&full).1.solve(&variables)) {
            end[i] += offset;
            variables[i] = end[i] - from[i];
        }
        Some(duration + full.effort(&variables[..2 * from.len()])).filter(|cost| cost.is_finite())
    }

    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        let mut search = Search::new(batch.anchor.len(), self.precision.max(BATCH_PRECISION));
        let mut other = batch.anchor.to_vec();
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for (index, &budget) in batch.budgets.iter().enumerate() {
                    if budget.is_nan() || budget <= 0.0 {
                        continue;
                    }
                    batch.read(index, &mut other);
                    let (from, to) = batch.direction.ends(batch.anchor, &other);
                    self.system.write_variables(from, to, &mut search.variables);
                    let best = if from == to {
                        Ok(Some(Connection::new(0.0, 0.0)))
                    } else {
                        self.full.minimum(&self.system, &self.outgoing, &mut search, budget)
                    };
                    if let Ok(Some(connection)) = best {
                        found.push(Candidate { index, connection });
                    }
                }
            },
        );
    }

    fn reach(&self, direction: Direction, anchor: &[f64], radius: f64, boxes: &mut Vec<[f64; 2]>) {
        let envelopes = match direction {
            Direction::Outgoing => &self.outgoing,
            Direction::Incoming => &self.incoming,
        };
        envelopes.reach(&self.system, anchor, radius, boxes);
    }
}
