//! All of a system's functions as one vector, with its first and second derivatives.

use kinoforge_expression::{Id, Symbol, Tape};

use super::System;
use crate::math::Lanes;
use crate::math::vectors::{Work, with_widest};

/// Its outputs are, in order: the states' rates, the running cost, each constraint's slack, the
/// vertices' coordinates, and those coordinates' rates. Its variables are the states and then
/// the inputs.
#[derive(Debug)]
pub(crate) struct Field {
    pub(crate) values: Tape,
    /// The derivatives that are not always zero, and the output and the variable of each.
    pub(crate) slopes: Tape,
    pub(crate) entries: Vec<(usize, usize)>,
    /// Where each output's entries begin, and where the last one's end.
    pub(crate) rows: Vec<usize>,
    /// The second derivatives of a weighted sum of all outputs but the vertices' rates, on and
    /// above the diagonal, and the two variables of each. The weights follow the inputs.
    pub(crate) curvature: Tape,
    pub(crate) pairs: Vec<(usize, usize)>,
    /// The first output of each kind.
    pub(crate) running: usize,
    pub(crate) slacks: usize,
    pub(crate) vertices: usize,
    pub(crate) velocities: usize,
    pub(crate) is_linear: bool,
}

impl Field {
    pub(super) fn new(system: &System) -> Self {
        let (mut graph, roots, n) = (system.graph.clone(), &system.roots, system.states);
        let symbols: Vec<Symbol> =
            (0..n).map(Symbol::State).chain((0..system.inputs).map(Symbol::Input)).collect();
        let mut outputs = [&roots.rates[..], &[roots.running]].concat();
        outputs.extend(roots.sides.chunks_exact(2).map(|pair| graph.subtract(pair[1], pair[0])));
        let vertices = outputs.len();
        outputs.extend(&roots.vertices);
        let velocities = outputs.len();
        for row in graph.jacobian(&roots.vertices, &symbols[..n]).chunks_exact(n) {
            outputs.push(graph.dot(row.iter().copied().zip(roots.rates.iter().copied())));
        }
        let nonzero = |matrix: Vec<Id>, is_upper: bool| -> (Vec<(usize, usize)>, Vec<Id>) {
            let places = (0..).map(|k| (k / symbols.len(), k % symbols.len()));
            places
                .zip(matrix)
                .filter(|&((i, j), id)| id != Id::ZERO && (!is_upper || i <= j))
                .unzip()
        };
        let (entries, slopes) = nonzero(graph.jacobian(&outputs, &symbols), false);
        let mut gradient = vec![Id::ZERO; symbols.len()];
        for (&(i, j), &slope) in entries.iter().zip(&slopes) {
            if i < velocities && graph.varies(slope) {
                let weight = graph.symbol(Symbol::Input(system.inputs + i));
                gradient[j] = graph.dot([(Id::ONE, gradient[j]), (weight, slope)]);
            }
        }
        let (pairs, curvature) = nonzero(graph.jacobian(&gradient, &symbols), true);
        let rows: Vec<usize> =
            (0..=outputs.len()).map(|i| entries.partition_point(|entry| entry.0 < i)).collect();
        let tape = |roots: &[Id]| Tape::new(&graph, roots, &system.values);
        Self {
            is_linear: !slopes[..rows[n]].iter().any(|&slope| graph.varies(slope)),
            values: tape(&outputs),
            slopes: tape(&slopes),
            curvature: tape(&curvature),
            entries,
            rows,
            pairs,
            running: n,
            slacks: n + 1,
            vertices,
            velocities,
        }
    }
}

/// Runs a tape at eight points, on the processor's widest vectors.
pub(crate) fn run_lanes(
    tape: &Tape,
    state: &[Lanes],
    input: &[Lanes],
    slots: &mut Vec<Lanes>,
    values: &mut [Lanes],
) {
    struct Run<'a>(&'a Tape, [&'a [Lanes]; 2], &'a mut Vec<Lanes>, &'a mut [Lanes]);

    impl Work for Run<'_> {
        #[inline(always)]
        fn run(self) {
            let Self(tape, [state, input], slots, values) = self;
            tape.evaluate(state, input, slots);
            for (index, value) in values.iter_mut().enumerate() {
                *value = *tape.output(slots, index);
            }
        }
    }

    with_widest(Run(tape, [state, input], slots, values));
}
