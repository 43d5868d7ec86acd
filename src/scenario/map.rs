//! A scenario's map, and the default ranges that it gives.

use std::path::Path;

use kinoforge_codegen::source::Value;
use kinoforge_planner::{OccupancyGrid, ProblemBuilder};

use super::reader::Reader;
use super::{GivenMap, Read};
use crate::{MapSettings, RosMap, paths};

impl Reader<'_> {
    pub(super) fn map(
        &mut self,
        builder: ProblemBuilder,
        folder: &Path,
        given: Option<GivenMap<'_>>,
    ) -> Read<ProblemBuilder> {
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
        let (dimensions, names) = &self.numbers.point;
        if *dimensions != 2 {
            let cause = format!("a map is flat, but the robot's position has {dimensions} {names}");
            return Err(value.error(cause));
        }
        if let Some(grid) = given {
            let grid = grid(settings).map_err(|error| value.error(error))?;
            return Ok(self.confine(builder, &grid, value)?.obstacle(grid));
        }
        let path = paths::find(folder, value.string()?, self.places.source.path())
            .map_err(|cause| value.error(cause))?;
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
        if !builder.moves_with_position() {
            return Ok(builder);
        }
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
}
