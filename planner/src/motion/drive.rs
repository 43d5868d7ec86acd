//! Accurate integration of the true dynamics under a polynomial input.

use kinoforge_expression::Number;

use super::collocation::{ORDER, TABLES, blend};
use super::{Curve, Piece, series};
use crate::math::{LANES, Lanes, bernstein};
use crate::system::{Dynamics, Scratch};

/// The defect allowed over a whole span, as a share of each state's scale.
const TOLERANCE: f64 = 1e-10;

/// A step may have at least this share of that, or no step would be short enough for a kink.
const LEAST_SHARE: f64 = 1.0 / 16.0;

/// The most steps tried before a motion counts as too stiff or as escaping.
const MAX_STEPS: usize = 4000;

/// The most rounds of substitution in one step.
const MAX_ROUNDS: usize = 32;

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
/// leaves its end in `state`. `scales` are the states' positive magnitudes, and the defect adds
/// up to about 10⁻¹⁰ of them. That is an estimate from samples, as is each piece's error. A motion
/// that is a polynomial is made exactly.
///
/// Returns `None`, with part of the motion appended, if it escapes or is too stiff.
pub fn drive(
    dynamics: &dyn Dynamics,
    state: &mut [f64],
    input: InputPolynomial<'_>,
    scales: &[f64],
    curve: &mut Curve,
) -> Option<()> {
    Integrator::default().drive(dynamics, state, input, scales, curve, &mut |_| true)
}

/// Gauss collocation, solved by substitution, with its working memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Integrator {
    /// The states, the inputs and the rates at the Gauss points, and the rates at the checks.
    lanes: [Vec<Lanes>; 4],
    allowed: Vec<f64>,
    defects: Vec<f64>,
    scratch: Scratch,
}

impl Integrator {
    /// As [`drive`], where a piece that is not `is_sound` is made again in shorter ones.
    pub(crate) fn drive(
        &mut self,
        dynamics: &dyn Dynamics,
        state: &mut [f64],
        input: InputPolynomial<'_>,
        scales: &[f64],
        curve: &mut Curve,
        is_sound: &mut dyn FnMut(Piece<'_>) -> bool,
    ) -> Option<()> {
        if series::drive(dynamics, state, input, curve).is_some() {
            return Some(());
        }
        let n = state.len();
        for (lanes, len) in self.lanes.iter_mut().zip([n, curve.inputs(), n, n]) {
            lanes.resize(len, Lanes::default());
        }
        let (mut done, mut step, mut drift) = (0.0, 1.0_f64, vec![0.0; n]);
        for _ in 0..MAX_STEPS {
            let reached = if done + 1.05 * step >= 1.0 { 1.0 } else { done + step };
            step = reached - done;
            self.allowed.clear();
            let allowed = |(scale, value): (&f64, &f64)| {
                TOLERANCE * scale * step.max(LEAST_SHARE) + f64::EPSILON * value.abs()
            };
            self.allowed.extend(scales.iter().zip(&*state).map(allowed));
            let mut excess = self.solve(dynamics, state, input, [done, step]);
            if excess <= 1.0 {
                self.append(state, input, [done, reached], &drift, curve);
                let piece = curve.pieces().next_back()?;
                if is_sound(piece) {
                    piece.evaluate(1.0, state, &mut []);
                    drift
                        .iter_mut()
                        .zip(&self.defects)
                        .for_each(|(drift, defect)| *drift += defect);
                    done = reached;
                } else {
                    curve.pop();
                    excess = 1e3;
                }
            }
            step *= (0.8 * excess.powf(-0.125)).clamp(0.25, 3.0);
            if done == 1.0 || step < 1e-13 {
                break;
            }
        }
        (done == 1.0).then_some(())
    }

    /// Finds the rates over a step, and gives the worst defect as a share of what is allowed.
    fn solve(
        &mut self,
        dynamics: &dyn Dynamics,
        start: &[f64],
        input: InputPolynomial<'_>,
        [from, width]: [f64; 2],
    ) -> f64 {
        let ([states, inputs, rates, checked], tables, h) =
            (&mut self.lanes, &*TABLES, width * input.duration);
        let sample = |inputs: &mut [Lanes], places: &Lanes| {
            for (lanes, channel) in
                inputs.iter_mut().zip(input.coefficients.chunks_exact(input.order))
            {
                *lanes = Lanes(places.0.map(|s| bernstein::evaluate(channel, from + s * width)));
            }
        };
        sample(inputs, &tables.points);
        states.iter_mut().zip(start).for_each(|(state, &start)| *state = Lanes::constant(start));
        for round in 1.. {
            dynamics.rates(states, inputs, rates, &mut self.scratch);
            let mut is_settled = true;
            for (i, state) in states.iter_mut().enumerate() {
                let next = Lanes::constant(start[i])
                    .plus(h, &blend(&tables.integrals, &tables.points, &rates[i]));
                let rounding = 4.0 * f64::EPSILON * next.0[LANES - 1].abs();
                is_settled &= next.plus(-1.0, state).norm() <= 1e-3 * self.allowed[i] + rounding;
                *state = next;
            }
            if is_settled {
                break;
            } else if round == MAX_ROUNDS {
                return 256.0;
            }
        }
        sample(inputs, &tables.checks);
        for (i, state) in states.iter_mut().enumerate() {
            *state = Lanes::constant(start[i])
                .plus(h, &blend(&tables.check_integrals, &tables.checks, &rates[i]));
        }
        dynamics.rates(states, inputs, checked, &mut self.scratch);
        let defect = |(rates, checked): (&Lanes, &Lanes)| {
            h * blend(&tables.check_rates, &Lanes::constant(1.0), rates).plus(-1.0, checked).norm()
        };
        self.defects.clear();
        self.defects.extend(rates.iter().zip(&*checked).map(defect));
        let excess = |(defect, allowed): (&f64, &f64)| {
            if defect.is_nan() { f64::MAX } else { defect / allowed }
        };
        self.defects.iter().zip(&self.allowed).map(excess).fold(0.0, f64::max)
    }

    fn append(
        &self,
        start: &[f64],
        input: InputPolynomial<'_>,
        [from, to]: [f64; 2],
        drift: &[f64],
        curve: &mut Curve,
    ) {
        let (order, h) = (input.order.max(ORDER), (to - from) * input.duration);
        let ramp = Lanes(std::array::from_fn(|k| (k + 1) as f64 / LANES as f64));
        let (coefficients, errors) = curve.push(h, order, from == 0.0);
        let mut channels = coefficients.chunks_exact_mut(order);
        for (i, channel) in channels.by_ref().take(start.len()).enumerate() {
            let change = blend(&TABLES.coefficients, &ramp, &self.lanes[2][i]);
            channel[0] = start[i];
            channel[1..ORDER].copy_from_slice(&Lanes::constant(start[i]).plus(h, &change).0);
            bernstein::elevate(channel, ORDER);
            errors[i] = 2.0 * (self.defects[i] + drift[i]);
        }
        for (channel, source) in channels.zip(input.coefficients.chunks_exact(input.order)) {
            channel[..input.order].copy_from_slice(source);
            bernstein::restrict(&mut channel[..input.order], from, to);
            bernstein::elevate(channel, input.order);
        }
    }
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
