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

    /// The number of the world's dimensions.
    pub fn dimensions(&self) -> usize {
        self.position.0
    }

    /// A point of the world.
    pub fn point(&self, value: Value<'_>) -> Read<Vec<f64>> {
        self.position(value)
    }

    /// The corners of a polygon.
    pub fn outline(&self, value: Value<'_>) -> Read<Vec<[f64; 2]>> {
        let corner = |point| self.array(point, "numbers in each point", Self::scalar);
        value.list()?.into_iter().map(corner).collect()
    }

    pub fn array<const N: usize>(
        &self,
        value: Value<'_>,
        what: &str,
        read: fn(&Self, Value<'_>) -> Read<f64>,
    ) -> Read<[f64; N]> {
        let mut numbers = [0.0; N];
        for (number, item) in numbers.iter_mut().zip(value.list_of(N, what)?) {
            *number = read(self, item)?;
        }
        Ok(numbers)
    }
}
