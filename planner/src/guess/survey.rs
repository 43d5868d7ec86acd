//! Routes through the obstacles for a ball with no dynamics: the shortest, and then those of
//! other classes, on lattices from coarse to fine.

use super::lattice::{Lattice, NONE, Wave};
use super::sketch::evenly;
use super::space::Space;
use crate::math::point::{Point, distance};
use crate::problem::Problem;

/// The cells of the first lattice, and the most of any.
const FIRST_CELLS: usize = 300;
const MAX_CELLS: usize = 5_000_000;

/// The cells, or nodes, dealt with in one step.
const BATCH: usize = 256;

/// The most routes from one lattice, and how much longer than the shortest they may be.
const MAX_ROUTES: usize = 8;
const MAX_DETOUR: f64 = 1.35;

/// Two routes are compared at this many places, and at one more for each of their corners.
const COMPARED: usize = 24;

/// For each leg between two stops, its corners.
pub(super) type Route = Vec<Vec<Point>>;

pub(super) enum Finding {
    Nothing,
    Route(Route),
    /// This lattice has no more to give. The next step begins a finer one.
    Done,
    /// No way leads to the stop with this index, and this is how near one comes.
    Sealed(usize, f64),
}

enum Phase {
    Filling,
    Spreading,
    /// Looking for a way through all cells that are not wholly blocked.
    Flooding {
        stop: usize,
        seen: Vec<bool>,
        open: Vec<u32>,
        nearest: f64,
    },
    Ranking,
    /// Routes by other ways, each with the leg that it changes, the cheapest last.
    Offering(Vec<(usize, u32)>),
}

pub(super) struct Survey {
    space: Space,
    /// A free place at the start and in each stop.
    ends: Vec<Point>,
    lattice: Lattice,
    /// One from each end, the last first.
    waves: Vec<Wave>,
    phase: Phase,
    shortest: Route,
    known: Vec<Vec<Point>>,
    offered: usize,
    has_failed: bool,
    pub(super) nodes: u64,
}

impl Survey {
    pub(super) fn new(problem: &Problem, ends: Vec<Point>, duration: f64) -> Option<Self> {
        let space = Space::new(problem, &ends, duration)?;
        let lattice = Lattice::new(&space, FIRST_CELLS);
        let (waves, shortest, known) = Default::default();
        Some(Self {
            space,
            ends,
            lattice,
            waves,
            phase: Phase::Filling,
            shortest,
            known,
            offered: 0,
            has_failed: false,
            nodes: 0,
        })
    }

    /// About how many steps the present lattice takes, unless it is too fine to be made.
    pub(super) fn price(&self) -> Option<u64> {
        (self.lattice.len() <= MAX_CELLS).then(|| (3 * self.lattice.len() / BATCH) as u64)
    }

    pub(super) fn has_route(&self) -> bool {
        !self.known.is_empty()
    }

    /// Whether some lattice has been searched to its end, and none has given a route.
    pub(super) fn is_blocked(&self) -> bool {
        self.has_failed && !self.has_route()
    }

    fn wave(&self, end: usize) -> &Wave {
        &self.waves[self.ends.len() - 1 - end]
    }

    pub(super) fn step(&mut self) -> Finding {
        match std::mem::replace(&mut self.phase, Phase::Spreading) {
            Phase::Filling => {
                self.nodes += 1;
                if self.lattice.fill(&self.space, BATCH) {
                    self.phase = Phase::Filling;
                } else {
                    self.begin_wave();
                }
            }
            Phase::Spreading => return self.spread(),
            Phase::Flooding { stop, seen, open, nearest } => {
                return self.flood(stop, seen, open, nearest);
            }
            Phase::Ranking => self.phase = Phase::Offering(self.rank()),
            Phase::Offering(mut others) => {
                let Some((leg, node)) = others.pop().filter(|_| self.offered < MAX_ROUTES) else {
                    return self.refine(true);
                };
                self.phase = Phase::Offering(others);
                let behind: Vec<u32> = self.wave(leg).way_back(node).collect();
                let nodes = behind
                    .into_iter()
                    .rev()
                    .chain(self.wave(leg + 1).way_back(node).skip(1))
                    .collect();
                let mut route = self.shortest.clone();
                route[leg] = self.tighten(leg, nodes);
                return self.admit(route);
            }
        }
        Finding::Nothing
    }

    fn begin_wave(&mut self) {
        let source = self.ends[self.ends.len() - 1 - self.waves.len()];
        self.waves.push(Wave::new(&mut self.lattice, &self.space, source));
    }

    fn spread(&mut self) -> Finding {
        let end = self.ends.len() - self.waves.len();
        if self
            .waves
            .last_mut()
            .is_some_and(|wave| wave.spread(&mut self.lattice, &self.space, BATCH))
        {
            return Finding::Nothing;
        } else if end == 0 {
            self.phase = Phase::Ranking;
            return Finding::Nothing;
        }
        let (from, mut best) = (self.ends[end - 1], (f64::INFINITY, NONE));
        for node in self.lattice.around(self.lattice.cell(from)) {
            let (point, cost) = (self.lattice.point(node), f64::from(self.wave(end).cost(node)));
            if cost + self.space.cost(from, point) < best.0
                && self.lattice.sees(&self.space, from, point)
            {
                best = (cost + self.space.cost(from, point), node);
            }
        }
        if best.1 == NONE && !self.lattice.sees(&self.space, from, self.ends[end]) {
            // Either end of the leg may be the one that is walled off.
            return self.begin_flood(end.saturating_sub(2));
        }
        let nodes =
            if best.1 == NONE { Vec::new() } else { self.wave(end).way_back(best.1).collect() };
        let leg = self.tighten(end - 1, nodes);
        self.shortest.insert(0, leg);
        self.begin_wave();
        if end == 1 { self.admit(self.shortest.clone()) } else { Finding::Nothing }
    }

