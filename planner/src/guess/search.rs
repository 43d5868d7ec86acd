//! Sets trees to work on the legs of a problem.

use super::dress::{dress, lay_out};
use super::sketch::Sketch;
use super::trees::Trees;
use super::{BATCH, Guess, Guesser, Outcome};
use crate::optimise::Start;

/// The nodes at which the first pair of trees gives up, and the most for any.
pub(super) const TREE_NODES: [usize; 2] = [7000, 1_000_000];

/// The most halvings of a cell: at first, and once trees have run out of cells.
pub(super) const LEVELS: [u8; 2] = [7, 10];

/// After trees have failed, the next may have this many times the nodes: while there is no plan,
/// and once there is one.
const MORE_NODES: [usize; 2] = [4, 2];

/// A guess's segments: at least; for each instant of its path; for each wait; and for each instant
/// of a tight manoeuvre.
const LEAST_SEGMENTS: usize = 24;
const SEGMENTS: [f64; 3] = [0.45, 4.0, 0.9];

/// Trees at work on the legs of a sketch, one after another.
pub(super) struct Search {
    pub(super) trees: Option<Trees>,
    /// The sketch so far, and the instants that the legs still to come lie between, the next last.
    pub(super) sketch: Sketch,
    pub(super) legs: Vec<[usize; 2]>,
    start: Start,
}

impl Guesser {
    /// Grows trees over every leg.
    pub(super) fn grow(&mut self, has_plan: bool) -> Outcome {
        let mut search = self.search.take().unwrap_or_else(|| self.begin_search());
        let Some(&leg) = search.legs.last() else { return Outcome::Nothing };
        let mut trees = search.trees.take().unwrap_or_else(|| self.plant(&search, leg, has_plan));
        let is_joined = (0..BATCH).any(|_| trees.step(&mut self.random));
        if !is_joined && trees.len() < self.tree_nodes && !trees.is_spent() {
            self.search = Some(Search { trees: Some(trees), ..search });
            return Outcome::Working;
        }
        // A tight manoeuvre has no room in which to close a wide gap.
        let path = trees.path().filter(|path| is_joined || path.1 == Start::Rough);
        self.nodes += trees.len() as u64;
        self.learn_from(trees, leg, is_joined, has_plan);
        let Some((path, start)) = path else { return Outcome::Nothing };
        if start != Start::Rough {
            search.start = start;
        }
        search.sketch.replace(leg, path, self.problem.turning());
        search.legs.pop();
        if search.legs.is_empty() {
            return Outcome::Found(self.guess_from(&search));
        }
        self.search = Some(search);
        Outcome::Working
    }

    /// Notes how far a finished pair of trees got, and what the next pair will need.
    fn learn_from(&mut self, trees: Trees, leg: [usize; 2], is_joined: bool, has_plan: bool) {
        if !is_joined {
            self.tree_nodes =
                (self.tree_nodes * MORE_NODES[usize::from(has_plan)]).min(TREE_NODES[1]);
        }
        self.levels = (self.levels + u8::from(trees.is_spent())).min(LEVELS[1]);
        self.nearest_approach = self.approach_with(&trees, leg);
        self.shown = Some(trees);
    }

    /// How near to the goal the search has come from the start. Trees that still grow count too.
    pub(crate) fn nearest_approach(&self) -> f64 {
        let growing = self.search.as_ref().and_then(|search| {
            Some(self.approach_with(search.trees.as_ref()?, *search.legs.last()?))
        });
        growing.unwrap_or(self.nearest_approach)
    }

    fn approach_with(&self, trees: &Trees, leg: [usize; 2]) -> f64 {
        let reached = trees.reached().filter(|_| leg[0] == 0);
        let gaps = reached.map(|point| self.problem.distance_to_goal(self.problem.point(point)));
        gaps.fold(self.nearest_approach, f64::min)
    }

    fn guess_from(&self, &Search { ref sketch, start, .. }: &Search) -> Guess {
        let instants = sketch.gaps.len() as f64;
        if start != Start::Rough {
            let draft = sketch.draft(self.problem.start().len(), true);
            return Guess { draft, segments: (instants * SEGMENTS[2]) as usize, start };
        }
        let is_wait =
            |pair: &&[Vec<f64>]| self.problem.point(&pair[0]) == self.problem.point(&pair[1]);
        let waits = sketch.points.windows(2).filter(is_wait).count() as f64;
        let segments = (instants * SEGMENTS[0] + waits * SEGMENTS[1]) as usize;
        self.guess(sketch, segments.max(LEAST_SEGMENTS))
    }

    fn begin_search(&self) -> Search {
        let route = self.routes.first().cloned().unwrap_or_else(|| self.straight());
        let mut sketch = lay_out(&self.problem, &route, &self.states, LEAST_SEGMENTS, self.heading);
        dress(&self.problem, &mut sketch, 1.0);
        let stops = [&[0], &sketch.waypoints[..], &[sketch.gaps.len()]].concat();
        let legs = stops.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        Search { trees: None, sketch, legs, start: Start::Rough }
    }
}
