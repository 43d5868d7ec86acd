//! From exact rational functions to expressions that are cheap to evaluate.

use std::collections::HashMap;

use crate::algebra::{Factors, Scalar, Term};
use crate::expression::{Graph, Id, Symbol};

/// A sum of constants times expressions.
pub(super) type Combination = Vec<(Scalar, Id)>;

/// The expressions of a module, as they are built.
pub(super) struct Lowering {
    pub graph: Graph,
    /// The names that expressions would like to have.
    pub hints: HashMap<Id, String>,
    /// τ.
    pub duration: Id,
}

impl Lowering {
    pub fn new(mut graph: Graph) -> Self {
        let duration = graph.symbol(Symbol::State(usize::MAX));
        Self { graph, hints: HashMap::new(), duration }
    }

    /// A new argument of the formulas.
    pub fn variable(&mut self, name: String) -> Id {
        let id = self.graph.symbol(Symbol::State(usize::MAX - self.graph.len()));
        self.named(id, name)
    }

    pub fn named(&mut self, id: Id, name: String) -> Id {
        self.hints.entry(id).or_insert(name);
        id
    }

    /// A rational function that does not depend on time.
    pub fn constant(&mut self, value: &Scalar) -> Id {
        if value.is_zero() {
            return Id::ZERO;
        }
        let (number, sides) = value.factors();
        let [top, bottom] = sides.map(|side| self.product(&side));
        let number = self.graph.number(number);
        if top == Id::ONE {
            return self.graph.divide(number, bottom);
        }
        let quotient = self.graph.divide(top, bottom);
        self.graph.multiply(number, quotient)
    }

    fn product(&mut self, Factors { monomial, sums }: &Factors) -> Id {
        let monomial = self.term(monomial);
        sums.iter().fold(monomial, |product, (terms, exponent)| {
            let sum = terms.iter().fold(Id::ZERO, |sum, term| {
                let term = self.term(term);
                self.graph.add(sum, term)
            });
            let exponent = self.graph.integer((*exponent).into());
            let power = self.graph.power(sum, exponent);
            self.graph.multiply(product, power)
        })
    }

    fn term(&mut self, term: &Term) -> Id {
        let monomial = term.atoms.iter().fold(Id::ONE, |product, &(atom, exponent)| {
            let exponent = self.graph.integer(exponent.into());
            let power = self.graph.power(atom, exponent);
            self.graph.multiply(product, power)
        });
        let number = self.graph.number(term.number.clone());
        self.graph.multiply(number, monomial)
    }

    /// The sum, with one multiplication for each distinct magnitude among its constants.
    pub fn sum(&mut self, terms: Combination) -> Id {
        let mut groups: Combination = Vec::new();
        for (factor, id) in collect_like(terms) {
            let (size, signed) = match factor.has_minus() {
                true => (-&factor, self.graph.negate(id)),
                false => (factor, id),
            };
            let varies = self.graph.varies(id);
            match groups
                .iter_mut()
                .find(|group| group.0 == size && self.graph.varies(group.1) == varies)
            {
                Some(group) => group.1 = self.graph.add(group.1, signed),
                None => groups.push((size, signed)),
            }
        }
        // Constant terms go first, where they add up among themselves.
        groups.sort_by_key(|group| self.graph.varies(group.1));
        let pairs: Vec<_> = groups.iter().map(|(size, id)| (*id, self.constant(size))).collect();
        self.graph.dot(pairs)
    }

    /// `row` times `vector`.
    pub fn dot(&mut self, row: &[Scalar], vector: &[Id]) -> Id {
        self.sum(row.iter().cloned().zip(vector.iter().copied()).collect())
    }

    /// A power of τ, or of 1/τ, by squaring.
    pub fn power(&mut self, exponent: i32) -> Id {
        let id = match exponent {
            0 => return Id::ONE,
            1 => return self.duration,
            -1 => self.graph.divide(Id::ONE, self.duration),
            _ => {
                let (low, high) = (self.power(exponent / 2), self.power(exponent - exponent / 2));
                self.graph.multiply(low, high)
            }
        };
        let name = match exponent {
            -1 => "per_tau".to_owned(),
            ..0 => format!("per_tau{}", -exponent),
            _ => format!("tau{exponent}"),
        };
        self.named(id, name)
    }

    /// The polynomial in τ with these coefficients, from the constant up, by Horner's rule.
    pub fn horner(&mut self, coefficients: &[Id]) -> Id {
        let (mut value, mut gap) = (Id::ZERO, 0);
        for (k, &coefficient) in coefficients.iter().enumerate().rev() {
            if coefficient != Id::ZERO || k == 0 {
                let power = self.power(gap);
                value = self.graph.dot([(value, power), (coefficient, Id::ONE)]);
                gap = 0;
            }
            gap += 1;
        }
        value
    }

    /// Σ polynomial(τ) × expression.
    pub fn polynomial_dot(&mut self, row: &[Scalar], vector: &[Id]) -> Id {
        let mut terms = Vec::new();
        for (entry, &id) in row.iter().zip(vector).filter(|pair| !pair.0.is_zero()) {
            let lowest = entry.lowest_power();
            let (factor, value) = if entry.degree() == lowest {
                (entry.coefficient(lowest), self.power(lowest as i32))
            } else {
                let coefficients: Vec<Id> =
                    entry.coefficients().iter().map(|own| self.constant(own)).collect();
                (entry.ring().integer(1), self.horner(&coefficients))
            };
            terms.push((factor, self.graph.multiply(id, value)));
        }
        self.sum(terms)
    }
}

/// The same sum with each expression once, and no zeros.
pub(super) fn collect_like(terms: Combination) -> Combination {
    let mut distinct: Combination = Vec::new();
    for (factor, id) in terms.into_iter().filter(|term| !term.0.is_zero() && term.1 != Id::ZERO) {
        match distinct.iter_mut().find(|term| term.1 == id) {
            Some(term) => term.0 = &term.0 + &factor,
            None => distinct.push((factor, id)),
        }
    }
    distinct.retain(|term| !term.0.is_zero());
    distinct
}
