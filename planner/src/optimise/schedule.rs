//! What follows each step: a weaker barrier, a dearer penalty, a landing, or the end.

use super::descent::Weights;
use super::{Optimiser, Phase};
use crate::parts::Part;
use crate::proof::{Fault, Kind};

/// The barrier's weight is divided by this from one stage to the next.
const WEAKENING: f64 = 5.0;

/// The penalty grows by this factor after a long step, which is one of this share of Newton's,
/// that does not halve the infeasibility.
const PENALTY_RISE: f64 = 1.5;
const LONG_STEP: f64 = 0.45;
const MAX_PENALTY: f64 = 1e7;

/// The most that the defects' penalty may come to at the start, and the least share of it that the
/// barrier has. Without that the steps would run into the limits and stick there.
const FIRST_PULL: f64 = 3e4;
const LIFT: f64 = 1e-3;

/// Below this infeasibility an iterate is sure to become a motion, if its rows hold.
pub(super) const NEAR: f64 = 1e-2;

/// Between the first plan and the last, one is landed only if it gains this share.
const WORTH_LANDING: f64 = 0.003;

/// Until the barrier has settled, a landing interrupts the descent only for this share of the cost.
const WORTH_INTERRUPTING: f64 = 0.3;

/// An error that falls to this share of what it was is progress.
const FALL: f64 = 0.6;

/// After a failed landing, the end is put off for this many steps while a row is still broken.
const MENDING_STEPS: usize = 5;

/// A margin that the proof found too narrow starts at this share of its limit's size, and grows by
/// this factor with each failure.
const FIRST_MARGIN: f64 = 5e-4;
const WIDENING: f64 = 3.0;

/// The most landings that may fail.
const MAX_FAILURES: usize = 6;

/// What a guess is like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    /// It may be far from a plan, and is cut evenly.
    Rough,
    /// It nearly obeys the dynamics and has no room to stray, so its knots are kept, and so is
    /// the sign of the state that is its `speed`.
    Tight { speed: usize },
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
}

/// The settings that suit one kind of guess.
#[derive(Clone, Copy, Debug)]
pub(super) struct Regime {
    /// The first [`Weights`].
    pub(super) penalty: f64,
    pub(super) tie: f64,
    pub(super) damping: f64,
    pub(super) least_damping: f64,
    /// How far the logarithms of the durations may fall while the defects are large, and rise.
    pub(super) shrinkage: f64,
    pub(super) growth: f64,
    /// The infeasibility from which a landing is tried.
    landing: f64,
    /// The most steps, in all and with no progress towards the dynamics.
    steps: usize,
    patience: usize,
}

impl Start {
    pub(super) fn regime(self) -> Regime {
        let rough = Regime {
            penalty: 200.0,
            tie: 0.1,
            damping: 3.0,
            least_damping: 1e-5,
            shrinkage: 0.9,
            growth: 1.5,
            landing: 0.05,
            steps: 120,
            patience: 18,
        };
        match self {
            Self::Rough => rough,
            Self::Tight { .. } => Regime {
                penalty: 4e3,
                tie: 1e-3,
                damping: 100.0,
                least_damping: 1e-3,
                landing: NEAR,
                steps: 300,
                patience: 30,
                ..rough
            },
            Self::Warm => Regime {
                penalty: 1e3,
                tie: 0.003,
                damping: 0.03,
                shrinkage: 2.0,
                growth: 1.0,
                steps: 60,
                ..rough
            },
        }
    }
}

impl Optimiser {
    /// Evaluates the guess, and fits the weights to it.
    pub(super) fn begin(&mut self) {
        self.refresh();
        self.shrink_bodies();
        self.frame.cost = self.current.cost + self.current.haste;
        let (weights, square) =
            (&mut self.weights, self.current.infeasibility(&self.frame).powi(2));
        weights.penalty = weights.penalty.min(FIRST_PULL / square).max(10.0);
        weights.lift = LIFT * weights.penalty * square;
        let barrier = weights.barrier.max(weights.lift);
        self.centre_rows(barrier.min(0.3));
    }

