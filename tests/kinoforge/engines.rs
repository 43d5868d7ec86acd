//! Every engine keeps the promises of the trait, on its own and fitted to a problem.

#[path = "../../planner/src/steering/checks.rs"]
mod checks;

use checks::Checks;
use kinoforge::support::{Curve, Setting};
use kinoforge::{Engine, Model, SteeringError, models, parse_model};
use rand::{RngExt, SeedableRng};

/// Checks the engine of `model` on states within `spread` of 1, and counts the edges checked.
fn check(model: &Model, spread: f64, budget: f64) -> usize {
    let (n, mut random) = (model.states().len(), rand_pcg::Pcg64::seed_from_u64(5));
    let mut draw = |_| (0..n).map(|_| 1.0 + random.random_range(-spread..spread)).collect();
    let states: Vec<Vec<f64>> = (0..12).map(&mut draw).collect();
    let setting =
        Setting { bounds: &model.instance().bounds, scales: &vec![4.0; n], primitives: false };
    let fitted = model.steering().tailor(&setting);
    let engines = [model.steering()].into_iter().chain(&fitted);
    engines
        .map(|engine| Checks(model, &**engine).all(&states[0], &states[1..], budget))
        .min()
        .unwrap()
}

#[test]
fn every_shipped_model_passes_on_each_of_its_engines() {
    for model in models::all() {
        let is_stuck = model.steering().trusted_cost(&vec![1.0; model.states().len()]).is_err();
        let numeric =
            (model.engine() == Engine::Generated).then(|| model.with_numeric_engine().unwrap());
        for model in [model].into_iter().chain(numeric).filter(|_| !is_stuck) {
            assert!(check(&model, 0.3, 20.0) > 0, "{model:?}");
        }
    }
}

fn spring(stiffness: f64, weight: f64) -> Model {
    let text = format!(
        "states = ['x', 'v']\ninputs = ['u']\nposition = ['x']\ncost.R = {weight:e}\n\
         equations = {{ x = 'v', v = 'u - {stiffness:e} * x' }}"
    );
    parse_model("spring", &text).unwrap()
}

#[test]
fn a_planner_gets_no_edge_of_more_than_some_dozens_of_oscillations() {
    let bounds = [[0.0, 10.0], [-2.0, 2.0], [f64::NEG_INFINITY, f64::INFINITY]];
    let setting = Setting { bounds: &bounds, scales: &[10.0, 4.0], primitives: false };
    assert!(spring(4.0, 1.0).steering().tailor(&setting).is_none());
    for stiffness in [1e4, 1e6, 1e8] {
        let model = spring(stiffness, 1.0);
        let fitted = model.steering().tailor(&setting).unwrap();
        assert_eq!(fitted.connect(&[1.0, 0.0], &[9.0, 0.0]), Err(SteeringError::TooLong));
        assert_eq!(fitted.render(&[1.0, 0.0], &[9.0, 0.0], 10.0, &mut Curve::new(2, 1)), None);
        // Edges that all but coast are short, and are still found.
        let unit = stiffness.powf(-0.75);
        let others = [0.5, 1.1, -0.9].map(|share| vec![share * unit, 0.1 * unit]);
        assert!(Checks(&model, &*fitted).all(&[unit, 0.0], &others, 1e3) > 0);
    }
    assert!(spring(1e4, 1.0).steer(&[0.0, 0.0], &[0.1, 0.0]).unwrap().duration > 10.0);
}
