//! How good the plans are, under budgets that do not depend on the machine.

use kinoforge::{Algorithm, Budget, Goal, Roadmap, refine};

use super::{assert_solves, median, plain, scenario, seeded, solve};

#[test]
fn auto_comes_near_the_best_known_costs() {
    let race: toml::Table = include_str!("../../../benches/race/courses.toml").parse().unwrap();
    for course in race["course"].as_array().unwrap() {
        let name = course["name"].as_str().unwrap();
        let [known, percent]: [f64; 2] =
            ["best_known", "target"].map(|key| course[key].clone().try_into().unwrap());
        let problem = scenario(name);
        let cost = median(
            (0..3).map(|seed| solve(&problem, seeded(seed), Budget::iterations(3000)).cost()),
        );
        let above = 100.0 * (cost / known - 1.0);
        assert!(
            (-0.5..=percent).contains(&above),
            "{name} is {above:.2}% above its best known cost"
        );
    }
}

#[test]
fn the_unrefined_cost_of_each_graph_keeps_falling() {
    use Algorithm::{KinoRrtStar, KinodRrtStar, KinodynamicRrtStar, PrmStar};
    let problem = scenario("circles_2d");
    for algorithm in [KinodynamicRrtStar, KinoRrtStar, KinodRrtStar, PrmStar] {
        let costs =
            [250, 1000, 4000].map(|nodes| {
                median((0..3).map(|seed| {
                    solve(&problem, plain(algorithm, seed), Budget::nodes(nodes)).cost()
                }))
            });
        assert!(costs[0] > costs[1] && costs[1] > costs[2], "{algorithm}: {costs:?}");
    }
}

#[test]
fn refinement_improves_any_planner_s_path() {
    for name in ["maze_2d", "slow_park", "maze_car", "pendulum_swing_up", "discs_unicycle"] {
        let problem = scenario(name);
        let rough = solve(
            &problem,
            plain(Algorithm::KinoRrtStar, 1),
            Budget::iterations(100_000).until_first(),
        );
        let refined = refine(&problem, &rough, Budget::iterations(200)).unwrap();
        assert_solves(&problem, &refined);
        assert!(
            refined.cost() < 0.98 * rough.cost(),
            "{name}: {} from {}",
            refined.cost(),
            rough.cost()
        );
    }
}

#[test]
fn refinement_refuses_a_trajectory_that_is_no_solution() {
    let (problem, budget) = (scenario("circles_2d"), Budget::iterations(10));
    let Goal::State(goal) = problem.goal() else { panic!() };
    let cause = |from: &[f64], to: &[f64]| {
        refine(&problem, &problem.model().trajectory(from, to).unwrap(), budget)
            .unwrap_err()
            .to_string()
    };
    assert!(cause(problem.start(), goal).contains("touches an obstacle"));
    assert!(cause(goal, problem.start()).contains("not at the start"));
    assert!(cause(problem.start(), &[1.0; 4]).contains("not in the goal"));
    let other = kinoforge::models::lander::model().trajectory(problem.start(), goal).unwrap();
    assert!(refine(&problem, &other, budget).unwrap_err().to_string().contains("dynamics"));
}

#[test]
fn one_roadmap_answers_many_queries() {
    let world = scenario("circles_2d");
    let roadmap = Roadmap::build(&world, 1000, 0).unwrap();
    assert_eq!(roadmap.nodes(), 1000);
    let corners = [[1.0, 1.0], [19.0, 1.0], [19.0, 19.0], [1.0, 19.0]];
    for (from, to) in corners.iter().flat_map(|from| corners.map(|to| (from, to))) {
        let start = [from[0], from[1], 0.0, 0.0];
        for goal in [
            Goal::State(vec![to[0], to[1], 0.0, 0.0]),
            Goal::Region { center: to.to_vec(), radius: 0.5 },
        ] {
            let plan = roadmap.query(start, goal.clone()).unwrap().unwrap();
            assert_solves(&world.with_ends(start, goal).unwrap(), &plan);
        }
    }
    let error = roadmap.query([6.0, 6.0, 0.0, 0.0], world.goal().clone()).unwrap_err();
    assert!(error.to_string().contains("in obstacle 1"));
}
