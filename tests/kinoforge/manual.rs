//! Runs the commands and loads the files that the README and the manual show. Their Rust runs as
//! doctests, and their Python under pytest.
//!
//! Each page has a folder of its own, which starts with the shipped files. A TOML block whose first
//! line is `# name.toml` is saved there. One that is only a part of a scenario changes the page's
//! last whole one.

use std::fs;
use std::path::Path;

use kinoforge::{Scenario, parse_model};
use toml::Table;

use crate::command_line::{Folder, Run, shipped};

/// What installs, builds or tests the project, and so cannot run within its tests.
const SET_UP: [&str; 9] = [
    "cargo build",
    "cargo doc",
    "cargo install",
    "cargo test",
    "pip ",
    "maturin ",
    "pytest",
    "apt",
    ".ci/run",
];

fn pages() -> Vec<String> {
    let names = fs::read_dir(shipped("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let manual =
        names.map(|name| format!("docs/{}", name.display())).filter(|name| name.ends_with(".md"));
    manual.chain(["README.md".to_owned()]).collect()
}

/// The language and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn copy(from: &Path, to: &Path) {
    if from.is_file() {
        fs::copy(from, to).unwrap();
        return;
    }
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        copy(&entry.path(), &to.join(entry.file_name()));
    }
}

fn run(folder: &Folder, line: &str) {
    let line = line.replace("cargo run --release --", "kinoforge");
    if let Some(arguments) = line.strip_prefix("kinoforge ") {
        let mut command = folder.command(arguments);
        if arguments.starts_with("plan") || arguments.starts_with("simulate") {
            // A first plan is enough, and no clock decides whether there is one.
            command.args(["--first", "--time", "inf", "--iterations", "300000"]);
        }
        Run::from(command.output().unwrap()).exits(0);
    } else if let Some((text, file)) =
        line.strip_prefix("echo '").and_then(|rest| rest.split_once("' > "))
    {
        folder.write(file, text);
    } else if line.trim_start_matches("KINOFORGE_WITHOUT=Trees ").starts_with("cargo bench") {
        let name = line.split_once("--bench ").and_then(|parts| parts.1.split(' ').next());
        let manifest = fs::read_to_string(shipped("Cargo.toml")).unwrap();
        assert!(
            name.is_none_or(|name| manifest.contains(&format!("[[bench]]\nname = \"{name}\"")))
        );
    } else {
        assert!(
            line.is_empty() || SET_UP.iter().any(|start| line.starts_with(start)),
            "cannot run it"
        );
    }
}

fn load(folder: &Folder, text: &str, scenario: &mut Option<Table>) {
    let keys: Table = text.parse().unwrap();
    let name = text.lines().next().and_then(|line| line.strip_prefix("# "));
    if let Some(name) = name.filter(|name| name.ends_with(".toml") && !name.contains(' ')) {
        folder.write(name, text);
    }
    if keys.contains_key("states") {
        parse_model("model", text).unwrap_or_else(|error| panic!("{error}"));
        return;
    } else if keys.contains_key("model") {
        *scenario = Some(keys.clone());
    }
    if let Some(mut whole) = scenario.clone().filter(|_| !keys.contains_key("arm")) {
        whole.extend(keys);
        Scenario::parse(&whole.to_string(), folder.path(""))
            .unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn every_command_runs_and_every_file_loads() {
    let mut commands = 0;
    for page in pages() {
        let (folder, mut scenario) = (Folder::new(), None);
        ["models", "robots", "scenarios"]
            .iter()
            .for_each(|name| copy(&shipped(name), &folder.path(name)));
        for (language, text) in blocks(&fs::read_to_string(shipped(&page)).unwrap()) {
            match language {
                "sh" => {
                    for line in text.lines().filter_map(|line| line.split('#').next()) {
                        println!("{page}: {line}");
                        run(&folder, line.trim());
                        commands += 1;
                    }
                }
                "toml" => {
                    println!("{page}: {}", text.lines().next().unwrap());
                    load(&folder, text, &mut scenario);
                }
                "json" => {
                    assert!(serde_json::from_str::<serde_json::Value>(text).is_ok(), "{page}")
                }
                _ => {}
            }
        }
    }
    assert!(commands > 20);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| -> String {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
    };
    let mut broken = Vec::new();
    for page in pages() {
        let (path, text) = (shipped(&page), fs::read_to_string(shipped(&page)).unwrap());
        let prose: String = text.split("```").step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            if !(target.exists() && (heading.is_empty() || has_heading())) {
                broken.push(format!("{page}: {link}"));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn the_readme_quotes_the_model_and_its_generated_code() {
    let readme = fs::read_to_string(shipped("README.md")).unwrap();
    for (language, file) in [
        ("toml", "models/double_integrator_1d.toml"),
        ("rust", "generated/double_integrator_1d.rs"),
    ] {
        let source = fs::read_to_string(shipped(file)).unwrap();
        let (_, quote) = blocks(&readme).find(|block| block.0 == language).unwrap();
        for line in quote.lines() {
            assert!(source.contains(line.trim()), "{file} lacks `{line}`");
        }
    }
}
