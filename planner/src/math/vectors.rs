//! Plain loops over slices, and a way to compile them for the processor's widest vectors.

/// Rows that are padded to whole blocks have loops with no remainder.
pub(crate) type Block = [f64; 4];

/// The first block plus `step` times the second.
#[inline(always)]
pub(crate) fn moved([a, b, c, d]: Block, step: f64, slope: Block) -> Block {
    [a + step * slope[0], b + step * slope[1], c + step * slope[2], d + step * slope[3]]
}

#[inline(always)]
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).fold(0.0, |sum, (a, b)| sum + a * b)
}

/// Adds `factor` times `source` to the start of `target`.
#[inline]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(t, s)| *t += factor * s);
}

/// Makes `values` so many zeros, and keeps its memory.
pub(crate) fn zero(values: &mut Vec<f64>, len: usize) {
    values.clear();
    values.resize(len, 0.0);
}

/// Adds `factor` times the start of `source` to `target`.
#[inline(always)]
pub(crate) fn add_blocks(target: &mut [Block], factor: f64, source: &[Block]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = moved(*target, factor, *source);
    }
}

/// Adds `factor`·`left`·`right`ᵀ to the upper triangle of `matrix`, and to some of what is below.
#[inline(always)]
pub(crate) fn add_outer_blocks(matrix: &mut [Block], factor: f64, left: &[Block], right: &[Block]) {
    let width = left.len();
    for (first, block) in left.iter().enumerate().filter(|block| *block.1 != [0.0; 4]) {
        for (place, &entry) in block.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            let row = &mut matrix[(4 * first + place) * width..][first..width];
            add_blocks(row, factor * entry, &right[first..]);
        }
    }
}

/// The places of the bits that are set, lowest first.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

/// Work whose `run`, and all that it calls in its loops, is `#[inline(always)]`.
pub(crate) trait Work {
    fn run(self);
}

/// Does `work`. Nothing is fused or reordered, so every processor gives the same bits.
#[inline]
pub(crate) fn with_widest(work: impl Work) {
    super::lane::vectorised(
        #[inline(always)]
        || work.run(),
    );
}
