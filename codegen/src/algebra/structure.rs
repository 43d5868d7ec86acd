//! Taking rational functions apart: by powers of time and by common factors.

use num_traits::{One, Signed};
use polycore::{Monomial, Order};

use super::ring::Poly;
use super::{Row, Scalar};
use crate::expression::{Rational, to_f64};

/// Whole coefficients up to this size are kept whole. Larger ones are scaled down.
const LARGEST_WHOLE: i32 = 1_000_000;

impl Scalar {
    fn with_top(&self, change: impl Fn(u32, &Rational) -> Option<(u32, Rational)>) -> Self {
        let terms = self.top.terms.iter().filter_map(|(monomial, number)| {
            let mut exponents = monomial.exps().to_vec();
            let changed;
            (exponents[0], changed) = change(exponents[0], number)?;
            Some((Monomial::new(exponents), changed))
        });
        self.fraction(Poly::new(terms.collect(), self.top.nvars, Order::Lex), self.bottom.clone())
    }

    /// The highest power of time in a polynomial in time.
    pub fn degree(&self) -> usize {
        self.top.degree(0) as usize
    }

    /// The lowest power of time in a polynomial in time.
    pub fn lowest_power(&self) -> usize {
        self.top.terms.last().map_or(0, |term| term.0.exps()[0] as usize)
    }

    /// How far it is from a single power of time, in degrees of its two sides.
    pub fn spread(&self) -> usize {
        let spread = |side: &Self| side.degree() - side.lowest_power();
        spread(self) + spread(&self.denominator())
    }

    /// The coefficient of one power of time in a polynomial in time.
    pub fn coefficient(&self, power: usize) -> Self {
        self.with_top(|own, number| (own as usize == power).then(|| (0, number.clone())))
    }

    /// The coefficients of a polynomial in time, from the constant up.
    pub fn coefficients(&self) -> Vec<Self> {
        (0..=self.degree()).map(|power| self.coefficient(power)).collect()
    }

    /// The integral from 0 of a polynomial in time.
    pub fn integral(&self) -> Self {
        self.with_top(|power, c| Some((power + 1, c / Rational::from_integer((power + 1).into()))))
    }

    /// The derivative of a polynomial in time.
    pub fn derivative(&self) -> Self {
        self.fraction(self.top.derivative(0), self.bottom.clone())
    }

    /// A polynomial in time, with time running backwards.
    pub fn reversed(&self) -> Self {
        self.with_top(|power, c| Some((power, if power % 2 == 1 { -c } else { c.clone() })))
    }

    /// A polynomial in time, at time 1.
    pub fn at_one(&self) -> Self {
        self.with_top(|_, number| Some((0, number.clone())))
    }

    pub fn denominator(&self) -> Self {
        self.ring.whole(self.bottom.clone())
    }

    /// The least common multiple of two polynomials.
    pub fn common_multiple(&self, other: &Self) -> Self {
        self * &(self / other).denominator()
    }

    /// Whether its denominator is a number.
    pub fn is_polynomial(&self) -> bool {
        self.bottom.is_constant()
    }

    /// Whether it holds no atom.
    pub fn is_numeric(&self) -> bool {
        (1..self.top.nvars).all(|k| self.top.degree(k) == 0 && self.bottom.degree(k) == 0)
    }

    /// The value of `poly` at `time` and the default parameters, and the size of its terms.
    fn evaluate(&self, poly: &Poly, time: f64) -> [f64; 2] {
        poly.terms.iter().fold([0.0; 2], |[sum, size], (monomial, number)| {
            let powers = [time].into_iter().chain(self.ring.defaults.iter().copied());
            let powers = powers.zip(monomial.exps()).map(|(base, &k)| base.powi(k as i32));
            let term = to_f64(number) * powers.product::<f64>();
            [sum + term, size + term.abs()]
        })
    }

    /// Its value at `time` and the default parameters.
    pub fn at_defaults(&self, time: f64) -> f64 {
        self.evaluate(&self.top, time)[0] / self.evaluate(&self.bottom, time)[0]
    }

    /// Ranks pivots: those that the defaults keep from zero come first, and then the shortest.
    pub fn awkwardness(&self) -> impl Ord + use<> {
        let terms = self.top.terms.len() + self.bottom.terms.len();
        let [value, size] = self.evaluate(&self.top, 1.0);
        let vanishes = !self.at_defaults(1.0).is_normal() || value.abs() < 1e-12 * size;
        (vanishes, terms, self.top.total_degree())
    }
}

/// The number to take out of polynomials, so that their coefficients are small and if possible
/// whole, and the last of them leads with a positive one.
pub(super) fn content<'a>(polys: impl IntoIterator<Item = &'a Poly>) -> Rational {
    let numbers: Vec<&Rational> =
        polys.into_iter().flat_map(|poly| poly.terms.iter().rev().map(|term| &term.1)).collect();
    let Some(&last) = numbers.last() else { return Rational::one() };
    let unit = numbers.iter().fold(last.abs(), |unit, &c| &unit / (c / &unit).denom());
    let largest = numbers.iter().map(|number| number.abs()).max().unwrap_or_default();
    let is_small = &largest / &unit <= Rational::from_integer(LARGEST_WHOLE.into());
    (if is_small { unit } else { largest }) * last.signum()
}

/// A row, not all zero, as a common factor and polynomials that have none left.
pub(crate) fn primitive(row: &[Scalar]) -> (Scalar, Row) {
    let ring = row[0].ring();
    let mut entries = row.iter().filter(|entry| !entry.is_zero());
    let first = entries.next().cloned().unwrap_or_else(|| ring.integer(1));
    let common = entries.fold(first, |common, entry| &common / &(entry / &common).denominator());
    let reduced: Row = row.iter().map(|entry| entry / &common).collect();
    let content = ring.number(content(reduced.iter().map(|entry| &entry.top)));
    (&common * &content, reduced.iter().map(|entry| entry / &content).collect())
}
