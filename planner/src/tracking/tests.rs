use nalgebra::{DMatrix, Matrix1};

use super::*;
use crate::{LinearSystem, Model};

/// A problem whose reference is one edge, with each input that it uses bounded at its peak.
fn case(model: Model, start: &[f64], goal: &[f64], size: f64) -> (Problem, Trajectory) {
    let reference = model.trajectory(start, goal).unwrap();
    let mut builder = Problem::builder(model.clone()).start(start).goal(goal);
    for &i in model.position() {
        builder = builder.bound(&model.states()[i], -size, size);
    }
    for (j, name) in model.inputs().iter().enumerate() {
        let inputs = (0..=500)
            .map(|k| reference.sample(reference.duration() * f64::from(k) / 500.0).input[j]);
        let peak = inputs.fold(0.0, |peak: f64, input| peak.max(input.abs()));
        if peak > 0.0 {
            builder = builder.bound(name, -peak, peak);
        }
    }
    (builder.build().unwrap(), reference)
}

/// A chain of integrators, with lengths multiplied by `unit`.
fn chain(length: usize, unit: f64) -> (Problem, Trajectory) {
    let a = DMatrix::from_fn(length, length, |i, j| f64::from(j == i + 1));
    let b = DMatrix::from_fn(length, 1, |i, _| f64::from(i + 1 == length));
    let model = LinearSystem::new(a, b).weights(Matrix1::new(unit.powi(-2))).build().unwrap();
    let goal = Vec::from_iter((0..length).map(|i| if i == 0 { 8.0 * unit } else { 0.0 }));
    case(model, &vec![0.0; length], &goal, 10.0 * unit)
}

fn cases() -> Vec<(Problem, Trajectory)> {
    vec![
        case(Model::dubins(), &[0.0, 0.0, 2.0], &[12.0, 3.0, -1.5], 15.0),
        case(Model::unicycle(), &[0.0, 0.0, 2.0, 2.0], &[6.0, 5.0, 0.0, 2.0], 8.0),
        case(Model::unicycle(), &[0.0, 0.0, 3.0, 0.0], &[6.0, 5.0, -1.0, 0.0], 8.0),
        chain(2, 1.0),
        chain(4, 1.0),
    ]
}

fn noisy(noise: f64, seed: u64, feedback: bool) -> Tracking {
    Tracking { noise, seed, feedback, period: None }
}

#[test]
fn without_noise_the_reference_is_followed() {
    for (problem, reference) in cases() {
        for feedback in [false, true] {
            let report = track(&problem, &reference, noisy(0.0, 0, feedback)).unwrap();
            assert!(report.max_error < 1e-5, "{problem:?}: {}", report.max_error);
        }
    }
}

#[test]
fn feedback_ends_five_times_nearer_and_keeps_the_input_bounds() {
    for (problem, reference) in cases() {
        let total = |feedback| -> f64 {
            let final_error = |seed| {
                let report = track(&problem, &reference, noisy(0.2, seed, feedback)).unwrap();
                let bounds = &problem.bounds()[problem.start().len()..];
                for Sample { input, .. } in &report.samples {
                    assert!(input.iter().zip(bounds).all(|(u, [low, high])| low <= u && u <= high));
                }
                report.final_error
            };
            (0..5).map(final_error).sum()
        };
        let (closed, open) = (total(true), total(false));
        assert!(closed > 0.0 && 5.0 * closed < open, "{problem:?}: {closed} against {open}");
    }
}

#[test]
fn the_seed_decides_the_run_and_units_do_not() {
    let run = |unit: f64, seed| {
        let (problem, reference) = chain(2, unit);
        track(&problem, &reference, noisy(0.1 * unit, seed, true)).unwrap().max_error / unit
    };
    assert_eq!(run(1.0, 1), run(1.0, 1));
    assert_ne!(run(1.0, 1), run(1.0, 2));
    assert!((run(1000.0, 1) / run(1.0, 1) - 1.0).abs() < 1e-3);
}

#[test]
fn the_noise_is_standard_normal() {
    let mut random = Pcg64::seed_from_u64(0);
    let draws: Vec<f64> = (0..100_000).map(|_| standard_normal(&mut random)).collect();
    for (power, moment) in [(1, 0.0), (2, 1.0), (4, 3.0)] {
        let mean = draws.iter().map(|draw| draw.powi(power)).sum::<f64>() / 1e5;
        assert!((mean - moment).abs() < 0.02 * f64::from(power));
    }
}

#[test]
fn bad_settings_are_refused_and_extreme_ones_survived() {
    let (problem, reference) = chain(2, 1.0);
    for (noise, period) in [(-1.0, None), (f64::NAN, None), (0.0, Some(0.0)), (0.0, Some(1e-9))] {
        assert!(
            track(&problem, &reference, Tracking { noise, period, ..Tracking::default() }).is_err()
        );
    }
    assert!(track(&chain(4, 1.0).0, &reference, Tracking::default()).is_err());
    assert!(track(&problem, &reference, noisy(1e308, 0, true)).unwrap().max_error > 1e100);
    let standstill = problem.model().trajectory(&[0.0; 2], &[0.0; 2]).unwrap();
    assert_eq!(track(&problem, &standstill, noisy(1.0, 0, true)).unwrap().max_error, 0.0);
}
