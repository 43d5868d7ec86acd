//! TOML whose values know where they are, and say what is wrong with them.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Source, Span, unknown};
use crate::Error;
use crate::expression::{Graph, Id, Scope, Symbol, Tape, parse};

/// The advice for a number such as `0,5`.
pub const DECIMAL_COMMA: &str = "write decimals with a point, as in 0.5, not with a comma";

/// A parsed TOML file.
#[derive(Debug)]
pub struct Document<'a> {
    source: &'a Source,
    root: DeTable<'a>,
}

/// A table of a [`Document`].
#[derive(Clone, Debug)]
pub struct Table<'a> {
    source: &'a Source,
    /// The key and the place of any table but the root.
    origin: Option<(&'a str, Span)>,
    entries: &'a DeTable<'a>,
}

/// A value of a [`Document`], with the nearest key above it.
#[derive(Clone, Copy, Debug)]
pub struct Value<'a> {
    source: &'a Source,
    key: &'a Spanned<std::borrow::Cow<'a, str>>,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    /// Parses `source`. Beyond TOML, keys in any alphabet need no quotes.
    pub fn parse(source: &'a Source) -> Result<Self, Error> {
        let text = source.text();
        let place = |error: &toml::de::Error| source.boundary(error.span().map_or(0, |s| s.start));
        let is_foreign_key = |error: &toml::de::Error| {
            error.message().starts_with("invalid unquoted key")
                && text[place(error)..].starts_with(|c: char| !c.is_ascii())
        };
        let fault = match DeTable::parse(text) {
            Ok(root) => return Ok(Self { source, root: root.into_inner() }),
            Err(error) if is_foreign_key(&error) => {
                let (root, errors) = DeTable::parse_recoverable(text);
                match errors.into_iter().find(|error| !is_foreign_key(error)) {
                    None => return Ok(Self { source, root: root.into_inner() }),
                    Some(error) => error,
                }
            }
            Err(error) => error,
        };
        let Some(span) = fault.span() else { return Err(source.error(fault.message())) };
        let line = text[..place(&fault)].rfind('\n').map_or(0, |end| end + 1);
        if let Some(at) =
            text[line..].split(['\n', '#']).next().and_then(|line| line.find('\u{a0}'))
        {
            let cause = "this is a non-breaking space; type a plain one";
            return Err(source.error_at(line + at..line + at, cause));
        }
        let before = text[..place(&fault)].trim_end_matches(|c: char| c.is_ascii_digit());
        let nearby = &text.as_bytes()[before.len().saturating_sub(2)..];
        let around = &text.as_bytes()[place(&fault).saturating_sub(1)..];
        if has_decimal_comma(&nearby[..nearby.len().min(4)])
            || has_decimal_comma(&around[..around.len().min(3)])
        {
            return Err(source.error_at(span, DECIMAL_COMMA));
        }
        Err(source.error_at(span, format!("invalid TOML: {}", fault.message())))
    }

    /// The top-level table.
    pub fn root(&self) -> Table<'_> {
        Table { source: self.source, origin: None, entries: &self.root }
    }
}

/// The value of an expression in numbers alone, such as `pi / 2`, or what is wrong with it.
pub fn evaluate(text: &str) -> Result<f64, String> {
    evaluate_with(text, &[])
}

/// As [`evaluate`], where the expression may use these named values.
pub fn evaluate_with(text: &str, constants: &[(String, f64)]) -> Result<f64, String> {
    value_of(constants, |graph, scope| parse(text, graph, scope).map_err(|fault| fault.1))
}

fn value_of<E>(
    constants: &[(String, f64)],
    read: impl FnOnce(&mut Graph, &Scope) -> Result<Id, E>,
) -> Result<f64, E> {
    let mut graph = Graph::default();
    let (names, values): (_, Vec<f64>) = (constants.iter().enumerate())
        .map(|(i, (name, value))| ((name.clone(), Symbol::Parameter(i)), value))
        .unzip();
    let root = read(&mut graph, &Scope { names, ..Scope::default() })?;
    Ok(Tape::values(&graph, &[root], &values)[0])
}

