//! Times an arm's collision checks in vector lanes, and one pose at a time.
//!
//! ```text
//! cargo bench --bench arms [-- SCENARIO.toml ...]
//! ```

use std::hint::black_box;
use std::time::Instant;

use kinoforge::{Problem, Scenario};
use rand::{RngExt, SeedableRng};

const BATCHES: usize = 2000;
const REPEATS: usize = 25;

/// An edge covers up to this share of each joint's range, as one in the search does.
const EDGE: f64 = 0.1;

type Batch = Vec<[f64; 8]>;

/// Eight poses along each of many short edges, which begin on the line from the start to random poses.
fn edges(problem: &Problem) -> Vec<Batch> {
    let (mut random, joints) =
        (rand_pcg::Pcg64::seed_from_u64(0), problem.model().position().len());
    let edge = |_| {
        let share: f64 = random.random();
        let joint = |(&[low, high], start): (&[f64; 2], &f64)| {
            let from = start + share * (low + (high - low) * random.random::<f64>() - start);
            let step = EDGE * (high - low) * random.random_range(-1.0..1.0) / 8.0;
            std::array::from_fn(|k| (from + step * k as f64).clamp(low, high))
        };
        problem.ranges()[..joints].iter().zip(problem.start()).map(joint).collect()
    };
    (0..BATCHES).map(edge).collect()
}

/// The least time for a batch in nanoseconds: one pose at a time, and in lanes.
fn times(problem: &Problem, batches: &[Batch]) -> [f64; 2] {
    let mut checks = [false, true].map(|in_lanes| problem.arm_check(in_lanes).expect("an arm"));
    let mut least = [f64::INFINITY; 2];
    for side in (0..2 * REPEATS).map(|round| round % 2) {
        let started = Instant::now();
        black_box(batches.iter().filter(|batch| checks[side](batch)).count());
        least[side] = least[side].min(1e9 * started.elapsed().as_secs_f64() / batches.len() as f64);
    }
    least
}

fn main() {
    let mut paths: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    if paths.is_empty() {
        paths.push(format!("{}/scenarios/arm_shelf.toml", env!("CARGO_MANIFEST_DIR")));
    }
    println!(
        "| Scenario | Edges | Share | Scalar | Lanes | Gain |\n| --- | --- | --- | --- | --- | --- |"
    );
    for path in paths {
        let scenario = Scenario::load(&path).unwrap_or_else(|error| panic!("{error}"));
        let (problem, name) =
            (scenario.problem(), path.rsplit(['/', '\\']).next().unwrap_or_default());
        let (all, mut is_free) = (edges(problem), problem.arm_check(true).expect("an arm"));
        let free: Vec<Batch> = all.iter().filter(|batch| is_free(batch)).cloned().collect();
        for (kind, batches) in [("free", &free), ("all", &all)] {
            let ([scalar, lanes], share) = (times(problem, batches), 100 * batches.len() / BATCHES);
            println!(
                "| {name} | {kind} | {share}% | {scalar:.0} ns | {lanes:.0} ns | {:.1}× |",
                scalar / lanes
            );
        }
    }
}
