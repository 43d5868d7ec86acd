//! Tests of the code generated for awkward models, in a crate that uses the generator as any
//! user's would.

#![cfg(test)]

extern crate kinoforge_planner as kinoforge;

mod arm;
mod digits;
#[path = "../../kinoforge/closed_form/formulas.rs"]
mod formulas;
#[path = "../../kinoforge/closed_form/properties.rs"]
mod properties;

mod models {
    include!(concat!(env!("OUT_DIR"), "/models/mod.rs"));
}

use kinoforge::support::Method;
use kinoforge::{Engine, Model, Subject};
use models::*;

fn with(model: Model, name: &str, value: f64) -> Model {
    model.with_parameters([(name, value)]).unwrap()
}

#[test]
fn any_identifier_is_a_name() {
    let model = odd_names::model();
    assert_eq!(model.name(), "Odd-Names");
    assert_eq!(model.states(), ["type", "θ", "tau", "self", "x1"]);
    let parameters = odd_names::Parameters::default();
    assert_eq!((parameters.m, parameters.m_2), (2.0, 0.5));
    assert_eq!(model.instance().bounds[1], [-2.0 * parameters.pi, f64::INFINITY]);
    assert_eq!(model.instance().bounds[5], [-1.0, 1.0]);
    properties::check(&model);
    let error = model.with_parameters([("M", -1.0)]).unwrap_err();
    assert_eq!(error.subject(), &Subject::Parameter("M".to_owned()));
}

#[test]
fn a_basis_may_depend_on_parameters() {
    for angle in [0.4, 0.0, std::f64::consts::FRAC_PI_2] {
        properties::check(&with(rotated::model(), "angle", angle));
    }
    properties::check(&with(rotated::model(), "coupling", 0.0));
    assert!(rotated::model().with_parameters([("coupling", 2.0)]).is_err());
}

#[test]
fn a_coupling_or_a_penalty_may_be_zero() {
    for (name, value) in [("k", 0.7), ("k", 0.0), ("k", -1.0), ("s", 0.0)] {
        let model = with(coupled::model(), name, value);
        assert!(matches!(model.instance().method, Method::Direct(_)));
        properties::check(&model);
    }
}

#[test]
fn chains_may_be_short_or_long() {
    properties::check(&mod_model::model());
    properties::check(&long_chain::model());
}

#[test]
fn a_basis_may_be_dense() {
    properties::check(&random_chains::model());
    properties::check(&random_dense::model());
    properties::check(&mixed_chain::model());
}

#[test]
fn the_public_formulas_agree_with_the_numeric_engine() {
    formulas::check!(coupled);
    formulas::check!(odd_names);
    formulas::check!(random_dense);
    formulas::check!(planar_quadrotor, linearised);
}

#[test]
fn a_linearisation_may_depend_on_the_state_in_b() {
    properties::check(&planar_quadrotor::model());
}

#[test]
fn a_linear_model_keeps_its_closed_form_under_every_key() {
    let model = with(every_key::model(), "payload", 2.5);
    assert!(matches!(model.instance().method, Method::Direct(_)));
    assert_eq!(model.instance().weights, [0.0; 4]);
    assert_eq!(model.stand_in_weights(), Some(vec![1.0 / 64.0, 0.0, 0.0, 1.0]));
    assert!(!model.steering().character().optimal);
    let (from, to) = ([0.0, 1.0, 0.5, 0.0], [3.0, 0.0, 0.0, 1.0]);
    let parameters = every_key::Parameters { payload: 2.5, ..Default::default() }.followed();
    let edge = every_key::steering(&parameters).unwrap().steer(&from, &to).unwrap();
    assert_eq!(model.steer(&from, &to).unwrap(), edge);
    let numeric = model.with_numeric_engine().unwrap();
    assert!((numeric.steer(&from, &to).unwrap().cost / edge.cost - 1.0).abs() < 1e-9);
    assert!(!numeric.steering().character().optimal);
    // The closed form is for another stand-in once `fy` has a weight of its own.
    let weighted = with(model, "r", 3.0);
    assert!(matches!(weighted.instance().method, Method::Numeric));
    assert_eq!(weighted.layout().script.bodies.len(), 5);
}

#[test]
fn a_model_whose_linearisations_are_stuck_says_so_only_when_it_is_steered() {
    let error = tumbler::model().steer(&[0.0, 0.0, 0.0, 0.0, 1.0], &[1.0; 5]).unwrap_err();
    assert!(error.to_string().contains("not controllable"), "{error}");
}

#[test]
fn models_without_a_closed_form_are_numeric() {
    assert_eq!(every_function::model().engine(), Engine::Numeric);
    assert_eq!(asks_for_numeric::model().engine(), Engine::Numeric);
}

#[test]
fn emitted_equations_match_the_files_and_finite_differences() {
    for entry in COMPILED {
        let source = kinoforge_codegen::source::Source::new("models/model.toml", entry.source);
        let file = kinoforge_codegen::model::ModelFile::parse(source).unwrap();
        let (read, model) = (file.evaluate(&file.defaults()).equations, (entry.model)().unwrap());
        let (n, m) = (model.states().len(), model.inputs().len());
        let point: Vec<f64> = (0..n + m).map(|k| (1.0 + k as f64).sin()).collect();
        let (mut a, mut b, mut rate) = (vec![0.0; n * n], vec![0.0; n * m], vec![0.0; n]);
        let dynamics = &model.instance().dynamics;
        dynamics.jacobians(&point[..n], &point[n..], &mut a, &mut b);
        dynamics.rate(&point[..n], &point[n..], &mut rate);
        for j in 0..n + m {
            let [before, here, after] = [-1e-6, 0.0, 1e-6].map(|step| {
                let (mut moved, mut rate) = (point.clone(), vec![0.0; n]);
                moved[j] += step;
                read.rate(&moved[..n], &moved[n..], &mut rate);
                rate
            });
            for i in 0..n {
                let slope = if j < n { a[i * n + j] } else { b[i * m + j - n] };
                assert!((here[i] - rate[i]).abs() < 1e-13, "{}", entry.name);
                assert!(((after[i] - before[i]) / 2e-6 - slope).abs() < 1e-7, "{}", entry.name);
            }
        }
        let shown = kinoforge_codegen::explain(format!("models/{}.toml", entry.name)).unwrap();
        assert!(shown.contains("u(t)") || shown.contains("not controllable"));
    }
}
