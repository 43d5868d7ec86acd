//! Local optimisation of a whole trajectory on the true dynamics.
//!
//! The trajectory is cut into segments, each with a duration and an input that is linear in
//! time. Those, and with them the states at the knots, are moved by Newton steps on the cost
//! plus a barrier for the bounds and obstacles and an augmented Lagrangian for the goal. A step
//! is solved by a Riccati sweep and taken with that sweep's feedback, so every iterate obeys
//! the dynamics. The barrier weakens in stages; after a stage the trajectory is integrated
//! accurately, landed on the goal and handed to the certifier, which alone decides.

mod barrier;
mod congruence;
mod contact;
mod curvature;
mod landing;
mod mesh;
mod riccati;
mod shooting;

use barrier::Barrier;
use landing::{Landing, Touchdown};
use mesh::Mesh;
use riccati::{Sweep, Weights};
use shooting::{Iterate, Stage};

use crate::link::Linker;
use crate::motion::Curve;
use crate::problem::Problem;

/// The barrier's weight is divided by this from one stage to the next.
const WEAKENING: f64 = 6.0;

/// A stage ends when a step promises less than this share of what the barrier costs.
const SETTLED: f64 = 0.15;

/// The most Newton steps in one stage, and in all.
const MAX_STAGE_STEPS: usize = 40;
const MAX_STEPS: usize = 150;

/// The most results that the certifier may refuse.
const MAX_REJECTIONS: usize = 3;

/// A miss at the goal, as a share of the states' scales, that is too far to land from.
const FAR_MISS: f64 = 3e-3;

const FIRST_DAMPING: f64 = 0.3;

/// How finely, and how far, to optimise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// About how many segments to use.
    pub(crate) segments: usize,
    /// The barrier's share of the cost at the start: the larger, the further the trajectory
    /// can travel, and the longer it takes to come back to its obstacles.
    pub(crate) first_gap: f64,
    /// The barrier's share of the cost at the end.
    pub(crate) last_gap: f64,
}

/// What the next step is.
enum Phase {
    /// Making the knots agree with the inputs.
    Following,
    Descending,
    /// Making a true motion of a stage's result; after the last stage there is no more to do.
    Landing {
        landing: Landing,
        is_last: bool,
    },
    Finished,
}

/// One optimisation, to be advanced a step at a time.
pub(crate) struct Optimiser {
    problem: Problem,
    mesh: Mesh,
    effort: Effort,
    current: Iterate,
    trial: Iterate,
    /// The segments, and whether they are those of the present iterate.
    stages: Vec<Stage>,
    is_linearised: bool,
    scratch: Stage,
    sweep: Sweep,
    weights: Weights,
    /// The multipliers of the goal's equations.
    multipliers: Vec<f64>,
    /// The worst miss at the goal when the last stage ended.
    miss: f64,
    phase: Phase,
    rejections: usize,
    stage_steps: usize,
    steps: usize,
}

impl Optimiser {
    /// Starts from `curve`, which solves `problem`. Gives up on dynamics too stiff for it.
    pub(crate) fn new(problem: &Problem, curve: &Curve, effort: Effort) -> Option<Self> {
        let (mesh, current) = Mesh::new(problem, curve, effort.segments)?;
        let barrier = effort.first_gap / mesh.segments as f64;
        Some(Self {
            problem: problem.clone(),
            effort,
            trial: current.clone(),
            current,
            stages: vec![Stage::default(); mesh.segments],
            scratch: Stage::default(),
            is_linearised: false,
            sweep: Sweep::default(),
            weights: Weights {
                barrier,
                stiffness: barrier,
                goal: 1.0 / barrier,
                damping: FIRST_DAMPING,
                curvature: 0.0,
                tracking: 0.0,
            },
            multipliers: vec![0.0; mesh.states],
            miss: f64::INFINITY,
            phase: Phase::Following,
            rejections: 0,
            stage_steps: 0,
            steps: 0,
            mesh,
        })
    }

    pub(crate) fn is_finished(&self) -> bool {
        matches!(self.phase, Phase::Finished)
    }

    /// Takes one step, which now and then gives a certified trajectory. None that would cost
    /// more than `known` is made, and the work ends once it has no prospect of beating `rival`.
    pub(crate) fn advance(&mut self, linker: &mut Linker, known: f64, rival: f64) -> Option<Curve> {
        let mut found = None;
        self.phase = match std::mem::replace(&mut self.phase, Phase::Finished) {
            Phase::Following if self.follow_knots() => Phase::Descending,
            Phase::Following | Phase::Finished => Phase::Finished,
            Phase::Descending => self.descend(known, rival),
            Phase::Landing { landing, is_last } => match self.land(&landing) {
                Touchdown::Nearer(landing) => Phase::Landing { landing, is_last },
                Touchdown::Landed(curve) if linker.check(&curve).is_ok() => {
                    found = Some(curve);
                    if is_last { Phase::Finished } else { self.next_stage() }
                }
                Touchdown::Landed(_) => self.look_closer(),
                Touchdown::Missed if is_last => Phase::Finished,
                Touchdown::Missed => self.next_stage(),
            },
        };
        found
    }

