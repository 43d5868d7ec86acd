//! The binary, run as users run it.

mod bad_input;
mod commands;
mod outputs;
mod plan;
mod replay;
mod simulate;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// An empty folder to run the binary in.
pub struct Folder(tempfile::TempDir);

/// How a run ended.
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub errors: String,
}

/// The path of a file of this repository.
pub fn shipped(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(file)
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    pub fn write(&self, file: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    /// The command for words with spaces between them. `@file` is a file of this repository.
    pub fn command(&self, line: &str) -> Command {
        let word = |word: &str| word.strip_prefix('@').map_or(word.into(), shipped);
        let mut command = Command::new(env!("CARGO_BIN_EXE_kinoforge"));
        command.current_dir(self.0.path()).args(line.split_whitespace().map(word));
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }
}

impl From<Output> for Run {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let [out, errors] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: status.code(), out, errors }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.errors);
        self
    }

    /// Checks that the input was refused, in words that include all of `causes`.
    #[track_caller]
    pub fn refuses(self, causes: &[&str]) {
        assert_mentions(&self.exits(2).errors, causes);
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.exits(0).out).unwrap()
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in: {text:.3000}");
    }
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}
