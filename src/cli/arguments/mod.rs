//! The command line's grammar and help.

mod values;

use std::path::PathBuf;
use std::time::Duration;

use crate::Algorithm;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, ValueEnum};
pub use values::State;

/// Kinodynamic motion planning on steering code derived exactly from a robot's model
#[derive(Parser)]
#[command(name = "kinoforge", version, args_override_self = true)]
#[command(after_help = "Exit codes: 0 done, 1 no plan within the budget, 2 bad input.\n\
                        To begin: kinoforge new demo && kinoforge plan demo/scenario.toml --out plan.html")]
pub enum Command {
    /// List the compiled-in models
    Models {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Show the derivation of a model's optimal steering
    Explain {
        /// A compiled-in model's name, or the path of a model file
        model: PathBuf,
    },
    /// Print the Rust module that the build would emit for a model file
    Generate {
        /// The path of a model file
        model: PathBuf,
        /// Write it to this file
        #[arg(long, short, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Find the optimal way between two states, ignoring obstacles and bounds
    Steer(Steer),
    /// Plan a trajectory for a scenario
    Plan(Plan),
    /// Plan while the robot moves, and track the result in closed loop
    Simulate(Simulate),
    /// Write a commented model and scenario to start from
    New {
        /// The folder, which is created if need be
        #[arg(value_name = "DIR")]
        directory: PathBuf,
    },
}

#[derive(Args)]
pub struct Steer {
    /// A compiled-in model's name, or the path of a model file
    pub model: PathBuf,
    /// The first state, such as 0,-1.5
    #[arg(long, value_name = "STATE", value_parser = values::state, allow_hyphen_values = true)]
    #[arg(required_unless_present = "cases")]
    pub from: Option<State>,
    /// The last state; _ for all states outside the position leaves them free
    #[arg(long, value_name = "STATE", value_parser = values::state, allow_hyphen_values = true)]
    #[arg(required_unless_present = "cases")]
    pub to: Option<State>,
    /// Answer each line {"from", "to", "parameters"?} of this file with a line of JSON
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to"])]
    pub cases: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub changes: ModelChanges,
}

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct ModelChanges {
    /// Change a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment)]
    pub set: Vec<(String, f64)>,
    /// Insist on an engine
    #[arg(long)]
    pub engine: Option<EngineChoice>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EngineChoice {
    Generated,
    Numeric,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Plan {
    /// The scenario file
    pub scenario: PathBuf,
    /// Write the plan as .json, .csv, .svg or .html; may be repeated
    #[arg(long, short, value_name = "FILE")]
    pub out: Vec<PathBuf>,
    /// Print the JSON in place of a summary
    #[arg(long)]
    pub json: bool,
    /// The greatest spacing of output samples, in seconds
    #[arg(long, value_name = "S", default_value = "0.02", value_parser = values::positive)]
    pub dt: f64,
    /// Accept a start that is inside the margin or outside a limit, and plan the way back
    #[arg(long)]
    pub recover: bool,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub changes: ModelChanges,
}

#[derive(Args)]
#[command(next_help_heading = "Budget (whichever ends first)")]
pub struct Limits {
    /// Seconds of planning, refinement included [default: 1, if no other limit is given]
    #[arg(long, value_name = "S", value_parser = values::time)]
    pub time: Option<Duration>,
    /// Iterations of the search
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub iterations: Option<u64>,
    /// Nodes of the tree
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub nodes: Option<u64>,
    /// Stop at the first solution
    #[arg(long)]
    pub first: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct Search {
    /// The algorithm
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = algorithms())]
    pub planner: Algorithm,
    /// Under an iteration or node budget, the same seed gives the same plan
    #[arg(long, value_name = "N", default_value = "0", value_parser = values::count)]
    pub seed: u64,
    /// The number of threads
    #[arg(long, value_name = "N", default_value = "1", value_parser = values::threads)]
    pub threads: usize,
    /// A fixed neighbour radius in cost, or inf, in place of the shrinking one
    #[arg(long, value_name = "R", value_parser = values::positive_or_infinite)]
    pub radius: Option<f64>,
    /// Return the graph's own best path
    #[arg(long)]
    pub no_refine: bool,
    /// Turn off branch and bound and informed sampling
    #[arg(long)]
    pub no_prune: bool,
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    let names = Algorithm::ALL.iter().map(|algorithm| algorithm.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Algorithm>())
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(
    after_help = "The budget is spent before the start, and again during each committed stretch."
)]
pub struct Simulate {
    /// Seconds of the plan that are committed at a time [default: a tenth of the first plan]
    #[arg(long, value_name = "S", value_parser = values::positive)]
    pub commit: Option<f64>,
    /// The standard deviation of the seeded noise that is added to the inputs
    #[arg(long, value_name = "SIGMA", default_value = "0", value_parser = values::not_negative)]
    pub noise: f64,
    #[command(flatten)]
    pub plan: Plan,
}
