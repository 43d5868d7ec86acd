//! Steering for one linear system, from tables that all its pairs of states share.

use std::array::from_fn;
use std::sync::Arc;

use super::envelope::Envelopes;
use super::ladder::Ladder;
use super::residual::Residual;
use super::sieve::{LANES, Sieve, Verdict};
use super::system::{System, Target};
use super::table::{Search, Table};
use super::{bisection, taylor};
use crate::math::lane::vectorised;
use crate::motion::Curve;
use crate::steering::{
    Batch, Candidate, Character, Connection, Direction, Setting, Steering, SteeringError,
};

/// The numeric engine.
#[derive(Debug)]
pub(crate) struct Numeric {
    system: Arc<System>,
    full: Table,
    partial: Table,
    outgoing: Envelopes,
    incoming: Envelopes,
}

/// The relative error in cost at which a single search stops, and each search of a batch.
const PRECISION: f64 = 1e-15;
const BATCH_PRECISION: f64 = 1e-9;

impl Numeric {
    pub fn new(system: System) -> Self {
        Self {
            system: Arc::new(system),
            full: Table::new(Target::State),
            partial: Table::new(Target::Position),
            outgoing: Envelopes::new(Direction::Outgoing),
            incoming: Envelopes::new(Direction::Incoming),
        }
    }

    fn best(&self, table: &Table, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        let mut search = Search::new(from.len(), PRECISION);
        self.system.write_variables(from, to, &mut search.variables);
        let best = vectorised(
            #[inline(always)]
            || table.minimum(&self.system, &self.outgoing, &mut search, f64::INFINITY),
        );
        best?.ok_or(SteeringError::IllConditioned)
    }
}

fn is_duration(duration: f64) -> bool {
    duration > 0.0 && duration.is_finite()
}

impl Steering for Numeric {
    fn character(&self) -> Character {
        Character { optimal: self.system.objective.is_true_cost, stretches: true, partial: true }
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
        let full = match self.full.cell(&self.system, duration) {
            Ok(cell) => Residual(cell.map(duration, 2 * from.len()).transposed()),
            Err(_) => self.system.residual(duration).0,
        };
        Some(duration + self.system.arrive(&full, from, end)).filter(|cost| cost.is_finite())
    }

    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        let (system, n) = (&self.system, batch.anchor.len());
        let (mut search, mut sieve) = (Search::new(n, BATCH_PRECISION), Sieve::new(n));
        let wanted: Vec<usize> =
            (0..batch.budgets.len()).filter(|&k| batch.budgets[k] > 0.0).collect();
        vectorised(
            #[inline(always)]
            || {
                for group in wanted.chunks(LANES) {
                    let indices = from_fn(|lane| group[lane.min(group.len() - 1)]);
                    let budgets = indices.map(|index| batch.budgets[index]);
                    sieve.load(system, batch, &indices);
                    let verdicts = sieve.sift(system, &self.full, &self.outgoing, &budgets);
                    for (lane, &index) in group.iter().enumerate() {
                        if matches!(verdicts[lane], Verdict::Within([start, end]) if start >= end) {
                            continue;
                        }
                        sieve.read(lane, &mut search.variables);
                        let best = match verdicts[lane] {
                            Verdict::Within(span) => self.full.scan(
                                system,
                                &mut search,
                                span,
                                Connection::new(0.0, budgets[lane]),
                            ),
                            Verdict::Undecided
                                if search.variables[..n].iter().all(|&offset| offset == 0.0) =>
                            {
                                Ok(Some(Connection::new(0.0, 0.0)))
                            }
                            Verdict::Undecided => self.full.minimum(
                                system,
                                &self.outgoing,
                                &mut search,
                                budgets[lane],
                            ),
                        };
                        found.extend(
                            best.ok().flatten().map(|connection| Candidate { index, connection }),
                        );
                    }
                }
            },
        );
    }

    fn reach(&self, direction: Direction, anchor: &[f64], radius: f64, boxes: &mut Vec<[f64; 2]>) {
        let (envelopes, _) = direction.ends(&self.outgoing, &self.incoming);
        envelopes.reach(&self.system, anchor, radius, boxes);
    }

    fn tailor(&self, setting: &Setting<'_>) -> Option<Arc<dyn Steering>> {
        Some(Arc::new(Ladder::needed(&self.system, setting)?))
    }
}
