//! What is raced: the scenarios, their best known costs, and OMPL's settings for each.

use std::collections::BTreeMap;

use kinoforge::{Problem, Scenario};
use serde::Deserialize;

use crate::Fallible;

/// Settings of one of OMPL's planners, by name.
pub type Tuning = BTreeMap<String, f64>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Course {
    pub name: String,
    pub best_known: f64,
    /// Kinoforge's part of OMPL's time.
    pub share: f64,
    /// The excess over the best known cost, in percent, that Kinoforge aims for.
    pub target: f64,
    /// SST's settings. A course without them takes its time from the Dubins RRT*.
    pub sst: Option<Tuning>,
    /// The control RRT's settings, if first solutions are raced.
    pub rrt: Option<Tuning>,
    /// The Dubins RRT*'s settings, by their label.
    #[serde(default)]
    pub dubins: BTreeMap<String, Tuning>,
}

impl Course {
    pub fn all() -> Fallible<Vec<Self>> {
        let mut file: BTreeMap<String, Vec<Self>> = toml::from_str(include_str!("courses.toml"))?;
        Ok(file.remove("course").unwrap_or_default())
    }

    pub fn problem(&self) -> Fallible<Problem> {
        let path = crate::root().join(format!("scenarios/{}.toml", self.name));
        Ok(Scenario::load(path)?.problem().clone())
    }

    /// How far `cost` is above the best known, in percent.
    pub fn excess(&self, cost: f64) -> f64 {
        100.0 * (cost / self.best_known - 1.0)
    }
}
