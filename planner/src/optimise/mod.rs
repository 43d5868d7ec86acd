//! Local optimisation of a whole motion, from any guess: with gaps between its knots, short of
//! the goal, or a little way into obstacles.
//!
//! The guess is cut into segments, each with a duration and an input that is constant or linear.
//! Newton steps move those and the knots. The barrier that keeps the limits weakens in stages,
//! and whenever it is worthwhile the iterate is landed as a true motion and handed to the proof.

mod contact;
mod descent;
mod frame;
mod iterate;
mod landing;
mod linear;
mod margins;
mod mesh;
mod rows;
mod sweep;

use contact::Contacts;
use descent::{Step, Weights};
use frame::Frame;
use iterate::Iterate;
use landing::{Landing, Touchdown};
use linear::Linear;
use margins::Margins;
use mesh::Mesh;
use sweep::Sweep;

use crate::motion::{Curve, Draft, Encloser, Integrator, Trajectory};
use crate::problem::Problem;
use crate::proof::{Fault, Kind, prove};
use crate::tune;

/// The barrier's weight is divided by this from one stage to the next.
const WEAKENING: f64 = 5.0;

/// The most landings that may fail.
const MAX_FAILURES: usize = 6;

/// What a guess is like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    /// It may be far from a plan, and is cut evenly.
    Rough,
    /// It nearly obeys the dynamics and has no room to stray, so its knots are kept.
    Tight,
    /// It is nearly an optimal plan, whose knots are kept.
    Warm,
}

/// How finely, and how far, to optimise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// About how many segments to use.
    pub(crate) segments: usize,
    pub(crate) start: Start,
    /// The barrier's share of the cost at the start and at the end. The larger the first, the
    /// further the motion can travel, and the longer it takes to come back to its limits.
    pub(crate) barrier: [f64; 2],
    /// How many times as much as usual the gaps count at first.
    pub(crate) penalty: f64,
    /// The most Newton steps.
    pub(crate) steps: usize,
}

enum Phase {
    Descending,
    Landing(Landing),
    Finished,
}

/// One optimisation, to be advanced a step at a time.
pub(crate) struct Optimiser {
    problem: Problem,
    effort: Effort,
    frame: Frame,
    weights: Weights,
    current: Iterate,
    trial: Iterate,
    /// For each defect, its multiplier, and the value that it has on a true motion.
    prices: Vec<f64>,
    corrections: Vec<f64>,
    margins: Margins,
    phase: Phase,
    pub(crate) steps: usize,
    /// The step, and the infeasibility, when that last halved.
    progress: (usize, f64),
    /// The step before which no landing is tried, and whether the one under way is the last.
    next_landing: usize,
    is_last: bool,
    failures: usize,
    /// Whether the integrator has stepped over something, and now has each piece enclosed.
    is_wary: bool,
    /// What the proof last found wrong.
    pub(crate) fault: Option<Fault>,
    linear: Linear,
    sweep: Sweep,
    step: Step,
    contacts: Contacts,
    integrator: Integrator,
    encloser: Encloser,
}

impl Optimiser {
    /// Starts from `guess`, which must take some time.
    pub(crate) fn new(problem: &Problem, guess: &Draft, effort: Effort) -> Self {
        let (system, is_warm) = (problem.system(), effort.start == Start::Warm);
        // Where an input costs nothing it jumps between its limits, and lines only add variables.
        let is_smooth = (0..system.inputs).all(|j| system.weights[j * (system.inputs + 1)] > 0.0);
        let mut current = Iterate::default();
        current.mesh = Mesh::over(
            guess,
            effort.segments,
            if is_smooth { 2 } else { 1 },
            effort.start != Start::Rough,
        );
        let frame = Frame::new(problem, &mut current.mesh);
        let count = current.mesh.segments;
        let mut optimiser = Self {
            problem: problem.clone(),
            effort,
            frame,
            weights: Weights {
                barrier: effort.barrier[0],
                penalty: if is_warm {
                    tune("wpen", 1e3)
                } else {
                    effort.penalty
                        * if effort.start == Start::Tight { tune("tpen", 20.0) } else { 1.0 }
                        * tune("pen", 200.0)
                },
                tie: if is_warm { tune("wtie", 0.003) } else { tune("tie", 0.1) },
                damping: if is_warm {
                    tune("wdamp", 0.03)
                } else {
                    if effort.start == Start::Tight {
                        tune("tdamp", 1e4)
                    } else {
                        tune("damp", 3.0)
                    }
                },
                trust: f64::from(is_warm),
            },
            current,
            trial: Iterate::default(),
            prices: vec![0.0; count * system.states],
            corrections: vec![0.0; count * system.states],
            margins: Margins::new(system, count),
            phase: Phase::Descending,
            steps: 0,
            progress: (0, f64::INFINITY),
            next_landing: 0,
            is_last: false,
            failures: 0,
            is_wary: false,
            fault: None,
            linear: Linear::default(),
            sweep: Sweep::default(),
            step: Step::default(),
            contacts: Contacts::new(system.pose()),
            integrator: Integrator::default(),
            encloser: Encloser::default(),
        };
        optimiser.frame.shrinkage = if is_warm { 2.0 } else { tune("shrink", 0.9) };
        optimiser.refresh();
        optimiser.frame.cost = optimiser.current.cost + optimiser.current.haste;
        // Far from the dynamics, the barrier has to be a match for the pull towards them.
        let (weights, square) =
            (&mut optimiser.weights, optimiser.current.infeasibility(&optimiser.frame).powi(2));
        weights.penalty =
            (tune("kappa", 30000.0) / square).clamp(tune("penmin", 10.0), weights.penalty);
        weights.barrier = weights.barrier.max(tune("mufac", 1e-5) * weights.penalty * square);
        optimiser
            .centre_rows((tune("s0", 1.0) * optimiser.weights.barrier).min(tune("s0max", 0.3)));
        if !optimiser.frame.cost.is_normal() {
            optimiser.phase = Phase::Finished;
        }
        optimiser
    }

