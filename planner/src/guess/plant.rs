//! Fits a pair of trees to the problem: their roots, their cells, and how boldly they grow.

use rand::RngExt;

use super::Guesser;
use super::dress::{dress, lay_out};
use super::reduced::Reduced;
use super::search::Search;
use super::trees::{Brief, Trees};
use crate::math::point::{Point, distance, path_length};
use crate::motion::Sizes;
use crate::parts::Part;
use crate::problem::Pace;

/// The range of the share of their bounds that held inputs use. A vehicle's use the most.
const USED: [f64; 2] = [0.6, 0.95];

/// How many times their nominal size the coarsest cells are, and that size for an angle.
const COARSENESS: f64 = 2.1;
const ANGLE_CELL: f64 = 0.28;

/// The range of how many times its time the way to go counts: for a first plan, and for a better one.
const GREED: [[f64; 2]; 2] = [[1.5, 3.75], [0.4, 2.5]];

/// The share of the whole way that a halving of a cell counts as, likewise. The larger it is, the
/// further a tree looks round before it manoeuvres on the spot.
const PATIENCE: [f64; 2] = [0.2, 0.4];

/// The further roots that are drawn in a goal that leaves some states free.
const GOAL_DRAWS: usize = 12;

impl Guesser {
    /// The reduced model, and each channel's typical size.
    pub(super) fn reduced(&mut self) -> &(Reduced, Vec<f64>) {
        let (problem, states, route) = (&self.problem, &self.states, self.straight());
        self.reduced.get_or_insert_with(|| {
            let mut sketch = lay_out(problem, &route, states, 8, None);
            dress(problem, &mut sketch, 1.0);
            let sizes =
                Sizes::measure(problem.system(), &sketch.points.concat(), sketch.duration());
            let leverage =
                sizes.spread(problem.system(), sizes.travel(problem.system()), 0.25, true);
            let size = |j: usize| {
                Some(leverage[j].max(sizes.extent[j]))
                    .filter(|size| size.is_normal())
                    .unwrap_or(1.0)
            };
            let typical: Vec<f64> = (0..leverage.len()).map(size).collect();
            (Reduced::new(problem, &sketch.points[4], &typical), typical)
        })
    }

    /// Trees between two instants of the search's sketch.
    pub(super) fn plant(
        &mut self,
        search: &Search,
        [from, to]: [usize; 2],
        has_plan: bool,
    ) -> Trees {
        let (mut reduced, typical) = self.reduced().clone();
        let is_kinematic = reduced.is_kinematic();
        reduced.temper(if is_kinematic {
            USED[1]
        } else {
            self.random.random_range(USED[0]..USED[1])
        });
        let sketch = &search.sketch;
        let ends = self.ends(&sketch.points[to], to == sketch.gaps.len());
        let places: Vec<Point> =
            sketch.points[from..=to].iter().map(|point| self.problem.point(point)).collect();
        let length = path_length(&places);
        let cells = self.cells(&typical, length);
        let pace =
            Some(Pace::new(&self.problem).over(1.0)).filter(|&pace| is_kinematic && pace > 0.0);
        let time: f64 = sketch.gaps[from..to].iter().sum();
        let side = cells[self.problem.system().position[0]];
        let [low, high] = GREED[usize::from(has_plan)];
        let brief = Brief {
            cells,
            levels: if Part::FinerCells.is_on() { self.levels } else { 1 },
            patience: PATIENCE[usize::from(has_plan)],
            pace: pace.unwrap_or(0.5 * time / length.max(5.0 * side)),
            greed: low * (high / low).powf(self.random.random()),
        };
        let roots = [&sketch.points[from..=from], &ends];
        Trees::new(&self.problem, &reduced, brief, roots)
    }

    /// The roots of the backward tree: `end`, and others if it lies in a goal that is a region.
    fn ends(&mut self, end: &[f64], is_goal: bool) -> Vec<Vec<f64>> {
        let (problem, goal) = (&self.problem, self.problem.waypoints().len());
        let mut ends = vec![end.to_vec()];
        if is_goal && problem.stops()[goal].state.contains(&None) {
            let states = (0..GOAL_DRAWS).map(|_| problem.draw_in(goal, end, &mut self.random));
            let free = states.filter(|state| problem.collision(state, 0.0).is_none());
            ends.extend(free.map(|state| [&state, &end[state.len()..]].concat()));
        }
        ends
    }

    /// For each state, the side of the coarsest cells for a way of this `length`.
    fn cells(&mut self, typical: &[f64], length: f64) -> Vec<f64> {
        let coarseness = COARSENESS * 2_f64.powf(self.random.random_range(-0.5..0.5));
        let (problem, system, girth) = (&self.problem, self.problem.system(), self.girth());
        let side = if system.is_ball {
            (length / 20.0).max(problem.size() / 200.0)
        } else {
            (girth / 4.0).max(length / 60.0).min(girth)
        };
        let cell = |i: usize| match problem.bounds()[i][1] - problem.bounds()[i][0] {
            _ if system.angles.contains(&i) => ANGLE_CELL,
            _ if system.position.contains(&i) && self.survey.is_some() => side,
            _ if system.position.contains(&i) => typical[i].max(0.2 * problem.size()) / 10.0,
            width if width < 30.0 * typical[i] => width.max(1e-3 * typical[i]) / 8.0,
            _ => typical[i] / 2.0,
        };
        (0..system.states).map(|i| coarseness * cell(i)).collect()
    }

    /// About the length of the largest body.
    fn girth(&self) -> f64 {
        let bodies = self.problem.bodies_at(self.problem.start());
        bodies
            .iter()
            .map(|body| {
                distance(body.points[0], body.points[body.points.len() / 2]) + 2.0 * body.radius
            })
            .fold(0.0, f64::max)
    }
}
