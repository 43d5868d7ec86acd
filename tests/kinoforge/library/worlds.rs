//! Problems unlike the shipped ones: other shapes, units, models and ends.

use std::f64::consts::PI;

use kinoforge::{
    Algorithm, Ball, Budget, Cuboid, Model, Obstacle, Planner, Point, Problem, ProblemBuilder,
    models,
};
use rand::{RngExt, SeedableRng};

use super::{plain, seeded, solve};

const BUDGET: u64 = 3000;

fn square(model: Model, side: f64) -> ProblemBuilder {
    Problem::builder(model).bound("x", 0.0, side).bound("y", 0.0, side)
}

fn cost(problem: ProblemBuilder) -> f64 {
    solve(&problem.build().unwrap(), seeded(0), Budget::iterations(BUDGET)).cost()
}

/// A disc with only the two required methods.
struct Pillar;

impl Obstacle for Pillar {
    fn extent(&self) -> [Point; 2] {
        [[7.0, 6.0, 0.0], [13.0, 12.0, 0.0]]
    }

    fn distance(&self, [x, y, _]: Point) -> f64 {
        (x - 10.0).hypot(y - 9.0) - 3.0
    }
}

fn across() -> ProblemBuilder {
    square(models::double_integrator_2d::model(), 20.0)
        .start([2.0, 10.0, 0.0, 0.0])
        .goal([18.0, 10.0, 0.0, 0.0])
}

#[test]
fn an_obstacle_of_the_user_s_own_plans_like_a_built_in_one() {
    let (own, ball) =
        (cost(across().obstacle(Pillar)), cost(across().obstacle(Ball::new([10.0, 9.0], 3.0))));
    assert!((own / ball - 1.0).abs() < 2e-3, "{own} against {ball}");
}

#[test]
fn units_and_offsets_do_not_matter() {
    let in_units = |metre: f64, second: f64, origin: f64| {
        let model = models::double_integrator_2d::model();
        let model = model.with_parameters([("r", second.powi(4) / metre.powi(2))]).unwrap();
        let at = |x: f64| origin + x * metre;
        let problem =
            Problem::builder(model).bound("x", at(0.0), at(20.0)).bound("y", at(0.0), at(20.0));
        let problem =
            problem.start([at(2.0), at(10.0), 0.0, 0.0]).goal([at(18.0), at(10.0), 0.0, 0.0]);
        let speed = 1.5 * metre / second;
        cost(
            problem
                .bound("vx", -speed, speed)
                .obstacle(Ball::new([at(10.0), at(9.0)], 3.0 * metre)),
        ) / second
    };
    let usual = in_units(1.0, 1.0, 0.0);
    for (metre, second, origin) in
        [(1e3, 1.0, 0.0), (1e-3, 1e3, 0.0), (1.0, 1.0 / 3600.0, 0.0), (1.0, 1.0, 4e6)]
    {
        let other = in_units(metre, second, origin);
        assert!((other / usual - 1.0).abs() < 5e-3, "{other} against {usual}");
    }
}

#[test]
fn far_bounds_are_as_good_as_none() {
    let free = across().obstacle(Pillar).bound("ax", -1.0, f64::INFINITY);
    let far =
        free.clone().bound("ax", -1.0, 1e20).bound("vx", -1e12, 1e12).bound("vy", -1e12, 1e12);
    assert!((cost(far) / cost(free) - 1.0).abs() < 2e-3);
}

#[test]
fn a_forest_of_ten_thousand_is_crossed() {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(0);
    let mut forest = square(models::double_integrator_2d::model(), 300.0);
    for _ in 0..10_000 {
        forest = forest.obstacle(Ball::new([(); 2].map(|()| random.random_range(3.0..297.0)), 0.5));
    }
    let problem =
        forest.start([1.0, 1.0, 0.0, 0.0]).goal_region([299.0, 299.0], 0.5).build().unwrap();
    solve(&problem, seeded(0), Budget::iterations(100_000).until_first());
}

#[test]
fn every_planner_reaches_a_goal_region() {
    let problem = across()
        .goal_region([18.0, 10.0], 1.0)
        .obstacle(Pillar)
        .sampling("vx", -3.0, 3.0)
        .sampling("vy", -3.0, 3.0);
    let problem = problem.build().unwrap();
    for &algorithm in
        Algorithm::ALL.iter().filter(|&&algorithm| algorithm != Algorithm::FlatRrtStar)
    {
        solve(&problem, plain(algorithm, 0), Budget::iterations(400));
    }
}

#[test]
fn a_lander_may_touch_down_on_its_bound() {
    let site =
        Problem::builder(models::lander::model()).bound("x", 0.0, 20.0).bound("h", 0.0, 14.0);
    let site = site
        .bound("left", 0.0, 3.0)
        .bound("right", 0.0, 3.0)
        .obstacle(Cuboid::new([5.0, 0.0], [7.0, 11.0]));
    let problem = site.start([1.0, 0.0, 0.0, 0.0]).goal([17.0, 0.0, 0.0, 0.0]).build().unwrap();
    // Only an optimiser that works with both ends on the bound brings all seeds to one cost.
    let costs =
        [0, 1, 2].map(|seed| solve(&problem, seeded(seed), Budget::iterations(BUDGET)).cost());
    assert!(costs.iter().all(|cost| (cost / costs[0] - 1.0).abs() < 2e-3), "{costs:?}");
}

#[test]
fn a_heading_crosses_half_a_turn_the_short_way() {
    let road = square(models::car::model(), 50.0).bound("v", 0.1, 10.0).bound("kappa", -0.25, 0.25);
    let road = road
        .start([40.0, 20.0, 3.0, 3.0, 0.0])
        .goal([8.0, 14.0, -2.6, 3.0, 0.0])
        .obstacle(Ball::new([24.0, 19.0], 3.0));
    let headings = |problem: ProblemBuilder| {
        let plan = solve(&problem.build().unwrap(), seeded(0), Budget::iterations(1000));
        assert!(plan.cost() < 12.0);
        plan.sample(plan.duration()).state[2]
    };
    assert!((headings(road.clone()) - (2.0 * PI - 2.6)).abs() < 1e-9);
    assert!((headings(road.bound("theta", -PI, PI)) + 2.6).abs() < 1e-9);
}

#[test]
fn a_car_at_rest_drives_off_with_no_warning() {
    let road = square(models::car::model(), 50.0).bound("v", 0.0, 10.0).bound("kappa", -0.25, 0.25);
    let problem =
        road.start([5.0, 5.0, 0.0, 0.0, 0.0]).goal([40.0, 30.0, 1.0, 2.0, 0.0]).build().unwrap();
    assert!(Planner::new(&problem, seeded(0)).unwrap().warnings().is_empty());
    solve(&problem, seeded(0), Budget::iterations(BUDGET));
}

#[test]
fn a_unicycle_goes_from_rest_to_rest() {
    let floor = square(Model::unicycle(), 8.0).bound("v", 0.0, 2.0).bound("omega", -3.0, 3.0);
    let floor = floor
        .start([1.0, 1.0, 0.0, 0.0])
        .goal([7.0, 7.0, 2.0, 0.0])
        .obstacle(Ball::new([4.0, 4.0], 1.0));
    assert!(cost(floor.clone()) < 5.2);
    solve(
        &floor.build().unwrap(),
        plain(Algorithm::FlatRrtStar, 0),
        Budget::iterations(100_000).until_first(),
    );
}
