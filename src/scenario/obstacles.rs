//! The entries of a scenario's `obstacles`.

use kinoforge_codegen::source::{Table, Value};
use kinoforge_planner::{Ball, Cuboid, Polygon, ProblemBuilder};

use super::numbers::Numbers;
use crate::FileError;

const TYPES: [&str; 3] = ["ball", "box", "polygon"];

/// Other names that people give those types.
const SYNONYMS: [(&str, &[&str]); 2] = [
    ("ball", &["circle", "disc", "disk", "sphere"]),
    ("box", &["rectangle", "rect", "cuboid", "cube", "square"]),
];

pub(super) fn add(
    builder: ProblemBuilder,
    entry: Value<'_>,
    numbers: &Numbers,
) -> Result<ProblemBuilder, FileError> {
    let table = entry.table()?;
    let position = |key| numbers.position(table.require(key)?);
    Ok(match kind(&table)? {
        "ball" => {
            table.allow(&["type", "center", "radius"])?;
            let radius = numbers.scalar(table.require("radius")?)?;
            builder.obstacle(Ball::new(position("center")?, radius))
        }
        "box" => {
            table.allow(&["type", "min", "max", "center", "size"])?;
            let has_any = |keys: [&str; 2]| keys.iter().any(|key| table.get(key).is_some());
            builder.obstacle(match (has_any(["min", "max"]), has_any(["center", "size"])) {
                (true, false) => Cuboid::new(position("min")?, position("max")?),
                (false, true) => Cuboid::centered(position("center")?, position("size")?),
                _ => {
                    return Err(
                        table.error("a box needs either `min` and `max`, or `center` and `size`")
                    );
                }
            })
        }
        _ => {
            table.allow(&["type", "points"])?;
            let corner = |point| numbers.pair(point, "numbers in each point", Numbers::scalar);
            let points = table.require("points")?.list()?.into_iter().map(corner);
            builder.obstacle(Polygon::new(points.collect::<Result<Vec<_>, _>>()?))
        }
    })
}

fn kind(table: &Table<'_>) -> Result<&'static str, FileError> {
    if table.get("type").is_none() {
        table.allow(&["type", "center", "radius", "min", "max", "size", "points"])?;
    }
    let value = table.require("type")?;
    let name = value.string()?;
    match SYNONYMS.iter().find(|(_, others)| others.contains(&name)) {
        Some((meant, _)) => {
            Err(value.error(format!("unknown obstacle type `{name}`; did you mean `{meant}`?")))
        }
        None => Ok(TYPES[value.among("obstacle type", &TYPES)?]),
    }
}
