//! First guesses for the optimiser. None has to be feasible.
//!
//! They come from routes for a ball with no dynamics, from two trees of held inputs, and from
//! variations on the straight line and on the best plan.

mod dress;
mod lattice;
mod poses;
mod reduced;
mod room;
mod sketch;
mod space;
mod survey;
mod trees;

use std::f64::consts::{PI, TAU};

use dress::{Heading, dress, lay_out};
use poses::Poses;
use rand::RngExt;
use reduced::Reduced;
use sketch::Sketch;
use survey::{Finding, Route, Survey};
use trees::{Brief, Trees};

use crate::math::Random;
use crate::math::point::{Point, distance};
use crate::motion::{Draft, Sizes};
use crate::problem::Problem;
use crate::tune;

/// The segments of a guess: at least, and for each corner of its route.
const LEAST_SEGMENTS: usize = 16;
const SEGMENTS_PER_CORNER: usize = 4;

/// The expansions of each tree in one step.
const BATCH: usize = 4;

/// The nodes at which the first pair of trees gives up, and the most for any.
const TREE_NODES: [usize; 2] = [20_000, 1_000_000];

/// The samples after which a search for a pose path starts afresh.
const POSE_SAMPLES: usize = 3000;

/// A start for the optimiser.
pub(crate) struct Guess {
    pub(crate) draft: Draft,
    /// About how many segments it needs.
    pub(crate) segments: usize,
    /// Whether it is a tight manoeuvre, whose knots have to be kept and whose gaps must stay small.
    pub(crate) is_tight: bool,
}

/// The best plan, and the segments of a coarse mesh that suits it.
pub(crate) type Best<'a> = (&'a Draft, usize);

/// Where guesses come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// The next route of a new class.
    Route,
    /// A known route, or the straight line, with other turns and another pace.
    Redress,
    /// A path of the whole pose, for bodies that a ball says too little about.
    Poses,
    Trees,
    /// The best plan, with a stretch of it found afresh by trees.
    Window,
    /// The best plan, bent and retimed.
    Variation,
}

/// What a step gave.
pub(crate) enum Outcome {
    Working,
    Found(Guess),
    /// The source has nothing for now.
    Nothing,
    /// No way leads to the stop with this index, even without dynamics.
    Sealed(usize),
}

/// Trees at work on the legs of a sketch, one after another.
struct Search {
    trees: Option<Trees>,
    /// The sketch so far, and the instants that the legs still to come lie between, the next last.
    sketch: Sketch,
    legs: Vec<[usize; 2]>,
    is_whole: bool,
}

pub(crate) struct Guesser {
    problem: Problem,
    random: Random,
    /// A state at the start and in each stop.
    states: Vec<Vec<f64>>,
    heading: Option<Heading>,
    survey: Option<Survey>,
    routes: Vec<Route>,
    redressed: usize,
    /// The reduced model, and each channel's typical size.
    reduced: Option<(Reduced, Vec<f64>)>,
    search: Option<Search>,
    /// The search for a pose path on one leg, and the paths of the legs before it.
    poses: Option<Poses>,
    pose_legs: Vec<Vec<Vec<f64>>>,
    tree_nodes: usize,
    /// The last trees that were grown from the start.
    shown: Option<Trees>,
    nodes: u64,
    pub(crate) nearest_approach: f64,
}

impl Guesser {
    pub(crate) fn new(problem: &Problem, mut random: Random) -> Self {
        let mut states = vec![problem.start().to_vec()];
        for stop in 0..problem.stops().len() {
            states.push(problem.state_in(stop, &states[stop], &mut random));
        }
        let ends: Vec<Point> = states.iter().map(|state| problem.point(state)).collect();
        let survey = (!problem.obstacles().is_empty()).then(|| {
            let mut sketch = lay_out(problem, &straight(problem, &states), &states, 4, None);
            dress(problem, &mut sketch, 1.0);
            Survey::new(problem, ends, sketch.duration())
        });
        Self {
            survey: survey.flatten(),
            heading: Heading::of(problem),
            nearest_approach: problem.distance_to_goal(problem.point(problem.start())),
            problem: problem.clone(),
            random,
            states,
            routes: Vec::new(),
            redressed: 0,
            reduced: None,
            search: None,
            poses: None,
            pose_legs: Vec::new(),
            tree_nodes: tune("tnodes", 7000.0) as usize,
            shown: None,
            nodes: 0,
        }
    }

