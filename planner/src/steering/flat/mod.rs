//! Steering for the unicycle, on its flat outputs x and y (Bascetta, Mendizabal Arrieta and
//! Prandini, "Flat-RRT*").

mod choose;
mod edge;
mod fit;
mod limits;
mod motion;
mod product;
mod samples;
mod table;
#[cfg(test)]
mod tests;

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::{Arc, Mutex, PoisonError};

use edge::{Edge, Gap, Station};
pub(crate) use limits::DEFAULT_BOUNDS;
use limits::Limits;
pub(crate) use table::Grid;
use table::Table;

use super::dubins::{Dubins, PROBES};
use super::plane::wrap;
use super::{Batch, Candidate, Character, Connection, Direction, Setting, Steering, SteeringError};
use crate::math::point::Point;
use crate::motion::Curve;

/// The most tables, one for each set of limits, that a model remembers.
const MAX_TABLES: usize = 4;

/// A flat motion replaces a simpler manoeuvre only if it takes less than this share of its time.
const WORTHWHILE: f64 = 0.98;

/// Edges of the unicycle, whose states are x, y, the heading and the speed.
#[derive(Clone)]
pub(crate) struct Unicycle {
    grid: Grid,
    /// The paper's v_min and ā.
    launch: [f64; 2],
    limits: Limits,
    source: Source,
    /// The tables made so far, latest last, shared by all the engines of one model.
    tables: Arc<Mutex<Vec<Arc<Table>>>>,
}

/// Where an edge's manoeuvre comes from.
#[derive(Clone)]
enum Source {
    /// The quickest of a flat motion, a cruise and a pivot.
    Quickest,
    /// The nearest primitive.
    Table(Arc<Table>),
    /// The primitives' problem, solved for the edge itself.
    LeastEffort,
}

impl Unicycle {
    /// The engine for the default bounds.
    pub fn new(grid: Grid, launch: [f64; 2]) -> Self {
        let limits = Limits::new(&DEFAULT_BOUNDS, Some(launch));
        Self { grid, launch, limits, source: Source::Quickest, tables: Arc::default() }
    }

    /// The engine that a table of primitives for these bounds stands in for.
    pub fn without_table(&self, bounds: &[[f64; 2]]) -> Self {
        let limits = Limits::new(bounds, Some(self.launch));
        Self { limits, source: Source::LeastEffort, ..self.clone() }
    }

    fn table(&self, limits: Limits) -> Arc<Table> {
        let mut tables = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        let table = match tables.iter().position(|table| table.limits == limits) {
            Some(index) => tables.remove(index),
            None => Arc::new(Table::new(self.grid, limits)),
        };
        if tables.len() == MAX_TABLES {
            tables.remove(0);
        }
        tables.push(table.clone());
        table
    }

    /// The edge between two states, if it takes less than `limit`, which never changes it.
    fn edge(&self, from: &Station, to: &Station, limit: f64) -> Option<Edge> {
        let limits = &self.limits;
        if from.speed.max(to.speed) > limits.top_speed {
            return None;
        }
        let gap = Gap::new(from, to, [from.speed, to.speed].map(|v| v.max(limits.crawl)), limits);
        let ends = gap.ends();
        let edge = match &self.source {
            Source::Quickest => {
                let simple = self.simple_edge(from, to, limit / WORTHWHILE);
                let bar = simple.map_or(limit, |edge| limit.min(WORTHWHILE * edge.duration));
                let motion = choose::quickest(&ends, limits, bar - gap.ramps);
                motion.map(|motion| gap.flat(motion)).or(simple)?
            }
            _ if !self.grid.covers(&ends) || gap.ramps + ends.least_duration(limits) >= limit => {
                return None;
            }
            Source::Table(table) => {
                let motion = table.nearest(&ends)?;
                (gap.ramps + motion.duration < limit && motion.keeps(limits))
                    .then(|| gap.flat(motion))?
            }
            Source::LeastEffort => {
                let [duration, bend] = choose::least_effort(&ends, limits)?;
                gap.flat(ends.motion(duration, bend))
            }
        };
        (edge.duration < limit).then_some(edge)
    }

