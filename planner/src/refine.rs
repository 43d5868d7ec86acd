//! Optimises guesses coarsely, and the most promising results on ever finer meshes.

use crate::motion::{Draft, Trajectory};
use crate::optimise::{Effort, Optimiser, Start};
use crate::parts::Part;
use crate::problem::Problem;
use crate::proof::Fault;

/// The most segments, which bounds the time of one step.
const MAX_SEGMENTS: usize = 640;

/// The most passes over one guess.
const MAX_PASSES: usize = 9;

/// A finer mesh has this many times the segments: as a rule, and in a tight manoeuvre.
const FINER: [f64; 2] = [2.0, 1.15];

/// The most results that wait for a finer mesh.
const CAPACITY: usize = 8;

/// What a result that has been optimised only once may yet gain from finer meshes, at least.
const UNPOLISHED_GAIN: f64 = 0.005;

/// A finer mesh is tried while the last one gained this share.
const LEAST_GAIN: f64 = 3e-5;

/// Results whose costs differ by less than this share are taken to be the same: after a first
/// pass, and after later ones.
const SAME: [f64; 2] = [1e-3, 3e-4];

/// The barrier's share of the cost in a first pass: at a cold start, at a warm one, and at the end.
const BARRIER: [f64; 3] = [0.02, 0.003, 6e-4];

/// A later pass starts with this many times its last barrier, so that contacts can shift.
const REWARMING: f64 = 20.0;

/// A result, on its way through finer meshes.
struct Candidate {
    draft: Draft,
    segments: usize,
    /// How often it has been optimised, its cost after the first time, and its cost now.
    passes: usize,
    coarse_cost: f64,
    coarse_segments: usize,
    start: Start,
    cost: f64,
    /// The share that the last pass gained.
    gain: f64,
}

pub(crate) struct Refiner {
    problem: Problem,
    pub(crate) best: Option<Trajectory>,
    /// The optimisation under way, its candidate, and whether it has given a plan.
    job: Option<(Box<Optimiser>, Candidate, bool)>,
    waiting: Vec<Candidate>,
    /// The costs of the results so far, and the share that finer meshes took off the best one's.
    seen: Vec<f64>,
    polish: f64,
    /// The segments of the first pass that led to the best plan.
    pub(crate) coarse_segments: usize,
    /// The last attempt that failed, with what the proof found wrong in it.
    pub(crate) failure: Option<(Draft, f64, Option<Fault>)>,
}

impl Refiner {
    pub(crate) fn new(problem: &Problem) -> Self {
        Self {
            problem: problem.clone(),
            best: None,
            job: None,
            waiting: Vec::new(),
            seen: Vec::new(),
            polish: 0.0,
            coarse_segments: 24,
            failure: None,
        }
    }

