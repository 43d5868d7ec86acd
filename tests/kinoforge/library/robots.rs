//! Bodies, constraints, costs, goal sets and waypoints.

use std::f64::consts::PI;

use kinoforge::{
    Algorithm, Ball, Body, Budget, Cuboid, Model, Planner, Problem, ProblemBuilder, Target,
    Trajectory, models, parse_model,
};

use super::seeded;

fn plan(problem: ProblemBuilder, iterations: u64) -> Trajectory {
    let mut planner = Planner::new(&problem.build().unwrap(), seeded(0)).unwrap();
    planner.run(Budget::iterations(iterations));
    planner.best().unwrap_or_else(|| panic!("no plan: {:?}", planner.statistics())).clone()
}

fn square(model: Model, side: f64) -> ProblemBuilder {
    Problem::builder(model).bound("x", 0.0, side).bound("y", 0.0, side)
}

fn point_mass() -> ProblemBuilder {
    square(models::double_integrator_2d::model(), 10.0)
        .start([1.0, 1.0, 0.0, 0.0])
        .goal([9.0, 9.0, 0.0, 0.0])
}

#[track_caller]
fn assert_near(value: f64, wanted: f64, share: f64) {
    assert!((value / wanted - 1.0).abs() < share, "{value} is not near {wanted}");
}

#[test]
fn minimum_time_is_bang_coast_bang() {
    for (way, speed, push) in
        [(9.0_f64, 2.0_f64, 1.0), (1.0, 5.0, 3.0), (400.0, 1.0, 2.0), (4e-6, 3.0, 4.0)]
    {
        let line = Problem::builder(models::double_integrator_1d::model()).weights([0.0]);
        let line = line
            .start([0.0, 0.0])
            .goal([way, 0.0])
            .bound("p", -1.0, 500.0)
            .bound("v", -speed, speed)
            .bound("a", -push, push);
        let peak = speed.min((way * push).sqrt());
        assert_near(plan(line, 600).duration(), way / peak + peak / push, 1e-3);
    }
    // With the jerk alone bounded, the way is T³/32.
    let text = "states = ['p', 'v', 'a']\ninputs = ['j']\nposition = ['p']\ncost.R = 0\nequations = { p = 'v', v = 'a', a = 'j' }";
    let line =
        Problem::builder(parse_model("jerk", text).unwrap()).start([0.0; 3]).goal([2.0, 0.0, 0.0]);
    assert_near(plan(line.bound("p", -5.0, 5.0).bound("j", -1.0, 1.0), 600).duration(), 4.0, 1e-3);
}

#[test]
fn constraints_limit_lengths() {
    let problem = point_mass()
        .weights([0.0])
        .constraint("hypot(vx, vy) <= 2")
        .constraint("hypot(ax, ay) <= 1");
    assert_near(plan(problem, 600).duration(), 128_f64.sqrt() / 2.0 + 2.0, 2e-3);
}

#[test]
fn a_running_cost_is_paid_and_avoided() {
    let plan = plan(point_mass().running_cost("20 * exp(-((x - 5)^2 + (y - 4.9)^2))"), 600);
    let rate = |k: u32| {
        let sample = plan.sample(plan.duration() * (f64::from(k) + 0.5) / 20_000.0);
        let (near, r) = (
            (sample.state[0] - 5.0).hypot(sample.state[1] - 4.9),
            models::double_integrator_2d::Parameters::default().r,
        );
        assert!(near > 1.0);
        1.0 + r * (sample.input[0].powi(2) + sample.input[1].powi(2)) + 20.0 * (-near * near).exp()
    };
    assert_near(plan.cost(), (0..20_000).map(rate).sum::<f64>() * plan.duration() / 20_000.0, 1e-5);
}

#[test]
fn a_long_body_turns_to_fit_a_door() {
    let walls = [[0.0, 4.7], [5.3, 10.0]].map(|[low, high]| Cuboid::new([4.9, low], [5.1, high]));
    let problem = square(Model::unicycle(), 10.0)
        .bound("a", -1.0, 1.0)
        .body(Body::cuboid(["x", "y"], [1.5, 0.5]).angle("theta"));
    let problem = walls
        .into_iter()
        .fold(problem, ProblemBuilder::obstacle)
        .start([2.0, 2.0, PI / 2.0, 0.0])
        .goal([8.0, 8.0, PI / 2.0, 0.0]);
    let plan = plan(problem, 6000);
    let states = (0..=2000).map(|k| plan.sample(plan.duration() * f64::from(k) / 2000.0).state);
    let in_door: Vec<_> = states.filter(|state| (state[0] - 5.0).abs() < 0.05).collect();
    assert!(!in_door.is_empty() && in_door.iter().all(|state| 0.25 / state[2].cos().abs() < 0.3));
}

#[test]
fn a_goal_set_is_entered_at_its_nearest_rim() {
    let exact = plan(point_mass(), 10).cost();
    let loose = plan(point_mass().goal_tolerance("x", 0.5), 300);
    assert!(
        (8.5..8.501).contains(&loose.sample(loose.duration()).state[0]) && loose.cost() < exact
    );
    let parked = plan(
        point_mass().goal_set(Target::region([9.0, 9.0], 1.0).with_state([
            None,
            None,
            Some(0.0),
            Some(0.0),
        ])),
        300,
    );
    let end = parked.sample(parked.duration()).state;
    assert!((0.999..=1.0).contains(&(end[0] - 9.0).hypot(end[1] - 9.0)) && end[2..] == [0.0; 2]);
}

