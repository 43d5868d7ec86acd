//! Cuts a curve into segments, and measures what the optimiser needs to know of its sizes.

use super::shooting::Iterate;
use crate::math::bernstein;
use crate::math::point::{length, minus};
use crate::motion::{Curve, Flow, InputPolynomial};
use crate::problem::{Goal, Problem};

/// The coefficients of each input on a segment.
pub(super) const ORDER: usize = 2;

/// The error allowed at the end of a segment, as a share of each state's scale.
const STEP_ERROR: f64 = 1e-4;

/// The most Runge-Kutta steps over the whole trajectory.
const MAX_TOTAL_STEPS: usize = 8192;

/// One side of a bound: its slack is `rate`·(value − `limit`), and is felt below 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub(super) channel: usize,
    pub(super) rate: f64,
    pub(super) limit: f64,
    /// Whether an input enters this state's rate.
    pub(super) is_driven: bool,
}

/// What stays fixed during an optimisation.
pub(super) struct Mesh {
    pub(super) states: usize,
    pub(super) inputs: usize,
    pub(super) segments: usize,
    /// Runge-Kutta steps in a segment; an even number.
    pub(super) steps: usize,
    /// The parts of a step that are searched for a point nearest to an obstacle.
    pub(super) cells: usize,
    /// The first curve's cost, and its mean segment's duration.
    pub(super) cost: f64,
    pub(super) duration: f64,
    pub(super) longest_duration: f64,
    /// How far each state and input varies along the curve.
    pub(super) scales: Vec<f64>,
    pub(super) sides: Vec<Side>,
    /// The distance within which an obstacle is felt.
    pub(super) reach: f64,
    /// The states that the goal fixes, with their values in the turn where the curve ends.
    pub(super) target: Vec<(usize, f64)>,
    /// The centre and radius of a goal region, likewise.
    pub(super) region: Option<([f64; 3], f64)>,
    /// The effort of a unit of time is wᵀ·`effort`·w, for the input's coefficients w.
    pub(super) effort: Vec<f64>,
}

impl Mesh {
    /// The mesh of about `segments` segments over `curve`, and the iterate nearest to it.
    pub(super) fn new(
        problem: &Problem,
        curve: &Curve,
        segments: usize,
    ) -> Option<(Self, Iterate)> {
        let (states, inputs) = (curve.states(), curve.inputs());
        let times = knot_times(curve, segments);
        let iterate = Iterate {
            knots: times.iter().flat_map(|&time| curve.state_at(time)).collect(),
            controls: times.windows(2).flat_map(|span| project(curve, span[0], span[1])).collect(),
            ..Iterate::default()
        };
        let segments = times.len() - 1;
        let points: Vec<_> =
            iterate.knots.chunks_exact(states).map(|knot| problem.point(knot)).collect();
        let travel = points
            .windows(2)
            .map(|pair| length(minus(pair[1], pair[0])))
            .sum::<f64>()
            .max(1e-3 * problem.size());
        let duration = curve.duration() / segments as f64;
        let (weights, gram, width) =
            (&problem.model().instance().weights, bernstein::gram(ORDER), inputs * ORDER);
        let effort = |k: usize| {
            let (row, column) = (k / width, k % width);
            weights[row / ORDER * inputs + column / ORDER]
                * gram[row % ORDER * ORDER + column % ORDER]
        };
        let mut mesh = Self {
            states,
            inputs,
            segments,
            steps: 2,
            cells: 3,
            cost: curve.cost(weights),
            duration,
            longest_duration: 2.0
                * times.windows(2).map(|span| span[1] - span[0]).fold(duration, f64::max),
            scales: measure(problem, curve, travel),
            sides: Vec::new(),
            reach: 0.5 * travel / segments as f64,
            target: Vec::new(),
            region: None,
            effort: (0..width * width).map(effort).collect(),
        };
        mesh.aim(problem, &curve.end());
        mesh.sides = mesh.find_sides(problem, &iterate);
        mesh.steps = mesh.count_steps(problem, &iterate)?;
        Some((mesh, iterate))
    }

    /// A segment's variables: its first state, its input's coefficients, its duration.
    pub(super) fn variables(&self) -> usize {
        self.states + self.controls()
    }

    /// The last two of those.
    pub(super) fn controls(&self) -> usize {
        self.inputs * ORDER + 1
    }

