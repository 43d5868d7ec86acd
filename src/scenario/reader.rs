//! From the keys of a scenario file to a problem.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use kinoforge_codegen::source::{Document, Source, Table, Value};
use kinoforge_planner::{Model, ProblemBuilder, Subject};

use super::numbers::Numbers;
use super::places::Places;
use super::{Changes, Read, Scenario, limits, obstacles, parameters, ranges, robot};
use crate::{load_model, models, paths};

const KEYS: [&str; 19] = [
    "model",
    "start",
    "goal",
    "goal_tolerance",
    "waypoints",
    "robot_radius",
    "margin",
    "footprint",
    "bodies",
    "constraints",
    "recover",
    "obstacles",
    "map",
    "map_unknown",
    "map_outside",
    "parameters",
    "bounds",
    "sampling",
    "cost",
];

/// What the readers of the keys share. Each topic has a file.
pub(super) struct Reader<'a> {
    pub root: Table<'a>,
    pub model: Model,
    pub numbers: Numbers,
    pub places: Places,
    pub warnings: Vec<String>,
}

pub(super) fn read(source: Source, folder: &Path, changes: &Changes<'_>) -> Read<Scenario> {
    limits::check(&source)?;
    let source = Arc::new(source);
    let document = Document::parse(&source)?;
    let root = document.root();
    check_keys(&root)?;
    let mut places = Places::new(source.clone());
    let name = places.note(Subject::Model, root.require("model")?);
    let (model, model_file) = match changes.model {
        Some(model) => (model.clone(), None),
        None => find_model(folder, name, source.path())?,
    };
    refuse_strays(&root, Some(&model))?;
    let model = parameters::set(model, &root, changes.parameters, &mut places)?;
    let model = (changes.adjust)(model).map_err(|error| source.error(error))?;

    let (builder, dimensions) = robot::bodies(&model, &root, &mut places)?;
    let numbers = Numbers::of(&model, dimensions);
    let mut reader = Reader { root, model, numbers, places, warnings: Vec::new() };
    let builder = reader.targets(builder, changes.recover)?;
    let builder = reader.clearance(builder)?;
    let builder = reader.constraints_and_cost(builder)?;
    let builder = reader.obstacles(builder)?;
    let builder = reader.map(builder, folder, changes.map)?;
    let builder = reader.ranges(builder)?;
    let Reader { places, mut warnings, .. } = reader;
    let problem = builder.build().map_err(|error| places.locate(&error))?;
    warnings.extend(
        ranges::almost_whole_turns(&problem).map(|doubt| places.locate(&doubt).to_string()),
    );
    Ok(Scenario { problem, warnings, model_file, places })
}

fn check_keys(root: &Table<'_>) -> Read<()> {
    if root.get("model").is_none() && root.get("states").or(root.get("arm")).is_some() {
        return Err(
            root.error("this looks like a model; a scenario has `model`, `start` and `goal`")
        );
    }
    root.allow(&KEYS)?;
    if root.get("model").is_none() { refuse_strays(root, None) } else { Ok(()) }
}

/// In TOML, a key that is added at the end of the file lands in the last section. With no model,
/// only a stray `model` can be told from a name of the model's own.
fn refuse_strays(root: &Table<'_>, model: Option<&Model>) -> Read<()> {
    let is_stray = |key: &str| match model {
        None => key == "model",
        Some(model) => {
            let variables = model.states().iter().chain(model.inputs()).map(String::as_str);
            let mut own = variables.chain(model.parameters().map(|entry| entry.0));
            KEYS.contains(&key) && !own.any(|name| name == key)
        }
    };
    for section in ["parameters", "bounds", "sampling", "cost", "goal_tolerance"] {
        if let Some(stray) = root.section(section)?.iter().find(|entry| is_stray(entry.key())) {
            let key = stray.key();
            return Err(stray.key_error(format!("`{key}` must stand above the first [section]")));
        }
    }
    Ok(())
}

fn find_model(folder: &Path, value: Value<'_>, scenario: &Path) -> Read<(Model, Option<PathBuf>)> {
    let name = value.string()?;
    if !name.to_lowercase().ends_with(".toml") {
        return Ok((models::find(name).map_err(|error| value.error(error))?, None));
    }
    let path = paths::find(folder, name, scenario).map_err(|cause| value.error(cause))?;
    Ok((load_model(&path)?, Some(path)))
}

impl Reader<'_> {
    fn obstacles(&mut self, mut builder: ProblemBuilder) -> Read<ProblemBuilder> {
        let entries = limits::items(&self.root, "obstacles", limits::MAX_OBSTACLES)?;
        self.places.map = self.root.get("map").map(|_| entries.len());
        for (index, entry) in entries.into_iter().enumerate() {
            let entry = self.places.note(Subject::Obstacle(index), entry);
            builder = obstacles::add(builder, entry, &self.numbers)?;
        }
        Ok(builder)
    }
}
