//! A store of expressions in which each distinct subexpression exists once.

use std::collections::HashMap;

use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::{Function, Operator};

pub type Rational = num_rational::BigRational;

/// The nearest double.
pub fn to_f64(number: &Rational) -> f64 {
    number.to_f64().unwrap_or(f64::NAN)
}

/// An expression of a [`Graph`]. It is greater than those that it is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Parameter(usize),
    State(usize),
    Input(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Number(Rational),
    Pi,
    Symbol(Symbol),
    Negate(Id),
    Binary(Operator, Id, Id),
    Call(Function, Id),
}

impl Node {
    pub fn operands(&self) -> impl Iterator<Item = Id> + use<> {
        let pair = match *self {
            Self::Number(_) | Self::Pi | Self::Symbol(_) => [None, None],
            Self::Negate(a) | Self::Call(_, a) => [Some(a), None],
            Self::Binary(_, a, b) => [Some(a), Some(b)],
        };
        pair.into_iter().flatten()
    }
}

/// Its constructors fold numbers, drop zeros and ones, and move signs outwards.
#[derive(Clone, Debug)]
pub struct Graph {
    /// Each node, and whether it depends on more than the parameters.
    nodes: Vec<(Node, bool)>,
    known: HashMap<Node, Id>,
}

impl Default for Graph {
    fn default() -> Self {
        let mut graph = Self { nodes: Vec::new(), known: HashMap::new() };
        graph.integer(0);
        graph.integer(1);
        graph
    }
}