    pub(super) fn knot<'a>(&self, iterate: &'a Iterate, k: usize) -> &'a [f64] {
        &iterate.knots[k * self.states..][..self.states]
    }

    pub(super) fn end<'a>(&self, iterate: &'a Iterate) -> &'a [f64] {
        self.knot(iterate, self.segments)
    }

    pub(super) fn input<'a>(&self, iterate: &'a Iterate, k: usize) -> InputPolynomial<'a> {
        let (coefficients, duration) =
            iterate.controls[k * self.controls()..].split_at(self.controls() - 1);
        InputPolynomial { coefficients, order: ORDER, duration: duration[0] }
    }

    /// For each state that the goal fixes, by what share of its scale `end` misses it.
    pub(super) fn misses(&self, end: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        self.target.iter().map(|&(i, value)| (i, (end[i] - value) / self.scales[i]))
    }

    fn aim(&mut self, problem: &Problem, end: &[f64]) {
        let (center, radius) = problem.goal_ball();
        let mut goal = match problem.goal() {
            Goal::State(goal) => goal.clone(),
            _ => end.to_vec(),
        };
        problem.place(&mut goal, center);
        problem.model().layout().align(&mut goal, end);
        if matches!(problem.goal(), Goal::State(_)) {
            self.target = goal.into_iter().enumerate().collect();
        } else if radius < 1e-3 * self.reach {
            // No barrier fits into so small a region: the position stays where it is.
            self.target = problem.model().position().iter().map(|&i| (i, end[i])).collect();
        } else {
            self.region = Some((problem.point(&goal), radius));
        }
    }

    fn find_sides(&self, problem: &Problem, iterate: &Iterate) -> Vec<Side> {
        let (n, m) = (self.states, self.inputs);
        let (mut by_state, mut by_input, mut input) =
            (vec![0.0; n * n], vec![0.0; n * m], vec![0.0; m]);
        self.input(iterate, self.segments / 2).evaluate(0.5, &mut input);
        let dynamics = &problem.model().instance().dynamics;
        dynamics.jacobians(
            self.knot(iterate, self.segments / 2),
            &input,
            &mut by_state,
            &mut by_input,
        );
        let mut sides = Vec::new();
        for &(channel, [low, high]) in
            problem.limits().iter().filter(|limit| limit.1[0] < limit.1[1])
        {
            let is_position = problem.model().position().contains(&channel);
            let reach = if is_position { self.reach } else { 0.25 * self.scales[channel] }
                .min(0.5 * (high - low));
            let is_driven =
                channel >= n || by_input[channel * m..][..m].iter().any(|&entry| entry != 0.0);
            let ends = [(1.0, low), (-1.0, high)].into_iter().filter(|end| end.1.is_finite());
            sides.extend(ends.map(|(sign, limit)| Side {
                channel,
                rate: sign / reach,
                limit,
                is_driven,
            }));
        }
        sides
    }

    /// The fewest steps at which the Runge-Kutta ends of the segments no longer move.
    fn count_steps(&self, problem: &Problem, iterate: &Iterate) -> Option<usize> {
        let dynamics = &*problem.model().instance().dynamics;
        let (mut coarse, mut fine, mut steps) = (Flow::default(), Flow::default(), 2);
        for k in 0..self.segments {
            loop {
                coarse.integrate(
                    dynamics,
                    self.knot(iterate, k),
                    self.input(iterate, k),
                    steps,
                    false,
                );
                fine.integrate(
                    dynamics,
                    self.knot(iterate, k),
                    self.input(iterate, k),
                    2 * steps,
                    false,
                );
                let agrees = |i: usize| {
                    (coarse.state(steps, i)[0] - fine.state(2 * steps, i)[0]).abs()
                        <= STEP_ERROR * self.scales[i]
                };
                if (0..self.states).all(agrees) {
                    break;
                }
                steps += 2 * steps.div_ceil(4);
                if steps * self.segments > MAX_TOTAL_STEPS {
                    return None;
                }
            }
        }
        Some(steps)
    }
}

/// Times that cut `curve` into about `segments` even parts. They keep to the jumps of its
/// input, so that an input that is linear between those is reproduced exactly.
fn knot_times(curve: &Curve, segments: usize) -> Vec<f64> {
    let (total, even) = (curve.duration(), curve.duration() / segments.max(1) as f64);
    let mut times = vec![0.0];
    for end in curve.jumps().filter(|&time| total - time > 0.02 * even).chain([total]) {
        let start = times[times.len() - 1];
        if end - start > 0.02 * even {
            let parts = ((end - start) / even).round().max(1.0);
            times.extend(
                (1..=parts as usize).map(|part| start + (end - start) * part as f64 / parts),
            );
        }
    }
    times
}

/// The linear inputs nearest to the curve's between two times, and then the duration.
fn project(curve: &Curve, from: f64, to: f64) -> Vec<f64> {
    let mut controls = vec![0.0; curve.inputs() * ORDER];
    for piece in curve.part(from, to).pieces() {
        let (start, share) = (piece.start / (to - from), piece.duration / (to - from));
        for (input, ends) in controls.chunks_exact_mut(ORDER).enumerate() {
            for (k, coefficient) in piece.channel(curve.states() + input).iter().enumerate() {
                // Each basis polynomial has the same integral, and this centre of mass.
                let weight = share * coefficient / piece.order as f64;
                let s = start + share * (k + 1) as f64 / (piece.order + 1) as f64;
                ends[0] += weight * (4.0 - 6.0 * s);
                ends[1] += weight * (6.0 * s - 2.0);
            }
        }
    }
    controls.push(to - from);
    controls
}

/// How far each channel varies along `curve`, or could be expected to if it hardly does.
fn measure(problem: &Problem, curve: &Curve, travel: f64) -> Vec<f64> {
    let (n, m) = (curve.states(), curve.inputs());
    let scale = |channel: usize| {
        if problem.model().position().contains(&channel) {
            return travel;
        }
        let values = curve.pieces().flat_map(|piece| {
            [0.0, 0.5, 1.0].map(|s| bernstein::evaluate(piece.channel(channel), s))
        });
        let [least, most] = bernstein::range(&values.collect::<Vec<_>>());
        let width = problem.bounds()[channel][1] - problem.bounds()[channel][0];
        let usual = match channel.checked_sub(n) {
            None => {
                0.1 * problem.scales()[channel]
                    .min(10.0 * (most - least).max(0.01 * problem.scales()[channel]))
            }
            Some(input) => {
                let worthwhile = problem.model().instance().weights[input * (m + 1)].powf(-0.5);
                // With no weight, a far bound is no more of a scale than none.
                if worthwhile.is_finite() || width <= 100.0 * (most - least).max(1.0) {
                    width.min(worthwhile)
                } else {
                    0.0
                }
            }
        };
        let scale = (most - least).max(if usual.is_finite() { usual } else { 0.0 });
        if scale.is_normal() { scale } else { 1.0 }
    };
    (0..n + m).map(scale).collect()
}
