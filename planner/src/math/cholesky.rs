//! Cholesky's factorisation A = UᵀU, in place, whole or of the first variables only.
//!
//! A matrix is stored row by row, with rows padded to whole blocks. Only the entries on and above
//! the diagonal count; those below it are overwritten with numbers that mean nothing.

use super::vectors::{Block, add_blocks, add_scaled, dot, moved};

/// Eliminates the first `count` of `size` variables. Their rows then hold U, with the reciprocals
/// on the diagonal, and the other rows hold the Schur complement.
///
/// Returns the first variable whose pivot is not positive, if there is one.
#[inline(always)]
pub(crate) fn eliminate(matrix: &mut [Block], size: usize, count: usize) -> Result<(), usize> {
    let width = size.div_ceil(4);
    for k in 0..count {
        let (row, below) = matrix[k * width..size * width].split_at_mut(width);
        let scale = row[k / 4][k % 4].sqrt().recip();
        if !(scale > 0.0 && scale.is_finite()) {
            return Err(k);
        }
        row[k / 4..].iter_mut().for_each(|block| *block = moved([0.0; 4], scale, *block));
        row[k / 4][k % 4] = scale;
        for (i, target) in (k + 1..).zip(below.chunks_exact_mut(width)) {
            let factor = row[i / 4][i % 4];
            if factor != 0.0 {
                add_blocks(&mut target[i / 4..], -factor, &row[i / 4..]);
            }
        }
    }
    Ok(())
}

/// Solves Uᵀy = `vector` for the eliminated variables, and takes their share from the others.
#[inline(always)]
pub(crate) fn forward(factor: &[Block], count: usize, vector: &mut [f64]) {
    let width = vector.len().div_ceil(4);
    for (k, row) in factor.chunks_exact(width).take(count).enumerate() {
        let row = row.as_flattened();
        vector[k] *= row[k];
        let value = vector[k];
        add_scaled(&mut vector[k + 1..], -value, &row[k + 1..]);
    }
}

/// Solves Ux = y for the eliminated variables, given the values of the others.
#[inline(always)]
pub(crate) fn backward(factor: &[Block], count: usize, vector: &mut [f64]) {
    let width = vector.len().div_ceil(4);
    for (k, row) in factor.chunks_exact(width).take(count).enumerate().rev() {
        let row = row.as_flattened();
        vector[k] = (vector[k] - dot(&vector[k + 1..], &row[k + 1..])) * row[k];
    }
}
