//! The polynomials of one derivation: their variables, and the work spent on them.

use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
use std::rc::Rc;

use num_traits::One;
use polycore::{Monomial, Order};

use super::atoms::{atoms, down_to};
use super::{Scalar, Sums};
use crate::expression::{Function, Graph, Id, Node, Operator, Rational, Tape};

pub(super) type Poly = polycore::Poly<Rational>;

/// The limits. Work is counted in operations on terms, so it is the same on every machine.
const MAX_WORK: u64 = 30_000_000;
const MAX_ATOMS: usize = 64;
const MAX_TERMS: usize = 2_000;
const MAX_BITS: u64 = 8_192;
const MAX_DEGREE: u32 = 256;

/// A derivation passed a limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooLarge;

/// Variable 0 is time. The others are the atoms: parameters, π, calls such as `sin(slope)`,
/// and sums that are kept whole.
///
/// Once a limit is passed, arithmetic returns at once with a meaningless result, so
/// [`check`](Self::check) must pass before any result is believed.
#[derive(Debug)]
pub(crate) struct Ring {
    pub(super) atoms: Vec<Id>,
    /// The atoms' values at the default parameters.
    pub(super) defaults: Vec<f64>,
    squares: OnceCell<Vec<Square>>,
    work: Cell<u64>,
}

/// What the square of a variable equals.
#[derive(Debug)]
struct Square {
    variable: usize,
    value: Poly,
    /// Whether it is always the simpler form, as for a square root and not for a sine.
    simpler: bool,
}

impl Ring {
    /// The ring in which `roots` are rational functions. `other` are values of the parameters
    /// that differ from all the `defaults`.
    pub fn new(
        graph: &Graph,
        roots: &[Id],
        sums: Sums,
        [defaults, other]: [&[f64]; 2],
    ) -> Result<Rc<Self>, TooLarge> {
        let atoms = atoms(graph, roots, sums, [defaults, other]);
        if atoms.len() > MAX_ATOMS {
            return Err(TooLarge);
        }
        let defaults = Tape::values(graph, &atoms, defaults);
        let ring = Rc::new(Self { atoms, defaults, squares: OnceCell::new(), work: Cell::new(0) });
        let squares = (0..ring.atoms.len()).filter_map(|k| ring.square(graph, k)).collect();
        ring.squares.get_or_init(|| squares);
        Ok(ring)
    }

    fn square(self: &Rc<Self>, graph: &Graph, atom: usize) -> Option<Square> {
        let Node::Call(function, argument) = *graph.node(self.atoms[atom]) else { return None };
        let value = match function {
            Function::Sqrt => self.convert(graph, &[argument]).pop()?,
            Function::Sin | Function::Cos => {
                let partner = if function == Function::Sin { Function::Cos } else { Function::Sin };
                let partner = Node::Call(partner, argument);
                let other = self.atoms.iter().position(|&id| *graph.node(id) == partner)?;
                &self.integer(1) - &self.variable(other + 1).power(2)
            }
            _ => return None,
        };
        let simpler = function == Function::Sqrt;
        value.bottom.is_constant().then(|| Square { variable: atom + 1, value: value.top, simpler })
    }

    pub fn check(&self) -> Result<(), TooLarge> {
        if self.work.get() > MAX_WORK { Err(TooLarge) } else { Ok(()) }
    }

    /// Counts `work`, and says whether it may be done.
    pub(super) fn spend(&self, work: u64) -> bool {
        self.work.set(self.work.get().saturating_add(work));
        self.check().is_ok()
    }

    pub(super) fn constant(&self, number: Rational) -> Poly {
        Poly::constant(number, self.atoms.len() + 1, Order::Lex)
    }

    pub(super) fn one(&self) -> Poly {
        self.constant(Rational::one())
    }

    pub fn number(self: &Rc<Self>, number: Rational) -> Scalar {
        self.whole(self.constant(number))
    }

    pub fn integer(self: &Rc<Self>, integer: i64) -> Scalar {
        self.number(Rational::from_integer(integer.into()))
    }

    pub fn time(self: &Rc<Self>) -> Scalar {
        self.variable(0)
    }

    fn variable(self: &Rc<Self>, index: usize) -> Scalar {
        self.whole(Poly::var(index, self.atoms.len() + 1, Order::Lex))
    }

    pub(super) fn whole(self: &Rc<Self>, top: Poly) -> Scalar {
        Scalar { ring: self.clone(), top, bottom: self.one() }
    }

