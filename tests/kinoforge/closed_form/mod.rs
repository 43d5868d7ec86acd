//! The steering that the build generates for the shipped models.

mod formulas;
mod properties;
mod reference;

use std::fs;
use std::path::Path;

use kinoforge::models::{self, double_integrator_2d, quadrotor};
use kinoforge::support::{Batch, Direction, Steering};
use kinoforge::{Engine, SteeringError};
use rand::{RngExt, SeedableRng};

#[test]
fn every_closed_form_has_the_properties_of_optimal_steering() {
    let generated = models::all().into_iter().filter(|model| model.engine() == Engine::Generated);
    assert!(generated.inspect(properties::check).count() >= 7);
}

#[test]
fn the_public_formulas_agree_with_the_numeric_engine() {
    use models::{car, double_integrator_1d, lander, overactuated, triple_integrator_3d};
    formulas::check!(double_integrator_1d);
    formulas::check!(double_integrator_2d);
    formulas::check!(triple_integrator_3d);
    formulas::check!(lander);
    formulas::check!(overactuated);
    formulas::check!(quadrotor);
    formulas::check!(car, linearised);
}

#[test]
fn the_vector_and_scalar_paths_agree_to_the_bit() {
    let mut random = rand_pcg::Pcg64::seed_from_u64(1);
    let mut draw =
        |count| -> Vec<f64> { (0..count).map(|_| random.random_range(-3.0..3.0)).collect() };
    let columns: Vec<Vec<f64>> = (0..10).map(|_| draw(1001)).collect();
    let budgets: Vec<f64> = draw(1001).iter().map(|x| 14.0 + 5.0 * x).collect();
    let anchor = draw(10);
    let batch = Batch {
        direction: Direction::Outgoing,
        anchor: &anchor,
        columns: &columns,
        budgets: &budgets,
    };
    let vector = quadrotor::steering(&Default::default()).unwrap();
    let [first, second] = [vector, vector.without_vectors()].map(|steering| {
        let (mut screened, mut found, mut points) = (Vec::new(), Vec::new(), Vec::new());
        steering.screen(&batch, &mut screened);
        steering.connect_batch(&batch, &mut found);
        steering.probe(&batch, &found, &mut points);
        (screened, found, points)
    });
    assert_eq!(first, second);
    let (survivors, within) = (first.0.len(), first.1.len());
    assert!((100..900).contains(&within) && survivors < within + 50, "{survivors} for {within}");
}

#[test]
fn the_answer_does_not_depend_on_the_units() {
    let (from, to) = ([0.0, 0.0, 2.0, 0.3], [1.0, 0.2, 2.0, 0.0]);
    let expected = double_integrator_2d::model().steer(&from, &to).unwrap();
    for (metre, second) in [(1e9, 1.0_f64), (1e-9, 1e6), (1.0, 1e-9), (1e20, 1e12)] {
        let scaled = |[x, y, vx, vy]: [f64; 4]| [x, y, vx / second, vy / second].map(|c| c * metre);
        let r = 0.25 * second.powi(4) / (metre * metre);
        let steering =
            double_integrator_2d::steering(&double_integrator_2d::Parameters { r }).unwrap();
        let edge = steering.steer(&scaled(from), &scaled(to)).unwrap();
        assert!((edge.cost / second / expected.cost - 1.0).abs() < 1e-9, "{edge:?}");
    }
}

#[test]
fn numbers_beyond_double_precision_are_refused() {
    let steering = quadrotor::steering(&Default::default()).unwrap();
    for value in [1e200, f64::INFINITY, f64::NAN] {
        assert_eq!(steering.steer(&[0.0; 10], &[value; 10]), Err(SteeringError::IllConditioned));
        assert!(steering.steer_to_position(&[0.0; 10], &[value; 10]).is_err());
    }
}

#[test]
fn the_committed_modules_are_current() {
    let names = |folder: &Path| {
        let mut names: Vec<_> =
            fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        names
    };
    let built = Path::new(env!("OUT_DIR")).join("models");
    let committed = Path::new(env!("CARGO_MANIFEST_DIR")).join("generated");
    assert_eq!(names(&built), names(&committed));
    for name in names(&built) {
        let [built, committed] =
            [&built, &committed].map(|own| fs::read_to_string(own.join(&name)).unwrap());
        assert!(built.lines().eq(committed.lines()), "{name:?} is stale");
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/models/quadrotor.toml");
    let module = kinoforge_codegen::generate(path).unwrap();
    assert_eq!(module, fs::read_to_string(built.join("quadrotor.rs")).unwrap());
}
