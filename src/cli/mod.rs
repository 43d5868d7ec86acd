//! The `kinoforge` command.

mod arguments;
mod commands;
mod output;
mod picture;
mod terminal;

use std::process::ExitCode;

use arguments::Command;
use clap::Parser;

/// Bad input, as a message for the user.
type Failure = Box<dyn std::error::Error>;

/// How a command ended, if its input was good.
enum Ending {
    Done,
    NoPlan,
}

fn main() -> ExitCode {
    let done = |result: Result<(), Failure>| result.map(|()| Ending::Done);
    let result = match Command::parse() {
        Command::Models { json } => done(commands::models(json)),
        Command::Explain { model } => done(commands::explain(&model)),
        Command::Generate { model, out } => done(commands::generate(&model, out.as_deref())),
        Command::Steer(arguments) => done(commands::steer(&arguments)),
        Command::Plan(arguments) => commands::plan(&arguments),
        Command::Simulate(arguments) => commands::simulate(&arguments),
        Command::New { directory } => done(commands::new(&directory)),
    };
    match result {
        Ok(Ending::Done) => ExitCode::SUCCESS,
        Ok(Ending::NoPlan) => ExitCode::from(1),
        Err(failure) => {
            terminal::tell("error", failure);
            ExitCode::from(2)
        }
    }
}
