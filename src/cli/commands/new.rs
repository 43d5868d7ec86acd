//! `kinoforge new`: files to start from.

use std::fs;
use std::path::Path;

use crate::cli::output::Destination;
use crate::cli::{Failure, terminal};

const FILES: [(&str, &str); 2] = [
    ("robot.toml", include_str!("starter/robot.toml")),
    ("scenario.toml", include_str!("starter/scenario.toml")),
];

pub fn new(folder: &Path) -> Result<(), Failure> {
    let paths = FILES.map(|(name, _)| folder.join(name));
    if let Some(path) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(format!("`{}` exists already; nothing was written", path.display()).into());
    }
    fs::create_dir_all(folder)
        .map_err(|cause| format!("cannot create the folder `{}`: {cause}", folder.display()))?;
    for (path, (_, text)) in paths.iter().zip(FILES) {
        Destination::check(path)?.write(&|out| out.write_all(text.as_bytes()))?;
    }
    let [model, scenario] = paths.map(|path| path.display().to_string());
    let quote = if scenario.contains(char::is_whitespace) { "\"" } else { "" };
    terminal::print(&format!(
        "Wrote {model} and {scenario}. Next:\n\n    kinoforge plan {quote}{scenario}{quote} --out plan.html"
    ))
}
