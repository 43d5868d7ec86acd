//! Integrates the segments, and adds up their costs and barrier terms.

use std::ops::ControlFlow;

use super::Optimiser;
use super::barrier::Barrier;
use super::contact::Contact;
use super::mesh::{Mesh, ORDER};
use crate::math::point::Point;
use crate::math::point::{dot, minus};
use crate::math::vectors::{self, add_outer, add_scaled, zero};
use crate::motion::{Flow, InputPolynomial};
use crate::problem::Problem;

/// A trajectory on the mesh.
#[derive(Clone, Debug, Default)]
pub(super) struct Iterate {
    /// The state at each knot.
    pub(super) knots: Vec<f64>,
    /// For each segment, its input's coefficients and then its duration.
    pub(super) controls: Vec<f64>,
    pub(super) cost: f64,
    pub(super) barrier: Barrier,
}

/// One segment's motion, and the constraints that it feels.
#[derive(Clone, Debug, Default)]
pub(super) struct Stage {
    pub(super) flow: Flow,
    pub(super) terms: Vec<Term>,
    /// For each term, the derivatives of its slack by the segment's variables.
    pub(super) rows: Vec<f64>,
    /// The barrier's gradient by those, and the lower triangle of its Gauss-Newton Hessian.
    pub(super) gradient: Vec<f64>,
    pub(super) hessian: Vec<f64>,
    contacts: Vec<Contact>,
}

/// A constraint's slack, and the barrier's first two derivatives by it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) slack: f64,
    pub(super) slope: f64,
    pub(super) curvature: f64,
}

impl Optimiser {
    /// Works out the present iterate's cost and barrier, and each segment's derivatives, unless
    /// they still hold.
    pub(super) fn linearise(&mut self) {
        let (mut cost, mut barrier) = (0.0, self.barrier());
        if std::mem::replace(&mut self.is_linearised, true)
            && self.current.barrier.adopt_floor(&barrier)
        {
            return;
        }
        for (k, stage) in self.stages.iter_mut().enumerate() {
            cost += stage.run(&self.problem, &self.mesh, (&self.current, k), &mut barrier, true);
            stage.gather(self.mesh.variables());
        }
        (self.current.cost, self.current.barrier) = (cost, barrier);
    }

    /// Makes the trial iterate this share of the Newton step, with feedback. Says whether it is
    /// a trajectory at all.
    pub(super) fn roll_out(&mut self, share: f64) -> bool {
        let (n, mut cost, mut barrier) = (self.mesh.states, 0.0, self.barrier());
        for k in 0..self.mesh.segments {
            if !self.sweep.apply(&self.mesh, k, share, &self.current, &mut self.trial) {
                return false;
            }
            cost +=
                self.scratch.run(&self.problem, &self.mesh, (&self.trial, k), &mut barrier, false);
            for i in 0..n {
                self.trial.knots[(k + 1) * n + i] = self.scratch.flow.state(self.mesh.steps, i)[0];
            }
            if barrier.clearance < self.current.barrier.clearance.min(0.0) && share > 0.0 {
                return false;
            }
        }
        (self.trial.cost, self.trial.barrier) = (cost, barrier);
        (cost + barrier.value + self.mesh.end(&self.trial).iter().sum::<f64>()).is_finite()
    }

    /// Goes on from the trial iterate.
    pub(super) fn accept_trial(&mut self) {
        std::mem::swap(&mut self.current, &mut self.trial);
        self.is_linearised = false;
    }
}

impl Stage {
    /// Integrates segment `k`, adds its terms to `barrier`, and returns its cost.
    fn run(
        &mut self,
        problem: &Problem,
        mesh: &Mesh,
        (iterate, k): (&Iterate, usize),
        barrier: &mut Barrier,
        derivatives: bool,
    ) -> f64 {
        let input = mesh.input(iterate, k);
        let dynamics = &*problem.model().instance().dynamics;
        self.flow.integrate(dynamics, mesh.knot(iterate, k), input, mesh.steps, derivatives);
        self.terms.clear();
        self.rows.clear();
        let Self { flow, terms, rows, contacts, .. } = self;
        let mut tally =
            Tally { problem, mesh, flow, barrier, record: derivatives.then_some((terms, rows)) };
        tally.controls(input);
        for step in 0..mesh.steps {
            let (is_first, is_last) =
                (k == 0 && step == 0, k + 1 == mesh.segments && step + 1 == mesh.steps);
            tally.bounds(step, is_first, is_last && mesh.target.len() == mesh.states);
            tally.obstacles(step, contacts);
        }
        if k + 1 == mesh.segments {
            tally.region();
        }
        let rows = mesh.effort.chunks_exact(input.coefficients.len());
        let effort: f64 = rows
            .zip(input.coefficients)
            .map(|(row, w)| w * vectors::dot(row, input.coefficients))
            .sum();
        input.duration * (1.0 + effort)
    }

