//! What a scenario changes of the robot: its bodies, clearance, constraints and cost.

use kinoforge_codegen::model::{Body, MAX_BODIES, MAX_CONSTRAINTS};
use kinoforge_codegen::source::{Table, Value};
use kinoforge_planner::{Model, Problem, ProblemBuilder, Subject};

use super::places::Places;
use super::reader::Reader;
use super::{Read, limits};
use crate::model_file::body;

/// Starts the problem with the scenario's own bodies. Also gives their dimensions, if it has any.
pub(super) fn bodies(
    model: &Model,
    root: &Table<'_>,
    places: &mut Places,
) -> Read<(ProblemBuilder, Option<usize>)> {
    let mut builder = Problem::builder(model.clone());
    let mut dimensions = root.get("footprint").map(|_| 2);
    let keys: &[&str] = if model.arm().is_some() { &["link"] } else { &[] };
    for (index, entry) in limits::items(root, "bodies", MAX_BODIES)?.into_iter().enumerate() {
        let text = Body::read(places.note(Subject::Body(index), entry), keys)?;
        dimensions.get_or_insert(text.dimensions());
        builder = builder.body(body(text));
    }
    Ok((builder, dimensions.filter(|_| model.arm().is_none())))
}

impl Reader<'_> {
    pub(super) fn clearance(&mut self, mut builder: ProblemBuilder) -> Read<ProblemBuilder> {
        let Self { root, numbers, places, .. } = self;
        if let Some(radius) = root.get("robot_radius") {
            builder =
                builder.robot_radius(numbers.scalar(places.note(Subject::RobotRadius, radius))?);
        }
        if let Some(margin) = root.get("margin") {
            builder = builder.margin(numbers.scalar(places.note(Subject::Margin, margin))?);
        }
        if let Some(points) = root.get("footprint") {
            if points.as_str().is_some_and(|text| text.trim_start().starts_with('[')) {
                return Err(points.error("write the footprint as a list, without Nav2's quotes"));
            }
            builder = builder.footprint(numbers.outline(places.note(Subject::Footprint, points))?);
        }
        Ok(builder)
    }

    pub(super) fn constraints_and_cost(
        &mut self,
        mut builder: ProblemBuilder,
    ) -> Read<ProblemBuilder> {
        let constraints = limits::items(&self.root, "constraints", MAX_CONSTRAINTS)?;
        for (index, entry) in constraints.into_iter().enumerate() {
            builder =
                builder.constraint(self.places.note(Subject::Constraint(index), entry).string()?);
        }
        let Some(section) = self.root.get("cost") else { return Ok(builder) };
        let cost = section.table()?;
        cost.allow(&["R", "running"])?;
        if let Some(weights) = cost.get("R") {
            builder = builder.weights(self.weights(weights)?);
        }
        if let Some(running) = cost.get("running") {
            builder = builder.running_cost(&running.expression_text()?);
        }
        // With both keys, a fault is shown at their heading.
        let entries = cost.entries();
        self.places.note(Subject::Cost, if let [only] = entries[..] { only } else { section });
        Ok(builder)
    }

    /// R as one weight, one for each input, or the whole matrix row by row.
    fn weights(&self, value: Value<'_>) -> Read<Vec<f64>> {
        let inputs = self.model.inputs().len();
        let mut items = vec![value];
        for what in ["entries or rows, one for each input", "entries in each row"] {
            if items[0].is_list() {
                let rows = items.iter().map(|row| row.list_of(inputs, what));
                items = rows.collect::<Read<Vec<_>>>()?.concat();
            }
        }
        items.into_iter().map(|item| self.numbers.scalar(item)).collect()
    }
}
