//! Quick integration of the true dynamics, with derivatives, for shooting and optimisation.

use super::InputPolynomial;
use crate::math::bernstein;
use crate::math::vectors::{Block, Work, add_blocks, add_scaled, moved, with_widest};
use crate::system::Dynamics;

/// A motion in equal Runge-Kutta steps, and its memory, to be used again and again.
///
/// At each of the `steps + 1` points it holds the state and its slope, the derivative by the
/// fraction of the duration. Each has a row of derivatives by the variables: the initial state,
/// then the input's coefficients, then the duration.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    shape: Shape,
    points: Vec<Block>,
    slopes: Vec<Block>,
    stage: Vec<Block>,
    stage_slope: Vec<Block>,
    field: Field,
}

/// How the numbers of one point are laid out.
#[derive(Clone, Copy, Debug, Default)]
struct Shape {
    states: usize,
    /// The numbers for each state: its value, and then any derivatives.
    width: usize,
    /// The numbers from one state to the next, and from one point to the next.
    row: usize,
    point: usize,
}

/// The dynamics at one instant.
#[derive(Clone, Debug, Default)]
struct Field {
    state: Vec<f64>,
    input: Vec<f64>,
    rate: Vec<f64>,
    /// The basis of the input at every half step, and the order and steps that it is for.
    bases: Vec<f64>,
    grid: (usize, usize),
    jacobians: [Vec<f64>; 2],
    /// The row, the column and the value times the duration of each Jacobian's entries, but zeros.
    entries: [Vec<(usize, usize, f64)>; 2],
    entries_hold: bool,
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
        let states = start.len();
        let width = if derivatives { states + input.coefficients.len() + 2 } else { 1 };
        let row = if derivatives { width.next_multiple_of(4) } else { 1 };
        let size = (states * row).div_ceil(4);
        self.shape = Shape { states, width, row, point: 4 * size };
        self.points.resize((steps + 1) * size, [0.0; 4]);
        self.slopes.resize((steps + 1) * size, [0.0; 4]);
        self.stage.resize(size, [0.0; 4]);
        self.stage_slope.resize(size, [0.0; 4]);
        self.field.prepare(states, input, steps);
        let first = self.points[..size].as_flattened_mut();
        first.fill(0.0);
        for (i, &value) in start.iter().enumerate() {
            first[i * row] = value;
            if derivatives {
                first[i * row + 1 + i] = 1.0;
            }
        }
        with_widest(Steps { flow: self, dynamics, input, steps });
    }

    #[inline(always)]
    fn take_steps(&mut self, dynamics: &dyn Dynamics, input: InputPolynomial<'_>, steps: usize) {
        let (shape, size, h) = (self.shape, self.stage.len(), 1.0 / steps as f64);
        for step in 0..=steps {
            let (here, later) = self.points[step * size..].split_at_mut(size);
            let slope = &mut self.slopes[step * size..][..size];
            self.field.slope(dynamics, (input, 2 * step), shape, here, slope);
            if step == steps {
                break;
            }
            let next = &mut later[..size];
            advance(next, here, h / 6.0, slope);
            advance(&mut self.stage, here, h / 2.0, slope);
            for (half_steps, weight, onward) in [(1, 2.0, 0.5), (1, 2.0, 1.0), (2, 1.0, 0.0)] {
                self.field.slope(
                    dynamics,
                    (input, 2 * step + half_steps),
                    shape,
                    &self.stage,
                    &mut self.stage_slope,
                );
                add_blocks(next, weight * h / 6.0, &self.stage_slope);
                if onward > 0.0 {
                    advance(&mut self.stage, here, onward * h, &self.stage_slope);
                }
            }
        }
    }

    /// State `i` at point `point`, followed by its derivatives if they were asked for.
    #[inline]
    pub fn state(&self, point: usize, i: usize) -> &[f64] {
        self.shape.entry(&self.points, point, i)
    }

    /// The slope of state `i` at point `point`, followed by its derivatives likewise.
    #[inline]
    pub fn slope(&self, point: usize, i: usize) -> &[f64] {
        self.shape.entry(&self.slopes, point, i)
    }
}

