//! Imports run one way, in the order that docs/architecture.md gives.

use std::fs;
use std::path::{Path, PathBuf};

/// The files that hold only tests and their tools.
const TESTS: [&str; 3] = ["tests.rs", "checks.rs", "replay.rs"];

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => [path.to_owned(), path.with_extension("rs")]
            .into_iter()
            .filter(|file| file.is_file())
            .take(1)
            .collect(),
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The first name of each path that starts with `prefix`, also within braces.
fn heads<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let names = |rest: &'a str| match rest.strip_prefix('{') {
        Some(list) => list
            .split('}')
            .next()
            .unwrap()
            .split(',')
            .filter_map(|item| words(item).next())
            .collect(),
        None => words(rest).take(1).collect::<Vec<_>>(),
    };
    code.split(prefix).skip(1).flat_map(names).collect()
}

#[test]
fn each_module_uses_only_those_above_it_on_the_architecture_page() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(root.join("../docs/architecture.md")).unwrap();
    let section = page.split("## The planner crate").nth(1).unwrap().split("\n## ").next().unwrap();
    let rooms: Vec<&str> =
        section.lines().filter_map(|line| words(line.strip_prefix("| `")?).next()).collect();
    let lib = fs::read_to_string(root.join("src/lib.rs")).unwrap();
    let mut modules: Vec<&str> =
        lib.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    modules.retain(|module| !rooms.contains(module));
    assert!(modules.is_empty(), "the page does not list {modules:?}");

    // A name that the crate's root exports counts as its module's.
    let home = |name: &str| {
        rooms.iter().position(|room| {
            *room == name || heads(&lib, &format!("pub use {room}::")).contains(&name)
        })
    };
    let mut faults = Vec::new();
    for (rank, room) in rooms.iter().enumerate() {
        let sources = files(&root.join("src").join(room));
        assert!(!sources.is_empty(), "there is no module `{room}`");
        for file in sources.iter().filter(|file| !TESTS.iter().any(|name| file.ends_with(name))) {
            let text = fs::read_to_string(file).unwrap();
            let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code: String = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
            let below = heads(&code, "crate::")
                .into_iter()
                .filter(|name| home(name).is_some_and(|used| used > rank));
            faults.extend(below.map(|name| format!("{} uses `{name}`", file.display())));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
