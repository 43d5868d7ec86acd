//! Files that are written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::cli::Failure;

/// A path that could be written to when it was checked.
pub struct Destination {
    /// As the user gave it.
    path: PathBuf,
    /// With links followed, so that the file is replaced and not the link to it.
    target: PathBuf,
}

impl Destination {
    pub fn check(path: &Path) -> Result<Self, Failure> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let destination = Self { path: path.to_owned(), target };
        destination.rehearse().map_err(|cause| destination.failure(&cause))?;
        Ok(destination)
    }

    fn rehearse(&self) -> io::Result<()> {
        let names_folder = self.path.to_string_lossy().ends_with(std::path::is_separator);
        match fs::metadata(&self.target) {
            _ if names_folder || self.target.is_dir() => Err(io::Error::other("it is a folder")),
            Ok(file) if file.permissions().readonly() => Err(io::Error::other("it is read-only")),
            Ok(file) if !file.is_file() => Ok(()),
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ if !self.folder().is_dir() => Err(io::Error::other("its folder does not exist")),
            _ => self.draft().map(drop),
        }
    }

    fn folder(&self) -> &Path {
        self.target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
    }

    /// A hidden file beside the target, with the permissions of any new file.
    fn draft(&self) -> io::Result<NamedTempFile> {
        let mut draft = tempfile::Builder::new();
        draft.prefix(".kinoforge-").make_in(self.folder(), |path| File::create_new(path))
    }

    pub fn write(&self, content: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        self.replace(content).map_err(|cause| self.failure(&cause))
    }

    fn replace(&self, content: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let fill = |file: &File| {
            let mut out = BufWriter::new(file);
            content(&mut out).and_then(|()| out.flush())
        };
        let existing = fs::metadata(&self.target).ok();
        // A pipe or a device cannot be replaced, only fed.
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            return fill(&File::create(&self.target)?);
        }
        let draft = self.draft()?;
        fill(draft.as_file())?;
        if let Some(file) = existing {
            draft.as_file().set_permissions(file.permissions())?;
        }
        draft.persist(&self.target).map(drop).map_err(|failure| failure.error)
    }

    fn failure(&self, cause: &io::Error) -> Failure {
        format!("cannot write `{}`: {cause}", self.path.display()).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.json");
        fs::write(&path, "old").unwrap();
        let failure = Destination::check(&path).unwrap().write(&|out| {
            out.write_all(&[b'x'; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failure.unwrap_err().to_string().contains("plan.json"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
