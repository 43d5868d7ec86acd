//! Expressions as a flat list of operations on doubles.

use std::cell::RefCell;
use std::collections::HashMap;

use super::{Function, Graph, Id, Node, Operator, Symbol, to_f64};

/// Expressions at fixed parameters, with all that depends on those alone worked out.
#[derive(Clone, Debug)]
pub(crate) struct Tape {
    /// The first slots. Each step fills one more.
    constants: Vec<f64>,
    steps: Vec<Step>,
    outputs: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    State(u32),
    Input(u32),
    Negate(u32),
    Binary(Operator, u32, u32),
    WholePower(u32, i32),
    Call(Function, u32),
}

thread_local! {
    static SLOTS: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

impl Step {
    #[inline]
    fn run(self, slots: &[f64], state: &[f64], input: &[f64]) -> f64 {
        let slot = |index: u32| slots[index as usize];
        match self {
            Self::State(i) => state[i as usize],
            Self::Input(i) => input[i as usize],
            Self::Negate(a) => -slot(a),
            Self::Binary(Operator::Add, a, b) => slot(a) + slot(b),
            Self::Binary(Operator::Subtract, a, b) => slot(a) - slot(b),
            Self::Binary(Operator::Multiply, a, b) => slot(a) * slot(b),
            Self::Binary(Operator::Divide, a, b) => slot(a) / slot(b),
            Self::Binary(Operator::Power, a, b) => slot(a).powf(slot(b)),
            Self::WholePower(a, count) => slot(a).powi(count),
            Self::Call(Function::Sin, a) => slot(a).sin(),
            Self::Call(Function::Cos, a) => slot(a).cos(),
            Self::Call(Function::Tan, a) => slot(a).tan(),
            Self::Call(Function::Atan, a) => slot(a).atan(),
            Self::Call(Function::Tanh, a) => slot(a).tanh(),
            Self::Call(Function::Exp, a) => slot(a).exp(),
            Self::Call(Function::Sqrt, a) => slot(a).sqrt(),
            Self::Call(Function::Ln, a) => slot(a).ln(),
        }
    }
}

impl Tape {
    pub fn new(graph: &Graph, roots: &[Id], parameters: &[f64]) -> Self {
        let mut order = graph.reachable(roots);
        order.sort_by_key(|&id| graph.varies(id));
        let slots: HashMap<Id, u32> = order.iter().copied().zip(0..).collect();
        let outputs = roots.iter().map(|root| slots[root]).collect();
        let mut tape = Self { constants: Vec::new(), steps: Vec::new(), outputs };
        for id in order {
            let step = match *graph.node(id) {
                Node::Number(ref number) => Err(to_f64(number)),
                Node::Pi => Err(std::f64::consts::PI),
                Node::Symbol(Symbol::Parameter(i)) => Err(parameters[i]),
                Node::Symbol(Symbol::State(i)) => Ok(Step::State(i as u32)),
                Node::Symbol(Symbol::Input(i)) => Ok(Step::Input(i as u32)),
                Node::Negate(a) => Ok(Step::Negate(slots[&a])),
                Node::Call(function, a) => Ok(Step::Call(function, slots[&a])),
                Node::Binary(operator, a, b) => Ok(match (operator, graph.as_integer(b)) {
                    (Operator::Power, Some(count)) => Step::WholePower(slots[&a], count),
                    _ => Step::Binary(operator, slots[&a], slots[&b]),
                }),
            };
            match step {
                Ok(step) if graph.varies(id) => tape.steps.push(step),
                Ok(step) => tape.constants.push(step.run(&tape.constants, &[], &[])),
                Err(value) => tape.constants.push(value),
            }
        }
        tape
    }

    /// The values of expressions in the parameters alone.
    pub fn values(graph: &Graph, roots: &[Id], parameters: &[f64]) -> Vec<f64> {
        Self::new(graph, roots, parameters).to_vec(&[], &[])
    }

    pub fn to_vec(&self, state: &[f64], input: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.outputs.len()];
        self.run(state, input, &mut values);
        values
    }

    /// Writes the expressions' values. Only a thread's first calls allocate.
    #[inline]
    pub fn run(&self, state: &[f64], input: &[f64], values: &mut [f64]) {
        self.run_into(state, input, values, &mut []);
    }

    /// As [`run`](Self::run), with the values that do not fit in `first` going to `second`.
    pub fn run_into(&self, state: &[f64], input: &[f64], first: &mut [f64], second: &mut [f64]) {
        SLOTS.with_borrow_mut(|slots| {
            let fixed = self.constants.len();
            if slots.len() < fixed + self.steps.len() {
                slots.resize(fixed + self.steps.len(), 0.0);
            }
            slots[..fixed].copy_from_slice(&self.constants);
            for (index, step) in self.steps.iter().enumerate() {
                slots[fixed + index] = step.run(slots, state, input);
            }
            let mut outputs = self.outputs.iter();
            for part in [first, second] {
                part.iter_mut()
                    .zip(&mut outputs)
                    .for_each(|(to, &from)| *to = slots[from as usize]);
            }
        });
    }
}
