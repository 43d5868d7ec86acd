//! From text to expressions, by recursive descent.

use num_bigint::BigInt;

use crate::names::{continues_name, starts_name};
use crate::{Function, Graph, Id, Node, Operator, Rational, Symbol, to_f64};
use crate::{Span, unknown};

const MAX_LENGTH: usize = 4096;
const MAX_NESTING: usize = 64;
const MAX_EXPONENT: f64 = 64.0;

/// The functions of several arguments.
const SEVERAL: [&str; 4] = ["min", "max", "hypot", "atan2"];

/// The most bits in an exact number's numerator and denominator together.
const MAX_BITS: u64 = 4096;

/// The names that an expression may use.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub names: Vec<(String, Symbol)>,
    /// Names for expressions that are in the graph already.
    pub definitions: Vec<(String, Id)>,
    /// Names that exist but may not be used here, and why not.
    pub barred: (Vec<String>, &'static str),
}

/// Where in the text a fault is, and what it is.
type Parsed<T = Id> = Result<T, (Span, String)>;

pub fn parse(text: &str, graph: &mut Graph, scope: &Scope) -> Parsed {
    let mut parser = Parser::new(text, graph, scope)?;
    let root = parser.sum()?;
    if parser.rest.trim().is_empty() { Ok(root) } else { Err(parser.unexpected("an operator")) }
}

