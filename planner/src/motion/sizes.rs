//! How large each state and input is in one motion, so that nothing depends on units or bounds.

use super::Curve;
use crate::math::{LANES, Lanes};
use crate::system::{System, run_lanes};

/// About the most points at which the derivatives are looked at.
const SAMPLES: usize = 32;

/// Each has an entry for every state and then every input.
#[derive(Clone, Debug)]
pub(crate) struct Sizes {
    /// The width of the range that it moves in.
    pub(crate) extent: Vec<f64>,
    /// Its greatest magnitude.
    pub(crate) magnitude: Vec<f64>,
    /// The least change that, held throughout, moves the robot by as much as the motion does.
    /// It gives a size to what stays idle, and is 0 where no change would.
    pub(crate) leverage: Vec<f64>,
    /// For a state, by how much the terms of its rate would move it if they did not cancel.
    pub(crate) turnover: Vec<f64>,
    /// For each of the field's derivatives of a rate, its greatest magnitude times the duration.
    gains: Vec<f64>,
}

impl Sizes {
    pub(crate) fn of(system: &System, curve: &Curve) -> Self {
        let (n, width) = (curve.states(), curve.states() + curve.inputs());
        let inner = (SAMPLES / 2).div_ceil(curve.pieces().len()).max(2);
        let mut points = vec![0.0; curve.pieces().len() * (inner + 1) * width];
        let places = curve
            .pieces()
            .flat_map(|piece| (0..=inner).map(move |k| (piece, k as f64 / inner as f64)));
        for ((piece, s), point) in places.zip(points.chunks_exact_mut(width)) {
            let (state, input) = point.split_at_mut(n);
            piece.evaluate(s, state, input);
        }
        Self::measure(system, &points, curve.duration())
    }

    /// From `points`, each a state and an input, of a motion of this duration.
    pub(crate) fn measure(system: &System, points: &[f64], duration: f64) -> Self {
        let (n, width, field) = (system.states, system.states + system.inputs, system.field());
        let (mut low, mut high) = (points[..width].to_vec(), points[..width].to_vec());
        for point in points.chunks_exact(width) {
            (0..width)
                .for_each(|j| (low[j], high[j]) = (low[j].min(point[j]), high[j].max(point[j])));
        }
        let (count, mut gains) = (points.len() / width, vec![0.0_f64; field.rows[n]]);
        let (mut slots, mut slopes) = (Vec::new(), vec![Lanes::default(); gains.len()]);
        for first in (0..SAMPLES).step_by(LANES).take(if field.is_linear { 1 } else { SAMPLES }) {
            let point = |lane: usize| (first + lane) * (count - 1) / (SAMPLES - 1);
            let lanes: Vec<_> = (0..width)
                .map(|j| Lanes(std::array::from_fn(|lane| points[point(lane) * width + j])))
                .collect();
            run_lanes(&field.slopes, &lanes[..n], &lanes[n..], &mut slots, &mut slopes);
            for (gain, slopes) in gains.iter_mut().zip(&slopes) {
                let finite = slopes.0.iter().filter(|slope| slope.is_finite());
                *gain = finite.fold(*gain, |gain, slope| gain.max(duration * slope.abs()));
            }
        }
        let mut sizes = Self {
            extent: low.iter().zip(&high).map(|(low, high)| high - low).collect(),
            magnitude: low.iter().zip(&high).map(|(low, high)| high.max(-low)).collect(),
            leverage: Vec::new(),
            turnover: vec![0.0; width],
            gains,
        };
        for (&(i, j), gain) in field.entries.iter().zip(&sizes.gains) {
            sizes.turnover[i] += gain * sizes.magnitude[j];
        }
        sizes.leverage = sizes.spread(system, sizes.travel(system), 1.0, true);
        sizes
    }

    /// The greatest extent of a position that is not an angle.
    pub(crate) fn travel(&self, system: &System) -> f64 {
        let lengths = system.position.iter().filter(|i| !system.angles.contains(i));
        lengths.map(|&i| self.extent[i]).fold(0.0, f64::max)
    }

    /// The [`leverage`](Self::leverage) for a move of `length` in this share of the duration.
    /// A state that changes more than that passes its own extent on, if `with_extents`.
    pub(crate) fn spread(
        &self,
        system: &System,
        length: f64,
        share: f64,
        with_extents: bool,
    ) -> Vec<f64> {
        let mut leverage = vec![f64::INFINITY; self.extent.len()];
        let moves = |i: &&usize| length > 0.0 && (with_extents || self.extent[**i] > 1e-3 * length);
        system.position.iter().filter(moves).for_each(|&i| leverage[i] = length);
        system
            .angles
            .iter()
            .chain(system.quaternions.as_flattened())
            .for_each(|&i| leverage[i] = if with_extents { 1.0 } else { self.extent[i].max(1.0) });
        let is_given: Vec<bool> = leverage.iter().map(|size| size.is_finite()).collect();
        // Enough rounds for a chain from a position down to a jerk and beyond.
        for _ in 0..6 {
            for (&(i, j), gain) in system.field().entries.iter().zip(&self.gains) {
                if i != j && !is_given[j] {
                    let size = if is_given[i] || !with_extents {
                        leverage[i]
                    } else {
                        leverage[i].max(self.extent[i])
                    };
                    leverage[j] = leverage[j].min(size / (share * gain));
                }
            }
        }
        leverage.into_iter().map(|size| if size.is_finite() { size } else { 0.0 }).collect()
    }
}
