//! What must hold of any generated closed form, over seeded random states.

use std::sync::Arc;

use kinoforge::support::{Batch, Curve, Direction, Method, Steering, bernstein};
use kinoforge::{Connection, Model};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// A model's closed form, for its linearisation about `anchor` if it is nonlinear.
struct Trial<'a> {
    model: &'a Model,
    steering: Arc<dyn Steering>,
    anchor: Vec<f64>,
}

fn assert_close(value: f64, expected: f64, tolerance: f64, context: &dyn std::fmt::Debug) {
    let is_close = (value - expected).abs() <= tolerance * expected.abs();
    assert!(is_close, "{value} is not {expected}: {context:?}");
}

/// Durations from far below any edge's up to `cost`, beyond which none can be cheaper.
fn dense_scan(cost: f64) -> impl Iterator<Item = f64> {
    (0..1200).map(move |k| cost * 0.99f64.powi(k))
}

pub fn check(model: &Model) {
    let (mut random, n) = (Pcg64::seed_from_u64(7), model.states().len());
    let numeric = model.with_numeric_engine().unwrap();
    for spread in [3.0, 1.0, 0.1, 1e-3, 40.0] {
        let anchor: Vec<f64> = (0..n).map(|_| random.random_range(-3.0..3.0)).collect();
        let mut near =
            |_| anchor.iter().map(|x| x + random.random_range(-spread..spread)).collect();
        let mut others: Vec<Vec<f64>> = (0..41).map(&mut near).collect();
        // Some differ from the anchor in one state only.
        for (i, other) in others.iter_mut().enumerate().take(n) {
            (0..n).filter(|&j| j != i).for_each(|j| other[j] = anchor[j]);
        }
        let steering = match &model.instance().method {
            Method::Direct(steering) => steering.clone(),
            Method::Linearised(closed_form) => closed_form.about(&anchor).unwrap().into(),
            Method::Numeric => panic!("{model:?} has no closed form"),
        };
        let trial = Trial { model, steering, anchor };
        for other in &others {
            trial.check_edge(&trial.anchor, other);
            trial.check_edge(other, &trial.anchor);
            trial.check_partial_edge(other);
        }
        for other in others.iter().skip(n).take(if spread == 3.0 { 6 } else { 0 }) {
            let [ours, theirs] =
                [model, &numeric].map(|own| own.steer(&trial.anchor, other).unwrap());
            assert_close(ours.cost, theirs.cost, 1e-6, &(model, other));
            let position: Vec<f64> = model.position().iter().map(|&i| other[i]).collect();
            let [ours, theirs] = [model, &numeric]
                .map(|own| own.steer_to_position(&trial.anchor, &position).unwrap());
            assert_close(ours.0.cost, theirs.0.cost, 1e-6, &(model, other));
        }
        others.push(trial.anchor.clone());
        for count in [0, 1, 3, others.len()] {
            trial.check_batch(Direction::Incoming, &others[others.len() - count..]);
            trial.check_batch(Direction::Outgoing, &others[others.len() - count..]);
        }
    }
}

