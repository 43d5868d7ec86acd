//! Accurate integration of the true dynamics under a polynomial input.

use super::{Curve, series};
use crate::math::bernstein;
use crate::system::Dynamics;

/// The error allowed in one step, as a share of each state's scale.
const TOLERANCE: f64 = 1e-10;

/// The most steps tried before a motion counts as too stiff or as escaping.
const MAX_STEPS: usize = 20_000;

/// The Dormand–Prince pair: stage times, stage weights (the last row gives the step), the
/// weights of the error estimate, and those of the quartic term of the dense output.
const TIMES: [f64; 6] = [0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];
const STAGES: [[f64; 7]; 6] = [
    [0.2, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [3.0 / 40.0, 9.0 / 40.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0, 0.0, 0.0, 0.0, 0.0],
    [19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0, 0.0, 0.0, 0.0],
    [9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0, 0.0, 0.0],
    [35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0, 0.0],
];
const ERROR: [f64; 7] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339_200.0,
    22.0 / 525.0,
    -1.0 / 40.0,
];
const QUARTIC: [f64; 7] = [
    -12_715_105_075.0 / 11_282_082_432.0,
    0.0,
    87_487_479_700.0 / 32_700_410_799.0,
    -10_690_763_975.0 / 1_880_347_072.0,
    701_980_252_875.0 / 199_316_789_632.0,
    -1_453_857_185.0 / 822_651_844.0,
    69_997_945.0 / 29_380_423.0,
];

/// Inputs over a span of time, each a polynomial in Bernstein form.
#[derive(Clone, Copy, Debug)]
pub struct InputPolynomial<'a> {
    /// The coefficients, input by input.
    pub coefficients: &'a [f64],
    /// The number of coefficients of each input.
    pub order: usize,
    /// The span's length.
    pub duration: f64,
}

impl InputPolynomial<'_> {
    /// Writes the input at the fraction `s` of the span.
    pub fn evaluate(&self, s: f64, input: &mut [f64]) {
        for (value, channel) in input.iter_mut().zip(self.coefficients.chunks_exact(self.order)) {
            *value = bernstein::evaluate(channel, s);
        }
    }
}

