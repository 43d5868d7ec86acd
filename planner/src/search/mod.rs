//! Graphs of certified edges: the one tree that the RRT* variants share, and the roadmap.

pub(crate) mod arm;
mod extend;
mod graph;
mod heuristic;
mod index;
mod neighbours;
mod replan;
mod roadmap;
mod rrt;
mod sampler;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use graph::RoadmapSearch;
pub use roadmap::Roadmap;
pub(crate) use rrt::{Growth, Rrt, Strategy};

use crate::link::Linker;
use crate::motion::Curve;
use crate::problem::Problem;

pub(crate) use crate::math::Random;

/// A graph that grows towards a goal.
pub(crate) trait Explorer: Send {
    /// Tries one sample.
    fn step(&mut self, linker: &mut Linker);

    /// The best path, if it is new since the last call. With `settle`, work that is otherwise
    /// put off is done first.
    fn improvement(&mut self, linker: &mut Linker, settle: bool) -> Option<Curve>;

    /// A path that ends in sight of a goal state and near to it, for the optimiser to finish.
    fn near_miss(&mut self, _linker: &mut Linker) -> Option<Curve> {
        None
    }

    /// How many nodes have been added, whether or not they were deleted later.
    fn added(&self) -> usize;

    /// The least distance from a node to the goal.
    fn nearest_approach(&self) -> f64;

    /// Goes on with `problem`, which starts elsewhere, and for which `plan` may be known.
    fn move_start(&mut self, linker: &mut Linker, problem: &Problem, plan: Option<&Curve>);

    /// Goes on with `problem`, which has other obstacles, without the edges that touch them.
    fn change_world(&mut self, linker: &mut Linker, problem: &Problem);

    /// Calls `visit` with at most `limit` edges.
    fn edges(&self, linker: &mut Linker, limit: usize, visit: &mut dyn FnMut(&Curve));
}
