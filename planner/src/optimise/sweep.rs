//! The linear system of a step. Each segment couples only to the next, so one Cholesky sweep
//! along the motion solves it, as a Riccati recursion would, in time linear in the segments.

use super::frame::Frame;
use super::linear::{Dense, Linear};
use super::mesh::Mesh;
use super::rows::Rows;
use crate::math::cholesky;
use crate::math::vectors::{Work, add_blocks, add_outer_blocks, with_widest};

/// The diagonal of a fixed variable: large enough to freeze it, and far from overflow.
const FROZEN: f64 = 1e100;

#[derive(Clone, Debug, Default)]
pub(super) struct Sweep {
    factors: Dense,
}

/// Adds to each segment's Hessian the squares of its defects' and its rows' gradients, with a
/// weight for each state and for each row.
pub(super) fn add_squares(linear: &mut Linear, mesh: &Mesh, rows: &Rows, weights: [&[f64]; 2]) {
    struct Job<'a>(&'a mut Linear, &'a Mesh, &'a Rows, [&'a [f64]; 2]);

    impl Work for Job<'_> {
        #[inline(always)]
        fn run(self) {
            let Self(linear, mesh, rows, [by_state, by_row]) = self;
            for k in 0..mesh.segments {
                let hessian = linear.hessians.rows_mut(k * mesh.width(), mesh.width());
                for (i, &weight) in by_state.iter().enumerate() {
                    let gradient = linear.defects.rows(k * mesh.states + i, 1);
                    add_outer_blocks(hessian, weight, gradient, gradient);
                }
                for index in rows.of(k) {
                    let gradient = linear.rows.rows(index, 1);
                    add_outer_blocks(hessian, by_row[index], gradient, gradient);
                }
            }
        }
    }

    with_widest(Job(linear, mesh, rows, weights));
}

impl Sweep {
    /// Factors the sum of the convex part, the share `trust` of the rest, and `damping` times the
    /// frame's metric. Says whether that is positive definite.
    pub(super) fn factor(
        &mut self,
        linear: &Linear,
        mesh: &Mesh,
        frame: &Frame,
        [trust, damping]: [f64; 2],
    ) -> bool {
        struct Job<'a>(&'a mut Dense, &'a Linear, &'a Mesh, &'a [f64], [f64; 2], &'a mut bool);

        impl Work for Job<'_> {
            #[inline(always)]
            fn run(self) {
                let Self(factors, linear, mesh, metric, [trust, damping], is_definite) = self;
                let (width, stride, pitch) =
                    (mesh.width(), mesh.stride(), mesh.width().next_multiple_of(4));
                for k in 0..mesh.segments {
                    let both = factors.rows_mut(
                        k.saturating_sub(1) * width,
                        if k > 0 { 2 * width } else { width },
                    );
                    let (earlier, own) = both.split_at_mut(both.len() - width * pitch / 4);
                    own.copy_from_slice(linear.hessians.rows(k * width, width));
                    if trust > 0.0 {
                        add_blocks(own, trust, linear.bends.rows(k * width, width));
                    }
                    let (entries, count) = (
                        own.as_flattened_mut(),
                        if k + 1 == mesh.segments { width } else { stride },
                    );
                    for i in (0..width - stride).filter(|_| k > 0) {
                        let carried = &earlier.as_flattened()[(stride + i) * pitch + stride..]
                            [i..width - stride];
                        entries[i * pitch + i..]
                            .iter_mut()
                            .zip(carried)
                            .for_each(|(entry, carried)| *entry += carried);
                    }
                    for (i, metric) in metric[k * stride..][..count].iter().enumerate() {
                        entries[i * pitch + i] += (damping * metric).min(FROZEN);
                    }
                    if cholesky::eliminate(own, width, count).is_err() {
                        return;
                    }
                }
                *is_definite = true;
            }
        }

        if self.factors.blocks.len() != linear.hessians.blocks.len() {
            self.factors.clear(mesh.segments * mesh.width(), mesh.width());
        }
        let mut is_definite = false;
        with_widest(Job(
            &mut self.factors,
            linear,
            mesh,
            &frame.metric,
            [trust, damping],
            &mut is_definite,
        ));
        is_definite
    }

    /// Replaces `vector`, with an entry for each variable, by the solution for it.
    pub(super) fn solve(&self, mesh: &Mesh, frame: &Frame, vector: &mut [f64]) {
        let (width, stride) = (mesh.width(), mesh.stride());
        let count = |k: usize| if k + 1 == mesh.segments { width } else { stride };
        for k in 0..mesh.segments {
            cholesky::forward(
                self.factors.rows(k * width, width),
                count(k),
                &mut vector[k * stride..][..width],
            );
        }
        for k in (0..mesh.segments).rev() {
            cholesky::backward(
                self.factors.rows(k * width, width),
                count(k),
                &mut vector[k * stride..][..width],
            );
        }
        (0..vector.len())
            .filter(|&index| frame.is_fixed(index))
            .for_each(|index| vector[index] = 0.0);
    }
}
