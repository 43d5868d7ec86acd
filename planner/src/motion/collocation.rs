//! The tables for collocation at the eight Gauss points of a step, one to a lane.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::math::{LANES, Lanes, bernstein};

/// The coefficients of a state over a step.
pub(super) const ORDER: usize = LANES + 1;

/// Each table has, for each Gauss point, what a unit rate there contributes.
pub(super) struct Tables {
    pub(super) points: Lanes,
    /// To the state at the Gauss points.
    pub(super) integrals: [Lanes; LANES],
    /// Fractions at which the defect is largest, both ends among them.
    pub(super) checks: Lanes,
    /// To the state, and to the rate, at those.
    pub(super) check_integrals: [Lanes; LANES],
    pub(super) check_rates: [Lanes; LANES],
    /// To the state's Bernstein coefficients after the first.
    pub(super) coefficients: [Lanes; LANES],
}

pub(super) static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    const HALF: [f64; 4] = [
        0.183_434_642_495_649_8,
        0.525_532_409_916_329,
        0.796_666_477_413_626_7,
        0.960_289_856_497_536_3,
    ];
    let points =
        Lanes(std::array::from_fn(|k| 0.5 + 0.5 * if k < 4 { -HALF[3 - k] } else { HALF[k - 4] }));
    let checks =
        Lanes([0, 1, 2, 3, 4, 6, 7, 8].map(|k| 0.5 - 0.5 * (f64::from(k) * PI / 8.0).cos()));
    let rates: [[f64; LANES]; LANES] = std::array::from_fn(|own| lagrange(&points.0, own));
    let states = rates.map(|rate| {
        let mut state = [0.0; ORDER];
        (0..LANES).for_each(|k| state[k + 1] = state[k] + rate[k] / LANES as f64);
        state
    });
    let at = |coefficients: &[f64], places: Lanes| {
        Lanes(places.0.map(|s| bernstein::evaluate(coefficients, s)))
    };
    Tables {
        points,
        integrals: states.map(|state| at(&state, points)),
        checks,
        check_integrals: states.map(|state| at(&state, checks)),
        check_rates: rates.map(|rate| at(&rate, checks)),
        coefficients: states.map(|state| Lanes(std::array::from_fn(|k| state[k + 1]))),
    }
});

/// The Bernstein coefficients of the polynomial that is 1 at one of `points`, and 0 at the rest.
fn lagrange(points: &[f64; LANES], own: usize) -> [f64; LANES] {
    let mut product = [0.0; LANES];
    product[0] = 1.0;
    for (degree, other) in (1..).zip((0..LANES).filter(|&other| other != own)) {
        let [first, last] = [0.0, 1.0].map(|s| (s - points[other]) / (points[own] - points[other]));
        for k in (0..=degree).rev() {
            let share = k as f64 / degree as f64;
            let below = if k > 0 { share * last * product[k - 1] } else { 0.0 };
            product[k] = below + (1.0 - share) * first * product[k];
        }
    }
    product
}

/// The sum of a table's rows, each times its rate. The first rate is taken out and given the
/// exact row `whole`, so that a constant rate leaves no rounding.
#[inline(always)]
pub(super) fn blend(table: &[Lanes; LANES], whole: &Lanes, rates: &Lanes) -> Lanes {
    let mut sum = Lanes::default().plus(rates.0[0], whole);
    for (rate, row) in rates.0.iter().zip(table).skip(1) {
        sum = sum.plus(rate - rates.0[0], row);
    }
    sum
}
