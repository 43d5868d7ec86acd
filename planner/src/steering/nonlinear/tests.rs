//! Edges of nonlinear models against an independent replay of their inputs.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::motion::Curve;
use crate::steering::{Definition, Instance, Layout, Method};
use crate::steering::{Direction, Setting, SteeringError};
use crate::system::Dynamics;
use crate::{Engine, Error, Model};

const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// A model from its right-hand side alone, with Jacobians by central differences.
#[derive(Clone)]
struct Sketch {
    rate: fn(&[f64], &[f64]) -> Vec<f64>,
    states: usize,
    angle: Option<usize>,
    weights: Vec<f64>,
}

impl Dynamics for Sketch {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        rate.copy_from_slice(&(self.rate)(state, input));
    }

    fn jacobians(&self, state: &[f64], input: &[f64], by_state: &mut [f64], by_input: &mut [f64]) {
        let (n, m) = (state.len(), input.len());
        for j in 0..n + m {
            let [below, above] = [-1e-6, 1e-6].map(|change| {
                let mut moved = [state, input].concat();
                moved[j] += change;
                (self.rate)(&moved[..n], &moved[n..])
            });
            for i in 0..n {
                let entry =
                    if j < n { &mut by_state[i * n + j] } else { &mut by_input[i * m + j - n] };
                *entry = (above[i] - below[i]) / 2e-6;
            }
        }
    }

    fn is_linear(&self) -> bool {
        false
    }
}

impl Definition for Sketch {
    fn layout(&self) -> Layout {
        let names = |letter, count| (0..count).map(|i| format!("{letter}{i}")).collect();
        Layout {
            name: "sketch".to_owned(),
            engine: Engine::Numeric,
            states: names('x', self.states),
            inputs: names('u', self.weights.len().isqrt()),
            position: vec![0],
            angles: self.angle.into_iter().collect(),
            parameters: Vec::new(),
            script: crate::system::Script::default(),
        }
    }

    fn instantiate(&self, _: &[f64]) -> Result<Instance, Error> {
        Ok(Instance {
            dynamics: Arc::new(self.clone()),
            weights: self.weights.clone(),
            penalty: vec![0.0; self.states],
            bounds: vec![FREE; self.states + self.weights.len().isqrt()],
            method: Method::Numeric,
        })
    }
}

fn planar(rate: fn(&[f64], &[f64]) -> Vec<f64>) -> Result<Model, Error> {
    Model::from_definition(Sketch { rate, states: 2, angle: None, weights: vec![1.0] })
}

fn car() -> Model {
    let rate =
        |x: &[f64], u: &[f64]| vec![x[3] * x[2].cos(), x[3] * x[2].sin(), x[3] * x[4], u[0], u[1]];
    let weights = vec![1.0, 0.0, 0.0, 50.0];
    Model::from_definition(Sketch { rate, states: 5, angle: Some(2), weights }).unwrap()
}

/// Replays the curve's input in small midpoint steps, and returns the largest gap to its states.
fn drift(model: &Model, curve: &Curve) -> f64 {
    let (mut state, steps) = (curve.state_at(0.0), 20_000);
    let (mut input, mut rate) = (vec![0.0; curve.inputs()], state.clone());
    let (h, mut worst) = (curve.duration() / f64::from(steps), 0.0_f64);
    for time in (0..steps).map(|k| f64::from(k) * h) {
        let base = state.clone();
        for (at, length) in [(time, h / 2.0), (time + h / 2.0, h)] {
            curve.evaluate(at, &mut vec![0.0; base.len()], &mut input);
            model.instance().dynamics.rate(&state, &input, &mut rate);
            state = base.iter().zip(&rate).map(|(x, rate)| x + length * rate).collect();
        }
        let planned = curve.state_at(time + h);
        worst = state.iter().zip(planned).fold(worst, |worst, (a, b)| worst.max((a - b).abs()));
    }
    worst
}

#[test]
fn edges_land_on_the_true_dynamics() {
    let pendulum = planar(|x, u| vec![x[1], u[0] - 9.8 * x[0].sin()]).unwrap();
    let saturating = planar(|x, u| vec![x[1], 3.0 * u[0].tanh() - x[1].powi(3)]).unwrap();
    let stiff = planar(|x, u| vec![x[1], 200.0 * (u[0] - x[1] - x[0].sin())]).unwrap();
    let rooted = planar(|x, u| vec![x[1], u[0] * (x[0] + 1.0).sqrt()]).unwrap();
    let problems = [
        (car(), vec![0.0, 0.0, 3.0, 4.0, 0.0], vec![-12.0, -3.0, -2.6, 5.0, 0.05]),
        (pendulum, vec![0.0, 0.0], vec![0.6, 1.0]),
        (saturating, vec![0.0, 0.0], vec![1.0, 0.0]),
        (stiff, vec![0.0, 0.0], vec![1.0, 0.5]),
        (rooted, vec![-0.5, 0.0], vec![1.0, 0.0]),
    ];
    let mut random = Pcg64::seed_from_u64(3);
    for (model, from, to) in problems {
        for _ in 0..4 {
            let mut to: Vec<f64> = to.iter().map(|x| x * random.random_range(0.9..1.1)).collect();
            let motion = model.trajectory(&from, &to).unwrap_or_else(|e| panic!("{to:?}: {e}"));
            model.layout().align(&mut to, &from);
            assert_eq!(motion.curve().end(), to);
            assert!(drift(&model, motion.curve()) < 1e-5, "{to:?}");
            let mut again = motion.curve().clone();
            let cost = model.steering().render(&from, &to, motion.duration(), &mut again).unwrap();
            assert!((cost - motion.cost()).abs() < 1e-7 * cost);
        }
    }
}

