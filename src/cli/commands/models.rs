//! `kinoforge models`: the list of compiled-in models.

use std::collections::BTreeMap;

use crate::Model;
use serde::Serialize;

use crate::cli::Failure;
use crate::cli::terminal::{self, brief};

#[derive(Serialize)]
struct Entry<'a> {
    name: &'a str,
    engine: String,
    linear: bool,
    states: &'a [String],
    inputs: &'a [String],
    position: Vec<&'a str>,
    angles: Vec<&'a str>,
    parameters: BTreeMap<&'a str, f64>,
}

fn entry(model: &Model) -> Entry<'_> {
    let names = |states: &[usize]| states.iter().map(|&i| &*model.states()[i]).collect();
    Entry {
        name: model.name(),
        engine: model.engine().to_string(),
        linear: model.is_linear(),
        states: model.states(),
        inputs: model.inputs(),
        position: names(model.position()),
        angles: names(model.angles()),
        parameters: model.parameters().collect(),
    }
}

fn row(model: &Model) -> [String; 5] {
    let parameters = model.parameters().map(|(name, value)| format!("{name}={}", brief(value, 6)));
    [
        model.name().to_owned(),
        model.engine().to_string(),
        model.states().join(" "),
        model.inputs().join(" "),
        parameters.collect::<Vec<_>>().join(" "),
    ]
}

pub fn models(json: bool) -> Result<(), Failure> {
    let models = crate::models::all();
    if json {
        return terminal::print(&serde_json::to_string(
            &models.iter().map(entry).collect::<Vec<_>>(),
        )?);
    }
    let header = ["MODEL", "ENGINE", "STATES", "INPUTS", "PARAMETERS"].map(str::to_owned);
    let rows: Vec<_> = [header].into_iter().chain(models.iter().map(row)).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let lines = rows.iter().map(|row| {
        let cells =
            row.iter().enumerate().map(|(column, cell)| format!("{cell:0$}  ", width(column)));
        cells.collect::<String>().trim_end().to_owned()
    });
    terminal::print(&lines.collect::<Vec<_>>().join("\n"))
}
