//! Boxes around the states that an edge of limited cost can join to a given one.
//!
//! An edge of duration τ and cost below r ends within √(Gᵢᵢ(τ)·(r − τ)) of x̄ᵢ(τ). With time
//! running backwards the same holds of where it starts, with −G(−τ) for G(τ).

use super::formulas::Formulas;
use crate::steering::Direction;

/// The durations that each box answers for, as shares of the radius. The late ones reach furthest.
const SLICES: usize = 8;
const CUTS: [f64; SLICES + 1] = [0.0, 0.25, 0.42, 0.55, 0.66, 0.76, 0.85, 0.93, 1.0];

/// More than the highest power of τ in any Gramian that is generated.
const POWERS: usize = 24;

/// For each power p, on each slice, the least and the greatest sᵖ, and the same of sᵖ·(1 − s).
const RANGES: [[[f64; SLICES]; 4]; POWERS] = {
    const fn raised(base: f64, power: usize) -> f64 {
        if power == 0 { 1.0 } else { base * raised(base, power - 1) }
    }
    const fn hump(s: f64, power: usize) -> f64 {
        raised(s, power) * (1.0 - s)
    }
    let (mut table, mut entry) = ([[[0.0; SLICES]; 4]; POWERS], 0);
    while entry < POWERS * SLICES {
        let (p, slice) = (entry / SLICES, entry % SLICES);
        let (low, high) = (CUTS[slice], CUTS[slice + 1]);
        table[p][0][slice] = raised(low, p);
        table[p][1][slice] = raised(high, p);
        table[p][2][slice] = hump(low, p).min(hump(high, p));
        table[p][3][slice] = hump((p as f64 / (p + 1) as f64).clamp(low, high), p);
        entry += 1;
    }
    table
};

/// Adds to `sums` the greatest that `factor` times a quantity in `[least, greatest]` can be.
#[inline(always)]
fn add_greatest(sums: &mut [f64; SLICES], factor: f64, [least, greatest]: [&[f64; SLICES]; 2]) {
    let ends = std::hint::select_unpredictable(factor < 0.0, least, greatest);
    sums.iter_mut().zip(ends).for_each(|(sum, end)| *sum += factor * end);
}

#[inline]
pub(super) fn reach<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize>(
    formulas: &F,
    direction: Direction,
    anchor: &[f64; N],
    radius: f64,
    boxes: &mut Vec<[f64; 2]>,
) {
    let span = if direction == Direction::Outgoing { radius } else { -radius };
    let mut powers = [1.0; POWERS];
    for p in 1..2 * K {
        powers[p] = powers[p - 1] * span;
    }
    let mut variances = [[0.0; SLICES]; N];
    for &(i, p, coefficient) in formulas.gramian_diagonal().as_ref() {
        let factor = coefficient * powers[p] * span;
        add_greatest(
            &mut variances[i],
            factor + 1e-9 * factor.abs(),
            [&RANGES[p][2], &RANGES[p][3]],
        );
    }
    let first = boxes.len();
    boxes.resize(first + SLICES * N, [0.0; 2]);
    for (i, terms) in formulas.free_motion(anchor).iter().enumerate() {
        let mut above = variances[i].map(f64::sqrt);
        let mut below = above;
        for (p, &term) in (1..).zip(terms).filter(|entry| *entry.1 != 0.0) {
            add_greatest(&mut above, term * powers[p], [&RANGES[p][0], &RANGES[p][1]]);
            add_greatest(&mut below, -term * powers[p], [&RANGES[p][0], &RANGES[p][1]]);
        }
        for slice in 0..SLICES {
            // Where the bounds have overflowed into NaN, nothing is known.
            let [below, above] = [below[slice], above[slice]].map(|gap| gap.min(f64::INFINITY));
            boxes[first + slice * N + i] = [anchor[i] - below, anchor[i] + above];
        }
    }
}
