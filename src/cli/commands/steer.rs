//! `kinoforge steer`: the optimal edge between two states.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use crate::Model;
use kinoforge_codegen::source::Source;
use serde::{Deserialize, Serialize};

use super::choice;
use crate::cli::Failure;
use crate::cli::arguments::Steer;
use crate::cli::terminal::{self, brief};

/// The largest file of cases, in bytes.
const MAX_BYTES: usize = 256 << 20;

/// The most choices of parameters whose models are kept for later cases.
const MAX_MODELS: usize = 16;

#[derive(Deserialize)]
#[serde(expecting = "an object with `from` and `to`")]
struct Case {
    from: Vec<Option<f64>>,
    to: Vec<Option<f64>>,
    parameters: Option<BTreeMap<String, f64>>,
}

#[derive(Serialize)]
struct Answer {
    duration: f64,
    cost: f64,
    end: Vec<f64>,
    engine: String,
    /// The rows of the R that was used in place of a singular one.
    #[serde(skip_serializing_if = "Option::is_none")]
    stand_in_r: Option<Vec<Vec<f64>>>,
}

pub fn steer(arguments: &Steer) -> Result<(), Failure> {
    let model = choice::adjust(choice::find(&arguments.model)?, &arguments.changes)?;
    if choice::is_file(&arguments.model) {
        choice::note_numeric(&arguments.model, &arguments.changes);
    }
    let (from, to) = match (&arguments.cases, &arguments.from, &arguments.to) {
        (Some(cases), ..) => return answer_cases(&model, cases),
        (None, Some(from), Some(to)) => (from, to),
        _ => return Err("give --from and --to, or --cases".into()),
    };
    let answer = answer(&model, &from.0, &to.0)?;
    if arguments.json {
        return terminal::print(&serde_json::to_string(&answer)?);
    }
    let end = model.states().iter().zip(&answer.end);
    let end: Vec<String> =
        end.map(|(name, &value)| format!("{name} = {}", brief(value, 10))).collect();
    let (duration, cost, end) =
        (brief(answer.duration, 10), brief(answer.cost, 10), end.join(", "));
    let engine = answer.engine;
    let stand_in = answer.stand_in_r.map_or(String::new(), |rows| {
        let row = |row: &Vec<f64>| {
            row.iter().map(|&entry| brief(entry, 6)).collect::<Vec<_>>().join(", ")
        };
        let rows = rows.iter().map(row).collect::<Vec<_>>().join("], [");
        format!("\nstand-in  R = [[{rows}]], as the model's R is singular")
    });
    terminal::print(&format!(
        "duration  {duration}\ncost      {cost}\nend       {end}\nengine    {engine}{stand_in}"
    ))
}

fn answer(model: &Model, from: &[Option<f64>], to: &[Option<f64>]) -> Result<Answer, Failure> {
    let from: Option<Vec<f64>> = from.iter().copied().collect();
    let from = from.ok_or("`from` must give every state; only `to` may leave some free")?;
    let is_position = |state: usize| model.position().contains(&state);
    let (connection, end) = if to.len() != model.states().len() || !to.contains(&None) {
        let to: Vec<f64> = to.iter().map(|value| value.unwrap_or_default()).collect();
        (model.steer(&from, &to)?, to)
    } else if to.iter().enumerate().all(|(state, value)| value.is_some() == is_position(state)) {
        let position: Vec<f64> = model.position().iter().filter_map(|&state| to[state]).collect();
        model.steer_to_position(&from, &position)?
    } else {
        let names: Vec<&str> = model.position().iter().map(|&i| &*model.states()[i]).collect();
        let names = names.join(", ");
        return Err(format!(
            "`to` must give every state, or the position ({names}) alone with all the others free"
        )
        .into());
    };
    let engine = model.engine().to_string();
    let rows =
        |weights: Vec<f64>| weights.chunks(model.inputs().len()).map(<[f64]>::to_vec).collect();
    let stand_in_r = model.stand_in_weights().map(rows);
    Ok(Answer { duration: connection.duration, cost: connection.cost, end, engine, stand_in_r })
}

fn answer_cases(model: &Model, path: &Path) -> Result<(), Failure> {
    let source = Source::read(path, MAX_BYTES)?;
    let mut models = HashMap::new();
    let mut end = 0;
    for line in source.text().split_inclusive('\n') {
        let start = end;
        end += line.len();
        if line.trim().is_empty() {
            continue;
        }
        let case: Case = serde_json::from_str(line.trim_end()).map_err(|error| {
            let (at, cause) = (start + error.column().saturating_sub(1), error.to_string());
            let cause = cause.rsplit_once(" at line ").map_or(&*cause, |parts| parts.0);
            let is_one_object =
                line.trim_start().starts_with('{') && !error.is_eof() && !error.is_syntax();
            let advice = if is_one_object { "" } else { "; write one object on each line" };
            source.error_at(at..at, format!("invalid case: {cause}{advice}"))
        })?;
        let answer = vary(model, case.parameters.unwrap_or_default(), &mut models)
            .and_then(|model| answer(&model, &case.from, &case.to))
            .map_err(|cause| source.error_at(start..end, cause))?;
        let text = serde_json::to_string(&answer)?;
        if !terminal::print_with(|out| writeln!(out, "{text}"))? {
            break;
        }
    }
    Ok(())
}

/// `model` with a case's parameters. Cases that share them share the numeric engine's tables.
fn vary(
    model: &Model,
    parameters: BTreeMap<String, f64>,
    known: &mut HashMap<String, Model>,
) -> Result<Model, Failure> {
    let key = format!("{parameters:?}");
    if !known.contains_key(&key) {
        if known.len() == MAX_MODELS {
            known.clear();
        }
        known.insert(key.clone(), model.with_parameters(parameters)?);
    }
    Ok(known[&key].clone())
}
