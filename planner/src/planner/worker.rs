//! One thread's search: its graph, its scouts and its refinements, taking turns.
//!
//! Turns are dealt by counts and never by the clock, so a seed decides everything.

use rand::{RngExt, SeedableRng};

use super::classes::Classes;
use super::scout::{Scout, Window};
use super::{Algorithm, Settings};
use crate::link::Linker;
use crate::motion::Curve;
use crate::refine::{Job, Path};
use crate::search::{Explorer, Growth, Random, RoadmapSearch, Rrt, Strategy};
use crate::{Goal, Problem};

/// The fewest iterations in a turn of the main graph, and that a scout spends improving a path.
const LEAST_TURN: u64 = 40;

/// A scout never spends more than this many doublings of that.
const MAX_DOUBLINGS: u32 = 10;

/// The share of paths of a known class that are optimised all the same. A class can hold
/// several local optima: another number of swings, or a loop the other way.
const RETRY_SHARE: f64 = 0.15;

/// A stretch that was planned afresh is worth optimising with the rest of the plan while it
/// costs at most this many times the old one, whose ends it had to keep.
const WINDOW_SLACK: f64 = 1.02;

/// What the worker is busy with.
enum Turn {
    /// Growing the main graph, for this many more iterations once there is a plan.
    Growing(u64),
    Scouting(Box<Scout>),
    /// Refining a whole path, or the one for a window.
    Refining(Box<Job>, Option<Box<Window>>),
}

pub(super) struct Worker {
    pub(super) linker: Linker,
    problem: Problem,
    settings: Settings,
    random: Random,
    graph: Box<dyn Explorer>,
    turn: Turn,
    /// The turns that have been dealt, and the scouts among them.
    turns: u64,
    scouts: u64,
    best: Option<Path>,
    /// A path that waits for its first refinement.
    raw: Option<Path>,
    classes: Classes,
    /// The cost that no plan can beat, where it is known.
    optimum: f64,
    /// The main graph's iterations: all, and those until its first path.
    graph_iterations: u64,
    first_path: u64,
    /// The scouts' iterations since the main graph's last turn, and their nodes.
    scout_iterations: u64,
    scout_nodes: u64,
}

impl Worker {
    pub(super) fn new(problem: &Problem, settings: Settings, index: usize, linker: Linker) -> Self {
        let mut random = Random::seed_from_u64(
            settings.seed ^ (index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15),
        );
        let stream = Random::from_rng(&mut random);
        let graph: Box<dyn Explorer> = match settings.algorithm {
            Algorithm::PrmStar => {
                Box::new(RoadmapSearch::new(problem, settings.radius, settings.prune, stream))
            }
            _ => Box::new(Rrt::new(problem, strategy(settings), stream)),
        };
        let mut worker = Self {
            linker,
            problem: problem.clone(),
            settings,
            random,
            graph,
            turn: Turn::Growing(0),
            turns: 0,
            scouts: 0,
            best: None,
            raw: None,
            classes: Classes::default(),
            optimum: 0.0,
            graph_iterations: 0,
            first_path: 0,
            scout_iterations: 0,
            scout_nodes: 0,
        };
        worker.begin(problem);
        worker
    }

    /// Forgets the paths of an earlier problem.
    fn begin(&mut self, problem: &Problem) {
        self.problem = problem.clone();
        self.scout_nodes = self.nodes() - self.graph.added() as u64;
        (self.turn, self.turns, self.raw, self.classes) =
            (Turn::Growing(0), 0, None, Classes::default());
        self.best =
            problem.is_goal(problem.start()).then(|| Path::new(&self.linker, problem.standstill()));
        self.optimum = match problem.goal() {
            Goal::State(goal) if self.settings.prune && self.linker.character.optimal => {
                self.linker.steering.connect(problem.start(), goal).map_or(0.0, |edge| edge.cost)
            }
            _ => 0.0,
        };
    }

    pub(super) fn best(&self) -> Option<&Path> {
        self.best.as_ref()
    }

