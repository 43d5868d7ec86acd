//! Running on, stopping, and budgets that can never be spent.

use std::time::Duration;

use kinoforge::{Algorithm, Budget, Cuboid, Outcome, Planner, Problem, Rejection, models};

use super::{plain, scenario, seeded};

#[test]
fn two_runs_are_one_longer_run() {
    let problem = scenario("maze_2d");
    let [mut once, mut twice] = [(); 2].map(|()| Planner::new(&problem, seeded(2)).unwrap());
    once.run(Budget::iterations(900));
    twice.run(Budget::iterations(300));
    assert_eq!(twice.run(Budget::iterations(600)), Outcome::Solved);
    assert_eq!(once.best(), twice.best());
    assert_eq!(twice.statistics().iterations, 900);
    assert!(twice.history().windows(2).all(|pair| pair[1].cost < pair[0].cost));
}

#[test]
fn a_cancelled_run_keeps_its_plan_and_can_go_on() {
    let mut settings = seeded(0);
    settings.threads = 2;
    let mut planner = Planner::new(&scenario("circles_2d"), settings).unwrap();
    let canceller = planner.canceller();
    let outcome = planner.run_with(Budget::time(Duration::MAX), |progress| {
        if progress.cost.is_some() {
            canceller.cancel();
        }
    });
    assert_eq!(outcome, Outcome::Cancelled);
    assert!(planner.best().is_some());
    assert_eq!(planner.run(Budget::iterations(10)), Outcome::Solved);
}

#[test]
fn a_budget_of_nodes_is_met_exactly() {
    let mut planner =
        Planner::new(&scenario("maze_2d"), plain(Algorithm::KinodynamicRrtStar, 0)).unwrap();
    planner.run(Budget::nodes(300));
    assert_eq!(planner.statistics().nodes, 300);
    assert!(planner.branches(usize::MAX).len() >= 300);
}

fn on_a_line() -> kinoforge::ProblemBuilder {
    let line = Problem::builder(models::double_integrator_1d::model());
    line.bound("p", 0.0, 10.0).bound("v", -5.0, 5.0).goal([9.0, 0.0])
}

#[test]
fn a_budget_of_nodes_ends_when_the_tree_cannot_grow() {
    let doomed = on_a_line()
        .start([1.0, 5.0])
        .bound("a", -0.1, 0.1)
        .obstacle(Cuboid::new([1.000_001], [2.0]));
    let mut planner =
        Planner::new(&doomed.build().unwrap(), plain(Algorithm::KinodynamicRrtStar, 0)).unwrap();
    assert_eq!(planner.run(Budget::nodes(10)), Outcome::OutOfBudget);
}

#[test]
fn an_optimal_plan_ends_the_run() {
    let problem = on_a_line().start([1.0, 0.0]).build().unwrap();
    let mut planner = Planner::new(&problem, seeded(0)).unwrap();
    assert_eq!(planner.run(Budget::time(Duration::MAX)), Outcome::Solved);
    let optimum = problem.model().steer(&[1.0, 0.0], &[9.0, 0.0]).unwrap().cost;
    assert!((planner.best().unwrap().cost() - optimum).abs() < 1e-9);
}

#[test]
fn a_failed_search_says_how_near_it_came_and_why() {
    let mut planner = Planner::new(&scenario("sealed"), seeded(0)).unwrap();
    assert_eq!(planner.run(Budget::iterations(3000)), Outcome::OutOfBudget);
    let statistics = planner.statistics();
    assert!((8.0..8.5).contains(&statistics.nearest_approach));
    assert_eq!(statistics.rejections[0].0, Rejection::Obstacle);
}
