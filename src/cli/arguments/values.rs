//! Values on the command line, as people type them.

use std::time::Duration;

use crate::Settings;
use kinoforge_codegen::source::{DECIMAL_COMMA, evaluate};

/// A state, in which `None` stands for a value that is left free.
#[derive(Clone, Debug, PartialEq)]
pub struct State(pub Vec<Option<f64>>);

/// A number, perhaps infinite, or an expression such as `pi/2`.
fn number(text: &str) -> Result<f64, String> {
    let text = text.trim().replace('−', "-");
    let value = match text.parse::<f64>() {
        Ok(value) => value,
        Err(_) if text.is_empty() => return Err("a number is missing".to_owned()),
        Err(_) if text.replace(',', ".").parse::<f64>().is_ok() => {
            return Err(DECIMAL_COMMA.to_owned());
        }
        Err(_) => evaluate(&text).map_err(|cause| format!("`{text}` is not a number: {cause}"))?,
    };
    if value.is_nan() { Err("NaN is not a number".to_owned()) } else { Ok(value) }
}

fn number_that(text: &str, holds: fn(f64) -> bool, rule: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|&value| holds(value)).ok_or_else(|| format!("it must be {rule}"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    number_that(text, |value| value > 0.0 && value.is_finite(), "positive and finite")
}

pub fn positive_or_infinite(text: &str) -> Result<f64, String> {
    number_that(text, |value| value > 0.0, "positive")
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    number_that(text, |value| value >= 0.0 && value.is_finite(), "finite and not negative")
}

/// Seconds, with `s` or `ms` after them if one likes. `inf` lasts until Ctrl-C.
pub fn time(text: &str) -> Result<Duration, String> {
    let seconds = match text.strip_suffix("ms") {
        Some(milliseconds) => 1e-3 * positive_or_infinite(milliseconds)?,
        None => positive_or_infinite(text.strip_suffix('s').unwrap_or(text))?,
    };
    Ok(Duration::from_secs_f64(seconds.min(f64::from(u32::MAX))))
}

/// A whole number, such as `5000`, `5_000` or `5e3`.
pub fn count(text: &str) -> Result<u64, String> {
    let digits = text.trim().replace('_', "");
    let is_whole = |value: &f64| value.fract() == 0.0 && (0.0..9e15).contains(value);
    // `5.000` is five to some and five thousand to others.
    let scientific =
        digits.parse().ok().filter(|value| is_whole(value) && digits.contains(['e', 'E']));
    digits.parse().ok().or(scientific.map(|value| value as u64)).ok_or_else(|| {
        "it must be a whole number below 2^64, not negative, with no comma or point".to_owned()
    })
}

pub fn threads(text: &str) -> Result<usize, String> {
    match count(text).map(usize::try_from) {
        Ok(Ok(threads @ 1..=Settings::MAX_THREADS)) => Ok(threads),
        _ => Err(format!("it must be a whole number from 1 to {}", Settings::MAX_THREADS)),
    }
}

/// Numbers with commas or spaces between them, in brackets or not.
pub fn state(text: &str) -> Result<State, String> {
    let text = text.trim();
    let bare = |open, close| text.strip_prefix(open)?.strip_suffix(close);
    let text = bare('[', ']').or(bare('(', ')').filter(|_| text.contains(','))).unwrap_or(text);
    if text.contains(';') {
        return Err(format!("put commas between the values, and {DECIMAL_COMMA}"));
    }
    let items: Vec<&str> = if text.contains(',') {
        text.split(',').collect()
    } else {
        text.split_whitespace().collect()
    };
    let value = |item: &str| match item.trim() {
        "_" | "null" => Ok(None),
        item => number(item).map(Some),
    };
    items.into_iter().map(value).collect::<Result<_, _>>().map(State)
}

pub fn assignment(text: &str) -> Result<(String, f64), String> {
    match text.split_once('=') {
        Some((_, value)) if value.contains('=') => {
            Err("give each parameter its own --set".to_owned())
        }
        Some((name, value)) => Ok((name.trim().to_owned(), number(value)?)),
        None => Err("it must be NAME=VALUE, such as r=2".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_are_read_as_people_type_them() {
        for text in
            ["-1,0.5,_", "[-1, .5, null]", "(−1, 1/2, _)", " -1 5e-1 _ ", "-1,sin(pi/2)/2,_"]
        {
            assert_eq!(state(text), Ok(State(vec![Some(-1.0), Some(0.5), None])), "{text}");
        }
        for (text, cause) in
            [("0,5;1,5", "point"), ("1,,2", "missing"), ("nan,0", "NaN"), ("a,0", "`a`")]
        {
            assert!(state(text).unwrap_err().contains(cause), "{text}");
        }
    }

    #[test]
    fn ambiguous_numbers_are_refused() {
        assert_eq!(["5000", "5_000", "5e3"].map(count), [Ok(5000), Ok(5000), Ok(5000)]);
        assert!(["5,000", "5.000", "-1", "1e30", "1e-1"].iter().all(|text| count(text).is_err()));
        assert!(time("0,5").unwrap_err().contains("point"));
        assert_eq!(time("250ms"), time("0.25s"));
        assert!(assignment("r=0,5").unwrap_err().contains("point"));
    }
}
