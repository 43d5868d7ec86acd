//! The planners: how they scale, how they converge, what their paper claims of them, and how
//! `auto` keeps time and uses threads. An argument runs only the parts whose name holds it.

mod common;

use std::time::Duration;

use common::{median, plain, scenario};
use kinoforge::Algorithm::{self, KinoRrtStar, KinodRrtStar, KinodynamicRrtStar, PrmStar};
use kinoforge::{Ball, Budget, Planner, Problem, Settings, Trajectory, models};
use rand::{RngExt, SeedableRng};

const SEEDS: u64 = 9;

fn main() {
    let filter = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let parts: [(&str, fn()); 5] = [
        ("scaling", scaling),
        ("convergence", convergence),
        ("obstacles", obstacles),
        ("threads", threads),
        ("deadline", deadline),
    ];
    for (name, part) in parts.into_iter().filter(|part| part.0.contains(&filter)) {
        println!("\n## {name}\n");
        part();
    }
}

fn planner(problem: &Problem, settings: Settings) -> Planner {
    Planner::new(problem, settings).expect("settings that suit the scenario")
}

fn auto(seed: u64, threads: usize) -> Settings {
    let mut settings = Settings::default();
    (settings.seed, settings.threads) = (seed, threads);
    settings
}

fn cost(planner: &Planner) -> f64 {
    planner.best().map_or(f64::INFINITY, Trajectory::cost)
}

/// The milliseconds until the cost was at most `cost`.
fn time_to(planner: &Planner, cost: f64) -> f64 {
    let entry = planner.history().iter().find(|entry| entry.cost <= cost);
    entry.map_or(f64::INFINITY, |entry| 1e3 * entry.elapsed.as_secs_f64())
}

/// Grows the graph to this many nodes, and gives the seconds spent in all.
fn grow(planner: &mut Planner, nodes: u64) -> f64 {
    planner.run(Budget::nodes(nodes - planner.statistics().nodes));
    planner.statistics().elapsed.as_secs_f64()
}

/// A memory figure of this process, in bytes, where the system tells it.
fn memory(key: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().nth(1)?;
    Some(1024.0 * kibibytes.parse::<f64>().ok()?)
}

/// This part runs first, so that the process's peak memory is its own.
fn scaling() {
    let (problem, before) = (scenario("maze_2d"), memory("VmRSS"));
    let runs = (0..3).map(|seed| {
        let mut planner = planner(&problem, plain(KinodynamicRrtStar, seed));
        [10_000, 100_000].map(|nodes| grow(&mut planner, nodes))
    });
    let runs: Vec<[f64; 2]> = runs.collect();
    let [few, many] = [0, 1].map(|size| median(runs.iter().map(|run| run[size])));
    let bytes =
        memory("VmHWM").zip(before).map_or(f64::NAN, |(peak, before)| (peak - before) / 1e5);
    println!(
        "| 10,000 nodes | 100,000 nodes | Ratio | Peak bytes a node |\n| --- | --- | --- | --- |"
    );
    println!("| {few:.3} s | {many:.2} s | {:.1}× | {bytes:.0} |", many / few);
}

fn convergence() {
    const NODES: [u64; 3] = [1000, 4000, 16_000];
    println!(
        "| Scenario | Planner | Cost, 1,000 nodes | 4,000 | 16,000 | Time, 4,000 nodes | Time to the mark |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for name in ["circles_2d", "windows_3d"] {
        let problem = scenario(name);
        let mut mark = None;
        for algorithm in [KinodynamicRrtStar, KinoRrtStar, KinodRrtStar, PrmStar] {
            let run = |seed| {
                let mut planner = planner(&problem, plain(algorithm, seed));
                (NODES.map(|nodes| [grow(&mut planner, nodes), cost(&planner)]), planner)
            };
            let runs: Vec<_> = (0..if algorithm == PrmStar { 3 } else { SEEDS }).map(run).collect();
            let figure = |size: usize, k: usize| median(runs.iter().map(|run| run.0[size][k]));
            let [few, some, many] = [0, 1, 2].map(|size| figure(size, 1));
            // As in the paper, the mark is Kinodynamic RRT*'s cost at 4,000 nodes.
            let mark = *mark.get_or_insert(some);
            let (grown, marked) =
                (1e3 * figure(1, 0), median(runs.iter().map(|run| time_to(&run.1, mark))));
            println!(
                "| {name} | {algorithm} | {few:.2} | {some:.2} | {many:.2} | {grown:.0} ms | {marked:.1} ms |"
            );
        }
    }
}

/// Forests that cover the same share of one square with ever more, ever smaller discs.
fn obstacles() {
    println!("| Obstacles | Time for a node | First plan of `auto` |\n| --- | --- | --- |");
    for count in [100, 1000, 10_000, 100_000] {
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(0);
        let mut forest = Problem::builder(models::double_integrator_2d::model());
        for _ in 0..count {
            let center = [(); 2].map(|()| random.random_range(3.0..97.0));
            forest = forest.obstacle(Ball::new(center, 15.0 / f64::from(count).sqrt()));
        }
        let forest =
            forest.bound("x", 0.0, 100.0).bound("y", 0.0, 100.0).start([1.0, 1.0, 0.0, 0.0]);
        let problem = forest.goal([99.0, 99.0, 0.0, 0.0]).build().expect("the corners are free");
        let node = grow(&mut planner(&problem, plain(Algorithm::KinoRrtStar, 0)), 5000) / 5000.0;
        let first = median((0..SEEDS).map(|seed| {
            let mut planner = planner(&problem, auto(seed, 1));
            planner.run(Budget::time(Duration::from_secs(5)).until_first());
            time_to(&planner, f64::INFINITY)
        }));
        println!("| {count} | {:.0} µs | {first:.1} ms |", 1e6 * node);
    }
}

fn threads() {
    let problem = scenario("rooms_3d");
    // One thread and two take turns, so that a passing load falls on both.
    let mut runs = [Vec::new(), Vec::new()];
    for seed in 0..3 * SEEDS {
        for (threads, runs) in (1..).zip(&mut runs) {
            let mut planner = planner(&problem, auto(seed, threads));
            planner.run(Budget::time(Duration::from_millis(300)));
            runs.push(planner);
        }
    }
    let least = runs.iter().flatten().map(cost).fold(f64::INFINITY, f64::min);
    println!(
        "| Above the least cost found | One thread | Two threads | Ratio |\n| --- | --- | --- | --- |"
    );
    for percent in [10.0, 3.0, 1.0, 0.1, 0.03] {
        let mark = least * (1.0 + percent / 100.0);
        let [one, two] =
            runs.each_ref().map(|runs| median(runs.iter().map(|run| time_to(run, mark))));
        println!("| {percent}% | {one:.1} ms | {two:.1} ms | {:.2}× |", one / two);
    }
}

fn deadline() {
    let names = ["circles_2d", "slow_park", "rooms_3d", "maze_car", "discs_unicycle", "office_map"];
    println!("| Time given | Worst overrun, {} scenarios |\n| --- | --- |", names.len());
    for milliseconds in [2, 10, 40, 200] {
        let time = Duration::from_millis(milliseconds);
        let overruns = names.map(scenario).into_iter().flat_map(|problem| {
            (0..5).map(move |seed| {
                let mut planner = planner(&problem, auto(seed, 1));
                planner.run(Budget::time(time));
                planner.statistics().elapsed.saturating_sub(time)
            })
        });
        println!(
            "| {milliseconds} ms | {:.2} ms |",
            1e3 * overruns.max().unwrap_or_default().as_secs_f64()
        );
    }
}
