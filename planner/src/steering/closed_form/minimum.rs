//! The global minimum of one edge's cost, however many minima it has and however narrow.

use super::formulas::{Objective, cost};
use super::fraction::{CANCELLATION, Fraction};
use super::polynomial::{expand, horner, normalise, root_scale, stretch, sum_up};
use crate::math::bernstein::halve;
use crate::math::lane::Array;
use crate::steering::{Connection, SteeringError};

/// Roots closer than this share of their size count as one.
const RESOLUTION: f64 = 1e-10;

/// The most halvings in one search: enough to cross the range of doubles.
const MAX_SPLITS: usize = 4000;

/// The cheapest duration for an edge that has some way to go.
#[inline(never)]
pub(super) fn minimum<O: Objective<N>, const N: usize>(
    objective: &O,
    coefficients: &O::Coefficients<f64>,
) -> Result<Connection, SteeringError> {
    let estimate = Fraction::new(objective, coefficients).estimate();
    if estimate.proof >= 0.0 {
        return Ok(Connection::new(estimate.duration, estimate.cost));
    }
    search(objective, coefficients, estimate.duration)
}

/// Isolates every minimum on the expanded polynomial, and compares them on the sum of squares.
/// `hint` is any duration that may be cheap.
#[inline(never)]
pub(super) fn search<O: Objective<N>, const N: usize>(
    objective: &O,
    coefficients: &O::Coefficients<f64>,
    hint: f64,
) -> Result<Connection, SteeringError> {
    let edge = Edge { objective, coefficients };
    let fraction = Fraction::new(objective, coefficients);
    let (stationary, mut sizes) = (fraction.stationary(), fraction.numerator);
    sizes.as_mut().iter_mut().for_each(|size| *size = size.abs());
    // No minimum lies beyond the roots' bound, and none that matters beyond any cost seen.
    let seen = [hint, 1.0].into_iter().filter(|&tau| tau > 0.0).map(|tau| 1.01 * edge.cost(tau));
    let end = seen.fold(2.5 * root_scale(stationary.as_ref()), f64::min);
    let mut best = Connection::new(f64::NAN, f64::INFINITY);
    let mut visit = |root: f64| {
        let value = horner(fraction.numerator.as_ref(), root);
        let is_narrow = horner(sizes.as_ref(), root) > CANCELLATION * value;
        let found =
            if is_narrow { edge.polish(root) } else { Connection::new(root, edge.cost(root)) };
        if found.cost < best.cost {
            best = found;
        }
    };
    rising_roots(stationary, end, &mut visit);
    if best.cost.is_finite() { Ok(best) } else { Err(SteeringError::IllConditioned) }
}

struct Edge<'a, O: Objective<N>, const N: usize> {
    objective: &'a O,
    coefficients: &'a O::Coefficients<f64>,
}

impl<O: Objective<N>, const N: usize> Edge<'_, O, N> {
    #[inline(never)]
    fn terms(&self, tau: f64) -> O::Terms<f64> {
        self.objective.terms(self.coefficients, tau)
    }

    fn cost(&self, tau: f64) -> f64 {
        cost(self.terms(tau).as_ref(), tau)
    }

    /// Newton's method on the sum of squares. A narrow minimum is where large residuals pass
    /// near zero; they themselves are smooth, so differences give their derivatives well.
    fn polish(&self, mut tau: f64) -> Connection {
        let mut best = Connection::new(tau, f64::INFINITY);
        for _ in 0..8 {
            let h = 1e-5 * tau;
            let [before, here, after] = [tau - h, tau, tau + h].map(|tau| self.terms(tau));
            let cost = cost(here.as_ref(), tau);
            if cost.is_nan() || cost >= best.cost {
                break;
            }
            best = Connection::new(tau, cost);
            let (mut slope, mut bend) = (h, 0.0);
            for ((a, b), c) in before.as_ref().iter().zip(here.as_ref()).zip(after.as_ref()) {
                let first = [0, 1].map(|k| (c[k] - a[k]) / 2.0);
                let second = [0, 1].map(|k| c[k] - 2.0 * b[k] + a[k]);
                slope += first[0] * b[1] + b[0] * first[1];
                bend += second[0] * b[1] + 2.0 * first[0] * first[1] + b[0] * second[1];
            }
            tau -= (h * slope / bend).clamp(-0.1 * tau, 0.1 * tau);
        }
        best
    }
}

/// Calls `visit` with each place in (0, `end`) at which `polynomial` turns from negative to positive.
fn rising_roots<A: Array<f64>>(polynomial: A, end: f64, visit: &mut dyn FnMut(f64)) {
    let mut bernstein = polynomial;
    stretch(bernstein.as_mut(), end);
    sum_up(bernstein.as_mut());
    normalise(bernstein.as_mut());
    if bernstein.as_ref().iter().all(|coefficient| coefficient.is_finite()) {
        Isolation { polynomial, visit, splits: 0 }.isolate(bernstein, 0.0, end);
    }
}

struct Isolation<'a, A> {
    polynomial: A,
    visit: &'a mut dyn FnMut(f64),
    splits: usize,
}

impl<A: Array<f64>> Isolation<'_, A> {
    /// Halves an interval until its Bernstein coefficients change sign at most once. It recurses
    /// on upper halves only, so roots near zero need no deep stack.
    fn isolate(&mut self, mut bernstein: A, low: f64, mut high: f64) {
        loop {
            let b = bernstein.as_mut();
            let (mut changes, mut rise) = (0, None);
            for k in 1..A::LENGTH {
                changes += usize::from((b[k - 1] < 0.0) != (b[k] < 0.0));
                rise = if b[k - 1] < 0.0 && b[k] >= 0.0 { Some(k) } else { rise };
            }
            let Some(k) = rise else { return };
            // A zero at τ = 0, as where the ends share a position, is no change of sign.
            let is_single =
                changes == 1 || (changes == 2 && b[0] == 0.0 && b[1..k].iter().all(|&c| c <= 0.0));
            if is_single {
                let crossing = (k as f64 - b[k] / (b[k] - b[k - 1])) / (A::LENGTH - 1) as f64;
                let root = self.refine(low + crossing * (high - low), low, high);
                return (self.visit)(root);
            }
            let middle = 0.5 * (low + high);
            self.splits += 1;
            if high - low <= RESOLUTION * high || self.splits > MAX_SPLITS {
                return (self.visit)(middle);
            }
            let mut upper = bernstein;
            halve(upper.as_mut(), bernstein.as_mut());
            self.isolate(upper, middle, high);
            high = middle;
        }
    }

    /// The one root between `low` and `high`, by Halley's method, with bisection where that stalls.
    fn refine(&self, mut tau: f64, mut low: f64, mut high: f64) -> f64 {
        let mut last_step = 2.0 * (high - low);
        for _ in 0..MAX_SPLITS {
            let [value, slope, bend] = expand(self.polynomial.as_ref(), tau);
            *(if value < 0.0 { &mut low } else { &mut high }) = tau;
            let step = value * slope / (slope * slope - value * bend);
            if value.abs() <= 1e-6 * tau * slope && step.abs() <= 1e-6 * tau {
                return tau - step;
            }
            let is_good = low < tau - step && tau - step < high && step.abs() < 0.6 * last_step;
            let next = if is_good { tau - step } else { 0.5 * (low + high) };
            (last_step, tau) = ((next - tau).abs(), next);
            if high - low <= f64::EPSILON * high {
                break;
            }
        }
        tau
    }
}
