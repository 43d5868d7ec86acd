//! From the keys of a model file to a model.

use super::{ModelFile, checks, controllability};
use crate::Error;
use crate::expression::{Graph, Id, Scope, Symbol, Tape, is_identifier};
use crate::source::{Document, Source, Table, Value};

const MAX_STATES: usize = 32;
const MAX_INPUTS: usize = 32;
const MAX_PARAMETERS: usize = 128;
const MAX_NAME: usize = 64;

/// The most distinct subexpressions in a file.
const MAX_OPERATIONS: usize = 20_000;

const KEYS: [&str; 11] = [
    "engine",
    "states",
    "inputs",
    "position",
    "angles",
    "parameters",
    "linear",
    "equations",
    "cost",
    "partial",
    "bounds",
];

#[derive(Default)]
struct Reader {
    graph: Graph,
    /// Every name declared so far.
    everything: Scope,
    /// The parameters alone.
    constants: Scope,
    defaults: Vec<f64>,
    states: Vec<String>,
    inputs: Vec<String>,
}

pub(super) fn read(source: &Source) -> Result<ModelFile, Error> {
    let document = Document::parse(source)?;
    let root = document.root();
    if root.get("states").is_none() && root.get("start").is_some() {
        return Err(
            root.error("this looks like a scenario; a model file has `states` and `inputs`")
        );
    }
    root.allow(&KEYS)?;
    let engine = root
        .get("engine")
        .map(|name| name.among("engine", &["generated", "numeric"]))
        .transpose()?;
    let mut reader = Reader::default();
    reader.states = reader.variables(root.require("states")?, MAX_STATES, Symbol::State)?;
    reader.inputs = reader.variables(root.require("inputs")?, MAX_INPUTS, Symbol::Input)?;
    let parameters = reader.parameters(&root)?;
    let position = reader.indices(root.require("position")?)?;
    if !(1..=3).contains(&position.len()) {
        let cause = format!("`position` needs 1 to 3 states, but has {}", position.len());
        return Err(root.require("position")?.error(cause));
    }
    let angles = root.get("angles").map_or(Ok(Vec::new()), |list| reader.indices(list))?;
    let (dynamics, rates) = match (root.get("linear"), root.get("equations")) {
        (Some(linear), None) => (linear, reader.linear(&linear.table()?)?),
        (None, Some(equations)) => (equations, reader.equations(&equations.table()?)?),
        (Some(_), Some(both)) => return Err(both.error("give [linear] or [equations], not both")),
        (None, None) => return Err(root.error("the model needs [linear] or [equations]")),
    };
    let weights = reader.weights(&root.require("cost")?.table()?)?;
    let (penalty, bounds) = (reader.penalty(&root)?, reader.bounds(&root)?);
    let Reader { mut graph, states, inputs, .. } = reader;
    let symbols = |count, kind: fn(usize) -> Symbol| (0..count).map(kind).collect::<Vec<_>>();
    let model = ModelFile {
        name: source.path().file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        by_state: graph.jacobian(&rates, &symbols(states.len(), Symbol::State)),
        by_input: graph.jacobian(&rates, &symbols(inputs.len(), Symbol::Input)),
        numeric_only: engine == Some(1),
        source: source.clone(),
        dynamics_span: dynamics.span(),
        states,
        inputs,
        position,
        angles,
        parameters,
        graph,
        rates,
        weights,
        penalty,
        bounds,
    };
    checks::finite_rates(&model, &dynamics.table()?)?;
    controllability::check(&model)?;
    Ok(model)
}