    /// The quickest of a pivot and of cruises at the top speed and at those of the ends.
    fn simple_edge(&self, from: &Station, to: &Station, mut limit: f64) -> Option<Edge> {
        let (limits, mut best) = (&self.limits, None);
        let speeds = [limits.top_speed, from.speed, to.speed];
        for (k, &speed) in speeds.iter().enumerate() {
            if speed >= limits.crawl
                && !speeds[..k].contains(&speed)
                && let Some(edge) = Gap::new(from, to, [speed; 2], limits).cruise(limits, limit)
            {
                (best, limit) = (Some(edge), edge.duration);
            }
        }
        let stops = Gap::new(from, to, [0.0; 2], limits);
        let pivot = (limits.least_speed <= 0.0 && stops.ramps < limit).then(|| stops.pivot(limits));
        pivot.filter(|edge| edge.duration < limit).or(best)
    }

    /// Headings and speeds in which it is natural to arrive at a position.
    fn arrivals(&self, from: &Station, [x, y]: [f64; 2]) -> [[f64; 2]; 4] {
        let (limits, [ahead, left]) = (&self.limits, from.frame.local(x, y));
        let (bearing, heading) = (left.atan2(ahead), from.frame.pose[2]);
        let slowest = limits.crawl.max(limits.least_speed);
        let allowed = |speed: f64| speed.max(slowest).min(limits.top_speed);
        if !matches!(self.source, Source::Quickest) {
            let turn = (1.5 * bearing).clamp(-FRAC_PI_2, FRAC_PI_2);
            return [1.0, 0.75, 0.5, 0.25]
                .map(|share| [wrap(heading + turn), allowed(share * limits.top_speed)]);
        }
        let cruise = |speed: f64| {
            let start = from.frame.advanced(limits.ramp(from.speed, speed)[2]);
            [Dubins::new(speed, limits.turn_rate).best_heading(&start, x, y), speed]
        };
        let reachable = (from.speed.powi(2) + limits.ramp[1] * ahead.hypot(left)).sqrt();
        let (fast, present) = (allowed(reachable), allowed(from.speed));
        let moderate = allowed(0.5 * fast);
        [cruise(fast), cruise(present), cruise(moderate), [wrap(heading + bearing), moderate]]
    }

    /// The furthest that an edge can lead, and the most by which its ends' headings can differ.
    fn extent(&self) -> [f64; 2] {
        if matches!(self.source, Source::Quickest) {
            return [f64::INFINITY, PI];
        }
        let Limits { crawl, least_speed, ramp, .. } = self.limits;
        let straight = crawl.max(-least_speed).powi(2) / ramp[0].min(ramp[1]);
        [self.grid.range() + straight, FRAC_PI_2].map(|x| x * (1.0 + 1e-8))
    }

    /// The greatest distance and change of heading of an edge shorter than `duration`.
    #[inline]
    fn range(&self, [distance, turn]: [f64; 2], duration: f64) -> [f64; 2] {
        let speed = self.limits.top_speed.max(-self.limits.least_speed);
        [distance.min(duration * speed), turn.min(duration * self.limits.turn_rate)]
    }

    /// Why there is no edge whose faster end has this speed.
    fn refusal(&self, speed: f64) -> SteeringError {
        if speed > self.limits.top_speed { SteeringError::TooFast } else { SteeringError::NoMotion }
    }

    fn connection(&self, from: &Station, to: &Station, limit: f64) -> Option<Connection> {
        let (a, b) = (from.state(), to.state());
        let equal = a[..2] == b[..2] && a[3] == b[3] && wrap(b[2] - a[2]).abs() < 1e-14;
        let duration = if equal { 0.0 } else { self.edge(from, to, limit)?.duration };
        Some(Connection::new(duration, duration))
    }
}

