//! Which expressions the algebra takes as symbols, without looking inside.

use std::collections::BTreeSet;

use crate::expression::{Function, Graph, Id, Node, Operator, Tape};

/// What becomes of a sum that the model's author wrote, such as `a - b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sums {
    /// It is one symbol. Multiplied out, nearly equal terms would lose their digits.
    Kept,
    /// It is multiplied out, which shows identities between sums.
    Expanded,
}

/// The atoms that `roots` are rational functions of, in order. `trials` are two unrelated sets
/// of values of the parameters.
pub(super) fn atoms(graph: &Graph, roots: &[Id], sums: Sums, trials: [&[f64]; 2]) -> Vec<Id> {
    // A sum that only looks as if it varied, such as sin² + cos², is always multiplied out.
    let varies = |sum: [Id; 3]| {
        let [first, second] = trials.map(|values| Tape::values(graph, &sum, values));
        (first[0] - second[0]).abs() > 1e-13 * (first[1].abs() + first[2].abs())
    };
    let is_atom = |id| match *graph.node(id) {
        Node::Number(_) | Node::Negate(_) => false,
        Node::Binary(Operator::Add | Operator::Subtract, a, b) => {
            sums == Sums::Kept && varies([id, a, b])
        }
        Node::Binary(Operator::Multiply | Operator::Divide, ..) => false,
        Node::Binary(Operator::Power, _, exponent) => graph.as_integer(exponent).is_none(),
        _ => true,
    };
    // The square of a root is its argument, which must therefore be in the ring too.
    let is_root = |id| matches!(graph.node(id), Node::Call(Function::Sqrt, _));
    let mut atoms = down_to(graph, roots, |id| is_atom(id) && !is_root(id));
    atoms.retain(|&id| is_atom(id));
    atoms
}

/// What `roots` are made of, each after its operands, but for the insides of leaves.
pub(super) fn down_to(graph: &Graph, roots: &[Id], is_leaf: impl Fn(Id) -> bool) -> Vec<Id> {
    let (mut seen, mut pending) = (BTreeSet::new(), roots.to_vec());
    while let Some(id) = pending.pop() {
        if seen.insert(id) && !is_leaf(id) {
            pending.extend(graph.node(id).operands());
        }
    }
    seen.into_iter().collect()
}
