//! Generated formulas keep their digits where a careless form of them would cancel.

use kinoforge::nalgebra::{Matrix1, Matrix4, Vector4};
use kinoforge::{LinearSystem, Model};

use crate::models::{cancelling, mixed_chain, twin_thrusters};

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() < tolerance, "{value} is not {expected}");
}

#[test]
fn the_files_own_differences_are_not_multiplied_out() {
    for [a, b, c, d] in [[1000.1, 1000.0, 9.81, 9.8], [1e6 + 1e-3, 1e6, 1.0 + 1e-9, 1.0]] {
        let steering = cancelling::steering(&cancelling::Parameters { a, b, c, d }).unwrap();
        // A unit step from rest to rest with the gain k takes √(6/k), and costs 4/3 of that.
        let expected = 4.0 / 3.0 * (6.0 / ((a - b) * (c - d))).sqrt();
        assert_close(steering.steer(&[0.0, 0.0], &[1.0, 0.0]).unwrap().cost, expected, 1e-12);
    }
}

#[test]
fn a_difference_that_the_derivation_finds_is_not_squared_out() {
    let (a, b) = (1000.001, 1000.0);
    let steering = twin_thrusters::steering(&twin_thrusters::Parameters { a, b }).unwrap();
    let cost = steering.steer(&[0.0, 0.0], &[1.0, -1.0]).unwrap().cost;
    assert_close(cost, 2.0 * 2f64.sqrt() / (a - b), 1e-9);
}

#[test]
fn states_far_from_the_origin_cost_no_digits() {
    let model = cancelling::model();
    let near = model.steer(&[0.0, 0.5], &[0.125, -0.25]).unwrap();
    let far = model.steer(&[1e6, 0.5], &[1e6 + 0.125, -0.25]).unwrap();
    assert_eq!(near, far);
    let model = mixed_chain::model();
    let [near, far] = [0.0, 1e6].map(|shift| {
        let [from, to] =
            [[0.0, 0.5, -1.0, 0.25], [2.0, 1.0, 0.125, 3.0]].map(|x| x.map(|x| x + shift));
        [
            model.steer(&from, &to).unwrap().cost,
            model.steer_to_position(&from, &to[..1]).unwrap().0.cost,
        ]
    });
    near.iter().zip(far).for_each(|(&near, far)| assert_close(far, near, 1e-12));
}

#[test]
fn a_long_edge_to_a_position_ends_alike_in_any_basis() {
    let a = Matrix4::from_fn(|i, j| f64::from(j == i + 1));
    let chain = LinearSystem::new(a, Vector4::w()).drift(Vector4::w() * -0.3);
    let chain = chain.weights(Matrix1::new(1.0)).build().unwrap();
    let end = |model: &Model, from: [f64; 4], duration| {
        let mut end = [7.0; 4];
        model.steering().partial_at(&from, &mut end, duration).unwrap();
        end
    };
    for duration in [1.0, 1e2, 1e4, 1e6] {
        let plain = end(&chain, [0.0, 1.0, -2.0, 0.5], duration);
        let mixed = end(&mixed_chain::model(), [0.0, 1.0, -2.0, 0.5], duration);
        (1..4).for_each(|i| assert_close(mixed[i] - mixed[0], plain[i], 1e-9));
    }
}
