//! The `kinoforge` command, for programs that embed it.

mod arguments;
mod commands;
pub(crate) mod output;
pub(crate) mod picture;
mod terminal;

use std::ffi::OsString;

use arguments::Command;
use clap::Parser;
#[cfg(feature = "python")]
pub(crate) use commands::{choice::find as find_model, session::diagnose};

/// Bad input, as a message for the user.
type Failure = Box<dyn std::error::Error>;

/// How a command ended, if its input was good.
enum Ending {
    Done,
    NoPlan,
}

/// Runs the command with these arguments, of which the first is the program's name, and gives its
/// exit code. `plan` and `simulate` take over Ctrl-C for the rest of the process.
///
/// ```
/// assert_eq!(kinoforge::cli::run(["kinoforge", "models"]), 0);
/// ```
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    match Command::try_parse_from(arguments.into_iter().map(Into::<OsString>::into)) {
        Ok(command) => execute(command),
        Err(answer) => {
            // Help and the version come this way too. A closed pipe is no failure.
            _ = answer.print();
            if answer.use_stderr() { 2 } else { 0 }
        }
    }
}

fn execute(command: Command) -> u8 {
    let done = |result: Result<(), Failure>| result.map(|()| Ending::Done);
    let result = match command {
        Command::Models { json } => done(commands::models(json)),
        Command::Explain { model } => done(commands::explain(&model)),
        Command::Generate { model, out } => done(commands::generate(&model, out.as_deref())),
        Command::Steer(arguments) => done(commands::steer(&arguments)),
        Command::Plan(arguments) => commands::plan(&arguments),
        Command::Simulate(arguments) => commands::simulate(&arguments),
        Command::New { directory } => done(commands::new(&directory)),
    };
    match result {
        Ok(Ending::Done) => 0,
        Ok(Ending::NoPlan) => 1,
        Err(failure) => {
            terminal::tell("error", failure);
            2
        }
    }
}
