//! The derivation against a Gramian that is integrated numerically, on random systems.

use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Objective, derive};
use crate::algebra::Scalar;
use crate::model::ModelFile;
use crate::source::Source;

type Numbers = DMatrix<f64>;

fn sparse(rows: usize, columns: usize) -> impl Strategy<Value = Numbers> {
    let entry = prop_oneof![2 => Just(0.0), 3 => (-4..=4).prop_map(|k| f64::from(k) / 2.0)];
    prop::collection::vec(entry, rows * columns)
        .prop_map(move |all| Numbers::from_vec(rows, columns, all))
}

/// A nilpotent A in a random basis, B, and a positive definite R. All are exact in binary.
fn systems() -> impl Strategy<Value = [Numbers; 3]> {
    let parts =
        (2..=5usize, 1..=3usize).prop_flat_map(|(n, m)| (sparse(n, n), sparse(n, m), sparse(m, m)));
    parts.prop_map(|(both, b, root)| {
        let (n, m) = b.shape();
        let upper = Numbers::from_fn(n, n, |i, j| if j > i { both[(i, j)] } else { 0.0 });
        let basis =
            Numbers::from_fn(n, n, |i, j| if j < i { both[(i, j)] } else { f64::from(i == j) });
        let inverse = basis.solve_lower_triangular(&Numbers::identity(n, n)).unwrap();
        [&basis * upper * inverse, basis * b, &root * root.transpose() + Numbers::identity(m, m)]
    })
}

fn text([a, b, r]: &[Numbers; 3]) -> String {
    let names = |letter, count| (0..count).map(|i| format!("{letter}{i}")).collect::<Vec<_>>();
    let rows = |matrix: &Numbers| -> Vec<Vec<f64>> {
        matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
    };
    let (states, inputs) = (names('x', a.nrows()), names('u', b.ncols()));
    let (a, b, r) = (rows(a), rows(b), rows(r));
    format!(
        "states = {states:?}\ninputs = {inputs:?}\nposition = ['x0']\nparameters.s = 3\n\
         linear = {{ A = {a:?}, B = {b:?} }}\ncost.R = {r:?}\npartial.penalty.x1 = 's'"
    )
}

/// Ġ = AG + GAᵀ + BR⁻¹Bᵀ, by Runge-Kutta.
fn integrated([a, b, r]: &[Numbers; 3], duration: f64) -> Numbers {
    let source = b * r.clone().try_inverse().unwrap() * b.transpose();
    let rate = |g: &Numbers| a * g + g * a.transpose() + &source;
    let h = duration / 400.0;
    (0..400).fold(a * 0.0, |g, _| {
        let k1 = rate(&g);
        let k2 = rate(&(&g + &k1 * (h / 2.0)));
        let k3 = rate(&(&g + &k2 * (h / 2.0)));
        let k4 = rate(&(&g + &k3 * h));
        g + (k1 + (k2 + k3) * 2.0 + k4) * (h / 6.0)
    })
}

/// The inverse of the Gramian that the squares stand for, and the one that the fraction does.
fn inverses(objective: &Objective, tau: f64) -> [Numbers; 2] {
    let vector =
        |row: &[Scalar]| DVector::from_iterator(row.len(), row.iter().map(|c| c.at_defaults(tau)));
    let basis =
        Numbers::from_columns(&objective.basis.iter().map(|row| vector(row)).collect::<Vec<_>>());
    let squares = objective.squares.iter().map(|square| {
        vector(&square.row) * vector(&square.row).transpose() / square.pivot.at_defaults(tau)
    });
    let products = objective.products.iter().map(|own| {
        let product = &basis * vector(&own.left) * (&basis * vector(&own.right)).transpose();
        let share = own.factor.at_defaults(tau) / objective.denominator.at_defaults(tau);
        (&product + product.transpose()) * (share / 2.0)
    });
    [squares.sum(), products.sum()]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_derivation_agrees_with_a_numerical_gramian(system in systems(), tau in 1.0..3.0) {
        let (gramian, n) = (integrated(&system, tau), system[0].nrows());
        let model = match ModelFile::parse(Source::new("random.toml", text(&system))) {
            Ok(model) => model,
            Err(error) => {
                prop_assert!(error.cause().contains("not controllable"), "{error}");
                prop_assert!(gramian.rank(1e-10 * gramian.norm()) < n);
                return Err(TestCaseError::reject("not controllable"));
            }
        };
        let derivation = derive(&model, Ok).unwrap().unwrap();
        let exact = Numbers::from_fn(n, n, |i, j| derivation.system.gramian[i][j].at_defaults(tau));
        prop_assert!((&exact - &gramian).norm() < 1e-8 * gramian.norm());
        let mut partial = exact.view((0, 0), (2, 2)).into_owned();
        partial[(1, 1)] += 2.0 / 3.0;
        for (objective, gramian) in [(&derivation.full, exact), (&derivation.partial, partial)] {
            let size = gramian.nrows();
            for inverse in inverses(objective, tau) {
                let error = inverse.view((0, 0), (size, size)) * &gramian - Numbers::identity(size, size);
                prop_assert!(error.norm() < 1e-10 * inverse.norm() * gramian.norm(), "{error}");
            }
        }
    }
}
