//! The problems in a folder, whichever suite's they are.

use std::fs;
use std::path::{Path, PathBuf};

use kinoforge::Scenario;

use super::{Fallible, dynobench, panda, tpcap};

/// The file of reference costs that a folder may have.
pub const BEST_KNOWN: &str = "best_known.toml";

/// Gives the problems of a file, or none if the file is not of its suite.
type Reader = fn(&Path) -> Fallible<Vec<Case>>;

/// The reader of each suite's own files, by their extension.
const READERS: [(&str, Reader); 3] =
    [("yaml", dynobench::read), ("csv", tpcap::read), ("json", panda::read)];

pub struct Case {
    pub name: String,
    source: Source,
}

enum Source {
    File(PathBuf),
    /// The model's file, and all the other keys.
    Restated(PathBuf, toml::Table),
}

impl Case {
    /// The scenario with these `keys` for the model in the file `model`, which is either in
    /// robots/ or given by its full path.
    pub fn restated(name: String, model: impl AsRef<Path>, keys: toml::Table) -> Self {
        let model = Path::new(env!("CARGO_MANIFEST_DIR")).join("robots").join(model);
        Self { name, source: Source::Restated(model, keys) }
    }

    pub fn load(&self) -> Fallible<Scenario> {
        Ok(match &self.source {
            Source::File(path) => Scenario::load(path)?,
            Source::Restated(model, keys) => Scenario::parse(&text(model, keys), "")?,
        })
    }

    pub fn write(&self, folder: &Path) -> Fallible<()> {
        match &self.source {
            Source::File(path) => Err(format!("`{}` is a scenario already", path.display()).into()),
            Source::Restated(model, keys) => {
                Ok(fs::write(folder.join(format!("{}.toml", self.name)), text(model, keys))?)
            }
        }
    }
}

fn text(model: &Path, keys: &toml::Table) -> String {
    let model = toml::Value::from(model.to_string_lossy().as_ref());
    format!("model = {model}\n{keys}")
}

/// The scenario files in `folder`, or if it has none, the problems of other suites at any depth.
pub fn read(folder: &Path) -> Fallible<Vec<Case>> {
    let is_scenario = |path: &PathBuf| {
        let names_model =
            |line: &str| line.split('=').next().is_some_and(|key| key.trim() == "model");
        has_extension(path, "toml")
            && fs::read(path)
                .is_ok_and(|text| String::from_utf8_lossy(&text).lines().any(names_model))
    };
    let scenarios = entries(folder)?.into_iter().filter(is_scenario);
    let mut cases: Vec<Case> =
        scenarios.map(|path| Case { name: stem(&path), source: Source::File(path) }).collect();
    if cases.is_empty() {
        gather(folder, &mut cases)?;
    }
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(cases)
}

fn gather(folder: &Path, cases: &mut Vec<Case>) -> Fallible<()> {
    for path in entries(folder)? {
        if path.is_dir() && !path.is_symlink() && !stem(&path).starts_with('.') {
            gather(&path, cases)?;
        }
        for (_, read) in READERS.iter().filter(|reader| has_extension(&path, reader.0)) {
            match read(&path) {
                Ok(found) => cases.extend(found),
                Err(cause) => eprintln!("skipped {}: {cause}", path.display()),
            }
        }
    }
    Ok(())
}

fn entries(folder: &Path) -> Fallible<Vec<PathBuf>> {
    let paths = fs::read_dir(folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    paths.map_err(|cause| format!("cannot read `{}`: {cause}", folder.display()).into())
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
