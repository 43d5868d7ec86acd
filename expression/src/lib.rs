//! Expressions with exact constants: parsed, differentiated and evaluated.
//!
//! This crate changes together with the other Kinoforge crates, and has no stable interface.

mod derivative;
mod function;
mod graph;
mod names;
mod number;
mod parser;
mod tape;

pub use function::{Function, Operator, inverse, sign};
pub use graph::{Graph, Id, Node, Rational, Symbol, to_f64};
pub use names::{dependency_order, is_identifier, names_in, unknown};
pub use number::Number;
pub use parser::{Scope, parse, parse_comparisons};
pub use tape::Tape;

/// A range of bytes in a text.
pub type Span = std::ops::Range<usize>;