    fn begin_flood(&mut self, stop: usize) -> Finding {
        self.phase = Phase::Flooding {
            stop,
            seen: vec![false; self.lattice.len()],
            open: vec![self.lattice.cell(self.ends[0])],
            nearest: distance(self.ends[0], self.ends[stop + 1]),
        };
        Finding::Nothing
    }

    /// A path of the ball passes only cells that are not solid, so if those do not lead from
    /// the start to a stop, nothing does.
    fn flood(
        &mut self,
        stop: usize,
        mut seen: Vec<bool>,
        mut open: Vec<u32>,
        mut nearest: f64,
    ) -> Finding {
        let problem = &self.space.problem;
        let (centre, radius) = problem.stop_ball(stop);
        for _ in 0..4 * BATCH {
            let Some(cell) = open.pop() else { return Finding::Sealed(stop, nearest) };
            if self.lattice.is_near(cell, centre, radius)
                || self.lattice.is_exit(&self.space, cell)
                || !self.space.is_exact
            {
                let is_last = stop + 1 == self.ends.len() - self.waves.len();
                return if is_last { self.refine(false) } else { self.begin_flood(stop + 1) };
            }
            nearest = nearest.min(distance(self.lattice.point(cell), centre) - radius);
            let fresh = |other: &u32| {
                !std::mem::replace(&mut seen[*other as usize], true)
                    && !self.lattice.is_solid(*other)
            };
            open.extend(self.lattice.around(cell).filter(fresh));
        }
        self.phase = Phase::Flooding { stop, seen, open, nearest };
        Finding::Nothing
    }

    fn refine(&mut self, is_complete: bool) -> Finding {
        self.has_failed |= !is_complete;
        self.lattice = Lattice::new(&self.space, 4 * self.lattice.len() + 1);
        self.waves.clear();
        (self.phase, self.offered, self.shortest) = (Phase::Filling, 0, Vec::new());
        Finding::Done
    }

    /// One node on each stretch that the waves from a leg's two ends have in common. Such a
    /// stretch is on a route that is the shortest of its kind (Abraham et al., "Alternative
    /// Routes in Road Networks").
    fn rank(&self) -> Vec<(usize, u32)> {
        let mut others = Vec::new();
        for leg in 0..self.ends.len() - 1 {
            let (behind, ahead) = (self.wave(leg), self.wave(leg + 1));
            let through = |node: u32| behind.cost(node) + ahead.cost(node);
            let nodes = 0..self.lattice.len() as u32;
            let least = nodes.clone().map(through).fold(f32::INFINITY, f32::min);
            let is_lowest = |&node: &u32| {
                let way = [behind, ahead].map(|wave| wave.reached[node as usize].1);
                f64::from(through(node) / least) <= MAX_DETOUR
                    && way.iter().all(|&other| {
                        other != NONE && through(other) >= through(node) * (1.0 - 1e-5)
                    })
                    && self.lattice.is_tight(node)
            };
            others.extend(nodes.filter(is_lowest).map(|node| (through(node) / least, leg, node)));
        }
        others.sort_by(|a, b| b.0.total_cmp(&a.0));
        others.dedup_by(|a, b| {
            a.1 == b.1
                && (a.0 - b.0).abs() < 1e-6
                && self
                    .wave(a.1)
                    .way_back(a.2.max(b.2))
                    .chain(self.wave(a.1 + 1).way_back(a.2.max(b.2)))
                    .any(|node| node == a.2.min(b.2))
        });
        others
            .drain(others.len().saturating_sub(12 * MAX_ROUTES)..)
            .map(|other| (other.1, other.2))
            .collect()
    }

    /// The corners that are left of a leg through `nodes` when it is pulled tight.
    fn tighten(&mut self, leg: usize, nodes: Vec<u32>) -> Vec<Point> {
        let inner = nodes.into_iter().map(|node| self.lattice.point(node));
        let points: Vec<Point> =
            [self.ends[leg]].into_iter().chain(inner).chain([self.ends[leg + 1]]).collect();
        let (mut corners, mut at) = (vec![points[0]], 0);
        while at + 1 < points.len() {
            let (mut next, mut leap) = (at + 1, 1);
            while leap > 0 && next + 1 < points.len() {
                let further = (next + leap).min(points.len() - 1);
                (next, leap) = if self.lattice.sees(&self.space, points[at], points[further]) {
                    (further, 2 * leap)
                } else {
                    (next, leap / 4)
                };
            }
            corners.push(points[next]);
            at = next;
        }
        corners
    }

    /// Reports a route unless one of its class is known: one onto which it can slide.
    fn admit(&mut self, route: Route) -> Finding {
        let corners = route.concat();
        let count = COMPARED + corners.len();
        let own = evenly(&corners, count);
        for known in &self.known {
            if own
                .iter()
                .zip(evenly(known, count))
                .all(|(&a, b)| self.lattice.sees(&self.space, a, b))
            {
                return Finding::Nothing;
            }
        }
        self.known.push(corners);
        self.offered += 1;
        Finding::Route(route)
    }

    /// The routes found so far.
    pub(super) fn routes(&self) -> &[Vec<Point>] {
        &self.known
    }
}
