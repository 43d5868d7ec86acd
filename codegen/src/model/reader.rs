//! From the keys of a model file to a model.

use std::collections::BTreeMap;

use super::{ModelFile, Script, checks, controllability};
use crate::Error;
use crate::expression::{Graph, Id, Scope, Symbol, Tape, parse_comparisons};
use crate::source::{Document, Source, Table, Value};

/// The most distinct subexpressions in a file.
const MAX_OPERATIONS: usize = 20_000;

/// The most constraints that a file may list.
pub const MAX_CONSTRAINTS: usize = 64;
/// The most bodies that a file may list.
pub const MAX_BODIES: usize = 64;

const KEYS: [&str; 16] = [
    "engine",
    "arm",
    "states",
    "inputs",
    "position",
    "angles",
    "quaternions",
    "parameters",
    "definitions",
    "linear",
    "equations",
    "constraints",
    "bodies",
    "cost",
    "partial",
    "bounds",
];

/// What has been read so far.
#[derive(Default)]
pub(super) struct Reader {
    pub graph: Graph,
    /// What each name is the name of.
    pub roles: BTreeMap<String, &'static str>,
    /// Every name.
    pub everything: Scope,
    /// The parameters, and the definitions that use nothing else.
    pub constants: Scope,
    pub defaults: Vec<f64>,
    pub followers: Vec<(usize, Id)>,
    pub states: Vec<String>,
    pub inputs: Vec<String>,
    pub script: Script,
    /// The bounds that an arm's limits give.
    pub limits: Vec<[Option<Id>; 2]>,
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
    misplaced(&root)?;
    let engine = root
        .get("engine")
        .map(|name| name.among("engine", &["generated", "numeric"]))
        .transpose()?;
    let mut reader = Reader::default();
    if let Some(arm) = root.get("arm") {
        reader.arm_variables(&root, arm, source.path().parent().unwrap_or(source.path()))?;
    }
    reader.declarations(&root)?;
    reader.bodies(&root)?;
    let (position, angles) = match reader.script.arm.as_ref().map(|arm| &arm.joints) {
        Some(joints) => (
            (0..joints.len()).collect(),
            (0..joints.len()).filter(|&j| joints[j].range.is_none()).collect(),
        ),
        None => (
            reader.position(root.require("position")?)?,
            root.get("angles").map_or(Ok(Vec::new()), |list| reader.indices(list))?,
        ),
    };
    reader.quaternions(&root, &angles)?;
    let (dynamics, rates) = reader.dynamics(&root)?;
    let (constraints, bounds) = (reader.constraints(&root)?, reader.bounds(&root)?);
    let cost = match reader.script.arm {
        Some(_) => reader.arm_cost(&root, &bounds[rates.len()..])?,
        None => reader.cost(&root.require("cost")?.table()?, &bounds[rates.len()..])?,
    };
    let penalty = reader.penalty(&root)?;
    let Reader {
        mut graph,
        everything,
        constants,
        defaults,
        followers,
        states,
        inputs,
        script,
        ..
    } = reader;
    let symbols = |count, kind: fn(usize) -> Symbol| (0..count).map(kind).collect::<Vec<_>>();
    let model = ModelFile {
        name: source.path().file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        by_state: graph.jacobian(&rates, &symbols(states.len(), Symbol::State)),
        by_input: graph.jacobian(&rates, &symbols(inputs.len(), Symbol::Input)),
        numeric_only: engine == Some(1) || script.arm.is_some(),
        source: source.clone(),
        dynamics_span: dynamics.span(),
        parameters: constants.names.into_iter().map(|entry| entry.0).zip(defaults).collect(),
        definitions: everything.definitions,
        states,
        inputs,
        position,
        angles,
        script,
        followers,
        graph,
        rates,
        constraints,
        cost,
        penalty,
        bounds,
    };
    if model.script.arm.is_some() {
        return Ok(model);
    }
    checks::finite_rates(&model, &dynamics.table()?)?;
    if model.is_linear() {
        controllability::check(&model)?;
    }
    Ok(model)
}

/// Refuses a list that was meant for the top level, and has fallen into the table above it.
fn misplaced(root: &Table<'_>) -> Result<(), Error> {
    for table in root.entries().into_iter().filter(Value::is_table) {
        for key in ["constraints", "quaternions", "bodies"] {
            let is_bound = |list: &Value<'_>| {
                let is_end = |end: &Value<'_>| {
                    end.expression_text().is_ok_and(|text| !text.contains(['<', '>']))
                };
                table.key() == "bounds" && list.list().is_ok_and(|ends| ends.iter().all(is_end))
            };
            if let Some(list) =
                table.table()?.get(key).filter(|list| list.is_list() && !is_bound(list))
            {
                let cause = format!(
                    "`{key}` is inside [{}] here; move it above the first table",
                    table.key()
                );
                return Err(list.key_error(cause));
            }
        }
    }
    Ok(())
}

