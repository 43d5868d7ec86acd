//! The simulated robot: the true dynamics behind saturating actuators.

use crate::math::bernstein;
use crate::motion::{Curve, InputPolynomial, Piece, drive};
use crate::{Problem, Sample};

pub(super) struct Plant<'a> {
    problem: &'a Problem,
    reference: &'a Curve,
    pieces: Vec<Piece<'a>>,
    pub state: Vec<f64>,
    input: Vec<f64>,
    scales: Vec<f64>,
    motion: Curve,
}

impl<'a> Plant<'a> {
    /// The robot in the first state of `reference`.
    pub fn new(problem: &'a Problem, reference: &'a Curve) -> Self {
        Self {
            problem,
            reference,
            pieces: reference.pieces().filter(|piece| piece.duration > 0.0).collect(),
            state: reference.state_at(0.0),
            input: Vec::new(),
            scales: problem.scales().to_vec(),
            motion: Curve::new(reference.states(), reference.inputs()),
        }
    }

    fn input_bounds(&self) -> &'a [[f64; 2]] {
        &self.problem.bounds()[self.state.len()..]
    }

    /// The state, and the command that corrects the reference's input at the time `progress`.
    pub fn sample(&self, time: f64, progress: f64, correction: &[f64]) -> Sample {
        let (mut state, mut input) = (self.state.clone(), correction.to_vec());
        self.reference.evaluate(progress, &mut state, &mut input);
        for ((value, correction), &[low, high]) in
            input.iter_mut().zip(correction).zip(self.input_bounds())
        {
            *value = (*value + correction).clamp(low, high);
        }
        state.copy_from_slice(&self.state);
        Sample { time, state, input }
    }

    /// Moves on under the reference's inputs between two of its times, corrected, saturated and
    /// disturbed. Past its end, its last input holds. Returns `None` if the state escapes.
    pub fn advance(
        &mut self,
        [mut from, to]: [f64; 2],
        correction: &[f64],
        noise: &[f64],
    ) -> Option<()> {
        let mut index = self.pieces.partition_point(|piece| piece.start <= from).max(1) - 1;
        while from < to {
            let piece = self.pieces[index];
            let until = self.pieces.get(index + 1).map_or(to, |next| next.start.min(to));
            let share = |time: f64| ((time - piece.start) / piece.duration).clamp(0.0, 1.0);
            self.input.clear();
            self.input.extend(&piece.coefficients[self.state.len() * piece.order..]);
            let bounds = self.input_bounds();
            for (j, channel) in self.input.chunks_exact_mut(piece.order).enumerate() {
                bernstein::restrict(channel, share(from), share(until));
                // A polynomial whose coefficients are within the bounds is within them too.
                for value in channel {
                    *value = (*value + correction[j]).clamp(bounds[j][0], bounds[j][1]) + noise[j];
                }
            }
            for (scale, value) in self.scales.iter_mut().zip(&self.state) {
                *scale = scale.max(1e-3 * value.abs());
            }
            let input = InputPolynomial {
                coefficients: &self.input,
                order: piece.order,
                duration: until - from,
            };
            let dynamics = &*self.problem.model().instance().dynamics;
            self.motion.clear();
            drive(dynamics, &mut self.state, input, &self.scales, &mut self.motion)?;
            (from, index) = (until, index + 1);
        }
        Some(())
    }
}
