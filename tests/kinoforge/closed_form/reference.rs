//! Agreement with answers from exact arithmetic.

use kinoforge::{Engine, Subject, models};

fn check_cases(name: &str) {
    let model = models::find(name).unwrap();
    assert_eq!(model.engine(), Engine::Generated);
    crate::cases::check_cases(&model);
}

#[test]
fn chains_of_integrators_match() {
    ["double_integrator_1d", "double_integrator_2d", "triple_integrator_3d"]
        .into_iter()
        .for_each(check_cases);
}

#[test]
fn drift_coupled_weights_and_extra_inputs_match() {
    ["lander", "overactuated"].into_iter().for_each(check_cases);
}

#[test]
fn the_quadrotor_matches() {
    check_cases("quadrotor");
}

#[test]
fn the_cars_linearisations_match() {
    check_cases("car");
}

#[test]
fn the_papers_example_and_the_cheaper_of_two_minima() {
    let model = models::double_integrator_1d::model();
    let edge = model.steer(&[0.0, 0.0], &[1.0, 1.0]).unwrap();
    assert!((edge.duration - (7f64.sqrt() - 1.0)).abs() < 1e-12);
    assert!((model.steer(&[0.0, 2.0], &[1.0, 2.0]).unwrap().cost - 0.4994).abs() < 1e-4);
}

#[test]
fn a_singular_parameter_is_named() {
    for (model, name, value) in [
        ("quadrotor", "mass", 0.0),
        ("quadrotor", "g", 0.0),
        ("quadrotor", "arm", 0.0),
        ("quadrotor", "inertia", 0.0),
        ("quadrotor", "effort", -1.0),
        ("double_integrator_2d", "r", -1.0),
        ("car", "r_v", -1.0),
    ] {
        let error = models::find(model).unwrap().with_parameters([(name, value)]).unwrap_err();
        assert_eq!(error.subject(), &Subject::Parameter(name.to_owned()), "{error}");
    }
    let parameters = models::quadrotor::Parameters { mass: 0.0, ..Default::default() };
    assert!(models::quadrotor::steering(&parameters).unwrap_err().to_string().contains("`mass`"));
}

#[test]
fn a_lander_needs_no_gravity() {
    let model = models::lander::model().with_parameters([("g", 0.0)]).unwrap();
    let (from, to) = ([0.0, 5.0, 1.0, 0.0], [3.0, 0.0, 0.0, 0.0]);
    let expected = model.with_numeric_engine().unwrap().steer(&from, &to).unwrap();
    assert!((model.steer(&from, &to).unwrap().cost / expected.cost - 1.0).abs() < 1e-9);
}

#[test]
fn a_car_at_rest_cannot_be_steered() {
    let at_rest = [1.0, 2.0, 0.3, 0.0, 0.1];
    let error = models::car::model().steer(&at_rest, &[5.0, 2.0, 0.3, 1.0, 0.0]).unwrap_err();
    assert!(error.to_string().contains("not controllable"), "{error}");
    assert!(models::car::steering_about(&Default::default(), &at_rest).is_err());
}

#[test]
fn an_unknown_model_gets_a_suggestion() {
    assert!(
        models::find("quadroter").unwrap_err().to_string().contains("did you mean `quadrotor`?")
    );
}
