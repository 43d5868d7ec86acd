//! What a build script does as models come and go. This test binary stands in for the script.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};
use std::time::SystemTime;

use crate::{CART, cart_with};

/// Set for the copy of this binary that is to act as the build script.
const AS_SCRIPT: &str = "KINOFORGE_TEST_AS_SCRIPT";

struct Project(tempfile::TempDir);

impl Project {
    fn new() -> Self {
        let project = Self(tempfile::Builder::new().prefix("é a").tempdir().unwrap());
        fs::create_dir(project.path("models")).unwrap();
        project.write("models/cart.toml", CART);
        project
    }

    fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    fn write(&self, relative: &str, text: &str) {
        fs::write(self.path(relative), text).unwrap();
    }

    fn run(&self) -> Output {
        let mut script = Command::new(std::env::current_exe().unwrap());
        script.args(["--exact", "building::modules_follow_their_models", "--nocapture"]);
        script.env(AS_SCRIPT, "1").env("OUT_DIR", self.path("out")).current_dir(self.path(""));
        script.output().unwrap()
    }

    /// Builds, and returns what the script told Cargo.
    fn build(&self) -> String {
        let output = self.run();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    fn failure(&self) -> String {
        let output = self.run();
        assert!(!output.status.success());
        String::from_utf8(output.stderr).unwrap()
    }

    /// The files of `folder` that have been written since the last call.
    fn written(&self, folder: &str) -> Vec<String> {
        let mut names = Vec::new();
        for entry in fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap) {
            if entry.metadata().unwrap().modified().unwrap() != SystemTime::UNIX_EPOCH {
                names.push(entry.file_name().into_string().unwrap());
                let file = fs::File::options().write(true).open(entry.path()).unwrap();
                file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
            }
        }
        names.sort();
        names
    }
}

#[test]
fn modules_follow_their_models() {
    if std::env::var_os(AS_SCRIPT).is_some() {
        return kinoforge_codegen::build_and_mirror("models", "generated");
    }
    let project = Project::new();
    let assert_writes = |expected: &[&str]| {
        assert!(project.build().contains("cargo::rerun-if-changed=models\n"));
        assert_eq!(project.written("generated"), expected);
        assert_eq!(project.written("out/models"), expected);
    };
    assert_writes(&["cart.rs", "mod.rs"]);
    assert_writes(&[]);
    project.write("models/My Rover-2.TOML", CART);
    assert_writes(&["mod.rs", "my_rover_2.rs"]);
    project.write("models/cart.toml", &cart_with("mass = 2", "mass = 3"));
    assert_writes(&["cart.rs"]);
    fs::remove_file(project.path("models/cart.toml")).unwrap();
    project.write("generated/notes.rs", "// Not generated.");
    project.written("generated");
    assert_writes(&["mod.rs"]);
    assert!(
        !project.path("generated/cart.rs").exists() && project.path("generated/notes.rs").exists()
    );
}

#[test]
fn editors_leavings_are_ignored() {
    let project = Project::new();
    for name in [
        "cart.toml~",
        ".#cart.toml",
        "#cart.toml#",
        ".cart.toml.swp",
        "._cart.toml",
        "cart.toml.bak",
        "README.md",
    ] {
        project.write(&format!("models/{name}"), "not a model");
    }
    project.build();
    assert_eq!(project.written("generated"), ["cart.rs", "mod.rs"]);
}

#[test]
fn a_bad_model_fails_every_build_until_it_is_mended() {
    let project = Project::new();
    project.build();
    project.written("generated");
    project.write("models/cart.toml", &cart_with("a / mass", "a / mas"));
    for _ in 0..2 {
        assert!(project.failure().contains("cart.toml:10:10: unknown name `mas`"));
    }
    project.write("models/cart.toml", CART);
    project.build();
    assert!(project.written("generated").is_empty());
}

#[test]
fn two_models_cannot_share_a_module() {
    let project = Project::new();
    project.write("models/my-cart.toml", CART);
    project.write("models/My_Cart.toml", CART);
    let message = project.failure();
    assert!(
        ["my-cart.toml", "My_Cart.toml", "`my_cart`"].iter().all(|part| message.contains(part))
    );
}

#[test]
fn a_package_or_a_read_only_mirror_is_never_written() {
    let packaged = Project::new();
    packaged.write("Cargo.toml.orig", "");
    packaged.build();
    assert!(packaged.path("out/models/cart.rs").exists() && !packaged.path("generated").exists());

    let locked = Project::new();
    fs::create_dir(locked.path("generated")).unwrap();
    let mut permissions = fs::metadata(locked.path("generated")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(locked.path("generated"), permissions).unwrap();
    assert!(locked.build().contains("cargo::warning="));
    assert!(locked.written("generated").is_empty());
}
