//! Planning while the robot moves, in a world that changes.

use kinoforge::{Algorithm, Ball, Budget, Execution, Impact, Outcome, Settings};

use super::{assert_solves, plain, scenario, seeded};

#[test]
fn the_cost_never_rises_on_the_way_and_mostly_falls() {
    for (name, commit_time) in [("circles_2d", 2.0), ("maze_dubins", 8.0), ("maze_car", 8.0)] {
        let problem = scenario(name);
        for settings in [seeded as fn(u64) -> Settings, |seed| plain(Algorithm::KinoRrtStar, seed)]
        {
            let falls = (0..3).filter(|&seed| {
                let mut execution = Execution::new(&problem, settings(seed), commit_time).unwrap();
                execution.plan(Budget::iterations(100_000).until_first());
                execution.commit();
                assert_eq!(execution.run(Budget::iterations(150)), Ok(Outcome::Solved));
                let (driven, initial) =
                    (execution.trajectory().unwrap(), execution.initial_cost().unwrap());
                assert_solves(&problem, &driven);
                assert!(driven.cost() <= initial);
                driven.cost() < 0.999 * initial
            });
            assert!(falls.count() >= 2, "{name}");
        }
    }
}

fn under_way(settings: Settings) -> (Execution, kinoforge::Trajectory) {
    let mut execution = Execution::new(&scenario("circles_2d"), settings, 3.0).unwrap();
    execution.plan(Budget::iterations(600));
    let stretch = execution.commit().unwrap();
    (execution, stretch)
}

fn finish(mut execution: Execution) {
    assert_eq!(execution.run(Budget::iterations(1000)), Ok(Outcome::Solved));
    let original = scenario("circles_2d");
    let world = execution.planner().problem().with_ends(original.start(), original.goal().clone());
    assert_solves(&world.unwrap(), &execution.trajectory().unwrap());
}

#[test]
fn an_obstacle_on_the_plan_is_driven_round() {
    for settings in
        [seeded(0), plain(Algorithm::KinodynamicRrtStar, 0), plain(Algorithm::PrmStar, 0)]
    {
        let (mut execution, _) = under_way(settings);
        assert_eq!(execution.add_obstacle(Ball::new([0.5, 19.5], 0.2)), Ok(Impact::Clear));
        let rest = execution.planner().best().unwrap();
        let ahead = rest.sample(0.5 * rest.duration()).state;
        assert_eq!(execution.add_obstacle(Ball::new(&ahead[..2], 0.3)), Ok(Impact::PlanBlocked));
        finish(execution);
    }
}

#[test]
fn an_obstacle_on_the_committed_stretch_is_told_at_once() {
    let (mut execution, stretch) = under_way(seeded(0));
    let ball = Ball::new(&stretch.sample(2.8).state[..2], 0.2);
    let Ok(Impact::CommitmentBlocked { time }) = execution.add_obstacle(ball.clone()) else {
        panic!()
    };
    let state = stretch.sample(time).state;
    assert!(((state[0] - ball.center()[0]).hypot(state[1] - ball.center()[1]) - 0.3).abs() < 1e-4);
    assert!(execution.interrupt(3.5).is_err());
    execution.interrupt(0.5).unwrap();
    finish(execution);
}

#[test]
fn a_removed_obstacle_opens_a_cheaper_way() {
    let (mut execution, _) = under_way(seeded(0));
    let before = execution.planner().best().unwrap().cost();
    while execution.remove_obstacle(0).is_some() {}
    execution.plan(Budget::iterations(50));
    assert!(execution.planner().best().unwrap().cost() < 0.99 * before);
    assert!(execution.add_obstacle(Ball::new([1.0], 1.0)).is_err());
}
