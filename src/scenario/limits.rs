//! Refuses a scenario that is too large before it is parsed, which takes fifty times its size.

use kinoforge_codegen::source::Source;

use super::Read;

/// The largest scenario file, in bytes.
pub(super) const MAX_BYTES: usize = 32 << 20;

const MAX_OBSTACLES: usize = 200_000;

/// The most values, lists and tables: enough for the most obstacles, if all are spatial boxes.
const MAX_VALUES: usize = 3_000_000;

/// The tables that are no obstacle: the goal and the three sections.
const OTHER_TABLES: usize = 4;

pub(super) fn check(source: &Source) -> Read<()> {
    let (mut tables, mut values) = (0, 0);
    for line in source.text().lines().filter_map(|line| line.split('#').next()) {
        let opens_obstacle = line.trim_start().starts_with("[[obstacles");
        tables += line.matches('{').count() + usize::from(opens_obstacle);
        values += line.bytes().filter(|byte| b",=[{".contains(byte)).count();
    }
    if tables > MAX_OBSTACLES + OTHER_TABLES {
        Err(source
            .error(format!("there are about {tables} obstacles; the limit is {MAX_OBSTACLES}")))
    } else if values > MAX_VALUES {
        Err(source.error(format!("there are about {values} values; the limit is {MAX_VALUES}")))
    } else {
        Ok(())
    }
}