impl Graph {
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id.index()].0
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().map(|entry| &entry.0)
    }

    #[expect(clippy::len_without_is_empty, reason = "a graph always holds 0 and 1")]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether it depends on more than the parameters.
    pub fn varies(&self, id: Id) -> bool {
        self.nodes[id.index()].1
    }

    pub fn as_number(&self, id: Id) -> Option<&Rational> {
        if let Node::Number(number) = self.node(id) { Some(number) } else { None }
    }

    /// The whole number that it is, if it is a small one.
    pub fn as_integer(&self, id: Id) -> Option<i32> {
        self.as_number(id).filter(|number| number.is_integer())?.to_integer().to_i32()
    }

    /// All that `roots` are made of, each after its operands.
    pub fn reachable(&self, roots: &[Id]) -> Vec<Id> {
        let mut seen = std::collections::BTreeSet::new();
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(self.node(id).operands());
            }
        }
        seen.into_iter().collect()
    }

    pub fn insert(&mut self, node: Node) -> Id {
        if let Some(&id) = self.known.get(&node) {
            return id;
        }
        let varies = match node {
            Node::Symbol(symbol) => !matches!(symbol, Symbol::Parameter(_)),
            _ => node.operands().any(|operand| self.varies(operand)),
        };
        let id = Id(self.nodes.len() as u32);
        self.nodes.push((node.clone(), varies));
        self.known.insert(node, id);
        id
    }

    pub fn number(&mut self, number: Rational) -> Id {
        self.insert(Node::Number(number))
    }

    pub fn integer(&mut self, integer: i64) -> Id {
        self.number(Rational::from_integer(integer.into()))
    }

    pub fn symbol(&mut self, symbol: Symbol) -> Id {
        self.insert(Node::Symbol(symbol))
    }

    pub fn negate(&mut self, a: Id) -> Id {
        match self.node(a) {
            Node::Number(number) => self.number(-number),
            Node::Negate(inner) => *inner,
            _ => self.insert(Node::Negate(a)),
        }
    }

    /// Whether `a` is written with a minus, and `a` without it.
    fn unsigned(&mut self, a: Id) -> (bool, Id) {
        let negative = matches!(self.node(a), Node::Negate(_))
            || self.as_number(a).is_some_and(Signed::is_negative);
        (negative, if negative { self.negate(a) } else { a })
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        if let (Some(a), Some(b)) = (self.as_number(a), self.as_number(b)) {
            return self.number(a + b);
        }
        if a == Id::ZERO || b == Id::ZERO {
            return a.max(b);
        }
        match (self.unsigned(a), self.unsigned(b)) {
            ((false, a), (false, b)) => self.commutative(Operator::Add, a, b),
            ((true, a), (true, b)) => {
                let sum = self.commutative(Operator::Add, a, b);
                self.negate(sum)
            }
            ((_, a), (_, b)) if a == b => Id::ZERO,
            ((false, a), (true, b)) | ((true, b), (false, a)) => {
                match self.known.get(&Node::Binary(Operator::Subtract, b, a)) {
                    Some(&opposite) => self.negate(opposite),
                    None => self.insert(Node::Binary(Operator::Subtract, a, b)),
                }
            }
        }
    }

    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        let opposite = self.negate(b);
        self.add(a, opposite)
    }

    pub fn multiply(&mut self, a: Id, b: Id) -> Id {
        let ((a_negative, a), (b_negative, b)) = (self.unsigned(a), self.unsigned(b));
        let product = match (self.as_number(a), self.as_number(b)) {
            (Some(a), Some(b)) => self.number(a * b),
            _ if a == Id::ZERO || b == Id::ONE => a,
            _ if b == Id::ZERO || a == Id::ONE => b,
            _ => self.commutative(Operator::Multiply, a, b),
        };
        if a_negative == b_negative { product } else { self.negate(product) }
    }

    pub fn divide(&mut self, a: Id, b: Id) -> Id {
        let ((a_negative, a), (b_negative, b)) = (self.unsigned(a), self.unsigned(b));
        let quotient = match (self.as_number(a), self.as_number(b)) {
            (Some(a), Some(b)) if !b.is_zero() => self.number(a / b),
            _ if b == Id::ONE || (a == Id::ZERO && b != Id::ZERO) => a,
            _ => self.insert(Node::Binary(Operator::Divide, a, b)),
        };
        if a_negative == b_negative { quotient } else { self.negate(quotient) }
    }

    pub fn power(&mut self, base: Id, exponent: Id) -> Id {
        let is_half = self.as_number(exponent).is_some_and(|number| (number + number).is_one());
        match (self.as_number(base), self.as_integer(exponent)) {
            (_, Some(0)) => Id::ONE,
            (_, Some(1)) => base,
            (Some(base), Some(count)) if count > 0 || !base.is_zero() => {
                self.number(base.pow(count))
            }
            _ if is_half => self.call(Function::Sqrt, base),
            _ => self.insert(Node::Binary(Operator::Power, base, exponent)),
        }
    }

    pub fn call(&mut self, function: Function, a: Id) -> Id {
        match (function, a) {
            (Function::Cos | Function::Cosh | Function::Exp | Function::Signum, Id::ZERO)
            | (Function::Sqrt | Function::Abs | Function::Inverse, Id::ONE) => Id::ONE,
            (_, Id::ZERO) if !matches!(function, Function::Ln | Function::Acos) => Id::ZERO,
            _ => self.insert(Node::Call(function, a)),
        }
    }

    pub fn binary(&mut self, operator: Operator, a: Id, b: Id) -> Id {
        match operator {
            Operator::Add => self.add(a, b),
            Operator::Subtract => self.subtract(a, b),
            Operator::Multiply => self.multiply(a, b),
            Operator::Divide => self.divide(a, b),
            Operator::Power => self.power(a, b),
            Operator::Min | Operator::Max if a == b => a,
            _ => self.insert(Node::Binary(operator, a, b)),
        }
    }

    /// The length of the vector with these entries.
    pub fn hypot(&mut self, entries: &[Id]) -> Id {
        let two = self.integer(2);
        let sum = entries.iter().fold(Id::ZERO, |sum, &entry| {
            let square = self.power(entry, two);
            self.add(sum, square)
        });
        self.call(Function::Sqrt, sum)
    }

    /// The states and inputs that `roots` depend on.
    pub fn variables(&self, roots: &[Id]) -> Vec<Symbol> {
        let symbol = |id| match *self.node(id) {
            Node::Symbol(symbol) if self.varies(id) => Some(symbol),
            _ => None,
        };
        self.reachable(roots).into_iter().filter_map(symbol).collect()
    }

    /// Keeps the order in which the operands were first written.
    fn commutative(&mut self, operator: Operator, a: Id, b: Id) -> Id {
        let swapped = self.known.get(&Node::Binary(operator, b, a)).copied();
        swapped.unwrap_or_else(|| self.insert(Node::Binary(operator, a, b)))
    }
}
