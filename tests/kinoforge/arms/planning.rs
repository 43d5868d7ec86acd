//! Plans for arms, checked at many instants by the arm's outline.

use kinoforge::{
    Algorithm, Ball, Budget, Execution, Impact, Obstacle, Outcome, Planner, Point, Problem,
    Roadmap, Scenario, Settings, Trajectory, refine,
};

use super::*;

const SHELF: &str = include_str!("../../../scenarios/arm_shelf.toml");
const START: [f64; 6] = [-0.45, 0.75, 1.65, 0.0, -0.83, 0.0];
const GOAL: [f64; 6] = [0.45, 0.4, 1.05, 0.0, 0.12, 0.0];

/// The shipped scenario, with `keys` in place of its own, and perhaps a limit on jerk.
fn shelf(keys: &str, jerk: Option<f64>) -> Problem {
    let (folder, arm) = (Folder::new(), shipped("scenarios/arm"));
    let model = fs::read_to_string(arm.join("bench_arm.toml")).unwrap()
        + &jerk.map_or(String::new(), |jerk| format!("jerk = {jerk}"));
    folder.write("bench_arm.urdf", fs::read(arm.join("bench_arm.urdf")).unwrap());
    folder.write("bench_arm.toml", model);
    let mut table: toml::Table = SHELF.replace("arm/", "").parse().unwrap();
    table.extend(keys.parse::<toml::Table>().unwrap());
    Scenario::parse(&table.to_string(), folder.path("")).unwrap().problem().clone()
}

#[track_caller]
fn solve(problem: &Problem, iterations: u64) -> Trajectory {
    let mut planner = Planner::new(problem, Settings::default()).unwrap();
    planner.run(Budget::iterations(iterations));
    let plan = planner.best().expect("a plan").clone();
    assert_keeps_everything(problem, &plan);
    plan
}

#[track_caller]
fn assert_keeps_everything(problem: &Problem, plan: &Trajectory) {
    assert_near(&plan.sample(0.0).state, problem.start());
    for k in 0..=500 {
        let sample = plan.sample(plan.duration() * f64::from(k) / 500.0);
        let is_back = sample.time >= plan.recovery().unwrap_or(0.0);
        for (value, [low, high]) in
            sample.state.iter().chain(&sample.input).zip(problem.bounds()).filter(|_| is_back)
        {
            assert!((low - 1e-9..=high + 1e-9).contains(value), "out of bounds: {sample:?}");
        }
        assert!(
            !is_back
                || problem
                    .constraint_sides(&sample.state, &sample.input)
                    .iter()
                    .all(|[a, b]| *a <= b + 1e-9)
        );
        let margin = if is_back { problem.margin() } else { 0.0 };
        for body in problem.bodies_at(&sample.state) {
            let is_clear = |point: &Point| {
                problem.obstacles().iter().all(|own| own.distance(*point) > body.radius + margin)
            };
            assert!(body.points.iter().all(is_clear), "in collision: {sample:?}");
        }
    }
}

#[track_caller]
fn assert_near(found: &[f64], wanted: &[f64]) {
    assert!(
        found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-9),
        "{found:?} is not {wanted:?}"
    );
}

fn end(plan: &Trajectory) -> Vec<f64> {
    plan.sample(plan.duration()).state
}

#[test]
fn a_free_motion_takes_the_slowest_joints_least_time_and_ends_the_run() {
    for (jerk, least) in [(None, 0.7), (Some(80.0), 0.8)] {
        let keys =
            "obstacles = []\nstart = [0, 0, 0, 0, 0, 0]\ngoal = [0.9, 0.1, 0.2, -0.3, 0, 0.5]";
        let mut planner = Planner::new(&shelf(keys, jerk), Settings::default()).unwrap();
        planner.run(Budget::iterations(100_000));
        assert_near(&[planner.best().unwrap().duration()], &[least]);
        assert!(planner.statistics().iterations < 100);
    }
}

#[test]
fn plans_get_quicker_and_repeat_with_their_seed() {
    for jerk in [None, Some(5000.0), Some(60.0)] {
        let problem = shelf("", jerk);
        let (early, late) = (solve(&problem, 40), solve(&problem, 600));
        assert_near(&end(&late), &[&GOAL[..], &[0.0; 12]].concat());
        assert!(late.duration() < early.duration() && late.duration() < 1.6, "{}", late.duration());
        assert_eq!(solve(&problem, 40), early);
    }
}

