//! Table I of Webb and van den Berg, "Kinodynamic RRT*": the time to grow a tree, with no pruning
//! and no refinement, on our two engines and on the paper's two methods.
//!
//! `cargo bench --bench table_one -- [SCENARIO]... [nodes=5000] [seconds=120]`
//!
//! On each scenario the paper's roots get at most `seconds`, and each other run a sixth of
//! that. A method skips the sizes that it may not reach.

mod common;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use common::{baseline, median, plain, runge_kutta, scenario};
use kinoforge::models::{car, double_integrator_2d, quadrotor};
use kinoforge::support::Setting;
use kinoforge::{Algorithm, Budget, Model, Planner, Problem};

const SIZES: [u64; 12] = [8, 15, 30, 60, 125, 250, 500, 1000, 2000, 3000, 4000, 5000];

/// A column of the paper's table.
struct Workload {
    scenario: &'static str,
    radius: f64,
    /// The model on the paper's closed form, and on its Runge-Kutta. The step of that is about a
    /// hundredth of a usual edge's cost, which finds costs to within a percent or so.
    baselines: fn(&Model) -> [Model; 2],
}

const WORKLOADS: [Workload; 3] = [
    Workload {
        scenario: "maze_2d",
        radius: f64::INFINITY,
        baselines: |model| {
            [
                baseline::model::<double_integrator_2d::Full, _, _, _>(model),
                runge_kutta::model::<4, 2>(model, 0.2),
            ]
        },
    },
    Workload {
        scenario: "rooms_3d",
        radius: f64::INFINITY,
        baselines: |model| {
            [
                baseline::model::<quadrotor::Full, _, _, _>(model),
                runge_kutta::model::<10, 3>(model, 0.05),
            ]
        },
    },
    Workload {
        scenario: "maze_car",
        radius: 12.0,
        baselines: |model| {
            [baseline::model::<car::Full, _, _, _>(model), runge_kutta::model::<5, 2>(model, 0.1)]
        },
    },
];

struct Options {
    scenarios: Vec<String>,
    nodes: u64,
    seconds: f64,
}

fn options() -> Option<Options> {
    let mut options = Options { scenarios: Vec::new(), nodes: u64::MAX, seconds: 120.0 };
    for argument in std::env::args().skip(1).filter(|argument| argument != "--bench") {
        match argument.split_once('=') {
            Some(("nodes", value)) => options.nodes = value.parse().ok()?,
            Some(("seconds", value)) => options.seconds = value.parse().ok()?,
            Some(_) => return None,
            None => options.scenarios.push(argument),
        }
    }
    Some(options)
}

/// The seconds after which the tree has each size, as far as `nodes` and `seconds` allow.
fn grow(problem: &Problem, model: &Model, radius: f64, nodes: u64, seconds: f64) -> Vec<f64> {
    let mut settings = plain(Algorithm::KinodynamicRrtStar, 0);
    settings.radius = Some(radius);
    let mut bounds = problem.bounds().to_vec();
    model.angles().iter().for_each(|&i| bounds[i] = [f64::NEG_INFINITY, f64::INFINITY]);
    let setting = Setting { bounds: &bounds, scales: problem.scales(), primitives: false };
    let started = Instant::now();
    let steering = model.steering().tailor(&setting).unwrap_or_else(|| model.steering().clone());
    let mut planner =
        Planner::with_steering(problem, settings, steering).expect("the settings are valid");
    let (mut times, mut last) = (Vec::new(), 0);
    for size in SIZES.into_iter().filter(|&size| size <= nodes) {
        // The time is at worst quadratic in the nodes.
        if times.last().is_some_and(|time| time * (size as f64 / last as f64).powi(2) > seconds) {
            break;
        }
        let mut budget = Budget::nodes(size.saturating_sub(planner.statistics().nodes));
        let allowance = Duration::try_from_secs_f64(seconds).ok();
        budget.time = allowance.map(|allowance| allowance.saturating_sub(started.elapsed()));
        planner.run(budget);
        if planner.statistics().nodes < size {
            break;
        }
        times.push(started.elapsed().as_secs_f64());
        last = size;
    }
    times
}

fn report(workload: &Workload, options: &Options) {
    let Workload { scenario: name, radius, baselines } = workload;
    let problem = scenario(name);
    let model = problem.model();
    let numeric = model.with_numeric_engine().expect("the model is not built in");
    let [roots, runge_kutta] = baselines(model);
    let time =
        |model, parts: f64| grow(&problem, model, *radius, options.nodes, options.seconds / parts);
    // Our closed form is over so soon that a passing load would decide its time, so it runs
    // before, between and after the others, and the median counts.
    let (before, roots, between) = (time(model, 6.0), time(&roots, 1.0), time(model, 6.0));
    let (numeric, runge_kutta, after) =
        (time(&numeric, 6.0), time(&runge_kutta, 6.0), time(model, 6.0));
    let ours = before.iter().zip(between).zip(after).map(|((&a, b), c)| median([a, b, c]));
    let columns = [ours.collect(), roots, numeric, runge_kutta];
    for (row, size) in SIZES.iter().enumerate().take(columns[0].len()) {
        let times = columns.each_ref().map(|column| column.get(row));
        let cells = times.map(|time| time.map_or("–".to_owned(), |time| format!("{time:.3}")));
        let ratios =
            [(1, 0), (3, 0), (3, 2)].map(|(slow, fast)| match (times[slow], times[fast]) {
                (Some(slow), Some(fast)) => format!("{:.1}×", slow / fast),
                _ => "–".to_owned(),
            });
        println!("| {name} | {radius} | {size} | {} | {} |", cells.join(" | "), ratios.join(" | "));
    }
}

fn main() -> ExitCode {
    let Some(options) = options() else {
        eprintln!("usage: table_one [SCENARIO]... [nodes=N] [seconds=S]");
        return ExitCode::from(2);
    };
    println!(
        "| Scenario | Radius | Nodes | Closed form (s) | Paper's roots (s) | Numeric (s) | Paper's RK4 (s) \
         | Roots / closed form | RK4 / closed form | RK4 / numeric |\n|{}",
        " --- |".repeat(10)
    );
    let is_chosen = |workload: &&Workload| {
        options.scenarios.is_empty()
            || options.scenarios.iter().any(|part| workload.scenario.contains(part))
    };
    WORKLOADS.iter().filter(is_chosen).for_each(|workload| report(workload, &options));
    println!("\nRatios compare equal numbers of nodes. A dash: out of reach in the time given.");
    ExitCode::SUCCESS
}
