//! The generator's integration tests, in one binary.

mod bad_models;
mod building;
mod explaining;
mod robots;
mod typing;

use kinoforge_codegen::Error;
use kinoforge_codegen::model::ModelFile;
use kinoforge_codegen::source::Source;

const CART: &str = r#"states = ["p", "v"]
inputs = ["a"]
position = ["p"]

[parameters]
mass = 2

[equations]
p = "v"
v = "a / mass"

[cost]
R = 1
"#;

fn parse(contents: impl AsRef<[u8]>) -> Result<ModelFile, Error> {
    ModelFile::parse(Source::new("cart.toml", contents))
}

/// The cart with `old` replaced by `new`.
fn cart_with(old: &str, new: &str) -> String {
    assert!(CART.contains(old));
    CART.replacen(old, new, 1)
}