impl Trial<'_> {
    /// Renders an edge, and checks that it hits both ends, obeys the dynamics and costs as said.
    fn rendered(&self, from: &[f64], to: &[f64], edge: Connection) -> Curve {
        let (n, m, context) = (from.len(), self.model.inputs().len(), (self.model, from, to, edge));
        let (mut curve, instance) = (Curve::new(n, m), self.model.instance());
        let cost = self.steering.render(from, to, edge.duration, &mut curve).unwrap();
        // On a brief edge of a long chain, the last bits of the end alone change the cost.
        let nudged = |i: usize| {
            let mut moved = to.to_vec();
            moved[i] += 4.0 * f64::EPSILON * to[i];
            (self.steering.cost_at(from, &moved, edge.duration).unwrap() - cost).abs()
        };
        let slack: f64 = (0..n).map(nudged).sum();
        assert_close(cost, edge.cost, 1e-7 + slack / edge.cost, &context);
        assert_close(curve.cost(&instance.weights), cost, 1e-7 + slack / cost, &context);
        assert_eq!((&curve.state_at(0.0)[..], &curve.end()[..]), (from, to));
        let (mut a, mut b, mut drift) = (vec![0.0; n * n], vec![0.0; n * m], vec![0.0; n]);
        let (mut state, mut input) = (vec![0.0; n], vec![0.0; m]);
        instance.dynamics.rate(&self.anchor, &input, &mut drift);
        instance.dynamics.jacobians(&self.anchor, &input, &mut a, &mut b);
        let piece = curve.pieces().next().unwrap();
        let size = piece.coefficients.iter().fold(0.0, |size: f64, c| size.max(c.abs()));
        for s in [0.0, 0.3, 0.55, 1.0] {
            piece.evaluate(s, &mut state, &mut input);
            for i in 0..n {
                let steps: Vec<f64> = piece.channel(i).windows(2).map(|c| c[1] - c[0]).collect();
                let slope = bernstein::evaluate(&steps, s) * steps.len() as f64;
                let rate = drift[i]
                    + (0..n).map(|j| a[i * n + j] * (state[j] - self.anchor[j])).sum::<f64>()
                    + (0..m).map(|j| b[i * m + j] * input[j]).sum::<f64>();
                assert!((slope - rate * edge.duration).abs() < 1e-9 * size, "{context:?}");
            }
        }
        curve
    }

    fn check_edge(&self, from: &[f64], to: &[f64]) {
        let edge = self.steering.connect(from, to).unwrap();
        self.rendered(from, to, edge);
        for duration in dense_scan(edge.cost) {
            let cost = self.steering.cost_at(from, to, duration).unwrap();
            assert!(
                cost >= edge.cost * (1.0 - 1e-9),
                "{:?}",
                (self.model, from, to, edge, duration)
            );
        }
    }

    fn check_partial_edge(&self, to: &[f64]) {
        let (from, penalty) = (&self.anchor, &self.model.instance().penalty);
        let penalty =
            |end: &[f64]| end.iter().zip(penalty).map(|(x, s)| s * x * x / 2.0).sum::<f64>();
        let mut end = to.to_vec();
        let edge = self.steering.connect_partial(from, &mut end).unwrap();
        assert!(self.model.position().iter().all(|&i| end[i] == to[i]));
        if edge.duration > 0.0 {
            self.rendered(from, &end, edge);
        }
        let total = edge.cost + penalty(&end);
        for duration in dense_scan(total).filter(|_| total > 0.0) {
            let cost = self.steering.partial_at(from, &mut end, duration).unwrap() + penalty(&end);
            assert!(cost >= total * (1.0 - 1e-9), "{:?}", (self.model, from, to, edge, duration));
        }
    }

    /// The batch, which runs on vectors, finds bit for bit what single edges do.
    fn check_batch(&self, direction: Direction, others: &[Vec<f64>]) {
        let (anchor, n) = (&self.anchor[..], self.anchor.len());
        let columns: Vec<Vec<f64>> =
            (0..n).map(|i| others.iter().map(|x| x[i]).collect()).collect();
        let ends = |index: usize| direction.ends(anchor, &others[index][..]);
        let connect = |index| self.steering.connect(ends(index).0, ends(index).1).unwrap();
        let edges: Vec<Connection> = (0..others.len()).map(connect).collect();
        let factors = [1.0 + 1e-9, 1.0 - 1e-9, f64::INFINITY, 0.7, 0.0, 1.5, -1.0];
        for turn in 0..factors.len() {
            let budget = |k: usize| edges[k].cost.max(1e-9) * factors[(k + turn) % factors.len()];
            let budgets: Vec<f64> = (0..others.len()).map(budget).collect();
            let batch = Batch { direction, anchor, columns: &columns, budgets: &budgets };
            let (mut found, mut points, mut between) = (Vec::new(), Vec::new(), Vec::new());
            self.steering.connect_batch(&batch, &mut found);
            let within =
                edges.iter().copied().enumerate().filter(|(k, edge)| edge.cost < budgets[*k]);
            let pairs: Vec<_> = found.iter().map(|own| (own.index, own.connection)).collect();
            assert_eq!(pairs, within.collect::<Vec<_>>(), "{:?}", self.model);
            self.steering.probe(&batch, &found, &mut points);
            self.steering.probe_between(&batch, &found, &mut between);
            for (k, own) in found.iter().enumerate() {
                let (from, to) = ends(own.index);
                for (points, share) in [(&points, 0.5), (&between, 0.433)] {
                    let state = match own.connection.duration {
                        0.0 => from.to_vec(),
                        time => self.rendered(from, to, own.connection).state_at(share * time),
                    };
                    let first = points[k * points.len() / found.len()];
                    for (&i, probed) in self.model.position().iter().zip(first) {
                        assert!((state[i] - probed).abs() < 1e-9 * (1.0 + probed.abs()));
                    }
                }
                let mut boxes = Vec::new();
                self.steering.reach(
                    direction,
                    anchor,
                    budgets[own.index].min(1e3 + 2.0 * own.connection.cost),
                    &mut boxes,
                );
                let holds = |sides: &[[f64; 2]]| {
                    sides
                        .iter()
                        .zip(&others[own.index])
                        .all(|([low, high], x)| low <= x && x <= high)
                };
                assert!(boxes.chunks(n).any(holds), "{:?}", (self.model, from, to));
            }
        }
    }
}
