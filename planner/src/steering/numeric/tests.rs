//! The engine against its own definitions, on systems chosen to be awkward.

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::motion::{Curve, InputPolynomial, drive};
use crate::steering::{Batch, Direction, SteeringError};
use crate::{LinearSystem, Model};

macro_rules! dmatrix {
    ($($($entry:expr),+);+) => {{
        let rows = [$([$($entry),+]),+];
        DMatrix::<f64>::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j])
    }};
}

fn second_order(stiffness: f64, drag: f64) -> LinearSystem {
    LinearSystem::new(dmatrix![0.0, 1.0; -stiffness, -drag], dmatrix![0.0; 1.0])
}

fn cart_pole() -> LinearSystem {
    let a = dmatrix![0., 1., 0., 0.; 0., 0., -1., 0.; 0., 0., 0., 1.; 0., 0., 11., 0.];
    LinearSystem::new(a, dmatrix![0.; 1.; 0.; -1.]).penalty([0.0, 1.0, 5.0, 5.0])
}

fn awkward_models() -> Vec<Model> {
    let mut random = Pcg64::seed_from_u64(1);
    let mut entries = |n, m| DMatrix::from_fn(n, m, |_, _| random.random_range(-1.0..1.0));
    let (mix, chain) = (entries(4, 4), DMatrix::from_fn(4, 4, |i, j| f64::from(j == i + 1)));
    let hidden_chain = &mix * chain * mix.clone().try_inverse().unwrap();
    let dragged_chain =
        DMatrix::from_fn(5, 5, |i, j| f64::from(j == i + 1) - 1e-7 * f64::from(i == j));
    let lagged = dmatrix![0., 1., 0.; 0., 0., 1.; 0., 0., -500.];
    let systems = [
        second_order(0.0, 0.0).name("free"),
        second_order(0.0, 0.3).name("damped"),
        second_order(0.0, 1000.0).weights(dmatrix![1e-5]).name("stiff"),
        second_order(25.0, 0.0).name("spring"),
        second_order(-9.8, 0.1).name("inverted"),
        second_order(9.0, -1.0).name("flutter"),
        cart_pole().name("cart-pole"),
        LinearSystem::new(dmatrix![2.0], dmatrix![1.0]).name("runaway"),
        LinearSystem::new(lagged, dmatrix![0.; 0.; 500.]).name("lagged"),
        LinearSystem::new(dragged_chain, DMatrix::identity(5, 5)).name("driven chain"),
        LinearSystem::new(hidden_chain, mix.column(3)).name("hidden chain"),
        LinearSystem::new(entries(5, 5), entries(5, 2))
            .drift(entries(5, 1))
            .weights(dmatrix![1.0, 0.3; 0.3, 0.5])
            .position([3, 1])
            .penalty([2.0, 0.0, 1.0, 0.0, 3.0])
            .name("dense"),
    ];
    systems.into_iter().map(|system| system.build().unwrap()).collect()
}

/// Runs `check` on random pairs of states of each awkward model, near and far.
fn for_pairs(count: usize, check: impl Fn(&Model, &[f64], &[f64])) {
    let mut random = Pcg64::seed_from_u64(2);
    for model in awkward_models() {
        for k in 0..count {
            let size = [1.0, 0.02, 3.0][k % 3];
            let mut state = || -> Vec<f64> {
                model.states().iter().map(|_| random.random_range(-size..size)).collect()
            };
            check(&model, &state(), &state());
        }
    }
}

fn assert_close(got: f64, wanted: f64, tolerance: f64, model: &Model) {
    assert!((got - wanted).abs() <= tolerance * wanted.abs(), "{}: {got} ≠ {wanted}", model.name());
}

#[test]
fn no_duration_on_a_dense_scan_is_cheaper() {
    for_pairs(12, |model, from, to| {
        let best = model.steer(from, to).unwrap_or_else(|e| panic!("{}: {e}", model.name()));
        let cost_at = |duration| model.steering().cost_at(from, to, duration).unwrap();
        assert_close(cost_at(best.duration), best.cost, 1e-9, model);
        for k in 0..3000 {
            let duration = best.cost * 0.997_f64.powi(k);
            assert!(cost_at(duration) >= best.cost * (1.0 - 1e-9), "{}", model.name());
        }
    });
}

/// Each piece is replayed from its own start, as an unstable system would magnify any rounding.
#[test]
fn rendered_edges_obey_the_dynamics_and_cost_what_they_say() {
    for_pairs(6, |model, from, to| {
        let (n, instance) = (from.len(), model.instance());
        let best = model.steer(from, to).unwrap();
        for duration in [best.duration, 0.3 * best.duration, best.duration + 30.0] {
            let mut curve = Curve::new(n, model.inputs().len());
            let cost = model.steering().render(from, to, duration, &mut curve);
            let cost = cost.unwrap_or_else(|| panic!("{} in {duration}", model.name()));
            assert_close(cost, model.steering().cost_at(from, to, duration).unwrap(), 1e-7, model);
            assert_close(curve.cost(&instance.weights), cost, 1e-7, model);
            assert_close(curve.duration(), duration, 1e-12, model);
            assert_eq!((curve.state_at(0.0), curve.end()), (from.to_vec(), to.to_vec()));
            let states = curve.pieces().flat_map(|piece| &piece.coefficients[..n * piece.order]);
            let size = states.fold(0.0, |size: f64, value| size.max(value.abs()));
            for piece in curve.pieces() {
                let coefficients = &piece.coefficients[n * piece.order..];
                let input =
                    InputPolynomial { coefficients, order: piece.order, duration: piece.duration };
                let mut state = curve.state_at(piece.start);
                let mut replay = Curve::new(n, curve.inputs());
                drive(&*instance.dynamics, &mut state, input, &vec![size; n], &mut replay).unwrap();
                let end = curve.state_at(piece.start + piece.duration);
                let miss = state.iter().zip(end).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
                assert!(miss < 1e-7 * size, "{}: {miss} of {size}", model.name());
            }
        }
    });
}

