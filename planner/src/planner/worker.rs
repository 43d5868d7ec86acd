//! One thread's search: its graph, its guide, its scouts and its refinements, taking turns.

use rand::{RngExt, SeedableRng};

use super::agenda::{Agenda, LEAST_TURN, Part};
use super::classes::Classes;
use super::scout::{Scout, Window};
use super::{Algorithm, Settings};
use crate::link::Linker;
use crate::motion::Curve;
use crate::refine::{Job, Path};
use crate::search::{Corridor, Explorer, Finding, Guide, Random, RoadmapSearch, Rrt};
use crate::{Goal, Problem};

/// The share of paths of a known class that are optimised all the same. A class can hold
/// several local optima: another number of swings, or a loop the other way.
const RETRY_SHARE: f64 = 0.15;

/// A stretch that was planned afresh is worth optimising with the rest of the plan while it
/// costs at most this many times the old one, whose ends it had to keep.
const WINDOW_SLACK: f64 = 1.02;

/// What the worker is busy with.
pub(super) enum Turn {
    /// Growing the main graph, for this many more iterations or until its first path.
    Growing(u64),
    Surveying,
    Scouting(Box<Scout>),
    /// Refining a whole path, or the one for a window.
    Refining(Box<Job>, Option<Box<Window>>),
}

pub(super) struct Worker {
    pub(super) linker: Linker,
    pub(super) problem: Problem,
    pub(super) settings: Settings,
    pub(super) random: Random,
    pub(super) graph: Box<dyn Explorer>,
    pub(super) guide: Option<Guide>,
    turn: Turn,
    pub(super) agenda: Agenda,
    pub(super) part: Part,
    /// The path of the refinement last finished, until it is passed to the other workers.
    pub(super) finished: Option<Path>,
    pub(super) best: Option<Path>,
    /// A path that waits for its first refinement.
    pub(super) raw: Option<Path>,
    pub(super) classes: Classes,
    /// The cost that no plan can beat, where it is known.
    optimum: f64,
    /// The nodes of the scouts that are done.
    scout_nodes: u64,
    /// The least distance from one of their nodes to the goal.
    scout_approach: f64,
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
            _ => Box::new(Rrt::new(problem, settings.strategy(), stream)),
        };
        let mut worker = Self {
            linker,
            problem: problem.clone(),
            settings,
            random,
            graph,
            guide: None,
            turn: Turn::Growing(0),
            agenda: Agenda::default(),
            part: Part::Alone,
            finished: None,
            best: None,
            raw: None,
            classes: Classes::default(),
            optimum: 0.0,
            scout_nodes: 0,
            scout_approach: f64::INFINITY,
        };
        worker.begin(problem);
        worker
    }

    /// Forgets the paths of an earlier problem.
    fn begin(&mut self, problem: &Problem) {
        self.problem = problem.clone();
        self.scout_nodes = self.nodes() - self.graph.added() as u64;
        (self.turn, self.raw) = (Turn::Growing(0), None);
        (self.agenda, self.classes, self.finished) = Default::default();
        let is_guided = self.settings.algorithm == Algorithm::Auto && self.settings.refine;
        self.guide =
            is_guided.then(|| Guide::new(problem, Random::from_rng(&mut self.random))).flatten();
        let has_arrived = problem.is_goal(problem.start())
            && problem.scene().is_free(problem.point(problem.start()));
        self.scout_approach = f64::INFINITY;
        self.best = has_arrived.then(|| Path::new(&self.linker, problem.standstill()));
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
        if self.best.is_some() {
            0.0
        } else {
            self.graph.nearest_approach().min(self.scout_approach)
        }
    }

    pub(super) fn edges(&self, limit: usize, visit: &mut dyn FnMut(&Curve)) {
        self.graph.edges(&mut self.linker.clone(), limit, visit);
    }

    /// Does one iteration, and says whether the best path got cheaper.
    pub(super) fn step(&mut self) -> bool {
        let before = self.best_cost();
        self.agenda.iterations += 1;
        self.agenda.first_path += u64::from(self.best.is_none());
        self.turn = match std::mem::replace(&mut self.turn, Turn::Growing(0)) {
            Turn::Growing(left) => self.grow(left),
            Turn::Surveying => self.survey(),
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
        let was_unsolved = self.best.is_none();
        self.graph.step(&mut self.linker);
        self.agenda.graph_iterations += 1;
        self.harvest(false);
        if left == 0 || (was_unsolved && self.best.is_some()) {
            self.deal()
        } else {
            Turn::Growing(left - 1)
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
        if !scout.step(&mut self.linker)
            && (self.best.is_some() || scout.tree.best_cost().is_infinite())
        {
            return Turn::Scouting(scout);
        }
        self.scout_approach = self.scout_approach.min(scout.tree.nearest_approach());
        self.scout_nodes += scout.tree.added() as u64;
        self.agenda.scout_iterations += scout.iterations;
        let Some(curve) = scout.tree.improvement(&mut self.linker, true) else {
            // While sampling has been cheaper than an optimisation would be, it goes on.
            let is_due = self.agenda.iterations >= self.linker.samples_per_optimisation();
            let curve =
                (is_due && scout.window.is_none()).then(|| scout.tree.near_miss(&mut self.linker));
            return curve
                .flatten()
                .map(|curve| self.complete(curve))
                .unwrap_or_else(|| self.deal());
        };
        let path = Path::new(&self.linker, curve);
        if scout.window.is_none() {
            self.offer(&path);
        }
        let problem = scout.window.as_ref().map_or(&self.problem, |window| &window.problem);
        Turn::Refining(Box::new(Job::new(problem, path)), scout.window)
    }

    pub(super) fn complete(&self, curve: Curve) -> Turn {
        Turn::Refining(Box::new(Job::completing(&self.problem, curve)), None)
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
            None if job.path.cost.is_infinite() => {}
            None => {
                let path = job.into_path();
                self.finished = (self.part != Part::Alone).then(|| path.clone());
                self.classes.insert(&mut self.linker, path);
            }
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

    /// Has the guide work on, and sends a scout along any route of a class that is not known.
    fn survey(&mut self) -> Turn {
        match self.guide.as_mut().map_or(Finding::Done, |guide| guide.step(&mut self.linker)) {
            Finding::Done => self.deal(),
            Finding::Route(route, trace)
                if self.classes.find(&mut self.linker, &trace).is_none() =>
            {
                let corridor = Corridor::new(route);
                let limits = [LEAST_TURN * (4 + corridor.corners() as u64), LEAST_TURN / 4];
                let mut scout = Scout::new(
                    &self.problem,
                    None,
                    self.settings.strategy(),
                    limits,
                    &mut self.random,
                );
                scout.tree.follow(corridor);
                Turn::Scouting(Box::new(scout))
            }
            Finding::Nothing | Finding::Route(..) => Turn::Surveying,
        }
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

    /// Takes in another worker's path. The one who polishes drops a dearer first pass for it.
    pub(super) fn adopt(&mut self, path: Path) {
        let is_outdone = matches!(&self.turn, Turn::Refining(job, _) if job.path.passes == 0 && job.path.cost > path.cost);
        self.resume(path);
        if is_outdone && self.part == Part::Polishing {
            self.turn = self.deal();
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
