//! One run of the planner, with its default settings, on one thread.

use std::time::{Duration, Instant};

use kinoforge::{Budget, Planner, Problem, Settings, Trajectory};

use crate::Fallible;

/// Times are in seconds from before the planner is made. What never came is infinite.
pub struct Trial {
    pub first_plan: f64,
    pub cost: f64,
    /// How long after its budget the run ended. It is negative for one that ended early.
    pub overrun: f64,
}

impl Trial {
    pub fn run(problem: &Problem, seed: u64, time: Duration, first: bool) -> Fallible<Self> {
        let (mut settings, mut budget) = (Settings::default(), Budget::default());
        (settings.seed, budget.time, budget.first) = (seed, Some(time), first);
        let started = Instant::now();
        let mut planner = Planner::new(problem, settings)?;
        planner.run(budget);
        let elapsed = started.elapsed();
        // Whatever the planner's own clock leaves out is set-up, and came before the first plan.
        let set_up = elapsed.saturating_sub(planner.statistics().elapsed);
        let first_plan = planner.history().first().map(|entry| set_up + entry.elapsed);
        Ok(Self {
            first_plan: first_plan.map_or(f64::INFINITY, |time| time.as_secs_f64()),
            cost: planner.best().map_or(f64::INFINITY, Trajectory::cost),
            overrun: elapsed.as_secs_f64() - time.as_secs_f64(),
        })
    }
}