struct Steps<'a> {
    flow: &'a mut Flow,
    dynamics: &'a dyn Dynamics,
    input: InputPolynomial<'a>,
    steps: usize,
}

impl Work for Steps<'_> {
    #[inline(always)]
    fn run(self) {
        self.flow.take_steps(self.dynamics, self.input, self.steps);
    }
}

impl Shape {
    #[inline]
    fn entry<'a>(&self, blocks: &'a [Block], point: usize, i: usize) -> &'a [f64] {
        &blocks.as_flattened()[point * self.point + i * self.row..][..self.width]
    }
}

impl Field {
    fn prepare(&mut self, n: usize, input: InputPolynomial<'_>, steps: usize) {
        let m = input.coefficients.len() / input.order;
        self.state.resize(n, 0.0);
        self.input.resize(m, 0.0);
        self.rate.resize(n, 0.0);
        self.jacobians[0].resize(n * n, 0.0);
        self.jacobians[1].resize(n * m, 0.0);
        self.entries_hold = false;
        if std::mem::replace(&mut self.grid, (input.order, steps)) != (input.order, steps) {
            self.bases.resize((2 * steps + 1) * input.order, 0.0);
            for (half_step, basis) in self.bases.chunks_exact_mut(input.order).enumerate() {
                bernstein::basis(half_step as f64 / (2 * steps) as f64, basis);
            }
        }
    }

    fn differentiate(&mut self, dynamics: &dyn Dynamics, duration: f64) {
        let [by_state, by_input] = &mut self.jacobians;
        dynamics.jacobians(&self.state, &self.input, by_state, by_input);
        for ((entries, jacobian), columns) in
            self.entries.iter_mut().zip(&self.jacobians).zip([self.state.len(), self.input.len()])
        {
            entries.clear();
            for i in 0..self.state.len() {
                for (j, &entry) in jacobian[i * columns..][..columns].iter().enumerate() {
                    if entry != 0.0 {
                        entries.push((i, j, duration * entry));
                    }
                }
            }
        }
        self.entries_hold = dynamics.is_linear();
    }

    /// Writes the slope of `point`, at a half step of the input.
    #[inline(always)]
    fn slope(
        &mut self,
        dynamics: &dyn Dynamics,
        (input, half_step): (InputPolynomial<'_>, usize),
        shape: Shape,
        point: &[Block],
        slope: &mut [Block],
    ) {
        let (n, order) = (shape.states, input.order);
        for (j, value) in self.input.iter_mut().enumerate() {
            let terms = input.coefficients[j * order..][..order]
                .iter()
                .zip(&self.bases[half_step * order..]);
            *value = terms.fold(0.0, |sum, (coefficient, basis)| sum + coefficient * basis);
        }
        if shape.width == 1 {
            let slope = &mut slope.as_flattened_mut()[..n];
            dynamics.rate(&point.as_flattened()[..n], &self.input, slope);
            return slope.iter_mut().for_each(|value| *value *= input.duration);
        }
        let blocks = shape.row / 4;
        for (i, value) in self.state.iter_mut().enumerate() {
            *value = point[i * blocks][0];
        }
        dynamics.rate(&self.state, &self.input, &mut self.rate);
        if !self.entries_hold {
            self.differentiate(dynamics, input.duration);
        }
        slope.fill([0.0; 4]);
        for &(i, j, entry) in &self.entries[0] {
            add_blocks(&mut slope[i * blocks..][..blocks], entry, &point[j * blocks..][..blocks]);
        }
        let slope = slope.as_flattened_mut();
        for &(i, j, entry) in &self.entries[1] {
            add_scaled(
                &mut slope[i * shape.row + 1 + n + j * order..][..order],
                entry,
                &self.bases[half_step * order..],
            );
        }
        for (i, rate) in self.rate.iter().enumerate() {
            slope[i * shape.row] = input.duration * rate;
            slope[i * shape.row + shape.width - 1] += rate;
        }
    }
}

#[inline(always)]
fn advance(target: &mut [Block], base: &[Block], step: f64, slope: &[Block]) {
    for ((target, base), slope) in target.iter_mut().zip(base).zip(slope) {
        *target = moved(*base, step, *slope);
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
