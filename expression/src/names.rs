//! Names: what one looks like, which one was meant, and in which order they can be defined.

use std::collections::HashMap;

/// The most characters of an unknown name that a message repeats.
const SHOWN: usize = 60;

pub(crate) fn starts_name(c: char) -> bool {
    c == '_' || c.is_alphabetic()
}

/// Combining accents count, so that a dot above a letter names its rate.
pub(crate) fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit() || matches!(c, '₀'..='₉' | '\u{300}'..='\u{36f}')
}

pub fn is_identifier(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(continues_name)
}

/// The names of values in an expression: neither functions nor the exponents of numbers.
pub fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c| !continues_name(c) && c != '.');
    words.filter(move |word| {
        let end = word.as_ptr() as usize - text.as_ptr() as usize + word.len();
        is_identifier(word) && !text[end..].trim_start().starts_with('(')
    })
}

/// The indices of named expressions, each after those that it uses.
///
/// # Errors
/// They form a cycle. Gives its members, each of which uses the next.
pub fn dependency_order(
    entries: &[(impl AsRef<str>, impl AsRef<str>)],
) -> Result<Vec<usize>, Vec<usize>> {
    let index: HashMap<&str, usize> =
        entries.iter().map(|entry| entry.0.as_ref()).zip(0..).collect();
    let uses = |k: usize| names_in(entries[k].1.as_ref()).filter_map(|name| index.get(name));
    let (mut order, mut is_placed) = (Vec::new(), vec![false; entries.len()]);
    for first in 0..entries.len() {
        let mut chain = if is_placed[first] { Vec::new() } else { vec![first] };
        while let Some(&last) = chain.last() {
            match uses(last).find(|&&used| !is_placed[used]) {
                Some(used) => match chain.iter().position(|member| member == used) {
                    Some(start) => return Err(chain.split_off(start)),
                    None => chain.push(*used),
                },
                None => {
                    is_placed[last] = true;
                    order.extend(chain.pop());
                }
            }
        }
    }
    Ok(order)
}

/// Says that `name` is no `kind` among `known`, and suggests the nearest that is.
pub fn unknown(kind: &str, name: &str, known: &[impl AsRef<str>]) -> String {
    let name: String = name.chars().take(SHOWN).collect();
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let edits = |other: &str| {
        let caseless = strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
        (caseless, name.chars().next() != other.chars().next())
    };
    let advice = match known.iter().min_by_key(|other| edits(other)) {
        None => "there are none".to_owned(),
        Some(nearest) if edits(nearest).0 <= 1 + name.chars().count() / 3 => {
            format!("did you mean `{nearest}`?")
        }
        Some(_) => format!("expected one of {}", known.join(", ")),
    };
    format!("unknown {kind} `{}`; {advice}", name.replace(char::is_control, " "))
}
