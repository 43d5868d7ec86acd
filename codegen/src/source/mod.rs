//! Text files as people save them, and errors that point into them.

mod decode;
mod document;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use document::{DECIMAL_COMMA, Document, Table, Value, evaluate, evaluate_with};
pub use kinoforge_expression::unknown;

use crate::Error;

/// A range of bytes in a [`Source`]'s text.
pub type Span = std::ops::Range<usize>;

/// The most characters shown on either side of a fault.
const CONTEXT: usize = 60;

/// A file's text, decoded, with `\n` ending its lines.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    text: String,
}

/// The bytes of a file, which is refused if it has more than `limit`.
pub fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    let unreadable = |cause| Error::in_file(path, format!("cannot read the file: {cause}"));
    let too_large = || {
        Error::in_file(path, format!("the file is larger than the limit of {} KiB", limit / 1024))
    };
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > limit as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

impl Source {
    /// Reads a file of at most `limit` bytes.
    pub fn read(path: &Path, limit: usize) -> Result<Self, Error> {
        Ok(Self::new(path, read_bytes(path, limit)?))
    }

    /// The file at `path`, given its contents: UTF-8 or UTF-16, with or without a byte-order
    /// mark. A line that is neither is read as Windows-1252.
    pub fn new(path: impl Into<PathBuf>, contents: impl AsRef<[u8]>) -> Self {
        Self { path: path.into(), text: decode::decode(contents.as_ref()) }
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// A fault of the file as a whole.
    pub fn error(&self, cause: impl ToString) -> Error {
        Error::in_file(&self.path, cause)
    }

    /// A fault at `span`, with its line shown.
    pub fn error_at(&self, span: Span, cause: impl ToString) -> Error {
        let (before, after) = self.text.split_at(self.boundary(span.start));
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.split('\n').next().unwrap_or_default();
        let column = before.chars().count();
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let head = before.chars().skip(column.saturating_sub(CONTEXT));
        let shown: String = head.chain(after.chars().take(CONTEXT)).map(visible).collect();
        let marked = after.char_indices().take(CONTEXT).take_while(|c| c.0 < span.len()).count();
        let (indent, marks) = (" ".repeat(column.min(CONTEXT)), "^".repeat(marked.max(1)));
        Error {
            place: format!("{}:{line}:{}", self.path.display(), column + 1),
            cause: cause.to_string(),
            excerpt: format!("\n{line:>5} | {shown}\n      | {indent}{marks}"),
        }
    }

    /// The start of the character at `offset`, or the end of the text.
    fn boundary(&self, offset: usize) -> usize {
        (0..=offset.min(self.text.len())).rfind(|&i| self.text.is_char_boundary(i)).unwrap_or(0)
    }
}
