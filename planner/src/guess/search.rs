//! Sets trees to work on the legs of a problem, or on a stretch of the best plan.

use rand::RngExt;

use super::dress::{dress, lay_out};
use super::reduced::Reduced;
use super::sketch::Sketch;
use super::trees::{Brief, Trees};
use super::{BATCH, Best, Guess, Guesser, Outcome};
use crate::math::point::distance;
use crate::motion::Sizes;
use crate::optimise::Start;
use crate::parts::Part;

/// The nodes at which the first pair of trees gives up, and the most for any.
pub(super) const TREE_NODES: [usize; 2] = [7000, 1_000_000];

/// The most halvings of a cell: at first, and once trees have run out of cells.
pub(super) const LEVELS: [u8; 2] = [7, 10];

/// Trees that meet too soon leave a gap that cannot be closed, so each of four pairs in a row
/// has to come this much nearer than the last.
const NEARER: f64 = 0.6;

/// A guess's segments: at least; for each instant of its path; for each wait; and for each instant
/// of a tight manoeuvre.
const LEAST_SEGMENTS: usize = 24;
const SEGMENTS: [f64; 3] = [0.45, 4.0, 0.9];

/// The range of the share of their bounds that held inputs use. A vehicle's use the most.
const USED: [f64; 2] = [0.6, 0.95];

/// How many times their nominal size the coarsest cells are, and that size for an angle.
const COARSENESS: f64 = 2.1;
const ANGLE_CELL: f64 = 0.28;

/// The range of how many times its time the way to go counts: for a first plan, and for a better one.
const GREED: [f64; 2] = [1.5, 3.75];
const LATER_GREED: [f64; 2] = [0.4, 2.5];

/// Once there is a plan, a choice of the knobs counts up to this many times more or less.
const TOLL: f64 = 3.0;

/// Trees at work on the legs of a sketch, one after another.
pub(super) struct Search {
    pub(super) trees: Option<Trees>,
    /// The sketch so far, and the instants that the legs still to come lie between, the next last.
    sketch: Sketch,
    legs: Vec<[usize; 2]>,
    is_whole: bool,
    start: Start,
}

impl Guesser {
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

    /// Grows trees over every leg, or over a stretch of `best`.
    pub(super) fn grow(&mut self, best: Option<Best<'_>>, has_plan: bool) -> Outcome {
        if best.is_none()
            && self.survey.as_ref().is_some_and(|survey| {
                !survey.leads()
                    && survey.price().is_some_and(|price| price < 1000 || survey.has_route())
            })
        {
            return match self.next_route() {
                Outcome::Found(guess) => {
                    self.put_off = Some(guess);
                    Outcome::Working
                }
                Outcome::Sealed(stop) => Outcome::Sealed(stop),
                _ => Outcome::Working,
            };
        }
        let slot = usize::from(best.is_some());
        let mut search = self.searches[slot].take().unwrap_or_else(|| self.begin_search(best));
        let Some(&[from, to]) = search.legs.last() else { return Outcome::Nothing };
        let mut trees =
            search.trees.take().unwrap_or_else(|| self.plant(&search, [from, to], has_plan));
        let is_joined = (0..BATCH).any(|_| trees.step(self.survey.as_ref(), &mut self.random));
        if !is_joined
            && trees.len()
                < if search.is_whole {
                    self.tree_nodes
                } else {
                    7000.0 /*T window_nodes*/ as usize
                }
            && !trees.is_spent()
        {
            self.searches[slot] = Some(Search { trees: Some(trees), ..search });
            return Outcome::Working;
        }
        let path = trees.path();
        if search.is_whole
            && is_joined
            && search.sketch.waypoints.is_empty()
            && self.reduced().0.is_kinematic()
            && Part::Anytime.is_on()
            && (has_plan || self.joined == 0)
        {
            self.joined += 1;
            trees.go_on();
            self.searches[slot] = Some(Search {
                trees: Some(trees),
                sketch: search.sketch.clone(),
                legs: search.legs.clone(),
                ..search
            });
        } else if !search.is_whole {
            self.nodes += trees.len() as u64;
        } else {
            self.nodes += trees.len() as u64;
            self.tree_nodes = (self.tree_nodes
                * if is_joined {
                    1
                } else if has_plan {
                    2.0 /*T more*/ as usize
                } else {
                    4
                })
            .min(TREE_NODES[1]);
            self.levels = (self.levels + u8::from(trees.is_spent())).min(LEVELS[1]);
            self.joined += i32::from(is_joined);
            let gaps = trees
                .reached()
                .filter(|_| from == 0)
                .map(|point| self.problem.distance_to_goal(self.problem.point(point)));
            self.nearest_approach = gaps.fold(self.nearest_approach, f64::min);
            self.shown = Some(trees);
        }
        // A tight manoeuvre has no room in which to close a wide gap.
        let path = path.filter(|path| is_joined || path.1 == Start::Rough);
        let Some((path, start)) = path else { return Outcome::Nothing };
        if start != Start::Rough {
            search.start = start;
        }
        search.sketch.replace([from, to], path, self.problem.turning());
        search.legs.pop();
        if !search.legs.is_empty() {
            self.searches[slot] = Some(search);
            return Outcome::Working;
        }
        let waits = search
            .sketch
            .points
            .windows(2)
            .filter(|pair| self.problem.point(&pair[0]) == self.problem.point(&pair[1]))
            .count();
        if search.start != Start::Rough {
            let draft = search.sketch.draft(self.problem.start().len(), true);
            return Outcome::Found(Guess {
                draft,
                segments: (search.sketch.gaps.len() as f64 * SEGMENTS[2]) as usize,
                start: search.start,
            });
        }
        let segments =
            (search.sketch.gaps.len() as f64 * SEGMENTS[0] + SEGMENTS[1] * waits as f64) as usize;
        Outcome::Found(self.guess(&search.sketch, segments.max(LEAST_SEGMENTS)))
    }

