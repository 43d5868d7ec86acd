//! Flat-RRT* on the example of its paper, unrefined and unpruned: how the plan improves with the
//! nodes, and what the table of primitives saves.
//!
//! It takes a few minutes. `cargo bench --bench flat -- 3000` stops at fewer nodes than 10,000.

mod common;

use std::sync::Arc;
use std::time::Instant;

use common::{median, plain, scenario};
use kinoforge::{Algorithm, Budget, Planner, Problem, Trajectory};
use kinoforge_planner::support::{Steering, steering_without_table};

const SEEDS: u64 = 3;
const FEW_NODES: u64 = 1_000;
const MANY_NODES: u64 = 10_000;

/// The example, on a model with an empty table.
fn problem() -> Problem {
    scenario("discs_unicycle")
}

/// The plan's duration and the seconds spent, at few nodes and at `many`.
fn grow(problem: &Problem, steering: Arc<dyn Steering>, seed: u64, many: u64) -> [[f64; 2]; 2] {
    let settings = plain(Algorithm::FlatRrtStar, seed);
    let start = Instant::now();
    let mut planner = Planner::with_steering(problem, settings, steering).expect("valid settings");
    [FEW_NODES, many].map(|nodes| {
        planner.run(Budget::nodes(nodes.saturating_sub(planner.statistics().nodes)));
        [planner.best().map_or(f64::INFINITY, Trajectory::duration), start.elapsed().as_secs_f64()]
    })
}

fn main() {
    let asked = std::env::args().find_map(|argument| argument.parse().ok());
    let (few, many) = (FEW_NODES, asked.unwrap_or(MANY_NODES).max(2 * FEW_NODES));
    let (mut empty, mut filled) = (Vec::new(), Vec::new());
    for seed in 0..SEEDS {
        let problem = problem();
        empty.push(grow(&problem, problem.steering(true), seed, many));
        // The same run again finds each primitive solved, as it would in a table filled beforehand.
        filled.push(grow(&problem, problem.steering(true), seed, many));
    }
    let problem = problem();
    let solver = steering_without_table(problem.model(), problem.bounds()).expect("the unicycle");
    let own = vec![grow(&problem, solver, 0, many)];

    println!(
        "| Edges from | Seeds | Duration, {few} nodes | Duration, {many} nodes | Time, {many} nodes | Gain |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    let figures = |runs: &[[[f64; 2]; 2]]| {
        [(0, 0), (1, 0), (1, 1)].map(|(stage, k)| median(runs.iter().map(|run| run[stage][k])))
    };
    for (label, runs) in [
        ("Each edge's own problem", &own),
        ("The table, empty at the start", &empty),
        ("The table, filled", &filled),
    ] {
        let [early, late, seconds] = figures(runs);
        let (seeds, gain) = (runs.len(), figures(&own)[2] / seconds);
        println!(
            "| {label} | {seeds} | {early:.2} s | {late:.2} s | {seconds:.2} s | {gain:.1}× |"
        );
    }
    let [early, late, _] = figures(&empty);
    assert!(late < early, "the median duration did not fall: {early} became {late}");
}
