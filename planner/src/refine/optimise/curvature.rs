//! The second derivatives of a segment's end, weighted by the costate.
//!
//! With S the derivatives of (x, u) by the segment's variables and H = λᵀf, they are the
//! integral over the segment of τ·SᵀH″S, plus H′S in the duration's row and column.

use super::mesh::{Mesh, ORDER};
use crate::math::vectors::{add_outer, add_scaled};
use crate::motion::{Flow, InputPolynomial};
use crate::problem::Problem;

/// Working memory.
#[derive(Default)]
pub(super) struct Curvature {
    row: Vec<f64>,
    /// The state and input in the middle of the segment, and S there.
    middle: Vec<f64>,
    sensitivities: Vec<f64>,
    by_state: Vec<f64>,
    by_input: Vec<f64>,
    /// H′ in the middle, and a little way off.
    slopes: [Vec<f64>; 2],
}

impl Curvature {
    /// Adds a `share` of them to `hessian`, given the costates at the segment's two ends.
    pub(super) fn add(
        &mut self,
        problem: &Problem,
        mesh: &Mesh,
        (flow, input): (&Flow, InputPolynomial<'_>),
        costates: [&[f64]; 2],
        share: f64,
        hessian: &mut [f64],
    ) {
        let size = mesh.variables();
        let row = &mut hessian[(size - 1) * size..];
        for point in 0..=mesh.steps {
            let simpson =
                if point % mesh.steps == 0 { 1.0 } else { 2.0 + 2.0 * (point % 2) as f64 };
            let (s, weight) =
                (point as f64 / mesh.steps as f64, share * simpson / (3 * mesh.steps) as f64);
            for (i, (first, last)) in costates[0].iter().zip(costates[1]).enumerate() {
                let (factor, slope) =
                    (weight * (first + s * (last - first)) / input.duration, flow.slope(point, i));
                add_scaled(row, factor, &slope[1..]);
                row[size - 1] += factor * (slope[size] - 2.0 * slope[0] / input.duration);
            }
        }
        if !problem.model().is_linear() {
            self.sample_middle(mesh, flow, input);
            self.add_nonlinear(problem, mesh, costates, share * input.duration, hessian);
        }
    }

    fn sample_middle(&mut self, mesh: &Mesh, flow: &Flow, input: InputPolynomial<'_>) {
        let (n, m, size) = (mesh.states, mesh.inputs, mesh.variables());
        self.middle.resize(n + m, 0.0);
        self.sensitivities.clear();
        for i in 0..n {
            let state = flow.state(mesh.steps / 2, i);
            self.middle[i] = state[0];
            self.sensitivities.extend_from_slice(&state[1..]);
        }
        input.evaluate(0.5, &mut self.middle[n..]);
        self.sensitivities.resize((n + m) * size, 0.0);
        for j in 0..m {
            self.sensitivities[(n + j) * size + n + j * ORDER..][..ORDER].fill(1.0 / ORDER as f64);
        }
    }

    /// Takes H″ in the middle of the segment, by finite differences of the Jacobians.
    fn add_nonlinear(
        &mut self,
        problem: &Problem,
        mesh: &Mesh,
        costates: [&[f64]; 2],
        weight: f64,
        hessian: &mut [f64],
    ) {
        let size = mesh.variables();
        self.find_slope(problem, mesh, costates, 0);
        for channel in 0..self.middle.len() {
            let (value, step) = (self.middle[channel], 1e-6 * mesh.scales[channel]);
            self.middle[channel] += step;
            self.find_slope(problem, mesh, costates, 1);
            self.middle[channel] = value;
            if self.slopes[0] == self.slopes[1] {
                continue;
            }
            self.row.clear();
            self.row.resize(size, 0.0);
            for (other, source) in self.sensitivities.chunks_exact(size).enumerate() {
                add_scaled(
                    &mut self.row,
                    (self.slopes[1][other] - self.slopes[0][other]) / step,
                    source,
                );
            }
            add_outer(hessian, weight, &self.sensitivities[channel * size..][..size], &self.row);
        }
    }

    fn find_slope(&mut self, problem: &Problem, mesh: &Mesh, costates: [&[f64]; 2], slot: usize) {
        let (n, m) = (mesh.states, mesh.inputs);
        self.by_state.resize(n * n, 0.0);
        self.by_input.resize(n * m, 0.0);
        let (state, input) = self.middle.split_at(n);
        problem.model().instance().dynamics.jacobians(
            state,
            input,
            &mut self.by_state,
            &mut self.by_input,
        );
        let slope = &mut self.slopes[slot];
        slope.clear();
        slope.resize(n + m, 0.0);
        for (i, (first, last)) in costates[0].iter().zip(costates[1]).enumerate() {
            add_scaled(slope, 0.5 * (first + last), &self.by_state[i * n..][..n]);
            add_scaled(&mut slope[n..], 0.5 * (first + last), &self.by_input[i * m..][..m]);
        }
    }
}
