//! What a planner tells of its work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::link::Rejection;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// There is a plan.
    Solved,
    /// The budget ran out with no plan. There may still be one.
    OutOfBudget,
    /// The run was cancelled. There may or may not be a plan.
    Cancelled,
}

/// One improvement of the best plan.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Improvement {
    /// The time spent running until then.
    pub elapsed: Duration,
    /// The iterations until then.
    pub iterations: u64,
    /// The new best cost.
    pub cost: f64,
}

/// The state of a run that is going on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time spent running, in this run and earlier ones.
    pub elapsed: Duration,
    /// The iterations, likewise.
    pub iterations: u64,
    /// The best cost so far.
    pub cost: Option<f64>,
}

/// The work of all runs so far.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The time spent running.
    pub elapsed: Duration,
    /// The samples and the steps of refinement.
    pub iterations: u64,
    /// The nodes added, whether or not they were pruned later.
    pub nodes: u64,
    /// The least distance from a position that was reached to the goal's.
    pub nearest_approach: f64,
    /// How many edges were given up for each cause, commonest first.
    pub rejections: Vec<(Rejection, u64)>,
    /// While there is no plan, what is known of why not, in sentences.
    pub diagnosis: Vec<String>,
}

/// Stops a planner's run from another thread, a signal handler or its progress callback.
#[derive(Clone, Debug, Default)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Ends the run that is going on after its present iteration, or else the next run at once.
    /// Later runs go on as usual.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Whether it was cancelled, which it then no longer is.
    pub(super) fn take(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}
