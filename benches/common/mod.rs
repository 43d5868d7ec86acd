//! What the benchmarks share.

// Each benchmark uses a part of it.
#![allow(dead_code)]

pub mod baseline;
pub mod runge_kutta;

use kinoforge::{Algorithm, Problem, Scenario, Settings};

/// A shipped scenario.
pub fn scenario(name: &str) -> Problem {
    let path = format!("{}/scenarios/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    Scenario::load(path).expect("a shipped scenario").problem().clone()
}

/// The algorithm as its paper has it, with no refinement or pruning.
pub fn plain(algorithm: Algorithm, seed: u64) -> Settings {
    let mut settings = Settings::default();
    (settings.algorithm, settings.seed) = (algorithm, seed);
    (settings.refine, settings.prune) = (false, false);
    settings
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}
