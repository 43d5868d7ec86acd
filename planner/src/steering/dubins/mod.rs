//! Steering for a car that keeps one speed and has a least turning radius.

mod route;
#[cfg(test)]
mod tests;
mod words;

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

pub(super) use route::Route;
use words::{Place, Target};

use super::plane::{Frame, Pose, pose_of, turn_limit, wrap};
use super::{Batch, Candidate, Character, Connection, Direction, Setting, Steering, SteeringError};
use crate::math::point::Point;
use crate::motion::Curve;

/// The shares of an edge at which it is probed.
pub(super) const PROBES: [f64; 5] = [0.5, 0.25, 0.75, 0.1, 0.9];

/// Shortest paths of arcs and lines. The states are x, y and the heading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dubins {
    speed: f64,
    turn_rate: f64,
    /// Whether the bounds allow no sharper turn than this one makes.
    sharpest: bool,
}

impl Dubins {
    /// The car with this positive speed and this positive limit on its rate of turn.
    pub fn new(speed: f64, turn_rate: f64) -> Self {
        Self { speed, turn_rate, sharpest: true }
    }

    #[inline]
    fn place(&self, start: &Frame, end: Pose) -> Place {
        Place::new(start, end, self.turn_rate / self.speed)
    }

    #[inline]
    fn target(&self, start: &Frame, end: Pose) -> Target {
        Target::new(self.place(start, end), start.pose[2], end[2])
    }

    /// The shortest path, if it takes less than `limit`.
    pub(super) fn route(&self, start: Frame, end: Pose, limit: f64) -> Option<Route> {
        let target = self.target(&start, end);
        let stretches = target.stretches(target.shortest(limit * self.turn_rate)?.0)?;
        let (radius, turn_rate) = (self.speed / self.turn_rate, self.turn_rate);
        Some(Route { start, end, stretches, radius, turn_rate })
    }

    /// The heading in which the shortest path to a position arrives.
    pub(super) fn best_heading(&self, start: &Frame, x: f64, y: f64) -> f64 {
        wrap(start.pose[2] + self.place(start, [x, y, 0.0]).best_heading())
    }

    #[inline]
    fn connection(&self, target: &Target, limit: f64) -> Option<Connection> {
        let duration = target.shortest(limit * self.turn_rate)?.1 / self.turn_rate;
        (duration < limit).then_some(Connection::new(duration, duration))
    }
}

impl Steering for Dubins {
    fn character(&self) -> Character {
        Character { optimal: self.sharpest, stretches: false, partial: true }
    }

    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        let target = self.target(&Frame::new(pose_of(from)), pose_of(to));
        self.connection(&target, f64::INFINITY).ok_or(SteeringError::IllConditioned)
    }

    fn render(&self, from: &[f64], to: &[f64], _duration: f64, curve: &mut Curve) -> Option<f64> {
        let route = self.route(Frame::new(pose_of(from)), pose_of(to), f64::INFINITY)?;
        curve.clear();
        route.render(&[], curve);
        (curve.duration() > 0.0).then(|| curve.duration())
    }

    fn connect_partial(&self, from: &[f64], end: &mut [f64]) -> Result<Connection, SteeringError> {
        let start = Frame::new(pose_of(from));
        end[2] = self.best_heading(&start, end[0], end[1]);
        let target = self.target(&start, pose_of(end));
        self.connection(&target, f64::INFINITY).ok_or(SteeringError::IllConditioned)
    }

    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        let anchor = Frame::new(pose_of(batch.anchor));
        let [x, y, heading] = anchor.pose;
        let [xs, ys, headings] = [0, 1, 2].map(|i| &batch.columns[i][..batch.budgets.len()]);
        for (index, &budget) in batch.budgets.iter().enumerate() {
            let other = [xs[index], ys[index], headings[index]];
            let (range, limit) = (budget * self.speed, budget * self.turn_rate);
            if budget <= 0.0 || (other[0] - x).powi(2) + (other[1] - y).powi(2) > range * range {
                continue;
            }
            // Driven backwards and seen in a mirror, a path into the anchor is one out of it.
            let mut place = self.place(&anchor, other);
            if batch.direction == Direction::Incoming {
                place.x = -place.x;
            }
            if place.least_length() > limit || wrap(other[2] - heading).abs() > limit {
                continue;
            }
            let (from, to) = batch.direction.ends(heading, other[2]);
            if let Some(connection) = self.connection(&Target::new(place, from, to), budget) {
                found.push(Candidate { index, connection });
            }
        }
    }

    fn probe(&self, batch: &Batch<'_>, candidates: &[Candidate], points: &mut Vec<Point>) {
        points.clear();
        let mut other = [0.0; 3];
        for candidate in candidates {
            batch.read(candidate.index, &mut other);
            let (from, to) = batch.direction.ends(pose_of(batch.anchor), other);
            let route = self.route(Frame::new(from), to, f64::INFINITY);
            let positions = route.map_or(PROBES.map(|_| [to[0], to[1]]), |r| r.positions(PROBES));
            points.extend(positions.map(|[x, y]| [x, y, 0.0]));
        }
    }

    fn reach(&self, direction: Direction, anchor: &[f64], radius: f64, boxes: &mut Vec<[f64; 2]>) {
        let (length, turning_radius) = (radius * self.turn_rate, self.speed / self.turn_rate);
        let travel = if direction == Direction::Incoming { anchor[2] + PI } else { anchor[2] };
        // The way to get furthest along a bearing is to turn towards it and then keep straight.
        let furthest = |bearing: f64| {
            let turn = wrap(bearing - travel).abs();
            let rest = length - turn;
            let gain = turn.sin() + if rest > 0.0 { rest } else { rest.sin() };
            turning_radius * (gain.max(0.0) + 1e-8 * length)
        };
        boxes.extend([
            [anchor[0] - furthest(PI), anchor[0] + furthest(0.0)],
            [anchor[1] - furthest(-FRAC_PI_2), anchor[1] + furthest(FRAC_PI_2)],
            [anchor[2] - length.min(PI), anchor[2] + length.min(PI)],
        ]);
    }

    fn tailor(&self, setting: &Setting<'_>) -> Option<Arc<dyn Steering>> {
        let [low, high] = setting.bounds[3];
        let turn_rate = match turn_limit([low, high]) {
            limit if limit > 0.0 => limit.min(self.turn_rate),
            _ => self.turn_rate,
        };
        let fitted = Self { turn_rate, sharpest: high.max(-low) <= turn_rate, ..*self };
        (fitted != *self).then(|| Arc::new(fitted) as _)
    }
}
