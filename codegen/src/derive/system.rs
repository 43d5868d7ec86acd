//! The linear system ẋ = f + A(x − point) + Bu that a model is, or is near a point.

use std::rc::Rc;

use crate::algebra::{
    Matrix, Ring, Row, Scalar, Sums, TooLarge, eliminate, identity, inverse, product, transpose,
};
use crate::expression::{Graph, Id, Symbol, Tape};
use crate::model::{ModelFile, trial_states};

/// The longest chain of integrators whose cost double precision can minimise.
const MAX_INDEX: usize = 12;

/// A system whose A is nilpotent. The states of the point count as further parameters.
#[derive(Debug)]
pub(crate) struct System {
    /// The model's expressions, and those below.
    pub graph: Graph,
    pub ring: Rc<Ring>,
    /// The state of linearisation: zero for a linear model.
    pub point: Vec<Id>,
    /// The rate f at the point, with zero input.
    pub drift: Vec<Id>,
    pub a: Matrix,
    pub b: Matrix,
    /// R, or its stand-in, and the inverse of that.
    pub weights: Matrix,
    pub inverse_weights: Matrix,
    /// I, A, A² and so on, up to the last that is not zero.
    pub powers: Vec<Matrix>,
    /// exp(Aτ).
    pub transition: Matrix,
    /// G(τ).
    pub gramian: Matrix,
    /// The free states that have a terminal penalty, each with its s.
    pub penalties: Vec<(usize, Scalar)>,
}

impl System {
    pub fn new(model: &ModelFile, sums: Sums) -> Result<Option<Self>, TooLarge> {
        if !may_be_nilpotent(model) {
            return Ok(None);
        }
        let (n, m, mut graph) = (model.states.len(), model.inputs.len(), model.graph.clone());
        let point: Vec<Id> = match model.is_linear() {
            true => vec![Id::ZERO; n],
            false => (0..n)
                .map(|i| graph.symbol(Symbol::Parameter(model.parameters.len() + i)))
                .collect(),
        };
        let at_point = |symbol| if let Symbol::State(i) = symbol { point[i] } else { Id::ZERO };
        let [a, b, drift] = [&model.by_state, &model.by_input, &model.rates]
            .map(|entries| graph.substitute(entries, at_point));
        let shown_drift = if model.is_linear() { &drift[..] } else { &[] };
        let roots =
            [&a[..], &b, model.cost.steering_weights(), &model.penalty, shown_drift].concat();
        let mut trials = trial_states(n);
        let [defaults, other] = [model.defaults(), model.nudged_defaults()]
            .map(|values| [values, trials.next().unwrap_or_default()].concat());
        let ring = Ring::new(&graph, &roots, sums, [&defaults, &other])?;
        let matrix = |entries: &[Id], width| -> Matrix {
            ring.convert(&graph, entries).chunks(width).map(<[_]>::to_vec).collect()
        };
        let (a, b, weights) =
            (matrix(&a, n), matrix(&b, m), matrix(model.cost.steering_weights(), m));
        let mut powers = vec![identity(&ring, n), a.clone()];
        while let Some(last) =
            powers.last().filter(|last| !last.iter().flatten().all(Scalar::is_zero))
        {
            ring.check()?;
            if powers.len() > n {
                return Ok(None);
            }
            powers.push(product(last, &a));
        }
        powers.pop();
        if powers.len() > MAX_INDEX {
            return Err(TooLarge);
        }
        // Each integration of A·exp(Aτ) makes one more term of the series right.
        let transition = powers.iter().skip(1).fold(powers[0].clone(), |series, _| {
            let integrate = |(row, unit): (&Row, &Row)| {
                row.iter().zip(unit).map(|(entry, one)| one + &entry.integral()).collect()
            };
            product(&a, &series).iter().zip(&powers[0]).map(integrate).collect()
        });
        let mut penalties: Vec<_> =
            ring.convert(&graph, &model.penalty).into_iter().enumerate().collect();
        penalties.retain(|(i, s)| !s.is_zero() && !model.position.contains(i));
        let inverse_weights = inverse(&weights)?;
        let mut system = Self {
            graph,
            ring,
            point,
            drift,
            a,
            b,
            weights,
            inverse_weights,
            powers,
            transition,
            gramian: Vec::new(),
            penalties,
        };
        system.gramian = system.gramian_of(&system.powers[0]);
        system.ring.check().map(|()| Some(system))
    }

    /// W G(τ) Wᵀ, for the matrix W with these `rows`.
    pub fn gramian_of(&self, rows: &[Row]) -> Matrix {
        let response = product(rows, &product(&self.transition, &self.b));
        let rate = product(&product(&response, &self.inverse_weights), &transpose(&response));
        rate.iter().map(|row| row.iter().map(Scalar::integral).collect()).collect()
    }

    /// Whether the fastest-growing term of this state's free motion is also in that of the
    /// `position`, so that the inputs of a long edge to a position all but undo it.
    pub fn grows_with(&self, state: usize, position: &[usize]) -> bool {
        let is_zero = |row: &Row| row.iter().all(Scalar::is_zero);
        let Some(power) = self.powers.iter().rfind(|power| !is_zero(&power[state])) else {
            return false;
        };
        let mut rows: Matrix = position.iter().chain([&state]).map(|&i| power[i].clone()).collect();
        for k in 0..position.len() {
            if let Some(column) = rows[k].iter().position(|entry| !entry.is_zero()) {
                eliminate(&mut rows, k, column, k + 1..=position.len());
            }
        }
        is_zero(&rows[position.len()])
    }

    /// The free states that have a terminal penalty.
    pub fn penalised(&self) -> Vec<usize> {
        self.penalties.iter().map(|entry| entry.0).collect()
    }

    /// R⁻¹Bᵀ, which gives the optimal input from the costate.
    pub fn input_gain(&self) -> Matrix {
        product(&self.inverse_weights, &transpose(&self.b))
    }
}

/// False where Aⁿ is far from zero in floating point, which spares the exact algebra.
fn may_be_nilpotent(model: &ModelFile) -> bool {
    let (n, input) = (model.states.len(), vec![0.0; model.inputs.len()]);
    [model.defaults(), model.nudged_defaults()].iter().all(|parameters| {
        let tape = Tape::new(&model.graph, &model.by_state, parameters);
        trial_states(n).take(3).all(|state| {
            let a = tape.to_vec(&state, &input);
            let largest = a.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
            // Each entry is a value, and a bound on the size of the terms that made it.
            let mut vector: Vec<[f64; 2]> = state.iter().map(|&x| [x, x.abs()]).collect();
            for _ in 0..n {
                let row = |row: &[f64]| {
                    row.iter().zip(&vector).fold([0.0; 2], |[sum, size], (&entry, [x, bound])| {
                        [sum + entry * x, size + (entry.abs() + 1e-6 * largest) * bound]
                    })
                };
                vector = a.chunks(n).map(row).collect();
            }
            !vector.iter().any(|[value, bound]| value.abs() > 1e-9 * bound)
        })
    })
}
