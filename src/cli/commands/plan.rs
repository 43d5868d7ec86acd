//! `kinoforge plan`.

use crate::{Budget, Planner};

use super::session::{Session, show_progress};
use super::watch::Meter;
use crate::cli::arguments::Plan;
use crate::cli::output::Report;
use crate::cli::{Ending, Failure};

pub fn plan(arguments: &Plan) -> Result<Ending, Failure> {
    let session = Session::open(arguments)?;
    let mut planner = Planner::new(session.problem(), session.settings())
        .map_err(|error| session.refusal(error))?;
    session.attach(&planner);
    let (budget, meter) = (session.budget(Budget::DEFAULT_TIME), Meter::new());
    let outcome = planner.run_with(budget, |progress| show_progress(&meter, budget, progress));
    drop(meter);
    let report = session.report(&planner, planner.best().cloned(), planner.history());
    session.close(outcome, &Report { branches: session.branches(&planner), ..report })
}