    /// Sums the terms' derivatives by the segment's `size` variables.
    fn gather(&mut self, size: usize) {
        zero(&mut self.gradient, size);
        zero(&mut self.hessian, size * size);
        for (term, row) in self.terms.iter().zip(self.rows.chunks_exact(size)) {
            add_scaled(&mut self.gradient, term.slope, row);
            add_outer(&mut self.hessian, term.curvature, row, row);
        }
    }
}

/// Finds the constraints that one segment feels. Over each Runge-Kutta step the motion is taken
/// as the cubic with the same end states and slopes.
struct Tally<'a> {
    problem: &'a Problem,
    mesh: &'a Mesh,
    flow: &'a Flow,
    barrier: &'a mut Barrier,
    record: Option<(&'a mut Vec<Term>, &'a mut Vec<f64>)>,
}

impl Tally<'_> {
    /// Adds a constraint, if it is felt, and returns its term if terms are being recorded.
    /// `fill` adds its derivatives to a row of zeros.
    #[inline]
    fn add(&mut self, slack: f64, weight: f64, fill: impl FnOnce(&mut [f64])) -> Option<&mut Term> {
        if slack >= 1.0 {
            return None;
        }
        let [slope, curvature] = self.barrier.add(slack, weight);
        let (terms, rows) = self.record.as_mut()?;
        let start = rows.len();
        rows.resize(start + self.mesh.variables(), 0.0);
        fill(&mut rows[start..]);
        terms.push(Term { slack, slope, curvature });
        terms.last_mut()
    }

    fn controls(&mut self, input: InputPolynomial<'_>) {
        let mesh = self.mesh;
        for side in mesh.sides.iter().filter(|side| side.channel >= mesh.states) {
            for k in (side.channel - mesh.states) * ORDER..(side.channel - mesh.states + 1) * ORDER
            {
                let rate = side.rate;
                self.add(rate * (input.coefficients[k] - side.limit), 1.0, |row| {
                    row[mesh.states + k] = rate
                });
            }
        }
        for (rate, limit) in [
            (2.0 / mesh.duration, 1e-3 * mesh.duration),
            (-2.0 / mesh.duration, mesh.longest_duration),
        ] {
            self.add(rate * (input.duration - limit), 1.0, |row| row[mesh.variables() - 1] = rate);
        }
    }

    /// The Bernstein coefficients of state `i` over a step.
    #[inline(always)]
    fn cubic(&self, step: usize, i: usize) -> [f64; 4] {
        let (flow, third) = (self.flow, 1.0 / (3 * self.mesh.steps) as f64);
        let (first, last) = (flow.state(step, i)[0], flow.state(step + 1, i)[0]);
        [
            first,
            first + third * flow.slope(step, i)[0],
            last - third * flow.slope(step + 1, i)[0],
            last,
        ]
    }

    /// Bounds hold on the coefficients, and so everywhere. Those that a fixed start or goal
    /// decides are left out: they may lie on the bound.
    fn bounds(&mut self, step: usize, starts_fixed: bool, ends_fixed: bool) {
        let (mesh, flow) = (self.mesh, self.flow);
        let mut known = (usize::MAX, [0.0; 4]);
        for side in mesh.sides.iter().filter(|side| side.channel < mesh.states) {
            if known.0 != side.channel {
                known = (side.channel, self.cubic(step, side.channel));
            }
            let (cubic, rate) = (known.1, side.rate);
            if cubic[1..]
                .iter()
                .fold(true, |is_far, value| is_far & (rate * (value - side.limit) >= 1.0))
            {
                continue;
            }
            let counts = [
                false,
                !starts_fixed || side.is_driven,
                !ends_fixed || side.is_driven,
                !ends_fixed && step + 1 == mesh.steps,
            ];
            for k in (1..4).filter(|&k| counts[k]) {
                self.add(rate * (cubic[k] - side.limit), 1.0, |row| {
                    let weights = std::array::from_fn(|other| if other == k { rate } else { 0.0 });
                    add_derivatives(row, flow, (step, mesh.steps), side.channel, weights);
                });
            }
        }
    }

    /// An obstacle is felt by every rise of its barrier along a step, and at the step's further
    /// end. Summed over the steps, that is a term at each of their ends, except that the end
    /// nearest to the obstacle gives way to the nearest point of all. The sum is continuous
    /// however the nearest points move, split or merge.
    fn obstacles(&mut self, step: usize, contacts: &mut Vec<Contact>) {
        let (problem, mut hull) = (self.problem, [[0.0; 3]; 4]);
        if problem.obstacles().is_empty() {
            return;
        }
        for (axis, &i) in problem.model().position().iter().enumerate() {
            hull.iter_mut().zip(self.cubic(step, i)).for_each(|(point, value)| point[axis] = value);
        }
        let (radius, margin) = (problem.robot_radius(), problem.robot_radius() + self.mesh.reach);
        problem.scene().near::<()>(&hull, margin, |obstacle| {
            Contact::trace(&obstacle, &hull, [radius, margin], self.mesh.cells, contacts);
            let last = contacts.len().saturating_sub(1);
            let nears =
                |from: usize, to: usize| f64::from(contacts[to].distance < contacts[from].distance);
            for (k, &contact) in contacts.iter().enumerate() {
                let arriving = if k == 0 { nears(0, last) } else { nears(k - 1, k) };
                let leaving = if k == last { nears(0, last) - 1.0 } else { nears(k, k + 1) };
                if arriving != leaving {
                    // Between the ends a negative term has no neighbour to offset its curvature.
                    let is_curved = arriving > leaving || k == 0 || k == last;
                    self.touch(step, contact, arriving - leaving, is_curved);
                }
            }
            ControlFlow::Continue(())
        });
    }

    fn touch(&mut self, step: usize, contact: Contact, weight: f64, is_curved: bool) {
        let (problem, mesh, flow) = (self.problem, self.mesh, self.flow);
        let slack = (contact.distance - problem.robot_radius()) / mesh.reach;
        self.barrier.clearance = self.barrier.clearance.min(slack);
        let term = self.add(slack, weight, |row| {
            for (&i, along) in problem.model().position().iter().zip(contact.normal) {
                let weights = contact.weights().map(|weight| weight * along / mesh.reach);
                add_derivatives(row, flow, (step, mesh.steps), i, weights);
            }
        });
        if let Some(term) = term.filter(|_| !is_curved) {
            term.curvature = 0.0;
        }
    }

    /// A goal region is one more constraint on the last state.
    fn region(&mut self) {
        let (problem, mesh, flow) = (self.problem, self.mesh, self.flow);
        let Some((center, radius)) = mesh.region else { return };
        let position = problem.model().position();
        let end: Point = std::array::from_fn(|axis| {
            position.get(axis).map_or(0.0, |&i| flow.state(mesh.steps, i)[0])
        });
        let (offset, unit) = (minus(end, center), 1.0 / (radius * radius.min(2.0 * mesh.reach)));
        let term = self.add(unit * (radius * radius - dot(offset, offset)), 1.0, |row| {
            for (&i, along) in position.iter().zip(offset) {
                add_scaled(row, -2.0 * unit * along, &flow.state(mesh.steps, i)[1..]);
            }
        });
        // The rim's own curvature, as terms with no slope.
        if let Some((curvature, (terms, rows))) =
            term.map(|term| -2.0 * unit * term.slope).zip(self.record.as_mut())
        {
            for &i in position {
                terms.push(Term { slack: f64::INFINITY, slope: 0.0, curvature });
                rows.extend_from_slice(&flow.state(mesh.steps, i)[1..]);
            }
        }
    }
}

/// Adds to `row` the derivatives of a weighted sum of the coefficients of state `i` over one of
/// a segment's steps.
#[inline]
fn add_derivatives(
    row: &mut [f64],
    flow: &Flow,
    (step, steps): (usize, usize),
    i: usize,
    weights: [f64; 4],
) {
    let third = 1.0 / (3 * steps) as f64;
    let parts = [
        (weights[0] + weights[1], flow.state(step, i)),
        (weights[1] * third, flow.slope(step, i)),
        (-weights[2] * third, flow.slope(step + 1, i)),
        (weights[2] + weights[3], flow.state(step + 1, i)),
    ];
    for (weight, source) in parts.into_iter().filter(|part| part.0 != 0.0) {
        add_scaled(row, weight, &source[1..]);
    }
}
