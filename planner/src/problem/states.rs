//! States and ranges that suit a problem, for searches to start from.

use rand::RngExt;

use super::Problem;
use crate::math::Random;
use crate::math::point::{Point, distance, enclose, length, padded};

/// A range this many times wider than all that there is in the world only says "no limit".
const IDLE: f64 = 30.0;

impl Problem {
    /// The ranges, with those of the position cut down to where the ends and the obstacles are,
    /// if they are far wider than that.
    pub(crate) fn arena(&self) -> Vec<[f64; 2]> {
        let mut arena = self.ranges.clone();
        let stops =
            self.stops.iter().map(|stop| self.point(&stop.nearest(&self.system, &self.start, 1.0)));
        let mut places: Vec<Point> = stops.chain([self.point(&self.start)]).collect();
        let ends = enclose(&places, 0.0);
        let is_finite = |corners: &[Point; 2]| distance(corners[0], corners[1]).is_finite();
        places.extend(
            self.obstacles().iter().map(|obstacle| obstacle.extent()).filter(is_finite).flatten(),
        );
        let [low, high] = enclose(&places, 0.0);
        let is_walled = self.obstacles().iter().any(|obstacle| !is_finite(&obstacle.extent()));
        let span = if is_walled { 100.0 * distance(ends[0], ends[1]) } else { 0.0 }
            .max(distance(low, high));
        for (axis, &i) in self.system.position.iter().enumerate().take(3) {
            if span > 0.0
                && arena[i][1] - arena[i][0] > IDLE * span
                && !self.system.angles.contains(&i)
            {
                let near =
                    [(low[axis] - span).max(arena[i][0]), (high[axis] + span).min(arena[i][1])];
                arena[i] = if near[0] < near[1] { near } else { arena[i] };
            }
        }
        arena
    }

    /// The margin that a search from `state` can keep: none if that is inside it.
    pub(crate) fn margin_from(&self, state: &[f64]) -> f64 {
        if self.margin > 0.0 && self.collision(state, self.margin).is_none() {
            self.margin
        } else {
            0.0
        }
    }

    /// The centre and the radius of a ball that holds every position in a stop.
    pub(crate) fn stop_ball(&self, stop: usize) -> (Point, f64) {
        let (stop, position) = (&self.stops[stop], &self.system.position);
        if let Some((center, radius)) = &stop.region {
            return (padded(center, 0.0), *radius);
        }
        let room: Vec<f64> = position
            .iter()
            .map(|&i| stop.state[i].map_or(f64::INFINITY, |_| stop.tolerance[i]))
            .collect();
        (self.point(&stop.nearest(&self.system, &self.start, 1.0)), length(padded(&room, 0.0)))
    }

    /// A state in a stop that is near to `state`, and free if one can be found.
    pub(crate) fn state_in(&self, stop: usize, state: &[f64], random: &mut Random) -> Vec<f64> {
        let mut first = self.stops[stop].nearest(&self.system, state, 0.5);
        first
            .iter_mut()
            .zip(&self.bounds)
            .enumerate()
            .filter(|(i, _)| !self.turning.contains(i))
            .for_each(|(_, (value, &[low, high]))| *value = value.clamp(low, high));
        let others = (0..200).map(|_| self.draw_in(stop, &first, random));
        let is_free = |state: &Vec<f64>| self.collision(state, self.margin).is_none();
        [first.clone()].into_iter().chain(others).find(is_free).unwrap_or(first)
    }

    /// A state in a stop with a random pose, and otherwise near to `state`.
    pub(crate) fn draw_in(&self, stop: usize, state: &[f64], random: &mut Random) -> Vec<f64> {
        let (target, mut state) = (&self.stops[stop], state[..self.start.len()].to_vec());
        let (centre, radius) = self.stop_ball(stop);
        for (axis, i) in
            self.system.pose().into_iter().chain(self.turning.iter().copied()).enumerate()
        {
            let [mut low, mut high] = self.ranges[i];
            if axis < self.system.position.len().min(3) && !self.turning.contains(&i) {
                (low, high) = (low.max(centre[axis] - radius), high.min(centre[axis] + radius));
            }
            if (high - low).is_finite() {
                state[i] = low + (high - low) * random.random::<f64>();
            }
        }
        target.nearest(&self.system, &state, 0.05)
    }

    /// Whether `point`, a state and an input, keeps the limits, or breaks none of them further
    /// than `from` does.
    pub(crate) fn admits(&self, point: &[f64], from: &[f64]) -> bool {
        let n = self.start.len();
        let keeps = |&(i, [low, high]): &(usize, [f64; 2])| {
            low.min(from[i]) <= point[i] && point[i] <= high.max(from[i])
        };
        let slacks = |point: &[f64]| {
            self.constraint_sides(&point[..n], &point[n..])
                .into_iter()
                .map(|[lesser, greater]| greater - lesser)
        };
        self.limits.iter().all(keeps)
            && point.iter().all(|value| value.is_finite())
            && (self.system.constraints.is_empty()
                || slacks(point).all(|slack| slack >= 0.0)
                || slacks(point).zip(slacks(from)).all(|(slack, before)| slack >= before.min(0.0)))
    }

    /// About how far the constraints let a channel go from zero, with the others as in `point`.
    pub(crate) fn reach_of(&self, point: &[f64], channel: usize) -> f64 {
        let (n, mut point) = (self.start.len(), point.to_vec());
        let own: Vec<usize> = (0..self.system.constraints.len())
            .filter(|&k| self.system.constraints[k].channels.contains(&channel))
            .collect();
        let mut holds = |value: f64| {
            point[channel] = value;
            let sides = self.constraint_sides(&point[..n], &point[n..]);
            own.iter().all(|&k| sides[k][0] <= sides[k][1])
        };
        if own.is_empty() || holds(1e15) || holds(-1e15) {
            return f64::INFINITY;
        }
        let sizes = (-60..100).rev().map(|power| 2_f64.powf(0.5 * f64::from(power)));
        sizes.into_iter().find(|&size| holds(size) || holds(-size)).unwrap_or(f64::INFINITY)
    }
}