fn has_decimal_comma(text: &[u8]) -> bool {
    text.windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']))
}

impl<'a> Table<'a> {
    /// The values, in the file's order.
    pub fn entries(&self) -> Vec<Value<'a>> {
        let source = self.source;
        let mut all: Vec<_> =
            self.entries.iter().map(|(key, value)| Value { source, key, value }).collect();
        all.sort_by_key(|entry| entry.key.span().start);
        all
    }

    /// Refuses any key that is not among `known`.
    pub fn allow(&self, known: &[impl AsRef<str>]) -> Result<(), Error> {
        self.entries().iter().try_for_each(|entry| entry.key_among("key", known).map(drop))
    }

    /// The value of `key`, if it is there.
    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        let (key, value) = self.entries.get_key_value(key)?;
        Some(Value { source: self.source, key, value })
    }

    /// The value of `key`, which must be there.
    pub fn require(&self, key: &str) -> Result<Value<'a>, Error> {
        self.get(key).ok_or_else(|| match &self.origin {
            Some((name, _)) => self.error(format!("`{name}` is missing the key `{key}`")),
            None => self.error(format!("the key `{key}` is missing")),
        })
    }

    /// The entries of the table under `key`, or none if there is no such key.
    pub fn section(&self, key: &str) -> Result<Vec<Value<'a>>, Error> {
        self.get(key).map_or(Ok(Vec::new()), |value| Ok(value.table()?.entries()))
    }

    /// A fault of this table.
    pub fn error(&self, cause: impl ToString) -> Error {
        self.source.error_at(self.origin.as_ref().map_or(0..0, |origin| origin.1.clone()), cause)
    }
}

