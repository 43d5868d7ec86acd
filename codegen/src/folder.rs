//! A folder of model files, and the folder of modules that follows it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::emit::{self, MARK};
use crate::model::ModelFile;

/// The text of each file of a folder of modules, by file name.
pub(crate) type Files = BTreeMap<String, String>;

/// The file that declares the modules. No model's module has this name.
const INDEX: &str = "mod.rs";

/// The files in `folder` with this extension, in order, without editors' hidden and lock files.
fn list(folder: &Path, extension: &str) -> Result<Vec<PathBuf>, Error> {
    let unreadable = |cause| Error::in_file(folder, format!("cannot read the folder: {cause}"));
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let (path, is_hidden) =
            (entry.path(), entry.file_name().to_string_lossy().starts_with(['.', '#', '~']));
        let matches = path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
        if matches && !is_hidden && !path.is_dir() {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

/// A module for each model file in `folder`, and the index of them. `uses` is called with each
/// other file that a model has read.
pub(crate) fn generate(folder: &Path, uses: impl Fn(&Path)) -> Result<Files, Error> {
    let mut paths: BTreeMap<String, PathBuf> = BTreeMap::new();
    for path in list(folder, "toml")? {
        let module = emit::module_name(&path.file_stem().unwrap_or_default().to_string_lossy());
        if let Some(other) = paths.insert(module.clone(), path.clone()) {
            let other = other.display();
            let cause =
                format!("this model and {other} would both be the module `{module}`; rename one");
            return Err(Error::in_file(&path, cause));
        }
    }
    let (mut files, mut modules, mut entries) = (Files::new(), String::new(), String::new());
    for (module, path) in &paths {
        let model = ModelFile::read(path)?;
        model.script.arm.iter().flat_map(|arm| &arm.files).for_each(|file| uses(file));
        files.insert(format!("{module}.rs"), emit::module(&model)?);
        modules += &format!("#[allow(dead_code)]\n#[path = \"{module}.rs\"]\npub mod {module};\n");
        entries += &format!(
            "    ::kinoforge_planner::support::Compiled::new::<{module}::Parameters, _, _>({module}::SOURCE),\n"
        );
    }
    let index = format!(
        "{MARK}a folder of model files. Do not edit.\n\n{modules}\n\
         /// Every model of the folder.\n#[allow(dead_code)]\n\
         pub(crate) const COMPILED: &[::kinoforge_planner::support::Compiled] = &[\n{entries}];\n"
    );
    files.insert(INDEX.to_owned(), index);
    Ok(files)
}

/// Makes the generated files in `folder` be `files`. It touches only those that differ.
pub(crate) fn synchronise(folder: &Path, files: &Files) -> Result<(), Error> {
    let change = |path: &Path, action: &dyn Fn() -> std::io::Result<()>| {
        let is_locked =
            |path: &Path| fs::metadata(path).is_ok_and(|own| own.permissions().readonly());
        if is_locked(folder) || is_locked(path) {
            return Err(Error::in_file(path, "cannot update the file: it is read-only"));
        }
        action().map_err(|cause| Error::in_file(path, format!("cannot update the file: {cause}")))
    };
    for (name, text) in files {
        let path = folder.join(name);
        // Git may have checked the file out with other line ends.
        if !fs::read_to_string(&path).is_ok_and(|old| old.lines().eq(text.lines())) {
            change(&path, &|| fs::create_dir_all(folder).and_then(|()| fs::write(&path, text)))?;
        }
    }
    for path in list(folder, "rs")? {
        let is_stale = !files.keys().any(|name| path.ends_with(name));
        if is_stale && fs::read_to_string(&path).is_ok_and(|text| text.starts_with(MARK)) {
            change(&path, &|| fs::remove_file(&path))?;
        }
    }
    Ok(())
}
