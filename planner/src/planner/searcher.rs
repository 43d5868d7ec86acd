//! What the planner asks of one thread's search.

use crate::math::point::Point;
use crate::{Problem, Rejection, Trajectory};

/// A search that goes a short step at a time. Its plans are [`Trajectory`]s, which for a problem
/// only the proof makes.
pub(super) trait Searcher: Send {
    /// Does one iteration, and says whether the best plan got cheaper.
    fn step(&mut self) -> bool;

    fn best(&self) -> Option<&Trajectory>;

    /// Takes in a plan of the present problem that was found elsewhere.
    fn adopt(&mut self, plan: &Trajectory);

    /// Goes on with `problem`, whose start or obstacles have changed. `plan` solves it, and `hint`
    /// is near to what would.
    fn resume(&mut self, problem: &Problem, plan: Option<&Trajectory>, hint: Option<&Trajectory>);

    /// Whether no more work could change the outcome.
    fn is_done(&self) -> bool;

    /// The nodes added, whether or not they were deleted later.
    fn nodes(&self) -> u64;

    /// What it knows of why it has no plan.
    fn findings(&self) -> Findings;

    /// At most `limit` lines through positions that show the search.
    fn branches(&self, limit: usize) -> Vec<Vec<Point>>;

    /// Does what it has put off, and says whether the best plan got cheaper.
    fn settle(&mut self) -> bool {
        false
    }

    /// What about the problem may keep it from a plan, in sentences.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

#[derive(Default)]
pub(super) struct Findings {
    /// The least distance from a position that was reached to the goal's.
    pub(super) nearest_approach: f64,
    pub(super) rejections: Vec<(Rejection, u64)>,
    pub(super) diagnosis: Vec<String>,
}
