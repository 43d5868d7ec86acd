//! Checks that the tests of both wheeled vehicles make.

use super::plane::wrap;
use super::{Batch, Direction, Steering};
use crate::Model;
use crate::motion::{Curve, Trajectory};

/// Renders an edge, and checks its duration, its ends and that its pieces meet.
pub(super) fn rendered(steering: &dyn Steering, from: &[f64], to: &[f64]) -> Curve {
    let duration = steering.connect(from, to).unwrap().duration;
    let mut curve = Curve::new(from.len(), from.len() - 2);
    let cost = steering.render(from, to, duration, &mut curve).unwrap();
    assert!((cost - duration).abs() <= 1e-12 * duration && cost == curve.duration());
    let mut state = from.to_vec();
    for piece in curve.pieces() {
        assert!(piece.duration > 0.0);
        for (i, value) in state.iter_mut().enumerate() {
            assert_eq!(piece.channel(i)[0], *value, "a gap in state {i}: {from:?} to {to:?}");
            *value = piece.channel(i)[piece.order - 1];
        }
    }
    assert!(wrap(state[2] - to[2]).abs() < 1e-12);
    state[2] = to[2];
    assert_eq!(state, to);
    curve
}

/// How far the states of `curve` are from those that its inputs give, sampled 2 ms apart and
/// interpolated by cubics, as a reader of a plan's file would.
pub(super) fn replay_error(model: &Model, curve: &Curve) -> f64 {
    let trajectory = Trajectory::new(curve.clone(), &model.instance().weights);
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

/// Checks `connect_batch`, `reach` and `probe` against `connect` and `render`, both ways, and
/// returns the number of edges that were within `budget`.
pub(super) fn check_batches(
    steering: &dyn Steering,
    anchor: &[f64],
    others: &[Vec<f64>],
    budget: f64,
) -> usize {
    let columns: Vec<Vec<f64>> =
        (0..anchor.len()).map(|i| others.iter().map(|state| state[i]).collect()).collect();
    let budgets = vec![budget; others.len()];
    let mut total = 0;
    for direction in [Direction::Incoming, Direction::Outgoing] {
        let batch = Batch { direction, anchor, columns: &columns, budgets: &budgets };
        let (mut found, mut points, mut boxes) = (Vec::new(), Vec::new(), Vec::new());
        steering.connect_batch(&batch, &mut found);
        steering.probe(&batch, &found, &mut points);
        steering.reach(direction, anchor, budget, &mut boxes);
        let mut answers = found.iter().zip(points.chunks(super::dubins::PROBES.len()));
        for (index, other) in others.iter().enumerate() {
            let (from, to) = direction.ends(anchor, other);
            let Some(edge) = steering.connect(from, to).ok().filter(|e| e.cost < budget) else {
                continue;
            };
            let (candidate, probes) = answers.next().expect("the batch missed an edge");
            assert_eq!(candidate.index, index);
            assert!((candidate.connection.cost - edge.cost).abs() < 1e-9);
            let mut aligned = other.clone();
            aligned[2] = anchor[2] + wrap(other[2] - anchor[2]);
            assert!(aligned.iter().zip(&boxes).all(|(x, range)| (range[0]..=range[1]).contains(x)));
            let curve = rendered(steering, from, to);
            let nearest = |probe: &[f64; 3]| {
                let states =
                    (0..=200).map(|k| curve.state_at(edge.duration * f64::from(k) / 200.0));
                states.map(|x| (x[0] - probe[0]).hypot(x[1] - probe[1])).fold(f64::MAX, f64::min)
            };
            assert!(probes.iter().all(|probe| nearest(probe) < 0.01 * edge.duration));
            total += 1;
        }
        assert!(answers.next().is_none());
    }
    total
}