/// The items of the list under `key`, if there is one.
fn at_most<'a>(limit: usize, root: &Table<'a>, key: &str) -> Result<Vec<Value<'a>>, Error> {
    let items = root.get(key).map_or(Ok(Vec::new()), |list| list.list())?;
    match items.get(limit) {
        Some(extra) => Err(extra.error(format!("the limit is {limit} {key}"))),
        None => Ok(items),
    }
}

impl Reader {
    fn within_size(&self, value: &Value<'_>) -> Result<(), Error> {
        if self.graph.len() <= MAX_OPERATIONS {
            return Ok(());
        }
        Err(value
            .error(format!("the model has more than the limit of {MAX_OPERATIONS} operations")))
    }

    /// An expression that may use every name.
    pub fn varying(&mut self, value: &Value<'_>) -> Result<Id, Error> {
        let id = value.expression(&mut self.graph, &self.everything)?;
        self.within_size(value).map(|()| id)
    }

    /// An expression in the parameters, and its finite value at their defaults.
    pub fn constant(&mut self, value: &Value<'_>) -> Result<(Id, f64), Error> {
        let id = value.expression(&mut self.graph, &self.constants)?;
        self.within_size(value)?;
        let number = Tape::values(&self.graph, &[id], &self.defaults)[0];
        if number.is_finite() { Ok((id, number)) } else { Err(value.not_finite(number)) }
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

    fn position(&self, list: Value<'_>) -> Result<Vec<usize>, Error> {
        let position = self.indices(list)?;
        match position.len() {
            0 => Err(list.error("`position` needs at least one state")),
            count @ 4.. if self.script.bodies.is_empty() => Err(list.error(format!(
                "`position` needs 1 to 3 states, but has {count}; a model with `bodies` may have more"
            ))),
            _ => Ok(position),
        }
    }

    fn quaternions(&mut self, root: &Table<'_>, angles: &[usize]) -> Result<(), Error> {
        for list in root.get("quaternions").map_or(Ok(Vec::new()), |lists| lists.list())? {
            if !list.is_list() {
                return Err(
                    list.mismatch("a list of four states, as in [[\"x\", \"y\", \"z\", \"w\"]],")
                );
            }
            list.list_of(4, "states in each list, in the order x, y, z, w")?;
            let states = self.indices(list)?;
            let is_taken = |i: &&usize| {
                angles.contains(i) || self.script.quaternions.as_flattened().contains(i)
            };
            if let Some(&i) = states.iter().find(is_taken) {
                let name = &self.states[i];
                return Err(
                    list.error(format!("`{name}` is already an angle or part of a quaternion"))
                );
            }
            self.script.quaternions.push(std::array::from_fn(|k| states[k]));
        }
        Ok(())
    }

    fn bodies(&mut self, root: &Table<'_>) -> Result<(), Error> {
        for entry in at_most(MAX_BODIES, root, "bodies")? {
            let body = self.body(entry)?;
            let (own, first) =
                (body.dimensions(), self.script.bodies.first().unwrap_or(&body).dimensions());
            if own != first {
                return Err(entry
                    .error(format!("this body has {own} coordinates, and the first has {first}")));
            }
            self.script.bodies.push(body);
        }
        Ok(())
    }

    /// The lesser and the greater side of each comparison.
    fn constraints(&mut self, root: &Table<'_>) -> Result<Vec<[Id; 2]>, Error> {
        let mut pairs = Vec::new();
        for entry in at_most(MAX_CONSTRAINTS, root, "constraints")? {
            self.script.constraints.push(entry.string()?.to_owned());
            pairs.extend(
                entry.parsed(|text| parse_comparisons(text, &mut self.graph, &self.everything))?,
            );
            self.within_size(&entry)?;
        }
        Ok(pairs)
    }

    fn bounds(&mut self, root: &Table<'_>) -> Result<Vec<[Option<Id>; 2]>, Error> {
        let variables = [&self.states[..], &self.inputs].concat();
        let mut bounds = self.limits.clone();
        bounds.resize(variables.len(), [None; 2]);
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
