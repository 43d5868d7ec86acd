//! The entries of a scenario's `obstacles`.

use kinoforge_codegen::model::shape_type;
use kinoforge_codegen::source::{Table, Value};
use kinoforge_planner::{
    Ball, Capsule, Cuboid, Cylinder, Obstacle, Polygon, ProblemBuilder, TurnedCuboid,
};

use super::Read;
use super::numbers::Numbers;

/// What an obstacle of any type can be added to.
pub(crate) trait ObstacleSink {
    type Output;

    fn obstacle(self, obstacle: impl Obstacle) -> Self::Output;
}

impl ObstacleSink for ProblemBuilder {
    type Output = Self;

    fn obstacle(self, obstacle: impl Obstacle) -> Self {
        ProblemBuilder::obstacle(self, obstacle)
    }
}

/// Reads `obstacle = { … }` for the world of `problem`, and adds it to `sink`.
#[cfg(feature = "python")]
pub(crate) fn read_obstacle<S: ObstacleSink>(
    text: &str,
    problem: &crate::Problem,
    sink: S,
) -> Read<S::Output> {
    use kinoforge_codegen::source::{Document, Source};

    let source = Source::new("<obstacle>", text);
    let numbers = Numbers::of(problem.model(), Some(problem.dimensions()));
    add(sink, Document::parse(&source)?.root().require("obstacle")?, &numbers)
}

pub(super) fn add<S: ObstacleSink>(
    builder: S,
    entry: Value<'_>,
    numbers: &Numbers,
) -> Read<S::Output> {
    let shape = Shape { table: entry.table()?, numbers };
    Ok(match shape_type(&shape.table, "obstacle", &[])? {
        "ball" => builder.obstacle(Ball::new(shape.point("center")?, shape.scalar("radius")?)),
        "box" => shape.add_box(builder)?,
        "polygon" => builder.obstacle(shape.polygon()?),
        "capsule" => builder.obstacle(Capsule::new(
            shape.point("from")?,
            shape.point("to")?,
            shape.scalar("radius")?,
        )),
        _ => builder.obstacle(shape.cylinder()?),
    })
}

struct Shape<'a> {
    table: Table<'a>,
    numbers: &'a Numbers,
}

impl Shape<'_> {
    fn scalar(&self, key: &str) -> Read<f64> {
        self.numbers.scalar(self.table.require(key)?)
    }

    fn point(&self, key: &str) -> Read<Vec<f64>> {
        self.numbers.point(self.table.require(key)?)
    }

    fn array<const N: usize>(&self, key: &str) -> Read<[f64; N]> {
        let what = if N == 4 { "values, a quaternion (x, y, z, w)" } else { "coordinates" };
        self.numbers.array(self.table.require(key)?, what, Numbers::scalar)
    }

    /// Refuses `key`, which makes this a shape in `needed` dimensions, if the world has others.
    fn needs(&self, key: &str, needed: usize, what: &str, advice: &str) -> Read<()> {
        match (self.table.get(key), self.numbers.dimensions()) {
            (Some(value), dimensions) if dimensions != needed => Err(value.error(format!(
                "{what} needs {needed} dimensions, but the robot moves in {dimensions}{advice}"
            ))),
            _ => Ok(()),
        }
    }

    fn has(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| self.table.get(key).is_some())
    }

    fn add_box<S: ObstacleSink>(&self, builder: S) -> Read<S::Output> {
        self.needs("angle", 2, "`angle`", "; in 3, a box is turned by `orientation`")?;
        self.needs("orientation", 3, "`orientation`", "; in 2, a box is turned by `angle`")?;
        let has_corners = self.has(&["min", "max"]);
        if has_corners == self.has(&["center", "size"]) {
            Err(self.table.error("a box needs either `min` and `max`, or `center` and `size`"))
        } else if has_corners && self.has(&["angle", "orientation"]) {
            Err(self.table.error("a turned box needs `center` and `size`, not `min` and `max`"))
        } else if has_corners {
            Ok(builder.obstacle(Cuboid::new(self.point("min")?, self.point("max")?)))
        } else if self.has(&["angle"]) {
            let (center, size) = (self.array("center")?, self.array("size")?);
            Ok(builder.obstacle(TurnedCuboid::flat(center, size, self.scalar("angle")?)))
        } else if self.has(&["orientation"]) {
            let (center, size) = (self.array("center")?, self.array("size")?);
            Ok(builder.obstacle(TurnedCuboid::spatial(center, size, self.array("orientation")?)))
        } else {
            Ok(builder.obstacle(Cuboid::centered(self.point("center")?, self.point("size")?)))
        }
    }

    fn polygon(&self) -> Read<Polygon> {
        let polygon = Polygon::new(self.numbers.outline(self.table.require("points")?)?);
        if !self.has(&["center", "angle"]) {
            return Ok(polygon);
        }
        let center = if self.has(&["center"]) { self.array("center")? } else { [0.0; 2] };
        Ok(polygon.placed(center, if self.has(&["angle"]) { self.scalar("angle")? } else { 0.0 }))
    }

    fn cylinder(&self) -> Read<Cylinder> {
        self.needs("type", 3, "a cylinder", "; seen from above, it is a `ball`")?;
        let upright =
            Cylinder::new(self.array("center")?, self.scalar("radius")?, self.scalar("length")?);
        if self.has(&["orientation"]) {
            Ok(upright.oriented(self.array("orientation")?))
        } else {
            Ok(upright)
        }
    }
}