    /// Takes a Newton step, and ends the stage if there is little more to gain in it.
    fn descend(&mut self, known: f64, rival: f64) -> Phase {
        let Some(expected) = self.solve() else { return Phase::Finished };
        // Heavy damping hides what is left to gain.
        let left = expected * (self.weights.damping / 3.0).clamp(1.0, 10.0);
        self.weights.stiffness = self.weights.barrier;
        let step = self.search_line(expected);
        self.steps += 1;
        self.stage_steps += 1;
        let gap = self.weights.barrier * self.current.barrier.pressure;
        let is_settled = left < SETTLED * gap.max(self.effort.last_gap);
        if is_settled || step >= 0.99 {
            self.update_multipliers();
        }
        let is_spent = self.weights.damping > 1e4 || self.steps >= MAX_STEPS;
        if !(is_settled || is_spent || self.stage_steps >= MAX_STAGE_STEPS) {
            return Phase::Descending;
        }
        let miss = self
            .mesh
            .misses(self.mesh.end(&self.current))
            .map(|miss| miss.1.abs())
            .fold(0.0, f64::max);
        let before = std::mem::replace(&mut self.miss, miss);
        if miss > FAR_MISS {
            return if is_spent || miss > 0.5 * before {
                Phase::Finished
            } else {
                self.next_stage()
            };
        }
        let cost = self.current.cost + self.mesh.cost * self.goal_term(&self.current, 0.0);
        let prospect = cost - (gap + 4.0 * expected) * self.mesh.cost;
        let is_last = gap <= self.effort.last_gap || is_spent || prospect > rival;
        let is_wanted = cost < known && (is_last || cost < rival);
        if let Some(landing) = is_wanted.then(|| self.begin_landing()).flatten() {
            Phase::Landing { landing, is_last }
        } else if is_last {
            Phase::Finished
        } else {
            self.next_stage()
        }
    }

    /// Weakens the barrier. The next step keeps the old stiffness, which makes it the tangent
    /// of the central path.
    fn next_stage(&mut self) -> Phase {
        self.stage_steps = 0;
        self.weights.barrier /= WEAKENING;
        self.weights.goal *= WEAKENING;
        self.weights.damping = self.weights.damping.min(FIRST_DAMPING);
        Phase::Descending
    }

    /// The certifier has seen what the mesh did not: repeats the stage with finer steps.
    fn look_closer(&mut self) -> Phase {
        self.rejections += 1;
        if self.rejections > MAX_REJECTIONS {
            return Phase::Finished;
        } else if self.rejections.is_multiple_of(2) {
            self.mesh.steps *= 2;
        } else {
            self.mesh.cells *= 3;
        }
        (self.stage_steps, self.weights.damping, self.is_linearised) = (0, FIRST_DAMPING, false);
        Phase::Following
    }

    /// The mesh's inputs only approximate the curve's, so they are first driven with feedback
    /// that holds them to its knots.
    fn follow_knots(&mut self) -> bool {
        let weights = Weights { tracking: 1e3, goal: 1e3, ..self.weights };
        let is_followed = self.run_sweep(weights).is_some() && self.roll_out(0.0);
        self.accept_trial();
        is_followed
    }

    /// Finds the Newton step, with as much of the true curvature as leaves the problem convex,
    /// and returns the decrease that it promises.
    fn solve(&mut self) -> Option<f64> {
        loop {
            if let Some(expected) = self.run_sweep(self.weights) {
                return Some(expected);
            } else if self.weights.curvature > 0.0 {
                self.weights.curvature =
                    if self.weights.curvature > 0.3 { self.weights.curvature / 2.0 } else { 0.0 };
                self.weights.damping *= 2.0;
            } else if self.weights.damping < 1e6 {
                self.weights.damping *= 100.0;
            } else {
                return None;
            }
        }
    }

    /// Takes as much of the step as lowers the merit, and returns that share.
    fn search_line(&mut self, expected: f64) -> f64 {
        let merit = self.merit(&self.current);

        let longest = self.longest_step();
        let mut step = longest;
        for _ in 0..6 {
            // A step through a thin wall would find no way back, so none may deepen a collision.
            let is_sound = self.roll_out(step)
                && self.trial.barrier.clearance >= self.current.barrier.clearance.min(0.0);
            if is_sound && self.merit(&self.trial) < merit - 0.05 * step * expected {
                self.accept_trial();
                if step == longest {
                    self.weights.damping =
                        (self.weights.damping / if step > 0.5 { 3.0 } else { 1.0 }).max(1e-4);
                    self.weights.curvature = (2.0 * self.weights.curvature).clamp(0.25, 1.0);
                } else {
                    self.weights.damping *= (longest / step).min(8.0);
                }
                return step;
            }
            step *= 0.4;
        }
        self.weights.damping *= 30.0;
        self.weights.curvature = 0.0;
        0.0
    }

    fn merit(&self, iterate: &Iterate) -> f64 {
        iterate.cost / self.mesh.cost
            + self.weights.barrier * iterate.barrier.value
            + self.goal_term(iterate, self.weights.goal)
    }

    /// The goal's part of the augmented Lagrangian, at this weight of its penalty.
    fn goal_term(&self, iterate: &Iterate, weight: f64) -> f64 {
        let term = |(i, miss): (usize, f64)| (self.multipliers[i] + 0.5 * weight * miss) * miss;
        self.mesh.misses(self.mesh.end(iterate)).map(term).sum()
    }

    fn update_multipliers(&mut self) {
        for (i, miss) in self.mesh.misses(self.mesh.end(&self.current)) {
            self.multipliers[i] += self.weights.goal * miss;
        }
    }

    fn barrier(&self) -> Barrier {
        Barrier::new(self.weights.barrier.max(self.weights.stiffness / WEAKENING))
    }
}
