//! The equations of motion of a model file, as `[equations]` or as `[linear]`.

use super::reader::Reader;
use crate::Error;
use crate::expression::{Id, Symbol, is_identifier};
use crate::source::{Table, Value};

/// The most bytes in the text of a row of `[linear]`, well within the limit on an expression.
const LONGEST_ROW: usize = 2000;

impl Reader {
    /// The table that gives the dynamics, and each state's rate.
    pub(super) fn dynamics<'a>(&mut self, root: &Table<'a>) -> Result<(Value<'a>, Vec<Id>), Error> {
        if let Some(arm) = root.get("arm") {
            return Ok((arm, self.arm_dynamics(&arm.table()?)?));
        }
        match (root.get("linear"), root.get("equations")) {
            (Some(linear), None) => Ok((linear, self.linear(&linear.table()?)?)),
            (None, Some(equations)) => Ok((equations, self.equations(&equations.table()?)?)),
            (Some(_), Some(both)) => Err(both.error("give [linear] or [equations], not both")),
            (None, None) => Err(root.error("the model needs [linear] or [equations]")),
        }
    }

    fn equations(&mut self, table: &Table<'_>) -> Result<Vec<Id>, Error> {
        let mut rates = vec![None; self.states.len()];
        self.script.rates = vec![String::new(); self.states.len()];
        for entry in table.entries() {
            let index = entry.key_among("state", &self.states)?;
            rates[index] = Some(self.varying(&entry)?);
            self.script.rates[index] = entry.expression_text()?;
        }
        let missing = |name| table.error(format!("the equation for the state `{name}` is missing"));
        rates
            .iter()
            .zip(&self.states)
            .map(|(rate, name)| rate.ok_or_else(|| missing(name)))
            .collect()
    }

    fn linear(&mut self, table: &Table<'_>) -> Result<Vec<Id>, Error> {
        table.allow(&["A", "B", "c"])?;
        let (n, m) = (self.states.len(), self.inputs.len());
        let rows = |key| table.require(key)?.list_of(n, "rows, one for each state");
        let drift = table.get("c").map_or(Ok(Vec::new()), |c| one_for_each(&c, n, "state"))?;
        let symbols = (0..n).map(Symbol::State).chain((0..m).map(Symbol::Input));
        let factors: Vec<Id> = symbols.map(|own| self.graph.symbol(own)).chain([Id::ONE]).collect();
        let names = [&self.states[..], &self.inputs, &[String::new()]].concat();
        let mut rates = Vec::new();
        for (i, (a, b)) in rows("A")?.iter().zip(&rows("B")?).enumerate() {
            let (a, b) = (one_for_each(a, n, "state")?, one_for_each(b, m, "input")?);
            let (mut products, mut terms) = (Vec::new(), Vec::new());
            for (k, entry) in a.iter().chain(&b).chain(drift.get(i)).enumerate() {
                let id = self.constant(entry)?.0;
                if id != Id::ZERO {
                    products.push((id, factors[k]));
                    terms.push((entry.expression_text()?, &*names[k]));
                }
            }
            rates.push(self.graph.dot(products));
            let text = self.row_text(terms);
            self.script.rates.push(text);
        }
        Ok(rates)
    }

    /// The sum of entries times names, as an expression. A long one is broken into definitions.
    fn row_text(&mut self, terms: Vec<(String, &str)>) -> String {
        let sum =
            terms.iter().map(|(entry, name)| product(entry, name)).collect::<Vec<_>>().join(" + ");
        if sum.len() <= LONGEST_ROW && sum.matches(['(', '-', '^']).count() < 64 {
            return if sum.is_empty() { "0".to_owned() } else { sum };
        }
        terms.into_iter().fold("0".to_owned(), |sum, (entry, name)| {
            let entry = self.define(entry);
            self.define(format!("{sum} + {}", product(&entry, name)))
        })
    }

    /// A new name for `text`.
    fn define(&mut self, text: String) -> String {
        let mut name = format!("term_{}", self.script.definitions.len());
        while self.roles.contains_key(&name) {
            name.push('_');
        }
        self.script.definitions.push((name.clone(), text));
        name
    }
}

/// The items of a list that has one for each of `count` things of this `kind`.
pub(super) fn one_for_each<'a>(
    list: &Value<'a>,
    count: usize,
    kind: &str,
) -> Result<Vec<Value<'a>>, Error> {
    list.list_of(count, &format!("entries here, one for each {kind}"))
}

/// `entry` times `name`, which may be empty.
fn product(entry: &str, name: &str) -> String {
    let is_plain = is_identifier(entry.trim_start_matches('-')) || entry.parse::<f64>().is_ok();
    let entry = if is_plain { entry.to_owned() } else { format!("({entry})") };
    match (&*entry, name) {
        (_, "") => entry,
        ("1", _) => name.to_owned(),
        _ => format!("{entry} * {name}"),
    }
}