    pub(crate) fn nodes(&self) -> u64 {
        let growing =
            self.search.as_ref().and_then(|search| search.trees.as_ref()).map_or(0, Trees::len);
        self.nodes + growing as u64 + self.survey.as_ref().map_or(0, |survey| survey.nodes)
    }

    /// About how many steps it takes to get more routes, if any more can be had.
    pub(crate) fn route_price(&self) -> Option<u64> {
        match &self.survey {
            Some(survey) => {
                survey.price().map(|price| if survey.has_route() { price } else { price / 16 })
            }
            None => self.routes.is_empty().then_some(0),
        }
    }

    /// Whether lattices are still looking for a first route, without which little else can work.
    pub(crate) fn is_lost(&self) -> bool {
        self.survey.as_ref().is_some_and(|survey| !survey.has_route() && survey.price().is_some())
    }

    /// Whether the robot is a vehicle that has to manoeuvre, which routes know nothing of.
    pub(crate) fn manoeuvres(&mut self) -> bool {
        self.heading.is_some() && !self.problem.system().is_ball && self.reduced().0.is_kinematic()
    }

    /// Works a little on the next guess from `source`, which may build on the `best` plan.
    pub(crate) fn step(&mut self, source: Source, best: Option<Best<'_>>) -> Outcome {
        match (source, best) {
            (Source::Route, _) => self.next_route(),
            (Source::Redress, _) => Outcome::Found(self.redress(best.is_some())),
            (Source::Variation, Some(best)) => Outcome::Found(self.vary(best)),
            (Source::Poses, _) => self.find_poses(),
            (Source::Trees, _) => self.grow(None, best.is_some()),
            (Source::Window, Some(best)) => self.grow(Some(best), true),
            _ => Outcome::Nothing,
        }
    }

    fn straight(&self) -> Route {
        straight(&self.problem, &self.states)
    }

    /// Whether the pose is more than a place, and has obstacles to be fitted through.
    pub(crate) fn has_poses(&self) -> bool {
        let system = self.problem.system();
        !self.problem.obstacles().is_empty()
            && (self.survey.is_none() || system.pose().len() > system.position.len())
            && system.pose().len() > 1
    }

    fn find_poses(&mut self) -> Outcome {
        let leg = self.pose_legs.len();
        let mut poses = self.poses.take().unwrap_or_else(|| {
            Poses::new(&self.problem, [&self.states[leg], &self.states[leg + 1]])
        });
        self.nodes += BATCH as u64;
        let Some(path) = (0..BATCH).find_map(|_| poses.step(&mut self.random)) else {
            self.poses = (poses.samples < POSE_SAMPLES).then_some(poses);
            return if self.poses.is_some() { Outcome::Working } else { Outcome::Nothing };
        };
        let count = tune("pseg", 36.0) as usize;
        self.pose_legs.push(poses.evenly(&path, count));
        if leg + 2 < self.states.len() {
            return Outcome::Working;
        }
        let (mut sketch, pose) = (Sketch::default(), self.problem.system().pose());
        for (leg, path) in std::mem::take(&mut self.pose_legs).into_iter().enumerate() {
            let mut part = lay_out(
                &self.problem,
                &self.straight()[leg..=leg],
                &self.states[leg..],
                count,
                None,
            );
            part.points[1..]
                .iter_mut()
                .zip(path)
                .for_each(|(point, state)| pose.iter().for_each(|&i| point[i] = state[i]));
            sketch.join(part, self.problem.turning());
        }
        dress(
            &self.problem,
            &mut sketch,
            tune("pslow", 1.0) * 2_f64.powf(self.random.random_range(-0.3..1.0)),
        );
        Outcome::Found(self.guess(&sketch, sketch.gaps.len()))
    }

