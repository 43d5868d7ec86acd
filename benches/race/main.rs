//! The race against OMPL: `cargo bench --bench race`. docs/race.md describes the method.

mod courses;
mod history;
mod numbers;
mod ompl;
mod plot;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::Parser;
use courses::Course;
use history::{History, median_of};
use kinoforge::{Budget, Planner, Problem, Settings};
use numbers::{Numbers, POSITION_TOLERANCE, STATE_TOLERANCE};
use ompl::Harness;
use plot::{Panel, Series};

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// The seeds of Kinoforge's runs, and of OMPL's short ones.
const SEEDS: u64 = 9;

/// The seeds on which each side is timed to its first solution. That time varies much by seed.
const FIRST_SEEDS: u64 = 45;

/// The cost that the Dubins RRT* is timed to, as a multiple of the best known.
const DUBINS_MARK: f64 = 1.25;

/// An improvement counts if it comes within this multiple of the budget.
const GRACE: f64 = 1.05;

/// Races Kinoforge's `auto` against OMPL, one run after another.
#[derive(Parser)]
#[command(name = "race")]
struct Arguments {
    /// The scenarios to race [default: all]
    scenarios: Vec<String>,
    /// The number of SST's runs on each scenario
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// The seconds of each of SST's runs, and the limit of OMPL's other runs
    #[arg(long, default_value_t = 10.0)]
    time: f64,
    /// Where to draw cost against time [default: docs/images/race.svg for the whole race as it
    /// is set by default, else nowhere]
    #[arg(long)]
    plot: Option<PathBuf>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

/// The results so far: the rows of two tables, and the plot's panels.
struct Race {
    arguments: Arguments,
    harness: Harness,
    costs: Vec<String>,
    first_solutions: Vec<String>,
    panels: Vec<Panel>,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn main() -> ExitCode {
    if let Err(error) = race(Arguments::parse()) {
        eprintln!("error: {error}");
        return ExitCode::from(2);
    }
    ExitCode::SUCCESS
}

fn race(arguments: Arguments) -> Fallible<()> {
    let courses = Course::all()?;
    let names: Vec<&str> = courses.iter().map(|course| &*course.name).collect();
    if let Some(name) = arguments.scenarios.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(format!("unknown scenario `{name}`; the race has {}", names.join(", ")).into());
    }
    if !(arguments.time > 0.0 && arguments.time <= 86_400.0) {
        return Err(
            format!("--time is {}; it must be positive and at most a day", arguments.time).into()
        );
    }
    let is_whole = arguments.scenarios.is_empty();
    let chosen = courses.iter().filter(|c| is_whole || arguments.scenarios.contains(&c.name));
    let (with_sst, vehicles): (Vec<_>, Vec<_>) = chosen.partition(|course| course.sst.is_some());
    let is_standard = is_whole && arguments.time == 10.0 && arguments.seeds >= 3;
    let plot = arguments.plot.clone().or(is_standard.then(|| root().join("docs/images/race.svg")));

    let (costs, first_solutions, panels) = Default::default();
    let mut race = Race { arguments, harness: Harness::compile()?, costs, first_solutions, panels };
    for course in with_sst {
        race.against_sst(course)?;
    }
    if !vehicles.is_empty() {
        for pacer in &courses {
            race.against_dubins(pacer, &vehicles)?;
        }
    }
    race.print();
    if let Some(path) = plot {
        path.parent().map(std::fs::create_dir_all).transpose()?;
        std::fs::write(&path, plot::svg(&race.panels))?;
        eprintln!("wrote {}", path.display());
    }
    Ok(())
}

impl Race {
    fn against_sst(&mut self, course: &Course) -> Fallible<()> {
        let Some(tuning) = &course.sst else { return Ok(()) };
        eprintln!("racing on {}", course.name);
        let (problem, Arguments { seeds, time, .. }) = (course.problem()?, &self.arguments);
        let numbers = Numbers::for_controls(&problem, tuning, course.best_known)?;
        let theirs =
            Series { runs: self.harness.run("sst", &numbers, *seeds, *time)?, seconds: *time };
        let ours = run_auto(&problem, course.share * time)?;
        if let Some(tuning) = &course.rrt {
            let numbers = Numbers::for_controls(&problem, tuning, course.best_known)?;
            let theirs = self.harness.run("rrt", &numbers, FIRST_SEEDS, *time)?;
            let first = |seed| run_once(&problem, seed, *time, true);
            let ours = (0..FIRST_SEEDS).map(first).collect::<Fallible<Vec<_>>>()?;
            let [ours, theirs] =
                [&ours, &theirs].map(|runs| median_of(runs, |run| run.time_to(f64::MAX)));
            let cells = [
                course.name.clone(),
                seconds(ours),
                seconds(theirs),
                format!("{:.0}×", theirs / ours),
            ];
            self.first_solutions.push(cells.join(" | "));
        }
        let solved = theirs.runs.iter().filter(|run| !run.0.is_empty()).count();
        let cost = excess(course, median_of(&theirs.runs, |run| run.cost_at(f64::INFINITY)));
        let rival = format!("SST: {cost} in {} ({solved} of {seeds} solved)", seconds(*time));
        self.record(course, ours, theirs, &rival);
        Ok(())
    }

