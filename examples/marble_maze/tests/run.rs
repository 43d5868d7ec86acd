//! The example runs, and links nothing that only the build needs.

use std::process::Command;

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_marble_reaches_the_far_corner() {
    let table = output(&mut Command::new(env!("CARGO_BIN_EXE_marble-maze")));
    assert!(table.trim_end().ends_with("0.350  0.250"), "{table}");
}

#[test]
fn no_symbolic_algebra_templates_or_command_line_are_linked() {
    let arguments = "tree --offline --package marble-maze --edges normal --prefix none";
    let tree = output(Command::new(env!("CARGO")).args(arguments.split(' ')));
    let crates: Vec<&str> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(crates.contains(&"kinoforge-planner"));
    for name in ["kinoforge-codegen", "polycore", "zippel-gcd", "tera", "toml", "clap"] {
        assert!(!crates.contains(&name), "{name} is linked");
    }
}
