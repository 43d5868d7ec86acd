//! From the keys of a scenario file to a problem.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kinoforge_codegen::source::{Document, Source, Table, Value};
use kinoforge_planner::{Error, Model, OccupancyGrid, Problem, ProblemBuilder, Subject};

use super::numbers::Numbers;
use super::places::Places;
use super::{Read, Scenario, limits, obstacles};
use crate::{MapSettings, RosMap, load_model, models, paths};

const KEYS: [&str; 11] = [
    "model",
    "start",
    "goal",
    "robot_radius",
    "obstacles",
    "map",
    "map_unknown",
    "map_outside",
    "parameters",
    "bounds",
    "sampling",
];

pub(super) fn read(
    source: Source,
    folder: &Path,
    adjust: &dyn Fn(Model) -> Result<Model, Error>,
) -> Read<Scenario> {
    limits::check(&source)?;
    let source = Arc::new(source);
    let document = Document::parse(&source)?;
    let root = document.root();
    check_keys(&root)?;
    let mut places = Places::new(source.clone());
    let (model, model_file) =
        find_model(folder, places.note(Subject::Model, root.require("model")?))?;
    let model =
        adjust(set_parameters(model, &root, &mut places)?).map_err(|error| source.error(error))?;

    let numbers = Numbers::of(&model);
    let mut reader = Reader { root, model, numbers, places, warnings: Vec::new() };
    let builder = reader.ends(Problem::builder(reader.model.clone()))?;
    let builder = reader.obstacles(builder)?;
    let builder = reader.map(builder, folder)?;
    let builder = reader.ranges(builder)?;
    let Reader { places, mut warnings, .. } = reader;
    let problem = builder.build().map_err(|error| places.locate(&error))?;
    warnings.extend(almost_whole_turns(&problem).map(|doubt| places.locate(&doubt).to_string()));
    Ok(Scenario { problem, warnings, model_file, places })
}

/// The angles whose bounds look like a whole turn, such as ±3.14, and are not.
fn almost_whole_turns(problem: &Problem) -> impl Iterator<Item = Error> {
    let model = problem.model();
    model.angles().iter().filter_map(move |&angle| {
        let (name, [low, high]) = (&model.states()[angle], problem.bounds()[angle]);
        let doubt = format!(
            "the bounds of `{name}`, [{low}, {high}], are just short of a turn, and so are a wall \
             that it cannot pass; to let it go round, write [\"-pi\", \"pi\"] or leave them out"
        );
        (1e-9..0.1)
            .contains(&(TAU - (high - low)))
            .then(|| Error::new(Subject::Bound(name.clone()), doubt))
    })
}

fn check_keys(root: &Table<'_>) -> Read<()> {
    if root.get("model").is_none() && root.get("states").is_some() {
        return Err(
            root.error("this looks like a model; a scenario has `model`, `start` and `goal`")
        );
    }
    root.allow(&KEYS)?;
    // In TOML, a key that is added at the end of the file lands in the last section.
    for section in ["parameters", "bounds", "sampling"] {
        let fits = |entry: &Value<'_>| match section {
            "parameters" => !entry.is_list() && entry.string().is_err(),
            _ => entry.list().is_ok_and(|ends| ends.len() == 2 && !ends[0].is_table()),
        };
        let mut entries = root.section(section)?.into_iter();
        if let Some(stray) = entries.find(|entry| KEYS.contains(&entry.key()) && !fits(entry)) {
            let key = stray.key();
            return Err(stray.key_error(format!("`{key}` must stand above the first [section]")));
        }
    }
    Ok(())
}

fn find_model(folder: &Path, value: Value<'_>) -> Read<(Model, Option<PathBuf>)> {
    let name = value.string()?;
    if !name.to_lowercase().ends_with(".toml") {
        return Ok((models::find(name).map_err(|error| value.error(error))?, None));
    }
    let path = paths::find(folder, name).map_err(|cause| value.error(cause))?;
    Ok((load_model(&path)?, Some(path)))
}

fn set_parameters(model: Model, root: &Table<'_>, places: &mut Places) -> Read<Model> {
    let Some(section) = root.get("parameters") else { return Ok(model) };
    let mut changes = Vec::new();
    for entry in section.table()?.entries() {
        places.note(Subject::Parameter(entry.key().to_owned()), entry);
        changes.push((entry.key(), entry.number()?));
    }
    model.with_parameters(changes).map_err(|error| match error.subject() {
        Subject::Parameter(_) => places.locate(&error),
        _ => section.error(error),
    })
}

struct Reader<'a> {
    root: Table<'a>,
    model: Model,
    numbers: Numbers,
    places: Places,
    warnings: Vec<String>,
}

