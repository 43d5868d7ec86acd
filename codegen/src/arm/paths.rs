//! Finding the files that a URDF names.

use std::path::{Path, PathBuf};

/// Finds meshes for one URDF.
pub(super) struct Finder {
    /// The URDF's folder.
    pub(super) folder: PathBuf,
    /// The folders of packages that the model file names.
    pub(super) packages: Vec<(String, PathBuf)>,
}

impl Finder {
    /// The file that a `filename` attribute means, or why there is none.
    pub(super) fn find(&self, name: &str) -> Result<PathBuf, String> {
        let spellings = [name.trim().to_owned(), unescape(name.trim()).replace('\\', "/")];
        let candidates = spellings
            .iter()
            .map(|name| self.candidates(name))
            .collect::<Result<Vec<_>, _>>()?
            .concat();
        if let Some(found) = candidates.iter().find(|path| path.is_file()) {
            return Ok(found.clone());
        }
        let package =
            name.trim().strip_prefix("package://").and_then(|rest| rest.split('/').next());
        Err(match package.filter(|package| self.named(package).is_none()) {
            Some(package) => format!(
                "cannot find the mesh `{name}` in or above the URDF's folder, or on ROS_PACKAGE_PATH or AMENT_PREFIX_PATH; \
                 say where the package is with `packages = {{ \"{package}\" = \"its/folder\" }}` under `[arm]`"
            ),
            None => format!(
                "cannot find the mesh `{name}`: there is no file {}",
                candidates[0].display()
            ),
        })
    }

    fn named(&self, package: &str) -> Option<&Path> {
        self.packages.iter().find(|entry| entry.0 == package).map(|entry| entry.1.as_path())
    }

    /// Where the file may be, the likeliest first.
    fn candidates(&self, name: &str) -> Result<Vec<PathBuf>, String> {
        match name.split_once("://") {
            None => Ok(vec![self.folder.join(name)]),
            Some(("file", path)) => {
                let path = path
                    .strip_prefix("localhost")
                    .filter(|rest| rest.starts_with('/'))
                    .unwrap_or(path);
                let has_drive =
                    cfg!(windows) && path.starts_with('/') && path.get(2..3) == Some(":");
                Ok(vec![self.folder.join(&path[usize::from(has_drive)..])])
            }
            Some(("package", path)) => {
                let (package, rest) = path.split_once('/').unwrap_or((path, ""));
                let rest = rest.trim_start_matches('/');
                Ok(self.package_folders(package).iter().map(|folder| folder.join(rest)).collect())
            }
            Some((scheme, _)) => Err(format!(
                "the mesh `{name}` is at a `{scheme}://` address; give a path, `file://` or `package://`"
            )),
        }
    }

    fn package_folders(&self, package: &str) -> Vec<PathBuf> {
        if let Some(folder) = self.named(package) {
            return vec![folder.to_owned()];
        }
        let own = self.folder.join(".").canonicalize().unwrap_or_else(|_| self.folder.clone());
        let listed = |variable| {
            std::env::var_os(variable)
                .map_or(Vec::new(), |list| std::env::split_paths(&list).collect())
        };
        let roots: Vec<PathBuf> =
            own.ancestors().map(Path::to_owned).chain(listed("ROS_PACKAGE_PATH")).collect();
        // A checkout's folder often has another name than the package in it.
        let is_package = |folder: &&PathBuf| {
            let declares = |text: String| text.contains(&format!("<name>{package}</name>"));
            folder.ends_with(package)
                || std::fs::read_to_string(folder.join("package.xml")).is_ok_and(declares)
        };
        let installed = listed("AMENT_PREFIX_PATH")
            .into_iter()
            .map(|prefix| prefix.join("share").join(package));
        let beside = roots.iter().map(|root| root.join(package));
        roots.iter().filter(is_package).cloned().chain(beside).chain(installed).collect()
    }
}

/// `text` with each `%20` and its like in place of the byte that it stands for.
fn unescape(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part[2..].bytes())),
            None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
