//! Routes through the obstacles for a robot with no dynamics.
//!
//! Straight lines are a hundred times cheaper than edges, so narrow passages and the shortest
//! homotopy classes are found among them first. A route only tells a tree where to sample.

mod corridor;
mod wave;

use std::ops::ControlFlow;

pub(crate) use corridor::Corridor;
use wave::Wave;

use super::Random;
use super::index::Index;
use super::sampler::Sampler;
use super::tree::NodeId;
use crate::link::Linker;
use crate::math::point::Point;
use crate::math::point::{length, minus};
use crate::problem::Problem;
use crate::world::Trace;

/// The samples of the first survey, and of the largest. Each has twice those of the last.
const SAMPLES: [usize; 2] = [48, 200_000];

/// The samples drawn, or nodes dealt with, in one step.
const BATCH: usize = 4;

/// The most routes from one survey, and how much longer than the shortest they may be.
const MAX_ROUTES: usize = 6;
const MAX_DETOUR: f64 = 1.4;

enum Phase {
    Sampling,
    /// Finding the shortest ways from the start, and then those from the goal.
    Spreading(usize),
    /// Going through the nodes, the one on the shortest way last.
    Routing(Vec<NodeId>),
    Finished,
}

/// What a step of the survey gave.
pub(crate) enum Finding {
    Nothing,
    Route(Vec<Point>, Box<Trace>),
    /// The survey is over. The next step begins a finer one.
    Done,
}

/// A set of free positions that grows survey by survey. The first two are the start and the goal.
pub(crate) struct Guide {
    problem: Problem,
    sampler: Sampler,
    points: Vec<Point>,
    index: Index,
    drawn: usize,
    wanted: usize,
    phase: Phase,
    waves: [Wave; 2],
    /// The routes of this survey.
    routes: Vec<Trace>,
}

impl Guide {
    /// A guide, unless the world leaves no choice of routes or wraps round.
    pub(crate) fn new(problem: &Problem, random: Random) -> Option<Self> {
        let position = problem.model().position();
        if problem.obstacles().is_empty()
            || position.len() < 2
            || position.iter().any(|i| problem.turning().contains(i))
        {
            return None;
        }
        let mut guide = Self {
            problem: problem.clone(),
            sampler: Sampler::new(problem, random),
            points: Vec::new(),
            index: Index::new(vec![1.0; 3], &[]),
            drawn: 0,
            wanted: SAMPLES[0],
            phase: Phase::Sampling,
            waves: Default::default(),
            routes: Vec::new(),
        };
        let mut state = problem.start().to_vec();
        guide.add(problem.point(&state));
        let mut ends = (0..64).map(|_| {
            guide.sampler.goal(problem, &mut state);
            problem.point(&state)
        });
        let goal = ends.find(|&point| problem.scene().is_free(point))?;
        guide.add(goal);
        Some(guide)
    }

    /// The samples of the survey that is going on or comes next, unless the last has been made.
    pub(crate) fn size(&self) -> Option<usize> {
        (self.wanted <= SAMPLES[1]).then_some(self.wanted)
    }

    /// Whether a survey has been begun and has more to give.
    pub(crate) fn is_routing(&self) -> bool {
        matches!(self.phase, Phase::Spreading(_) | Phase::Routing(_))
    }

    fn add(&mut self, point: Point) {
        self.index.insert(self.points.len() as NodeId, &point);
        self.points.push(point);
    }

