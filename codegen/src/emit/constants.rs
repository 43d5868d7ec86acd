//! Names for the values that depend on the parameters alone.

use std::collections::HashMap;

use num_traits::{One, Signed};

use crate::expression::{Graph, Id, Node, Operator};

/// The most characters in a name that spells a formula out.
const LONGEST: usize = 32;

/// How tightly words hold together. There are no brackets in a name, so what would need them
/// is not spelled.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Phrase {
    Sum,
    Quotient,
    Product,
    Word,
}

/// The formula of `id` in words, such as `arm_per_inertia`, if that is short and unambiguous.
/// `symbols` has the names of the parameters.
pub(super) fn spelled(graph: &Graph, symbols: &HashMap<Id, String>, id: Id) -> Option<String> {
    let name = Speller { graph, symbols }.words(id, Phrase::Sum, LONGEST / 4)?;
    name.starts_with(|c: char| c.is_ascii_lowercase()).then_some(name)
}

struct Speller<'a> {
    graph: &'a Graph,
    symbols: &'a HashMap<Id, String>,
}

impl Speller<'_> {
    fn words(&self, id: Id, least: Phrase, depth: usize) -> Option<String> {
        let depth = depth.checked_sub(1)?;
        let words = |id, least| self.words(id, least, depth);
        let (text, phrase) = match *self.graph.node(id) {
            Node::Number(ref number) if number.is_one() => ("one".to_owned(), Phrase::Word),
            Node::Number(ref number) if number.is_integer() && number.is_positive() => {
                (number.to_string(), Phrase::Word)
            }
            Node::Number(_) => return None,
            Node::Pi => ("pi".to_owned(), Phrase::Word),
            Node::Symbol(_) => (self.symbols.get(&id)?.clone(), Phrase::Word),
            Node::Negate(a) => (format!("minus_{}", words(a, Phrase::Quotient)?), Phrase::Sum),
            Node::Call(function, a) => {
                (format!("{}_{}", function.name(), words(a, Phrase::Word)?), Phrase::Word)
            }
            Node::Binary(operator, a, b) => self.binary(operator, [a, b], words)?,
        };
        (phrase >= least && text.len() <= LONGEST).then_some(text)
    }

    fn binary(
        &self,
        operator: Operator,
        [a, b]: [Id; 2],
        words: impl Fn(Id, Phrase) -> Option<String>,
    ) -> Option<(String, Phrase)> {
        let joined = |joint, left, right| Some(words(a, left)? + joint + &words(b, right)?);
        Some(match (operator, self.graph.as_number(a), self.graph.as_number(b)) {
            (Operator::Add, ..) => (joined("_plus_", Phrase::Sum, Phrase::Quotient)?, Phrase::Sum),
            (Operator::Subtract, ..) => {
                (joined("_minus_", Phrase::Sum, Phrase::Quotient)?, Phrase::Sum)
            }
            (Operator::Multiply, Some(number), _) | (Operator::Multiply, _, Some(number)) => {
                let other = if self.graph.as_number(a).is_some() { b } else { a };
                (words(other, Phrase::Quotient)? + &scaled(number)?, Phrase::Quotient)
            }
            (Operator::Multiply, ..) => {
                (joined("_", Phrase::Product, Phrase::Product)?, Phrase::Product)
            }
            (Operator::Divide, Some(number), _) => {
                (format!("per_{}{}", words(b, Phrase::Product)?, scaled(number)?), Phrase::Quotient)
            }
            (Operator::Divide, ..) => {
                (joined("_per_", Phrase::Product, Phrase::Product)?, Phrase::Quotient)
            }
            (Operator::Power, ..) => {
                let power = match self.graph.as_integer(b)? {
                    2 => "squared".to_owned(),
                    3 => "cubed".to_owned(),
                    count => format!("to_the_{}", u32::try_from(count).ok()?),
                };
                (format!("{}_{power}", words(a, Phrase::Word)?), Phrase::Product)
            }
            _ => return None,
        })
    }
}

/// The end of the name of something that is multiplied by `number`, if that is a short fraction.
fn scaled(number: &crate::expression::Rational) -> Option<String> {
    let part = |word, whole: &num_bigint::BigInt| match whole.is_one() {
        true => String::new(),
        false => format!("_{word}_{whole}"),
    };
    let is_short = number.is_positive() && number.numer().bits().max(number.denom().bits()) <= 13;
    is_short.then(|| part("times", number.numer()) + &part("over", number.denom()))
}
