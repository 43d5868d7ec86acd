//! A guess as a list of instants, with straight lines between them.

use crate::math::point::{Point, between, distance};
use crate::motion::{Curve, Draft};

#[derive(Clone, Debug, Default)]
pub(super) struct Sketch {
    /// For each instant, a state and then an input.
    pub(super) points: Vec<Vec<f64>>,
    /// The time from each instant to the next.
    pub(super) gaps: Vec<f64>,
    /// The instant of each waypoint.
    pub(super) waypoints: Vec<usize>,
}

impl Sketch {
    /// Instants of `draft`: about `count` of them, and its waypoints.
    pub(super) fn of(draft: &Draft, count: usize) -> Self {
        let (curve, mut sketch, mut from) = (&draft.curve, Self::default(), 0.0);
        let point = |time: f64| {
            let mut point = vec![0.0; curve.states() + curve.inputs()];
            let (state, input) = point.split_at_mut(curve.states());
            curve.evaluate(time, state, input);
            point
        };
        sketch.points.push(point(0.0));
        for &to in draft.waypoint_times.iter().chain([&curve.duration()]) {
            let parts = ((to - from) / curve.duration() * count as f64).ceil().max(1.0);
            (1..=parts as usize).for_each(|part| {
                sketch.push((to - from) / parts, point(from + (to - from) * part as f64 / parts))
            });
            sketch.waypoints.push(sketch.gaps.len());
            from = to;
        }
        sketch.waypoints.pop();
        sketch
    }

    pub(super) fn push(&mut self, gap: f64, point: Vec<f64>) {
        self.gaps.extend((!self.points.is_empty()).then_some(gap));
        self.points.push(point);
    }

    /// Puts `part` in place of the stretch between two instants, and turns the `angles` of what
    /// follows to go on from it.
    pub(super) fn replace(&mut self, [from, to]: [usize; 2], part: Self, angles: &[usize]) {
        for &i in angles {
            let turns =
                crate::math::angle::align(self.points[to][i], part.points[part.gaps.len()][i])
                    - self.points[to][i];
            self.points[to..].iter_mut().for_each(|point| point[i] += turns);
        }
        let later = self.waypoints.iter_mut().filter(|instant| **instant >= to);
        later.for_each(|instant| *instant = *instant - to + from + part.gaps.len());
        self.points.splice(from..=to, part.points);
        self.gaps.splice(from..to, part.gaps);
    }

    /// Goes on with `leg`, after a waypoint, turning its `angles` to follow on.
    pub(super) fn join(&mut self, mut leg: Self, angles: &[usize]) {
        let Some(last) = self.points.pop() else { return *self = leg };
        for &i in angles {
            let turns = crate::math::angle::align(leg.points[0][i], last[i]) - leg.points[0][i];
            leg.points.iter_mut().for_each(|point| point[i] += turns);
        }
        self.waypoints.push(self.gaps.len());
        self.points.extend(leg.points);
        self.gaps.extend(leg.gaps);
    }

    pub(super) fn duration(&self) -> f64 {
        self.gaps.iter().sum()
    }

    /// With `has_knots`, its input counts as jumping at every instant.
    pub(super) fn draft(&self, states: usize, has_knots: bool) -> Draft {
        let (mut curve, mut waypoint_times) =
            (Curve::new(states, self.points[0].len() - states), Vec::new());
        for (k, pair) in self.points.windows(2).enumerate() {
            let passed = self.waypoints.iter().filter(|&&instant| instant == k);
            waypoint_times.extend(passed.map(|_| curve.duration()));
            let channels = curve.push(self.gaps[k], 2, has_knots).0.chunks_exact_mut(2);
            channels.enumerate().for_each(|(j, channel)| {
                channel
                    .copy_from_slice(&[pair[0][j], pair[usize::from(j < states || !has_knots)][j]])
            });
        }
        waypoint_times.resize(self.waypoints.len(), curve.duration());
        Draft { curve, waypoint_times, recovery: None }
    }
}

/// The ends of so many equal parts of a line whose legs have these `lengths`: for each, its leg
/// and the share of the way along that.
pub(super) fn even_places(lengths: &[f64], parts: usize) -> impl Iterator<Item = (usize, f64)> {
    let (spacing, mut leg, mut along) = (lengths.iter().sum::<f64>() / parts as f64, 0, 0.0);
    (0..parts).map(move |_| {
        along += spacing;
        while along > lengths[leg] && leg + 1 < lengths.len() {
            (along, leg) = (along - lengths[leg], leg + 1);
        }
        (leg, if along < lengths[leg] { along / lengths[leg] } else { 1.0 })
    })
}

/// The ends of so many equal parts of a line through two or more `corners`.
pub(super) fn evenly(corners: &[Point], parts: usize) -> Vec<Point> {
    let lengths: Vec<f64> = corners.windows(2).map(|pair| distance(pair[0], pair[1])).collect();
    even_places(&lengths, parts)
        .map(|(k, share)| between(corners[k], corners[k + 1], share))
        .collect()
}
