//! What must hold of every engine. It uses the crate as others do, so that the tests of generated
//! modules can include it too.

use kinoforge_planner::support::{Batch, Curve, Direction, Steering, bernstein};
use kinoforge_planner::{Engine, Model};

/// An engine of a model: its own, or one that has been fitted to a problem.
#[derive(Clone, Copy)]
pub struct Checks<'a>(pub &'a Model, pub &'a dyn Steering);

impl Checks<'_> {
    /// Checks all that the engine promises of the edges between `anchor` and `others`. Returns
    /// how many of them cost less than `budget`.
    pub fn all(self, anchor: &[f64], others: &[Vec<f64>], budget: f64) -> usize {
        let Self(model, steering) = self;
        let none = steering.connect(anchor, anchor).unwrap();
        assert_eq!((none.duration, none.cost), (0.0, 0.0), "{model:?}");
        for other in others.iter().filter(|_| steering.character().partial) {
            let mut end = other.clone();
            if steering.connect_partial(anchor, &mut end).is_ok() {
                assert!(model.position().iter().all(|&i| end[i] == other[i]), "{model:?}");
            }
        }
        // A nonlinear model answers for the anchor's linearisation, and `connect` for the start's.
        let both_ways = model.is_linear() || model.engine() == Engine::Builtin;
        let directions = &[Direction::Outgoing, Direction::Incoming][..1 + usize::from(both_ways)];
        directions.iter().map(|&direction| self.batch(direction, anchor, others, budget)).sum()
    }

    /// Renders the best edge, and checks its duration, its ends, its cost and its dynamics. Only
    /// a nonlinear model's edge may have no motion.
    pub fn rendered(self, from: &[f64], to: &[f64]) -> Option<Curve> {
        let (Self(model, steering), n) = (self, from.len());
        let (edge, is_built_in) =
            (steering.connect(from, to).unwrap(), model.engine() == Engine::Builtin);
        let mut curve = Curve::new(n, model.inputs().len());
        let Some(cost) = steering.render(from, to, edge.duration, &mut curve) else {
            assert!(!model.is_linear() && !is_built_in, "{model:?}: {from:?} to {to:?}");
            return None;
        };
        let weights = model.stand_in_weights().unwrap_or(model.instance().weights.clone());
        assert!((curve.duration() / edge.duration - 1.0).abs() <= 1e-12, "{model:?}");
        assert!((curve.cost(&weights) / cost - 1.0).abs() < 1e-6, "{model:?}");
        if model.is_linear() && steering.character().stretches {
            let stretched = steering.cost_at(from, to, edge.duration).unwrap();
            assert!(
                [edge.cost, stretched].iter().all(|own| (own / cost - 1.0).abs() < 1e-6),
                "{model:?}"
            );
        }
        let states = curve.pieces().flat_map(|piece| &piece.coefficients[..n * piece.order]);
        let size = states.fold(0.0, |size: f64, value| size.max(value.abs()));
        let (mut state, gap) = (from.to_vec(), if is_built_in { 0.0 } else { 1e-8 * size });
        for piece in curve.pieces() {
            assert!(piece.duration > 0.0);
            for (i, value) in state.iter_mut().enumerate() {
                assert!(
                    (piece.channel(i)[0] - *value).abs() <= gap,
                    "a gap in state {i}: {from:?} to {to:?}"
                );
                *value = piece.channel(i)[piece.order - 1];
            }
            let (mut middle, mut input, mut rate) =
                (vec![0.0; n], vec![0.0; curve.inputs()], vec![0.0; n]);
            piece.evaluate(0.4, &mut middle, &mut input);
            model.instance().dynamics.rate(&middle, &input, &mut rate);
            for (i, rate) in rate.iter().enumerate() {
                let steps: Vec<f64> = piece.channel(i).windows(2).map(|c| c[1] - c[0]).collect();
                let slope = bernstein::evaluate(&steps, 0.4) * steps.len() as f64;
                assert!(
                    (slope - rate * piece.duration).abs() <= 1e-6 * size,
                    "{model:?}: state {i}"
                );
            }
        }
        model.layout().align(&mut state, to);
        for (i, (reached, wanted)) in state.iter().zip(to).enumerate() {
            let allowed = if model.angles().contains(&i) { 1e-12 } else { 0.0 };
            assert!((reached - wanted).abs() <= allowed, "{model:?}: {state:?} is not {to:?}");
        }
        Some(curve)
    }

    /// Checks `connect_batch`, `reach` and `probe` against `connect` and `render`.
    fn batch(
        self,
        direction: Direction,
        anchor: &[f64],
        others: &[Vec<f64>],
        budget: f64,
    ) -> usize {
        let (Self(model, steering), n) = (self, anchor.len());
        let columns: Vec<Vec<f64>> =
            (0..n).map(|i| others.iter().map(|state| state[i]).collect()).collect();
        let budgets = vec![budget; others.len()];
        let batch = Batch { direction, anchor, columns: &columns, budgets: &budgets };
        let (mut found, mut points, mut boxes) = (Vec::new(), Vec::new(), Vec::new());
        steering.connect_batch(&batch, &mut found);
        steering.probe(&batch, &found, &mut points);
        steering.reach(direction, anchor, budget, &mut boxes);
        let (mut answers, probes) = (found.iter().enumerate(), points.len() / found.len().max(1));
        for (index, other) in others.iter().enumerate() {
            let (from, to) = direction.ends(anchor, other);
            let Some(edge) = steering.connect(from, to).ok().filter(|edge| edge.cost < budget)
            else {
                continue;
            };
            let (k, candidate) = answers.next().expect("the batch missed an edge");
            assert_eq!(candidate.index, index, "{model:?}");
            let allowed = if model.engine() == Engine::Builtin { 1e-9 } else { 1e-7 * edge.cost };
            assert!((candidate.connection.cost - edge.cost).abs() < allowed, "{model:?}");
            let mut aligned = other.clone();
            model.layout().align(&mut aligned, anchor);
            let holds = |sides: &[[f64; 2]]| {
                sides.iter().zip(&aligned).all(|([low, high], x)| low <= x && x <= high)
            };
            assert!(boxes.chunks(n).any(holds), "{model:?}");
            let Some(curve) = self.rendered(from, to) else { continue };
            for probe in &points[k * probes..][..probes] {
                let distance = |step: u8| {
                    let state = curve.state_at(edge.duration * f64::from(step) / 200.0);
                    model
                        .position()
                        .iter()
                        .zip(probe)
                        .map(|(&i, x)| (state[i] - x).powi(2))
                        .sum::<f64>()
                        .sqrt()
                };
                assert!((0..=200).any(|step| distance(step) < 0.01 * edge.duration), "{model:?}");
            }
        }
        assert!(answers.next().is_none(), "{model:?}");
        found.len()
    }
}
