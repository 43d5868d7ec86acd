//! The top-level keys of a YAML file, with their places.
//!
//! It works on the parser's events and builds no tree, and an alias shares what it stands for. So
//! neither deep nesting nor aliases that multiply can exhaust the stack or the memory.

use std::collections::HashMap;
use std::rc::Rc;

use kinoforge_codegen::source::{Source, Span};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::Marker;

use crate::FileError;

/// A scalar, or the start of anything else.
#[derive(Clone)]
pub(super) struct Item {
    pub text: Option<Rc<str>>,
    mark: Marker,
}

/// A key and its value. `items` are those of a list.
pub(super) struct Entry {
    pub key: Item,
    pub value: Item,
    pub items: Rc<[Item]>,
}

impl Item {
    pub fn span(&self, source: &Source) -> Span {
        let start = offset(source, &self.mark);
        start..start + self.text.as_ref().map_or(1, |text| text.len())
    }
}

fn offset(source: &Source, mark: &Marker) -> usize {
    let lines = source.text().split_inclusive('\n').take(mark.line().saturating_sub(1));
    let start: usize = lines.map(str::len).sum();
    start + source.text()[start..].chars().take(mark.col()).map(char::len_utf8).sum::<usize>()
}

/// `text` with what other readers accept made standard. Each character keeps its line and column.
fn standard(text: &str) -> String {
    let line = |line: &str| match line.strip_prefix("%YAML:") {
        // OpenCV's header.
        Some(version) => format!("#YAML:{version}"),
        // Text pasted from a web page has non-breaking spaces, which YAML takes for letters.
        None => line
            .replace(":\u{a0}", ": ")
            .replace(",\u{a0}", ", ")
            .replace(":\t", ": ")
            .replace("-\t", "- "),
    };
    text.split_inclusive('\n').map(line).collect()
}

/// The entries of the first document, which must be a mapping.
pub(super) fn entries(source: &Source) -> Result<Vec<Entry>, FileError> {
    let text = standard(source.text());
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
    // The lists and mappings that are open, each with its anchor and what it holds so far.
    let mut open: Vec<(usize, Item, Vec<Item>)> = Vec::new();
    let mut anchors = HashMap::<usize, (Option<Rc<str>>, Rc<[Item]>)>::new();
    let (mut entries, mut key) = (Vec::new(), None);
    loop {
        let (event, mark) = next()?;
        let (anchor, value, items) = match event {
            Event::MappingStart(anchor, ..) | Event::SequenceStart(anchor, ..) => {
                open.push((anchor, Item { text: None, mark }, Vec::new()));
                continue;
            }
            Event::Scalar(text, _, anchor, _) => {
                (anchor, Item { text: Some(text.into()), mark }, Rc::default())
            }
            Event::Alias(anchor) => {
                let (text, items) = anchors.get(&anchor).cloned().unwrap_or_default();
                (0, Item { text, mark }, items)
            }
            _ => match open.pop() {
                Some((anchor, start, items)) => (anchor, start, items.into()),
                None => return Ok(entries),
            },
        };
        if anchor != 0 {
            anchors.insert(anchor, (value.text.clone(), items.clone()));
        }
        match open.last_mut() {
            Some((.., siblings)) => siblings.push(value),
            None => match key.take() {
                Some(key) => entries.push(Entry { key, value, items }),
                None => key = Some(value),
            },
        }
    }
}