/// The `[lesser, greater]` pairs of a chain such as `a <= b <= c` or `a > b`.
pub fn parse_comparisons(text: &str, graph: &mut Graph, scope: &Scope) -> Parsed<Vec<[Id; 2]>> {
    let mut parser = Parser::new(text, graph, scope)?;
    let (mut pairs, mut left) = (Vec::new(), parser.sum()?);
    while pairs.is_empty() || !parser.rest.trim().is_empty() {
        let rises = parser.eat(&["<=", "≤", "<"]);
        if !rises && !parser.eat(&[">=", "≥", ">"]) {
            return Err(parser.unexpected("`<=` or `>=`"));
        }
        let right = parser.sum()?;
        pairs.push(if rises { [left, right] } else { [right, left] });
        left = right;
    }
    Ok(pairs)
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    graph: &'a mut Graph,
    scope: &'a Scope,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, graph: &'a mut Graph, scope: &'a Scope) -> Parsed<Self> {
        if text.len() > MAX_LENGTH {
            let cause = format!("the expression is longer than the limit of {MAX_LENGTH} bytes");
            return Err((0..1, cause));
        }
        Ok(Self { text, rest: text, depth: 0, graph, scope })
    }

    /// Skips spaces, and says where the next token starts.
    fn next_start(&mut self) -> usize {
        self.rest = self.rest.trim_start();
        self.text.len() - self.rest.len()
    }

    fn since(&self, start: usize) -> Span {
        start..self.text[..self.text.len() - self.rest.len()].trim_end().len().max(start)
    }

    /// Consumes one of `spellings`, if it comes next.
    fn eat(&mut self, spellings: &[&str]) -> bool {
        let rest = spellings.iter().find_map(|token| self.rest.trim_start().strip_prefix(token));
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn take_while(&mut self, accepts: fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) =
            self.rest.split_at(self.rest.find(|c| !accepts(c)).unwrap_or(self.rest.len()));
        taken
    }

    fn unexpected(&mut self, wanted: &str) -> (Span, String) {
        let start = self.next_start();
        let after_digit = self.text[..start].ends_with(|c: char| c.is_ascii_digit());
        let cause = match self.rest.chars().next() {
            None => format!("the expression ends where {wanted} should follow"),
            Some(',') if after_digit => "write decimals with a point, not with a comma".to_owned(),
            Some(c) if start > 0 && (c == '(' || starts_name(c)) => {
                format!("expected {wanted} before `{c}`; a product needs a `*`")
            }
            Some(c) => format!("expected {wanted}, but found `{}`", c.escape_debug()),
        };
        (start..start + 1, cause)
    }

    fn sum(&mut self) -> Parsed {
        self.chain([(&["+"], Operator::Add), (&["-", "−"], Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain(
            [(&["*", "·", "×"], Operator::Multiply), (&["/"], Operator::Divide)],
            Self::signed,
        )
    }

    fn chain(
        &mut self,
        operators: [(&[&str], Operator); 2],
        part: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let start = self.next_start();
        let mut left = part(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|entry| self.eat(entry.0)) {
            let right = part(self)?;
            left = self.combine(operator, left, right, start)?;
        }
        Ok(left)
    }

    /// A power with any signs before it. As in mathematics, `-a^b^c` is `-(a^(b^c))`.
    fn signed(&mut self) -> Parsed {
        let start = self.next_start();
        if self.depth > MAX_NESTING {
            let cause = format!("the expression nests deeper than the limit of {MAX_NESTING}");
            return Err((start..start + 1, cause));
        }
        self.depth += 1;
        let value = if self.eat(&["-", "−"]) {
            let inner = self.signed()?;
            self.graph.negate(inner)
        } else if self.eat(&["+"]) {
            self.signed()?
        } else {
            let base = self.atom()?;
            let exponent = if self.eat(&["^", "**"]) { self.signed()? } else { Id::ONE };
            self.combine(Operator::Power, base, exponent, start)?
        };
        self.depth -= 1;
        Ok(value)
    }

    fn combine(&mut self, operator: Operator, a: Id, b: Id, start: usize) -> Parsed {
        let right = self.graph.as_number(b).map(to_f64);
        let cause = match operator {
            Operator::Divide if b == Id::ZERO => "division by zero".to_owned(),
            Operator::Power if a == Id::ZERO && right < Some(0.0) && right.is_some() => {
                "division by zero".to_owned()
            }
            Operator::Power if right.is_some_and(|exponent| exponent.abs() > MAX_EXPONENT) => {
                format!("the exponent is beyond the limit of ±{MAX_EXPONENT}")
            }
            _ => {
                let value = self.graph.binary(operator, a, b);
                return self.within_range(value, start);
            }
        };
        Err((self.since(start), cause))
    }

    fn within_range(&self, value: Id, start: usize) -> Parsed {
        let fits = |number: &Rational| {
            number.numer().bits() + number.denom().bits() <= MAX_BITS && to_f64(number).is_normal()
        };
        if value == Id::ZERO || self.graph.as_number(value).is_none_or(fits) {
            return Ok(value);
        }
        Err(self.out_of_range(start))
    }

    fn out_of_range(&self, start: usize) -> (Span, String) {
        (self.since(start), "the number is too large, too small or too long to compute with".into())
    }

    fn atom(&mut self) -> Parsed {
        let start = self.next_start();
        if self.eat(&["("]) {
            self.bracketed()
        } else if self.rest.trim_start_matches('.').starts_with(|c: char| c.is_ascii_digit()) {
            self.decimal(start)
        } else if self.rest.starts_with(starts_name) {
            self.name(start)
        } else {
            Err(self.unexpected("a number, a name or `(`"))
        }
    }

    fn bracketed(&mut self) -> Parsed {
        let inner = self.sum()?;
        if self.eat(&[")"]) { Ok(inner) } else { Err(self.unexpected("`)`")) }
    }

    fn decimal(&mut self, start: usize) -> Parsed {
        let mantissa = self.take_while(|c| c.is_ascii_digit() || c == '.');
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: BigInt = format!("{whole}{fraction}").parse().map_err(|_| {
            (self.since(start), "a number has one decimal point at most".to_owned())
        })?;
        let mut exponent = 0;
        if let Some(signed) = self.rest.strip_prefix(['e', 'E']) {
            let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
            let after = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
            if after.len() < unsigned.len() {
                self.rest = after;
                let written = signed[..signed.len() - after.len()].parse::<i32>().ok();
                let small = written.filter(|exponent| exponent.unsigned_abs() < 1000);
                exponent = small.ok_or_else(|| self.out_of_range(start))?;
            }
        }
        let scale = Rational::from_integer(10.into()).pow(exponent - fraction.len() as i32);
        let value = self.graph.number(scale * digits);
        self.within_range(value, start)
    }

    fn name(&mut self, start: usize) -> Parsed {
        let name = self.take_while(continues_name);
        let (span, scope) = (self.since(start), self.scope);
        let symbol = scope.names.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
        let defined = scope.definitions.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
        let is_function = functions().any(|function| function == name);
        if (is_function || (symbol.is_none() && defined.is_none())) && self.eat(&["("]) {
            return self.call(name, span);
        }
        let cause = match defined.or_else(|| Some(self.graph.symbol(symbol?))) {
            Some(id) => return Ok(id),
            None if scope.barred.0.iter().any(|barred| barred == name) => {
                format!("`{name}` cannot be used here: {}", scope.barred.1)
            }
            None if matches!(name, "pi" | "π") => return Ok(self.graph.insert(Node::Pi)),
            None if name == "deg" => {
                let (pi, half_turn) = (self.graph.insert(Node::Pi), self.graph.integer(180));
                return Ok(self.graph.divide(pi, half_turn));
            }
            None if is_function => format!("`{name}` needs its argument in brackets"),
            None => {
                let names = scope.names.iter().map(|entry| entry.0.as_str());
                let defined = scope.definitions.iter().map(|entry| entry.0.as_str());
                unknown(
                    "name",
                    name,
                    &names.chain(defined).chain(["pi", "deg"]).collect::<Vec<_>>(),
                )
            }
        };
        Err((span, cause))
    }

    /// The call of the function `name`, from after its opening bracket.
    fn call(&mut self, name: &str, span: Span) -> Parsed {
        if let Some(&function) = Function::WRITTEN.iter().find(|known| known.name() == name) {
            let argument = self.bracketed()?;
            return Ok(self.graph.call(function, argument));
        } else if !SEVERAL.contains(&name) {
            let known = functions().collect::<Vec<_>>().join(", ");
            return Err((span, format!("unknown function `{name}`; the functions are {known}")));
        }
        let mut arguments = vec![self.sum()?];
        while self.eat(&[","]) {
            arguments.push(self.sum()?);
        }
        if !self.eat(&[")"]) {
            return Err(self.unexpected("`,` or `)`"));
        }
        let (operator, count) = match name {
            "atan2" => (Operator::Atan2, "two"),
            "min" => (Operator::Min, "two or more"),
            _ => (Operator::Max, "two or more"),
        };
        match arguments[..] {
            [_, _, ..] if name == "hypot" => Ok(self.graph.hypot(&arguments)),
            [first, _, ref rest @ ..] if operator != Operator::Atan2 || rest.is_empty() => {
                Ok(arguments[1..].iter().fold(first, |a, &b| self.graph.binary(operator, a, b)))
            }
            _ => Err((span, format!("`{name}` takes {count} arguments, not {}", arguments.len()))),
        }
    }
}

fn functions() -> impl Iterator<Item = &'static str> {
    Function::WRITTEN.map(Function::name).into_iter().chain(SEVERAL)
}
