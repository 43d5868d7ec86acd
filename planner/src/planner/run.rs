//! One run: the workers side by side, within a budget.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::searcher::Searcher;
use super::{Budget, Canceller, Improvement, Outcome, Planner, Progress, Record};
use crate::Trajectory;

/// The time between two reports of progress.
const REPORT_INTERVAL: Duration = Duration::from_millis(25);

/// A budget of nodes alone counts as spent after this many iterations in a row add none.
const STALL: u64 = 300_000;

/// What the workers of a run share.
struct Run<'a> {
    canceller: &'a Canceller,
    record: Mutex<&'a mut Record>,
    started: Instant,
    earlier: Duration,
    iterations: AtomicU64,
    /// One worker has finished the run for all.
    is_over: AtomicBool,
    /// How often the best plan has changed.
    edition: AtomicU64,
}

impl Planner {
    /// As [`run`](Self::run), calling `report` on this thread about forty times a second.
    pub fn run_with(&mut self, budget: Budget, mut report: impl FnMut(Progress)) -> Outcome {
        let (budget, count) = (budget.or_default(), self.workers.len());
        let run = Run {
            canceller: &self.canceller,
            record: Mutex::new(&mut self.record),
            started: Instant::now(),
            earlier: self.elapsed,
            iterations: AtomicU64::new(self.iterations),
            is_over: AtomicBool::new(false),
            edition: AtomicU64::new(0),
        };
        let (first, others) = self.workers.split_at_mut(1);
        std::thread::scope(|scope| {
            for (index, worker) in (1..).zip(others) {
                let run = &run;
                scope.spawn(move || {
                    run.work(&mut **worker, budget.share(index, count), &mut |_| ())
                });
            }
            run.work(&mut *first[0], budget.share(0, count), &mut report);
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
    fn work(&self, worker: &mut dyn Searcher, budget: Budget, report: &mut dyn FnMut(Progress)) {
        let first_node = worker.nodes();
        let (mut grown, mut next_report, mut edition) = ((0, 0), REPORT_INTERVAL, 0);
        self.publish(worker);
        for iterations in 0.. {
            if worker.is_done() || (budget.first && worker.best().is_some()) {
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
            // Under a counted budget nothing is passed on, or timing would decide the plan.
            let latest = self.edition.load(Ordering::Relaxed);
            if !budget.is_counted() && std::mem::replace(&mut edition, latest) != latest {
                let record = self.record();
                let is_news =
                    |best: &&Trajectory| worker.best().is_none_or(|own| best.cost() < own.cost());
                if let Some(best) = record.best.as_ref().filter(is_news) {
                    worker.adopt(best);
                }
            }
        }
        if budget.is_counted() && worker.settle() {
            self.publish(worker);
        }
    }

    fn record(&self) -> MutexGuard<'_, &'a mut Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records the worker's best plan, if it is the best of all.
    fn publish(&self, worker: &dyn Searcher) {
        let Some(plan) = worker.best() else { return };
        let mut record = self.record();
        if record.best.as_ref().is_none_or(|best| plan.cost() < best.cost()) {
            record.best = Some(plan.clone());
            self.edition.fetch_add(1, Ordering::Relaxed);
            let (elapsed, iterations) =
                (self.earlier + self.started.elapsed(), self.iterations.load(Ordering::Relaxed));
            record.history.push(Improvement { elapsed, iterations, cost: plan.cost() });
        }
    }
}
