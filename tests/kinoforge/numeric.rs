//! The numeric engine and nonlinear models, from the shipped files to finished plans.

use kinoforge::{
    Algorithm, Budget, Engine, Model, Planner, Problem, Scenario, Settings, Subject, Trajectory,
    load_model, models,
};

use crate::cases::check_cases;

fn path(file: &str) -> String {
    format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))
}

fn from_file(name: &str) -> Model {
    load_model(path(&format!("models/{name}.toml"))).unwrap()
}

fn plan(problem: &Problem, algorithm: Algorithm) -> Trajectory {
    let mut settings = Settings::default();
    (settings.algorithm, settings.refine) = (algorithm, false);
    let mut planner = Planner::new(problem, settings).unwrap();
    planner.run(Budget::iterations(30_000).until_first());
    planner.best().expect("there is a plan").clone()
}

/// Where the plan's inputs take the true dynamics, open loop, in Runge-Kutta steps.
fn replay(model: &Model, plan: &Trajectory) -> Vec<f64> {
    let mut state = plan.sample(0.0).state;
    let mut rate = state.clone();
    for segment in plan.segments(1.0).unwrap() {
        let (start, end) = (segment.samples[0].time, segment.samples.last().unwrap().time);
        // The input jumps at the end, so the last step stops just short of it.
        let step = (end - start) * (1.0 - 1e-10) / 500.0;
        for k in 0..500 {
            let base = state.clone();
            for (share, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
                let ahead: Vec<f64> =
                    base.iter().zip(&rate).map(|(x, rate)| x + share * step * rate).collect();
                let input = plan.sample(start + (f64::from(k) + share) * step).input;
                model.instance().dynamics.rate(&ahead, &input, &mut rate);
                state.iter_mut().zip(&rate).for_each(|(x, rate)| *x += weight / 6.0 * step * rate);
            }
        }
    }
    state
}

fn assert_arrives(model: &Model, plan: &Trajectory, goal: &[f64]) {
    let mut end = replay(model, plan);
    model.layout().align(&mut end, goal);
    assert!(end.iter().zip(goal).all(|(a, b)| (a - b).abs() < 1e-3), "{end:?}");
}

#[test]
fn models_with_no_closed_form_match_the_references() {
    for name in ["damped_2d", "oscillator"] {
        let model = models::find(name).unwrap();
        assert_eq!(model.engine(), Engine::Numeric);
        check_cases(&model);
    }
}

#[test]
fn the_numeric_engine_matches_the_references_of_the_closed_forms() {
    for name in ["double_integrator_1d", "triple_integrator_3d", "quadrotor", "car"] {
        check_cases(&models::find(name).unwrap().with_numeric_engine().unwrap());
    }
}

#[test]
fn files_read_at_run_time_match_the_references() {
    for name in ["double_integrator_2d", "lander", "overactuated", "oscillator", "car"] {
        let model = from_file(name);
        assert_eq!(model.engine(), Engine::Numeric);
        check_cases(&model);
    }
}

#[test]
fn a_parameter_that_spoils_a_loaded_model_is_named() {
    for (model, name, value, cause) in [
        ("quadrotor", "g", 0.0, "cannot steer `x`, `y`, `vx`, `vy`"),
        ("quadrotor", "mass", 0.0, "`vz` is not finite"),
        ("double_integrator_2d", "r", -1.0, "not negative"),
        ("pendulum", "length", 0.0, "division by zero"),
    ] {
        let error = from_file(model).with_parameters([(name, value)]).unwrap_err();
        assert_eq!(error.subject(), &Subject::Parameter(name.to_owned()), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn the_car_crosses_the_maze_on_its_true_dynamics() {
    let scenario = Scenario::load(path("scenarios/maze_car.toml")).unwrap();
    let motion = plan(scenario.problem(), Algorithm::KinodynamicRrtStar);
    let goal = [185.0, 15.0, -std::f64::consts::FRAC_PI_2, 2.0, 0.0];
    assert_arrives(scenario.problem().model(), &motion, &goal);
}

#[test]
fn a_loaded_car_turns_through_the_seam_of_its_heading() {
    let (model, goal) = (from_file("car"), [10.0, 20.0, -2.8, 2.0, 0.0]);
    let problem = Problem::builder(model.clone()).start([50.0, 22.0, 2.8, 2.0, 0.0]).goal(goal);
    let problem = problem.bound("x", 0.0, 60.0).bound("y", 0.0, 40.0).bound("v", 0.1, 8.0);
    let motion = plan(&problem.bound("kappa", -0.25, 0.25).build().unwrap(), Algorithm::Auto);
    assert_arrives(&model, &motion, &goal);
}

#[test]
fn the_pendulum_swings_up_within_its_torque() {
    let scenario = Scenario::load(path("scenarios/pendulum_swing_up.toml")).unwrap();
    let motion = plan(scenario.problem(), Algorithm::KinodynamicRrtStar);
    assert_arrives(scenario.problem().model(), &motion, &[std::f64::consts::PI, 0.0]);
    let samples: Vec<_> =
        (0..1000).map(|k| motion.sample(motion.duration() * f64::from(k) / 1e3)).collect();
    assert!(samples.iter().all(|sample| sample.input[0].abs() <= 3.0));
    let reversals = samples.windows(2).filter(|pair| pair[0].state[1] * pair[1].state[1] < 0.0);
    assert!(reversals.count() >= 2);
}
