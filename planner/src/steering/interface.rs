//! The trait between steering engines and planners.

use std::sync::Arc;

use crate::math::point::Point;
use crate::motion::Curve;

/// The duration and cost of an edge between two states.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Connection {
    /// The arrival time τ.
    pub duration: f64,
    /// The cost ∫(1 + uᵀRu) dt.
    pub cost: f64,
}

impl Connection {
    #[doc(hidden)]
    pub const fn new(duration: f64, cost: f64) -> Self {
        Self { duration, cost }
    }
}

/// Why an engine cannot join two states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SteeringError {
    /// The linearisation is not controllable.
    #[error("the model's linearisation is not controllable there")]
    Uncontrollable,
    /// The equations, or their derivatives, have no finite value.
    #[error("the model's equations are not finite there; is there a division by zero?")]
    NotFinite,
    /// The answer cannot be had in double precision.
    #[error("the numbers are too large or too ill-conditioned for double precision")]
    IllConditioned,
    /// The search for the arrival time would pass the engine's limit on work.
    #[error("the edge is too long for the model's fastest dynamics")]
    TooLong,
    /// No motion that the engine can make joins the states.
    #[error("no motion of the model was found that joins them")]
    NoMotion,
    /// A state's speed is above the vehicle's limit.
    #[error("a speed is above the upper bound on `v`, which is 2 unless a problem sets it")]
    TooFast,
    /// The engine has no partial-state edges.
    #[error("this model steers to full states only")]
    FullStateOnly,
}

/// Which end of the edges of a [`Batch`] its anchor is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Edges run from each candidate to the anchor.
    Incoming,
    /// Edges run from the anchor to each candidate.
    Outgoing,
}

impl Direction {
    /// The `(from, to)` of the edge between `anchor` and `other`.
    pub fn ends<T>(self, anchor: T, other: T) -> (T, T) {
        match self {
            Self::Incoming => (other, anchor),
            Self::Outgoing => (anchor, other),
        }
    }
}

/// Edges between one state and many, the many stored by column.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    /// Which way the edges run.
    pub direction: Direction,
    /// The state that all the edges share.
    pub anchor: &'a [f64],
    /// `columns[i][k]` is state i of candidate k.
    pub columns: &'a [Vec<f64>],
    /// For each candidate, the cost below which its edge is of interest. It may be infinite,
    /// zero or negative.
    pub budgets: &'a [f64],
}

impl Batch<'_> {
    /// Copies candidate `index` into `state`.
    pub fn read(&self, index: usize, state: &mut [f64]) {
        for (value, column) in state.iter_mut().zip(self.columns) {
            *value = column[index];
        }
    }
}

/// An edge of a [`Batch`] that is within its budget.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    /// The candidate's place in the batch.
    pub index: usize,
    /// The edge. It may be less accurate than [`Steering::connect`]'s, but is the same minimum.
    pub connection: Connection,
}

/// What a planner may assume of an engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Character {
    /// No motion between two states costs less than [`Steering::connect`] says.
    pub optimal: bool,
    /// [`Steering::render`] and the calls at a given duration take any positive duration.
    pub stretches: bool,
    /// There are partial-state edges.
    pub partial: bool,
}

/// What an engine may want to know of the problem that it is to serve.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    /// `[low, high]` for each state and then each input. Ends may be infinite.
    pub bounds: &'a [[f64; 2]],
    /// For each state, the positive width of the range that it moves in.
    pub scales: &'a [f64],
    /// Whether the planner asks for edges from a table of motion primitives.
    pub primitives: bool,
}

/// Joins states, ignoring obstacles. Results depend on the arguments alone.
///
/// Angles are compared modulo 2π: an edge starts at `from` as given, and may end whole turns
/// away from `to`.
pub trait Steering: Send + Sync {
    /// What a planner may assume.
    fn character(&self) -> Character;

    /// The best edge. Equal states give duration 0 and cost 0. A nonlinear model answers for
    /// its linearisation about `from`.
    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError>;

    /// Replaces `curve` by the edge of this positive duration, on the true dynamics, and
    /// returns its true cost. The duration is [`connect`](Self::connect)'s unless the engine
    /// [`stretches`](Character::stretches).
    fn render(&self, from: &[f64], to: &[f64], duration: f64, curve: &mut Curve) -> Option<f64>;

    /// The cost c(τ) that `connect` minimises, at a given duration. For engines that stretch.
    fn cost_at(&self, _from: &[f64], _to: &[f64], _duration: f64) -> Option<f64> {
        None
    }

    /// The best edge to the position in `end`, whose other states it fills in. The cost leaves
    /// the terminal penalty out. Rendering from `from` to `end` at its duration gives the edge.
    fn connect_partial(
        &self,
        _from: &[f64],
        _end: &mut [f64],
    ) -> Result<Connection, SteeringError> {
        Err(SteeringError::FullStateOnly)
    }

    /// As [`connect_partial`](Self::connect_partial) at a given duration. Returns the cost.
    fn partial_at(&self, _from: &[f64], _end: &mut [f64], _duration: f64) -> Option<f64> {
        None
    }

    /// Appends, in order, each edge of the batch that costs less than its budget. A nonlinear
    /// model answers for its linearisation about the anchor.
    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        let mut other = batch.anchor.to_vec();
        for (index, &budget) in batch.budgets.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
            batch.read(index, &mut other);
            let (from, to) = batch.direction.ends(batch.anchor, &other);
            if let Some(connection) = self.connect(from, to).ok().filter(|edge| edge.cost < budget)
            {
                found.push(Candidate { index, connection });
            }
        }
    }

    /// Replaces `points` by positions along each of `candidates` at its duration: the same
    /// number for each, one candidate after another, middle first. One of them deep inside an
    /// obstacle spares rendering the edge. Leaves none where they would be no cheaper than that.
    fn probe(&self, _batch: &Batch<'_>, _candidates: &[Candidate], points: &mut Vec<Point>) {
        points.clear();
    }

    /// As [`probe`](Self::probe), with more positions between those.
    fn probe_between(&self, _batch: &Batch<'_>, _edges: &[Candidate], points: &mut Vec<Point>) {
        points.clear();
    }

    /// Appends boxes, each a `[low, high]` for every state, that together hold every state
    /// whose edge with `anchor` costs less than the finite `radius`. Angles are not wrapped.
    fn reach(
        &self,
        _direction: Direction,
        anchor: &[f64],
        _radius: f64,
        boxes: &mut Vec<[f64; 2]>,
    ) {
        boxes.extend(anchor.iter().map(|_| [f64::NEG_INFINITY, f64::INFINITY]));
    }

    /// The longest edge, in cost, that is worth trying from or to `anchor`: infinite unless
    /// the model is linearised, and an error where it cannot be steered at all.
    fn trusted_cost(&self, _anchor: &[f64]) -> Result<f64, SteeringError> {
        Ok(f64::INFINITY)
    }

    /// An engine fitted to one problem, if it differs from this one.
    fn tailor(&self, _setting: &Setting<'_>) -> Option<Arc<dyn Steering>> {
        None
    }

    /// Whether its edges come from a table of motion primitives.
    fn has_table(&self) -> bool {
        false
    }

    /// Solves every motion primitive now, if the engine has a table of them, and counts those
    /// that are feasible.
    fn fill_table(&self, _threads: usize) -> Option<usize> {
        None
    }
}

/// The linear systems that stand in for a nonlinear model.
pub trait Linearise: Send + Sync {
    /// Steering for the linearisation about `state` with zero input. It wraps no angles.
    fn about(&self, state: &[f64]) -> Result<Box<dyn Steering>, SteeringError>;
}