    pub(crate) fn best_cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, Trajectory::cost)
    }

    /// Takes a plan if it is the cheapest, and says whether it is.
    pub(crate) fn offer(&mut self, plan: Trajectory) -> bool {
        let is_cheaper = plan.cost() < self.best_cost() * (1.0 - 1e-12);
        if is_cheaper {
            self.best = Some(plan);
        }
        is_cheaper
    }

    /// The segments of the optimisation under way, if there is one.
    pub(crate) fn busy(&self) -> Option<usize> {
        self.job.as_ref().map(|job| job.1.segments)
    }

    /// Starts on a guess.
    pub(crate) fn begin(&mut self, draft: Draft, segments: usize, start: Start) {
        let barrier = [if start == Start::Warm { BARRIER[1] } else { BARRIER[0] }, BARRIER[2]];
        let segments = segments.min(MAX_SEGMENTS);
        let effort = Effort { segments, start, barrier };
        self.start(
            Candidate {
                draft,
                segments,
                passes: 0,
                coarse_cost: f64::INFINITY,
                coarse_segments: segments,
                start,
                cost: f64::INFINITY,
                gain: 1.0,
            },
            effort,
        );
    }

    /// Starts on a path of exact edges, which has a knot for each.
    pub(crate) fn begin_path(&mut self, draft: Draft) {
        let segments = 16 + 3 * draft.curve.jumps().count();
        self.begin(draft, segments, Start::Rough);
    }

    fn start(&mut self, candidate: Candidate, effort: Effort) {
        self.job = candidate.draft.curve.duration().is_normal().then(|| {
            let optimiser = Box::new(Optimiser::new(&self.problem, &candidate.draft, effort));
            let segments = optimiser.segments();
            (optimiser, Candidate { segments, ..candidate }, false)
        });
    }

    /// Drops the optimisation under way.
    pub(crate) fn stop(&mut self) {
        self.job = None;
    }

    fn hope(&self, candidate: &Candidate) -> f64 {
        candidate.cost
            * (1.0
                - if candidate.passes < 2 {
                    UNPOLISHED_GAIN + 1.5 * self.polish
                } else {
                    candidate.gain
                })
    }

    /// The segments that the next finer mesh would have, if any could beat the best plan.
    pub(crate) fn next_polish(&mut self) -> Option<usize> {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.retain(|candidate| self.hope(candidate) < self.best_cost() * (1.0 - LEAST_GAIN));
        waiting.sort_by(|a, b| self.hope(a).total_cmp(&self.hope(b)));
        waiting.truncate(CAPACITY);
        self.waiting = waiting;
        self.waiting.first().map(|candidate| {
            let finer = FINER[usize::from(matches!(candidate.start, Start::Tight { .. }))];
            (finer * candidate.segments as f64) as usize
        })
    }

    /// Starts on that mesh.
    pub(crate) fn begin_polish(&mut self) {
        let Some(segments) = self.next_polish() else { return };
        let candidate =
            Candidate { segments: segments.min(MAX_SEGMENTS), ..self.waiting.remove(0) };
        let last = BARRIER[2] * 0.25_f64.powi(candidate.passes as i32);
        let (start, barrier) = match candidate.start {
            // From a cold start, strokes can lengthen until one of them is not needed.
            Start::Tight { .. } => (candidate.start, [BARRIER[0], BARRIER[2]]),
            _ => (Start::Warm, [REWARMING * last, last]),
        };
        let effort = Effort { segments: candidate.segments, start, barrier };
        self.start(candidate, effort);
    }

    /// Takes a step of the optimisation under way, and says whether the best plan got cheaper.
    pub(crate) fn step(&mut self) -> bool {
        let Some((mut optimiser, candidate, mut has_landed)) = self.job.take() else {
            return false;
        };
        let plan = optimiser.advance(self.best_cost());
        has_landed |= plan.is_some();
        let is_cheaper = plan.is_some_and(|plan| self.offer(plan));
        if is_cheaper {
            self.coarse_segments = candidate.coarse_segments;
        }
        if !optimiser.is_finished() {
            self.job = Some((optimiser, candidate, has_landed));
        } else {
            self.finish(&optimiser, candidate, has_landed);
        }
        is_cheaper
    }

    fn finish(&mut self, optimiser: &Optimiser, before: Candidate, has_landed: bool) {
        let (cost, infeasibility) = optimiser.standing();
        if self.best.is_none()
            && self.failure.as_ref().is_none_or(|failure| infeasibility < failure.1)
        {
            self.failure = Some((optimiser.guess(), infeasibility, optimiser.fault));
        }
        let same = if before.passes == 0 { SAME[0] } else { SAME[1] };
        let is_known =
            !has_landed && self.seen.iter().any(|seen| (seen - cost).abs() < same * cost);
        if !(has_landed || optimiser.is_nearly_feasible())
            || is_known
            || before.passes >= MAX_PASSES
            || !Part::Polishing.is_on()
        {
            return;
        }
        let coarse_cost = if before.passes == 0 { cost } else { before.coarse_cost };
        self.seen.push(cost);
        if has_landed && before.passes > 0 {
            self.polish = (1.0 - cost / coarse_cost).clamp(0.0, 0.05);
        }
        let gain = 1.0 - cost / before.cost;
        if before.segments < MAX_SEGMENTS || before.passes < 2 {
            self.waiting.push(Candidate {
                draft: optimiser.guess(),
                passes: before.passes + 1,
                coarse_cost,
                cost,
                gain,
                ..before
            });
        }
    }
}

/// The first plan that the optimiser makes of a path that the proof has refused.
pub(crate) fn repair(problem: &Problem, draft: Draft) -> Option<Trajectory> {
    let mut refiner = Refiner::new(problem);
    refiner.begin_path(draft);
    while refiner.busy().is_some() && !refiner.step() {}
    refiner.best
}
