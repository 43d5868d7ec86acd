//! A polynomial of degree 2K − 1, from its value and K − 1 derivatives at each end.

use crate::math::lane::Lane;

/// Turns the derivatives at one end into the K Bernstein coefficients nearest to it.
pub(super) struct Hermite<L, const K: usize>([L; K]);

impl<L: Lane, const K: usize> Hermite<L, K> {
    /// For the end from which the other is `span` away: the duration, or minus the duration.
    #[inline(always)]
    pub fn new(span: L) -> Self {
        let mut scales = [span.splat(1.0); K];
        for k in 1..K {
            scales[k] = scales[k - 1] * (span * (1.0 / (2 * K - k) as f64));
        }
        Self(scales)
    }

    /// The coefficients, from this end inwards. The first is the value itself.
    #[inline(always)]
    pub fn coefficients(&self, derivatives: &[L; K]) -> [L; K] {
        // Scaled, the derivatives are the forward differences of the coefficients.
        let mut table = *derivatives;
        for (difference, &scale) in table.iter_mut().zip(&self.0).skip(1) {
            *difference = *difference * scale;
        }
        for done in 1..K {
            for k in (done..K).rev() {
                table[k] = table[k] + table[k - 1];
            }
        }
        table
    }
}

/// At each fraction of the duration, the weights of the coefficients from either end.
pub(super) const fn weights<const K: usize, const P: usize>(
    fractions: [f64; P],
) -> [[[f64; K]; 2]; P] {
    let mut table = [[[0.0; K]; 2]; P];
    let mut entry = 0;
    while entry < 2 * P {
        let (point, end) = (entry / 2, entry % 2);
        let s = if end == 0 { fractions[point] } else { 1.0 - fractions[point] };
        let (mut weight, mut k) = (1.0, 1);
        while k < 2 * K {
            (weight, k) = (weight * (1.0 - s), k + 1);
        }
        k = 0;
        while k < K {
            table[point][end][k] = weight;
            weight *= s / (1.0 - s) * (2 * K - 1 - k) as f64 / (k + 1) as f64;
            k += 1;
        }
        entry += 1;
    }
    table
}
