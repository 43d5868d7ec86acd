//! The planners, as a program that links the library uses them.

mod anytime;
mod execution;
mod field;
mod quality;
mod robots;
mod soak;
mod tight;
mod worlds;

use kinoforge::{Algorithm, Budget, Goal, Planner, Problem, Scenario, Settings, Trajectory};

use crate::command_line::shipped;

fn scenario(name: &str) -> Problem {
    Scenario::load(shipped(&format!("scenarios/{name}.toml"))).unwrap().problem().clone()
}

fn seeded(seed: u64) -> Settings {
    let mut settings = Settings::default();
    settings.seed = seed;
    settings
}

/// The algorithm as its paper has it, with no refinement or pruning.
fn plain(algorithm: Algorithm, seed: u64) -> Settings {
    let mut settings = seeded(seed);
    (settings.algorithm, settings.refine, settings.prune) = (algorithm, false, false);
    settings
}

/// Plans, and checks the plan.
#[track_caller]
fn solve(problem: &Problem, settings: Settings, budget: Budget) -> Trajectory {
    let mut planner = Planner::new(problem, settings).unwrap();
    planner.run(budget);
    let plan = planner.best().unwrap_or_else(|| panic!("no plan: {:?}", planner.statistics()));
    assert_solves(problem, plan);
    plan.clone()
}

/// Checks the ends, and the bounds and obstacles at many instants.
#[track_caller]
fn assert_solves(problem: &Problem, plan: &Trajectory) {
    let model = problem.model();
    let point =
        |state: &[f64]| [0, 1, 2].map(|axis| model.position().get(axis).map_or(0.0, |&i| state[i]));
    for k in 0..=2000 {
        let sample = plan.sample(plan.duration() * f64::from(k) / 2000.0);
        for (value, [low, high]) in sample.state.iter().chain(&sample.input).zip(problem.bounds()) {
            assert!((low - 1e-9..=high + 1e-9).contains(value), "out of bounds: {sample:?}");
        }
        let is_clear = |distance: f64| distance > problem.robot_radius();
        assert!(
            problem
                .obstacles()
                .iter()
                .all(|obstacle| is_clear(obstacle.distance(point(&sample.state))))
        );
    }
    assert_eq!(plan.sample(0.0).state, problem.start());
    let mut end = plan.sample(plan.duration()).state;
    match problem.goal() {
        Goal::State(goal) => {
            model.layout().align(&mut end, goal);
            assert!(
                end.iter().zip(goal).all(|(a, b)| (a - b).abs() <= 1e-9 * (1.0 + b.abs())),
                "ends at {end:?}"
            );
        }
        Goal::Region { center, radius } => {
            assert!(
                point(&end).iter().zip(center).map(|(a, b)| a - b).fold(0.0, f64::hypot) <= *radius
            );
        }
        other => panic!("unknown goal {other:?}"),
    }
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