/// Appends to `curve` the true motion from `state` under `input`, as one smooth segment, and
/// leaves its end in `state`. `scales` are the states' positive magnitudes: a step errs by at
/// most 10⁻¹⁰ of them, by the Dormand–Prince estimate. A piece's error is ten times its own
/// estimate plus those of the pieces before it. A motion that is a polynomial is made exactly.
///
/// Returns `None`, with part of the motion appended, if it escapes or is too stiff.
pub fn drive(
    dynamics: &dyn Dynamics,
    state: &mut [f64],
    input: InputPolynomial<'_>,
    scales: &[f64],
    curve: &mut Curve,
) -> Option<()> {
    if series::drive(dynamics, state, input, curve).is_some() {
        return Some(());
    }
    let (n, order) = (state.len(), input.order.max(5));
    let mut memory = vec![0.0; 4 * n + curve.inputs()];
    let (next, rest) = memory.split_at_mut(n);
    let (rate, rest) = rest.split_at_mut(n);
    let (estimates, rest) = rest.split_at_mut(n);
    let (drift, u) = rest.split_at_mut(n);
    input.evaluate(0.0, u);
    dynamics.rate(state, u, rate);
    // For each state, its rate at each stage of the step.
    let mut slopes: Vec<[f64; 7]> = rate.iter().map(|&rate| [rate; 7]).collect();
    let (mut done, mut step) = (0.0, 1.0_f64);
    for _ in 0..MAX_STEPS {
        let reached = if done + 1.05 * step >= 1.0 { 1.0 } else { done + step };
        step = reached - done;
        let h = step * input.duration;
        for (stage, (weights, time)) in STAGES.iter().zip(TIMES).enumerate() {
            for ((next, state), slopes) in next.iter_mut().zip(&*state).zip(&slopes) {
                *next = state + h * blend(weights, slopes);
            }
            input.evaluate(done + time * step, u);
            dynamics.rate(next, u, rate);
            slopes.iter_mut().zip(&*rate).for_each(|(slopes, &rate)| slopes[stage + 1] = rate);
        }
        let mut excess = 0.0_f64;
        for i in 0..n {
            estimates[i] = (h * blend(&ERROR, &slopes[i])).abs();
            let ratio = estimates[i] / (TOLERANCE * scales[i]);
            excess = excess.max(if (ratio + next[i]).is_finite() { ratio } else { f64::MAX });
        }
        if excess <= 1.0 {
            let (coefficients, errors) = curve.push(h, order, done == 0.0);
            let mut channels = coefficients.chunks_exact_mut(order);
            for (i, channel) in channels.by_ref().take(n).enumerate() {
                let (leave, arrive) = (0.25 * h * slopes[i][0], 0.25 * h * slopes[i][6]);
                let bulge = (4.0 * (leave - arrive) + h * blend(&QUARTIC, &slopes[i])) / 6.0;
                let middle = 0.5 * (state[i] + next[i]) + bulge;
                channel[..5].copy_from_slice(&[
                    state[i],
                    state[i] + leave,
                    middle,
                    next[i] - arrive,
                    next[i],
                ]);
                bernstein::elevate(channel, 5);
                errors[i] = 10.0 * estimates[i] + drift[i];
                drift[i] += estimates[i];
            }
            for (channel, source) in channels.zip(input.coefficients.chunks_exact(input.order)) {
                channel[..input.order].copy_from_slice(source);
                bernstein::restrict(&mut channel[..input.order], done, reached);
                bernstein::elevate(channel, input.order);
            }
            state.copy_from_slice(next);
            done = reached;
            if done == 1.0 {
                return Some(());
            }
        }
        let first = if excess <= 1.0 { 6 } else { 0 };
        slopes.iter_mut().for_each(|slopes| *slopes = [slopes[first]; 7]);
        step *= (0.85 * excess.powf(-0.2)).clamp(0.05, 5.0);
        if step < 1e-9 {
            break;
        }
    }
    None
}

#[inline]
fn blend(weights: &[f64; 7], slopes: &[f64; 7]) -> f64 {
    let term = |k: usize| weights[k] * slopes[k];
    (term(0) + term(1)) + (term(2) + term(3)) + (term(4) + term(5) + term(6))
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// A vehicle at unit speed whose input is its rate of turn.
    pub(in crate::motion) struct Turning;

    impl Dynamics for Turning {
        fn rate(&self, x: &[f64], u: &[f64], rate: &mut [f64]) {
            rate.copy_from_slice(&[x[2].cos(), x[2].sin(), u[0]]);
        }

        fn jacobians(&self, x: &[f64], _: &[f64], by_state: &mut [f64], by_input: &mut [f64]) {
            by_state.copy_from_slice(&[0.0, 0.0, -x[2].sin(), 0.0, 0.0, x[2].cos(), 0.0, 0.0, 0.0]);
            by_input.copy_from_slice(&[0.0, 0.0, 1.0]);
        }

        fn is_linear(&self) -> bool {
            false
        }
    }

    #[test]
    fn a_circle_stays_within_the_stated_errors() {
        let input = InputPolynomial { coefficients: &[1.0], order: 1, duration: 5.0 };
        let (mut state, mut curve) = ([0.0; 3], Curve::new(3, 1));
        drive(&Turning, &mut state, input, &[10.0; 3], &mut curve).unwrap();
        for piece in curve.pieces() {
            for s in [0.2, 0.5, 0.8, 1.0] {
                let t = piece.start + s * piece.duration;
                piece.evaluate(s, &mut state, &mut []);
                assert!((state[0] - t.sin()).abs() <= piece.errors[0].min(1e-7));
                assert!((state[1] - 1.0 + t.cos()).abs() <= piece.errors[1].min(1e-7));
            }
        }
    }
}
