//! Kalman's rank test, modulo a large prime so that units and conditioning do not matter.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::ModelFile;
use super::checks::trial_states;
use crate::Error;
use crate::expression::{
    Function, Graph, Id, Node, Operator, Rational, Scope, Symbol, Tape, parse,
};

const PRIME: u64 = (1 << 61) - 1;

fn multiply(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

fn subtract(a: u64, b: u64) -> u64 {
    (a + PRIME - b) % PRIME
}

fn power(base: u64, exponent: u64) -> u64 {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |value, bit| {
        multiply(multiply(value, value), if exponent >> bit & 1 == 1 { base } else { 1 })
    })
}

fn divide(a: u64, b: u64) -> u64 {
    if b == 1 { a } else { multiply(a, power(b, PRIME - 2)) }
}

fn residue(number: &Rational) -> u64 {
    let reduce = |whole: &BigInt| ((whole % PRIME + PRIME) % PRIME).to_u64().unwrap_or(0);
    divide(reduce(number.numer()), reduce(number.denom()))
}

/// The residue of the shortest decimal that gives `value`.
fn decimal_residue(value: f64) -> u64 {
    let mut graph = Graph::default();
    let parsed = parse(&format!("{value:e}"), &mut graph, &Scope::default());
    parsed.ok().and_then(|id| graph.as_number(id)).map_or(0, residue)
}

/// The residues of `roots` at zero input, or none where they are not finite.
fn residues(model: &ModelFile, roots: &[Id], state: &[f64]) -> Option<Vec<u64>> {
    let order = model.graph.reachable(roots);
    let input = vec![0.0; model.inputs.len()];
    let values = Tape::new(&model.graph, &order, &model.defaults()).to_vec(state, &input);
    let values: HashMap<Id, f64> = order.iter().copied().zip(values).collect();
    if !roots.iter().all(|root| values[root].is_finite()) {
        return None;
    }
    let mut known: HashMap<Id, u64> = HashMap::new();
    for id in order {
        let value = values[&id];
        let result = match *model.graph.node(id) {
            Node::Number(ref number) => residue(number),
            Node::Symbol(Symbol::Input(_)) => 0,
            Node::Negate(a) => subtract(0, known[&a]),
            Node::Binary(Operator::Add, a, b) => (known[&a] + known[&b]) % PRIME,
            Node::Binary(Operator::Subtract, a, b) => subtract(known[&a], known[&b]),
            Node::Binary(Operator::Multiply, a, b) => multiply(known[&a], known[&b]),
            Node::Binary(Operator::Divide, a, b) => divide(known[&a], known[&b]),
            Node::Binary(Operator::Power, a, b) => match model.graph.as_integer(b) {
                Some(count @ 0..) => power(known[&a], count as u64),
                Some(count) => divide(1, power(known[&a], count.unsigned_abs().into())),
                None => decimal_residue(value),
            },
            // What rounding leaves of cos(π/2) couples nothing.
            Node::Call(Function::Sin | Function::Cos | Function::Tan, a)
                if value.abs() < 1e-15 * values[&a].abs() =>
            {
                0
            }
            Node::Pi | Node::Symbol(_) | Node::Call(..) | Node::Binary(..) => {
                decimal_residue(value)
            }
        };
        known.insert(id, result);
    }
    Some(roots.iter().map(|root| known[root]).collect())
}

/// The states that are not in the span of B, AB, A²B and so on.
fn out_of_reach(a: &[u64], b: &[u64], n: usize) -> Vec<usize> {
    let mut basis: Vec<(usize, Vec<u64>)> = Vec::new();
    let reduce = |basis: &[(usize, Vec<u64>)], mut vector: Vec<u64>| {
        for (pivot, row) in basis {
            let factor = vector[*pivot];
            vector.iter_mut().zip(row).for_each(|(v, &r)| *v = subtract(*v, multiply(factor, r)));
        }
        vector.iter().position(|&entry| entry != 0).map(|pivot| (pivot, vector))
    };
    let m = b.len() / n;
    let mut pending: Vec<Vec<u64>> =
        (0..m).map(|j| (0..n).map(|i| b[i * m + j]).collect()).collect();
    while let Some(vector) = pending.pop() {
        if let Some((pivot, vector)) = reduce(&basis, vector) {
            let scale = divide(1, vector[pivot]);
            let dot = |row: &[u64]| {
                row.iter().zip(&vector).fold(0, |sum, (&a, &v)| (sum + multiply(a, v)) % PRIME)
            };
            pending.push(a.chunks(n).map(dot).collect());
            basis.push((pivot, vector.iter().map(|&entry| multiply(entry, scale)).collect()));
        }
    }
    let unit = |i| (0..n).map(|k| u64::from(k == i)).collect();
    (0..n).filter(|&i| reduce(&basis, unit(i)).is_some()).collect()
}

/// Checks the linearisation at zero input, which for a nonlinear model may be about any state.
pub(super) fn check(model: &ModelFile) -> Result<(), Error> {
    let n = model.states.len();
    let jacobians = [&model.by_state[..], &model.by_input].concat();
    let trials = trial_states(n).filter_map(|state| residues(model, &jacobians, &state));
    let mut stuck = None;
    for entries in trials.take(if model.is_linear() { 1 } else { 4 }) {
        let states = out_of_reach(&entries[..n * n], &entries[n * n..], n);
        if states.is_empty() {
            return Ok(());
        }
        stuck.get_or_insert(states);
    }
    let Some(stuck) = stuck else {
        return Err(model.error("the equations have no finite derivatives"));
    };
    let names: Vec<String> = stuck.iter().map(|&i| format!("`{}`", model.states[i])).collect();
    let freely = if names.len() > 1 { " independently" } else { "" };
    Err(model.error(format!(
        "the model is not controllable: the inputs cannot steer {}{freely}",
        names.join(", ")
    )))
}
