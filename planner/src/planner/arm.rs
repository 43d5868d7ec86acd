//! The search for an arm, as one of the planner's workers.

use super::searcher::{Findings, Searcher};
use crate::search::arm::ArmSearch;
use crate::{Point, Problem, Rejection, Trajectory};

pub(super) struct ArmWorker {
    pub(super) search: ArmSearch,
    /// Whether it goes on after its first plan.
    pub(super) refines: bool,
}

impl Searcher for ArmWorker {
    fn step(&mut self) -> bool {
        self.search.step()
    }

    fn best(&self) -> Option<&Trajectory> {
        self.search.best()
    }

    fn adopt(&mut self, plan: &Trajectory) {
        self.search.adopt(plan);
    }

    fn resume(&mut self, problem: &Problem, plan: Option<&Trajectory>, hint: Option<&Trajectory>) {
        self.search.resume(problem, plan.or(hint));
        plan.into_iter().for_each(|plan| self.search.adopt(plan));
    }

    fn is_done(&self) -> bool {
        self.search.is_optimal() || (!self.refines && self.best().is_some())
    }

    fn settle(&mut self) -> bool {
        self.search.settle()
    }

    fn nodes(&self) -> u64 {
        self.search.nodes()
    }

    fn findings(&self) -> Findings {
        let (nearest_approach, cause) = self.search.progress();
        let rejections =
            Some((Rejection::Obstacle, self.search.refusals())).filter(|entry| entry.1 > 0);
        Findings {
            nearest_approach,
            rejections: rejections.into_iter().collect(),
            diagnosis: cause.into_iter().collect(),
        }
    }

    /// Its trees are among the joints' positions, which are no place in the world.
    fn branches(&self, _limit: usize) -> Vec<Vec<Point>> {
        Vec::new()
    }
}
