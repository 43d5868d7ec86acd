//! Small dense matrices of rational functions. None is empty.

use std::rc::Rc;

use super::{Ring, Scalar, TooLarge};

pub(crate) type Row = Vec<Scalar>;
pub(crate) type Matrix = Vec<Row>;

pub(crate) fn identity(ring: &Rc<Ring>, size: usize) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| ring.integer((i == j).into())).collect()).collect()
}

pub(crate) fn transpose(matrix: &[Row]) -> Matrix {
    (0..matrix[0].len()).map(|j| matrix.iter().map(|row| row[j].clone()).collect()).collect()
}

fn sum_of_products<'a>(a: &[Scalar], b: impl Iterator<Item = &'a Scalar>) -> Scalar {
    let pairs = a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero());
    pairs.fold(a[0].ring().integer(0), |sum, (a, b)| &sum + &(a * b))
}

pub(crate) fn dot(a: &[Scalar], b: &[Scalar]) -> Scalar {
    sum_of_products(a, b.iter())
}

/// A row times a matrix.
pub(crate) fn times(row: &[Scalar], matrix: &[Row]) -> Row {
    (0..matrix[0].len()).map(|j| sum_of_products(row, matrix.iter().map(|own| &own[j]))).collect()
}

pub(crate) fn product(a: &[Row], b: &[Row]) -> Matrix {
    a.iter().map(|row| times(row, b)).collect()
}

/// Takes `factor` times `source` from `target`.
pub(crate) fn subtract_multiple(target: &mut [Scalar], factor: &Scalar, source: &[Scalar]) {
    for (entry, other) in target.iter_mut().zip(source).filter(|pair| !pair.1.is_zero()) {
        *entry = &*entry - &(factor * other);
    }
}

/// Clears `column` in each of the rows `targets`, by taking away multiples of the row `pivot`.
pub(crate) fn eliminate(
    rows: &mut [Row],
    pivot: usize,
    column: usize,
    targets: impl IntoIterator<Item = usize>,
) {
    let source = rows[pivot].clone();
    for i in targets {
        if i != pivot && !rows[i][column].is_zero() {
            let factor = &rows[i][column] / &source[column];
            subtract_multiple(&mut rows[i], &factor, &source);
        }
    }
}

/// Each row of `left` followed by the same row of `right`.
pub(crate) fn beside(left: &[Row], right: &[Row]) -> Matrix {
    left.iter().zip(right).map(|(left, right)| [&left[..], right].concat()).collect()
}

/// The inverse of a matrix that has one.
pub(crate) fn inverse(matrix: &[Row]) -> Result<Matrix, TooLarge> {
    let (size, ring) = (matrix.len(), matrix[0][0].ring());
    let mut rows = beside(matrix, &identity(ring, size));
    for k in 0..size {
        let candidates = (k..size).filter(|&i| !rows[i][k].is_zero());
        let pivot = candidates.min_by_key(|&i| rows[i][k].awkwardness()).ok_or(TooLarge)?;
        rows.swap(k, pivot);
        eliminate(&mut rows, k, k, 0..size);
        ring.check()?;
    }
    let scaled =
        |(k, row): (usize, &Row)| row[size..].iter().map(|entry| entry / &row[k]).collect();
    Ok(rows.iter().enumerate().map(scaled).collect())
}
