//! What `plan` and `simulate` do before and after their search.

use std::time::Duration;

use crate::{
    Budget, Error, Goal, Improvement, Outcome, Planner, Point, Problem, Progress, Scenario,
    Settings, Statistics, Subject, Trajectory,
};

use super::choice;
use super::watch::{Interrupt, Meter};
use crate::cli::arguments::{Limits, Plan, Search};
use crate::cli::output::{Outputs, Report};
use crate::cli::terminal::{self, brief, seconds};
use crate::cli::{Ending, Failure};
use crate::scenario::Changes;

/// The most edges of the tree in a picture.
const BRANCHES: usize = 1500;

/// So far past the limit on samples that no plan, however quick, would be within it.
const HOPELESS_SAMPLES: f64 = 1e8;

/// Above this growth of errors, replaying a plan's inputs is no way to follow it.
const MAX_AMPLIFICATION: f64 = 1000.0;

pub struct Session<'a> {
    arguments: &'a Plan,
    scenario: Scenario,
    outputs: Outputs,
    interrupt: Interrupt,
}

impl<'a> Session<'a> {
    /// Reads and checks all input, so that nothing is refused after a long search.
    pub fn open(arguments: &'a Plan) -> Result<Self, Failure> {
        let interrupt = Interrupt::listen();
        let outputs = Outputs::check(arguments)?;
        let adjust = |model| choice::adjust(model, &arguments.changes);
        let changes = Changes {
            parameters: &arguments.changes.set,
            adjust: &adjust,
            recover: arguments.recover,
            ..Changes::NONE
        };
        let scenario = Scenario::load_with(&arguments.scenario, &changes)?;
        if outputs.has_samples() {
            check_spacing(scenario.problem(), arguments.dt)?;
        }
        if let Some(arm) = scenario.problem().model().arm() {
            choice::note_meshes(arm);
        } else if let Some(file) = scenario.model_file() {
            choice::note_numeric(file, &arguments.changes);
        }
        scenario.warnings().iter().for_each(|warning| terminal::tell("warning", warning));
        Ok(Self { arguments, scenario, outputs, interrupt })
    }

    pub fn problem(&self) -> &Problem {
        self.scenario.problem()
    }

    pub fn settings(&self) -> Settings {
        let Search { planner, seed, threads, radius, no_refine, no_prune } = self.arguments.search;
        let mut settings = Settings::default();
        (settings.algorithm, settings.seed, settings.threads) = (planner, seed, threads);
        (settings.radius, settings.refine, settings.prune) = (radius, !no_refine, !no_prune);
        settings
    }

    pub fn has_default_budget(&self) -> bool {
        let Limits { time, iterations, nodes, .. } = self.arguments.limits;
        time.is_none() && iterations.or(nodes).is_none()
    }

    /// The user's limits, or the time `default` if there are none.
    pub fn budget(&self, default: Duration) -> Budget {
        let Limits { time, iterations, nodes, first } = self.arguments.limits;
        let mut budget = Budget::default();
        budget.time = if self.has_default_budget() { Some(default) } else { time };
        (budget.iterations, budget.nodes, budget.first) = (iterations, nodes, first);
        budget
    }

    /// Points a refusal to plan at its line of the scenario, if it has one.
    pub fn refusal(&self, error: Error) -> Failure {
        match error.subject() {
            Subject::Setting => error.into(),
            _ => self.scenario.locate(&error).into(),
        }
    }

    /// Passes on a planner's warnings, and lets Ctrl-C stop it.
    pub fn attach(&self, planner: &Planner) {
        planner.warnings().iter().for_each(|warning| terminal::tell("warning", warning));
        self.interrupt.guard(planner.canceller());
    }

    /// The tree as it is now, if a picture needs it.
    pub fn branches(&self, planner: &Planner) -> Vec<Vec<Point>> {
        if self.outputs.has_pictures() { planner.branches(BRANCHES) } else { Vec::new() }
    }