    /// Times the Dubins RRT* on `pacer` with each of its settings, and gives each of `vehicles`
    /// its share of that time.
    fn against_dubins(&mut self, pacer: &Course, vehicles: &[&Course]) -> Fallible<()> {
        for (label, tuning) in &pacer.dubins {
            eprintln!("racing on {}, with OMPL's {label} settings", pacer.name);
            let (mark, limit) = (DUBINS_MARK * pacer.best_known, self.arguments.time);
            let numbers = Numbers::for_dubins(&pacer.problem()?, tuning, mark)?;
            let mut runs = self.harness.run("dubins", &numbers, SEEDS, limit)?;
            let time = median_of(&runs, |run| run.time_to(mark));
            let rival = format!(
                "Dubins RRT*, {label}: {} on {} in {}",
                excess(pacer, mark),
                pacer.name,
                seconds(time)
            );
            let time = time.min(limit);
            for course in vehicles {
                let runs =
                    if course.name == pacer.name { std::mem::take(&mut runs) } else { Vec::new() };
                let ours = run_auto(&course.problem()?, course.share * time)?;
                self.record(course, ours, Series { runs, seconds: time }, &rival);
            }
        }
        Ok(())
    }

    /// Adds a row and, if OMPL ran on the course, a panel in place of any earlier one.
    fn record(&mut self, course: &Course, ours: Series, theirs: Series, rival: &str) {
        let cost = |run: &History| run.cost_at(GRACE * ours.seconds);
        let cells = [
            course.name.clone(),
            seconds(ours.seconds),
            format!("+{}%", course.target),
            excess(course, median_of(&ours.runs, cost)),
            excess(course, ours.runs.iter().map(cost).fold(0.0, f64::max)),
            rival.to_owned(),
        ];
        self.costs.push(cells.join(" | "));
        if !theirs.runs.is_empty() {
            self.panels.retain(|panel| panel.title != course.name);
            self.panels.push(Panel {
                title: course.name.clone(),
                best_known: course.best_known,
                ours,
                theirs,
            });
        }
    }

    fn print(&self) {
        println!(
            "Cost above the best known. Kinoforge: `auto`, one thread, {SEEDS} seeds, to the exact goal. \
             OMPL {}: medians; SST and RRT end within {}% of the world's diagonal, and {}% of each other state's range.",
            self.harness.version,
            100.0 * POSITION_TOLERANCE,
            100.0 * STATE_TOLERANCE,
        );
        for (header, rows) in [
            ("Scenario | Time | Aim | Median | Worst | OMPL", &self.costs),
            ("First solution | Kinoforge | OMPL's control RRT | Sooner by", &self.first_solutions),
        ] {
            if !rows.is_empty() {
                println!("\n| {header} |\n|{}", " --- |".repeat(header.split('|').count()));
                rows.iter().for_each(|row| println!("| {row} |"));
            }
        }
    }
}

/// `auto` on each seed.
fn run_auto(problem: &Problem, seconds: f64) -> Fallible<Series> {
    let run = |seed| run_once(problem, seed, seconds, false);
    Ok(Series { runs: (0..SEEDS).map(run).collect::<Fallible<_>>()?, seconds })
}

/// `auto` for so long, or only until its `first` plan. Making the planner counts towards its time.
fn run_once(problem: &Problem, seed: u64, seconds: f64, first: bool) -> Fallible<History> {
    let mut settings = Settings::default();
    settings.seed = seed;
    let start = Instant::now();
    let mut planner = Planner::new(problem, settings)?;
    let setup = start.elapsed();
    let mut budget = Budget::time(Duration::from_secs_f64(seconds).saturating_sub(setup));
    budget.first = first;
    planner.run(budget);
    let improvements = planner.history().iter();
    Ok(History(improvements.map(|i| [(setup + i.elapsed).as_secs_f64(), i.cost]).collect()))
}

fn excess(course: &Course, cost: f64) -> String {
    match course.excess(cost) {
        f64::INFINITY => "no solution".to_owned(),
        percent => format!("{percent:+.*}%", if percent < 10.0 { 2 } else { 0 }),
    }
}

fn seconds(time: f64) -> String {
    match time {
        f64::INFINITY => "more than the limit".to_owned(),
        1.0.. => format!("{time:.1} s"),
        0.01.. => format!("{:.0} ms", 1e3 * time),
        _ => format!("{:.2} ms", 1e3 * time),
    }
}
