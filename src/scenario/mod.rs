//! Scenario files: a planning problem in TOML.

mod limits;
mod map;
mod numbers;
mod obstacles;
mod parameters;
mod places;
mod ranges;
mod reader;
mod robot;
mod targets;

use std::path::{Path, PathBuf};

use kinoforge_codegen::source::Source;
use kinoforge_planner::{Error, Model, OccupancyGrid, Problem};
#[cfg(feature = "python")]
pub(crate) use obstacles::{ObstacleSink, read_obstacle};
use places::Places;

use crate::{FileError, MapSettings, paths};

type Read<T> = Result<T, FileError>;

/// A planning problem, read from a scenario file.
///
/// ```
/// let scenario = kinoforge::Scenario::load("scenarios/circles_2d.toml")?;
/// assert_eq!(scenario.problem().model().name(), "double_integrator_2d");
/// assert_eq!(scenario.problem().obstacles().len(), 5);
/// # Ok::<(), kinoforge::FileError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scenario {
    problem: Problem,
    warnings: Vec<String>,
    model_file: Option<PathBuf>,
    places: Places,
}

/// What takes precedence over a scenario's file.
pub(crate) struct Changes<'a> {
    /// The parameters that `adjust` sets, so that the file's can follow them.
    pub parameters: &'a [(String, f64)],
    pub adjust: &'a dyn Fn(Model) -> Result<Model, Error>,
    pub recover: bool,
    /// What the keys `model` and `map` stand for, if they name no file.
    pub model: Option<&'a Model>,
    pub map: Option<GivenMap<'a>>,
}

/// Makes a map under a scenario's settings.
pub(crate) type GivenMap<'a> = &'a dyn Fn(MapSettings) -> Result<OccupancyGrid, Error>;

impl Changes<'_> {
    pub const NONE: Self =
        Self { parameters: &[], adjust: &Ok, recover: false, model: None, map: None };
}

impl Scenario {
    /// Reads the file at `path`, and the model file and the map that it names.
    ///
    /// # Errors
    /// A file cannot be read, or does not describe a problem that can be planned. The error
    /// names the file, the line and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Self::load_with(path.as_ref(), &Changes::NONE)
    }

    /// Reads the text of a scenario file, whose paths are relative to `folder`. Errors call the
    /// file `<scenario>`.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn parse(text: &str, folder: impl AsRef<Path>) -> Result<Self, FileError> {
        Self::parse_with(text, folder.as_ref(), &Changes::NONE)
    }

    pub(crate) fn parse_with(text: &str, folder: &Path, changes: &Changes<'_>) -> Read<Self> {
        let source = Source::new("<scenario>", text);
        if text.len() > limits::MAX_BYTES {
            let limit = limits::MAX_BYTES >> 10;
            return Err(source.error(format!("the text is larger than the limit of {limit} KiB")));
        }
        reader::read(source, folder, changes)
    }

    /// As [`load`](Self::load), with what the command line changes.
    pub(crate) fn load_with(path: &Path, changes: &Changes<'_>) -> Result<Self, FileError> {
        reader::read(Source::read(path, limits::MAX_BYTES)?, paths::folder_of(path), changes)
    }

    /// The problem that the file describes.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// What is legal in the files but probably not meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The model's file, unless the model is compiled in.
    pub fn model_file(&self) -> Option<&Path> {
        self.model_file.as_deref()
    }

    /// Points a planner's complaint about the problem at the line that it concerns.
    pub fn locate(&self, error: &Error) -> FileError {
        self.places.locate(error)
    }
}
