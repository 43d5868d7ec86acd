//! The Gramian of a linearisation at several durations side by side, quickly and to a few digits.

use std::ops::{Index, IndexMut};

use crate::steering::numeric::fastest_rate;
use crate::steering::numeric::lanes::each;
use crate::steering::numeric::matrix::Matrix;

/// A Cholesky pivot below this share of its diagonal entry is rounding.
const SINGULAR: f64 = 1e-12;

/// The Taylor series of ẋ = Ax + Bv.
pub(super) struct Expansion {
    rate: f64,
    /// The coefficient of τᵏ in exp(Aτ), and that of τᵏ⁺¹ in the Gramian.
    flow: Vec<Matrix>,
    gramian: Vec<Matrix>,
}

/// A square matrix at each of `N` durations.
#[derive(Clone)]
pub(super) struct Stack<const N: usize> {
    pub size: usize,
    entries: Vec<[f64; N]>,
}

/// Γ = ∫exp(At) dt and the Gramian G.
pub(super) struct Gramians<const N: usize> {
    pub integral: Stack<N>,
    pub gramian: Stack<N>,
}

impl Expansion {
    pub fn new(a: &Matrix, b: &Matrix) -> Self {
        let n = a.rows;
        let series = |first: Matrix, terms: usize, next: &dyn Fn(Matrix, f64) -> Matrix| {
            let mut series = vec![first];
            for k in 1..terms {
                let product = a.times(&series[k - 1]);
                if product.is_zero() {
                    break;
                }
                series.push(next(product, k as f64));
            }
            series
        };
        // Ġ = AG + GAᵀ + BBᵀ.
        let symmetrised =
            |p: Matrix, k: f64| Matrix::from_fn(n, n, |i, j| (p[(i, j)] + p[(j, i)]) / (k + 1.0));
        let flow = series(Matrix::identity(n), n + 4, &|product, k| product.map(|entry| entry / k));
        Self {
            rate: if flow.len() <= n { 0.0 } else { fastest_rate(a) },
            gramian: series(b.times(&b.transposed()), 2 * n + 4, &symmetrised),
            flow,
        }
    }

    /// Γ and G at these ascending durations. With a negative `sign`, time runs backwards.
    #[inline(always)]
    pub fn at<const N: usize>(&self, durations: [f64; N], sign: f64) -> Gramians<N> {
        let doublings = (2.0 * durations[N - 1] * self.rate).log2().ceil().clamp(0.0, 100.0) as i32;
        let shrink = sign * 0.5_f64.powi(doublings);
        let steps = durations.map(|duration| duration * shrink);
        let mut integral = Stack::sum(&self.flow, &steps, steps, |k| 1.0 / (k + 1) as f64);
        let mut gramian = Stack::sum(&self.gramian, &steps, steps, |_| sign);
        if doublings > 0 {
            let mut flow = Stack::sum(&self.flow, &steps, [1.0; N], |_| 1.0);
            let mut spare = flow.clone();
            for _ in 0..doublings {
                spare.set_product(&flow, &integral);
                integral.add(&spare);
                spare.set_product(&flow, &gramian);
                gramian.accumulate(&spare, &flow, |k, j| (j, k));
                spare.set_product(&flow, &flow);
                std::mem::swap(&mut flow, &mut spare);
            }
        }
        Gramians { integral, gramian }
    }
}

impl<const N: usize> Stack<N> {
    pub fn zeros(size: usize) -> Self {
        Self { size, entries: vec![[0.0; N]; size * size] }
    }

    /// Σ weight(k)·termₖ·first·stepᵏ.
    #[inline(always)]
    fn sum(
        terms: &[Matrix],
        steps: &[f64; N],
        first: [f64; N],
        weight: impl Fn(usize) -> f64,
    ) -> Self {
        let (mut sum, mut powers) = (Self::zeros(terms[0].rows), first);
        for (k, term) in terms.iter().enumerate() {
            let weight = weight(k);
            for (lanes, &entry) in sum.entries.iter_mut().zip(&term.entries) {
                if entry != 0.0 {
                    *lanes = each(|lane| lanes[lane] + weight * entry * powers[lane]);
                }
            }
            powers = each(|lane| powers[lane] * steps[lane]);
        }
        sum
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        for (lanes, other) in self.entries.iter_mut().zip(&other.entries) {
            *lanes = each(|lane| lanes[lane] + other[lane]);
        }
    }

    #[inline(always)]
    fn set_product(&mut self, left: &Self, right: &Self) {
        self.entries.fill([0.0; N]);
        self.accumulate(left, right, |k, j| (k, j));
    }

    /// Adds the product of `left` and the matrix whose entries `place` finds in `right`.
    #[inline(always)]
    fn accumulate(
        &mut self,
        left: &Self,
        right: &Self,
        place: impl Fn(usize, usize) -> (usize, usize),
    ) {
        for i in 0..self.size {
            for k in (0..self.size).filter(|&k| left[(i, k)][0] != 0.0) {
                for j in 0..self.size {
                    add_product(&mut self[(i, j)], 1.0, &left[(i, k)], &right[place(k, j)]);
                }
            }
        }
    }

    /// L⁻¹, where LLᵀ is this matrix's part in the `rows`, each with something added to its
    /// diagonal. It holds NaN at durations where that part is singular.
    #[inline(always)]
    pub fn whitener(&self, rows: &[(usize, f64)]) -> Self {
        let (mut factor, mut inverse) = (Self::zeros(rows.len()), Self::zeros(rows.len()));
        for (i, &(state, slack)) in rows.iter().enumerate() {
            let whole = each::<N>(|lane| self[(state, state)][lane] + slack);
            let mut pivot = whole;
            let mut row = [0.0; N];
            for j in 0..i {
                let mut entry = self[(state, rows[j].0)];
                (0..j)
                    .for_each(|k| add_product(&mut entry, -1.0, &factor[(i, k)], &factor[(j, k)]));
                row = each(|lane| entry[lane] * inverse[(j, j)][lane]);
                add_product(&mut pivot, -1.0, &row, &row);
                factor[(i, j)] = row;
            }
            let is_regular = |lane: usize| pivot[lane] > SINGULAR * whole[lane];
            let scale =
                each(|lane| if is_regular(lane) { pivot[lane].sqrt().recip() } else { f64::NAN });
            for j in 0..i {
                row.fill(0.0);
                (j..i).for_each(|k| add_product(&mut row, -1.0, &factor[(i, k)], &inverse[(k, j)]));
                add_product(&mut inverse[(i, j)], 1.0, &row, &scale);
            }
            inverse[(i, i)] = scale;
        }
        inverse
    }
}

/// Adds `sign` times the product of two arrays to a third.
#[inline(always)]
pub(super) fn add_product<const N: usize>(
    sum: &mut [f64; N],
    sign: f64,
    a: &[f64; N],
    b: &[f64; N],
) {
    *sum = each(|lane| sum[lane] + sign * a[lane] * b[lane]);
}

impl<const N: usize> Index<(usize, usize)> for Stack<N> {
    type Output = [f64; N];

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &[f64; N] {
        &self.entries[i * self.size + j]
    }
}

impl<const N: usize> IndexMut<(usize, usize)> for Stack<N> {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut [f64; N] {
        &mut self.entries[i * self.size + j]
    }
}
