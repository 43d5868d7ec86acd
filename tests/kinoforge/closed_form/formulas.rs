//! A module's public formulas, against the numeric engine.

use kinoforge::Model;
use kinoforge::nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};

/// Checks `gramian`, `free_motion` and `arrival_polynomial` of a module. For a nonlinear model,
/// add `linearised`.
macro_rules! check {
    ($module:ident $(, $linearised:ident)?) => {{
        let parameters = $module::Parameters::default();
        formulas::compare(
            &$module::model(),
            |_from, tau| $module::gramian(&parameters, $({ let $linearised = _from; $linearised },)? tau),
            |from, tau| $module::free_motion(&parameters, from, tau),
            |from, to| $module::arrival_polynomial(&parameters, from, to),
        );
    }};
}

pub(crate) use check;

pub fn compare<const N: usize, const D: usize>(
    model: &Model,
    gramian: impl Fn(&[f64; N], f64) -> [[f64; N]; N],
    free_motion: impl Fn(&[f64; N], f64) -> [f64; N],
    polynomial: impl Fn(&[f64; N], &[f64; N]) -> [f64; D],
) {
    let (numeric, mut random) =
        (model.with_numeric_engine().unwrap(), rand_pcg::Pcg64::seed_from_u64(3));
    for _ in 0..2 * N * N {
        let [from, to] = [(); 2].map(|()| [(); N].map(|()| random.random_range(-1.5..1.5)));
        let cost = |tau| numeric.steering().cost_at(&from, &to, tau).unwrap();
        let tau = random.random_range(1.0..3.0);
        let miss = DVector::from_row_slice(&to) - DVector::from_row_slice(&free_motion(&from, tau));
        let gramian = DMatrix::from_row_slice(N, N, gramian(&from, tau).as_flattened());
        assert_eq!(gramian, gramian.transpose());
        let effort = miss.dot(&gramian.cholesky().unwrap().solve(&miss));
        assert!(((tau + effort) / cost(tau) - 1.0).abs() < 1e-6, "{model:?}");

        let coefficients = polynomial(&from, &to);
        let value = |tau: f64| coefficients.iter().rfold(0.0, |sum, own| sum * tau + own);
        assert_eq!(value(tau) > 0.0, cost(tau * 1.000_01) > cost(tau / 1.000_01), "{model:?}");
        let best = numeric.steer(&from, &to).unwrap().duration;
        assert!(value(best / 1.000_01) < 0.0 && value(best * 1.000_01) > 0.0, "{model:?}");
    }
}
