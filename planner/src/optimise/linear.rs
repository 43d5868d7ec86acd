//! The derivatives of an iterate, segment by segment.

use super::frame::Frame;
use super::iterate::{END, Iterate, MIDDLE, SIMPSON, START, Table, haste};
use super::rows::Atom;
use crate::math::vectors::{Block, Work, add_blocks, add_outer_blocks, with_widest, zero};
use crate::math::{LANES, Lanes};
use crate::system::{Field, System, run_lanes};

/// Rows of derivatives by one segment's variables, each padded to whole blocks.
#[derive(Clone, Debug, Default)]
pub(super) struct Dense {
    pub(super) blocks: Vec<Block>,
    width: usize,
}

impl Dense {
    pub(super) fn clear(&mut self, rows: usize, variables: usize) {
        self.width = variables.div_ceil(4);
        self.blocks.clear();
        self.blocks.resize(rows * self.width, [0.0; 4]);
    }

    #[inline(always)]
    pub(super) fn rows(&self, first: usize, count: usize) -> &[Block] {
        &self.blocks[first * self.width..][..count * self.width]
    }

    #[inline(always)]
    pub(super) fn rows_mut(&mut self, first: usize, count: usize) -> &mut [Block] {
        &mut self.blocks[first * self.width..][..count * self.width]
    }

    #[inline(always)]
    pub(super) fn row(&self, index: usize) -> &[f64] {
        self.rows(index, 1).as_flattened()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    /// For each segment: the cost's gradient, each defect's and each row's.
    pub(super) cost: Dense,
    pub(super) defects: Dense,
    pub(super) rows: Dense,
    /// The upper triangles of two parts of the Lagrangian's Hessian: that which is sure to be
    /// convex, and the rest.
    pub(super) hessians: Dense,
    pub(super) bends: Dense,
    /// For each segment, the gradient of each state and input at its middle.
    middles: Dense,
    slopes: Table,
    curvature: Table,
    /// For each point and output, its weight in the Lagrangian, and that of its timed value.
    weights: [Vec<f64>; 2],
    spare: Dense,
    slots: Vec<Lanes>,
}

/// The prices of the defects, or nothing if only the convex part of the Hessian is wanted.
type Prices<'a> = Option<&'a [f64]>;

/// The chain rule on one segment.
struct Chain<'a> {
    field: &'a Field,
    iterate: &'a Iterate,
    slopes: &'a Table,
    k: usize,
}

impl Chain<'_> {
    /// The place, among the segment's variables, of the field's variable `j` at an end.
    #[inline(always)]
    fn place(&self, point: usize, j: usize) -> usize {
        let mesh = &self.iterate.mesh;
        match j.checked_sub(mesh.states) {
            Some(input) => mesh.input_place(input, point == END),
            None if point == END => mesh.stride() + j,
            None => j,
        }
    }

    /// Adds `weight` times the gradient of `atom` to `row`.
    #[inline(always)]
    fn add(&self, row: &mut [Block], middles: &[Block], atom: Atom, weight: f64) {
        let (point, output, weight) = match atom {
            Atom::Variable(place) => return row.as_flattened_mut()[place] += weight,
            Atom::Bend(_) => return,
            Atom::Output(point, output) => (point, output, weight),
            Atom::Timed(point, output) => {
                let weight = weight * self.iterate.durations[self.k];
                row.as_flattened_mut()[self.iterate.mesh.states] +=
                    weight * self.iterate.outputs.get(self.k, point, output);
                (point, output, weight)
            }
        };
        for entry in self.field.rows[output]..self.field.rows[output + 1] {
            let (j, slope) =
                (self.field.entries[entry].1, weight * self.slopes.get(self.k, point, entry));
            if point == MIDDLE {
                add_blocks(row, slope, &middles[j * row.len()..]);
            } else {
                row.as_flattened_mut()[self.place(point, j)] += slope;
            }
        }
    }
}

impl Linear {
    pub(super) fn update(
        &mut self,
        system: &System,
        frame: &Frame,
        iterate: &mut Iterate,
        prices: Prices<'_>,
    ) {
        struct Job<'a>(&'a mut Linear, &'a System, &'a Frame, &'a mut Iterate, Prices<'a>);