impl Reader {
    fn declare(&mut self, name: &str, symbol: Symbol) -> Result<(), String> {
        if name.chars().count() > MAX_NAME {
            return Err(format!("the name is longer than the limit of {MAX_NAME} characters"));
        }
        if !is_identifier(name) {
            let rule = "use letters, digits and `_`, and start with no digit";
            return Err(format!("`{}` is not a name: {rule}", name.escape_debug()));
        }
        if let Some((_, earlier)) = self.everything.names.iter().find(|entry| entry.0 == name) {
            let role = match earlier {
                Symbol::State(_) => "a state",
                Symbol::Input(_) => "an input",
                _ => "a parameter",
            };
            return Err(format!("`{name}` is already the name of {role}"));
        }
        self.everything.names.push((name.to_owned(), symbol));
        Ok(())
    }

    fn variables(
        &mut self,
        list: Value<'_>,
        limit: usize,
        kind: fn(usize) -> Symbol,
    ) -> Result<Vec<String>, Error> {
        let items = list.list()?;
        if !(1..=limit).contains(&items.len()) {
            let (key, count) = (list.key(), items.len());
            return Err(list.error(format!("`{key}` has {count} names; the limit is 1 to {limit}")));
        }
        let names = items.iter().enumerate().map(|(index, item)| {
            let name = item.string()?;
            self.declare(name, kind(index)).map_err(|cause| item.error(cause))?;
            Ok(name.to_owned())
        });
        names.collect()
    }

