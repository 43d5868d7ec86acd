//! exp(Aτ), its integral and the Gramian: a Taylor step, and then doublings.

use super::matrix::{Matrix, add_scaled};

/// The longest Taylor step, times the fastest rate.
const STEP: f64 = 0.5;

/// Terms beyond the depth of the system, after which such a step has converged.
const EXTRA_TERMS: usize = 15;

/// An estimate of the spectral radius of |A|, which does not depend on the states' units. It is
/// zero where no state feeds back on itself.
pub(crate) fn fastest_rate(a: &Matrix) -> f64 {
    let magnitudes = a.map(f64::abs);
    let (mut power, mut rate) = (magnitudes.clone(), 0.0_f64);
    for k in 1..=a.rows {
        let largest = (0..a.rows).map(|i| power[(i, i)]).fold(0.0, f64::max);
        if !power.is_finite() || power.is_zero() {
            break;
        }
        rate = rate.max(largest.powf(1.0 / k as f64));
        power = magnitudes.times(&power);
    }
    rate
}

/// The least k for which nothing but rounding is left of Aᵏ, if there is one.
pub(super) fn nilpotency(a: &Matrix) -> Option<usize> {
    let (magnitudes, mut power) = (a.map(f64::abs), Matrix::identity(a.rows));
    (1..=a.rows).find(|_| {
        let sizes = magnitudes.times(&power.map(f64::abs));
        power = a.times(&power);
        let is_rounding = |(entry, size): (&f64, &f64)| entry.abs() <= 1e-11 * size;
        sizes.is_finite() && power.entries.iter().zip(&sizes.entries).all(is_rounding)
    })
}

/// What ẋ = Ax + Bv + c does over a time τ, with effort ∫|v|² dt.
#[derive(Clone, Debug)]
pub(super) struct Transition {
    /// Φ = exp(Aτ).
    pub flow: Matrix,
    /// Γ = ∫Φ dt, so that with no input x(τ) = x(0) + Γẋ(0).
    pub integral: Matrix,
    /// The lower triangular L with G = LLᵀ. It keeps twice the digits that G would.
    pub factor: Matrix,
}

impl Transition {
    /// The transition over twice the time: G(2τ) = G + ΦGΦᵀ.
    pub fn doubled(&self) -> Self {
        let (n, carried) = (self.flow.rows, self.flow.times(&self.factor));
        let mut both = Matrix::zeros(n, 2 * n);
        for i in 0..n {
            let (left, right) = both.row_mut(i).split_at_mut(n);
            left.copy_from_slice(self.factor.row(i));
            right.copy_from_slice(carried.row(i));
        }
        Self {
            flow: self.flow.times(&self.flow),
            integral: self.flow.times(&self.integral).plus(&self.integral),
            factor: both.triangular_factor(),
        }
    }

    /// Whether an unstable mode has begun to swamp the others. The trace of Φ, which is the sum
    /// of exp(λτ), says so in any basis.
    pub fn has_grown(&self) -> bool {
        let n = self.flow.rows;
        (0..n).map(|i| self.flow[(i, i)]).sum::<f64>().abs() > n as f64 + 12.0
    }
}

/// The Taylor series of a system.
#[derive(Clone, Debug)]
pub(super) struct Series {
    /// See [`fastest_rate`]. It is zero if A is nilpotent.
    pub rate: f64,
    /// Aᵏ/k!, up to the last that matters.
    powers: Vec<Matrix>,
    /// AᵏB/k!.
    responses: Vec<Matrix>,
    /// Entry (j, k) is the share of sᵏ in the orthonormal Legendre polynomial j on [0, 1]. In
    /// that basis the response exp(At)B is a factor of the Gramian.
    shares: Matrix,
}

impl Series {
    /// `depth` is that of the system's staircase, and `index` the [`nilpotency`] of A.
    pub fn new(a: &Matrix, b: &Matrix, depth: usize, index: Option<usize>) -> Self {
        let rate = if index.is_some() { 0.0 } else { fastest_rate(a) };
        let mut powers = vec![Matrix::identity(a.rows)];
        for k in 1..index.unwrap_or(depth + EXTRA_TERMS) {
            let mut power = a.times(&powers[k - 1]);
            power.entries.iter_mut().for_each(|entry| *entry /= k as f64);
            powers.push(power);
        }
        // The later Legendre polynomials add only their squares, so half as many suffice.
        let mut shares = Matrix::zeros(powers.len().min(depth + EXTRA_TERMS / 2), powers.len());
        for k in 0..powers.len() {
            let mut share = 1.0 / (k + 1) as f64;
            for j in 0..shares.rows.min(k + 1) {
                shares[(j, k)] = share * ((2 * j + 1) as f64).sqrt();
                share *= (k - j) as f64 / (k + j + 2) as f64;
            }
        }
        let responses = powers.iter().map(|power| power.times(b)).collect();
        Self { rate, powers, responses, shares }
    }

    /// The number of terms: the index of A, if it is nilpotent.
    pub fn terms(&self) -> usize {
        self.powers.len()
    }

    /// A step that the series can take, and how often it must double to make `duration`.
    pub fn split(&self, duration: f64) -> (f64, usize) {
        let doublings = (duration * self.rate / STEP).log2().ceil().clamp(0.0, 200.0) as usize;
        (duration / 2.0_f64.powi(doublings as i32), doublings)
    }

    /// The transition over a step from [`split`](Self::split), or a shorter one.
    pub fn step(&self, step: f64) -> Transition {
        let (n, m) = (self.responses[0].rows, self.responses[0].columns);
        let (mut flow, mut integral) = (Matrix::zeros(n, n), Matrix::zeros(n, n));
        let mut moments = Matrix::zeros(self.shares.rows, n * m);
        let (mut scale, root) = (1.0, step.sqrt());
        for (k, (power, response)) in self.powers.iter().zip(&self.responses).enumerate() {
            add_scaled(&mut flow.entries, scale, &power.entries);
            add_scaled(&mut integral.entries, scale * step / (k + 1) as f64, &power.entries);
            for j in 0..moments.rows.min(k + 1) {
                let share = root * scale * self.shares[(j, k)];
                add_scaled(moments.row_mut(j), share, &response.entries);
            }
            scale *= step;
        }
        let rows = Matrix { rows: n, columns: m * moments.rows, ..moments.transposed() };
        Transition { flow, integral, factor: rows.triangular_factor() }
    }

    /// A bound on each entry of |Γ| at all times up to such a step.
    pub fn sweep(&self, step: f64) -> Matrix {
        let mut bound = self.powers[0].map(|_| 0.0);
        for (k, power) in self.powers.iter().enumerate() {
            let scale = step.powi(k as i32 + 1) / (k + 1) as f64;
            bound.entries.iter_mut().zip(&power.entries).for_each(|(b, p)| *b += scale * p.abs());
        }
        bound
    }
}
