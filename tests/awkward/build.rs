//! Generates a module for each file in `models/`.

fn main() {
    kinoforge_codegen::build("models");
}
