//! The numbers and vectors of a scenario file.

use kinoforge_codegen::source::Value;
use kinoforge_planner::Model;

use super::Read;

/// Reads numbers, which may be expressions in the model's parameters.
pub(super) struct Numbers {
    parameters: Vec<(String, f64)>,
    /// The lengths of a state and of a position, each with words for what it holds.
    state: (usize, String),
    position: (usize, String),
    /// Whether a state may be given by its position alone.
    is_arm: bool,
    /// The same for a point of the world.
    pub point: (usize, String),
}

fn is_free(value: Value<'_>) -> bool {
    value.as_str().is_some_and(|text| text.trim() == "_")
}

impl Numbers {
    /// The numbers for `model`, in a world of the `dimensions` of the scenario's own bodies.
    pub fn of(model: &Model, dimensions: Option<usize>) -> Self {
        let describe = |names: Vec<&str>| (names.len(), format!("values ({})", names.join(", ")));
        let position = describe(model.position().iter().map(|&i| &*model.states()[i]).collect());
        let has_bodies = model.arm().is_some()
            || dimensions.is_some()
            || !model.layout().script.bodies.is_empty();
        let coordinates = "coordinates, as the robot's bodies have".to_owned();
        Self {
            parameters: model.parameters().map(|(name, value)| (name.to_owned(), value)).collect(),
            state: describe(model.states().iter().map(String::as_str).collect()),
            point: if has_bodies {
                (dimensions.unwrap_or(model.dimensions()), coordinates)
            } else {
                position.clone()
            },
            position,
            is_arm: model.arm().is_some(),
        }
    }

    pub fn scalar(&self, value: Value<'_>) -> Read<f64> {
        if is_free(value) {
            let key = value.key();
            return Err(value.error(format!(
                "`{key}` needs a number here; `_` is for the states of a goal or a waypoint"
            )));
        }
        value.number_with(&self.parameters)
    }

    pub fn limit(&self, value: Value<'_>) -> Read<f64> {
        value.infinity().map_or_else(|| self.scalar(value), Ok)
    }

    fn vector(&self, value: Value<'_>, (length, what): &(usize, String)) -> Read<Vec<f64>> {
        value.list_of(*length, what)?.into_iter().map(|item| self.scalar(item)).collect()
    }

    pub fn state(&self, value: Value<'_>) -> Read<Vec<f64>> {
        self.state_entries(value)?.into_iter().map(|item| self.scalar(item)).collect()
    }

    fn state_entries<'a>(&self, value: Value<'a>) -> Read<Vec<Value<'a>>> {
        let ((states, state), (joints, position)) = (&self.state, &self.position);
        match self.is_arm {
            true if value.list()?.len() == *states => value.list(),
            true => value.list_of(*joints, &format!("{position}, or {states} with their rates")),
            false => value.list_of(*states, state),
        }
    }

    /// A state in which `"_"` leaves a value free.
    pub fn partial_state(&self, value: Value<'_>) -> Read<Vec<Option<f64>>> {
        let entry = |item| if is_free(item) { Ok(None) } else { self.scalar(item).map(Some) };
        self.state_entries(value)?.into_iter().map(entry).collect()
    }

    /// Whether a waypoint's list is a position, and not a state.
    pub fn is_position(&self, value: Value<'_>) -> Read<bool> {
        let ((states, state), (places, position)) = (&self.state, &self.position);
        match value.list()?.len() {
            length if length == *states => Ok(false),
            length if length == *places => Ok(true),
            length => Err(value.error(format!(
                "a waypoint needs {places} {position} or {states} {state}, but has {length}"
            ))),
        }
    }

    pub fn position(&self, value: Value<'_>) -> Read<Vec<f64>> {
        self.vector(value, &self.position)
    }

    /// The number of the world's dimensions.
    pub fn dimensions(&self) -> usize {
        self.point.0
    }

    /// A point of the world.
    pub fn point(&self, value: Value<'_>) -> Read<Vec<f64>> {
        self.vector(value, &self.point)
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
