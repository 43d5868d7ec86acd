//! Generates a module for each file in `models/`.

fn main() {
    #[cfg(feature = "models")]
    kinoforge_codegen::build_and_mirror("models", "generated");
}
