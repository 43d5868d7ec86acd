//! Finds an input under which the true dynamics land on a state.

use std::cell::RefCell;

use super::plant::{Plant, Sensitivity, Tangent};
use crate::math::bernstein;
use crate::motion::{Curve, Flow, drive};
use crate::steering::numeric::matrix::{add_scaled, dot, norm};
use crate::system::Dynamics;

/// The most Gauss-Newton steps, and how many of them may also seek less effort.
const MAX_ITERATIONS: usize = 14;
const THRIFTY_ITERATIONS: usize = 4;

/// The most halvings of steps, over a whole edge.
const MAX_HALVINGS: usize = 3;

/// The miss at which the quick integration has done its part, and that at which the edge has
/// its final shape and the steps are doubled, as shares of the input's size.
const CONVERGED: f64 = 1e-3;
const SETTLED: f64 = 0.05;

/// The finer integration has this many times the steps.
const REFINEMENT: usize = 3;

/// How closely an edge lands, as a share of each state's scale, and the most accurate
/// integrations spent on that.
const LANDING: f64 = 1e-9;
const MAX_DRIVES: usize = 8;

thread_local! {
    static FLOW: RefCell<Flow> = RefCell::default();
}

/// What is known of the problem that an edge is for.
#[derive(Clone, Debug)]
pub(super) struct Limits {
    /// `[low, high]` for each state and then each input.
    pub bounds: Vec<[f64; 2]>,
    /// The width of each state's range.
    pub scales: Vec<f64>,
}

/// The search for one edge.
struct Shot<'a> {
    plant: &'a Plant,
    limits: Option<&'a Limits>,
    from: &'a [f64],
    to: &'a [f64],
    duration: f64,
    steps: usize,
    flow: &'a mut Flow,
    /// The input, in the plant's modes.
    weights: Vec<f64>,
}

/// Replaces `curve` by a true motion between the states, and returns its cost.
pub(super) fn shoot(
    plant: &Plant,
    limits: Option<&Limits>,
    [from, to]: [&[f64]; 2],
    duration: f64,
    curve: &mut Curve,
) -> Option<f64> {
    let middle: Vec<f64> = from.iter().zip(to).map(|(a, b)| (a + b) / 2.0).collect();
    let tangents: Vec<Tangent> =
        [&middle, from, to].into_iter().filter_map(|state| plant.tangent(state)).collect();
    let steps = plant.steps_for(&tangents, duration)?;
    let mut flow = FLOW.take();
    let weights = vec![0.0; plant.modes.rows];
    let mut shot = Shot { plant, limits, from, to, duration, steps, flow: &mut flow, weights };
    let cost = tangents.iter().find_map(|tangent| shot.guess(tangent)).and_then(|()| {
        let sensitivity = shot.converge()?;
        shot.land(&sensitivity, curve)
    });
    FLOW.set(flow);
    cost
}

