//! One run: the workers side by side, within a budget.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::agenda::Part;
use super::worker::Worker;
use super::{Budget, Canceller, Improvement, Outcome, Planner, Progress, Record};
use crate::refine::Path;
use crate::{Problem, Trajectory};

/// The time between two reports of progress.
const REPORT_INTERVAL: Duration = Duration::from_millis(25);

/// A budget of nodes alone counts as spent after this many iterations in a row add none.
const STALL: u64 = 300_000;

/// What the workers of a run share.
struct Run<'a> {
    problem: &'a Problem,
    canceller: &'a Canceller,
    record: Mutex<&'a mut Record>,
    started: Instant,
    earlier: Duration,
    iterations: AtomicU64,
    /// One worker has finished the run for all.
    is_over: AtomicBool,
    /// The cheapest path that a worker has finished refining, and how often that has changed.
    shared: Mutex<Option<Path>>,
    edition: AtomicU64,
}

impl Planner {
    /// As [`run`](Self::run), calling `report` on this thread about forty times a second.
    pub fn run_with(&mut self, budget: Budget, mut report: impl FnMut(Progress)) -> Outcome {
        let (budget, count) = (budget.or_default(), self.workers.len());
        let run = Run {
            problem: &self.problem,
            canceller: &self.canceller,
            record: Mutex::new(&mut self.record),
            started: Instant::now(),
            earlier: self.elapsed,
            iterations: AtomicU64::new(self.iterations),
            is_over: AtomicBool::new(false),
            shared: Mutex::new(None),
            edition: AtomicU64::new(0),
        };
        for (index, worker) in self.workers.iter_mut().enumerate() {
            // Under a counted budget nothing is passed on, or timing would decide the plan.
            worker.part = match index {
                _ if count == 1 || budget.is_counted() => Part::Alone,
                1 => Part::Polishing,
                _ => Part::Exploring,
            };
        }
        let (first, others) = self.workers.split_at_mut(1);
        std::thread::scope(|scope| {
            for (index, worker) in (1..).zip(others) {
                let run = &run;
                scope.spawn(move || run.work(worker, budget.share(index, count), &mut |_| ()));
            }
            run.work(&mut first[0], budget.share(0, count), &mut report);
        });
        self.elapsed += run.started.elapsed();
        self.iterations = run.iterations.into_inner();
        match self.best() {
            _ if self.canceller.take() => Outcome::Cancelled,
            Some(_) => Outcome::Solved,
            None => Outcome::OutOfBudget,
        }
    }
}

impl<'a> Run<'a> {
    fn work(&self, worker: &mut Worker, budget: Budget, report: &mut dyn FnMut(Progress)) {
        let first_node = worker.nodes();
        let (mut grown, mut next_report, mut edition) = ((0, 0), REPORT_INTERVAL, 0);
        self.publish(worker);
        for iterations in 0.. {
            if worker.is_optimal() || (budget.first && worker.best().is_some()) {
                // Under a counted budget the others go on, or timing would decide the plan.
                self.is_over.fetch_or(!budget.is_counted(), Ordering::Relaxed);
                return;
            }
            let (elapsed, nodes) = (self.started.elapsed(), worker.nodes() - first_node);
            if nodes > grown.0 {
                grown = (nodes, iterations);
            }
            let has_stalled = budget.time.is_none()
                && budget.iterations.is_none()
                && iterations - grown.1 > STALL;
            let is_stopped = self.canceller.is_cancelled() || self.is_over.load(Ordering::Relaxed);
            if budget.is_spent(elapsed, iterations, nodes) || has_stalled || is_stopped {
                break;
            } else if elapsed >= next_report {
                next_report = elapsed + REPORT_INTERVAL;
                let cost = self.record().best.as_ref().map(Trajectory::cost);
                report(Progress {
                    elapsed: self.earlier + elapsed,
                    iterations: self.iterations.load(Ordering::Relaxed),
                    cost,
                });
            }
            self.iterations.fetch_add(1, Ordering::Relaxed);
            if worker.step() {
                self.publish(worker);
            }
            if worker.part != Part::Alone {
                self.exchange(worker, &mut edition);
            }
        }
        if budget.is_counted() && worker.settle() {
            self.publish(worker);
        }
    }

    /// Passes on the path that the worker has just finished, or else takes one that is new to it.
    fn exchange(&self, worker: &mut Worker, edition: &mut u64) {
        if worker.finished.is_none() && self.edition.load(Ordering::Relaxed) == *edition {
            return;
        }
        let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(path) = worker
            .finished
            .take()
            .filter(|path| shared.as_ref().is_none_or(|shared| path.cost < shared.cost))
        {
            *shared = Some(path);
            *edition = self.edition.fetch_add(1, Ordering::Relaxed) + 1;
        } else if let Some(path) =
            shared.as_ref().filter(|_| self.edition.load(Ordering::Relaxed) > *edition)
        {
            *edition = self.edition.load(Ordering::Relaxed);
            worker.adopt(path.clone());
        }
    }

    fn record(&self) -> MutexGuard<'_, &'a mut Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records the worker's best plan, if it is the best of all.
    fn publish(&self, worker: &Worker) {
        let Some(path) = worker.best() else { return };
        let mut record = self.record();
        if record.best.as_ref().is_none_or(|best| path.cost < best.cost()) {
            record.best = Some(self.problem.trajectory(path.curve.clone()));
            let (elapsed, iterations) =
                (self.earlier + self.started.elapsed(), self.iterations.load(Ordering::Relaxed));
            record.history.push(Improvement { elapsed, iterations, cost: path.cost });
        }
    }
}
