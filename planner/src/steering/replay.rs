//! The replay of a wheeled vehicle's edge, for the tests of both.

use crate::Model;
use crate::motion::{Curve, Trajectory};

/// How far the states of `curve` are from those that its inputs give, sampled 2 ms apart and
/// interpolated by cubics, as a reader of a plan's file would.
pub(super) fn replay_error(model: &Model, curve: &Curve) -> f64 {
    let trajectory = Trajectory::new(curve.clone().into(), model.system());
    let (mut state, mut error) = (curve.state_at(0.0), 0.0_f64);
    for segment in trajectory.segments(0.002).unwrap() {
        let samples = &segment.samples;
        for (k, pair) in samples.windows(2).enumerate() {
            let first = k.saturating_sub(1).min(samples.len() - 4);
            let weights = [[5, 15, -5, 1], [-1, 9, 9, -1], [1, -5, 15, 5]][k - first];
            let blend = |j: usize| -> f64 {
                samples[first..].iter().zip(weights).map(|(s, w)| s.input[j] * f64::from(w)).sum()
            };
            let middle: Vec<f64> = (0..curve.inputs()).map(|j| blend(j) / 16.0).collect();
            let (h, start) = (pair[1].time - pair[0].time, state.clone());
            let (mut stage, mut rate) = ([0.0; 4], [0.0; 4]);
            let (stage, rate) = (&mut stage[..start.len()], &mut rate[..start.len()]);
            for (input, lead, weight) in [
                (&pair[0].input, 0.0, 1.0),
                (&middle, 0.5, 2.0),
                (&middle, 0.5, 2.0),
                (&pair[1].input, 1.0, 1.0),
            ] {
                (0..start.len()).for_each(|i| stage[i] = start[i] + lead * h * rate[i]);
                model.instance().dynamics.rate(stage, input, rate);
                (0..start.len()).for_each(|i| state[i] += weight * h / 6.0 * rate[i]);
            }
            error = state.iter().zip(&pair[1].state).fold(error, |e, (a, b)| e.max((a - b).abs()));
        }
    }
    error
}
