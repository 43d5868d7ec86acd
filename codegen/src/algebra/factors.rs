//! Rational functions as products, so that nothing is multiplied out that need not be.

use num_traits::One;
use polycore::{Monomial, Order};

use super::Scalar;
use super::ring::Poly;
use super::structure::content;
use crate::expression::{Id, Rational};

/// The greatest [size](super::Ring::size) of a polynomial that is searched for factors.
const MAX_SIZE: u64 = 100;

/// One term of a polynomial.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub number: Rational,
    pub time: u32,
    /// The atoms that it holds, with their exponents.
    pub atoms: Vec<(Id, u32)>,
}

/// A monomial times powers of sums.
#[derive(Clone, Debug)]
pub(crate) struct Factors {
    pub monomial: Term,
    pub sums: Vec<(Vec<Term>, u32)>,
}

impl Scalar {
    /// A number, a numerator and a denominator whose product and quotient it is. It is not zero.
    pub fn factors(&self) -> (Rational, [Factors; 2]) {
        let [(above, top), (below, bottom)] = [&self.top, &self.bottom].map(|own| self.split(own));
        (above / below, [top, bottom])
    }

    fn split(&self, poly: &Poly) -> (Rational, Factors) {
        let term = |monomial: &Monomial, number| {
            let exponents = self.ring.atoms.iter().copied().zip(monomial.exps()[1..].to_vec());
            let atoms = exponents.filter(|atom| atom.1 > 0).collect();
            Term { number, time: monomial.exps()[0], atoms }
        };
        let shared = poly.min_exps();
        let rest = poly.terms.iter().filter_map(|(m, c)| Some((m.quo(&shared)?, c.clone())));
        let mut pending = vec![Poly::new(rest.collect(), poly.nvars, Order::Lex)];
        let (mut number, mut sums) = (Rational::one(), Vec::<(Poly, u32)>::new());
        while let Some(part) = pending.pop() {
            if let Some(halves) =
                (self.ring.size(&part) <= MAX_SIZE).then(|| halves(&part)).flatten()
            {
                pending.extend(halves);
                continue;
            }
            let content = content([&part]);
            let part = part.scale(&content.recip());
            number *= content;
            match sums.iter_mut().find(|sum| sum.0 == part) {
                Some(sum) => sum.1 += 1,
                None if part.is_constant() => {}
                None => sums.push((part, 1)),
            }
        }
        let terms = |sum: &Poly| sum.terms.iter().map(|(m, c)| term(m, c.clone())).collect();
        let sums = sums.iter().map(|(sum, power)| (terms(sum), *power)).collect();
        (number, Factors { monomial: term(&shared, Rational::one()), sums })
    }
}

/// Two factors of `poly`, if one is repeated or lacks one of the variables: its derivative by
/// that variable then shares it.
fn halves(poly: &Poly) -> Option<[Poly; 2]> {
    if poly.terms.len() < 3 {
        return None;
    }
    (0..poly.nvars).filter(|&k| poly.degree(k) > 0).find_map(|k| {
        let (common, rest, _) = zippel_gcd::cofactors(poly, &poly.derivative(k));
        (!common.is_constant()).then_some([common, rest])
    })
}