    fn best_cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |path| path.cost)
    }

    pub(super) fn is_optimal(&self) -> bool {
        self.best_cost() <= self.optimum * (1.0 + 1e-9)
    }

    pub(super) fn nodes(&self) -> u64 {
        let scouted = if let Turn::Scouting(scout) = &self.turn { scout.tree.added() } else { 0 };
        self.scout_nodes + (self.graph.added() + scouted) as u64
    }

    pub(super) fn nearest_approach(&self) -> f64 {
        if self.best.is_some() { 0.0 } else { self.graph.nearest_approach() }
    }

    pub(super) fn edges(&self, limit: usize, visit: &mut dyn FnMut(&Curve)) {
        self.graph.edges(&mut self.linker.clone(), limit, visit);
    }

    /// Does one iteration, and says whether the best path got cheaper.
    pub(super) fn step(&mut self) -> bool {
        let before = self.best_cost();
        self.turn = match std::mem::replace(&mut self.turn, Turn::Growing(0)) {
            Turn::Growing(left) => self.grow(left),
            Turn::Scouting(scout) => self.scout(scout),
            Turn::Refining(job, window) => self.refine(job, window),
        };
        self.best_cost() < before
    }

    /// Has the graph do what it has put off, and says whether the best path got cheaper.
    pub(super) fn settle(&mut self) -> bool {
        let before = self.best_cost();
        self.harvest(true);
        self.best_cost() < before
    }

    fn grow(&mut self, left: u64) -> Turn {
        self.graph.step(&mut self.linker);
        self.graph_iterations += 1;
        self.harvest(false);
        if self.best.is_none() || !self.settings.refine {
            self.first_path = self.graph_iterations;
            Turn::Growing(0)
        } else if left > 0 {
            Turn::Growing(left - 1)
        } else {
            self.deal()
        }
    }

    fn harvest(&mut self, settle: bool) {
        if let Some(curve) = self.graph.improvement(&mut self.linker, settle) {
            let path = Path::new(&self.linker, curve);
            self.offer(&path);
            self.raw = Some(path);
        }
    }

    fn offer(&mut self, path: &Path) {
        if path.cost < self.best_cost() * (1.0 - 1e-12) {
            self.best = Some(path.clone());
        }
    }

    fn scout(&mut self, mut scout: Box<Scout>) -> Turn {
        if !scout.step(&mut self.linker) {
            return Turn::Scouting(scout);
        }
        self.scout_nodes += scout.tree.added() as u64;
        self.scout_iterations += scout.iterations;
        let Some(curve) = scout.tree.improvement(&mut self.linker, true) else {
            return self.deal();
        };
        let problem = scout.window.as_ref().map_or(&self.problem, |window| &window.problem);
        Turn::Refining(Box::new(Job::new(problem, Path::new(&self.linker, curve))), scout.window)
    }

    fn refine(&mut self, mut job: Box<Job>, window: Option<Box<Window>>) -> Turn {
        let is_first_pass = job.path.passes == 0;
        let rival = match &window {
            Some(window) => WINDOW_SLACK * window.cost,
            None if is_first_pass => self.classes.coarse_cost(),
            None => self.best_cost(),
        };
        if job.step(&mut self.linker, &mut self.random, rival) && window.is_none() {
            self.offer(&job.path);
        }
        if job.is_meshing() && is_first_pass {
            let is_known = match &window {
                Some(window) => window.is_known(&mut self.linker, &job.path.curve),
                None => self.classes.is_known(&mut self.linker, &job.path),
            };
            if is_known && self.random.random::<f64>() > RETRY_SHARE {
                return self.deal();
            }
        }
        if !job.is_finished() {
            return Turn::Refining(job, window);
        }
        match window {
            None => self.classes.insert(&mut self.linker, job.into_path()),
            Some(window)
                if job.path.cost < rival
                    && (job.path.cost < window.cost
                        || !window.is_known(&mut self.linker, &job.path.curve)) =>
            {
                let path =
                    Path { passes: 1, ..Path::new(&self.linker, window.fill(&job.path.curve)) };
                self.offer(&path);
                return Turn::Refining(Box::new(Job::on_same_mesh(&self.problem, path)), None);
            }
            Some(_) => {}
        }
        self.deal()
    }

    /// Decides what to do next. Finer meshes cost more, so each has to wait twice as long.
    fn deal(&mut self) -> Turn {
        self.turns += 1;
        let is_auto = self.settings.algorithm == Algorithm::Auto;
        let passes = if is_auto {
            (self.turns / 2).checked_ilog2().unwrap_or(0)
        } else {
            self.turns as u32 / 2
        };
        let rival = self.best_cost();
        let next = self.raw.take().or_else(|| {
            self.turns
                .is_multiple_of(2)
                .then(|| self.classes.next_to_polish(passes as usize, rival))?
        });
        if let Some(path) = next {
            return Turn::Refining(Box::new(Job::new(&self.problem, path)), None);
        } else if !is_auto {
            return Turn::Growing(LEAST_TURN.max(self.graph_iterations / 4));
        } else if self.turns.is_multiple_of(5) {
            return Turn::Growing(std::mem::take(&mut self.scout_iterations) / 2);
        }
        self.scouts += 1;
        let plan = self.best.as_ref().filter(|_| self.scouts > 2 && self.scouts % 2 == 1);
        let window = plan
            .map(|plan| Window::new(&self.linker, &self.problem, &plan.curve, &mut self.random));
        // Most scouts are small, and ever rarer ones ever larger: 1, 2, 1, 4, 1, 2, 1, 8, ...
        let extra = LEAST_TURN << self.scouts.div_ceil(2).trailing_zeros().min(MAX_DOUBLINGS);
        let patience =
            4 * extra + if window.is_some() { self.first_path / 4 } else { 3 * self.first_path };
        let scout = Scout::new(
            &self.problem,
            window.map(Box::new),
            strategy(self.settings),
            [patience, extra],
            &mut self.random,
        );
        Turn::Scouting(Box::new(scout))
    }

    /// Goes on from the start of `problem`, with `plan` as the best path.
    pub(super) fn move_start(&mut self, problem: &Problem, plan: Option<&Curve>) {
        self.graph.move_start(&mut self.linker, problem, plan);
        let former = self.best.take();
        self.begin(problem);
        if let Some(plan) = plan {
            let (passes, gain) = former.map_or((0, 1.0), |former| (former.passes, former.gain));
            self.resume(Path { passes, gain, ..Path::new(&self.linker, plan.clone()) });
        }
    }

    /// Goes on in the world of `problem`, with the edges and paths that are still free.
    pub(super) fn change_world(&mut self, problem: &Problem) {
        self.linker.change_world(problem);
        self.graph.change_world(&mut self.linker, problem);
        let paths: Vec<Path> = self.classes.take().chain(self.best.take()).collect();
        self.begin(problem);
        self.harvest(true);
        for path in paths {
            if self.linker.check(&path.curve).is_ok() {
                // What it was fitted round may be gone.
                self.resume(Path { passes: path.passes.min(1), ..path });
            }
        }
    }

    fn resume(&mut self, path: Path) {
        self.offer(&path);
        if path.passes == 0 {
            self.raw = Some(path);
        } else {
            self.classes.insert(&mut self.linker, path);
        }
    }
}

fn strategy(settings: Settings) -> Strategy {
    let growth = match settings.algorithm {
        Algorithm::Auto => Growth::Mixed,
        Algorithm::KinoRrtStar => Growth::PartialState,
        Algorithm::KinodRrtStar => Growth::Delayed,
        Algorithm::KinodynamicRrtStar | Algorithm::FlatRrtStar | Algorithm::PrmStar => {
            Growth::FullState
        }
    };
    Strategy { growth, radius: settings.radius, prune: settings.prune }
}
