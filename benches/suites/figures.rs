//! The table of results, in Markdown, and what it comes to.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use toml::{Table, Value};

use crate::Fallible;
use crate::common::median;
use crate::trial::Trial;

/// The costs that others found: the published ones, and the best known.
pub struct References([Table; 2]);

const REFERENCES: [&str; 2] = ["published", "best known"];

impl References {
    pub fn read(best_known: Option<PathBuf>) -> Fallible<Self> {
        let read = |path: PathBuf| {
            let parse = || -> Fallible<Table> { Ok(fs::read_to_string(&path)?.parse()?) };
            parse().map_err(|cause| format!("{}: {cause}", path.display()))
        };
        let best_known = best_known.map(read).transpose()?.unwrap_or_default();
        Ok(Self([include_str!("published.toml").parse()?, best_known]))
    }

    pub fn is_published(&self, name: &str) -> bool {
        self.0[0].contains_key(name)
    }

    pub fn best_known(&self, name: &str) -> Option<f64> {
        self.of(name)[1]
    }

    /// An entry is a number, or a table with a `cost`.
    fn of(&self, name: &str) -> [Option<f64>; 2] {
        let number = |value: &Value| value.as_float().or(value.as_integer().map(|n| n as f64));
        let cost = |entry: &Value| number(entry.get("cost").unwrap_or(entry));
        self.0.each_ref().map(|costs| costs.get(name).and_then(cost))
    }
}

/// A problem's runs, of which there are none if it was refused.
pub struct Row {
    name: String,
    trials: Vec<Trial>,
    references: [Option<f64>; 2],
}

impl Row {
    pub fn new(name: &str, trials: Vec<Trial>, references: &References) -> Self {
        Self { name: name.to_owned(), trials, references: references.of(name) }
    }

    fn solved(&self) -> usize {
        self.trials.iter().filter(|trial| trial.cost.is_finite()).count()
    }

    /// The median over all runs, in which one with no plan counts as the worst.
    fn median(&self, figure: fn(&Trial) -> f64) -> Option<f64> {
        let figures = (!self.trials.is_empty()).then(|| self.trials.iter().map(figure));
        figures.map(median).filter(|median| median.is_finite())
    }

    fn ratio(&self, reference: usize) -> Option<f64> {
        Some(self.median(|trial| trial.cost)? / self.references[reference]?)
    }

    pub fn print(&self) {
        let cell = |text: Option<String>| text.unwrap_or_else(|| "–".to_owned());
        let first_plan = cell(self.median(|trial| trial.first_plan).map(milliseconds));
        let cost = cell(self.median(|trial| trial.cost).map(|cost| format!("{cost:.3}")));
        let [published, best_known] = [0, 1].map(|k| {
            let gap = self.ratio(k).map(|ratio| format!(" ({})", excess(ratio)));
            cell(self.references[k].map(|cost| format!("{cost}{}", gap.unwrap_or_default())))
        });
        let (name, solved, runs) = (&self.name, self.solved(), self.trials.len());
        println!(
            "| {name:<33} | {solved:>2}/{runs:<3} | {first_plan:>10} | {cost:>8} | {published:>15} | {best_known:>17} |"
        );
    }
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.*} ms", if seconds < 0.01 { 2 } else { 1 }, 1e3 * seconds)
}

fn excess(ratio: f64) -> String {
    format!("{:+.1}%", 100.0 * (ratio - 1.0))
}

pub fn print_heading() {
    println!(
        "| {:<33} | Solved | First plan |     Cost |       Published |        Best known |",
        "Problem"
    );
    println!("| {} |", [33, 6, 10, 8, 15, 17].map(|width| "-".repeat(width)).join(" | "));
}

/// A figure for each of the problems that have it.
struct Column<'a>(Vec<(f64, &'a str)>);

impl<'a> Column<'a> {
    fn of(rows: &'a [Row], figure: impl Fn(&Row) -> Option<f64>) -> Option<Self> {
        let figures = rows.iter().filter_map(|row| Some((figure(row)?, &*row.name)));
        Some(Self(figures.collect())).filter(|column| !column.0.is_empty())
    }

    fn worst(&self) -> (f64, &'a str) {
        self.0.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    fn summary(&self, show: fn(f64) -> String) -> String {
        let (count, (worst, name)) = (self.0.len(), self.worst());
        let mean = geometric_mean(self.0.iter().map(|entry| entry.0));
        format!("{} in geometric mean over {count}; at worst {} ({name})", show(mean), show(worst))
    }
}

pub fn print_summary(rows: &[Row], time: Duration) {
    let always = rows.iter().filter(|row| row.solved() == row.trials.len().max(1)).count();
    let ever = rows.iter().filter(|row| row.solved() > 0).count();
    println!("\nSolved: {always} of {} on every seed, and {ever} on some", rows.len());
    if let Some(times) = Column::of(rows, |row| row.median(|trial| trial.first_plan)) {
        println!("Median first plan: {}", times.summary(milliseconds));
    }
    // Every run counts here, and one with no plan as the worst.
    let mut runs: Vec<&Trial> = rows.iter().flat_map(|row| &row.trials).collect();
    runs.sort_by(|a, b| a.first_plan.total_cmp(&b.first_plan));
    if let Some(last) = runs.len().checked_sub(1) {
        let [half, most] =
            [50, 95].map(|share| milliseconds(runs[(last * share).div_ceil(100)].first_plan));
        let mean = runs.iter().map(|trial| trial.cost).sum::<f64>() / runs.len() as f64;
        println!(
            "All runs: half have a plan by {half}, and 95% by {most}; the mean cost is {mean:.4}"
        );
    }
    for (reference, name) in REFERENCES.iter().enumerate() {
        if let Some(ratios) = Column::of(rows, |row| row.ratio(reference)) {
            println!("Median cost against the {name}: {}", ratios.summary(excess));
        }
    }
    let overrun = |row: &Row| row.trials.iter().map(|trial| trial.overrun).reduce(f64::max);
    match Column::of(rows, overrun).map(|overruns| overruns.worst()) {
        Some((worst, name)) if worst > 0.0 => {
            let share = 100.0 * worst / time.as_secs_f64();
            println!("Worst overrun: {}, or {share:.2}% of {time:?} ({name})", milliseconds(worst));
        }
        _ => println!("No run passed its budget of {time:?}"),
    }
}

/// A run that never came within `percent` counts as twice its budget.
pub fn print_arrivals(rows: &[Row], percent: f64, time: Duration) {
    let times: Vec<f64> = rows.iter().flat_map(|row| &row.trials).map(|run| run.arrival).collect();
    let missed = times.iter().filter(|time| time.is_infinite()).count();
    let mean = geometric_mean(times.iter().map(|own| own.min(2.0 * time.as_secs_f64())));
    println!(
        "Within {percent}%: after {} in geometric mean; {missed} of {} runs never were",
        milliseconds(mean),
        times.len()
    );
}

fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}
