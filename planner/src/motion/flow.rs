//! Quick integration of the true dynamics, with derivatives, for shooting and optimisation.

use super::{InputPolynomial, bernstein};
use crate::model::Dynamics;

/// A motion in equal Runge-Kutta steps, and its memory, to be used again and again.
///
/// At each of the `steps + 1` points it holds the state and its slope, the derivative by the
/// fraction of the duration. Each has a row of derivatives by the variables: the initial state,
/// then the input's coefficients, then the duration.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    states: usize,
    /// The numbers for each state: its value, and then any derivatives.
    width: usize,
    points: Vec<f64>,
    slopes: Vec<f64>,
    stage: Vec<f64>,
    stage_slope: Vec<f64>,
    field: Field,
}

/// The dynamics at one instant.
#[derive(Clone, Debug, Default)]
struct Field {
    state: Vec<f64>,
    input: Vec<f64>,
    rate: Vec<f64>,
    basis: Vec<f64>,
    by_state: Vec<f64>,
    by_input: Vec<f64>,
    jacobians_hold: bool,
}

impl Flow {
    /// Integrates from `start` in `steps` steps, with or without the derivatives.
    pub fn integrate(
        &mut self,
        dynamics: &dyn Dynamics,
        start: &[f64],
        input: InputPolynomial<'_>,
        steps: usize,
        derivatives: bool,
    ) {
        let n = start.len();
        let width = if derivatives { n + input.coefficients.len() + 2 } else { 1 };
        let size = n * width;
        (self.states, self.width) = (n, width);
        self.points.resize((steps + 1) * size, 0.0);
        self.slopes.resize((steps + 1) * size, 0.0);
        self.stage.resize(size, 0.0);
        self.stage_slope.resize(size, 0.0);
        self.field.resize(n, input);
        self.points[..size].fill(0.0);
        for (i, row) in self.points[..size].chunks_exact_mut(width).enumerate() {
            row[0] = start[i];
            if derivatives {
                row[1 + i] = 1.0;
            }
        }
        let h = 1.0 / steps as f64;
        for step in 0..=steps {
            let s = step as f64 * h;
            let (here, later) = self.points[step * size..].split_at_mut(size);
            let slope = &mut self.slopes[step * size..][..size];
            self.field.slope(dynamics, input, s, here, slope);
            if step == steps {
                break;
            }
            let next = &mut later[..size];
            advance(next, here, h / 6.0, slope);
            advance(&mut self.stage, here, h / 2.0, slope);
            for (time, weight, onward) in [(0.5, 2.0, 0.5), (0.5, 2.0, 1.0), (1.0, 1.0, 0.0)] {
                self.field.slope(dynamics, input, s + time * h, &self.stage, &mut self.stage_slope);
                add_scaled(next, weight * h / 6.0, &self.stage_slope);
                if onward > 0.0 {
                    advance(&mut self.stage, here, onward * h, &self.stage_slope);
                }
            }
        }
    }

    /// State `i` at point `point`, followed by its derivatives if they were asked for.
    #[inline]
    pub fn state(&self, point: usize, i: usize) -> &[f64] {
        &self.points[(point * self.states + i) * self.width..][..self.width]
    }

    /// The slope of state `i` at point `point`, followed by its derivatives likewise.
    #[inline]
    pub fn slope(&self, point: usize, i: usize) -> &[f64] {
        &self.slopes[(point * self.states + i) * self.width..][..self.width]
    }
}

impl Field {
    fn resize(&mut self, n: usize, input: InputPolynomial<'_>) {
        let m = input.coefficients.len() / input.order;
        self.state.resize(n, 0.0);
        self.input.resize(m, 0.0);
        self.rate.resize(n, 0.0);
        self.basis.resize(input.order, 0.0);
        self.by_state.resize(n * n, 0.0);
        self.by_input.resize(n * m, 0.0);
        self.jacobians_hold = false;
    }

    /// Writes the slope of `point` at the fraction `s`, in the same layout as `point`.
    fn slope(
        &mut self,
        dynamics: &dyn Dynamics,
        input: InputPolynomial<'_>,
        s: f64,
        point: &[f64],
        slope: &mut [f64],
    ) {
        let (n, m) = (self.state.len(), self.input.len());
        let width = point.len() / n;
        bernstein::basis(s, &mut self.basis);
        for (value, channel) in
            self.input.iter_mut().zip(input.coefficients.chunks_exact(input.order))
        {
            *value = channel.iter().zip(&self.basis).map(|(c, b)| c * b).sum();
        }
        if width == 1 {
            dynamics.rate(point, &self.input, slope);
            slope.iter_mut().for_each(|value| *value *= input.duration);
            return;
        }
        for (i, value) in self.state.iter_mut().enumerate() {
            *value = point[i * width];
        }
        dynamics.rate(&self.state, &self.input, &mut self.rate);
        if !self.jacobians_hold {
            dynamics.jacobians(&self.state, &self.input, &mut self.by_state, &mut self.by_input);
            self.jacobians_hold = dynamics.is_linear();
        }
        slope.fill(0.0);
        for (i, row) in slope.chunks_exact_mut(width).enumerate() {
            for (j, &entry) in self.by_state[i * n..][..n].iter().enumerate() {
                if entry != 0.0 {
                    add_scaled(row, input.duration * entry, &point[j * width..][..width]);
                }
            }
            for (j, &entry) in self.by_input[i * m..][..m].iter().enumerate() {
                if entry != 0.0 {
                    add_scaled(
                        &mut row[1 + n + j * input.order..],
                        input.duration * entry,
                        &self.basis,
                    );
                }
            }
            row[0] = input.duration * self.rate[i];
            row[width - 1] += self.rate[i];
        }
    }
}

/// Adds `factor` times `source` to the start of `target`.
#[inline]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(t, s)| *t += factor * s);
}

#[inline]
fn advance(target: &mut [f64], base: &[f64], step: f64, slope: &[f64]) {
    for ((t, b), s) in target.iter_mut().zip(base).zip(slope) {
        *t = b + step * s;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::motion::drive::tests::Turning;

    #[test]
    fn derivatives_match_finite_differences() {
        let run = |z: [f64; 6], derivatives| {
            let mut flow = Flow::default();
            let input = InputPolynomial { coefficients: &z[3..5], order: 2, duration: z[5] };
            flow.integrate(&Turning, &z[..3], input, 4, derivatives);
            flow
        };
        let variables = [0.3, -0.2, 0.7, 0.5, -0.9, 1.3];
        let flow = run(variables, true);
        for k in 0..6 {
            let mut moved = variables;
            moved[k] += 1e-7;
            let other = run(moved, false);
            for i in 0..3 {
                for (row, value) in
                    [(flow.state(4, i), other.state(4, i)), (flow.slope(2, i), other.slope(2, i))]
                {
                    assert!(((value[0] - row[0]) / 1e-7 - row[1 + k]).abs() < 1e-5);
                }
            }
        }
    }
}