#[test]
fn waypoints_are_passed_in_order_without_stopping() {
    let gates = [[8.0, 2.0], [5.0, 5.0], [2.0, 8.0]];
    let problem =
        gates.iter().fold(point_mass().obstacle(Ball::new([4.5, 1.5], 0.8)), |problem, gate| {
            problem.waypoint(Target::position(gate))
        });
    let plan = plan(problem, 600);
    assert!(plan.waypoint_times().is_sorted() && plan.waypoint_times().len() == 3);
    for (gate, &time) in gates.iter().zip(plan.waypoint_times()) {
        let state = plan.sample(time).state;
        assert!(
            (state[0] - gate[0]).hypot(state[1] - gate[1]) < 1e-9 && state[2].hypot(state[3]) > 0.3
        );
    }
}

#[test]
fn a_waypoint_that_is_walled_in_is_named_at_once() {
    let walls = [
        ([3.0, 3.0], [7.0, 3.5]),
        ([3.0, 6.5], [7.0, 7.0]),
        ([3.0, 3.0], [3.5, 7.0]),
        ([6.5, 3.0], [7.0, 7.0]),
    ];
    let problem = walls
        .into_iter()
        .fold(point_mass(), |problem, (low, high)| problem.obstacle(Cuboid::new(low, high)));
    let problem =
        problem.waypoint(Target::position([9.0, 1.0])).waypoint(Target::position([5.0, 5.0]));
    let mut planner = Planner::new(&problem.build().unwrap(), seeded(0)).unwrap();
    planner.run(Budget::iterations(100_000));
    let statistics = planner.statistics();
    assert!(
        statistics.iterations < 1000
            && statistics.diagnosis[0].contains("no route leads to waypoint 2"),
        "{statistics:?}"
    );
}

#[test]
fn with_no_plan_the_states_that_miss_are_named_and_no_obstacle_is_blamed() {
    let line =
        Problem::builder(models::double_integrator_1d::model()).start([1.0, 5.0]).goal([9.0, 0.0]);
    let problem = line.bound("p", 0.0, 10.0).bound("a", -0.1, 0.1).build().unwrap();
    let mut planner = Planner::new(&problem, seeded(0)).unwrap();
    planner.run(Budget::iterations(300));
    let statistics = planner.statistics();
    assert!(planner.best().is_none() && statistics.rejections.is_empty());
    assert!(
        statistics.diagnosis[0].contains("missed the goal")
            && statistics.diagnosis[0].contains("`v` by"),
        "{statistics:?}"
    );
}

#[test]
fn odd_bounds_cost_nothing_extra() {
    let space = Problem::builder(models::triple_integrator_3d::model())
        .bound("x", 0.0, 10.0)
        .bound("y", 0.0, 10.0)
        .bound("z", 0.0, 3.0);
    let at = |x: f64| [x, x, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let space = space.start(at(1.0)).goal(at(9.0)).obstacle(Ball::new([5.0, 5.0, 1.0], 2.0));
    for width in [0.0, 1e-6, 1e-3] {
        assert_near(plan(space.clone().bound("vz", -width, width), 400).cost(), 7.9886, 0.01);
    }
    let car = square(Model::dubins(), 10.0).start([5.0, 2.0, 0.0]).goal([5.0, 4.0, PI]);
    assert_near(plan(car.bound("omega", -0.1, 1.0), 400).cost(), PI, 1e-6);
    let wide = square(Model::dubins().with_parameters([("turning_radius", 4.0)]).unwrap(), 30.0);
    assert_near(
        plan(wide.start([15.0, 15.0, 0.0]).goal_region([17.0, 15.75], 0.25), 1000).cost(),
        2.0332,
        0.01,
    );
    let behind =
        square(Model::unicycle(), 10.0).start([8.0, 5.0, 0.0, 0.0]).goal([3.0, 4.0, 0.0, 0.0]);
    assert_near(
        plan(behind.bound("v", -1.0, 1.0).bound("omega", -0.5, 0.5).bound("a", -1.0, 1.0), 3000)
            .cost(),
        6.0997,
        0.01,
    );
}

#[test]
fn an_unstable_motion_says_how_much_it_magnifies_an_error() {
    let text = "states = ['p', 'v']\ninputs = ['a']\nposition = ['p']\ncost.R = 1\nequations = { p = 'v', v = '4 * p + a' }";
    let line = Problem::builder(parse_model("ridge", text).unwrap())
        .start([0.0; 2])
        .goal([1.0, 0.0])
        .bound("p", -2.0, 2.0);
    let slow = plan(line.bound("v", -0.1, 0.1), 300);
    // The transition has the entry 2·sinh(2T) from `p`, of size 1, to `v`, of size 0.1.
    assert_near(slow.amplification().ln(), (20.0 * (2.0 * slow.duration()).sinh()).ln(), 0.02);
    assert!(plan(point_mass(), 10).amplification() < 3.0);
}

#[test]
fn the_papers_planners_say_what_they_cannot_take() {
    let mut settings = seeded(0);
    settings.algorithm = Algorithm::KinoRrtStar;
    let refusal = |problem: ProblemBuilder| {
        Planner::new(&problem.build().unwrap(), settings).unwrap_err().to_string()
    };
    assert!(
        refusal(point_mass().constraint("vx <= 2"))
            .contains("cannot plan with constraints; `auto` can")
    );
    assert!(
        refusal(point_mass().footprint([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])).contains("bodies")
    );
    let text = "states = ['x', 'y', 'h']\ninputs = ['v', 'w']\nposition = ['x', 'y']\ncost.R = 1\nequations = { x = 'v * cos(h)', y = 'v * sin(h)', h = 'w' }";
    assert!(
        refusal(square(parse_model("drive", text).unwrap(), 10.0).start([1.0; 3]).goal([2.0; 3]))
            .contains("controllable")
    );
}