    pub fn report<'r>(
        &'r self,
        planner: &Planner,
        trajectory: Option<Trajectory>,
        history: &[Improvement],
    ) -> Report<'r> {
        let statistics = planner.statistics();
        Report {
            name: self.arguments.scenario.file_stem().unwrap_or_default().to_string_lossy().into(),
            problem: self.problem(),
            settings: self.settings(),
            diagnosis: if trajectory.is_none() { diagnose(&statistics) } else { Vec::new() },
            trajectory,
            statistics,
            history: history.iter().map(Into::into).collect(),
            branches: Vec::new(),
            simulation: None,
        }
    }

    pub fn close(&self, outcome: Outcome, report: &Report<'_>) -> Result<Ending, Failure> {
        if outcome == Outcome::Cancelled {
            terminal::tell("note", "interrupted; writing what was found so far");
        }
        report.diagnosis.iter().for_each(|line| terminal::tell("note", line));
        let amplification = report.trajectory.as_ref().map_or(1.0, Trajectory::amplification);
        if amplification > MAX_AMPLIFICATION {
            let factor = brief(amplification, 2);
            let advice =
                "so the plan needs feedback: follow it with a controller, not by its inputs alone";
            terminal::tell(
                "warning",
                format!(
                    "a small error in the state can grow {factor} times in open loop, {advice}"
                ),
            );
        }
        self.outputs.write(report)?;
        Ok(if report.trajectory.is_some() { Ending::Done } else { Ending::NoPlan })
    }
}

/// Shows how far a first run has got within `budget`.
pub fn show_progress(meter: &Meter, budget: Budget, progress: Progress) {
    let by_time = budget.time.map(|limit| progress.elapsed.div_duration_f64(limit));
    let by_count = budget.iterations.map(|limit| progress.iterations as f64 / limit as f64);
    let done = by_time.into_iter().chain(by_count).fold(0.0, f64::max);
    meter.show(done, progress.cost, format_args!("{} iterations", progress.iterations));
}

/// Refuses a spacing that is far too fine even for the way with no obstacles.
fn check_spacing(problem: &Problem, spacing: f64) -> Result<(), Failure> {
    let (model, start) = (problem.model(), problem.start());
    // Ordinary spacings are not worth the time that steering takes.
    let direct = match problem.goal() {
        Goal::State(goal) if spacing < 1e-4 => model.trajectory(start, goal).ok(),
        Goal::Region { center, .. } if spacing < 1e-4 => model
            .steer_to_position(start, center)
            .and_then(|edge| model.trajectory(start, &edge.1))
            .ok(),
        _ => None,
    };
    if let Some(direct) = direct.filter(|direct| direct.duration() / spacing > HOPELESS_SAMPLES) {
        direct.segments(spacing).map_err(|error| format!("--dt: {error}"))?;
    }
    Ok(())
}

pub fn diagnose(statistics: &Statistics) -> Vec<String> {
    let (iterations, time) = (statistics.iterations, seconds(statistics.elapsed.as_secs_f64()));
    let mut lines = vec![format!("no plan was found in {iterations} iterations and {time}")];
    match statistics.nearest_approach {
        0.0 => lines.push("the search reached the goal's position, but not its state".to_owned()),
        gap if gap.is_finite() => {
            lines.push(format!("the search came within {} of the goal", brief(gap, 4)))
        }
        _ => {}
    }
    lines.extend_from_slice(&statistics.diagnosis);
    let total: u64 = statistics.rejections.iter().map(|entry| entry.1).sum();
    let shares = statistics.rejections.iter().take(3).map(|(cause, count)| {
        format!("{cause} ({}%)", brief(100.0 * *count as f64 / total as f64, 2))
    });
    if total > 0 {
        lines.push(format!(
            "most edges were rejected by {}",
            shares.collect::<Vec<_>>().join(", then ")
        ));
    }
    lines
}
