//! Formulas as a person would write them.

use num_traits::{One, Signed};

use crate::algebra::{Factors, Scalar, Term};
use crate::expression::{Graph, Id, Node, Operator, Rational, Symbol, to_f64};
use crate::model::ModelFile;

/// The most characters in a formula that is shown, and in a line.
const LONGEST: usize = 1200;
const WIDTH: usize = 94;

/// Writes the formulas of one model.
#[derive(Clone, Copy)]
pub(crate) struct Notation<'a> {
    pub model: &'a ModelFile,
    pub graph: &'a Graph,
    /// The letter for time.
    pub time: &'a str,
}

fn digits(value: usize, glyphs: &str) -> String {
    let glyph = |digit: char| glyphs.chars().nth(digit as usize - '0' as usize);
    value.to_string().chars().filter_map(glyph).collect()
}

pub(super) fn subscript(value: usize) -> String {
    digits(value, "₀₁₂₃₄₅₆₇₈₉")
}

pub(super) fn raised(base: &str, exponent: usize) -> String {
    match exponent {
        0 => String::new(),
        1 => base.to_owned(),
        _ => format!("{base}{}", digits(exponent, "⁰¹²³⁴⁵⁶⁷⁸⁹")),
    }
}

/// Terms, each of which may start with a minus, added up.
pub(super) fn add(terms: impl IntoIterator<Item = String>) -> String {
    let sum = terms.into_iter().reduce(|sum, term| match term.strip_prefix('−') {
        Some(rest) => format!("{sum} − {rest}"),
        None => format!("{sum} + {term}"),
    });
    sum.unwrap_or_else(|| "0".to_owned())
}

/// `left = right`, indented and wrapped between terms.
pub(super) fn equation(left: &str, right: &str) -> String {
    let right = if right.chars().count() > LONGEST { "(too long to show)" } else { right };
    let mut lines = vec![format!("  {left} =")];
    let breakable = right.replace(" + ", "\n+ ").replace(" − ", "\n− ");
    for (k, term) in breakable.lines().enumerate() {
        let last = lines.len() - 1;
        if k > 0 && lines[last].chars().count() + term.chars().count() >= WIDTH {
            lines.push(format!("      {term}"));
        } else {
            lines[last] += &format!(" {term}");
        }
    }
    lines.join("\n") + "\n"
}

/// The two sides of a positive number: a short fraction, or else a decimal over nothing.
fn sides(number: &Rational) -> [String; 2] {
    if number.numer().bits().max(number.denom().bits()) > 40 {
        return [format!("{:.6e}", to_f64(number)), String::new()];
    }
    [number.numer(), number.denom()].map(|n| if n.is_one() { String::new() } else { n.to_string() })
}

fn quotient(negative: bool, mut above: Vec<String>, mut below: Vec<String>) -> String {
    above.retain(|factor| !factor.is_empty());
    below.retain(|factor| !factor.is_empty());
    let sign = if negative { "−" } else { "" };
    let top = if above.is_empty() { "1".to_owned() } else { above.join(" ") };
    match below.len() {
        0 => format!("{sign}{top}"),
        1 => format!("{sign}{top}/{}", below[0]),
        _ => format!("{sign}{top}/({})", below.join(" ")),
    }
}

