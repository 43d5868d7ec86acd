//! The states in a few boxes.
//!
//! Tests are written as distances, the same for every box, so that they vectorise.

use std::f64::consts::TAU;

use super::{Cell, Gathered, Index, wrap};
use crate::math::vectors::{Work, with_widest};

/// The boxes that are tested side by side. Any more are merged into these.
const BOXES: usize = 8;

/// One state's sides of all the boxes, by their middles and half widths.
#[derive(Clone, Copy)]
struct Sides {
    middles: [f64; BOXES],
    halves: [f64; BOXES],
    is_angle: bool,
}

impl Sides {
    fn new(sides: impl Iterator<Item = [f64; 2]>, is_angle: bool) -> Self {
        let mut merged = [[f64::INFINITY, f64::NEG_INFINITY]; BOXES];
        for (k, [low, high]) in sides.enumerate() {
            merged[k % BOXES] = [merged[k % BOXES][0].min(low), merged[k % BOXES][1].max(high)];
        }
        let middle = |[low, high]: [f64; 2]| match 0.5 * (low + high) {
            middle if !middle.is_finite() => 0.0,
            middle if is_angle => wrap(middle),
            middle => middle,
        };
        let half = |[low, high]: [f64; 2]| {
            0.5 * (high - low) + 4.0 * f64::EPSILON * low.abs().max(high.abs()).min(f64::MAX)
        };
        Self { middles: merged.map(middle), halves: merged.map(half), is_angle }
    }

    /// Raises each box's gap to how far its side is from `[low, high]`.
    #[inline(always)]
    fn widen(&self, gaps: &mut [f64; BOXES], [low, high]: [f64; 2]) {
        let (center, reach) = (0.5 * (low + high), 0.500_001 * (high - low));
        let mut distances = self.middles;
        distances.iter_mut().for_each(|distance| *distance = (*distance - center).abs());
        if self.is_angle {
            distances.iter_mut().for_each(|distance| *distance = distance.min(TAU - *distance));
        }
        for ((gap, distance), half) in gaps.iter_mut().zip(distances).zip(&self.halves) {
            let own = distance - half - reach;
            *gap = if own > *gap { own } else { *gap };
        }
    }
}

impl Index {
    /// Gathers every state in one of `boxes`, and some that are near them.
    pub(crate) fn gather(&self, boxes: &[[f64; 2]], gathered: &mut Gathered) {
        let n = self.weights.len();
        let sides: Vec<Sides> = (0..n)
            .map(|i| Sides::new(boxes[i..].iter().copied().step_by(n), self.is_angle[i]))
            .collect();
        gathered.clear(n);
        with_widest(Walk { index: self, sides: &sides, gathered });
    }
}

struct Walk<'a> {
    index: &'a Index,
    sides: &'a [Sides],
    gathered: &'a mut Gathered,
}

impl Work for Walk<'_> {
    /// Goes through the cells level by level, so that no load has to wait for the one before.
    #[inline(always)]
    fn run(self) {
        let Self { index, sides, gathered } = self;
        let (mut cells, mut next) = (Vec::with_capacity(256), 0);
        cells.push(0);
        while let Some(&cell) = cells.get(next) {
            next += 1;
            let mut gaps = [0.0; BOXES];
            for (sides, &extent) in sides.iter().zip(index.extent(cell)) {
                sides.widen(&mut gaps, extent);
            }
            if !gaps.iter().fold(false, |meets, &gap| meets | (gap == 0.0)) {
                continue;
            }
            match index.cells[cell] {
                Cell::Split { halves, .. } => cells.extend([halves, halves + 1]),
                Cell::Bucket { bucket, len } => {
                    // Whole buckets are copied, as a copy of a known length needs no call.
                    let total = gathered.ids.len() + len;
                    gathered.ids.extend_from_slice(&index.ids[bucket]);
                    gathered.ids.truncate(total);
                    for (target, source) in
                        gathered.columns.iter_mut().zip(&index.columns[bucket * sides.len()..])
                    {
                        target.extend_from_slice(source);
                        target.truncate(total);
                    }
                }
            }
        }
    }
}