impl<'a> Value<'a> {
    /// The key of this value, or of the list that holds it.
    pub fn key(&self) -> &'a str {
        self.key.get_ref()
    }

    /// The place of the key in `known`, a list of things of this `kind`.
    pub fn key_among(&self, kind: &str, known: &[impl AsRef<str>]) -> Result<usize, Error> {
        let place = known.iter().position(|name| name.as_ref() == self.key());
        place.ok_or_else(|| self.key_error(unknown(kind, self.key(), known)))
    }

    /// The place of this string in `known`, a list of things of this `kind`.
    pub fn among(&self, kind: &str, known: &[impl AsRef<str>]) -> Result<usize, Error> {
        let text = self.string()?;
        let place = known.iter().position(|name| name.as_ref() == text);
        place.ok_or_else(|| self.error(unknown(kind, text, known)))
    }

    /// Where the value is.
    pub fn span(&self) -> Span {
        self.value.span()
    }

    /// The value as the file spells it.
    pub fn text(&self) -> &'a str {
        self.source.text().get(self.span()).unwrap_or_default()
    }

    /// A fault of this value.
    pub fn error(&self, cause: impl ToString) -> Error {
        self.source.error_at(self.span(), cause)
    }

    /// A fault of this value's key.
    pub fn key_error(&self, cause: impl ToString) -> Error {
        self.source.error_at(self.key.span(), cause)
    }

    /// Says that this value is not what was `wanted`, such as "a list".
    pub fn mismatch(&self, wanted: &str) -> Error {
        let found = match self.value.get_ref() {
            DeValue::String(_) => "a string",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "a boolean",
            DeValue::Datetime(_) => "a date",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.error(format!("`{}` needs {wanted} here, not {found}", self.key()))
    }

    /// Whether it is a list.
    pub fn is_list(&self) -> bool {
        self.value.get_ref().is_array()
    }

    /// Whether it is a table.
    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    /// The value as a table.
    pub fn table(&self) -> Result<Table<'a>, Error> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.mismatch("a table"))?;
        Ok(Table { source: self.source, origin: Some((self.key(), self.span())), entries })
    }

    /// The value as a list.
    pub fn list(&self) -> Result<Vec<Self>, Error> {
        let items = self.value.get_ref().as_array().ok_or_else(|| self.mismatch("a list"))?;
        Ok(items.iter().map(|value| Self { value, ..*self }).collect())
    }

    /// The value as a list of `length` items. `what` describes them: "rows, one for each state".
    pub fn list_of(&self, length: usize, what: &str) -> Result<Vec<Self>, Error> {
        let items = self.list()?;
        if items.len() == length {
            return Ok(items);
        }
        let mut cause = format!("`{}` needs {length} {what}, but has {}", self.key(), items.len());
        let text = self.text();
        if items.len() > length && text.contains(", ") && has_decimal_comma(text.as_bytes()) {
            cause = format!("{cause}; {DECIMAL_COMMA}");
        }
        Err(self.error(cause))
    }

    /// The value, if it is a string.
    pub fn as_str(&self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    /// The value as a string.
    pub fn string(&self) -> Result<&'a str, Error> {
        self.as_str().ok_or_else(|| self.mismatch("a string"))
    }

    /// The value as `true` or `false`.
    pub fn boolean(&self) -> Result<bool, Error> {
        self.value.get_ref().as_bool().ok_or_else(|| self.mismatch("true or false"))
    }

    /// The value as a finite number: an integer, a decimal or an expression such as `"pi / 2"`.
    pub fn number(&self) -> Result<f64, Error> {
        self.number_with(&[])
    }

    /// As [`number`](Self::number), where an expression may use these named values.
    pub fn number_with(&self, constants: &[(String, f64)]) -> Result<f64, Error> {
        let plain = self.value.get_ref().as_float().and_then(|text| text.as_str().parse().ok());
        let number = match plain {
            Some(number) => number,
            None => value_of(constants, |graph, scope| self.expression(graph, scope))?,
        };
        if number.is_finite() { Ok(number) } else { Err(self.not_finite(number)) }
    }

    /// The value as `inf` or `-inf`, if it is one of them.
    pub fn infinity(&self) -> Option<f64> {
        match self.text().trim_matches(['"', '\'', ' ']) {
            "inf" | "+inf" => Some(f64::INFINITY),
            "-inf" => Some(f64::NEG_INFINITY),
            _ => None,
        }
    }

    pub(crate) fn not_finite(&self, number: f64) -> Error {
        self.error(format!("`{}` has the value {number}; it must be finite", self.key()))
    }

    /// The value, a number or a string, as the text of an expression.
    pub fn expression_text(&self) -> Result<String, Error> {
        Ok(match self.value.get_ref() {
            DeValue::String(text) => text.to_string(),
            DeValue::Integer(digits) if digits.radix() == 10 => digits.as_str().to_owned(),
            DeValue::Integer(digits) => u64::from_str_radix(digits.as_str(), digits.radix())
                .map_err(|_| self.error("the number is too large"))?
                .to_string(),
            DeValue::Float(digits) => match digits.as_str().parse::<f64>() {
                Ok(number) if !number.is_finite() => return Err(self.not_finite(number)),
                _ => digits.as_str().to_owned(),
            },
            _ => return Err(self.mismatch("a number or an expression in quotes")),
        })
    }

    /// The value as an exact expression in the names of `scope`.
    pub(crate) fn expression(&self, graph: &mut Graph, scope: &Scope) -> Result<Id, Error> {
        self.parsed(|text| parse(text, graph, scope))
    }

    /// What `parse` makes of the value's expression. A fault is placed within the value.
    pub(crate) fn parsed<T>(
        &self,
        parse: impl FnOnce(&str) -> Result<T, (Span, String)>,
    ) -> Result<T, Error> {
        let text = self.expression_text()?;
        parse(&text).map_err(|(span, cause)| match self.text().find(&text) {
            Some(offset) => {
                let start = self.span().start + offset;
                self.source.error_at(start + span.start..start + span.end, cause)
            }
            None => self.error(cause),
        })
    }
}
