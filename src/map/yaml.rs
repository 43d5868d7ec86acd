//! The top-level keys of a YAML file, with their places.
//!
//! It works on the parser's events and builds no tree, so neither deep nesting nor aliases that
//! multiply can exhaust the stack or the memory.

use kinoforge_codegen::source::{Source, Span};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::Marker;

use crate::FileError;

/// A scalar, or the start of anything else.
#[derive(Clone)]
pub(super) struct Item {
    pub text: Option<String>,
    mark: Marker,
}

/// A key and its value. `items` are those of a list.
pub(super) struct Entry {
    pub key: Item,
    pub value: Item,
    pub items: Vec<Item>,
}

impl Item {
    pub fn span(&self, source: &Source) -> Span {
        let start = offset(source, &self.mark);
        start..start + self.text.as_ref().map_or(1, String::len)
    }
}

fn offset(source: &Source, mark: &Marker) -> usize {
    let lines = source.text().split_inclusive('\n').take(mark.line().saturating_sub(1));
    let start: usize = lines.map(str::len).sum();
    start + source.text()[start..].chars().take(mark.col()).map(char::len_utf8).sum::<usize>()
}

/// The entries of the first document, which must be a mapping.
pub(super) fn entries(source: &Source) -> Result<Vec<Entry>, FileError> {
    // Text pasted from a web page has non-breaking spaces, which YAML takes for letters.
    let text = source.text().replace(":\u{a0}", ": ").replace(",\u{a0}", ", ");
    let mut parser = Parser::new_from_str(&text);
    let mut next = || {
        parser.next_token().map_err(|error| {
            let start = offset(source, error.marker());
            source.error_at(start..start, format!("invalid YAML: {}", error.info()))
        })
    };
    loop {
        match next()?.0 {
            Event::StreamStart | Event::DocumentStart => {}
            Event::MappingStart(..) => break,
            _ => return Err(source.error("a map's YAML file has lines such as `image: map.pgm`")),
        }
    }
    let (mut entries, mut key, mut depth) = (Vec::<Entry>::new(), None, 0_usize);
    loop {
        let (event, mark) = next()?;
        let opens = matches!(event, Event::MappingStart(..) | Event::SequenceStart(..));
        let text = match event {
            Event::MappingEnd | Event::SequenceEnd if depth > 0 => {
                depth -= 1;
                continue;
            }
            Event::MappingEnd | Event::StreamEnd => return Ok(entries),
            Event::Scalar(text, ..) => Some(text),
            _ => None,
        };
        let item = Item { text, mark };
        match (depth, entries.last_mut()) {
            (0, _) => match key.take() {
                Some(key) => entries.push(Entry { key, value: item, items: Vec::new() }),
                None => key = Some(item),
            },
            (1, Some(entry)) if key.is_none() => entry.items.push(item),
            _ => {}
        }
        depth += usize::from(opens);
    }
}
