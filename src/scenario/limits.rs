//! Refuses a scenario that is too large before it is parsed, which can take a hundred times its
//! size. The counts come from TOML's own tokens, one at a time.

use kinoforge_codegen::source::{Document, Source, Table, Value};
use toml_parser::lexer::TokenKind;

use super::Read;

/// The largest scenario file, in bytes.
pub(super) const MAX_BYTES: usize = 32 << 20;

pub(super) const MAX_OBSTACLES: usize = 200_000;
pub(super) const MAX_WAYPOINTS: usize = 256;

/// The most values, lists and tables: enough for the most obstacles, if all are spatial boxes.
const MAX_VALUES: usize = 3_000_000;

/// The most words, signs, runs of spaces and line ends: enough for the most values as decimals.
const MAX_TOKENS: usize = 16_000_000;

/// Room for the tables that are no obstacle: sections, the goal, bodies and waypoints.
const OTHER_TABLES: usize = 1_000;

#[derive(Default)]
struct Census {
    tokens: usize,
    values: usize,
    tables: usize,
    /// The end of the first line that can be neither a key with its value nor a heading.
    stray_line: Option<usize>,
}

impl Census {
    fn of(text: &str) -> Self {
        let mut census = Self::default();
        // The brackets that are open, the dots of what may be a key, and how the line began.
        let (mut depth, mut dots, mut opening, mut assigns) = (0_usize, 0, None, false);
        for token in toml_parser::Source::new(text).lex() {
            census.tokens += 1;
            let kind = token.kind();
            match kind {
                TokenKind::Whitespace | TokenKind::Comment => continue,
                TokenKind::Newline | TokenKind::Eof if depth == 0 => {
                    match opening.take() {
                        Some(TokenKind::LeftSquareBracket) => census.tables += 1 + dots,
                        Some(_) if !assigns => {
                            return Self { stray_line: Some(token.span().end()), ..census };
                        }
                        _ => {}
                    }
                    (dots, assigns) = (0, false);
                    continue;
                }
                TokenKind::Dot => dots += 1,
                TokenKind::Equals => {
                    (census.tables, assigns) = (census.tables + dots, true);
                }
                TokenKind::LeftCurlyBracket => {
                    (census.tables, depth) = (census.tables + 1, depth + 1)
                }
                TokenKind::LeftSquareBracket => depth += 1,
                TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                    depth = depth.saturating_sub(1);
                }
                _ => {}
            }
            if let TokenKind::Comma
            | TokenKind::Equals
            | TokenKind::LeftSquareBracket
            | TokenKind::LeftCurlyBracket = kind
            {
                (census.values, dots) = (census.values + 1, 0);
            }
            opening.get_or_insert(kind);
        }
        census
    }
}

pub(super) fn check(source: &Source) -> Read<()> {
    let Census { tokens, values, tables, stray_line } = Census::of(source.text());
    let refuse = |count, what, limit| {
        Err(source.error(format!("there are about {count} {what}; the limit is {limit}")))
    };
    if tables > MAX_OBSTACLES + OTHER_TABLES {
        refuse(tables, "obstacles", MAX_OBSTACLES)
    } else if values > MAX_VALUES {
        refuse(values, "values", MAX_VALUES)
    } else if tokens > MAX_TOKENS {
        refuse(tokens, "words, signs and lines", MAX_TOKENS)
    } else if let Some(end) = stray_line {
        // The parser says what is wrong, and need not see the rest.
        let head = Source::new(source.path(), &source.text().as_bytes()[..end]);
        Err(Document::parse(&head).err().unwrap_or_else(|| head.error("this is not TOML")))
    } else {
        Ok(())
    }
}

/// The items of the list under `key`, of which there may be `limit`; none if there is no list.
pub(super) fn items<'a>(root: &Table<'a>, key: &str, limit: usize) -> Read<Vec<Value<'a>>> {
    let items = root.get(key).map_or(Ok(Vec::new()), |list| list.list())?;
    match items.get(limit) {
        Some(extra) => {
            Err(extra.error(format!("there are {} {key}; the limit is {limit}", items.len())))
        }
        None => Ok(items),
    }
}
