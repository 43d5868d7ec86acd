//! Results on standard output, and everything else on standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use crate::cli::Failure;

/// Writes a result, and says whether anyone still reads. A closed pipe is no failure.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<bool, Failure> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(format!("cannot write to standard output: {error}").into()),
    }
}

/// Writes a result and ends its last line.
pub fn print(text: &str) -> Result<(), Failure> {
    print_with(|out| writeln!(out, "{}", text.trim_end_matches('\n'))).map(drop)
}

/// Writes an `error`, a `warning` or a `note`. Control characters from files are made harmless.
pub fn tell(kind: &str, message: impl Display) {
    let message = message.to_string().replace(|c: char| c.is_control() && c != '\n', " ");
    // With standard error gone, there is nowhere left to complain.
    _ = writeln!(io::stderr(), "{kind}: {message}");
}

/// `value` to this many significant digits, without trailing zeros.
pub fn brief(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs());
    if is_plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") }
}

/// A time, in the unit that suits it.
pub fn seconds(time: f64) -> String {
    if time < 0.9995 {
        format!("{} ms", brief(1e3 * time, 3))
    } else {
        format!("{} s", brief(time, 3))
    }
}