    fn next_route(&mut self) -> Outcome {
        let route = match self.survey.as_mut().map(Survey::step) {
            None if self.routes.is_empty() => self.straight(),
            Some(Finding::Route(route)) => route,
            Some(Finding::Nothing) => return Outcome::Working,
            Some(Finding::Done) | None => return Outcome::Nothing,
            Some(Finding::Sealed(stop, nearest)) => {
                self.nearest_approach = self.nearest_approach.min(nearest);
                return Outcome::Sealed(stop);
            }
        };
        let mut sketch = lay_out(
            &self.problem,
            &route,
            &self.states,
            segments(&route),
            self.heading.map(|heading| (heading, false)),
        );
        dress(&self.problem, &mut sketch, tune("slow", 1.0));
        self.routes.push(route);
        Outcome::Found(self.guess(&sketch, sketch.gaps.len()))
    }

    fn guess(&self, sketch: &Sketch, segments: usize) -> Guess {
        Guess { draft: sketch.draft(self.problem.start().len(), false), segments, is_tight: false }
    }

    /// Varies what is discrete: the route, the gear, the turns of an angle, a quaternion's sign.
    fn redress(&mut self, has_plan: bool) -> Guess {
        let choice = (self.random.random::<f64>().powi(2) * self.routes.len() as f64) as usize;
        let route = self.routes.get(choice).cloned().unwrap_or_else(|| self.straight());
        let (problem, random, mut states) = (&self.problem, &mut self.random, self.states.clone());
        let end = &mut states[route.len()];
        for &i in problem.turning() {
            let long_way =
                -TAU.copysign(end[i] - problem.start()[i] + 1e-9 * (random.random::<f64>() - 0.5));
            let is_tie = (end[i] - problem.start()[i]).abs() > 0.75 * PI;
            end[i] +=
                if random.random_bool(if is_tie { 0.5 } else { 0.1 }) { long_way } else { 0.0 };
        }
        for four in &problem.system().quaternions {
            let is_tie = four.iter().map(|&i| end[i] * problem.start()[i]).sum::<f64>() < 0.4;
            four.iter()
                .filter(|_| is_tie && self.redressed % 2 == 0)
                .for_each(|&i| end[i] = -end[i]);
        }
        self.redressed += 1;
        let heading = self
            .heading
            .filter(|_| random.random_bool(0.7))
            .map(|heading| (heading, heading.may_reverse && self.redressed % 2 == 1));
        // Too slow converges more often than too fast, so the longer nothing works, the slower.
        let slowest = tune("rhi", 2.2)
            + if has_plan { 0.0 } else { (tune("rgrow", 0.5) * self.redressed as f64).min(1.5) };
        let slowness = random.random_range(slowest - tune("rwide", 2.5)..slowest).exp2();
        let count = segments(&route) as f64
            * tune("rseg", 1.25)
            * slowness.max(1.0).powf(tune("rpow", 0.3));
        let mut sketch = lay_out(problem, &route, &states, count as usize, heading);
        let strength = random.random::<f64>() * tune("rbend", 1.0);
        self.bend(&mut sketch, strength);
        dress(&self.problem, &mut sketch, slowness);
        self.guess(&sketch, sketch.gaps.len())
    }

    fn vary(&mut self, (best, segments): Best<'_>) -> Guess {
        let mut sketch = Sketch::of(best, 2 * segments);
        let (slowness, strength) = (
            self.random.random_range(1.0..1.0 + tune("vslow", 0.5)),
            self.random.random::<f64>() * tune("vbend", 1.0),
        );
        self.bend(&mut sketch, strength);
        sketch.gaps.iter_mut().for_each(|gap| *gap *= slowness);
        self.guess(&sketch, segments)
    }

