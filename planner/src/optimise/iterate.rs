//! A mesh with its functions' values, its defects and its cost.
//!
//! On a segment, each state is the cubic with the knots' values and rates. The defect is what
//! Simpson's rule on that cubic leaves of the equations of motion: Hermite-Simpson collocation.

use super::frame::Frame;
use super::mesh::Mesh;
use super::rows::Rows;
use crate::math::{LANES, Lanes};
use crate::system::{System, run_lanes};

/// The points of a segment at which the field is evaluated, and their weights in an integral.
pub(super) const START: usize = 0;
pub(super) const MIDDLE: usize = 1;
pub(super) const END: usize = 2;
pub(super) const SIMPSON: [f64; 3] = [1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0];

/// A unit of time in a recovery counts this many times over.
const HASTE: f64 = 30.0;

/// Some numbers at each point of each segment, eight segments to a vector.
#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    lanes: Vec<Lanes>,
    width: usize,
}

impl Table {
    pub(super) fn resize(&mut self, segments: usize, width: usize) {
        self.width = width;
        self.lanes.resize(segments.div_ceil(LANES) * 3 * width, Lanes::default());
    }

    #[inline(always)]
    pub(super) fn get(&self, segment: usize, point: usize, index: usize) -> f64 {
        self.lanes[(segment / LANES * 3 + point) * self.width + index].0[segment % LANES]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, segment: usize, point: usize, index: usize, value: f64) {
        self.lanes[(segment / LANES * 3 + point) * self.width + index].0[segment % LANES] = value;
    }

    /// The numbers at one point of the eight segments from `first`.
    pub(super) fn group(&mut self, first: usize, point: usize) -> &mut [Lanes] {
        &mut self.lanes[(first / LANES * 3 + point) * self.width..][..self.width]
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Iterate {
    pub(super) mesh: Mesh,
    pub(super) durations: Vec<f64>,
    /// The states and the inputs, with room after them for the weights of the field's curvature.
    pub(super) variables: Table,
    pub(super) outputs: Table,
    /// For each segment, each state's defect.
    pub(super) defects: Vec<f64>,
    /// The true cost, and what the haste of a recovery adds to it.
    pub(super) cost: f64,
    pub(super) haste: f64,
    pub(super) rows: Rows,
    slots: Vec<Lanes>,
}

impl Iterate {
    /// Works out all but the rows. `corrections` are the defects that the true motion would have.
    pub(super) fn evaluate(&mut self, system: &System, frame: &Frame, corrections: &[f64]) {
        let Self { mesh, durations, variables, outputs, slots, .. } = self;
        let (field, n, m, count) = (system.field(), mesh.states, mesh.inputs, mesh.segments);
        variables.resize(count, n + m + field.velocities);
        outputs.resize(count, field.values.outputs());
        durations.clear();
        durations.extend((0..count).map(|k| mesh.log_duration(k).exp()));
        for first in (0..count).step_by(LANES) {
            let segments: [usize; LANES] =
                std::array::from_fn(|lane| (first + lane).min(count - 1));
            let gather =
                |place: usize| Lanes(segments.map(|k| mesh.values[k * mesh.stride() + place]));
            for point in [START, END, MIDDLE] {
                for j in 0..n + m {
                    variables.group(first, point)[j] = match point {
                        MIDDLE => {
                            let [start, end] =
                                [START, END].map(|point| variables.group(first, point)[j]);
                            let mut mean = start.plus(0.5, &end.plus(-1.0, &start));
                            if j < n {
                                let [leaving, arriving] =
                                    [START, END].map(|point| outputs.group(first, point)[j]);
                                let bulge = leaving.plus(-1.0, &arriving);
                                (0..LANES).for_each(|lane| {
                                    mean.0[lane] +=
                                        0.125 * durations[segments[lane]] * bulge.0[lane]
                                });
                            }
                            mean
                        }
                        _ if j >= n => gather(mesh.input_place(j - n, point == END)),
                        START => gather(j),
                        _ => gather(mesh.stride() + j),
                    };
                }
                let (state, input) = variables.group(first, point).split_at(n);
                run_lanes(&field.values, state, input, slots, outputs.group(first, point));
            }
        }
        self.defects.clear();
        (self.cost, self.haste) = (0.0, 0.0);
        for (k, &h) in durations.iter().enumerate() {
            let integral = |output: usize| {
                h * (0..3).map(|point| SIMPSON[point] * outputs.get(k, point, output)).sum::<f64>()
            };
            let (segment, stride) = (mesh.segment(k), mesh.stride());
            self.defects.extend(
                (0..n).map(|i| {
                    segment[stride + i] - segment[i] - integral(i) - corrections[k * n + i]
                }),
            );
            let effort: f64 =
                frame.effort.iter().map(|&(a, b, weight)| weight * segment[a] * segment[b]).sum();
            self.cost += h * (1.0 + effort) + integral(field.running);
            self.haste += h * haste(mesh, k);
        }
    }

    /// The root of the sum of the squares of the defects, each against its state's size, scaled
    /// so that it is the miss that they would add up to.
    pub(super) fn infeasibility(&self, frame: &Frame) -> f64 {
        let defects = self
            .defects
            .chunks_exact(self.mesh.states)
            .flat_map(|defects| defects.iter().zip(&frame.sizes));
        let squares: f64 = defects.map(|(defect, size)| (defect / size).powi(2)).sum();
        (squares * self.mesh.segments as f64).sqrt() * frame.window
    }
}

/// What a unit of time on segment `k` costs beyond its true cost.
pub(super) fn haste(mesh: &Mesh, k: usize) -> f64 {
    if k < mesh.recovery { HASTE } else { 0.0 }
}
