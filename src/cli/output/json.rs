//! A plan in the JSON format that scripts rely on.

use std::io::{self, Write};

use crate::{Segment, TrackingReport, Trajectory};
use serde::Serialize;

use super::{Improvement, Report};

#[derive(Serialize)]
struct Plan<'a> {
    format: u32,
    status: &'a str,
    model: &'a str,
    engine: String,
    planner: &'a str,
    seed: u64,
    cost: Option<f64>,
    duration: Option<f64>,
    amplification: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    recovery: Option<f64>,
    waypoint_times: &'a [f64],
    #[serde(skip_serializing_if = "Option::is_none")]
    initial_cost: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tracking: Option<Option<Tracking>>,
    states: &'a [String],
    inputs: &'a [String],
    nodes: u64,
    iterations: u64,
    elapsed: f64,
    history: &'a [Improvement],
    segments: Vec<Columns<'a>>,
}

#[derive(Serialize)]
struct Tracking {
    max_error: f64,
    final_error: f64,
}

#[derive(Serialize)]
struct Columns<'a> {
    t: Vec<f64>,
    x: Vec<&'a [f64]>,
    u: Vec<&'a [f64]>,
}

fn columns(Segment { samples, .. }: &Segment) -> Columns<'_> {
    Columns {
        t: samples.iter().map(|sample| sample.time).collect(),
        x: samples.iter().map(|sample| &*sample.state).collect(),
        u: samples.iter().map(|sample| &*sample.input).collect(),
    }
}

pub fn write(report: &Report<'_>, segments: &[Segment], out: &mut dyn Write) -> io::Result<()> {
    let (model, trajectory) = (report.problem.model(), report.trajectory.as_ref());
    let simulation = report.simulation.as_ref();
    let tracking =
        |&TrackingReport { max_error, final_error, .. }| Tracking { max_error, final_error };
    let plan = Plan {
        format: 1,
        status: if trajectory.is_some() { "solved" } else { "not_found" },
        model: model.name(),
        engine: model.engine().to_string(),
        planner: report.settings.algorithm.name(),
        seed: report.settings.seed,
        cost: trajectory.map(Trajectory::cost),
        duration: trajectory.map(Trajectory::duration),
        // JSON has no infinity.
        amplification: trajectory.map(|plan| plan.amplification().min(f64::MAX)),
        recovery: trajectory.and_then(Trajectory::recovery),
        waypoint_times: trajectory.map_or(&[], Trajectory::waypoint_times),
        initial_cost: simulation.map(|simulation| simulation.initial_cost),
        tracking: simulation.map(|simulation| simulation.tracking.as_ref().map(tracking)),
        states: model.states(),
        inputs: model.inputs(),
        nodes: report.statistics.nodes,
        iterations: report.statistics.iterations,
        elapsed: report.statistics.elapsed.as_secs_f64(),
        history: &report.history,
        segments: segments.iter().map(columns).collect(),
    };
    serde_json::to_writer(&mut *out, &plan)?;
    writeln!(out)
}
