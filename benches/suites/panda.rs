//! The Panda's MotionBenchMaker problems, as one JSON file beside VAMP's model of the robot.

use std::fs;
use std::path::Path;

use serde::Deserialize;
use toml::{Table, Value};

use super::Fallible;
use super::suite::Case;

/// The files of the robot, each with its key under `[arm]`.
const FILES: [(&str, &str); 2] = [("urdf", "panda_spherized.urdf"), ("srdf", "panda.srdf")];

/// The limits that the maker's library enforces.
const LIMITS: &str = "velocity = [2.175, 2.175, 2.175, 2.175, 2.61, 2.61, 2.61]\n\
                      acceleration = [15, 7.5, 10, 12.5, 15, 20, 20]\n";

/// Each key of an obstacle, and what a scenario calls it.
const KEYS: [(&str, &str); 6] = [
    ("type", "type"),
    ("position", "center"),
    ("quat_xyzw", "orientation"),
    ("size", "size"),
    ("radius", "radius"),
    ("length", "length"),
];

#[derive(Deserialize)]
struct File {
    problems: Vec<Problem>,
}

#[derive(Deserialize)]
struct Problem {
    scene: String,
    index: usize,
    start: Vec<f64>,
    goal: Vec<f64>,
    obstacles: Vec<Table>,
}

pub fn read(path: &Path) -> Fallible<Vec<Case>> {
    let (path, mut text) = (path.canonicalize()?, "[arm]\n".to_owned());
    for (key, file) in FILES.map(|(key, name)| (key, path.with_file_name(name))) {
        if !file.is_file() {
            return Ok(Vec::new());
        }
        text += &format!("{key} = {}\n", Value::from(file.to_string_lossy().as_ref()));
    }
    let File { problems } = serde_json::from_slice(&fs::read(path)?)?;
    let model = Path::new(env!("CARGO_TARGET_TMPDIR")).join("panda.toml");
    fs::write(&model, text + LIMITS)?;
    let restate = |obstacle: &Table| {
        let entry =
            |(own, key): &(&str, &str)| Some(((*key).to_owned(), obstacle.get(*own)?.clone()));
        KEYS.iter().filter_map(entry).collect::<Table>()
    };
    let case = |Problem { scene, index, start, goal, obstacles }| {
        let obstacles: Vec<Table> = obstacles.iter().map(restate).collect();
        let keys =
            [("start", start.into()), ("goal", goal.into()), ("obstacles", obstacles.into())];
        Case::restated(
            format!("{scene}_{index:03}"),
            &model,
            keys.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
        )
    };
    Ok(problems.into_iter().map(case).collect())
}