#[test]
fn a_fitted_engine_estimates_what_the_exact_one_says() {
    let pendulum = planar(|x, u| vec![x[1], 2.0 * u[0] - 9.8 * x[0].sin()]).unwrap();
    let mut random = Pcg64::seed_from_u64(4);
    for (model, ranges) in [
        (car(), &[[0.0, 12.0], [0.0, 12.0], [-0.6, 0.6], [2.0, 5.0], [-0.1, 0.1]][..]),
        (pendulum, &[[1.0, 3.0], [-1.0, 1.0]]),
    ] {
        let scales: &[f64] = &ranges.iter().map(|[low, high]| high - low).collect::<Vec<_>>();
        let (exact, bounds) = (model.steering(), &[ranges, &[FREE; 2]].concat());
        let fitted = exact.tailor(&Setting { bounds, scales, primitives: false }).unwrap();
        let mut compared = 0;
        for _ in 0..60 {
            let mut state = || -> Vec<f64> {
                ranges.iter().map(|&[low, high]| random.random_range(low..high)).collect()
            };
            let (from, to) = (state(), state());
            let (mut end, mut estimated_end) = (to.clone(), to.clone());
            let cost = exact.partial_at(&from, &mut end, 1.0).unwrap();
            assert!(
                (fitted.partial_at(&from, &mut estimated_end, 1.0).unwrap() / cost - 1.0).abs()
                    < 1e-3
            );
            assert!(
                (fitted.cost_at(&from, &estimated_end, 1.0).unwrap() / cost - 1.0).abs() < 1e-3
            );
            let edge = exact.connect(&from, &to).unwrap();
            if edge.duration < fitted.trusted_cost(&from).unwrap() {
                compared += 1;
                assert!(
                    (fitted.connect(&from, &to).unwrap().cost / edge.cost - 1.0).abs() < 0.15,
                    "{edge:?}"
                );
                let mut boxes = Vec::new();
                fitted.reach(Direction::Outgoing, &from, edge.cost, &mut boxes);
                assert!(
                    boxes
                        .chunks(to.len())
                        .any(|ends| ends.iter().zip(&to).all(|(e, &x)| e[0] <= x && x <= e[1]))
                );
            }
        }
        assert!(compared > 15);
    }
}

#[test]
fn headings_wrap() {
    let steer = |heading| car().steer(&[0.0, 0.0, PI, 3.0, 0.0], &[-9.0, -1.0, heading, 3.0, 0.0]);
    assert!((steer(3.3).unwrap().cost - steer(3.3 - 2.0 * TAU).unwrap().cost).abs() < 1e-9);
    let turned = car().steer(&[0.0, 0.0, 0.1, 3.0, 0.0], &[0.0, 0.0, 0.1 + TAU, 3.0, 0.0]);
    assert_eq!(turned.unwrap().cost, 0.0);
}

#[test]
fn trust_follows_the_nonlinearity_and_not_the_units() {
    let trust = |rate| planar(rate).unwrap().steering().trusted_cost(&[0.0, 0.0]).unwrap();
    let metres = trust(|x, u| vec![x[1], u[0] + x[1] * x[1]]);
    assert_eq!(metres, trust(|x, u| vec![x[1], 1e3 * u[0] + x[1] * x[1] / 1e3]));
    assert!(
        metres.is_finite() && trust(|x, u| vec![x[1], u[0] + x[1] * x[1] / 100.0]) > 5.0 * metres
    );
}

#[test]
fn edges_that_clearly_break_the_bounds_are_given_up() {
    let (from, to) = ([0.0, 0.0, 0.0, 4.0, 0.0], [20.0, 0.0, 0.0, 4.0, 0.0]);
    let render = |top_speed| {
        let bounds = &[FREE, FREE, FREE, [0.1, top_speed], FREE, FREE, FREE];
        let setting =
            Setting { bounds, scales: &[100.0, 100.0, TAU, 10.0, 0.5], primitives: false };
        car().steering().tailor(&setting).unwrap().render(&from, &to, 3.0, &mut Curve::new(5, 2))
    };
    assert!(render(8.1).is_some() && render(6.0).is_none());
}

#[test]
fn states_and_models_that_cannot_be_steered_say_why() {
    assert_eq!(car().steering().trusted_cost(&[0.0; 5]), Err(SteeringError::Uncontrollable));
    let singular = planar(|x, u| vec![x[1], u[0] + 1.0 / x[0]]).unwrap();
    assert_eq!(singular.steering().connect(&[0.0; 2], &[1.0; 2]), Err(SteeringError::NotFinite));
    let stuck = planar(|x, u| vec![x[0].sin(), u[0]]).unwrap();
    assert_eq!(stuck.steering().connect(&[0.0; 2], &[1.0; 2]), Err(SteeringError::Uncontrollable));
    let message = planar(|x, u| vec![x[1], u[0] / 0.0]).unwrap_err().to_string();
    assert!(message.contains("`x1` is not finite at any state"), "{message}");
}