    /// Takes a Newton step, and decides what follows it.
    pub(super) fn go_on(&mut self, best: f64) -> Option<Phase> {
        let before = self.standing().1;
        let progress = self.descend()?;
        self.steps += 1;
        if self.steps.is_multiple_of(3) && Part::GrowingScales.is_on() {
            self.frame.grow(&self.problem, &self.current.mesh);
        }
        if self.steps > 5 && self.current.rows.pierced > 0 && progress.share < 0.1 {
            return None;
        }
        if self.frame.swell < 1.0 {
            self.swell_bodies();
        }
        let (cost, infeasibility) = self.standing();
        let Weights { barrier, damping, penalty, .. } = self.weights;
        let shortfall = self.current.rows.rows.iter().map(|row| -row.value).fold(0.0, f64::max);
        let error = infeasibility.max(0.03 * shortfall);
        if error < FALL * self.progress.1 || error < NEAR {
            self.progress = (self.steps, error);
        }
        if progress.share > LONG_STEP && infeasibility > (0.5 * before).max(0.2 * barrier.min(0.03))
        {
            self.weights.penalty = (PENALTY_RISE * penalty).min(MAX_PENALTY);
        }
        self.weights.lift = LIFT * self.weights.penalty * infeasibility.powi(2);
        if infeasibility < 5.0 * NEAR {
            self.free_durations();
        }
        // Weights are shares of the guess's cost, and a good plan may cost far less.
        let gap = barrier * self.frame.cost / cost;
        // Heavy damping hides what is left to gain.
        let left = progress.promise * (damping / 3.0).clamp(1.0, 10.0);
        let is_whole = self.frame.swell == 1.0;
        let is_settled =
            is_whole && left < barrier && progress.share > 0.1 && error < 3.0 * barrier.max(1e-3);
        let is_spent =
            self.steps >= self.regime.steps || self.steps > self.progress.0 + self.regime.patience;
        let is_mending =
            shortfall > 0.0 && self.failures > 0 && self.steps < self.next_landing + MENDING_STEPS;
        let is_finest = gap <= self.effort.barrier[1];
        self.is_last = !is_mending && (is_spent || (is_settled && is_finest));
        if is_settled && !self.is_last && !is_finest {
            self.weights.barrier /= WEAKENING;
        }
        let landing = if self.failures < 2 { self.regime.landing } else { 0.3 * NEAR };
        let is_ready =
            infeasibility < landing && shortfall <= 0.0 && self.steps >= self.next_landing;
        let gain = if self.is_last {
            1e-6
        } else if is_settled {
            WORTH_LANDING.max(gap)
        } else {
            WORTH_INTERRUPTING
        };
        if is_whole && cost < best * (1.0 - gain) && (is_ready || (self.is_last && error < NEAR)) {
            return self.begin_landing().map(Phase::Landing);
        }
        (!self.is_last).then_some(Phase::Descending)
    }

    /// Defects shrink with the durations, so those may fall only as the defects are mended.
    fn free_durations(&mut self) {
        let (mesh, frame) = (&self.current.mesh, &mut self.frame);
        let fallen = (0..mesh.segments)
            .map(|k| frame.log_durations[k] - mesh.log_duration(k))
            .fold(0.0, f64::max);
        frame.shrinkage = frame.shrinkage.max(2.0 + fallen).min(8.0);
    }

    /// Goes on with what a landing has shown of the mesh's errors.
    pub(super) fn after_landing(&mut self, verdict: Result<(), Option<Fault>>) -> Phase {
        if let Err(fault) = verdict {
            self.failures += 1;
            self.next_landing = self.steps + 1 + self.failures;
            self.fault = fault.or(self.fault);
            match fault {
                Some(Fault { kind: Kind::Dynamics(_), .. }) => self.is_wary = true,
                Some(fault) => self.widen(fault),
                None => self.weights.penalty *= 2.0,
            }
        }
        if self.failures > MAX_FAILURES || (self.is_last && verdict.is_ok()) {
            return Phase::Finished;
        }
        self.regime.steps = self.regime.steps.max(self.steps + 4);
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
        let mut ends = self.current.durations.iter().scan(0.0, |time, h| {
            *time += h;
            Some(*time)
        });
        let k = ends.position(|end| end >= fault.time).unwrap_or(self.current.mesh.segments - 1);
        let margin = &mut self.margins.of_mut(k)[place];
        *margin =
            (WIDENING * *margin).max(FIRST_MARGIN * WIDENING.powi(self.failures as i32) * size);
    }
}
