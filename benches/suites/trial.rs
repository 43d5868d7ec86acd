//! One run of the planner, with its default settings, on one thread.

use std::time::{Duration, Instant};

use kinoforge::{Budget, Planner, Problem, Settings, Trajectory};

use crate::Fallible;

/// The iterations between two looks at the cost.
const STRIDE: u64 = 5;

/// Times are in seconds from before the planner is made. What never came is infinite.
pub struct Trial {
    pub first_plan: f64,
    pub cost: f64,
    /// When the cost was low enough to end the run.
    pub arrival: f64,
    /// How long after its budget the run ended. It is negative for one that ended early.
    pub overrun: f64,
}

impl Trial {
    /// Plans for `time`, or until the cost is at most `enough`.
    pub fn run(
        problem: &Problem,
        seed: u64,
        time: Duration,
        enough: Option<f64>,
    ) -> Fallible<Self> {
        let (mut settings, mut budget) = (Settings::default(), Budget::default());
        (settings.seed, budget.time, budget.first) = (seed, Some(time), enough.is_some());
        let started = Instant::now();
        let mut planner = Planner::new(problem, settings)?;
        planner.run(budget);
        // The first plan is there, unless the time is up.
        while planner.best().zip(enough).is_some_and(|(plan, enough)| plan.cost() > enough)
            && started.elapsed() < time
        {
            planner.run(Budget::iterations(STRIDE));
        }
        let elapsed = started.elapsed();
        // Whatever the planner's own clock leaves out is set-up, and came before the first plan.
        let set_up = elapsed.saturating_sub(planner.statistics().elapsed);
        let first_plan = planner.history().first().map(|entry| set_up + entry.elapsed);
        let is_enough = |cost: f64| enough.is_some_and(|enough| cost <= enough);
        let arrival = planner.history().iter().find(|entry| is_enough(entry.cost));
        Ok(Self {
            arrival: arrival.map_or(f64::INFINITY, |entry| (set_up + entry.elapsed).as_secs_f64()),
            first_plan: first_plan.map_or(f64::INFINITY, |time| time.as_secs_f64()),
            cost: planner.best().map_or(f64::INFINITY, Trajectory::cost),
            overrun: elapsed.as_secs_f64() - time.as_secs_f64(),
        })
    }
}
