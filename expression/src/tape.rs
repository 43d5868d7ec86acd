//! Expressions as a flat list of operations, to be run on any kind of number.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::{Function, Graph, Id, Node, Number, Operator, Symbol, to_f64};

/// Expressions at fixed parameters, with all that depends on those alone worked out.
#[derive(Clone, Debug, Default)]
pub struct Tape {
    /// Each fills one slot.
    steps: Vec<Step>,
    outputs: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Constant(f64),
    State(u32),
    Input(u32),
    Add(u32, u32),
    Subtract(u32, u32),
    Multiply(u32, u32),
    Scale(u32, f64),
    Square(u32),
    Binary(Operator, u32, u32),
    Call(Function, u32),
}

/// What an expression comes to while a tape is made.
#[derive(Clone, Copy)]
enum Value {
    Known(f64),
    Slot(u32),
}

thread_local! {
    static SLOTS: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

impl Tape {
    pub fn new(graph: &Graph, roots: &[Id], parameters: &[f64]) -> Self {
        let (mut tape, mut values) = (Self::default(), HashMap::new());
        for id in graph.reachable(roots) {
            let value = match *graph.node(id) {
                Node::Number(ref number) => Value::Known(to_f64(number)),
                Node::Pi => Value::Known(std::f64::consts::PI),
                Node::Symbol(Symbol::Parameter(i)) => Value::Known(parameters[i]),
                Node::Symbol(Symbol::State(i)) => Value::Slot(tape.push(Step::State(i as u32))),
                Node::Symbol(Symbol::Input(i)) => Value::Slot(tape.push(Step::Input(i as u32))),
                Node::Negate(a) => tape.combine(Operator::Multiply, values[&a], Value::Known(-1.0)),
                Node::Binary(operator, a, b) => tape.combine(operator, values[&a], values[&b]),
                Node::Call(function, a) => match values[&a] {
                    Value::Known(a) => Value::Known(a.call(function)),
                    Value::Slot(a) => Value::Slot(tape.push(Step::Call(function, a))),
                },
            };
            values.insert(id, value);
        }
        tape.outputs = roots.iter().map(|root| tape.shared_slot(&mut values, *root)).collect();
        tape
    }

    fn push(&mut self, step: Step) -> u32 {
        self.steps.push(step);
        self.steps.len() as u32 - 1
    }

    fn slot(&mut self, value: Value) -> u32 {
        match value {
            Value::Known(constant) => self.push(Step::Constant(constant)),
            Value::Slot(slot) => slot,
        }
    }

    /// The slot of an output. Outputs that are the same constant get the same one.
    fn shared_slot(&mut self, values: &mut HashMap<Id, Value>, root: Id) -> u32 {
        let slot = self.slot(values[&root]);
        values.insert(root, Value::Slot(slot));
        slot
    }

    fn combine(&mut self, operator: Operator, a: Value, b: Value) -> Value {
        use Value::{Known, Slot};
        let step = match (operator, a, b) {
            (_, Known(a), Known(b)) => return Known(a.binary(operator, &b)),
            (Operator::Multiply, Slot(a), Known(b)) | (Operator::Multiply, Known(b), Slot(a)) => {
                Step::Scale(a, b)
            }
            (Operator::Divide, Slot(a), Known(b)) if b.recip().is_normal() => {
                Step::Scale(a, b.recip())
            }
            (Operator::Multiply, Slot(a), Slot(b)) if a == b => Step::Square(a),
            (Operator::Power, Slot(a), Known(b)) if b.fract() == 0.0 && b.abs() <= 1024.0 => {
                return self.whole_power(a, b as i32);
            }
            _ => match (operator, self.slot(a), self.slot(b)) {
                (Operator::Add, a, b) => Step::Add(a, b),
                (Operator::Subtract, a, b) => Step::Subtract(a, b),
                (Operator::Multiply, a, b) => Step::Multiply(a, b),
                (_, a, b) => Step::Binary(operator, a, b),
            },
        };
        Slot(self.push(step))
    }

    fn whole_power(&mut self, base: u32, count: i32) -> Value {
        let (left, operator, right) = match count {
            0 => return Value::Known(1.0),
            1 => return Value::Slot(base),
            ..0 => (Value::Known(1.0), Operator::Divide, self.whole_power(base, -count)),
            _ if count % 2 == 1 => {
                (Value::Slot(base), Operator::Multiply, self.whole_power(base, count - 1))
            }
            _ => {
                let half = self.whole_power(base, count / 2);
                (half, Operator::Multiply, half)
            }
        };
        self.combine(operator, left, right)
    }

    /// The values of expressions in the parameters alone.
    pub fn values(graph: &Graph, roots: &[Id], parameters: &[f64]) -> Vec<f64> {
        Self::new(graph, roots, parameters).to_vec(&[], &[])
    }

    /// The number of expressions.
    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// The number of operations.
    pub fn operations(&self) -> usize {
        self.steps.len()
    }

    /// Fills `slots`, from which [`output`](Self::output) then reads the expressions' values.
    #[inline(always)]
    pub fn evaluate<N: Number>(&self, state: &[N], input: &[N], slots: &mut Vec<N>) {
        if slots.len() < self.steps.len() {
            slots.resize(self.steps.len(), N::constant(0.0));
        }
        for (index, step) in self.steps.iter().enumerate() {
            let slot = |index: u32| &slots[index as usize];
            slots[index] = match *step {
                Step::Constant(value) => N::constant(value),
                Step::State(i) => state[i as usize],
                Step::Input(i) => input[i as usize],
                Step::Add(a, b) => slot(a).binary(Operator::Add, slot(b)),
                Step::Subtract(a, b) => slot(a).binary(Operator::Subtract, slot(b)),
                Step::Multiply(a, b) => slot(a).binary(Operator::Multiply, slot(b)),
                Step::Scale(a, factor) => slot(a).scaled(factor),
                Step::Square(a) => slot(a).squared(),
                Step::Binary(operator, a, b) => slot(a).binary(operator, slot(b)),
                Step::Call(function, a) => slot(a).call(function),
            };
        }
    }

    /// The value of the expression with this index, after [`evaluate`](Self::evaluate).
    #[inline(always)]
    pub fn output<'a, N>(&self, slots: &'a [N], index: usize) -> &'a N {
        &slots[self.outputs[index] as usize]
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
            self.evaluate(state, input, slots);
            let mut outputs = self.outputs.iter();
            for part in [first, second] {
                part.iter_mut()
                    .zip(&mut outputs)
                    .for_each(|(to, &from)| *to = slots[from as usize]);
            }
        });
    }
}
