//! A finished motion, as users read it.

use super::{Curve, Piece};
use crate::math::angle::turn_into;
use crate::{Error, Subject};

/// The most samples that [`Trajectory::segments`] gives.
const MAX_SAMPLES: usize = 2_000_000;

/// The fewest intervals in a segment: enough for Simpson's rule to give its cost.
const MIN_INTERVALS: usize = 4;

/// States and inputs as functions of time, from 0 to [`duration`](Self::duration).
///
/// Angles run on continuously past ±π, and turn back by 2π only where they would leave their bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory {
    curve: Curve,
    cost: f64,
    /// Angles that are reported within their bounds, which span a turn at least.
    windows: Vec<(usize, [f64; 2])>,
}

/// A trajectory at one instant.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The time from the start of the trajectory.
    pub time: f64,
    /// The state.
    pub state: Vec<f64>,
    /// The input.
    pub input: Vec<f64>,
}

/// A stretch of a trajectory on which the input is smooth.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    /// At least five evenly spaced samples, both ends included.
    pub samples: Vec<Sample>,
}

impl Trajectory {
    /// The trajectory along `curve`, which must have a piece, at the cost weights R.
    pub(crate) fn new(curve: Curve, weights: &[f64]) -> Self {
        Self { cost: curve.cost(weights), curve, windows: Vec::new() }
    }

    pub(crate) fn within_turns(self, windows: Vec<(usize, [f64; 2])>) -> Self {
        Self { windows, ..self }
    }

    /// Takes `cost` for its own if only rounding makes that dearer.
    pub(crate) fn rounded_down_to(self, cost: f64) -> Self {
        if self.cost <= cost * (1.0 + 1e-11) {
            Self { cost: self.cost.min(cost), ..self }
        } else {
            self
        }
    }

    #[doc(hidden)]
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// How long it takes.
    pub fn duration(&self) -> f64 {
        self.curve.duration()
    }

    /// Its cost, ∫(1 + uᵀRu) dt.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The greatest factor by which a small error in the state can grow along it in open loop.
    pub fn amplification(&self) -> f64 {
        1.0
    }

    /// For a problem with `recover`, the time from which every limit and the margin hold.
    pub fn recovery(&self) -> Option<f64> {
        None
    }

    /// When each waypoint is passed.
    pub fn waypoint_times(&self) -> &[f64] {
        &[]
    }

    /// The state and the input at `time`. Before the start and after the end, those at the
    /// start and the end; where the input jumps, the input just after.
    pub fn sample(&self, time: f64) -> Sample {
        self.sample_with(time, |state, input| self.curve.evaluate(time, state, input))
    }

    fn sample_with(&self, time: f64, fill: impl FnOnce(&mut [f64], &mut [f64])) -> Sample {
        let (mut state, mut input) =
            (vec![0.0; self.curve.states()], vec![0.0; self.curve.inputs()]);
        fill(&mut state, &mut input);
        for &(i, bounds) in &self.windows {
            state[i] = turn_into(state[i], bounds);
        }
        Sample { time, state, input }
    }

    /// The whole trajectory, sampled at most `spacing` apart. Short segments are sampled more
    /// densely, so that interpolating their inputs still reproduces them.
    ///
    /// # Errors
    /// `spacing` is not positive, or would give more than two million samples.
    pub fn segments(&self, spacing: f64) -> Result<Vec<Segment>, Error> {
        let fault = |rule: String| {
            Error::new(Subject::Setting, format!("the sample spacing is {spacing}; {rule}"))
        };
        if spacing.is_nan() || spacing <= 0.0 {
            return Err(fault("it must be positive".to_owned()));
        }
        if self.duration() / spacing > MAX_SAMPLES as f64 {
            let duration = self.duration();
            return Err(fault(format!(
                "over {duration:.3} s that passes the limit of {MAX_SAMPLES} samples"
            )));
        }
        let pieces: Vec<Piece<'_>> = self.curve.pieces().collect();
        let runs = pieces.chunk_by(|_, next| !next.jumps);
        Ok(runs.map(|run| self.segment(run, spacing)).collect())
    }

    fn segment(&self, run: &[Piece<'_>], spacing: f64) -> Segment {
        let (start, last) = (run[0].start, run[run.len() - 1]);
        let end = last.start + last.duration;
        let intervals = ((end - start) / spacing * (1.0 + 1e-9)).ceil() as usize;
        let intervals = intervals.max(self.intervals_for_replay(run));
        let samples = (0..=intervals).map(|k| {
            if k == intervals {
                return self.sample_with(end, |state, input| last.evaluate(1.0, state, input));
            }
            let elapsed = (end - start) * k as f64 / intervals as f64;
            let piece = run[run.partition_point(|piece| piece.start - start <= elapsed) - 1];
            let s = if piece.duration > 0.0 {
                (elapsed - (piece.start - start)) / piece.duration
            } else {
                0.0
            };
            self.sample_with(start + elapsed, |state, input| piece.evaluate(s, state, input))
        });
        Segment { samples: samples.collect() }
    }

    /// Inputs that are straight lines are reproduced by few samples, and curved ones by more.
    fn intervals_for_replay(&self, run: &[Piece<'_>]) -> usize {
        let is_straight = |channel: &[f64]| {
            let size = channel.iter().fold(0.0, |size: f64, c| size.max(c.abs()));
            channel.windows(3).all(|c| (c[0] - 2.0 * c[1] + c[2]).abs() <= 1e-9 * size)
        };
        let straight = run.iter().all(|piece| {
            let inputs = &piece.coefficients[self.curve.states() * piece.order..];
            inputs.chunks_exact(piece.order).all(is_straight)
        });
        if straight { MIN_INTERVALS } else { (12 * run[0].order).max(run.len()) }
    }
}
