//! The `kinoforge` command.

fn main() -> std::process::ExitCode {
    kinoforge::cli::run(std::env::args_os()).into()
}
