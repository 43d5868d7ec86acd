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
mod line;
mod linear;
mod margins;
mod mesh;
mod rows;
mod scales;
mod schedule;
mod sweep;
mod swell;

use contact::Contacts;
use descent::{Step, Weights};
use frame::Frame;
use iterate::Iterate;
use landing::{Landing, Touchdown};
use linear::Linear;
use margins::Margins;
use mesh::Mesh;
use schedule::Regime;
pub(crate) use schedule::{Effort, Start};
use sweep::Sweep;

use crate::motion::{Curve, Draft, Encloser, Integrator, Trajectory};
use crate::problem::Problem;
use crate::proof::{Fault, prove};

enum Phase {
    Descending,
    Landing(Landing),
    Finished,
}

/// One optimisation, to be advanced a step at a time.
pub(crate) struct Optimiser {
    problem: Problem,
    effort: Effort,
    regime: Regime,
    frame: Frame,
    weights: Weights,
    current: Iterate,
    trial: Iterate,
    /// For each defect, its multiplier, and the value that it has on a true motion.
    prices: Vec<f64>,
    corrections: Vec<f64>,
    margins: Margins,
    phase: Phase,
    steps: usize,
    /// The step at which the infeasibility last fell well, and to what.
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
        let (system, regime) = (problem.system(), effort.start.regime());
        // Where an input costs nothing it jumps between its limits, and lines only add variables.
        let is_smooth = (0..system.inputs).all(|j| system.weights[j * (system.inputs + 1)] > 0.0);
        let mut current = Iterate::default();
        current.mesh = Mesh::over(
            guess,
            effort.segments,
            if is_smooth { 2 } else { 1 },
            effort.start != Start::Rough,
        );
        let mut frame = Frame::new(problem, &mut current.mesh);
        (frame.shrinkage, frame.growth) = (regime.shrinkage, regime.growth);
        if let Start::Tight { speed } = effort.start {
            frame.hold_gears(&mut current.mesh, speed);
        }
        let count = current.mesh.segments;
        let mut optimiser = Self {
            problem: problem.clone(),
            effort,
            frame,
            regime,
            weights: Weights {
                barrier: effort.barrier[0],
                lift: 0.0,
                penalty: regime.penalty,
                tie: regime.tie,
                damping: regime.damping,
                trust: f64::from(effort.start == Start::Warm),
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
        optimiser.begin();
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
        self.frame.swell == 1.0
            && self.standing().1 < schedule::NEAR
            && self.current.rows.rows.iter().all(|row| row.value > -0.1)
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

    /// Takes one step, which now and then gives a plan that costs less than `best`.
    pub(crate) fn advance(&mut self, best: f64) -> Option<Trajectory> {
        let mut plan = None;
        self.phase = match std::mem::replace(&mut self.phase, Phase::Finished) {
            Phase::Finished => Phase::Finished,
            Phase::Descending => self.go_on(best).unwrap_or(Phase::Finished),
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
}
