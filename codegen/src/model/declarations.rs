//! The names of a model file: its states, inputs, parameters and definitions.

use super::reader::Reader;
use crate::Error;
use crate::expression::{Scope, Symbol, dependency_order, is_identifier, names_in};
use crate::source::{Table, Value};

const MAX_STATES: usize = 32;
const MAX_INPUTS: usize = 32;
const MAX_PARAMETERS: usize = 128;
const MAX_DEFINITIONS: usize = 512;
const MAX_NAME: usize = 64;

/// The entries of a table of named expressions, with their texts, and an order in which each
/// comes after those that it uses.
struct Named<'a> {
    entries: Vec<Value<'a>>,
    texts: Vec<(String, String)>,
    order: Vec<usize>,
}

impl Reader {
    /// Reads every name, and sets up the scopes in which the rest of the file is read.
    pub(super) fn declarations(&mut self, root: &Table<'_>) -> Result<(), Error> {
        if self.script.arm.is_none() {
            self.states = self.variables(root.require("states")?, MAX_STATES, "a state")?;
            self.inputs = self.variables(root.require("inputs")?, MAX_INPUTS, "an input")?;
        }
        let parameters = self.named(root, "parameters", MAX_PARAMETERS, "a parameter")?;
        let definitions = self.named(root, "definitions", MAX_DEFINITIONS, "a definition")?;
        self.parameters(&parameters)?;
        self.everything.names.extend(self.states.iter().cloned().zip((0..).map(Symbol::State)));
        self.everything.names.extend(self.inputs.iter().cloned().zip((0..).map(Symbol::Input)));
        self.everything.names.extend(self.constants.names.clone());
        for &k in &definitions.order {
            let (name, id) = (&definitions.texts[k].0, self.varying(&definitions.entries[k])?);
            self.everything.definitions.push((name.clone(), id));
            if !self.graph.varies(id) {
                self.constants.definitions.push((name.clone(), id));
            }
        }
        self.constants.barred.1 = "this entry depends on parameters only";
        self.script.definitions = definitions.texts;
        Ok(())
    }

    fn declare(&mut self, name: &str, role: &'static str) -> Result<(), String> {
        if name.chars().count() > MAX_NAME {
            return Err(format!("the name is longer than the limit of {MAX_NAME} characters"));
        }
        if !is_identifier(name) {
            let rule = "use letters, digits and `_`, and start with no digit";
            return Err(format!("`{}` is not a name: {rule}", name.escape_debug()));
        }
        match self.roles.insert(name.to_owned(), role) {
            Some(earlier) => Err(format!("`{name}` is already the name of {earlier}")),
            None => Ok(()),
        }
    }

    fn variables(
        &mut self,
        list: Value<'_>,
        limit: usize,
        role: &'static str,
    ) -> Result<Vec<String>, Error> {
        let items = list.list()?;
        if !(1..=limit).contains(&items.len()) {
            let (key, count) = (list.key(), items.len());
            return Err(list.error(format!("`{key}` has {count} names; the limit is 1 to {limit}")));
        }
        let names = items.iter().map(|item| {
            let name = item.string()?;
            self.declare(name, role).map_err(|cause| item.error(cause))?;
            Ok(name.to_owned())
        });
        names.collect()
    }

    fn named<'a>(
        &mut self,
        root: &Table<'a>,
        key: &str,
        limit: usize,
        role: &'static str,
    ) -> Result<Named<'a>, Error> {
        let entries = root.section(key)?;
        if let Some(extra) = entries.get(limit) {
            return Err(extra.key_error(format!("the limit is {limit} {key}")));
        }
        let mut texts = Vec::new();
        for entry in &entries {
            self.declare(entry.key(), role).map_err(|cause| entry.key_error(cause))?;
            texts.push((entry.key().to_owned(), entry.expression_text()?));
        }
        let order = dependency_order(&texts).map_err(|cycle| {
            let names = cycle.iter().chain(&cycle[..1]).map(|&k| format!("`{}`", texts[k].0));
            let chain = names.collect::<Vec<_>>().join(" uses ");
            entries[cycle[0]].error(format!("the {key} form a cycle: {chain}"))
        })?;
        Ok(Named { entries, texts, order })
    }

    fn parameters(&mut self, Named { entries, texts, order }: &Named<'_>) -> Result<(), Error> {
        let names = texts.iter().map(|entry| entry.0.clone());
        self.constants = Scope {
            names: names.zip((0..).map(Symbol::Parameter)).collect(),
            barred: (self.roles.keys().cloned().collect(), "a default uses other parameters only"),
            ..Scope::default()
        };
        self.defaults = vec![0.0; entries.len()];
        for &k in order {
            let (id, value) = self.constant(&entries[k])?;
            self.defaults[k] = value;
            if names_in(&texts[k].1).any(|used| self.roles.contains_key(used)) {
                self.followers.push((k, id));
            }
        }
        if !self.followers.is_empty() {
            self.script.defaults = texts.iter().map(|entry| entry.1.clone()).collect();
        }
        Ok(())
    }
}
