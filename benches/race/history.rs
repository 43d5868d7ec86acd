//! How a run's cost fell with time.

/// The seconds and the cost of each improvement.
pub struct History(pub Vec<[f64; 2]>);

impl History {
    /// The best cost at this time, which is infinite before the first solution.
    pub fn cost_at(&self, time: f64) -> f64 {
        self.0.iter().rfind(|entry| entry[0] <= time).map_or(f64::INFINITY, |entry| entry[1])
    }

    /// When the cost first was at most `cost`, which is infinite if it never was.
    pub fn time_to(&self, cost: f64) -> f64 {
        self.0.iter().find(|entry| entry[1] <= cost).map_or(f64::INFINITY, |entry| entry[0])
    }
}

/// The median of a measure over runs.
pub fn median_of(runs: &[History], measure: impl Fn(&History) -> f64) -> f64 {
    let mut values: Vec<f64> = runs.iter().map(measure).collect();
    values.sort_by(f64::total_cmp);
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}