impl<'a> Reader<'a> {
    fn ends(&mut self, mut builder: ProblemBuilder) -> Read<ProblemBuilder> {
        let Self { root, numbers, places, .. } = self;
        let start = places.note(Subject::Start, root.require("start")?);
        builder = builder.start(numbers.state(start)?);
        if let Some(radius) = root.get("robot_radius") {
            builder =
                builder.robot_radius(numbers.scalar(places.note(Subject::RobotRadius, radius))?);
        }
        let goal = places.note(Subject::Goal, root.require("goal")?);
        if !goal.is_table() {
            return Ok(builder.goal(numbers.state(goal)?));
        }
        let region = goal.table()?;
        region.allow(&["center", "radius"])?;
        let center = numbers.position(region.require("center")?)?;
        Ok(builder.goal_region(center, numbers.scalar(region.require("radius")?)?))
    }

    fn obstacles(&mut self, mut builder: ProblemBuilder) -> Read<ProblemBuilder> {
        let entries = self.root.get("obstacles").map_or(Ok(Vec::new()), |list| list.list())?;
        limits::check_obstacles(entries.len()).map_err(|cause| self.root.error(cause))?;
        self.places.map = self.root.get("map").map(|_| entries.len());
        for (index, entry) in entries.into_iter().enumerate() {
            let entry = self.places.note(Subject::Obstacle(index), entry);
            builder = obstacles::add(builder, entry, &self.numbers)?;
        }
        Ok(builder)
    }

    fn map(&mut self, builder: ProblemBuilder, folder: &Path) -> Read<ProblemBuilder> {
        let is_free = |key| match self.root.get(key) {
            None => Ok(false),
            Some(value) if self.places.map.is_none() => {
                Err(value.key_error(format!("`{key}` needs a `map`")))
            }
            Some(value) => Ok(value.among("choice", &["blocked", "free"])? == 1),
        };
        let settings = MapSettings {
            unknown_is_free: is_free("map_unknown")?,
            outside_is_free: is_free("map_outside")?,
        };
        let Some(value) = self.root.get("map") else { return Ok(builder) };
        let (dimensions, names) = &self.numbers.position;
        if *dimensions != 2 {
            let cause = format!("a map is flat, but the model's position has {dimensions} {names}");
            return Err(value.error(cause));
        }
        let path = paths::find(folder, value.string()?).map_err(|cause| value.error(cause))?;
        let map = RosMap::load(path, settings)?;
        self.warnings.extend(map.warnings);
        Ok(self.confine(builder, &map.grid, value)?.obstacle(map.grid))
    }

    /// Makes the map's extent the position's default bounds, and its free part the default place
    /// to sample. The scenario's own ranges come later, and replace these.
    fn confine(
        &self,
        mut builder: ProblemBuilder,
        grid: &OccupancyGrid,
        map: Value<'_>,
    ) -> Read<ProblemBuilder> {
        let overlap = |a: [f64; 2], b: [f64; 2]| {
            Some([a[0].max(b[0]), a[1].min(b[1])]).filter(|[low, high]| low <= high)
        };
        let (extent, free) = (grid.bounds(), grid.free_bounds());
        let given = self.intervals("bounds")?;
        for (axis, &state) in self.model.position().iter().enumerate() {
            let (name, default) =
                (&self.model.states()[state], self.model.instance().bounds[state]);
            let bounds = match given.iter().find(|(entry, _)| entry.key() == name) {
                Some((_, bounds)) => *bounds,
                None => overlap(default, extent[axis]).ok_or_else(|| {
                    map.error(format!(
                        "the map lies outside the model's bounds on `{name}`, {default:?}"
                    ))
                })?,
            };
            builder = builder.bound(name, bounds[0], bounds[1]);
            let wanted =
                if bounds.iter().all(|end| end.is_finite()) { bounds } else { extent[axis] };
            if let Some([low, high]) = overlap(free.map_or(wanted, |free| free[axis]), bounds) {
                builder = builder.sampling(name, low, high);
            }
        }
        Ok(builder)
    }

    fn ranges(&mut self, mut builder: ProblemBuilder) -> Read<ProblemBuilder> {
        for (entry, [low, high]) in self.intervals("bounds")? {
            self.places.note(Subject::Bound(entry.key().to_owned()), entry);
            builder = builder.bound(entry.key(), low, high);
        }
        for (entry, [low, high]) in self.intervals("sampling")? {
            self.places.note(Subject::Sampling(entry.key().to_owned()), entry);
            builder = builder.sampling(entry.key(), low, high);
        }
        Ok(builder)
    }

    fn intervals(&self, section: &str) -> Read<Vec<(Value<'a>, [f64; 2])>> {
        let read =
            |entry| Ok((entry, self.numbers.array(entry, "values, low and high", Numbers::limit)?));
        self.root.section(section)?.into_iter().map(read).collect()
    }
}
