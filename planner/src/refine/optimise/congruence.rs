//! The product TᵀVT, which carries the Hessian of the cost-to-go back over a segment.

use crate::math::vectors::{Block, Work, moved, with_widest};

/// Working memory: T and VT, each as strips of four columns.
#[derive(Default)]
pub(super) struct Congruence {
    strips: Vec<Block>,
    products: Vec<Block>,
}

struct Product<'a> {
    memory: &'a mut Congruence,
    rows: usize,
    columns: usize,
    symmetric: &'a [f64],
    target: &'a mut [f64],
}

impl Congruence {
    /// Adds TᵀVT to `target`, given the `rows` of T. Of `target` and of `symmetric`, which is V,
    /// only the lower triangle counts.
    pub(super) fn add<'a>(
        &mut self,
        rows: impl ExactSizeIterator<Item = &'a [f64]>,
        symmetric: &[f64],
        target: &mut [f64],
    ) {
        let (count, columns) = (rows.len(), target.len().isqrt());
        self.strips.resize(count * columns.div_ceil(4), [0.0; 4]);
        self.products.resize(self.strips.len(), [0.0; 4]);
        for (i, row) in rows.enumerate() {
            let (blocks, rest) = row.as_chunks();
            let last = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0.0));
            for (strip, block) in
                self.strips.chunks_exact_mut(count).zip(blocks.iter().chain([&last]))
            {
                strip[i] = *block;
            }
        }
        with_widest(Product { memory: self, rows: count, columns, symmetric, target });
    }
}

impl Work for Product<'_> {
    #[inline(always)]
    fn run(self) {
        let Self { memory: Congruence { strips, products }, rows: n, columns, symmetric, target } =
            self;
        for (strip, product) in strips.chunks_exact(n).zip(products.chunks_exact_mut(n)) {
            for (i, row) in symmetric.chunks_exact(n).enumerate() {
                let mut sum = moved([0.0; 4], row[i], strip[i]);
                for ((&entry, block), earlier) in row[..i].iter().zip(strip).zip(&mut *product) {
                    sum = moved(sum, entry, *block);
                    *earlier = moved(*earlier, entry, strip[i]);
                }
                product[i] = sum;
            }
        }
        for (down, strip) in strips.chunks_exact(n).enumerate() {
            for (across, product) in products.chunks_exact(n).enumerate().take(down + 1) {
                let mut tile = [[0.0; 4]; 4];
                for (left, right) in strip.iter().zip(product) {
                    for lane in 0..4 {
                        tile[lane] = moved(tile[lane], left[lane], *right);
                    }
                }
                for (row, sums) in target[4 * down * columns..].chunks_exact_mut(columns).zip(tile)
                {
                    for (entry, sum) in row[4 * across..].iter_mut().zip(sums) {
                        *entry += sum;
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;

    #[test]
    fn the_lower_triangle_is_that_of_the_plain_product() {
        for (n, size) in [(1, 4), (3, 6), (4, 9), (10, 17)] {
            let transposed = DMatrix::from_fn(size, n, |a, i| ((3 * a + 7 * i) % 11) as f64 - 5.0);
            let symmetric = DMatrix::from_fn(n, n, |i, j| (i * j + i + j) as f64);
            let mut found = DMatrix::repeat(size, size, 1.0);
            // Columns here are rows there.
            let (rows, half) =
                (transposed.as_slice().chunks_exact(size), symmetric.upper_triangle());
            Congruence::default().add(rows, half.as_slice(), found.as_mut_slice());
            let wanted = (&transposed * symmetric * transposed.transpose()).add_scalar(1.0);
            assert_eq!(found.upper_triangle(), wanted.upper_triangle());
        }
    }
}
