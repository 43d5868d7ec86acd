//! The refinement of one trajectory, in steps short enough to stop between.

use super::optimise::{Effort, Optimiser};
use super::shortcut;
use crate::link::Linker;
use crate::motion::Curve;
use crate::problem::Problem;
use crate::search::Random;

/// The segments of the first optimisation: at least, and for each knot that shortcuts leave.
const LEAST_SEGMENTS: usize = 12;
const SEGMENTS_PER_KNOT: f64 = 1.5;

/// The most segments, which bounds the time of one step.
const MAX_SEGMENTS: usize = 600;

/// The shortcuts tried in one step, and for each knot of a nonlinear and of a linear model's path.
const SHORTCUTS_PER_STEP: usize = 8;
const SHORTCUTS_PER_KNOT: [usize; 2] = [6, 14];

/// A certified trajectory with its cost.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub(crate) curve: Curve,
    pub(crate) cost: f64,
    /// How many times it has been optimised, each time on a finer mesh.
    pub(crate) passes: usize,
    /// The share of its cost that the last of those saved.
    pub(crate) gain: f64,
}

impl Path {
    pub(crate) fn new(linker: &Linker, curve: Curve) -> Self {
        Self { cost: linker.cost(&curve), curve, passes: 0, gain: 1.0 }
    }

    /// Whether a finer mesh is likely to lower the cost any further.
    pub(crate) fn may_gain(&self) -> bool {
        self.passes < 2
            || (self.gain > 2e-5
                && self.passes < 6
                && self.curve.jumps().count() < MAX_SEGMENTS / 2)
    }
}

enum Phase {
    Shortcutting { left: usize },
    Meshing,
    Optimising(Box<Optimiser>),
    Finished,
}

/// One pass over a path: shortcuts if it is raw, and then an optimisation on the next mesh.
pub(crate) struct Job {
    problem: Problem,
    /// The best so far.
    pub(crate) path: Path,
    first_cost: f64,
    keeps_mesh: bool,
    phase: Phase,
}

impl Job {
    pub(crate) fn new(problem: &Problem, path: Path) -> Self {
        let phase = match path.passes {
            _ if path.curve.duration() == 0.0 => Phase::Finished,
            0 => Phase::Shortcutting {
                left: SHORTCUTS_PER_KNOT[usize::from(problem.model().is_linear())]
                    * path.curve.jumps().count().clamp(4, 200),
            },
            _ => Phase::Meshing,
        };
        Self { problem: problem.clone(), first_cost: path.cost, path, keeps_mesh: false, phase }
    }

    /// A pass over a curve that stops short of the goal. Its cost is infinite until it arrives.
    pub(crate) fn completing(problem: &Problem, curve: Curve) -> Self {
        Self {
            phase: Phase::Meshing,
            ..Self::new(problem, Path { curve, cost: f64::INFINITY, passes: 0, gain: 1.0 })
        }
    }

    /// A pass that keeps the knots of a path which is nearly optimal already.
    pub(crate) fn on_same_mesh(problem: &Problem, path: Path) -> Self {
        Self { keeps_mesh: true, ..Self::new(problem, path) }
    }

    pub(crate) fn is_finished(&self) -> bool {
        matches!(self.phase, Phase::Finished)
    }

    /// Whether the shortcuts are done and the optimisation is about to start.
    pub(crate) fn is_meshing(&self) -> bool {
        matches!(self.phase, Phase::Meshing)
    }

    /// The path, with this pass counted.
    pub(crate) fn into_path(self) -> Path {
        Path {
            passes: self.path.passes + 1,
            gain: 1.0 - self.path.cost / self.first_cost,
            ..self.path
        }
    }

    /// Takes a step, and says whether the path got cheaper. The pass ends early once it has no
    /// prospect of getting below `rival`.
    pub(crate) fn step(&mut self, linker: &mut Linker, random: &mut Random, rival: f64) -> bool {
        match &mut self.phase {
            Phase::Shortcutting { left } => {
                let count = if linker.is_quick { SHORTCUTS_PER_STEP } else { 1 };
                *left = left.saturating_sub(count);
                if *left == 0 {
                    self.phase = Phase::Meshing;
                }
                (0..count).fold(false, |improved, _| {
                    let shorter =
                        shortcut::attempt(linker, &self.problem, &self.path.curve, random);
                    self.offer(linker, shorter) | improved
                })
            }
            Phase::Meshing => {
                let optimiser = Optimiser::new(&self.problem, &self.path.curve, self.effort());
                self.phase = optimiser
                    .map_or(Phase::Finished, |optimiser| Phase::Optimising(Box::new(optimiser)));
                false
            }
            Phase::Optimising(optimiser) => {
                let curve = optimiser.advance(linker, self.path.cost, rival);
                if optimiser.is_finished() {
                    self.phase = Phase::Finished;
                }
                self.offer(linker, curve)
            }
            Phase::Finished => false,
        }
    }

    fn effort(&self) -> Effort {
        let knots = self.path.curve.jumps().count();
        if self.keeps_mesh {
            return Effort { segments: knots / 2, first_gap: 0.005, last_gap: 2e-4 };
        } else if self.path.passes == 0 {
            let segments =
                ((SEGMENTS_PER_KNOT * knots as f64) as usize).clamp(LEAST_SEGMENTS, MAX_SEGMENTS);
            return Effort { segments, first_gap: 0.03, last_gap: 1e-3 };
        }
        let segments = (2 * knots).clamp(LEAST_SEGMENTS << self.path.passes.min(5), MAX_SEGMENTS);
        let last_gap = 1e-3 * 0.25_f64.powi(self.path.passes as i32);
        Effort {
            segments,
            first_gap: (30.0 * last_gap).max(0.1 * self.path.gain).min(0.01),
            last_gap,
        }
    }

    /// Takes a certified curve if it is cheaper.
    fn offer(&mut self, linker: &Linker, curve: Option<Curve>) -> bool {
        let Some(curve) = curve else { return false };
        let cost = linker.cost(&curve);
        let is_cheaper = cost < self.path.cost;
        if is_cheaper {
            (self.path.curve, self.path.cost) = (curve, cost);
        }
        is_cheaper
    }
}
