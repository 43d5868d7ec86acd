//! A scenario's `[parameters]`, which may use each other and the model's.

use kinoforge_codegen::source::{Table, evaluate_with};
use kinoforge_expression::dependency_order;
use kinoforge_planner::{Model, Subject};

use super::Read;
use super::places::Places;

/// `model` with the file's parameters. Those that are `fixed` take precedence, and are followed.
pub(super) fn set(
    model: Model,
    root: &Table<'_>,
    fixed: &[(String, f64)],
    places: &mut Places,
) -> Read<Model> {
    let Some(section) = root.get("parameters") else { return Ok(model) };
    let mut values: Vec<(String, f64)> =
        model.parameters().map(|(name, value)| (name.to_owned(), value)).collect();
    let names: Vec<String> = values.iter().map(|entry| entry.0.clone()).collect();
    // For each parameter, the text that gives it, if any, and the file's entry.
    let (mut texts, mut entries) =
        (model.layout().script.defaults.clone(), vec![None; names.len()]);
    texts.resize(names.len(), String::new());
    for entry in section.table()?.entries() {
        let index = entry.key_among("parameter", &names)?;
        places.note(Subject::Parameter(entry.key().to_owned()), entry);
        (texts[index], entries[index]) = (entry.expression_text()?, Some(entry));
    }
    for (name, value) in fixed.iter().filter(|entry| entry.1.is_finite()) {
        if let Some(index) = names.iter().position(|known| known == name) {
            (values[index].1, texts[index], entries[index]) = (*value, String::new(), None);
        }
    }
    let order =
        dependency_order(&names.iter().zip(&texts).collect::<Vec<_>>()).map_err(|cycle| {
            let chain: Vec<String> =
                cycle.iter().chain(&cycle[..1]).map(|&k| format!("`{}`", names[k])).collect();
            let culprit = cycle.iter().find_map(|&k| entries[k]).unwrap_or(section);
            culprit.error(format!("the parameters form a cycle: {}", chain.join(" uses ")))
        })?;
    for index in order.into_iter().filter(|&k| entries[k].is_some() || !texts[k].is_empty()) {
        values[index].1 = match entries[index] {
            Some(entry) => entry.number_with(&values)?,
            None => evaluate_with(&texts[index], &values).map_err(|cause| section.error(cause))?,
        };
    }
    let changes =
        values.into_iter().zip(&entries).filter_map(|(value, entry)| entry.and(Some(value)));
    model.with_parameters(changes).map_err(|error| match error.subject() {
        Subject::Parameter(_) => places.locate(&error),
        _ => section.error(error),
    })
}
