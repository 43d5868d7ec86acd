//! What a run came to, and the files that it is written to.

mod csv;
mod destination;
mod json;
mod report;

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::Segment;
pub use destination::Destination;
pub use report::{Improvement, Report, Simulation};

use crate::cli::arguments::Plan;
use crate::cli::{Failure, picture, terminal};

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Json,
    Csv,
    Svg,
    Html,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Failure> {
        match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "json" => Ok(Self::Json),
            "csv" => Ok(Self::Csv),
            "svg" => Ok(Self::Svg),
            "html" | "htm" => Ok(Self::Html),
            _ => Err(format!(
                "cannot tell the format of `{}`; its name must end in .json, .csv, .svg or .html",
                path.display()
            )
            .into()),
        }
    }

    fn is_picture(self) -> bool {
        matches!(self, Self::Svg | Self::Html)
    }
}

/// All that the user asked to have written.
pub struct Outputs {
    files: Vec<(Format, Destination)>,
    prints_json: bool,
    spacing: f64,
}

impl Outputs {
    /// Checks that each file can be written, before any time is spent on planning.
    pub fn check(arguments: &Plan) -> Result<Self, Failure> {
        Ok(Self { prints_json: arguments.json, ..Self::of(&arguments.out, arguments.dt)? })
    }

    /// These files alone, with samples at most `spacing` apart.
    pub fn of(paths: &[PathBuf], spacing: f64) -> Result<Self, Failure> {
        let files = paths.iter().map(|path| Ok((Format::of(path)?, Destination::check(path)?)));
        let files = files.collect::<Result<_, Failure>>()?;
        Ok(Self { files, prints_json: false, spacing })
    }

    pub fn has_pictures(&self) -> bool {
        self.files.iter().any(|(format, _)| format.is_picture())
    }

    pub fn has_samples(&self) -> bool {
        self.prints_json || self.files.iter().any(|(format, _)| !format.is_picture())
    }

    /// Writes the files, and then the summary or the JSON on standard output.
    pub fn write(&self, report: &Report<'_>) -> Result<(), Failure> {
        let segments = self.write_files(report)?;
        if self.prints_json {
            terminal::print_with(|out| json::write(report, &segments, out)).map(drop)
        } else {
            terminal::print(&report.summary())
        }
    }

    /// Writes the files, and gives the samples that it took.
    pub fn write_files(&self, report: &Report<'_>) -> Result<Vec<Segment>, Failure> {
        let segments: Vec<Segment> = match report.trajectory.as_ref().filter(|_| self.has_samples())
        {
            Some(plan) => plan.segments(self.spacing).map_err(|error| format!("--dt: {error}"))?,
            None => Vec::new(),
        };
        let render = |format, out: &mut dyn Write| match format {
            Format::Json => json::write(report, &segments, out),
            Format::Csv => csv::write(report.problem.model(), &segments, out),
            Format::Svg => out.write_all(picture::svg(report).as_bytes()),
            Format::Html => out.write_all(picture::html(report).as_bytes()),
        };
        for (format, destination) in &self.files {
            destination.write(&|out| render(*format, out))?;
        }
        Ok(segments)
    }
}
