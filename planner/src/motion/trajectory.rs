//! A finished motion, as users read it.

use std::fmt;
use std::sync::Arc;

use super::{Curve, Encloser, Piece};
use crate::math::angle::turn_into;
use crate::system::System;
use crate::{Error, Subject};

/// The most samples that [`Trajectory::segments`] gives.
const MAX_SAMPLES: usize = 2_000_000;

/// The fewest intervals in a segment: enough for Simpson's rule to give its cost.
const MIN_INTERVALS: usize = 4;

/// States and inputs as functions of time, from 0 to [`duration`](Self::duration).
///
/// Angles run on continuously past ±π, and turn back by 2π only where they would leave their bounds.
#[derive(Clone)]
pub struct Trajectory {
    draft: Draft,
    cost: f64,
    system: Arc<System>,
    /// Angles that are reported within their bounds, which span a turn at least.
    windows: Vec<(usize, [f64; 2])>,
}

/// A curve that is meant to solve a problem, and when it claims to reach what.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Draft {
    pub(crate) curve: Curve,
    pub(crate) waypoint_times: Vec<f64>,
    /// The time from which every limit and the margin hold, if the problem allows for one.
    pub(crate) recovery: Option<f64>,
}

impl From<Curve> for Draft {
    fn from(curve: Curve) -> Self {
        Self { curve, waypoint_times: Vec::new(), recovery: None }
    }
}

impl Draft {
    /// The part between two times. A waypoint at the cut belongs to the part before it.
    pub(crate) fn part(&self, from: f64, to: f64) -> Self {
        let curve = self.curve.part(from, to);
        let since = |time: f64| (time - from).clamp(0.0, curve.duration());
        let passed =
            self.waypoint_times.iter().filter(|&&time| (from < time || from == 0.0) && time <= to);
        Self {
            waypoint_times: passed.map(|&time| since(time)).collect(),
            recovery: self.recovery.map(since),
            curve,
        }
    }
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
    /// The trajectory along a curve, which must have a piece. Plans come from the proof alone.
    pub(crate) fn new(draft: Draft, system: &Arc<System>) -> Self {
        let cost = Encloser::default().cost(system, &draft.curve);
        Self { draft, cost, system: system.clone(), windows: Vec::new() }
    }

    pub(crate) fn draft(&self) -> &Draft {
        &self.draft
    }

    /// The part between two times, of which all holds that was proved of the whole.
    pub(crate) fn part(&self, from: f64, to: f64) -> Self {
        Self::new(self.draft.part(from, to), &self.system).within_turns(self.windows.clone())
    }

    /// Appends a trajectory that was proved to start where this one ends.
    pub(crate) fn append(&mut self, next: &Self) {
        let (start, draft) = (self.duration(), &mut self.draft);
        draft.curve.append(next.curve(), &self.system.angles);
        draft.waypoint_times.extend(next.waypoint_times().iter().map(|time| start + time));
        draft.recovery =
            next.recovery().filter(|&time| time > 0.0).map(|time| start + time).or(draft.recovery);
        self.cost += next.cost;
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
        &self.draft.curve
    }

    /// How long it takes.
    pub fn duration(&self) -> f64 {
        self.draft.curve.duration()
    }

    /// Its cost, ∫(1 + uᵀRu + running) dt.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The greatest factor by which a small error in the state can grow along it in open loop,
    /// with each state measured against its typical size in the motion. It is worked out at each
    /// call, from the linearised dynamics. Above about 1,000 the trajectory needs feedback.
    pub fn amplification(&self) -> f64 {
        super::amplification::measure(&self.system, &self.draft.curve)
    }

    /// For a problem with `recover`, the time from which every limit and the margin hold.
    pub fn recovery(&self) -> Option<f64> {
        self.draft.recovery
    }

    /// When each waypoint is passed.
    pub fn waypoint_times(&self) -> &[f64] {
        &self.draft.waypoint_times
    }

    /// The state and the input at `time`. Before the start and after the end, those at the
    /// start and the end; where the input jumps, the input just after.
    pub fn sample(&self, time: f64) -> Sample {
        self.sample_with(time, |state, input| self.draft.curve.evaluate(time, state, input))
    }

    fn sample_with(&self, time: f64, fill: impl FnOnce(&mut [f64], &mut [f64])) -> Sample {
        let (mut state, mut input) =
            (vec![0.0; self.draft.curve.states()], vec![0.0; self.draft.curve.inputs()]);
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
        let pieces: Vec<Piece<'_>> = self.draft.curve.pieces().collect();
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

    /// Inputs that are straight lines are reproduced by few samples, and curved ones by more. A
    /// motion that took many pieces to integrate needs as many steps to replay.
    fn intervals_for_replay(&self, run: &[Piece<'_>]) -> usize {
        let is_straight = |channel: &[f64]| {
            let size = channel.iter().fold(0.0, |size: f64, c| size.max(c.abs()));
            channel.windows(3).all(|c| (c[0] - 2.0 * c[1] + c[2]).abs() <= 1e-9 * size)
        };
        let straight = run.iter().all(|piece| {
            let inputs = &piece.coefficients[self.draft.curve.states() * piece.order..];
            inputs.chunks_exact(piece.order).all(is_straight)
        });
        (MIN_INTERVALS * run.len()).max(if straight { 0 } else { 12 * run[0].order })
    }
}

impl PartialEq for Trajectory {
    fn eq(&self, other: &Self) -> bool {
        (&self.draft, self.cost, &self.windows) == (&other.draft, other.cost, &other.windows)
    }
}

impl fmt::Debug for Trajectory {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Trajectory");
        fields.field("duration", &self.duration()).field("cost", &self.cost).finish_non_exhaustive()
    }
}
