//! Where in a scenario file each part of its problem is.

use std::fmt;
use std::sync::Arc;

use kinoforge_codegen::source::{Source, Span, Value};
use kinoforge_planner::{Error, Subject};

use crate::FileError;

#[derive(Clone)]
pub(super) struct Places {
    pub source: Arc<Source>,
    spans: Vec<(Subject, Span)>,
    /// The map's index among the obstacles, of which it is the last.
    pub map: Option<usize>,
}

impl Places {
    pub fn new(source: Arc<Source>) -> Self {
        Self { source, spans: Vec::new(), map: None }
    }

    /// Records that `value` gives `subject`, and passes it on.
    pub fn note<'a>(&mut self, subject: Subject, value: Value<'a>) -> Value<'a> {
        self.spans.push((subject, value.span()));
        value
    }

    pub fn locate(&self, error: &Error) -> FileError {
        let mut cause = error.to_string();
        if let Some(index) = self.map {
            cause = cause.replace(&format!("obstacle {}", index + 1), "a blocked cell of the map");
        }
        let find = |subject: &Subject| self.spans.iter().rfind(|entry| entry.0 == *subject);
        let place = find(error.subject()).or_else(|| match error.subject() {
            Subject::Sampling(name) => find(&Subject::Bound(name.clone())),
            Subject::Bound(_) | Subject::Body(_) | Subject::Cost => find(&Subject::Model),
            _ => None,
        });
        match place {
            Some((_, span)) => self.source.error_at(span.clone(), cause),
            None => self.source.error(cause),
        }
    }
}

impl fmt::Debug for Places {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.source.path().fmt(formatter)
    }
}