    fn parameters(&mut self, root: &Table<'_>) -> Result<Vec<(String, f64)>, Error> {
        let entries = root.section("parameters")?;
        if let Some(extra) = entries.get(MAX_PARAMETERS) {
            return Err(extra.key_error(format!("the limit is {MAX_PARAMETERS} parameters")));
        }
        let names: Vec<String> = entries.iter().map(|entry| entry.key().to_owned()).collect();
        self.constants.barred = (names.clone(), "a parameter's default is a plain number");
        let mut defaults = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            self.declare(entry.key(), Symbol::Parameter(index)).map_err(|c| entry.key_error(c))?;
            defaults.push(self.constant(entry)?.1);
        }
        self.defaults = defaults;
        let variables = [&self.states[..], &self.inputs].concat();
        self.constants = Scope {
            names: self.everything.names[variables.len()..].to_vec(),
            barred: (variables, "outside [equations], an entry depends on parameters only"),
            ..Scope::default()
        };
        Ok(names.into_iter().zip(self.defaults.iter().copied()).collect())
    }

    /// A list of distinct states.
    fn indices(&self, list: Value<'_>) -> Result<Vec<usize>, Error> {
        let mut indices = Vec::new();
        for item in list.list()? {
            let index = item.among("state", &self.states)?;
            if indices.contains(&index) {
                return Err(item.error(format!("`{}` is listed twice", self.states[index])));
            }
            indices.push(index);
        }
        Ok(indices)
    }

    fn within_size(&self, value: &Value<'_>) -> Result<(), Error> {
        if self.graph.len() <= MAX_OPERATIONS {
            return Ok(());
        }
        Err(value
            .error(format!("the model has more than the limit of {MAX_OPERATIONS} operations")))
    }

    /// An expression in the parameters, and its finite value at their defaults.
    fn constant(&mut self, value: &Value<'_>) -> Result<(Id, f64), Error> {
        let id = value.expression(&mut self.graph, &self.constants)?;
        self.within_size(value)?;
        let number = Tape::values(&self.graph, &[id], &self.defaults)[0];
        if number.is_finite() { Ok((id, number)) } else { Err(value.not_finite(number)) }
    }

    /// A list with one constant for each of `count` things of this `kind`.
    fn vector(&mut self, list: &Value<'_>, count: usize, kind: &str) -> Result<Vec<Id>, Error> {
        let items = list.list_of(count, &format!("entries here, one for each {kind}"))?;
        items.iter().map(|item| Ok(self.constant(item)?.0)).collect()
    }

    fn linear(&mut self, table: &Table<'_>) -> Result<Vec<Id>, Error> {
        table.allow(&["A", "B", "c"])?;
        let (n, m) = (self.states.len(), self.inputs.len());
        let rows = |key| table.require(key)?.list_of(n, "rows, one for each state");
        let drift =
            table.get("c").map_or(Ok(vec![Id::ZERO; n]), |c| self.vector(&c, n, "state"))?;
        let symbols = (0..n).map(Symbol::State).chain((0..m).map(Symbol::Input));
        let variables: Vec<Id> = symbols.map(|symbol| self.graph.symbol(symbol)).collect();
        let mut rates = Vec::new();
        for ((a, b), c) in rows("A")?.iter().zip(&rows("B")?).zip(drift) {
            let row = [self.vector(a, n, "state")?, self.vector(b, m, "input")?].concat();
            let sum = self.graph.dot(row.into_iter().zip(variables.iter().copied()));
            rates.push(self.graph.add(sum, c));
        }
        Ok(rates)
    }

    fn equations(&mut self, table: &Table<'_>) -> Result<Vec<Id>, Error> {
        let mut rates = vec![None; self.states.len()];
        for entry in table.entries() {
            let index = entry.key_among("state", &self.states)?;
            rates[index] = Some(entry.expression(&mut self.graph, &self.everything)?);
            self.within_size(&entry)?;
        }
        let missing = |name| table.error(format!("the equation for the state `{name}` is missing"));
        rates
            .iter()
            .zip(&self.states)
            .map(|(rate, name)| rate.ok_or_else(|| missing(name)))
            .collect()
    }

    fn weights(&mut self, table: &Table<'_>) -> Result<Vec<Id>, Error> {
        table.allow(&["R"])?;
        let (given, m) = (table.require("R")?, self.inputs.len());
        let mut weights = vec![Id::ZERO; m * m];
        let items = match given.is_list() {
            true => given.list_of(m, "entries or rows, one for each input")?,
            false => vec![given; m],
        };
        let full = items[0].is_list();
        for (i, item) in items.iter().enumerate() {
            if full {
                weights[i * m..][..m].copy_from_slice(&self.vector(item, m, "input")?);
            } else {
                weights[i * m + i] = self.constant(item)?.0;
            }
        }
        checks::weights(&self.graph, &mut weights, &self.defaults, &self.inputs)
            .map_err(|cause| given.error(cause))?;
        Ok(weights)
    }

    fn penalty(&mut self, root: &Table<'_>) -> Result<Vec<Id>, Error> {
        let mut penalty = vec![Id::ZERO; self.states.len()];
        let Some(partial) = root.get("partial") else { return Ok(penalty) };
        partial.table()?.allow(&["penalty"])?;
        for entry in partial.table()?.section("penalty")? {
            let index = entry.key_among("state", &self.states)?;
            let (id, value) = self.constant(&entry)?;
            if value < 0.0 {
                let name = entry.key();
                return Err(entry.error(format!("the penalty on `{name}` is negative: {value}")));
            }
            penalty[index] = id;
        }
        Ok(penalty)
    }

    fn bounds(&mut self, root: &Table<'_>) -> Result<Vec<[Option<Id>; 2]>, Error> {
        let variables = [&self.states[..], &self.inputs].concat();
        let mut bounds = vec![[None; 2]; variables.len()];
        for entry in root.section("bounds")? {
            let index = entry.key_among("state or input", &variables)?;
            let mut range = [0.0; 2];
            for (side, end) in entry.list_of(2, "entries, [low, high]")?.iter().enumerate() {
                (bounds[index][side], range[side]) = match end.infinity() {
                    Some(infinity) => (None, infinity),
                    None => self.constant(end).map(|(id, value)| (Some(id), value))?,
                };
            }
            let ([low, high], name) = (range, entry.key());
            if low > high || low == f64::INFINITY || high == f64::NEG_INFINITY {
                let cause = format!("`{name}` has no value from its low {low} to its high {high}");
                return Err(entry.error(cause));
            }
        }
        Ok(bounds)
    }
}
