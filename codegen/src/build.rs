//! The calls for a build script.

use std::path::{Path, PathBuf};

use crate::{Error, folder};

/// Files that Cargo leaves in the sources that it packages or fetches, which are not ours to change.
const NOT_A_CHECKOUT: [&str; 2] = ["Cargo.toml.orig", ".cargo-ok"];

/// Generates a module for each model file in the folder `models`, from a build script.
///
/// The modules go to `$OUT_DIR/models`, and Cargo runs the script again when the folder changes.
/// A bad model fails the build, with its file, line and cause.
///
/// ```no_run
/// // In the `main` of build.rs:
/// kinoforge_codegen::build("models");
/// ```
pub fn build(models: impl AsRef<Path>) {
    generate_or_exit(models.as_ref());
}

/// As [`build`], and keeps a copy of the modules in the folder `mirror`, to be read and committed.
///
/// It writes only what has changed, and removes what a deleted model left. A package that Cargo
/// has made or fetched is never written to, and a read-only mirror gives only a warning.
///
/// ```no_run
/// // In the `main` of build.rs:
/// kinoforge_codegen::build_and_mirror("models", "generated");
/// ```
pub fn build_and_mirror(models: impl AsRef<Path>, mirror: impl AsRef<Path>) {
    let files = generate_or_exit(models.as_ref());
    if !NOT_A_CHECKOUT.iter().any(|name| Path::new(name).exists())
        && let Err(error) = folder::synchronise(mirror.as_ref(), &files)
    {
        println!("cargo::warning={error}");
    }
}

fn generate_or_exit(models: &Path) -> folder::Files {
    let watch = |path: &Path| println!("cargo::rerun-if-changed={}", path.display());
    watch(models);
    let attempt = || {
        let unset = || Error::in_file(models, "OUT_DIR is not set; call this from a build script");
        let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or_else(unset)?);
        let files = folder::generate(models, watch)?;
        folder::synchronise(&out.join("models"), &files).map(|()| files)
    };
    attempt().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        std::process::exit(1)
    })
}
