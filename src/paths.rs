//! The files that other files name.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// The folder that the paths in the file at `path` are relative to.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// `path`, with the home folder in place of a leading `~`.
pub(crate) fn expand_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

/// The file that `naming` calls `name`, relative to `folder`, or else why there is none. The name
/// may start with `~/`, and may have backslashes between its folders.
pub(crate) fn find(folder: &Path, name: &str, naming: &Path) -> Result<PathBuf, String> {
    let slashed = PathBuf::from(name.replace('\\', "/"));
    let meant = folder.join(expand_home(&slashed));
    if let Some(path) = [&folder.join(name), &meant].into_iter().find(|path| path.is_file()) {
        return Ok(path.clone());
    }
    // Files that were moved together keep the old place in their paths.
    let is_beside = |name: &OsStr| naming.file_name() != Some(name) && folder.join(name).is_file();
    let advice = match slashed.file_name().filter(|name| is_beside(name)) {
        Some(name) => format!(", but there is a `{}` beside this file; name that", name.display()),
        None => String::new(),
    };
    Err(format!("there is no file `{}`{advice}", meant.display()).replace(char::is_control, " "))
}
