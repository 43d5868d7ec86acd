//! Arithmetic on polynomials of a fixed degree in Bernstein form.

/// The most coefficients that a product can have.
const MAX_ORDER: usize = 19;

const BINOMIALS: [[f64; MAX_ORDER]; MAX_ORDER] = {
    let mut table = [[1.0; MAX_ORDER]; MAX_ORDER];
    let mut n = 2;
    while n < MAX_ORDER {
        let mut k = 1;
        while k < n {
            table[n][k] = table[n - 1][k - 1] + table[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    table
};

/// The product of two polynomials.
#[inline]
pub(super) fn product<const A: usize, const B: usize, const C: usize>(
    a: &[f64; A],
    b: &[f64; B],
) -> [f64; C] {
    const { assert!(A + B == C + 1 && C <= MAX_ORDER) };
    let b: [f64; B] = std::array::from_fn(|j| b[j] * BINOMIALS[B - 1][j]);
    let mut sums = [0.0; C];
    for (i, a) in a.iter().enumerate() {
        let a = a * BINOMIALS[A - 1][i];
        for (sum, b) in sums[i..].iter_mut().zip(b) {
            *sum += a * b;
        }
    }
    std::array::from_fn(|k| sums[k] * (1.0 / BINOMIALS[C - 1][k]))
}

/// `a + factor · b`.
#[inline]
pub(super) fn combine<const N: usize>(a: [f64; N], factor: f64, b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|k| a[k] + factor * b[k])
}

/// The same polynomial with more coefficients.
#[inline]
pub(super) fn raised<const A: usize, const C: usize>(a: &[f64; A]) -> [f64; C] {
    let mut result = [0.0; C];
    result[..A].copy_from_slice(a);
    crate::math::bernstein::elevate(&mut result, A);
    result
}

/// A bound on the polynomial's magnitude.
#[inline]
pub(super) fn magnitude(coefficients: &[f64]) -> f64 {
    coefficients.iter().fold(0.0, |size, c| if c.abs() > size { c.abs() } else { size })
}
