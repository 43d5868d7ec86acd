//! Rust identifiers for whatever a model's author called things.

use std::collections::HashSet;

use proc_macro2::{Ident, Span};

use crate::model::ModelFile;

/// The letters from α to ω.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
                     omicron pi rho sigma sigma tau upsilon phi chi psi omega";

/// The stems of the variables named after states, inputs and definitions, and the parameters' fields.
pub(super) struct Names {
    pub states: Vec<String>,
    pub inputs: Vec<String>,
    pub parameters: Vec<String>,
    pub definitions: Vec<String>,
}

/// Hands out identifiers, each once.
#[derive(Default)]
pub(super) struct Namer(HashSet<String>);

impl Names {
    pub fn new(model: &ModelFile) -> Self {
        let mut namer = Namer::default();
        let spelled = |names: &[String]| names.iter().map(|name| snake_case(name)).collect();
        let parameters = model.parameters.iter().map(|entry| namer.unique(&snake_case(&entry.0)));
        Self {
            parameters: parameters.collect(),
            states: spelled(&model.states),
            inputs: spelled(&model.inputs),
            definitions: model.definitions.iter().map(|entry| snake_case(&entry.0)).collect(),
        }
    }
}

impl Namer {
    /// `wanted`, or if that is taken or a keyword, `wanted` with a number after it.
    pub fn unique(&mut self, wanted: &str) -> String {
        let numbered = (2..).map(|count| format!("{wanted}_{count}"));
        let mut candidates = [wanted.to_owned()].into_iter().chain(numbered);
        let free = candidates.find(|name| !is_keyword(name) && self.0.insert(name.clone()));
        free.expect("the numbers never run out")
    }
}

fn is_keyword(name: &str) -> bool {
    name == "gen" || syn::parse_str::<syn::Ident>(name).is_err()
}

/// `name` in lower-case ASCII words joined by single underscores.
pub(super) fn snake_case(name: &str) -> String {
    let spell = |c: char| match c {
        'a'..='z' | '0'..='9' => c.to_string(),
        'α'..='ω' => {
            format!("_{}_", GREEK.split(' ').nth(c as usize - 'α' as usize).unwrap_or(""))
        }
        '₀'..='₉' => (c as u32 - '₀' as u32).to_string(),
        'à'..='å' => "a".to_owned(),
        'è'..='ë' => "e".to_owned(),
        'ì'..='ï' => "i".to_owned(),
        'ò'..='ö' => "o".to_owned(),
        'ù'..='ü' => "u".to_owned(),
        '\u{307}' => "_dot_".to_owned(),
        '\u{300}'..='\u{36f}' => String::new(),
        _ if c.is_alphanumeric() => format!("_u{:x}_", c as u32),
        _ => "_".to_owned(),
    };
    let spelled: String = name.to_lowercase().chars().map(spell).collect();
    let joined = spelled.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    if joined.starts_with(|c: char| c.is_ascii_lowercase()) { joined } else { format!("n{joined}") }
}

/// The name of the module of the model `name`.
pub(crate) fn module_name(name: &str) -> String {
    let name = snake_case(name);
    if is_keyword(&name) { format!("{name}_model") } else { name }
}

/// `name` followed by `digit`, which an underscore keeps apart from any digit of its own.
pub(super) fn suffixed(name: &str, digit: &str) -> String {
    let gap = if name.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
    format!("{name}{gap}{digit}")
}

pub(super) fn identifier(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}
