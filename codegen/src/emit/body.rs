//! Expressions as the statements of a Rust function, each worked out once.

use std::collections::{BTreeMap, HashMap, HashSet};

use num_traits::{Signed, ToPrimitive};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::names::{Namer, identifier};
use crate::expression::{Graph, Id, Node, Operator, Rational, to_f64};

/// The most operations written in one statement.
const LONGEST: usize = 7;

/// The names that generated functions keep for themselves.
const RESERVED: [&str; 10] =
    ["from", "to", "tau", "terms", "coefficients", "state", "input", "parameters", "point", "zero"];

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Sign,
    Atom,
}

#[derive(Clone)]
struct Printed {
    tokens: TokenStream,
    binding: Binding,
    operations: usize,
}

impl Printed {
    fn atom(tokens: TokenStream) -> Self {
        Self { tokens, binding: Binding::Atom, operations: 0 }
    }

    fn at_least(&self, binding: Binding) -> TokenStream {
        let tokens = &self.tokens;
        if self.binding >= binding { tokens.clone() } else { quote!((#tokens)) }
    }
}

/// The body of one function.
pub(super) struct Body<'a> {
    graph: &'a Graph,
    hints: &'a HashMap<Id, String>,
    roots: Vec<Id>,
    /// How often each expression is read.
    uses: BTreeMap<Id, usize>,
    printed: HashMap<Id, Printed>,
    namer: Namer,
    /// What to call an expression if it needs a statement of its own.
    temporaries: HashMap<Id, String>,
    /// Whether what varies is a lane, which has to be on the left of an operator.
    lanes: bool,
    pub statements: TokenStream,
    pub operations: usize,
}

impl<'a> Body<'a> {
    /// A function that computes `roots`. With `lanes`, its constants are to be [given](Self::give).
    pub fn new(
        graph: &'a Graph,
        hints: &'a HashMap<Id, String>,
        roots: &[Id],
        lanes: bool,
    ) -> Self {
        let (mut uses, mut pending) = (BTreeMap::new(), roots.to_vec());
        while let Some(id) = pending.pop() {
            let count = uses.entry(id).or_insert(0);
            *count += 1;
            let is_open = !lanes || graph.varies(id) || matches!(graph.node(id), Node::Negate(_));
            if *count == 1 && is_open {
                pending.extend(graph.node(id).operands());
            }
        }
        let mut namer = Namer::default();
        for name in RESERVED {
            namer.unique(name);
        }
        let (printed, statements, roots) = (HashMap::new(), TokenStream::new(), roots.to_vec());
        let (temporaries, operations) = (HashMap::new(), 0);
        Self {
            graph,
            hints,
            roots,
            uses,
            printed,
            namer,
            temporaries,
            lanes,
            statements,
            operations,
        }
    }

    /// What it reads that depends on the parameters alone and is no plain number.
    pub fn constants(&self) -> Vec<Id> {
        let is_plain = |id| matches!(self.graph.node(id), Node::Number(_) | Node::Negate(_));
        self.uses.keys().copied().filter(|&id| !self.graph.varies(id) && !is_plain(id)).collect()
    }

    /// The name of the first named expression that reads `id`, directly or not.
    pub fn first_named_reader(&self, id: Id) -> Option<&'a str> {
        let mut readers = HashSet::from([id]);
        self.uses.range(id..).find_map(|(&other, _)| {
            let reads = self.graph.node(other).operands().any(|own| readers.contains(&own));
            let is_reader = reads && readers.insert(other) && self.graph.varies(other);
            self.hints.get(&other).filter(|_| is_reader).map(String::as_str)
        })
    }

    /// Offers names for expressions, which are taken by those that need a statement anyway.
    pub fn name_temporaries(&mut self, name: impl Fn(Id) -> Option<String>) {
        self.temporaries.extend(self.uses.keys().filter_map(|&id| Some((id, name(id)?))));
    }

    /// Says how `id` is spelled, and learns whether it is read.
    pub fn give(&mut self, id: Id, tokens: TokenStream) -> bool {
        self.printed.insert(id, Printed::atom(tokens));
        self.uses.contains_key(&id)
    }

    /// Names the `items` of the array `argument`, each by `pattern`. Says whether any is read.
    pub fn unpack(
        &mut self,
        argument: &str,
        items: &[Id],
        pattern: fn(TokenStream) -> TokenStream,
    ) -> bool {
        let is_read = items.iter().any(|id| self.uses.contains_key(id));
        let name = |&id: &Id| {
            if !self.uses.contains_key(&id) {
                return quote!(_);
            }
            let name = identifier(&self.namer.unique(&self.hints[&id]));
            self.give(id, quote!(#name));
            pattern(quote!(#name))
        };
        let (patterns, argument): (Vec<_>, _) =
            (items.iter().map(name).collect(), identifier(argument));
        if is_read {
            self.statements.extend(quote!(let [#(#patterns),*] = *#argument;));
        }
        is_read
    }

    /// Writes the statements, and returns the expression of each root.
    pub fn finish(&mut self) -> Vec<TokenStream> {
        let mut temporaries = 0;
        for (id, uses) in self.uses.clone() {
            if self.printed.contains_key(&id) {
                continue;
            }
            let mut printed = self.print(self.graph.node(id));
            let hint = self.hints.get(&id).filter(|_| self.graph.varies(id));
            let is_result = uses == 1 && self.roots.contains(&id);
            let is_notable =
                uses > 1 || hint.is_some() || (printed.operations > LONGEST && !is_result);
            if printed.operations > 0 && is_notable {
                let wanted = hint.or(self.temporaries.get(&id)).cloned().unwrap_or_else(|| {
                    temporaries += 1;
                    format!("t{temporaries}")
                });
                let (name, value) = (identifier(&self.namer.unique(&wanted)), printed.tokens);
                self.statements.extend(quote!(let #name = #value;));
                printed = Printed::atom(quote!(#name));
            }
            self.printed.insert(id, printed);
        }
        self.roots.iter().map(|root| self.printed[root].tokens.clone()).collect()
    }

    fn print(&mut self, node: &Node) -> Printed {
        let (tokens, binding) = match *node {
            Node::Number(ref value) => return number(value),
            Node::Pi => return Printed::atom(quote!(::std::f64::consts::PI)),
            Node::Symbol(_) => unreachable!("every argument that is read has been given"),
            Node::Negate(a) => {
                // The sign of a product can go on its first factor.
                let inner = &self.printed[&a];
                let tokens = inner.at_least(Binding::Product);
                let is_product = inner.binding == Binding::Product;
                let binding = if is_product { Binding::Product } else { Binding::Sign };
                return Printed { tokens: quote!(-#tokens), binding, operations: inner.operations };
            }
            Node::Call(function, a) => {
                let (name, a) = (identifier(function.name()), &self.printed[&a].tokens);
                match function.method().map(identifier) {
                    Some(method) => (quote!(f64::#method(#a)), Binding::Atom),
                    None => (quote!(::kinoforge_planner::support::#name(#a)), Binding::Atom),
                }
            }
            Node::Binary(operator, a, b) => self.binary(operator, a, b),
        };
        self.operations += 1;
        let operations = node.operands().map(|id| self.printed[&id].operations).sum::<usize>() + 1;
        Printed { tokens, binding, operations }
    }

    fn binary(&self, operator: Operator, a: Id, b: Id) -> (TokenStream, Binding) {
        let swapped = self.lanes && !self.graph.varies(a);
        let (left, right) = (&self.printed[&a], &self.printed[&b]);
        let (left, right) = if swapped { (right, left) } else { (left, right) };
        let (sign, binding, tighter) = match operator {
            Operator::Subtract if swapped => {
                let (x, y) = (left.at_least(Binding::Atom), right.at_least(Binding::Product));
                return (quote!(-#x + #y), Binding::Sum);
            }
            Operator::Divide if swapped => {
                let x = left.at_least(Binding::Atom);
                return (quote!(#x.recip()), Binding::Atom);
            }
            Operator::Power => {
                let (x, y) = (&left.tokens, &right.tokens);
                let call = match self.graph.as_integer(b).map(Literal::i32_unsuffixed) {
                    Some(count) => quote!(f64::powi(#x, #count)),
                    None => quote!(f64::powf(#x, #y)),
                };
                return (call, Binding::Atom);
            }
            Operator::Min | Operator::Max | Operator::Atan2 => {
                let (name, x, y) = (operator.name().map(identifier), &left.tokens, &right.tokens);
                return (quote!(f64::#name(#x, #y)), Binding::Atom);
            }
            Operator::Add => (quote!(+), Binding::Sum, Binding::Product),
            Operator::Subtract => (quote!(-), Binding::Sum, Binding::Product),
            Operator::Multiply => (quote!(*), Binding::Product, Binding::Sign),
            Operator::Divide => (quote!(/), Binding::Product, Binding::Sign),
        };
        let (x, y) = (left.at_least(binding), right.at_least(tighter));
        (quote!(#x #sign #y), binding)
    }
}

pub(super) fn literal(value: f64) -> TokenStream {
    format!("{value:?}").parse().expect("a finite number is a literal")
}

/// A short decimal where that is exact, else a short fraction, else the nearest double.
fn number(value: &Rational) -> Printed {
    let small = |whole: &num_bigint::BigInt| whole.to_i32().map(f64::from);
    let is_decimal = (value * Rational::from_integer(1_000_000_000.into())).is_integer();
    match (small(value.numer()), small(value.denom())) {
        (Some(top), Some(bottom)) if !is_decimal => {
            let (top, bottom) = (literal(top), literal(bottom));
            Printed { tokens: quote!(#top / #bottom), binding: Binding::Product, operations: 0 }
        }
        _ => {
            let binding = if value.is_negative() { Binding::Sign } else { Binding::Atom };
            Printed { tokens: literal(to_f64(value)), binding, operations: 0 }
        }
    }
}

/// `items`, row by row, as nested arrays. `inner` has the lengths of all but the outermost.
pub(super) fn nested(items: &[TokenStream], inner: &[usize]) -> TokenStream {
    let Some((_, deeper)) = inner.split_first() else { return quote!([#(#items),*]) };
    let rows = items.chunks(inner.iter().product()).map(|row| nested(row, deeper));
    quote!([#(#rows),*])
}

/// An argument's name, with an underscore if nothing reads it.
pub(super) fn argument(name: &str, is_read: bool) -> proc_macro2::Ident {
    identifier(&format!("{}{name}", if is_read { "" } else { "_" }))
}

/// `text` as doc comments.
pub(super) fn documentation(text: &str) -> TokenStream {
    let lines = text.lines().map(|line| format!(" {line}").trim_end().to_owned());
    quote!(#(#[doc = #lines])*)
}

pub(super) fn count(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}