    /// Adds a smooth swing to the pose and the attitude, as strong as leaves the robot free.
    fn bend(&mut self, sketch: &mut Sketch, strength: f64) {
        let (problem, random, last) = (&self.problem, &mut self.random, sketch.gaps.len());
        let system = problem.system();
        let mut states =
            [system.pose(), system.angles.clone(), system.quaternions.concat()].concat();
        states.sort_unstable();
        states.dedup();
        let width = (last as f64 * random.random_range(0.3..1.3_f64)).min(last as f64).min(40.0);
        let first = (last as f64 - width) * random.random::<f64>();
        let span = distance(
            problem.point(&sketch.points[first as usize]),
            problem.point(&sketch.points[(first + width) as usize]),
        );
        for i in states {
            let is_length = system.position.contains(&i) && !system.angles.contains(&i);
            let size = if is_length {
                0.3 * span.max(0.1 * problem.size())
            } else if system.angles.contains(&i) {
                2.0
            } else {
                0.7
            };
            let (waves, mut height) = (
                f64::from(random.random_range(1..=3)),
                strength * size * random.random_range(-1.0..1.0),
            );
            let bent = |height: f64, k: usize| {
                let (s, mut point) =
                    (((k as f64 - first) / width).clamp(0.0, 1.0), sketch.points[k].clone());
                point[i] += height * (PI * s).sin() * (PI * s * waves).sin();
                point[i] = if problem.turning().contains(&i) {
                    point[i]
                } else {
                    point[i].clamp(problem.bounds()[i][0], problem.bounds()[i][1])
                };
                point
            };
            let inner = first as usize + 1..((first + width) as usize).min(last);
            let hits = |height: f64| {
                inner
                    .clone()
                    .filter(|&k| {
                        problem.collision(&bent(height, k)[..system.states], 0.0).is_some()
                    })
                    .count()
            };
            let before = hits(0.0);
            for _ in 0..3 {
                if hits(height) <= before {
                    let points: Vec<_> = inner.clone().map(|k| bent(height, k)).collect();
                    sketch.points.splice(inner, points);
                    break;
                }
                height *= -0.5;
            }
        }
    }