    /// Evaluates the present iterate again, and keeps the slacks and prices of its rows.
    fn refresh(&mut self) {
        let old = self.current.rows.clone();
        self.current.evaluate(self.problem.system(), &self.frame, &self.corrections);
        self.current.find_rows(&self.problem, &self.frame, &self.margins, &mut self.contacts);
        self.centre_rows(0.05);
        for k in (0..self.current.mesh.segments).filter(|_| !old.rows.is_empty()) {
            for index in self.current.rows.of(k) {
                let row = &mut self.current.rows.rows[index];
                if let Some(same) = old.rows[old.of(k)].iter().find(|same| same.key == row.key) {
                    (row.slack, row.price) = (same.slack.max(same.value - row.value), same.price);
                }
            }
        }
    }

    pub(crate) fn segments(&self) -> usize {
        self.current.mesh.segments
    }

    pub(crate) fn is_finished(&self) -> bool {
        matches!(self.phase, Phase::Finished)
    }

    /// The cost of the iterate, and how far it is from obeying the dynamics.
    pub(crate) fn standing(&self) -> (f64, f64) {
        (self.current.cost, self.current.infeasibility(&self.frame))
    }

    /// Whether a finer mesh is likely to make a plan of the iterate.
    pub(crate) fn is_nearly_feasible(&self) -> bool {
        self.standing().1 < 1e-2 && self.current.rows.rows.iter().all(|row| row.value > -0.1)
    }

    /// The iterate, as a guess for another optimisation.
    pub(crate) fn guess(&self) -> Draft {
        let Iterate { mesh, outputs, durations, .. } = &self.current;
        let mut curve = Curve::new(mesh.states, mesh.inputs);
        for (k, &h) in durations.iter().enumerate() {
            let mut channels = curve.push(h, 4, true).0.chunks_exact_mut(4);
            for (i, channel) in channels.by_ref().take(mesh.states).enumerate() {
                let (first, last) = (mesh.knot(k)[i], mesh.knot(k + 1)[i]);
                let [leaving, arriving] =
                    [iterate::START, iterate::END].map(|point| h / 3.0 * outputs.get(k, point, i));
                channel.copy_from_slice(&[first, first + leaving, last - arriving, last]);
            }
            for (channel, own) in channels.zip(mesh.input(k).coefficients.chunks_exact(mesh.order))
            {
                channel[..mesh.order].copy_from_slice(own);
                crate::math::bernstein::elevate(channel, mesh.order);
            }
        }
        mesh.label(curve)
    }

    /// Takes one step, which now and then gives a plan that costs less than `best`. The work
    /// ends early once it has no prospect of getting below `rival`.
    pub(crate) fn advance(&mut self, best: f64, rival: f64) -> Option<Trajectory> {
        let mut plan = None;
        self.phase = match std::mem::replace(&mut self.phase, Phase::Finished) {
            Phase::Finished => Phase::Finished,
            Phase::Descending => self.go_on(best, rival).unwrap_or(Phase::Finished),
            Phase::Landing(landing) => match self.land(landing) {
                Touchdown::Nearer(landing) => Phase::Landing(landing),
                Touchdown::Missed => self.after_landing(Err(None)),
                Touchdown::Landed(draft) => {
                    let verdict = prove(&self.problem, draft).map(|proved| plan = Some(proved));
                    self.after_landing(verdict.map_err(Some))
                }
            },
        };
        plan
    }