    pub(crate) fn step(&mut self, linker: &mut Linker) -> Finding {
        for _ in 0..BATCH {
            match &mut self.phase {
                Phase::Sampling if self.drawn < self.wanted => self.sample(),
                Phase::Sampling => self.spread_from(0),
                &mut Phase::Spreading(end) => {
                    let goes_on = self.waves[end].advance(linker, &self.points, &self.index);
                    let has_arrived = self.waves[0].distance(1).is_finite();
                    if has_arrived && self.routes.is_empty() {
                        return self.admit(linker, self.way(0, 1).into_iter().rev().collect());
                    } else if goes_on {
                        continue;
                    } else if !has_arrived {
                        self.phase = Phase::Finished;
                    } else if end == 0 {
                        self.spread_from(1);
                    } else {
                        self.phase = Phase::Routing(self.rank_nodes());
                    }
                }
                Phase::Routing(nodes) => {
                    match nodes.pop().filter(|_| self.routes.len() < MAX_ROUTES) {
                        Some(node) => {
                            if let Some(route) = self.route_round(linker, node) {
                                return self.admit(linker, route);
                            }
                        }
                        None => self.phase = Phase::Finished,
                    }
                }
                Phase::Finished => {
                    (self.wanted, self.phase) = (2 * self.wanted, Phase::Sampling);
                    self.routes.clear();
                    return Finding::Done;
                }
            }
        }
        Finding::Nothing
    }

    /// Draws a position. One in an obstacle is moved to just outside it, where narrow passages
    /// are and where short routes turn.
    fn sample(&mut self) {
        self.drawn += 1;
        let (problem, mut state) = (&self.problem, self.problem.start().to_vec());
        self.sampler.state(&mut state);
        let (mut point, radius) = (problem.point(&state), problem.robot_radius());
        let spacing = problem.size()
            / (self.wanted as f64).powf(1.0 / problem.model().position().len() as f64);
        let mut gap = 0.2 * spacing * self.sampler.fraction().max(0.2).powi(2);
        for _ in 0..3 {
            let contact = problem.scene().near(&[point], radius, |obstacle| {
                let contact = obstacle.distance_and_direction(point);
                if contact.0 > radius {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(contact)
                }
            });
            let Some((distance, direction)) = contact else {
                let mut sides = problem
                    .model()
                    .position()
                    .iter()
                    .zip(point)
                    .map(|(&i, value)| (problem.bounds()[i], value));
                if sides.all(|([low, high], value)| (low..=high).contains(&value)) {
                    self.add(point);
                }
                return;
            };
            point = std::array::from_fn(|axis| {
                point[axis] + (radius - distance + gap) * direction[axis]
            });
            gap /= 3.0;
        }
    }

    fn spread_from(&mut self, end: usize) {
        let limit = if end == 0 { f64::INFINITY } else { MAX_DETOUR * self.waves[0].distance(1) };
        self.waves[end] =
            Wave::new(self.points.len(), end as NodeId, 1 - end as NodeId, limit, MAX_DETOUR);
        self.phase = Phase::Spreading(end);
    }

    /// The nodes whose shortest route is short enough, the shortest last.
    fn rank_nodes(&self) -> Vec<NodeId> {
        let through = |node: NodeId| self.waves[0].distance(node) + self.waves[1].distance(node);
        let mut nodes: Vec<NodeId> = (2..self.points.len() as NodeId)
            .filter(|&node| through(node) <= MAX_DETOUR * self.waves[0].distance(1))
            .collect();
        nodes.sort_by(|&a, &b| through(b).total_cmp(&through(a)));
        nodes
    }

    /// The shortest way from `node` to the start (0) or the goal (1).
    fn way(&self, end: usize, node: NodeId) -> Vec<Point> {
        self.waves[end].way_back(node).map(|node| self.points[node as usize]).collect()
    }

    /// The shortest route through `node`, if an obstacle makes it bend there.
    fn route_round(&self, linker: &mut Linker, node: NodeId) -> Option<Vec<Point>> {
        let [behind, ahead] = [0, 1].map(|end| self.way(end, node));
        let is_taut = !linker.sees(behind[1], ahead[1]);
        is_taut.then(|| behind.into_iter().rev().chain(ahead.into_iter().skip(1)).collect())
    }

    /// Reports a route unless this survey has given one of its class.
    fn admit(&mut self, linker: &mut Linker, route: Vec<Point>) -> Finding {
        let trace = Trace::new(&route);
        if self.routes.iter().any(|known| linker.are_alike(known, &trace)) {
            return Finding::Nothing;
        }
        self.routes.push(trace.clone());
        Finding::Route(route, Box::new(trace))
    }
}

fn distance(a: Point, b: Point) -> f64 {
    length(minus(a, b))
}
