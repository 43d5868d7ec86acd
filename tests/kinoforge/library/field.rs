//! On a real robot: large floors, measured starts, and planning again from the last plan.

use kinoforge::{
    Ball, Budget, Cuboid, Execution, Occupancy, OccupancyGrid, Outcome, Planner, Problem,
    ProblemBuilder, models,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{scenario, seeded, solve};

fn slow_point_mass(side: f64) -> ProblemBuilder {
    let problem = Problem::builder(models::double_integrator_2d::model())
        .bound("x", 0.0, side)
        .bound("y", 0.0, side);
    ["vx", "vy", "ax", "ay"]
        .into_iter()
        .fold(problem, |problem, name| problem.bound(name, -1.0, 1.0))
}

/// Six by six rooms of 5 m. Each has a door of 0.9 m to the east or the north, if there are doors.
fn floor(has_doors: bool) -> Problem {
    let cell = |column: usize, row: usize| {
        let opens_east =
            (column / 50 * 7 + row / 50 * 3).is_multiple_of(2) && column / 50 < 5 || row / 50 == 5;
        let is_door = |along: usize| has_doors && (20..29).contains(&(along % 50));
        let is_wall = (column % 50 >= 48 && !(opens_east && is_door(row)))
            || (row % 50 >= 48 && (opens_east || !is_door(column)));
        if is_wall { Occupancy::Occupied } else { Occupancy::Free }
    };
    let grid = OccupancyGrid::new([300, 300], 0.1, [0.0; 3], Occupancy::Unknown, cell).unwrap();
    slow_point_mass(30.0)
        .obstacle(grid)
        .robot_radius(0.3)
        .start([2.0, 2.0, 0.0, 0.0])
        .goal([27.0, 27.0, 0.0, 0.0])
        .build()
        .unwrap()
}

#[test]
fn a_floor_of_rooms_is_crossed_alike_on_every_seed() {
    let costs =
        [0, 1, 2].map(|seed| solve(&floor(true), seeded(seed), Budget::iterations(700)).cost());
    assert!(
        costs.iter().all(|cost| (cost / costs[0] - 1.0).abs() < 0.01 && *cost < 45.0),
        "{costs:?}"
    );
}

#[test]
fn a_floor_with_no_doors_is_refused_at_once() {
    let mut planner = Planner::new(&floor(false), seeded(0)).unwrap();
    assert_eq!(planner.run(Budget::iterations(100_000)), Outcome::OutOfBudget);
    assert!(
        planner.statistics().iterations < 1000
            && planner.statistics().diagnosis[0].contains("no route")
    );
}

#[test]
fn a_start_beyond_its_limits_recovers_as_soon_as_it_can() {
    let world = slow_point_mass(10.0)
        .obstacle(Cuboid::new([4.0, 2.0], [5.0, 8.0]))
        .margin(0.1)
        .goal([1.0, 1.0, 0.0, 0.0]);
    // Braking by 0.1 takes 0.1 s, and getting 0.04 away from rest takes √0.08 s.
    for (start, least) in [([3.0, 8.0, 0.0, -1.1], 0.1), ([3.94, 5.0, 0.0, 0.0], 0.08_f64.sqrt())] {
        assert!(world.clone().start(start).build().unwrap_err().to_string().contains("`recover`"));
        let mut planner =
            Planner::new(&world.clone().start(start).recover(true).build().unwrap(), seeded(0))
                .unwrap();
        planner.run(Budget::iterations(400));
        let recovery = planner.best().unwrap().recovery().unwrap();
        assert!((least..1.05 * least).contains(&recovery), "{recovery} against {least}");
    }
}

#[test]
fn a_seed_gives_a_good_plan_sooner() {
    let problem = scenario("maze_car");
    let last = solve(&problem, seeded(0), Budget::iterations(500));
    let mut state = last.sample(3.0).state;
    (state[0], state[3]) = (state[0] + 0.3, 0.99 * state[3]);
    let problem = problem.with_ends(state, problem.goal().clone()).unwrap();
    let [fresh, seeded] = [None, Some(&last)].map(|seed| {
        let mut planner = Planner::new(&problem, seeded(0)).unwrap();
        seed.into_iter().for_each(|plan| planner.seed(plan).unwrap());
        planner.run(Budget::iterations(300));
        planner
            .history()
            .iter()
            .find(|entry| entry.cost < 1.005 * planner.best().unwrap().cost())
            .unwrap()
            .iterations
    });
    assert!(2 * seeded <= fresh, "{seeded} iterations against {fresh}");
    assert!(Planner::new(&scenario("maze_2d"), super::seeded(0)).unwrap().seed(&last).is_err());
}

#[test]
fn a_loop_of_sensing_replanning_and_driving_arrives_under_noise() {
    let (ball, mut random) = ([5.0, 5.2], Pcg64::seed_from_u64(0));
    let world = slow_point_mass(10.0).obstacle(Ball::new(ball, 1.5)).margin(0.1).recover(true);
    let problem = world.start([1.0, 1.0, 0.0, 0.0]).goal([9.0, 9.0, 0.0, 0.0]);
    let problem = ["x", "y", "vx", "vy"]
        .into_iter()
        .fold(problem, |problem, name| problem.goal_tolerance(name, 0.05));
    let mut execution = Execution::new(&problem.build().unwrap(), seeded(0), 0.5).unwrap();
    let mut state = [1.0, 1.0, 0.0, 0.0];
    for _ in 0..30 {
        assert_eq!(execution.plan(Budget::iterations(200)), Outcome::Solved, "from {state:?}");
        let stretch = execution.commit().unwrap();
        let h = stretch.duration() / 200.0;
        for input in (0..200).map(|k| stretch.sample(h * (f64::from(k) + 0.5)).input) {
            for axis in 0..2 {
                let push = input[axis] + random.random_range(-0.2..0.2);
                state[axis] += h * (state[2 + axis] + 0.5 * h * push);
                state[2 + axis] += h * push;
            }
            assert!((state[0] - ball[0]).hypot(state[1] - ball[1]) > 1.5);
        }
        if execution.has_arrived() {
            return assert!((state[0] - 9.0).hypot(state[1] - 9.0) < 0.1);
        }
        execution.correct(state.map(|value| value + random.random_range(-1e-3..1e-3))).unwrap();
    }
    panic!("still under way at {state:?}");
}
