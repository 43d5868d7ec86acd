//! Small dense matrices whose operations skip zeros and keep them exact, so that decoupled
//! parts of a system stay decoupled.

use std::ops::{Index, IndexMut};

/// A matrix stored row by row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Matrix {
    pub rows: usize,
    pub columns: usize,
    pub entries: Vec<f64>,
}

pub(crate) fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

pub(crate) use crate::math::vectors::{add_scaled, dot};

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, entries: vec![0.0; rows * columns] }
    }

    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        for i in 0..rows {
            entries.extend((0..columns).map(|j| entry(i, j)));
        }
        Self { rows, columns, entries }
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |i, j| f64::from(i == j))
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.columns..][..self.columns]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.entries[i * self.columns..][..self.columns]
    }

    pub fn is_finite(&self) -> bool {
        self.entries.iter().all(|entry| entry.is_finite())
    }

    pub fn is_zero(&self) -> bool {
        self.entries.iter().all(|&entry| entry == 0.0)
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)])
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self { entries: self.entries.iter().map(|&entry| change(entry)).collect(), ..*self }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        add_scaled(&mut self.entries, 1.0, &other.entries);
        self
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::zeros(self.rows, other.columns);
        for i in 0..self.rows {
            other.combine_rows(self.row(i), product.row_mut(i));
        }
        product
    }

    /// Adds Mᵀ·`weights` to `sum`.
    #[inline]
    pub fn combine_rows(&self, weights: &[f64], sum: &mut [f64]) {
        for (k, &weight) in weights.iter().enumerate() {
            if weight != 0.0 {
                add_scaled(sum, weight, self.row(k));
            }
        }
    }

    /// Mᵀ·`weights`.
    pub fn combination(&self, weights: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.columns];
        self.combine_rows(weights, &mut sum);
        sum
    }

    /// M·`vector`.
    pub fn apply(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.rows).map(|i| dot(self.row(i), vector)).collect()
    }

    /// One step of modified Gram-Schmidt: takes the direction of row `pivot` out of every row
    /// from `first` on, itself included, and reports how much of it each held.
    pub fn project_out(&mut self, pivot: usize, first: usize, mut held: impl FnMut(usize, f64)) {
        let length = norm(self.row(pivot));
        if length == 0.0 {
            return;
        }
        held(pivot, length);
        let (width, inverse) = (self.columns, length.recip());
        let (before, rest) = self.entries.split_at_mut(pivot * width);
        let (direction, after) = rest.split_at_mut(width);
        direction.iter_mut().for_each(|entry| *entry *= inverse);
        for i in (first..self.rows).filter(|&i| i != pivot) {
            let start = if i < pivot {
                &mut before[i * width..]
            } else {
                &mut after[(i - pivot - 1) * width..]
            };
            let amount = dot(start, direction);
            if amount != 0.0 {
                add_scaled(start, -amount, direction);
                held(i, amount);
            }
        }
        direction.fill(0.0);
    }

    /// The lower triangular L with LLᵀ = MMᵀ and no negative entry on its diagonal.
    pub fn triangular_factor(mut self) -> Self {
        let mut factor = Self::zeros(self.rows, self.rows);
        for pivot in 0..self.rows {
            self.project_out(pivot, pivot, |i, amount| factor[(i, pivot)] = amount);
        }
        factor
    }

    /// The inverse of a lower triangular matrix.
    pub fn triangular_inverse(&self) -> Self {
        let size = self.rows;
        let mut inverse = Self::identity(size);
        for i in 0..size {
            let (done, rest) = inverse.entries.split_at_mut(i * size);
            for (k, row) in done.chunks_exact(size).enumerate() {
                add_scaled(rest, -self[(i, k)], &row[..=k]);
            }
            let scale = self[(i, i)].recip();
            rest[..=i].iter_mut().for_each(|entry| *entry *= scale);
        }
        inverse
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.entries[i * self.columns + j]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.entries[i * self.columns + j]
    }
}

/// The nonzero entries of a matrix, for products with vectors in inner loops.
#[derive(Clone, Debug)]
pub(crate) struct Sparse {
    /// Each with its row and column.
    entries: Vec<(usize, usize, f64)>,
    /// Where each row starts among them, and where the last ends.
    starts: Vec<usize>,
}

impl Sparse {
    pub fn new(matrix: &Matrix) -> Self {
        let entries = matrix.entries.iter().enumerate().filter(|entry| *entry.1 != 0.0);
        let entries: Vec<_> =
            entries.map(|(k, &entry)| (k / matrix.columns, k % matrix.columns, entry)).collect();
        let starts =
            (0..=matrix.rows).map(|i| entries.partition_point(|entry| entry.0 < i)).collect();
        Self { entries, starts }
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[(usize, usize, f64)] {
        &self.entries[self.starts[i]..self.starts[i + 1]]
    }

    /// Adds `factor`·M·`vector` to `sum`.
    #[inline(always)]
    pub fn add_product(&self, factor: f64, vector: &[f64], sum: &mut [f64]) {
        for &(i, j, entry) in &self.entries {
            sum[i] += factor * entry * vector[j];
        }
    }

    /// Adds `factor`·Mᵀ·`vector` to `sum`.
    #[inline(always)]
    pub fn add_transposed_product(&self, factor: f64, vector: &[f64], sum: &mut [f64]) {
        for &(i, j, entry) in &self.entries {
            sum[j] += factor * entry * vector[i];
        }
    }
}
