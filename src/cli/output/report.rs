//! The result of `plan` or `simulate`, as every output reads it.

use crate::{Point, Problem, Settings, Statistics, TrackingReport, Trajectory};
use serde::Serialize;

use crate::cli::terminal::{brief, seconds};

pub struct Report<'a> {
    /// The stem of the scenario's file.
    pub name: String,
    pub problem: &'a Problem,
    pub settings: Settings,
    pub trajectory: Option<Trajectory>,
    pub statistics: Statistics,
    pub history: Vec<Improvement>,
    /// Edges of the tree, as lines through positions.
    pub branches: Vec<Vec<Point>>,
    /// Sentences on why there is no plan.
    pub diagnosis: Vec<String>,
    pub simulation: Option<Simulation>,
}

#[derive(Serialize)]
pub struct Improvement {
    pub elapsed: f64,
    pub iterations: u64,
    pub cost: f64,
}

impl From<&crate::Improvement> for Improvement {
    fn from(entry: &crate::Improvement) -> Self {
        Self {
            elapsed: entry.elapsed.as_secs_f64(),
            iterations: entry.iterations,
            cost: entry.cost,
        }
    }
}

/// What `simulate` adds. Its numbers are absent if the robot never left.
pub struct Simulation {
    pub initial_cost: Option<f64>,
    pub tracking: Option<TrackingReport>,
}

impl Report<'_> {
    /// The model and the planner.
    pub fn method(&self) -> String {
        let (model, planner, seed) =
            (self.problem.model(), self.settings.algorithm, self.settings.seed);
        format!("{} ({}) · {planner} · seed {seed}", model.name(), model.engine())
    }

    /// One line under a drawing's title.
    pub fn caption(&self) -> String {
        let outcome = self.trajectory.as_ref().map_or("no plan found".to_owned(), |plan| {
            format!("cost {} · duration {} s", brief(plan.cost(), 5), brief(plan.duration(), 4))
        });
        format!("{} · {outcome}", self.method())
    }

    /// The headline numbers, each with its name.
    pub fn figures(&self) -> Vec<(&'static str, String)> {
        let mut figures = Vec::new();
        if let Some(plan) = &self.trajectory {
            figures.push(("cost", brief(plan.cost(), 6)));
            figures.push(("duration", format!("{} s", brief(plan.duration(), 5))));
            let recovery = plan.recovery().filter(|&time| time > 0.0);
            figures.extend(recovery.map(|time| ("recovery", format!("{} s", brief(time, 4)))));
        }
        if let Some(Simulation { initial_cost: Some(cost), tracking: Some(tracking) }) =
            &self.simulation
        {
            figures.push(("initial cost", brief(*cost, 6)));
            figures.push(("max error", brief(tracking.max_error, 3)));
            figures.push(("final error", brief(tracking.final_error, 3)));
        }
        if let Some(first) = self.history.first() {
            figures.push(("first plan", seconds(first.elapsed)));
        }
        figures.push(("planning", seconds(self.statistics.elapsed.as_secs_f64())));
        figures.push(("iterations", self.statistics.iterations.to_string()));
        figures.push(("nodes", self.statistics.nodes.to_string()));
        figures
    }

    /// What is printed when no JSON is asked for.
    pub fn summary(&self) -> String {
        let status = if self.trajectory.is_some() { "solved" } else { "no plan found" };
        let head = format!("{status}: {} · {}\n", self.name, self.method());
        let lines =
            self.figures().into_iter().map(|(name, value)| format!("  {name:<13}{value}\n"));
        [head.replace(|c: char| c.is_control() && c != '\n', " ")]
            .into_iter()
            .chain(lines)
            .collect()
    }
}