impl Steering for Unicycle {
    fn character(&self) -> Character {
        Character { optimal: false, stretches: false, partial: true }
    }

    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        let (from, to) = (Station::new(from), Station::new(to));
        self.connection(&from, &to, f64::INFINITY).ok_or(self.refusal(from.speed.max(to.speed)))
    }

    fn render(&self, from: &[f64], to: &[f64], duration: f64, curve: &mut Curve) -> Option<f64> {
        let (from, to) = (Station::new(from), Station::new(to));
        let edge = self.edge(&from, &to, duration * (1.0 + 1e-6))?;
        curve.clear();
        edge.render(from.state(), to.state(), &self.limits, curve)?;
        (curve.duration() > 0.0).then(|| curve.duration())
    }

    fn connect_partial(&self, from: &[f64], end: &mut [f64]) -> Result<Connection, SteeringError> {
        if from[..2] == end[..2] {
            end.copy_from_slice(from);
            return Ok(Connection::new(0.0, 0.0));
        }
        let (from, mut best) = (Station::new(from), None::<Connection>);
        let arrivals = self.arrivals(&from, [end[0], end[1]]);
        for (k, arrival @ &[heading, speed]) in arrivals.iter().enumerate() {
            let to = Station::new(&[end[0], end[1], heading, speed]);
            let limit = best.map_or(f64::INFINITY, |best| WORTHWHILE * best.duration);
            if !arrivals[..k].contains(arrival)
                && let Some(connection) = self.connection(&from, &to, limit)
            {
                (best, end[2], end[3]) = (Some(connection), heading, speed);
            }
        }
        best.ok_or(self.refusal(from.speed))
    }

    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        let (anchor, extent) = (Station::new(batch.anchor), self.extent());
        let [x, y, heading] = anchor.frame.pose;
        for (index, &budget) in batch.budgets.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
            let other = [0, 1, 2, 3].map(|i| batch.columns[i][index]);
            let [distance, turn] = self.range(extent, budget);
            if (other[0] - x).powi(2) + (other[1] - y).powi(2) > distance * distance
                || wrap(other[2] - heading).abs() > turn
            {
                continue;
            }
            let (from, to) = batch.direction.ends(anchor, Station::new(&other));
            if let Some(connection) = self.connection(&from, &to, budget) {
                found.push(Candidate { index, connection });
            }
        }
    }

    fn probe(&self, batch: &Batch<'_>, candidates: &[Candidate], points: &mut Vec<Point>) {
        points.clear();
        if matches!(self.source, Source::LeastEffort) {
            return;
        }
        let (anchor, mut other) = (Station::new(batch.anchor), [0.0; 4]);
        for candidate in candidates {
            batch.read(candidate.index, &mut other);
            let (from, to) = batch.direction.ends(anchor, Station::new(&other));
            let edge = self.edge(&from, &to, candidate.connection.duration * (1.0 + 1e-6));
            let positions = edge.map_or(PROBES.map(|_| [other[0], other[1]]), |edge| edge.probes());
            points.extend(positions.map(|[x, y]| [x, y, 0.0]));
        }
    }

    fn reach(&self, direction: Direction, anchor: &[f64], radius: f64, boxes: &mut Vec<[f64; 2]>) {
        let [distance, turn] = self.range(self.extent(), radius);
        let [loss, gain] = self.limits.acceleration.map(|limit| limit * radius);
        let (below, above) = direction.ends(loss, gain);
        let around = |i: usize, half: f64| [anchor[i] - half, anchor[i] + half];
        boxes.extend([around(0, distance), around(1, distance), around(2, turn)]);
        boxes.push([anchor[3] - below, anchor[3] + above]);
    }

    /// With primitives, the duration of the slowest.
    fn trusted_cost(&self, _anchor: &[f64]) -> Result<f64, SteeringError> {
        let limits = &self.limits;
        let stop = limits.least_speed.min(0.0);
        let ramps = limits.ramp(stop, limits.crawl)[1] + limits.ramp(limits.crawl, stop)[1];
        Ok(ramps + choose::longest(self.extent()[0] / limits.top_speed, limits))
    }

    fn tailor(&self, setting: &Setting<'_>) -> Option<Arc<dyn Steering>> {
        let limits = Limits::new(setting.bounds, setting.primitives.then_some(self.launch));
        let source = match self.source {
            Source::LeastEffort => return None,
            _ if setting.primitives => Source::Table(self.table(limits)),
            _ => Source::Quickest,
        };
        Some(Arc::new(Self { limits, source, ..self.clone() }))
    }

    fn has_table(&self) -> bool {
        matches!(self.source, Source::Table(_))
    }

    fn fill_table(&self, threads: usize) -> Option<usize> {
        match &self.source {
            Source::Table(table) => Some(table.fill(threads)),
            _ => None,
        }
    }
}
