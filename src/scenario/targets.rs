//! A scenario's start, waypoints and goal.

use kinoforge_codegen::source::Value;
use kinoforge_planner::{Goal, ProblemBuilder, Subject, Target};

use super::numbers::Numbers;
use super::reader::Reader;
use super::{Read, limits};

impl Reader<'_> {
    pub(super) fn targets(
        &mut self,
        builder: ProblemBuilder,
        recover: bool,
    ) -> Read<ProblemBuilder> {
        let Self { root, numbers, places, .. } = self;
        let start = numbers.state(places.note(Subject::Start, root.require("start")?))?;
        let recover = root.get("recover").map_or(Ok(false), |value| value.boolean())? || recover;
        let mut builder = builder.start(start).recover(recover);
        for (index, entry) in (0..).zip(limits::items(root, "waypoints", limits::MAX_WAYPOINTS)?) {
            places.note(Subject::Waypoint(index), entry);
            builder = builder.waypoint(if !entry.is_table() && numbers.is_position(entry)? {
                Target::position(numbers.position(entry)?)
            } else {
                target(entry, numbers)?
            });
        }
        for entry in root.section("goal_tolerance")? {
            places.note(Subject::GoalTolerance(entry.key().to_owned()), entry);
            builder = builder.goal_tolerance(entry.key(), numbers.scalar(entry)?);
        }
        let goal = target(places.note(Subject::Goal, root.require("goal")?), numbers)?;
        Ok(match Goal::from(goal.clone()) {
            Goal::State(state) => builder.goal(state),
            Goal::Region { center, radius } => builder.goal_region(center, radius),
            _ => builder.goal_set(goal),
        })
    }
}

/// A state that may leave values free, or a region that may add one.
fn target(value: Value<'_>, numbers: &Numbers) -> Read<Target> {
    if !value.is_table() {
        return Ok(Target::state(numbers.partial_state(value)?));
    }
    let table = value.table()?;
    table.allow(&["center", "radius", "state"])?;
    let center = numbers.position(table.require("center")?)?;
    let region = Target::region(center, numbers.scalar(table.require("radius")?)?);
    match table.get("state") {
        Some(state) => Ok(region.with_state(numbers.partial_state(state)?)),
        None => Ok(region),
    }
}