impl Shot<'_> {
    /// Integrates the present input, and returns what is left from its end to the target.
    fn miss(&mut self, dynamics: &dyn Dynamics, steps: usize, derivatives: bool) -> Vec<f64> {
        let coefficients = self.plant.modes.combination(&self.weights);
        let input = self.plant.input(&coefficients, self.duration);
        self.flow.integrate(dynamics, self.from, input, steps, derivatives);
        self.to.iter().enumerate().map(|(i, to)| to - self.flow.state(steps, i)[0]).collect()
    }

    fn sensitivity(&self) -> Option<Sensitivity> {
        self.plant.sensitivity(self.flow, self.steps, self.from.len())
    }

    /// Takes the least input that joins the states under a linearisation.
    fn guess(&mut self, tangent: &Tangent) -> Option<()> {
        let miss = self.miss(tangent, self.steps, true);
        self.weights = self.sensitivity()?.weights(&miss);
        Some(())
    }

    /// Gauss-Newton steps on the quick integration. Each is the least input, or later the least
    /// change of input, that lands according to the linearisation along the last motion.
    fn converge(&mut self) -> Option<Sensitivity> {
        let dynamics = &*self.plant.dynamics;
        let mut miss = self.miss(dynamics, self.steps, true);
        let (mut halvings, mut is_settled) = (0, false);
        for iteration in 0..MAX_ITERATIONS {
            let sensitivity = self.sensitivity()?;
            let (distance, size) = (sensitivity.distance(&miss), 1.0 + norm(&self.weights));
            let mut step = sensitivity.weights(&miss);
            let mut waste = sensitivity.weights(&sensitivity.jacobian.apply(&self.weights));
            add_scaled(&mut waste, -1.0, &self.weights);
            let is_thrifty =
                !is_settled && iteration < THRIFTY_ITERATIONS && norm(&waste) > SETTLED * size;
            if is_thrifty {
                add_scaled(&mut step, 1.0, &waste);
            }
            let mut allowed = distance + if is_thrifty { norm(&waste) } else { 0.0 };
            if allowed < 3.0 * SETTLED * size && self.is_out_of_bounds(&sensitivity, allowed) {
                return None;
            }
            add_scaled(&mut self.weights, 1.0, &step);
            if is_settled && distance < CONVERGED * size {
                return Some(sensitivity);
            }
            if !is_settled && allowed < SETTLED * size {
                (is_settled, self.steps, allowed) = (true, 2 * self.steps, size);
            }
            let mut share = 1.0;
            loop {
                miss = self.miss(dynamics, self.steps, true);
                if sensitivity.distance(&miss) < allowed {
                    break;
                }
                (halvings, share) = (halvings + 1, share / 2.0);
                if halvings > MAX_HALVINGS {
                    return None;
                }
                add_scaled(&mut self.weights, -share, &step);
            }
        }
        None
    }

    /// Whether the last motion breaks a bound by more than a change of this size can mend.
    fn is_out_of_bounds(&self, sensitivity: &Sensitivity, distance: f64) -> bool {
        let Some(Limits { bounds, scales }) = self.limits else { return false };
        let is_outside = |value: f64, [low, high]: [f64; 2], margin: f64| {
            value < low - margin || value > high + margin
        };
        let (n, order) = (scales.len(), self.plant.order);
        let state_is_outside = |i: usize| {
            let margin = 2.0 * distance * norm(sensitivity.jacobian.row(i)) + 0.01 * scales[i];
            (1..self.steps).any(|k| is_outside(self.flow.state(k, i)[0], bounds[i], margin))
        };
        let coefficients = self.plant.modes.combination(&self.weights);
        let input_is_outside = |(j, channel): (usize, &[f64])| {
            let unit = norm(self.plant.objective.mixer.row(j));
            let margin = (order as f64 * distance + 0.02) * unit;
            let value = |k: u8| bernstein::evaluate(channel, f64::from(k) / 4.0);
            (0..=4).any(|k| is_outside(value(k), bounds[n + j], margin))
        };
        (0..n).any(state_is_outside) || coefficients.chunks(order).enumerate().any(input_is_outside)
    }

    /// Corrects the input on ever more accurate integrations, with the derivatives held.
    fn land(&mut self, sensitivity: &Sensitivity, curve: &mut Curve) -> Option<f64> {
        let dynamics = &*self.plant.dynamics;
        let mut miss = self.miss(dynamics, REFINEMENT * self.steps, false);
        // The quick integration landed, and errs REFINEMENT⁴ times as much as this one.
        let gain = REFINEMENT.pow(4) as f64;
        miss.iter_mut().for_each(|entry| *entry *= gain / (gain - 1.0));
        let scale = |i: usize| {
            let reach = (self.to[i] - self.from[i]).abs() + norm(sensitivity.jacobian.row(i));
            self.limits.map_or(reach, |limits| limits.scales[i]) + 1e-5 * self.to[i].abs()
        };
        let scales: Vec<f64> = (0..miss.len()).map(scale).collect();
        // The integrator's steps are far more accurate than the estimate that it controls them by.
        let loose_scales: Vec<f64> = scales.iter().map(|scale| 10.0 * scale).collect();
        let mut distance = f64::INFINITY;
        for _ in 0..MAX_DRIVES {
            add_scaled(&mut self.weights, 1.0, &sensitivity.weights(&miss));
            let coefficients = self.plant.modes.combination(&self.weights);
            let input = self.plant.input(&coefficients, self.duration);
            curve.clear();
            miss.copy_from_slice(self.from);
            drive(dynamics, &mut miss, input, &loose_scales, curve)?;
            miss.iter_mut().zip(self.to).for_each(|(end, to)| *end = to - *end);
            if miss.iter().zip(&scales).all(|(miss, scale)| miss.abs() <= LANDING * scale) {
                curve.bend_to(self.to);
                return Some(self.duration * (1.0 + dot(&self.weights, &self.weights)));
            }
            let last = std::mem::replace(&mut distance, sensitivity.distance(&miss));
            if distance > 0.2 * last {
                break;
            }
        }
        None
    }
}
