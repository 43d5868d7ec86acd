//! Robots with hardly any room to move.

use kinoforge::{Budget, Planner, Problem, Scenario, Trajectory};

use super::{median, seeded, solve};
use crate::command_line::shipped;

fn problem(robot: &str, keys: &str) -> Problem {
    let model = toml::Value::from(shipped(robot).to_str().unwrap());
    Scenario::parse(&format!("model = {model}\n{keys}"), "").unwrap().problem().clone()
}

fn plans(problem: &Problem, iterations: u64) -> impl Iterator<Item = Trajectory> {
    (0..3).map(move |seed| solve(problem, seeded(seed), Budget::iterations(iterations)))
}

/// How often the state with this index changes its sign.
fn reversals(plan: &Trajectory, speed: usize) -> usize {
    let speed = |k: u32| plan.sample(plan.duration() * f64::from(k) / 2000.0).state[speed];
    let moving: Vec<f64> = (0..2000).map(speed).filter(|speed| speed.abs() > 0.02).collect();
    moving.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count()
}

#[test]
fn a_car_shuffles_into_a_slot_half_a_metre_longer_than_itself() {
    let keys = "start = [4, 3, 0, 0, 0]
        goal = [0, 0, 0, 0, 0]
        bounds = { x = [-8, 12], y = [-3, 9] }
        obstacles = [
          { type = 'box', min = [-12, -1], max = [-1.2, 1] },
          { type = 'box', min = [4.02, -1], max = [16, 1] },
          { type = 'box', min = [-12, -2], max = [16, -1.25] },
        ]";
    for plan in plans(&problem("robots/tpcap/car.toml", keys), 6000) {
        assert!(reversals(&plan, 3) >= 4, "{} reversals", reversals(&plan, 3));
        assert!(plan.duration() < 60.0, "it takes {} s", plan.duration());
    }
}

#[test]
fn a_long_body_winds_round_thin_walls() {
    // The shortest route of a point hugs the walls' ends, where the body on it would cross them.
    let keys = "start = [0.6, 0.6, 1.57, 0, 0]
        goal = [4.2, 0.6, -1.57, 0, 0]
        bounds = { x = [0, 4.8], y = [0, 4] }
        obstacles = [
          { type = 'box', min = [1.19, -1], max = [1.21, 3] },
          { type = 'box', min = [2.39, 1], max = [2.41, 5] },
          { type = 'box', min = [3.59, -1], max = [3.61, 3] },
        ]";
    let problem = problem("robots/dynobench/unicycle2.toml", keys);
    let duration = median(plans(&problem, 400).map(|plan| plan.duration()));
    // The route is 9.6 m long, which takes 21 s from rest to rest, and it has three hairpins.
    assert!((21.0..32.0).contains(&duration), "it takes {duration} s");
}

#[test]
fn a_quadrotor_ends_upside_down_and_at_rest_on_every_seed() {
    let keys = "start = [0, 0.2, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
        goal = [0, 0, 1, 0.8, 0.6, 0, 0, 0, 0, 0, 0, 0, 0]
        bounds = { x = [-2, 2], y = [-2, 2], z = [-2, 2] }";
    let problem = problem("robots/dynobench/quadrotor_wrench.toml", keys);
    for seed in 0..3 {
        let mut planner = Planner::new(&problem, seeded(seed)).unwrap();
        planner.run(Budget::iterations(3000));
        let plan = planner.best().unwrap();
        // A quaternion and its negative are the same attitude.
        let end = plan.sample(plan.duration()).state;
        assert!(((0.8 * end[3] + 0.6 * end[4]).abs() - 1.0).abs() < 1e-6, "ends at {end:?}");
        assert!(plan.duration() < 2.5, "it takes {} s", plan.duration());
    }
}
