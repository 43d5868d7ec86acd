//! Plans every problem of a benchmark suite, and prints how each went. docs/suites.md has the rules.
//!
//! ```text
//! cargo bench --bench suites -- DIR [--seeds 5] [--time 5] [--only NAME]
//! ```

#[path = "../common/mod.rs"]
mod common;
mod dynobench;
mod figures;
mod panda;
mod suite;
mod tpcap;
mod trial;

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use figures::{References, Row};
use suite::Case;
use trial::Trial;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// Plan every problem of a benchmark suite
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench suites --")]
struct Options {
    /// A folder with Dynobench's YAML files, TPCAP's CSV files, the Panda's JSON file, or scenario files
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The runs of each problem
    #[arg(long, value_name = "N", default_value = "5", value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// The seconds of each run
    #[arg(long, value_name = "S", default_value = "5", value_parser = seconds)]
    time: Duration,
    /// End each run at its first plan
    #[arg(long)]
    first: bool,
    /// End each run once its cost is within this many percent of the best known, and time that
    #[arg(long, value_name = "PERCENT", conflicts_with = "first", value_parser = percent)]
    within: Option<f64>,
    /// Only the problems whose name holds this; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Only the problems that have a published figure
    #[arg(long)]
    published: bool,
    /// Lines `name = cost` to compare with [default: DIR/best_known.toml, if it is there]
    #[arg(long, value_name = "FILE")]
    best_known: Option<PathBuf>,
    /// Plan nothing, but write the problems into this folder as scenario files
    #[arg(long, value_name = "DIR")]
    write: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|time| Duration::try_from_secs_f64(time).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| "it must be positive and finite".to_owned())
}

fn percent(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or_else(|| "it must be a number, and not negative".to_owned())
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn run(options: &Options) -> Fallible<()> {
    let beside = Some(options.folder.join(suite::BEST_KNOWN)).filter(|file| file.is_file());
    let references = References::read(options.best_known.clone().or(beside))?;
    let mut cases = suite::read(&options.folder)?;
    let is_wanted = |case: &Case| options.only.iter().any(|part| case.name.contains(part));
    cases.retain(|case| options.only.is_empty() || is_wanted(case));
    cases.retain(|case| !options.published || references.is_published(&case.name));
    if cases.is_empty() {
        return Err(format!("`{}` holds no such problem", options.folder.display()).into());
    }
    if let Some(folder) = &options.write {
        fs::create_dir_all(folder)?;
        return cases.iter().try_for_each(|case| case.write(folder));
    }
    figures::print_heading();
    let mut rows = Vec::new();
    for case in &cases {
        let trials = case.load().and_then(|scenario| {
            let enough = match (options.within, references.best_known(&case.name)) {
                (Some(percent), Some(cost)) => Some(cost * (1.0 + percent / 100.0)),
                (Some(_), None) => return Err("`--within` needs its best known cost".into()),
                (None, _) => options.first.then_some(f64::MAX),
            };
            let trial = |seed| Trial::run(scenario.problem(), seed, options.time, enough);
            (0..options.seeds).map(trial).collect()
        });
        // A problem that is refused counts as one that is not solved.
        let trials = trials.inspect_err(|error| eprintln!("{}: {error}", case.name));
        let row = Row::new(&case.name, trials.unwrap_or_default(), &references);
        row.print();
        rows.push(row);
    }
    figures::print_summary(&rows, options.time);
    if let Some(percent) = options.within {
        figures::print_arrivals(&rows, percent, options.time);
    }
    Ok(())
}
