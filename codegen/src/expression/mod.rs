//! Expressions with exact constants: parsed, differentiated and evaluated.

mod derivative;
mod graph;
mod parser;
mod tape;

pub(crate) use graph::{Function, Graph, Id, Node, Operator, Rational, Symbol, to_f64};
pub(crate) use parser::{Scope, is_identifier, parse};
pub(crate) use tape::Tape;