#[test]
fn both_ends_may_be_moving() {
    let (start, goal) = (
        [&START[..], &[0.5, 0.0, 0.0, 1.0, 0.0, -2.0]].concat(),
        [&GOAL[..], &[0.4, 0.3, -0.3, 0.0, 0.0, 3.0]].concat(),
    );
    assert_near(
        &end(&solve(&shelf(&format!("start = {start:?}\ngoal = {goal:?}"), None), 200)),
        &goal,
    );
    let [start, goal] = [start, goal].map(|state| [&state[..], &[1.0; 6]].concat());
    assert_near(
        &end(&solve(&shelf(&format!("start = {start:?}\ngoal = {goal:?}"), Some(300.0)), 200)),
        &goal,
    );
}

#[test]
fn waypoints_are_passed_in_order_without_stopping() {
    let waypoints = [[-0.8, 0.0, 1.5, 0.0, 0.0, 0.0], [0.0, -0.4, 1.2, 1.0, 0.0, 1.0]];
    for jerk in [None, Some(500.0)] {
        let plan = solve(&shelf(&format!("waypoints = {waypoints:?}"), jerk), 600);
        for (waypoint, &time) in waypoints.iter().zip(plan.waypoint_times()) {
            let state = plan.sample(time).state;
            assert_near(&state, waypoint);
            assert!(state[6..12].iter().any(|velocity| velocity.abs() > 0.3), "{state:?}");
        }
    }
}

#[test]
fn a_looser_goal_is_reached_sooner() {
    let open = "obstacles = []\nstart = [0, 0, 0, 0, 0, 0]";
    // The joint `pan` decides: it speeds up at 8 to a velocity of 2.
    let cases = [
        ("goal = [0.9, 0, 0, 0, 0, 0]\ngoal_tolerance = { pan = 0.2 }", 0.6),
        ("goal = [0.9, '_', '_', '_', '_', '_', '_', 0, 0, 0, 0, 0]", 0.575),
        ("goal = { center = [0.9, 0, 0, 0, 0, 0], radius = 0.1 }", 0.525),
    ];
    for (goal, least) in cases {
        let duration = solve(&shelf(&format!("{open}\n{goal}"), None), 600).duration();
        assert!((least - 1e-9..1.01 * least).contains(&duration), "{goal}: {duration}");
    }
}

#[test]
fn constraints_hold_and_a_cost_is_lowered() {
    let quickest = solve(&shelf("", None), 300);
    let keys = "constraints = ['hypot(pan_v, elbow_v) <= 0.8', 'shoulder + elbow >= 1.2', 'abs(pan_a) + abs(shoulder_a) <= 6']";
    assert!(solve(&shelf(keys, None), 400).duration() > quickest.duration());
    // With this weight, the best way over a distance d is the cubic that takes (36·R·d²)^¼.
    let keys =
        "obstacles = []\nstart = [0, 0, 0, 0, 0, 0]\ngoal = [1, 0, 0, 0, 0, 0]\ncost = { R = 1 }";
    let cost = solve(&shelf(keys, None), 300).cost();
    assert!((1.0..1.002).contains(&(cost / (4.0 / 3.0 * 6_f64.sqrt()) + 1e-9)), "{cost}");
    let lazy = solve(&shelf("cost = { running = '5 * pan_v^2' }", None), 400);
    assert!(lazy.duration() > quickest.duration() && lazy.cost() > lazy.duration());
}

#[test]
fn a_start_that_is_too_fast_or_too_near_recovers() {
    let fast = "recover = true\nobstacles = []\nstart = [0, 0, 0, 0, 0, 0, 2.4, 0, 0, 0, 0, 0]";
    assert!((0.04999..0.051).contains(&solve(&shelf(fast, None), 600).recovery().unwrap()));
    let near = "recover = true\nmargin = 0.05\nstart = [0, 0, 0, 0, 0, 0]\nobstacles = [{ type = 'ball', center = [0.1, 0, 0.8], radius = 0.05 }]\ngoal = [0, -1, 0, 0, 0, 0]";
    assert!((0.01..0.2).contains(&solve(&shelf(near, None), 600).recovery().unwrap()));
}

#[test]
fn a_joint_may_be_held_still() {
    for bounds in ["roll = [0, 0]", "roll_v = [0, 0]"] {
        assert!(solve(&shelf(&format!("bounds = {{ {bounds} }}"), None), 400).duration() < 1.4);
    }
}