    fn reduced(&mut self) -> &(Reduced, Vec<f64>) {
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
    fn grow(&mut self, best: Option<Best<'_>>, has_plan: bool) -> Outcome {
        if best.is_none()
            && self.survey.as_ref().is_some_and(|survey| {
                !survey.leads()
                    && survey.price().is_some_and(|price| price < 1000 || survey.has_route())
            })
        {
            return match self.next_route() {
                Outcome::Sealed(stop) => Outcome::Sealed(stop),
                _ => Outcome::Working,
            };
        }
        let mut search = self.search.take().unwrap_or_else(|| self.begin_search(best));
        let Some(&[from, to]) = search.legs.last() else { return Outcome::Nothing };
        let mut trees =
            search.trees.take().unwrap_or_else(|| self.plant(&search, [from, to], has_plan));
        let is_joined = (0..BATCH).any(|_| trees.step(self.survey.as_ref(), &mut self.random));
        if !is_joined
            && trees.len() < if search.is_whole { self.tree_nodes } else { TREE_NODES[0] / 4 }
            && !trees.is_spent()
        {
            self.search = Some(Search { trees: Some(trees), ..search });
            return Outcome::Working;
        }
        let path = trees.path();
        if crate::trace() {
            eprintln!(
                "trees {} joined {is_joined} path {:?}",
                trees.len(),
                path.as_ref().map(|p| (p.gaps.len(), p.duration()))
            );
        }
        self.nodes += trees.len() as u64;
        if search.is_whole {
            self.tree_nodes = (self.tree_nodes * if is_joined { 1 } else { 4 }).min(TREE_NODES[1]);
            let gaps = trees
                .reached()
                .filter(|_| from == 0)
                .map(|point| self.problem.distance_to_goal(self.problem.point(point)));
            self.nearest_approach = gaps.fold(self.nearest_approach, f64::min);
            self.shown = Some(trees);
        }
        let Some(path) = path else { return Outcome::Nothing };
        search.sketch.replace([from, to], path, self.problem.turning());
        search.legs.pop();
        if !search.legs.is_empty() {
            self.search = Some(search);
            return Outcome::Working;
        }
        let waits = search
            .sketch
            .points
            .windows(2)
            .filter(|pair| self.problem.point(&pair[0]) == self.problem.point(&pair[1]))
            .count();
        if waits as f64 >= tune("tkeep", 7.0) {
            let draft = search.sketch.draft(self.problem.start().len(), true);
            return Outcome::Found(Guess {
                draft,
                segments: (search.sketch.gaps.len() as f64 * tune("kseg", 1.3)) as usize,
                is_tight: true,
            });
        }
        let segments = (search.sketch.gaps.len() as f64 * tune("tseg", 0.45)
            + tune("wseg", 4.0) * waits as f64) as usize;
        Outcome::Found(self.guess(&search.sketch, segments.max(tune("tmin0", 24.0) as usize)))
    }

    fn begin_search(&mut self, best: Option<Best<'_>>) -> Search {
        let sketch = match best {
            Some(best) => Sketch::of(best.0, 2 * best.1),
            None => {
                let route = self.routes.first().cloned().unwrap_or_else(|| self.straight());
                let mut sketch = lay_out(
                    &self.problem,
                    &route,
                    &self.states,
                    LEAST_SEGMENTS,
                    self.heading.map(|heading| (heading, false)),
                );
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
        Search { trees: None, sketch, legs, is_whole: best.is_none() }
    }

    /// Trees between two instants of the search's sketch.
    fn plant(&mut self, search: &Search, [from, to]: [usize; 2], has_plan: bool) -> Trees {
        let (mut reduced, typical) = self.reduced().clone();
        let share = if reduced.is_kinematic() {
            tune("kused", 0.95)
        } else {
            self.random.random_range(tune("used", 0.6).min(0.94)..0.95)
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
            tune("coarse", 2.1) * 2_f64.powf(self.random.random_range(-0.5..0.5)),
            way.unwrap_or_else(|| {
                distance(problem.point(&points[from]), problem.point(&points[to]))
            }),
        );
        let bodies = problem.bodies_at(problem.start());
        let girth = bodies
            .iter()
            .map(|body| {
                distance(body.points[0], body.points[body.points.len() / 2]) + 2.0 * body.radius
            })
            .fold(0.0, f64::max);
        let side = if system.is_ball {
            (length / 20.0).max(problem.size() / 200.0)
        } else {
            (girth / 4.0).max(length / 60.0).min(girth)
        };
        let cell = |i: usize| {
            let width = problem.bounds()[i][1] - problem.bounds()[i][0];
            coarseness
                * match i {
                    _ if system.angles.contains(&i) => tune("acell", 0.28),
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
        let brief = Brief {
            cells: (0..system.states).map(cell).collect(),
            greed: tune("greed", 1.5) * pace * self.random.random_range(1.0..2.5),
            tolls: std::array::from_fn(|_| {
                if has_plan {
                    tune("toll", 3.0).powf(self.random.random_range(-1.0..1.0))
                } else {
                    1.0
                }
            }),
            ends: way.map(|_| [leg, leg + 1]),
        };
        Trees::new(problem, &reduced, brief, [&points[from..=from], &ends], self.survey.as_ref())
    }

    /// At most `limit` lines through positions that show the search.
    pub(crate) fn branches(&self, limit: usize) -> Vec<Vec<Point>> {
        let routes = self.survey.iter().flat_map(|survey| survey.routes()).cloned();
        routes
            .chain(self.shown.iter().flat_map(|trees| trees.branches(limit)))
            .take(limit)
            .collect()
    }
}

fn straight(problem: &Problem, states: &[Vec<f64>]) -> Route {
    states.windows(2).map(|pair| pair.iter().map(|state| problem.point(state)).collect()).collect()
}

fn segments(route: &Route) -> usize {
    tune("n0", 13.0) as usize
        + tune("nc", SEGMENTS_PER_CORNER as f64) as usize
            * route.iter().map(|leg| leg.len() - 1).sum::<usize>()
}
