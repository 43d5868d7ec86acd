//! `kinoforge simulate`: planning while the robot moves, and then tracking what was planned.

use kinoforge::{Budget, Execution, Outcome, Tracking, track};

use super::session::{Session, show_progress};
use super::watch::Meter;
use crate::arguments::Simulate;
use crate::output::{Report, Simulation};
use crate::{Ending, Failure};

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
        let budget = session.budget(Budget::DEFAULT_TIME.mul_f64(commit / duration));
        let mut driven = 0.0;
        while outcome == Outcome::Solved
            && let Some(stretch) = execution.commit()
        {
            driven += stretch.duration();
            let cost = execution.history().last().map(|entry| entry.cost);
            let show = || meter.show(driven / duration, cost, format_args!("{driven:.1} s driven"));
            show();
            outcome = execution.plan_with(budget, |_| show());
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
