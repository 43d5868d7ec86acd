//! What a robot is: its variables, dynamics, cost, constraints and bodies, in one graph.

pub(crate) mod arm;
mod body;
mod dynamics;
mod field;
mod script;
mod solid;

use std::sync::{Arc, OnceLock};

pub use body::{Body, Shape};
pub use dynamics::{Dynamics, Scratch};
pub(crate) use field::{Field, run_lanes};
use kinoforge_expression::{Graph, Id, Symbol, Tape};
use script::Reader;
pub use script::Script;
pub(crate) use script::Variables;
pub(crate) use solid::Solid;

use crate::math::Lanes;
use crate::math::point::Point;
use crate::{Error, Subject};

/// One comparison that has to hold at every instant.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    /// The chain that it is part of.
    pub(crate) text: String,
    /// The states, and inputs after them, that it depends on.
    pub(crate) channels: Vec<usize>,
    pub(crate) uses_input: bool,
}

/// A robot at fixed parameters. Its tapes run on any kind of number.
#[derive(Debug)]
pub(crate) struct System {
    pub(crate) states: usize,
    pub(crate) inputs: usize,
    pub(crate) position: Vec<usize>,
    pub(crate) angles: Vec<usize>,
    pub(crate) quaternions: Vec<[usize; 4]>,
    /// R, row by row.
    pub(crate) weights: Vec<f64>,
    pub(crate) rates: Tape,
    pub(crate) running: Option<Tape>,
    pub(crate) constraints: Vec<Constraint>,
    /// For each constraint, its lesser and its greater side.
    pub(crate) sides: Tape,
    pub(crate) solids: Vec<Solid>,
    /// The number of coordinates of the world.
    pub(crate) dimensions: usize,
    /// The coordinates of each vertex of the solids.
    pub(crate) vertices: Tape,
    /// Whether the robot is one ball about its position.
    pub(crate) is_ball: bool,
    /// The arm, with the bodies that it carries. It stands in place of the solids.
    pub(crate) arm: Option<Arc<arm::Arm>>,
    graph: Graph,
    roots: Roots,
    values: Vec<f64>,
    field: OnceLock<Field>,
}

#[derive(Debug)]
struct Roots {
    rates: Vec<Id>,
    running: Id,
    sides: Vec<Id>,
    vertices: Vec<Id>,
}

impl System {
    pub(crate) fn new(
        variables: &Variables<'_>,
        script: &Script,
        weights: &[f64],
    ) -> Result<Self, Error> {
        let mut reader = Reader::new(variables, &script.definitions)?;
        let states = variables.states.len();
        let rates =
            reader.rates(script, states).map_err(|cause| Error::new(Subject::Model, cause))?;
        let running = script.running.as_ref().map_or(Ok(Id::ZERO), |text| reader.expression(text));
        let running = running.map_err(|cause| Error::new(Subject::Cost, cause))?;
        let (mut constraints, mut sides) = (Vec::new(), Vec::new());
        for (source, text) in script.constraints.iter().enumerate() {
            let fault = |cause| Error::new(Subject::Constraint(source), cause);
            for pair in reader.comparisons(text).map_err(fault)? {
                let channels = channels(&reader.graph, &pair, states);
                let uses_input = channels.iter().any(|&channel| channel >= states);
                constraints.push(Constraint { text: text.clone(), channels, uses_input });
                sides.extend(pair);
            }
        }
        let place: Vec<Id> = variables
            .position
            .iter()
            .take(3)
            .map(|&i| reader.graph.symbol(Symbol::State(i)))
            .collect();
        let (mut solids, mut vertices) = (Vec::new(), Vec::new());
        let arm =
            script.arm.as_ref().map(|arm| arm.carrying(&mut reader, &script.bodies)).transpose()?;
        for (index, body) in script.bodies.iter().enumerate().filter(|_| arm.is_none()) {
            let fault =
                |cause| Error::new(Subject::Body(index), format!("body {}: {cause}", index + 1));
            solids.push(Solid::read(&mut reader, body, &mut vertices).map_err(fault)?);
            let (own, first) = (vertices[vertices.len() - 1].len(), vertices[0].len());
            if own != first {
                return Err(fault(format!("it has {own} coordinates, and the first has {first}")));
            }
        }
        if solids.is_empty() {
            solids.push(Solid {
                radius: 0.0,
                vertices: 0..1,
                edges: Vec::new(),
                braces: Vec::new(),
                patches: vec![vec![0]],
            });
            vertices.push(if arm.is_some() { vec![Id::ZERO; 3] } else { place.clone() });
        }
        let (graph, values) = (reader.graph, variables.values.to_vec());
        let roots = Roots { rates, running, sides, vertices: vertices.concat() };
        let tape = |roots: &[Id]| Tape::new(&graph, roots, &values);
        Ok(Self {
            states,
            inputs: variables.inputs.len(),
            position: variables.position.to_vec(),
            angles: variables.angles.to_vec(),
            quaternions: script.quaternions.clone(),
            weights: weights.to_vec(),
            rates: tape(&roots.rates),
            running: (running != Id::ZERO).then(|| tape(&[running])),
            constraints,
            sides: tape(&roots.sides),
            solids,
            dimensions: vertices[0].len(),
            vertices: tape(&roots.vertices),
            is_ball: vertices == [place] && variables.position.len() <= 3,
            arm,
            graph,
            roots,
            values,
            field: OnceLock::new(),
        })
    }