    fn begin_search(&mut self, best: Option<Best<'_>>) -> Search {
        let sketch = match best {
            Some(best) => Sketch::of(best.0, 2 * best.1),
            None => {
                let route = self.routes.first().cloned().unwrap_or_else(|| self.straight());
                let mut sketch =
                    lay_out(&self.problem, &route, &self.states, LEAST_SEGMENTS, self.heading);
                dress(&self.problem, &mut sketch, 1.0);
                sketch
            }
        };
        let stops = [&[0], &sketch.waypoints[..], &[sketch.gaps.len()]].concat();
        let mut legs: Vec<[usize; 2]> = stops.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        if best.is_some() {
            let [first, last] = legs[self.random.random_range(0..legs.len())].map(|end| end as f64);
            let (middle, half) = (
                first + (last - first) * self.random.random::<f64>(),
                (last - first) * self.random.random_range(0.1..0.4),
            );
            legs = vec![[
                (middle - half).max(first) as usize,
                (middle + half).min(last).ceil() as usize,
            ]];
        }
        Search { trees: None, sketch, legs, is_whole: best.is_none(), start: Start::Rough }
    }

    /// Trees between two instants of the search's sketch.
    fn plant(&mut self, search: &Search, [from, to]: [usize; 2], has_plan: bool) -> Trees {
        let (mut reduced, typical) = self.reduced().clone();
        let share = if reduced.is_kinematic() {
            USED[1]
        } else {
            self.random.random_range(USED[0]..USED[1])
        };
        reduced.temper(share);
        let (problem, system, points) =
            (&self.problem, self.problem.system(), &search.sketch.points);
        let mut ends = vec![points[to].clone()];
        if to == search.sketch.gaps.len()
            && problem.stops()[problem.waypoints().len()].state.contains(&None)
        {
            for _ in 0..12 {
                let mut end = points[to].clone();
                end[..system.states].copy_from_slice(&problem.draw_in(
                    problem.waypoints().len(),
                    &points[to],
                    &mut self.random,
                ));
                ends.extend(problem.collision(&end[..system.states], 0.0).is_none().then_some(end));
            }
        }
        let leg = search.legs.len() - 1;
        let way = self
            .survey
            .as_ref()
            .filter(|_| search.is_whole)
            .and_then(|survey| survey.way(leg + 1, problem.point(&points[from])));
        let (coarseness, length) = (
            if has_plan {
                2.1 /*T later_coarse*/
            } else {
                COARSENESS
            } * 2_f64.powf(self.random.random_range(-0.5..0.5)),
            way.unwrap_or_else(|| {
                distance(problem.point(&points[from]), problem.point(&points[to]))
            }),
        );
        let girth = self.girth();
        let side = if system.is_ball {
            (length / 20.0).max(problem.size() / 200.0)
        } else {
            (girth / 4.0).max(length / 60.0).min(girth)
        };
        let cell = |i: usize| {
            let width = problem.bounds()[i][1] - problem.bounds()[i][0];
            coarseness
                * match i {
                    _ if system.angles.contains(&i) => ANGLE_CELL,
                    _ if system.position.contains(&i) && self.survey.is_some() => side,
                    _ if system.position.contains(&i) => {
                        typical[i].max(0.2 * problem.size()) / 10.0
                    }
                    _ => {
                        (if width < 30.0 * typical[i] { width } else { 4.0 * typical[i] })
                            .max(1e-3 * typical[i])
                            / 8.0
                    }
                }
        };
        let time: f64 = search.sketch.gaps[from..to].iter().sum();
        let pace = crate::problem::Pace::new(problem).over(1.0);
        let pace = if reduced.is_kinematic() && pace > 0.0 {
            pace
        } else {
            0.5 * time / length.max(5.0 * cell(system.position[0]))
        };
        let [low, high] = if has_plan { LATER_GREED } else { GREED };
        let brief = Brief {
            patience: if has_plan {
                0.4 /*T later_patience*/
            } else {
                0.2 /*T patience*/
            },
            nearness: if search.is_whole { NEARER.powi(self.joined % 4) } else { 1.0 },
            cells: (0..system.states).map(cell).collect(),
            levels: if Part::FinerCells.is_on() { self.levels } else { 1 },
            pace,
            greed: low * (high / low).powf(self.random.random()),
            tolls: std::array::from_fn(|_| {
                if has_plan && Part::Tolls.is_on() {
                    TOLL.powf(self.random.random_range(-1.0..1.0))
                } else {
                    1.0
                }
            }),
            ends: way.filter(|_| Part::Leading.is_on()).map(|_| [leg, leg + 1]),
        };
        Trees::new(problem, &reduced, brief, [&points[from..=from], &ends], self.survey.as_ref())
    }
}
