//! The exact motion of linear dynamics whose Taylor series ends, as with chains of integrators.

use super::{Curve, InputPolynomial};
use crate::math::bernstein;
use crate::math::vectors::dot;
use crate::system::Dynamics;

/// The most terms. More would lose digits on their way to the Bernstein basis.
const MAX_ORDER: usize = 12;

/// As [`drive`](super::drive), in one piece with no error but rounding. Returns `None`, and
/// changes nothing, unless the motion is a polynomial.
pub(super) fn drive(
    dynamics: &dyn Dynamics,
    state: &mut [f64],
    input: InputPolynomial<'_>,
    curve: &mut Curve,
) -> Option<()> {
    let (n, m) = (state.len(), curve.inputs());
    let most = MAX_ORDER.min(n + input.order + 1);
    if !dynamics.is_linear() || input.order >= most {
        return None;
    }
    let mut memory = vec![0.0; (n + most + 1) * (n + m)];
    let (by_state, rest) = memory.split_at_mut(n * n);
    let (by_input, rest) = rest.split_at_mut(n * m);
    // The monomials in the fraction of the duration, power by power.
    let (states, inputs) = rest.split_at_mut((most + 1) * n);
    for (k, &coefficient) in input.coefficients.iter().enumerate() {
        inputs[k % input.order * m + k / input.order] = coefficient;
    }
    bernstein::to_monomials(&mut inputs[..input.order * m], m);
    dynamics.jacobians(state, &inputs[..m], by_state, by_input);
    dynamics.rate(state, &inputs[..m], &mut states[n..2 * n]);
    states[n..2 * n].iter_mut().for_each(|term| *term *= input.duration);
    let order = (2..=most).find(|&power| {
        let (last, next) = states[(power - 1) * n..][..2 * n].split_at_mut(n);
        let (pushes, factor) = (&inputs[(power - 1) * m..], input.duration / power as f64);
        for (i, term) in next.iter_mut().enumerate() {
            let rate = dot(&by_state[i * n..], last) + dot(&by_input[i * m..][..m], pushes);
            *term = factor * rate;
        }
        power >= input.order && next.iter().all(|&term| term == 0.0)
    })?;
    bernstein::from_monomials(&mut states[..order * n], n);
    states.iter().all(|term| term.is_finite()).then_some(())?;
    let mut channels = curve.push(input.duration, order, true).0.chunks_exact_mut(order);
    for (i, (value, channel)) in state.iter_mut().zip(channels.by_ref()).enumerate() {
        channel.iter_mut().enumerate().for_each(|(k, entry)| *entry = *value + states[k * n + i]);
        *value = channel[order - 1];
    }
    for (channel, source) in channels.zip(input.coefficients.chunks_exact(input.order)) {
        channel[..input.order].copy_from_slice(source);
        bernstein::elevate(channel, input.order);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A falling mass, pushed upwards, with this much drag.
    struct Falling(f64);

    impl Dynamics for Falling {
        fn rate(&self, x: &[f64], u: &[f64], rate: &mut [f64]) {
            rate.copy_from_slice(&[x[1], u[0] - 10.0 - self.0 * x[1]]);
        }

        fn jacobians(&self, _: &[f64], _: &[f64], by_state: &mut [f64], by_input: &mut [f64]) {
            by_state.copy_from_slice(&[0.0, 1.0, 0.0, -self.0]);
            by_input.copy_from_slice(&[0.0, 1.0]);
        }

        fn is_linear(&self) -> bool {
            true
        }
    }

    /// u = 10 + 3t², for two seconds.
    const INPUT: InputPolynomial<'_> =
        InputPolynomial { coefficients: &[10.0, 10.0, 22.0], order: 3, duration: 2.0 };

    #[test]
    fn terms_that_vanish_before_the_input_ends_do_not_end_the_series() {
        let (mut state, mut curve) = ([7.0, 0.0], Curve::new(2, 1));
        drive(&Falling(0.0), &mut state, INPUT, &mut curve).unwrap();
        assert_eq!((state, curve.pieces().len()), ([11.0, 8.0], 1));
        let (mut middle, mut input) = ([0.0; 2], [0.0]);
        curve.evaluate(1.0, &mut middle, &mut input);
        for (found, wanted) in [(middle[0], 7.25), (middle[1], 1.0), (input[0], 13.0)] {
            assert!((found - wanted).abs() < 1e-14);
        }
    }

    #[test]
    fn a_series_with_no_end_is_left_to_the_integrator() {
        let (mut state, mut curve) = ([7.0, 0.0], Curve::new(2, 1));
        assert_eq!(drive(&Falling(0.1), &mut state, INPUT, &mut curve), None);
        assert_eq!((state, curve.pieces().len()), ([7.0, 0.0], 0));
    }
}