/// The carried ball sweeps a circle of radius 0.864, and passes each speck by a micrometre or overlaps it by one.
#[test]
fn the_proof_tells_a_graze_from_a_near_miss() {
    let keys = "margin = 0\nstart = [-1, 'pi / 2', 0, 0, 0, 0]\ngoal = [1, 'pi / 2', 0, 0, 0, 0]";
    let plan = solve(&shelf(&format!("{keys}\nobstacles = []"), None), 1);
    let judge = |more: String| {
        refine(&shelf(&format!("{keys}\n{more}"), None), &plan, Budget::iterations(1))
            .map_err(|error| error.to_string())
    };
    for angle in [-0.6, 0.123, 0.77_f64] {
        let center = |reach: f64| [reach * angle.cos(), reach * angle.sin(), 0.22];
        let speck = |reach| {
            format!("obstacles = [{{ type = 'ball', center = {:?}, radius = 0 }}]", center(reach))
        };
        assert_eq!(judge(speck(0.864 + 1e-6)), Ok(plan.clone()));
        assert!(judge(speck(0.864 - 1e-6)).unwrap_err().contains("touches an obstacle"));
        let [x, y, z] = center(0.38);
        let body = format!(
            "obstacles = []\nbodies = [{{ type = 'ball', link = 'base', center = {:?}, radius = 0 }}]",
            [x, y, z + 0.04]
        );
        assert!(judge(body).unwrap_err().contains("touch itself"));
    }
}

/// A ring of wire round the z axis, far thinner than any step between samples.
struct Wire;

impl Obstacle for Wire {
    fn extent(&self) -> [Point; 2] {
        [[-0.26, -0.26, 0.39], [0.26, 0.26, 0.41]]
    }

    fn distance(&self, [x, y, z]: Point) -> f64 {
        (x.hypot(y) - 0.25).hypot(z - 0.4) - 1e-5
    }
}

#[test]
fn a_continuous_joint_takes_the_short_way_and_any_obstacle_will_do() {
    let builder = Problem::builder(gantry()).start([0.0, 3.0, 0.0, 0.0, 0.0, 0.0]);
    let plan = solve(&builder.clone().goal([0.0, -3.0, 0.0, 0.0, 0.0, 0.0]).build().unwrap(), 10);
    assert_near(&[plan.duration()], &[2.0 * ((std::f64::consts::TAU - 6.0) / 6.0).sqrt()]);
    let plan =
        solve(&builder.goal([0.0, 3.0, 1.15, 0.0, 0.0, 0.0]).obstacle(Wire).build().unwrap(), 300);
    assert!(
        (0..100).any(|k| plan.sample(plan.duration() * f64::from(k) / 100.0).state[0].abs() > 0.03)
    );
}

#[test]
fn an_arm_under_way_goes_round_a_new_obstacle() {
    let problem = shelf(
        "obstacles = []\nstart = [-2, 0.9, 0.5, 0, 0, 0]\ngoal = [2, 0.9, 0.5, 0, 0, 0]",
        None,
    );
    let mut execution = Execution::new(&problem, Settings::default(), 0.3).unwrap();
    execution.plan(Budget::iterations(10));
    execution.commit().unwrap();
    assert_eq!(
        execution.add_obstacle(Ball::new([0.6, 0.0, 0.5], 0.15)).unwrap(),
        Impact::PlanBlocked
    );
    assert_eq!(execution.run(Budget::iterations(100)).unwrap(), Outcome::Solved);
    let (driven, ball) =
        (execution.trajectory().unwrap(), &execution.planner().problem().obstacles()[0]);
    assert_near(&end(&driven), &[2.0, 0.9, 0.5]);
    let bodies = (0..=300).flat_map(|k| {
        problem.bodies_at(&driven.sample(driven.duration() * f64::from(k) / 300.0).state)
    });
    assert!(bodies.into_iter().all(|body| ball.distance(body.points[0]) > body.radius));
}

#[test]
fn what_does_not_serve_arms_says_so() {
    let (problem, mut settings) = (shelf("", None), Settings::default());
    settings.algorithm = Algorithm::KinodynamicRrtStar;
    assert!(Planner::new(&problem, settings).unwrap_err().to_string().contains("arm"));
    assert!(Roadmap::build(&problem, 10, 0).unwrap_err().to_string().contains("arm"));
}
