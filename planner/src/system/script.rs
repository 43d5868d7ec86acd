//! A model's expressions as text, and their reading into one graph.

use std::sync::Arc;

use kinoforge_expression::{
    Graph, Id, Rational, Scope, Symbol, Tape, dependency_order, names_in, parse, parse_comparisons,
};

use super::Body;
use super::arm::Arm;
use crate::{Error, Subject};

/// What a model says in expressions. They may use its states, inputs, parameters and definitions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Script {
    /// Each parameter's default, if any of them uses another.
    pub defaults: Vec<String>,
    /// Named expressions, in any order.
    pub definitions: Vec<(String, String)>,
    /// Each state's rate.
    pub rates: Vec<String>,
    /// In place of `rates`, the rows of [A B c].
    pub matrix: Vec<Vec<f64>>,
    /// The cost of a unit of time, beyond 1 + uᵀRu.
    pub running: Option<String>,
    /// Chains of comparisons that hold at every instant.
    pub constraints: Vec<String>,
    /// The robot's shapes. With none, it is the point at its position.
    pub bodies: Vec<Body>,
    /// The indices of the x, y, z and w of each unit quaternion.
    pub quaternions: Vec<[usize; 4]>,
    /// In place of `rates`, an arm: each joint is a chain of integrators. It carries the bodies.
    pub arm: Option<Arc<Arm>>,
}

/// The names that a script may use, and what they stand for.
pub(crate) struct Variables<'a> {
    pub(crate) states: &'a [String],
    pub(crate) inputs: &'a [String],
    pub(crate) position: &'a [usize],
    pub(crate) angles: &'a [usize],
    pub(crate) parameters: &'a [&'a str],
    pub(crate) values: &'a [f64],
}

impl Script {
    /// Works out again the parameters that have not been set and whose defaults use others.
    pub(crate) fn follow(
        &self,
        names: &[&str],
        is_set: &[bool],
        values: &mut [f64],
    ) -> Result<(), Error> {
        let entries: Vec<_> = names.iter().zip(&self.defaults).collect();
        let variables = Variables {
            states: &[],
            inputs: &[],
            position: &[],
            angles: &[],
            parameters: names,
            values: &[],
        };
        let mut reader = Reader::new(&variables, &[])?;
        for k in dependency_order(&entries).unwrap_or_default() {
            let (name, text) = entries[k];
            if !is_set[k] && names_in(text).any(|used| names.contains(&used)) {
                let fault = |cause| {
                    let changed = is_set.iter().position(|&is_set| is_set).unwrap_or(k);
                    let message = format!("parameter `{name}` = {text} {cause}");
                    Error::new(Subject::Parameter(names[changed].to_owned()), message)
                };
                let root = reader.expression(text).map_err(fault)?;
                values[k] = Tape::values(&reader.graph, &[root], values)[0];
                if !values[k].is_finite() {
                    return Err(fault(format!("comes to {}; it must be finite", values[k])));
                }
            }
        }
        Ok(())
    }
}

/// Reads expressions into a graph. Its errors are causes, for the caller to place.
pub(super) struct Reader<'a> {
    pub(super) graph: Graph,
    scope: Scope,
    values: &'a [f64],
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        variables: &Variables<'a>,
        definitions: &[(String, String)],
    ) -> Result<Self, Error> {
        let mut scope = Scope::default();
        scope.names.extend(variables.states.iter().cloned().zip((0..).map(Symbol::State)));
        scope.names.extend(variables.inputs.iter().cloned().zip((0..).map(Symbol::Input)));
        let parameters = variables.parameters.iter().map(|&name| name.to_owned());
        scope.names.extend(parameters.zip((0..).map(Symbol::Parameter)));
        let mut reader = Self { graph: Graph::default(), scope, values: variables.values };
        let fault = |message| Error::new(Subject::Model, message);
        let order = dependency_order(definitions).map_err(|cycle| {
            fault(format!("`{}` is defined by itself", definitions[cycle[0]].0))
        })?;
        for (name, text) in order.into_iter().map(|k| &definitions[k]) {
            let id = reader.expression(text).map_err(fault)?;
            reader.scope.definitions.push((name.clone(), id));
        }
        Ok(reader)
    }

    pub(super) fn expression(&mut self, text: &str) -> Result<Id, String> {
        parse(text, &mut self.graph, &self.scope)
            .map_err(|fault| format!("in `{text}`: {}", fault.1))
    }

    pub(super) fn comparisons(&mut self, text: &str) -> Result<Vec<[Id; 2]>, String> {
        parse_comparisons(text, &mut self.graph, &self.scope)
            .map_err(|fault| format!("in `{text}`: {}", fault.1))
    }

    /// The finite value of an expression that gives a `role`, and may use parameters only.
    pub(super) fn constant(&mut self, role: &str, text: &str) -> Result<f64, String> {
        let id = self.expression(text)?;
        if self.graph.varies(id) {
            return Err(format!(
                "its {role}, `{text}`, uses a state or an input; it may use parameters only"
            ));
        }
        let value = Tape::values(&self.graph, &[id], self.values)[0];
        if value.is_finite() {
            Ok(value)
        } else {
            Err(format!("its {role} is {value}; it must be finite"))
        }
    }

    /// A finite double, exactly.
    pub(super) fn number(&mut self, value: f64) -> Id {
        self.graph.number(Rational::from_float(value).unwrap_or_default())
    }

    /// The rates of the states, of which there are `n`.
    pub(super) fn rates(&mut self, script: &Script, n: usize) -> Result<Vec<Id>, String> {
        let mut rates =
            script.rates.iter().map(|text| self.expression(text)).collect::<Result<Vec<_>, _>>()?;
        if let Some(joints) = script.arm.as_ref().map(|arm| arm.joints()) {
            let symbols = (joints..n).map(Symbol::State).chain((0..joints).map(Symbol::Input));
            rates.extend(symbols.map(|symbol| self.graph.symbol(symbol)));
        }
        for row in &script.matrix {
            let symbols =
                (0..n).map(Symbol::State).chain((0..row.len() - n - 1).map(Symbol::Input));
            let factors: Vec<Id> =
                symbols.map(|symbol| self.graph.symbol(symbol)).chain([Id::ONE]).collect();
            let entries: Vec<Id> = row.iter().map(|&entry| self.number(entry)).collect();
            rates.push(self.graph.dot(entries.into_iter().zip(factors)));
        }
        Ok(rates)
    }
}