        impl Work for Job<'_> {
            #[inline(always)]
            fn run(self) {
                let Self(linear, system, frame, iterate, prices) = self;
                let (field, n, count) = (system.field(), system.states, iterate.mesh.segments);
                for first in (0..count).step_by(LANES) {
                    let segments = first..count.min(first + LANES);
                    for point in [START, MIDDLE, END] {
                        let (state, input) = iterate.variables.group(first, point).split_at(n);
                        run_lanes(
                            &field.slopes,
                            state,
                            input,
                            &mut linear.slots,
                            linear.slopes.group(first, point),
                        );
                    }
                    for k in segments.clone() {
                        linear.differentiate(field, frame, iterate, k);
                        if let Some(prices) = prices {
                            linear.weigh(field, frame, iterate, k, &prices[k * n..][..n]);
                        }
                    }
                    if prices.is_none() || field.pairs.is_empty() {
                        continue;
                    }
                    for point in [START, MIDDLE, END] {
                        let (state, input) = iterate.variables.group(first, point).split_at(n);
                        run_lanes(
                            &field.curvature,
                            state,
                            input,
                            &mut linear.slots,
                            linear.curvature.group(first, point),
                        );
                    }
                    for k in segments {
                        linear.bend(field, iterate, k);
                    }
                }
            }
        }

        let (field, mesh) = (system.field(), &iterate.mesh);
        let (count, width) = (mesh.segments, mesh.width());
        self.slopes.resize(count, field.entries.len());
        self.curvature.resize(count, field.pairs.len());
        self.cost.clear(count, width);
        self.defects.clear(count * mesh.states, width);
        self.rows.clear(iterate.rows.rows.len(), width);
        self.hessians.clear(count * width, width);
        self.bends.clear(if prices.is_some() { count * width } else { 0 }, width);
        self.middles.clear(count * (mesh.states + mesh.inputs), width);
        with_widest(Job(self, system, frame, iterate, prices));
    }

    #[inline(always)]
    fn differentiate(&mut self, field: &Field, frame: &Frame, iterate: &Iterate, k: usize) {
        let (chain, mesh) = (Chain { field, iterate, slopes: &self.slopes, k }, &iterate.mesh);
        let (n, channels, stride) = (mesh.states, mesh.states + mesh.inputs, mesh.stride());
        for j in 0..channels {
            let row = self.middles.rows_mut(k * channels + j, 1);
            for (point, sign) in [(START, 0.125), (END, -0.125)] {
                row.as_flattened_mut()[chain.place(point, j)] += 0.5;
                if j < n {
                    chain.add(row, &[], Atom::Timed(point, j), sign);
                }
            }
        }
        let middles = self.middles.rows(k * channels, channels);
        for i in 0..n {
            let row = self.defects.rows_mut(k * n + i, 1);
            (row.as_flattened_mut()[i], row.as_flattened_mut()[stride + i]) = (-1.0, 1.0);
            for point in [START, MIDDLE, END] {
                chain.add(row, middles, Atom::Timed(point, i), -SIMPSON[point]);
            }
        }
        for index in iterate.rows.of(k) {
            for &(atom, weight) in &iterate.rows.terms[iterate.rows.rows[index].terms.clone()] {
                chain.add(self.rows.rows_mut(index, 1), middles, atom, weight);
            }
        }
        let (row, segment, h) =
            (self.cost.rows_mut(k, 1), mesh.segment(k), iterate.durations[k] / frame.cost);
        for point in [START, MIDDLE, END] {
            chain.add(row, middles, Atom::Timed(point, field.running), SIMPSON[point] / frame.cost);
        }
        let row = row.as_flattened_mut();
        row[n] += h * (1.0 + haste(mesh, k));
        for &(a, b, weight) in &frame.effort {
            self.hessians.rows_mut(k * mesh.width() + a, 1).as_flattened_mut()[b] +=
                2.0 * h * weight;
            row[a] += 2.0 * h * weight * segment[b];
            row[n] += h * weight * segment[a] * segment[b];
        }
    }

    /// Finds each output's weight in the Lagrangian, and adds all second derivatives but those
    /// of the field itself.
    #[inline(always)]
    fn weigh(
        &mut self,
        field: &Field,
        frame: &Frame,
        iterate: &mut Iterate,
        k: usize,
        prices: &[f64],
    ) {
        let (mesh, outputs, h) = (&iterate.mesh, field.values.outputs(), iterate.durations[k]);
        let (n, channels, width) = (mesh.states, mesh.states + mesh.inputs, mesh.width());
        let (hessian, pitch) =
            (self.bends.rows_mut(k * width, width).as_flattened_mut(), width.next_multiple_of(4));
        let [plain, timed] = &mut self.weights;
        zero(plain, 3 * outputs);
        zero(timed, 3 * outputs);
        for point in [START, MIDDLE, END] {
            (0..n).for_each(|i| timed[point * outputs + i] = -SIMPSON[point] * prices[i]);
            timed[point * outputs + field.running] = SIMPSON[point] / frame.cost;
        }
        for row in &iterate.rows.rows[iterate.rows.of(k)] {
            for &(atom, weight) in &iterate.rows.terms[row.terms.clone()] {
                match atom {
                    Atom::Variable(_) => {}
                    Atom::Bend(place) => hessian[place * pitch + place] -= row.price * weight,
                    Atom::Output(point, output) => {
                        plain[point * outputs + output] -= row.price * weight
                    }
                    Atom::Timed(point, output) => {
                        timed[point * outputs + output] -= row.price * weight
                    }
                }
            }
        }
        // The middle state is made of the timed rates at the ends.
        for (entry, &(output, j)) in field.entries[..field.rows[field.vertices]]
            .iter()
            .enumerate()
            .filter(|entry| entry.1.1 < n)
        {
            let weight = plain[MIDDLE * outputs + output] + h * timed[MIDDLE * outputs + output];
            let pull = 0.125 * weight * self.slopes.get(k, MIDDLE, entry);
            timed[START * outputs + j] += pull;
            timed[END * outputs + j] -= pull;
        }
        // The derivative by the log duration is the sum of all that is timed, so that sum's
        // gradient is the duration's row.
        self.spare.clear(1, width);
        let chain = Chain { field, iterate, slopes: &self.slopes, k };
        let (row, middles, mut sum) =
            (&mut self.spare.blocks, self.middles.rows(k * channels, channels), 0.0);
        for (index, &weight) in timed.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            chain.add(row, middles, Atom::Output(index / outputs, index % outputs), h * weight);
            sum += h * weight * iterate.outputs.get(k, index / outputs, index % outputs);
        }
        let (row, segment, share) = (row.as_flattened_mut(), mesh.segment(k), h / frame.cost);
        row[n] = 2.0 * row[n] + sum + share * (1.0 + haste(mesh, k));
        for &(a, b, weight) in &frame.effort {
            row[a] += 2.0 * share * weight * segment[b];
            row[n] += share * weight * segment[a] * segment[b];
        }
        (0..width).for_each(|j| hessian[j.min(n) * pitch + j.max(n)] += row[j]);
        for point in [START, MIDDLE, END].into_iter().filter(|_| !field.pairs.is_empty()) {
            for output in 0..field.velocities {
                let weight = plain[point * outputs + output] + h * timed[point * outputs + output];
                iterate.variables.set(k, point, channels + output, weight);
            }
        }
    }

    /// Adds the second derivatives of the field.
    #[inline(always)]
    fn bend(&mut self, field: &Field, iterate: &Iterate, k: usize) {
        let (chain, mesh) = (Chain { field, iterate, slopes: &self.slopes, k }, &iterate.mesh);
        let (channels, width) = (mesh.states + mesh.inputs, mesh.width());
        let (hessian, pitch) = (self.bends.rows_mut(k * width, width), width.next_multiple_of(4));
        // At a kink there is no second derivative, and none is needed.
        let value = |point: usize, entry: usize| {
            Some(self.curvature.get(k, point, entry))
                .filter(|value| value.is_finite())
                .unwrap_or(0.0)
        };
        self.spare.clear(channels, width);
        let mut is_bent = 0_u128;
        for (entry, &(a, b)) in field.pairs.iter().enumerate() {
            for point in [START, END] {
                let (a, b) = (chain.place(point, a), chain.place(point, b));
                hessian.as_flattened_mut()[a.min(b) * pitch + a.max(b)] += value(point, entry);
            }
            for (a, b) in [(a, b), (b, a)].into_iter().take(if a == b { 1 } else { 2 }) {
                add_blocks(
                    self.spare.rows_mut(a, 1),
                    value(MIDDLE, entry),
                    self.middles.rows(k * channels + b, 1),
                );
                is_bent |= 1 << a;
            }
        }
        for a in (0..channels).filter(|a| is_bent >> a & 1 == 1) {
            add_outer_blocks(
                hessian,
                1.0,
                self.middles.rows(k * channels + a, 1),
                self.spare.rows(a, 1),
            );
        }
    }
}
