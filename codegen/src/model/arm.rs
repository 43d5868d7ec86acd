//! `[arm]`, which stands for a model's states, inputs, equations and bounds.

use std::path::Path;

use super::cost::Cost;
use super::reader::Reader;
use crate::Error;
use crate::arm::Arm;
use crate::expression::{Id, Rational, Symbol};
use crate::source::{Document, Source, Table, Value};

const KEYS: [&str; 7] = ["urdf", "srdf", "packages", "ignore", "velocity", "acceleration", "jerk"];

/// The keys of other models.
const REPLACED: [&str; 7] =
    ["states", "inputs", "position", "angles", "quaternions", "linear", "equations"];

/// The key that limits each derivative of a joint's position, and the ending of its name.
const DERIVATIVES: [(&str, &str); 3] = [("velocity", "_v"), ("acceleration", "_a"), ("jerk", "_j")];

/// The least and the greatest limit.
const LIMITS: std::ops::RangeInclusive<f64> = 1e-9..=1e12;

impl Reader {
    /// Reads the arm's files, and declares its states and inputs.
    pub(super) fn arm_variables(
        &mut self,
        root: &Table<'_>,
        entry: Value<'_>,
        folder: &Path,
    ) -> Result<(), Error> {
        if let Some(other) = REPLACED.iter().find_map(|key| root.get(key)) {
            return Err(other.key_error(format!(
                "`[arm]` stands in place of `{}`; give one or the other",
                other.key()
            )));
        }
        let table = entry.table()?;
        table.allow(&KEYS)?;
        if table.get("acceleration").is_none() {
            let cause = "`[arm]` has no acceleration limit, and a URDF gives none; add `acceleration`, as one number or one for each joint";
            return Err(table.error(cause));
        }
        let arm = Arm::read(&table, folder)?;
        let endings = [""].into_iter().chain(
            DERIVATIVES
                .iter()
                .filter(|own| own.0 != "jerk" || table.get("jerk").is_some())
                .map(|own| own.1),
        );
        for ending in endings {
            for joint in &arm.joints {
                let name = format!("{}{ending}", joint.name);
                if self.roles.insert(name.clone(), "a state or an input of the arm").is_some() {
                    return Err(table.error(format!(
                        "`{name}` would name both a joint and a rate of `{}`; rename one",
                        joint.name
                    )));
                }
                self.states.push(name);
            }
        }
        self.inputs = self.states.split_off(self.states.len() - arm.joints.len());
        self.script.arm = Some(arm);
        Ok(())
    }

    /// Each state's rate. It also sets the bounds that the arm's limits give.
    pub(super) fn arm_dynamics(&mut self, table: &Table<'_>) -> Result<Vec<Id>, Error> {
        let joints = self.script.arm.iter().flat_map(|arm| arm.joints.clone()).collect::<Vec<_>>();
        let names = joints.iter().map(|joint| &*joint.name).collect::<Vec<_>>().join(", ");
        for joint in &joints {
            let range =
                joint.range.map_or([None; 2], |range| range.map(|end| Some(self.decimal(end))));
            self.limits.push(range);
        }
        for (key, _) in &DERIVATIVES[..self.states.len() / joints.len()] {
            let entries = match table.get(key) {
                Some(list) if list.is_list() => list.list_of(
                    joints.len(),
                    &format!("entries, one for each moving joint ({names})"),
                )?,
                one => one.map_or(Vec::new(), |one| vec![one; joints.len()]),
            };
            for (j, joint) in joints.iter().enumerate() {
                let top = match (entries.get(j), joint.velocity) {
                    (Some(entry), _) => self.limit(entry)?,
                    (None, Some(velocity)) => self.decimal(velocity),
                    (None, None) => {
                        let cause = format!(
                            "the joint `{}` has no velocity limit in the URDF; add `velocity`, as one number or one for each of {names}",
                            joint.name
                        );
                        return Err(table.error(cause));
                    }
                };
                self.limits.push([Some(self.graph.negate(top)), Some(top)]);
            }
        }
        let rates = (joints.len()..self.states.len())
            .map(Symbol::State)
            .chain((0..joints.len()).map(Symbol::Input));
        Ok(rates.map(|symbol| self.graph.symbol(symbol)).collect())
    }

    fn limit(&mut self, entry: &Value<'_>) -> Result<Id, Error> {
        let (id, value) = self.constant(entry)?;
        if LIMITS.contains(&value) {
            return Ok(id);
        }
        let (key, low, high) = (entry.key(), LIMITS.start(), LIMITS.end());
        Err(entry.error(format!(
            "the limit on {key} is {value}; it must be positive, from {low:e} to {high:e}"
        )))
    }

    fn decimal(&mut self, value: f64) -> Id {
        self.graph.number(Rational::from_float(value).unwrap_or_default())
    }

    /// An arm's cost, whose R is 0 unless it is given. `limits` are the inputs' bounds.
    pub(super) fn arm_cost(
        &mut self,
        root: &Table<'_>,
        limits: &[[Option<Id>; 2]],
    ) -> Result<Cost, Error> {
        let given = root.get("cost").map(|cost| cost.table()).transpose()?;
        if let Some(table) = given.as_ref().filter(|table| table.get("R").is_some()) {
            return self.cost(table, limits);
        }
        let mut cost = self.cost(&Document::parse(&Source::new("", "R = 0"))?.root(), limits)?;
        if let Some(table) = given {
            table.allow(&["R", "running"])?;
            cost.running = self.running(&table)?;
        }
        Ok(cost)
    }
}
