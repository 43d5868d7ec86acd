//! Symbolic differentiation and substitution.

use std::collections::HashMap;

use crate::{Function, Graph, Id, Node, Operator, Symbol};

impl Graph {
    /// The derivative of each of `roots` by each of `symbols`, row by row.
    pub fn jacobian(&mut self, roots: &[Id], symbols: &[Symbol]) -> Vec<Id> {
        let order = self.reachable(roots);
        let mut entries = vec![Id::ZERO; roots.len() * symbols.len()];
        for (column, &symbol) in symbols.iter().enumerate() {
            let mut slopes = HashMap::new();
            for &id in &order {
                let slope = self.slope(id, symbol, &slopes);
                slopes.insert(id, slope);
            }
            for (row, root) in roots.iter().enumerate() {
                entries[row * symbols.len() + column] = slopes[root];
            }
        }
        entries
    }

    /// The derivative of `id`, given those of its operands.
    fn slope(&mut self, id: Id, symbol: Symbol, slopes: &HashMap<Id, Id>) -> Id {
        let node = self.node(id).clone();
        if node.operands().all(|operand| slopes[&operand] == Id::ZERO) {
            return if node == Node::Symbol(symbol) { Id::ONE } else { Id::ZERO };
        }
        match node {
            Node::Number(_) | Node::Pi | Node::Symbol(_) => Id::ZERO,
            Node::Negate(a) => self.negate(slopes[&a]),
            Node::Call(function, a) => {
                let outer = self.slope_of_call(function, a, id);
                self.multiply(outer, slopes[&a])
            }
            Node::Binary(operator @ (Operator::Add | Operator::Subtract), a, b) => {
                self.binary(operator, slopes[&a], slopes[&b])
            }
            Node::Binary(Operator::Multiply, a, b) => self.dot([(slopes[&a], b), (a, slopes[&b])]),
            Node::Binary(Operator::Divide, a, b) => {
                let change = self.multiply(id, slopes[&b]);
                let top = self.subtract(slopes[&a], change);
                self.divide(top, b)
            }
            Node::Binary(Operator::Power, a, b) => {
                let lower = self.subtract(b, Id::ONE);
                let (lowered, logarithm) = (self.power(a, lower), self.call(Function::Ln, a));
                let (by_base, by_exponent) =
                    (self.multiply(b, lowered), self.multiply(id, logarithm));
                self.dot([(by_base, slopes[&a]), (by_exponent, slopes[&b])])
            }
            Node::Binary(operator @ (Operator::Min | Operator::Max), a, b) => {
                let lead = if operator == Operator::Max { (a, b) } else { (b, a) };
                let lead = self.subtract(lead.0, lead.1);
                let (side, two) = (self.call(Function::Signum, lead), self.integer(2));
                let shares = [self.add(Id::ONE, side), self.subtract(Id::ONE, side)];
                let twice = self.dot([(shares[0], slopes[&a]), (shares[1], slopes[&b])]);
                self.divide(twice, two)
            }
            Node::Binary(Operator::Atan2, y, x) => {
                let (square, opposite) = (self.dot([(x, x), (y, y)]), self.negate(y));
                let turn = self.dot([(x, slopes[&y]), (opposite, slopes[&x])]);
                let inverse = self.call(Function::Inverse, square);
                self.multiply(turn, inverse)
            }
        }
    }

    /// The derivative of `function` at `a`, where it has `value`.
    fn slope_of_call(&mut self, function: Function, a: Id, value: Id) -> Id {
        match function {
            Function::Sin => self.call(Function::Cos, a),
            Function::Cos => {
                let sine = self.call(Function::Sin, a);
                self.negate(sine)
            }
            Function::Tan => self.dot([(Id::ONE, Id::ONE), (value, value)]),
            Function::Atan => {
                let bottom = self.dot([(Id::ONE, Id::ONE), (a, a)]);
                self.divide(Id::ONE, bottom)
            }
            Function::Tanh => {
                let square = self.multiply(value, value);
                self.subtract(Id::ONE, square)
            }
            Function::Exp => value,
            Function::Sqrt => {
                let twice = self.add(value, value);
                self.call(Function::Inverse, twice)
            }
            Function::Asin | Function::Acos => {
                let square = self.multiply(a, a);
                let rest = self.subtract(Id::ONE, square);
                let root = self.call(Function::Sqrt, rest);
                let slope = self.call(Function::Inverse, root);
                if function == Function::Asin { slope } else { self.negate(slope) }
            }
            Function::Sinh => self.call(Function::Cosh, a),
            Function::Cosh => self.call(Function::Sinh, a),
            Function::Abs => self.call(Function::Signum, a),
            Function::Sign | Function::Signum => Id::ZERO,
            Function::Inverse => {
                let square = self.multiply(value, value);
                self.negate(square)
            }
            Function::Ln => self.divide(Id::ONE, a),
        }
    }

    /// The sum of the pairs' products.
    pub fn dot(&mut self, pairs: impl IntoIterator<Item = (Id, Id)>) -> Id {
        pairs.into_iter().fold(Id::ZERO, |sum, (a, b)| {
            let product = self.multiply(a, b);
            self.add(sum, product)
        })
    }

    /// `roots` with each state and input replaced by what `replace` gives for it.
    pub fn substitute(&mut self, roots: &[Id], replace: impl Fn(Symbol) -> Id) -> Vec<Id> {
        let mut known = HashMap::new();
        for id in self.reachable(roots) {
            let replaced = match *self.node(id) {
                Node::Symbol(symbol) if self.varies(id) => replace(symbol),
                Node::Negate(a) => self.negate(known[&a]),
                Node::Binary(operator, a, b) => self.binary(operator, known[&a], known[&b]),
                Node::Call(function, a) => self.call(function, known[&a]),
                _ => id,
            };
            known.insert(id, replaced);
        }
        roots.iter().map(|root| known[root]).collect()
    }
}
