//! First guesses for the optimiser. None has to be feasible.
//!
//! They come from routes for a ball with no dynamics, from two trees of held inputs, and from
//! variations on the straight line and on the best plan.

mod dress;
mod heading;
mod lattice;
mod plant;
mod poses;
mod reduced;
mod room;
mod search;
mod sketch;
mod space;
mod survey;
mod trees;
mod vary;

use dress::{dress, lay_out};
use heading::Heading;
use poses::Poses;
use rand::RngExt;
use reduced::Reduced;
use search::Search;
use sketch::Sketch;
use survey::{Finding, Route, Survey};
use trees::Trees;

use crate::math::Random;
use crate::math::point::Point;
use crate::motion::Draft;
use crate::optimise::Start;
use crate::parts::Part;
use crate::problem::Problem;

/// The segments of a guess: at least, and for each corner of its route.
const LEAST_SEGMENTS: usize = 13;
const SEGMENTS_PER_CORNER: usize = 4;

/// The samples, or the expansions of each tree, in one step.
const BATCH: usize = 4;

/// The samples after which a search for a pose path starts afresh, and the segments of a leg.
const POSE_SAMPLES: usize = 3000;
const POSE_SEGMENTS: usize = 36;

/// A start for the optimiser.
pub(crate) struct Guess {
    pub(crate) draft: Draft,
    /// About how many segments it needs.
    pub(crate) segments: usize,
    pub(crate) start: Start,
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
    /// The best plan, bent and retimed.
    Variation,
}

impl Source {
    fn is_on(self) -> bool {
        match self {
            Self::Route => true,
            Self::Redress => Part::Redressing.is_on(),
            Self::Poses => Part::Poses.is_on(),
            Self::Trees => Part::Trees.is_on(),
            Self::Variation => Part::Variations.is_on(),
        }
    }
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
    /// The nodes at which the next trees give up, and the most halvings of their cells.
    tree_nodes: usize,
    levels: u8,
    /// The last trees that were grown from the start.
    shown: Option<Trees>,
    nodes: u64,
    nearest_approach: f64,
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
            heading: Heading::of(problem).filter(|_| Part::Facing.is_on()),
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
            tree_nodes: search::TREE_NODES[0],
            levels: search::LEVELS[0],
            shown: None,
            nodes: 0,
        }
    }

    pub(crate) fn nodes(&self) -> u64 {
        let growing: usize =
            self.search.iter().flat_map(|search| &search.trees).map(Trees::len).sum();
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

    /// Whether obstacles have barred every route so far, even without dynamics.
    pub(crate) fn is_blocked(&self) -> bool {
        self.survey.as_ref().is_some_and(Survey::is_blocked)
    }

    /// Whether `source` has anything to work on.
    pub(crate) fn offers(&self, source: Source, has_plan: bool) -> bool {
        source.is_on()
            && match source {
                Source::Route => self.route_price().is_some(),
                Source::Poses => self.has_poses(),
                Source::Variation => has_plan,
                Source::Trees | Source::Redress => true,
            }
    }

    /// Works a little on the next guess from `source`, which may build on the `best` plan.
    pub(crate) fn step(&mut self, source: Source, best: Option<Best<'_>>) -> Outcome {
        match (source, best) {
            (Source::Route, _) => self.next_route(),
            (Source::Redress, _) => Outcome::Found(self.redress(best.is_some())),
            (Source::Variation, Some(best)) => Outcome::Found(self.vary(best)),
            (Source::Poses, _) => self.find_poses(),
            (Source::Trees, _) => self.grow(best.is_some()),
            _ => Outcome::Nothing,
        }
    }

    fn straight(&self) -> Route {
        straight(&self.problem, &self.states)
    }

    /// Whether the pose is more than a place, and has obstacles to be fitted through.
    fn has_poses(&self) -> bool {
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
        let count =
            self.routes.first().map_or(0, |route| segments(&route[leg..=leg])).max(POSE_SEGMENTS);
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
        dress(&self.problem, &mut sketch, 2_f64.powf(self.random.random_range(-0.3..1.0)));
        Outcome::Found(self.guess(&sketch, sketch.gaps.len()))
    }

    fn next_route(&mut self) -> Outcome {
        let route = match self.survey.as_mut().map(Survey::step) {
            None if self.routes.is_empty() => self.straight(),
            Some(Finding::Route(_)) if !(self.routes.is_empty() || Part::LaterRoutes.is_on()) => {
                return Outcome::Working;
            }
            Some(Finding::Route(route)) => route,
            Some(Finding::Nothing) => return Outcome::Working,
            Some(Finding::Done) | None => return Outcome::Nothing,
            Some(Finding::Sealed(stop, nearest)) => {
                self.nearest_approach = self.nearest_approach.min(nearest);
                return Outcome::Sealed(stop);
            }
        };
        let mut sketch =
            lay_out(&self.problem, &route, &self.states, segments(&route), self.heading);
        dress(&self.problem, &mut sketch, 1.0);
        self.routes.push(route);
        Outcome::Found(self.guess(&sketch, sketch.gaps.len()))
    }

    fn guess(&self, sketch: &Sketch, segments: usize) -> Guess {
        Guess {
            draft: sketch.draft(self.problem.start().len(), false),
            segments,
            start: Start::Rough,
        }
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

fn segments(route: &[Vec<Point>]) -> usize {
    LEAST_SEGMENTS + SEGMENTS_PER_CORNER * route.iter().map(|leg| leg.len() - 1).sum::<usize>()
}
