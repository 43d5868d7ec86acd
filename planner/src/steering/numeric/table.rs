//! The residual at every duration, and the search for the cheapest one.

use std::sync::OnceLock;

use super::cell::{Cell, ORDER};
use super::envelope::Envelopes;
use super::octaves::{OCTAVES, Octaves, octave_of, start_of};
use super::residual::Residual;
use super::system::{System, Target};
use crate::steering::{Connection, SteeringError};

/// An octave is halved at most this often, and only while its cells fit in this many bytes.
const MAX_DEPTH: u32 = 12;
const OCTAVE_BYTES: usize = 32 << 20;

/// The largest [tail](Cell::tail) of a cell. Costs are then good to about nine digits.
const TOLERANCE: f64 = 1e-8;

/// A tail that halving does not shrink is rounding noise. Up to this size it is accepted.
const NOISE: f64 = 1e-6;

/// Cells over all durations. Each octave is halved until a cell resolves it, so stiff modes
/// that have died out cost nothing, and oscillations get a few cells a period.
#[derive(Debug)]
pub(super) struct Table {
    target: Target,
    roots: Octaves<Node>,
    /// The exact residual at the start of each octave.
    rungs: Octaves<Residual>,
}

#[derive(Debug)]
enum Node {
    Leaf(Cell),
    Halves { tail: f64, halves: Box<[OnceLock<Node>; 2]> },
    Failed(SteeringError),
}

/// One search: its variables, how well it is to be done, and its working memory.
pub(super) struct Search {
    pub variables: Vec<f64>,
    precision: f64,
    residuals: Vec<[f64; ORDER]>,
}

impl Search {
    /// `precision` is the relative error allowed in the cost.
    pub fn new(states: usize, precision: f64) -> Self {
        let variables = vec![0.0; 3 * states];
        Self { variables, precision, residuals: vec![[0.0; ORDER]; states] }
    }
}

impl Table {
    pub fn new(target: Target) -> Self {
        let (roots, rungs) = Default::default();
        Self { target, roots, rungs }
    }

    /// The cell that holds `duration`: the later one, where two meet.
    #[inline(always)]
    pub fn cell(&self, system: &System, duration: f64) -> Result<&Cell, SteeringError> {
        let octave = octave_of(duration);
        if !OCTAVES.contains(&octave) {
            return Err(SteeringError::IllConditioned);
        }
        let mut span = [start_of(octave), start_of(octave + 1)];
        let mut node = self.roots.get(octave, || self.build(system, span, f64::INFINITY));
        loop {
            match node {
                Node::Leaf(cell) => return Ok(cell),
                Node::Failed(error) => return Err(*error),
                Node::Halves { tail, halves } => {
                    let middle = (span[0] + span[1]) / 2.0;
                    let side = usize::from(duration >= middle);
                    span[1 - side] = middle;
                    node = halves[side].get_or_init(|| self.build(system, span, *tail));
                }
            }
        }
    }

    #[cold]
    fn build(&self, system: &System, span: [f64; 2], parent_tail: f64) -> Node {
        let Some(cell) = Cell::new(system, self.target, span) else {
            return Node::Failed(SteeringError::IllConditioned);
        };
        let (tail, width) = (cell.tail, span[1] - span[0]);
        if tail <= TOLERANCE || (tail <= NOISE && tail > parent_tail / 8.0) {
            return Node::Leaf(cell);
        }
        let depth = (octave_of(span[0]) - octave_of(width)).unsigned_abs();
        let cell_bytes = 2 * system.states().pow(2) * size_of::<[[f64; ORDER]; 2]>();
        if depth < MAX_DEPTH && (depth < 2 || cell_bytes << (depth + 1) <= OCTAVE_BYTES) {
            Node::Halves { tail, halves: Box::default() }
        } else if width * system.series.rate > 1.0 && tail > 1e-4 {
            Node::Failed(SteeringError::TooLong)
        } else if tail <= NOISE {
            Node::Leaf(cell)
        } else {
            Node::Failed(SteeringError::IllConditioned)
        }
    }

    /// Lowers `best` to the exact cost at the start of `octave`, if that is less.
    fn try_rung(&self, system: &System, octave: i32, variables: &[f64], best: &mut Connection) {
        let duration = start_of(octave);
        let residual = self.rungs.get(octave, || match self.target {
            Target::State => system.residual(duration).0,
            Target::Position => system.release(&system.residual(duration).0).0,
        });
        let cost = duration + residual.effort(variables);
        if cost < best.cost {
            *best = Connection::new(duration, cost);
        }
    }

    /// The global minimum of τ + |r(τ)|², if it is below the positive `budget`.
    #[inline(always)]
    pub fn minimum(
        &self,
        system: &System,
        envelopes: &Envelopes,
        search: &mut Search,
        budget: f64,
    ) -> Result<Option<Connection>, SteeringError> {
        let (lowest, highest) = (*OCTAVES.start(), *OCTAVES.end());
        let variables = &search.variables;
        let mut best = Connection::new(0.0, budget);
        let is_open = budget >= start_of(highest);
        if is_open {
            for octave in 0..highest {
                self.try_rung(system, octave, variables, &mut best);
                if best.cost <= start_of(octave + 1) {
                    break;
                }
            }
            if best.cost >= start_of(highest) {
                return Err(SteeringError::IllConditioned);
            }
        }

        // No duration above the best cost can win, nor any too short to get there.
        let fixed = (self.target == Target::Position).then_some(&*system.objective.position);
        let mut octave = (octave_of(best.cost) + 1).max(lowest);
        while octave > lowest
            && !envelopes.is_too_short(system, octave, variables, fixed, best.cost)
        {
            octave -= 1;
            if is_open {
                self.try_rung(system, octave, variables, &mut best);
            }
        }
        self.scan(system, search, [start_of(octave), f64::INFINITY], best)
    }

    /// The cheapest duration in the cells that make up `span`, if it beats `best` or `best` has one.
    #[inline(always)]
    pub fn scan(
        &self,
        system: &System,
        search: &mut Search,
        span: [f64; 2],
        mut best: Connection,
    ) -> Result<Option<Connection>, SteeringError> {
        let mut duration = span[0];
        while duration < best.cost && duration < span[1] {
            let cell = self.cell(system, duration)?;
            cell.improve(&search.variables, search.precision, &mut search.residuals, &mut best);
            duration = cell.times[ORDER - 1];
        }
        if best.duration == start_of(*OCTAVES.start()) {
            return Err(SteeringError::IllConditioned);
        }
        Ok((best.duration > 0.0).then_some(best))
    }
}
