//! Dynobench's problems, from its own files: `envs/ROBOT/NAME.yaml`.

use std::fs;
use std::path::Path;

use toml::{Table, Value, toml};
use yaml_rust2::{Yaml, YamlLoader};

use super::Fallible;
use super::suite::{Case, stem};

/// A type of robot, its model, the states that its world bounds, and its changes to other bounds.
type Robot =
    (&'static str, &'static str, &'static [&'static str], &'static [(&'static str, [f64; 2])]);

const PLANE: &[&str] = &["x", "y"];
const SPACE: &[&str] = &["x", "y", "z"];

const ROBOTS: [Robot; 10] = [
    ("acrobot_v0", "acrobot", &[], &[]),
    ("car1_v0", "car_with_trailer", PLANE, &[]),
    ("quad2d_v0", "planar_rotor", PLANE, &[]),
    ("quad2dpole_v0", "rotor_with_pole", PLANE, &[]),
    ("quad3d_v0", "quadrotor_rotors", SPACE, &[]),
    ("quad3d_omplapp", "quadrotor_wrench", SPACE, &[]),
    ("unicycle1_v0", "unicycle1", PLANE, &[]),
    ("unicycle1_v1", "unicycle1", PLANE, &[("v", [0.25, 0.5])]),
    ("unicycle1_v2", "unicycle1", PLANE, &[("v", [0.25, 0.5]), ("omega", [-0.25, 0.5])]),
    ("unicycle2_v0", "unicycle2", PLANE, &[]),
];

pub fn read(path: &Path) -> Fallible<Vec<Case>> {
    let documents = YamlLoader::load_from_str(&fs::read_to_string(path)?)?;
    let Some(file) = documents.first().filter(|file| !file["environment"].is_badvalue()) else {
        return Ok(Vec::new());
    };
    let world = &file["environment"];
    let [robot] = list(&file["robots"]) else { return Err("it needs exactly one robot".into()) };
    let kind = robot["type"].as_str().unwrap_or_default();
    let (_, model, axes, changes) =
        (ROBOTS.iter().find(|robot| robot.0.eq_ignore_ascii_case(kind)))
            .ok_or_else(|| format!("there is no model file for the robot `{kind}`"))?;

    let ranges =
        numbers(world, "min")?.into_iter().zip(numbers(world, "max")?).map(<[f64; 2]>::from);
    let bounds = axes.iter().copied().zip(ranges).chain(changes.iter().copied());
    let bounds: Table =
        bounds.map(|(name, ends)| (name.to_owned(), ends.to_vec().into())).collect();
    let obstacles: Vec<Value> =
        list(&world["obstacles"]).iter().map(obstacle).collect::<Fallible<_>>()?;
    let (start, goal) = (numbers(robot, "start")?, numbers(robot, "goal")?);
    let keys = toml! { start = start goal = goal obstacles = obstacles bounds = bounds };
    let name = format!("{}-{}", stem(path.canonicalize()?.parent().unwrap_or(path)), stem(path));
    Ok(vec![Case::restated(name, format!("dynobench/{model}.toml"), keys)])
}

fn obstacle(shape: &Yaml) -> Fallible<Value> {
    let (center, size) = (numbers(shape, "center")?, numbers(shape, "size")?);
    Ok(match (shape["type"].as_str().unwrap_or_default(), size.first().copied()) {
        ("box", _) => toml! { type = "box" center = center size = size }.into(),
        ("sphere", Some(radius)) => toml! { type = "ball" center = center radius = radius }.into(),
        (other, _) => {
            return Err(format!("it has an obstacle of the unknown type `{other}`").into());
        }
    })
}

fn list(value: &Yaml) -> &[Yaml] {
    value.as_vec().map_or(&[], Vec::as_slice)
}

fn numbers(table: &Yaml, key: &str) -> Fallible<Vec<f64>> {
    let number = |item: &Yaml| item.as_f64().or(item.as_i64().map(|whole| whole as f64));
    let numbers = table[key].as_vec().and_then(|items| items.iter().map(number).collect());
    numbers.ok_or_else(|| format!("`{key}` needs a list of numbers").into())
}
