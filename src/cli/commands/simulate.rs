//! `kinoforge simulate`: planning while the robot moves, and then tracking what was planned.

use std::time::Instant;

use crate::{Budget, Execution, Outcome, Tracking, track};

use super::session::{Session, show_progress};
use super::watch::Meter;
use crate::cli::arguments::Simulate;
use crate::cli::output::{Report, Simulation};
use crate::cli::{Ending, Failure};

/// Without `--commit`, the first plan is cut into this many stretches.
const STRETCHES: f64 = 10.0;

pub fn simulate(arguments: &Simulate) -> Result<Ending, Failure> {
    let session = Session::open(&arguments.plan)?;
    let mut execution = Execution::new(session.problem(), session.settings(), f64::INFINITY)
        .map_err(|error| session.refusal(error))?;
    session.attach(execution.planner());
    let (budget, meter) = (session.budget(Budget::DEFAULT_TIME), Meter::new());
    let mut outcome =
        execution.plan_with(budget, |progress| show_progress(&meter, budget, progress));
    let branches = session.branches(execution.planner());
    let duration = execution.planner().best().map_or(0.0, |plan| plan.duration());
    if outcome == Outcome::Solved && duration > 0.0 {
        let commit = arguments.commit.unwrap_or(duration / STRETCHES).min(duration);
        execution.set_commit_time(commit).map_err(|error| format!("--commit: {error}"))?;
        let share = Budget::DEFAULT_TIME.mul_f64(commit / duration);
        let (departure, mut driven) = (Instant::now(), 0.0);
        while outcome == Outcome::Solved {
            if session.has_default_budget() {
                // Stretches whose shares of the time are gone are committed together, as there is
                // no planning between them, and each commitment takes time of its own.
                let due = duration * departure.elapsed().div_duration_f64(Budget::DEFAULT_TIME);
                execution.set_commit_time(commit * ((due - driven) / commit).ceil().max(1.0))?;
            }
            let Some(stretch) = execution.commit() else { break };
            driven += stretch.duration();
            let cost = execution.history().last().map(|entry| entry.cost);
            let show = || meter.show(driven / duration, cost, format_args!("{driven:.1} s driven"));
            show();
            outcome = execution.plan_with(session.budget(share), |_| show());
        }
    }
    drop(meter);
    // After Ctrl-C the robot drives the rest of its best plan as it is.
    execution.set_commit_time(f64::INFINITY)?;
    execution.commit();

    let mut settings = Tracking::default();
    (settings.noise, settings.seed) = (arguments.noise, session.settings().seed);
    let reference = execution.trajectory();
    let tracking =
        reference.as_ref().map(|reference| track(session.problem(), reference, settings));
    let simulation = Some(Simulation {
        initial_cost: execution.initial_cost(),
        tracking: tracking.transpose()?,
    });
    let report = session.report(execution.planner(), reference, execution.history());
    session.close(outcome, &Report { branches, simulation, ..report })
}