#[test]
fn no_full_state_edge_beats_a_partial_one() {
    for_pairs(6, |model, from, to| {
        let (steering, penalties) = (model.steering(), &model.instance().penalty);
        let penalty =
            |end: &[f64]| -> f64 { end.iter().zip(penalties).map(|(x, s)| s * x * x / 2.0).sum() };
        let mut end = to.to_vec();
        let best = steering.connect_partial(from, &mut end).unwrap();
        assert_close(steering.cost_at(from, &end, best.duration).unwrap(), best.cost, 1e-8, model);
        let least = (best.cost + penalty(&end)) * (1.0 - 1e-8);
        for i in (0..end.len()).filter(|i| !model.position().contains(i)) {
            for change in [-0.01, 0.01] {
                let mut other = end.clone();
                other[i] += change;
                let cost = model.steer(from, &other).unwrap().cost + penalty(&other);
                assert!(cost >= least, "{}: {cost} < {least}", model.name());
            }
        }
        for k in 0..200 {
            let cost = steering.partial_at(from, &mut end, least * 0.97_f64.powi(k)).unwrap();
            assert!(cost + penalty(&end) >= least, "{}", model.name());
        }
    });
}

#[test]
fn batches_and_boxes_keep_every_edge_within_budget() {
    for_pairs(30, |model, anchor, other| {
        for direction in [Direction::Incoming, Direction::Outgoing] {
            let (from, to) = direction.ends(anchor, other);
            let cost = model.steer(from, to).unwrap().cost;
            let columns: Vec<Vec<f64>> = other.iter().map(|&value| vec![value; 5]).collect();
            let budgets = [cost * 0.999_99, cost * 1.000_01, -1.0, cost * 50.0, f64::INFINITY];
            let batch = Batch { direction, anchor, columns: &columns, budgets: &budgets };
            let (mut found, mut boxes) = (Vec::new(), Vec::new());
            model.steering().connect_batch(&batch, &mut found);
            assert_eq!(found.iter().map(|edge| edge.index).collect::<Vec<_>>(), [1, 3, 4]);
            found.iter().for_each(|edge| assert_close(edge.connection.cost, cost, 1e-7, model));
            model.steering().reach(direction, anchor, budgets[1], &mut boxes);
            let holds =
                |ends: &[[f64; 2]]| ends.iter().zip(other).all(|(e, &x)| e[0] <= x && x <= e[1]);
            assert!(boxes.chunks(other.len()).any(holds), "{}", model.name());
        }
    });
}

#[test]
fn answers_do_not_depend_on_units() {
    let answer = |length: f64, time: f64| {
        let system = second_order(4.0 / (time * time), 0.1 / time);
        let model = system.weights(dmatrix![(time * time / length).powi(2)]).build().unwrap();
        let best = model.steer(&[length, length / time], &[-3.0 * length, 0.0]).unwrap();
        (best.duration / time, best.cost / time, model)
    };
    let (duration, cost, _) = answer(1.0, 1.0);
    for (length, time) in [(1e6, 1.0), (1e-6, 1e-7), (1.0, 1e7), (1e9, 1e-3)] {
        let (other_duration, other_cost, model) = answer(length, time);
        assert_close(other_duration, duration, 1e-6, &model);
        assert_close(other_cost, cost, 1e-8, &model);
    }
}

#[test]
fn a_minimum_far_narrower_than_the_grid_is_found() {
    let model = second_order(1.0, 0.0).build().unwrap();
    let (sine, cosine) = 2.5_f64.sin_cos();
    let best = model.steer(&[0.0, 1e5], &[1e5 * sine, 1e5 * cosine]).unwrap();
    assert_close(best.cost, 2.5, 1e-7, &model);
}

#[test]
fn edges_beyond_the_limits_are_errors() {
    let buzzing = second_order(1e12, 0.0).build().unwrap();
    let answer = buzzing.steering().connect(&[0.0, 0.0], &[1.0, 0.0]);
    assert_eq!(answer, Err(SteeringError::TooLong));
    let answer = buzzing.steering().connect(&[0.0, 0.0], &[1e200, 0.0]);
    assert_eq!(answer, Err(SteeringError::IllConditioned));
}

#[test]
fn bad_matrices_are_explained() {
    let twins =
        LinearSystem::new(dmatrix![-1., 0., 0.; 0., -1., 0.; 1., 0., 0.], dmatrix![1.; 3.; 0.]);
    let pair = || LinearSystem::new(dmatrix![0.0], dmatrix![1.0, 1.0]);
    let faults = [
        (twins, "cannot steer `x0`, `x1` independently"),
        (LinearSystem::new(dmatrix![0., 0.; 0., 1.], dmatrix![1.; 0.]), "cannot steer `x1`"),
        (second_order(f64::NAN, 0.0), "A[(1, 0)] is NaN"),
        (second_order(1.0, 0.0).weights(dmatrix![-1.0]), "`u0` the weight -1"),
        (pair().weights(dmatrix![1.0, 0.5; 0.0, 1.0]), "not symmetric"),
        (pair().weights(dmatrix![1.0, 2.0; 2.0, 1.0]), "not positive semidefinite"),
        (pair().drift(dmatrix![1.0; 1.0]), "c is 2 × 1; it must be 1 × 1"),
        (pair().position([1]), "the position is [1]"),
        (pair().names(["a"], ["b", "a"]), "`a` is used twice"),
    ];
    for (system, cause) in faults {
        let message = system.build().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