    /// Takes a Newton step, and decides what follows it.
    fn go_on(&mut self, best: f64, rival: f64) -> Option<Phase> {
        let before = self.current.infeasibility(&self.frame);
        let progress = self.descend()?;
        self.steps += 1;
        if self.steps.is_multiple_of(3) {
            self.frame.grow(&self.problem, &self.current.mesh);
        }
        let (cost, infeasibility) = self.standing();
        let shortfall = self.current.rows.rows.iter().map(|row| -row.value).fold(0.0, f64::max);
        let Weights { barrier, damping, penalty, .. } = self.weights;
        if crate::trace() {
            eprintln!(
                "{:3} cost {cost:.5} inf {infeasibility:.1e} short {shortfall:.1e} mu {barrier:.1e} pen {penalty:.0e} damp {damping:.1e} promise {:.1e} share {:.3} rows {} pierced {}",
                self.steps,
                progress.promise,
                progress.share,
                self.current.rows.rows.len(),
                self.current.rows.pierced
            );
        }
        if self.steps >= tune("giveup", 6.0) as usize
            && self.current.rows.pierced > 0
            && progress.share < 0.1
        {
            return None;
        }
        let error = infeasibility.max(0.03 * shortfall);
        if error < 0.6 * self.progress.1 || error < tune("near", 1e-2) {
            self.progress = (self.steps, error);
        }
        if progress.share > tune("pshare", 0.45)
            && infeasibility > 0.5 * before
            && infeasibility > tune("pinf", 0.2) * barrier
        {
            self.weights.penalty = (tune("pgrow", 1.5) * penalty).min(1e7);
        }
        // Weights are shares of the guess's cost, and a good plan may cost far less.
        let gap = barrier * self.frame.cost / cost;
        let left = progress.promise * (damping / 3.0).clamp(1.0, 10.0);
        let is_settled = left < tune("settle", 1.0) * barrier
            && progress.share > 0.1
            && error < tune("serr", 3.0) * barrier.max(1e-3);
        let is_spent = self.steps >= self.effort.steps
            || self.steps
                > self.progress.0
                    + if self.effort.start == Start::Tight {
                        60
                    } else {
                        tune("stall", 18.0) as usize
                    };
        let is_hopeless = is_settled && cost * (1.0 - tune("hope", 4.0) * gap) > rival;
        self.is_last = (is_settled && gap <= self.effort.barrier[1]) || is_spent || is_hopeless;
        // Defects shrink with the durations, so those may fall only as the defects are mended.
        if infeasibility < tune("free", 0.05) {
            let mesh = &self.current.mesh;
            let least = (0..mesh.segments)
                .map(|k| mesh.log_duration(k) - self.frame.log_durations[k])
                .fold(0.0, f64::min);
            self.frame.shrinkage = self.frame.shrinkage.max(2.0 - least).min(8.0);
        }
        if is_settled && !self.is_last {
            self.weights.barrier /= WEAKENING;
        }
        let is_ready = self.failures < 2 || infeasibility < tune("ready2", 0.003);
        let is_ready = is_ready
            && infeasibility
                < if self.effort.start == Start::Tight {
                    tune("tready", 3e-3)
                } else {
                    tune("ready", 0.05)
                }
            && shortfall <= 0.0
            && self.steps >= self.next_landing;
        let is_wanted = cost
            < best
                * (1.0
                    - if self.is_last {
                        1e-6
                    } else if is_settled {
                        tune("gain", 0.003).max(gap)
                    } else {
                        0.3
                    });
        if is_wanted && (is_ready || (self.is_last && error < 1e-2)) {
            return self.begin_landing().map(Phase::Landing);
        }
        (!self.is_last).then_some(Phase::Descending)
    }

    /// Goes on with what a landing has shown of the mesh's errors.
    fn after_landing(&mut self, verdict: Result<(), Option<Fault>>) -> Phase {
        if crate::trace() {
            eprintln!("landing {verdict:?}");
        }
        if let Err(fault) = verdict {
            self.failures += 1;
            self.next_landing = self.steps + 1 + self.failures;
            if fault.is_none() {
                self.weights.penalty *= tune("missp", 2.0);
            }
            self.fault = fault.or(self.fault);
            match fault {
                Some(Fault { kind: Kind::Dynamics(_), .. }) => self.is_wary = true,
                Some(fault) => self.widen(fault),
                None => {}
            }
        }
        if self.failures > MAX_FAILURES || (self.is_last && verdict.is_ok()) {
            return Phase::Finished;
        }
        self.effort.steps = self.effort.steps.max(self.steps + 4);
        self.refresh();
        Phase::Descending
    }

    /// Widens the margins of the limit that the proof found broken, round where it was.
    fn widen(&mut self, fault: Fault) {
        let (n, width) = (self.current.mesh.states, self.margins.of(0).len());
        let (place, size) = match fault.kind {
            Kind::Bound(i) if i < n => (i, 0.03 * self.frame.sizes[i]),
            Kind::Constraint(k) => (n + k, 0.1 * self.frame.constraint_sizes[k]),
            Kind::Obstacle(_) => (width - 1, self.frame.reach),
            _ => return,
        };
        let mut ends =
            self.current.durations.iter().scan(0.0, |time, h| Some(*time += h).map(|()| *time));
        let k = ends.position(|end| end >= fault.time).unwrap_or(self.current.mesh.segments - 1);
        let margin = &mut self.margins.of_mut(k)[place];
        *margin = (2.0 * *margin).max(1e-4 * 3_f64.powi(self.failures as i32) * size);
    }
}