    /// Expressions that the ring was made for.
    pub fn convert(self: &Rc<Self>, graph: &Graph, roots: &[Id]) -> Vec<Scalar> {
        let mut known: HashMap<Id, Scalar> = HashMap::new();
        for id in down_to(graph, roots, |id| self.atoms.binary_search(&id).is_ok()) {
            let atom = self.atoms.binary_search(&id);
            let value = match (graph.node(id), atom) {
                (Node::Number(number), _) => self.number(number.clone()),
                (Node::Negate(a), _) => -&known[a],
                (Node::Binary(operator, a, b), Err(_)) => match operator {
                    Operator::Add => &known[a] + &known[b],
                    Operator::Subtract => &known[a] - &known[b],
                    Operator::Multiply => &known[a] * &known[b],
                    Operator::Divide => &known[a] / &known[b],
                    Operator::Power => known[a].power(graph.as_integer(*b).unwrap_or(1)),
                    _ => unreachable!("a call is an atom"),
                },
                _ => self.variable(1 + atom.expect("the ring was made for this expression")),
            };
            known.insert(id, value);
        }
        roots.iter().map(|root| known[root].clone()).collect()
    }

    /// What it costs to handle `poly` once; past every limit if it is itself too large.
    pub(super) fn size(&self, poly: &Poly) -> u64 {
        let bits = poly.terms.iter().map(|(_, c)| c.numer().bits() + c.denom().bits()).max();
        let bits = bits.unwrap_or(0);
        if poly.terms.len() > MAX_TERMS || bits > MAX_BITS || poly.total_degree() > MAX_DEGREE {
            return MAX_WORK + 1;
        }
        (poly.terms.len() as u64 * (1 + bits / 24)).max(1)
    }

    pub(super) fn multiply(&self, a: &Poly, b: &Poly) -> Poly {
        let affordable = self.spend(self.size(a).saturating_mul(self.size(b)));
        if affordable { a * b } else { self.one() }
    }

    /// The greatest common divisor of two polynomials that are not zero, and each over it.
    pub(super) fn cancel(&self, a: &Poly, b: &Poly) -> [Poly; 3] {
        if a.terms.len() == 1 || b.terms.len() == 1 {
            let (first, second) = (a.min_exps(), b.min_exps());
            let least = first.exps().iter().zip(second.exps()).map(|(a, b)| *a.min(b));
            let common = Monomial::new(least.collect::<Vec<_>>());
            let over = |poly: &Poly| {
                let terms =
                    poly.terms.iter().filter_map(|(m, c)| Some((m.quo(&common)?, c.clone())));
                Poly { terms: terms.collect(), nvars: poly.nvars, order: Order::Lex }
            };
            return [Poly::monomial(common.clone(), Order::Lex), over(a), over(b)];
        }
        if a == b {
            return [a.clone(), self.one(), self.one()];
        }
        let degrees: u32 = (0..a.nvars).map(|k| a.degree(k).max(b.degree(k))).sum();
        if !self.spend((self.size(a) + self.size(b)) * u64::from(4 + degrees)) {
            return [self.one(), self.one(), self.one()];
        }
        zippel_gcd::cofactors(a, b).into()
    }

    /// `poly` with √a² = a and sin² + cos² = 1 applied where they shorten it.
    pub(super) fn simplify(&self, mut poly: Poly) -> Poly {
        // Later atoms first, since their squares may hold earlier ones.
        for square in self.squares.get().into_iter().flatten().rev() {
            if poly.degree(square.variable) < 2 {
                continue;
            }
            let mut rewritten = poly.clone();
            while rewritten.degree(square.variable) >= 2 && self.check().is_ok() {
                let once = Monomial::var(square.variable, poly.nvars);
                let twice = &once * &once;
                let (high, low): (Vec<_>, _) =
                    rewritten.terms.into_iter().partition(|(m, _)| twice.divides(m));
                let high = high.into_iter().filter_map(|(m, c)| Some((m.quo(&twice)?, c)));
                let [high, low] =
                    [high.collect(), low].map(|t| Poly::new(t, poly.nvars, Order::Lex));
                rewritten = &self.multiply(&high, &square.value) + &low;
            }
            if square.simpler || rewritten.terms.len() < poly.terms.len() {
                poly = rewritten;
            }
        }
        poly
    }
}