impl Notation<'_> {
    /// An expression of the model file.
    pub fn expression(&self, id: Id) -> String {
        self.written(id, 0, &mut LONGEST.clone())
    }

    /// As [`expression`](Self::expression), but not by its own name if it is a definition.
    pub fn definition(&self, id: Id) -> String {
        self.unnamed(id, 0, &mut LONGEST.clone())
    }

    /// `id`, by name if it is a definition.
    fn written(&self, id: Id, least: u8, room: &mut usize) -> String {
        let is_compound = self.graph.node(id).operands().next().is_some();
        match self.model.definitions.iter().find(|entry| is_compound && entry.1 == id) {
            Some((name, _)) => name.clone(),
            None => self.unnamed(id, least, room),
        }
    }

    /// `id`, in brackets if it binds less tightly than `least`: 0 for a sum, 1 for a product,
    /// 2 for a power, 3 for a name. It gives up after visiting as many nodes as there is `room`.
    fn unnamed(&self, id: Id, least: u8, room: &mut usize) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".repeat(8) };
        *room = left;
        let ModelFile { parameters, states, inputs, .. } = self.model;
        let mut inner = |id, least| self.written(id, least, room);
        let (text, binding) = match *self.graph.node(id) {
            Node::Number(ref number) => {
                let decimal = to_f64(number).to_string();
                let text = if decimal.len() <= 12 { decimal } else { number.to_string() };
                let binding = if number.is_negative() || text.contains('/') { 1 } else { 3 };
                (text.replace('-', "−"), binding)
            }
            Node::Pi => ("π".to_owned(), 3),
            Node::Symbol(Symbol::State(i)) => (states[i].clone(), 3),
            Node::Symbol(Symbol::Input(i)) => (inputs[i].clone(), 3),
            Node::Symbol(Symbol::Parameter(i)) => match parameters.get(i) {
                Some(parameter) => (parameter.0.clone(), 3),
                None => (states[i - parameters.len()].clone(), 3),
            },
            Node::Negate(a) => (format!("−{}", inner(a, 1)), 1),
            Node::Call(function, a) => (format!("{}({})", function.name(), inner(a, 0)), 3),
            Node::Binary(operator, a, b) => match (operator, self.graph.as_integer(b)) {
                (Operator::Add, _) => (format!("{} + {}", inner(a, 0), inner(b, 0)), 0),
                (Operator::Subtract, _) => (format!("{} − {}", inner(a, 0), inner(b, 1)), 0),
                (Operator::Multiply, _) => (format!("{}·{}", inner(a, 1), inner(b, 1)), 1),
                (Operator::Divide, _) => (format!("{}/{}", inner(a, 1), inner(b, 2)), 1),
                (Operator::Power, Some(count @ 1..)) => (raised(&inner(a, 3), count as usize), 2),
                (Operator::Power, _) => (format!("{}^{}", inner(a, 3), inner(b, 3)), 2),
                _ => {
                    let name = operator.name().unwrap_or_default();
                    (format!("{name}({}, {})", inner(a, 0), inner(b, 0)), 3)
                }
            },
        };
        if binding < least { format!("({text})") } else { text }
    }

    fn monomial(&self, term: &Term) -> Vec<String> {
        let power = |&(atom, exponent): &(Id, u32)| {
            raised(&self.written(atom, 3, &mut LONGEST.clone()), exponent as usize)
        };
        let factors = term.atoms.iter().map(power).chain([raised(self.time, term.time as usize)]);
        factors.collect()
    }

    fn bracket(&self, terms: &[Term]) -> String {
        let term = |term: &Term| {
            let [top, bottom] = sides(&term.number.abs());
            quotient(
                term.number.is_negative(),
                [vec![top], self.monomial(term)].concat(),
                vec![bottom],
            )
        };
        format!("({})", add(terms.iter().map(term)))
    }

    /// `factor` times `symbol`, which may be empty.
    pub fn times(&self, factor: &Scalar, symbol: &str) -> String {
        if factor.is_zero() {
            return "0".to_owned();
        }
        let (number, [top, bottom]) = factor.factors();
        let side = |number, Factors { monomial, sums }: &Factors| {
            let sums = sums.iter().map(|(sum, power)| raised(&self.bracket(sum), *power as usize));
            [vec![number], self.monomial(monomial), sums.collect()].concat()
        };
        let [numerator, denominator] = sides(&number.abs());
        let above = [side(numerator, &top), vec![symbol.to_owned()]].concat();
        quotient(number.is_negative(), above, side(denominator, &bottom))
    }

    /// The terms of `row` times `symbols` that are not zero.
    pub fn terms(&self, row: &[Scalar], symbols: &[String]) -> Vec<String> {
        let pairs = row.iter().zip(symbols).filter(|pair| !pair.0.is_zero());
        pairs.map(|(factor, symbol)| self.times(factor, symbol)).collect()
    }
}
