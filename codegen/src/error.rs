//! The error for a file that cannot be used.

/// A fault in a file. It prints as `file:line:column: cause`, with the line shown.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {cause}{excerpt}")]
pub struct Error {
    pub(crate) place: String,
    pub(crate) cause: String,
    pub(crate) excerpt: String,
}

impl Error {
    /// A fault of the file at `path` as a whole.
    #[doc(hidden)]
    pub fn in_file(path: &std::path::Path, cause: impl ToString) -> Self {
        Self { place: path.display().to_string(), cause: cause.to_string(), excerpt: String::new() }
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}