    /// The derivatives, which are worked out at first use.
    pub(crate) fn field(&self) -> &Field {
        self.field.get_or_init(|| Field::new(self))
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.roots.vertices.len() / self.dimensions
    }

    /// Replaces `points` by the vertices in `state`.
    pub(crate) fn place(&self, state: &[f64], points: &mut Vec<Point>) {
        points.clear();
        points.resize(self.vertex_count(), [0.0; 3]);
        let flat = points.as_flattened_mut();
        self.vertices.run(state, &[], flat);
        for k in (0..self.vertex_count() * 3).rev().filter(|_| self.dimensions < 3) {
            flat[k] =
                if k % 3 < self.dimensions { flat[k / 3 * self.dimensions + k % 3] } else { 0.0 };
        }
    }

    /// The states of the position, if they are the coordinates of a place among the obstacles.
    pub(crate) fn spatial_position(&self) -> Option<&[usize]> {
        let is_turning = self.position.iter().any(|i| self.angles.contains(i));
        (self.position.len() == self.dimensions && !is_turning).then_some(&self.position)
    }

    /// The states that place the bodies, the position first.
    pub(crate) fn pose(&self) -> Vec<usize> {
        let mut others = channels(&self.graph, &self.roots.vertices, self.states);
        others.retain(|i| !self.position.contains(i));
        others.sort_unstable();
        [self.position.clone(), others].concat()
    }

    /// The states and inputs that the rate of state `i` depends on.
    pub(crate) fn drivers(&self, i: usize) -> Vec<usize> {
        channels(&self.graph, &self.roots.rates[i..=i], self.states)
    }
}

/// The states, and inputs after this many of them, that `roots` depend on.
fn channels(graph: &Graph, roots: &[Id], states: usize) -> Vec<usize> {
    let channel = |symbol| match symbol {
        Symbol::Input(j) => states + j,
        Symbol::State(i) | Symbol::Parameter(i) => i,
    };
    graph.variables(roots).into_iter().map(channel).collect()
}

impl Dynamics for System {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        self.rates.run(state, input, rate);
    }

    fn rates(&self, state: &[Lanes], input: &[Lanes], rates: &mut [Lanes], scratch: &mut Scratch) {
        run_lanes(&self.rates, state, input, &mut scratch.slots, rates);
    }

    fn jacobians(&self, state: &[f64], input: &[f64], by_state: &mut [f64], by_input: &mut [f64]) {
        let (field, n) = (self.field(), self.states);
        by_state.fill(0.0);
        by_input.fill(0.0);
        let entries = field.entries.iter().zip(field.slopes.to_vec(state, input));
        for (&(i, j), value) in entries.take(field.rows[n]) {
            *(if j < n {
                &mut by_state[i * n + j]
            } else {
                &mut by_input[i * self.inputs + j - n]
            }) = value;
        }
    }

    fn is_linear(&self) -> bool {
        self.field().is_linear
    }
}
