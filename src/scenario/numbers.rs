//! The numbers and vectors of a scenario file.

use kinoforge_codegen::source::Value;
use kinoforge_planner::Model;

use super::Read;

/// Reads numbers, which may be expressions in the model's parameters.
pub(super) struct Numbers {
    parameters: Vec<(String, f64)>,
    /// The lengths of a state and of a position, each with words for what it holds.
    state: (usize, String),
    pub position: (usize, String),
}

impl Numbers {
    pub fn of(model: &Model) -> Self {
        let describe = |names: Vec<&str>| (names.len(), format!("values ({})", names.join(", ")));
        Self {
            parameters: model.parameters().map(|(name, value)| (name.to_owned(), value)).collect(),
            state: describe(model.states().iter().map(String::as_str).collect()),
            position: describe(model.position().iter().map(|&i| &*model.states()[i]).collect()),
        }
    }

    pub fn scalar(&self, value: Value<'_>) -> Read<f64> {
        value.number_with(&self.parameters)
    }

    pub fn limit(&self, value: Value<'_>) -> Read<f64> {
        value.infinity().map_or_else(|| self.scalar(value), Ok)
    }

    fn vector(&self, value: Value<'_>, (length, what): &(usize, String)) -> Read<Vec<f64>> {
        value.list_of(*length, what)?.into_iter().map(|item| self.scalar(item)).collect()
    }

    pub fn state(&self, value: Value<'_>) -> Read<Vec<f64>> {
        self.vector(value, &self.state)
    }

    pub fn position(&self, value: Value<'_>) -> Read<Vec<f64>> {
        self.vector(value, &self.position)
    }

    pub fn pair(
        &self,
        value: Value<'_>,
        what: &str,
        read: fn(&Self, Value<'_>) -> Read<f64>,
    ) -> Read<[f64; 2]> {
        let items = value.list_of(2, what)?;
        Ok([read(self, items[0])?, read(self, items[1])?])
    }
}
