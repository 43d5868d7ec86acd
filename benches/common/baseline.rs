//! The method of Webb and van den Berg on our own closed-form coefficients: all roots of
//! ċ(τ) = 0 from the eigenvalues of the companion matrix, for every pair, with no test before.

use std::cell::RefCell;
use std::sync::Arc;

use kinoforge::support::{
    Batch, Candidate, Character, Curve, Definition, Direction, Equations, Formulas, Instance,
    Layout, Linearise, Method, Steering,
};
use kinoforge::{ClosedForm, Connection, Error, Model, SteeringError};
use nalgebra::{SMatrix, Schur};

/// `model`, steered by the paper's method. `F` is the struct `Full` of its generated module:
/// `baseline::model::<quadrotor::Full, _, _, _>(&model)`.
pub fn model<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize>(
    model: &Model,
) -> Model {
    let mut parameters = F::Parameters::default();
    for (own, (_, value)) in parameters.values().into_iter().zip(model.parameters()) {
        *own = value;
    }
    steered_by(model, move |state| {
        let formulas = ClosedForm::<F, N, M, K>::regular(&parameters, sized(state));
        Ok(Box::new(Baseline(formulas.ok_or(SteeringError::Uncontrollable)?)))
    })
}

/// The steering of a linearisation.
type Linear = Result<Box<dyn Steering>, SteeringError>;

/// `model`, with the linearisation about each state steered by what `about` gives.
pub fn steered_by(
    model: &Model,
    about: impl Fn(&[f64]) -> Linear + Send + Sync + 'static,
) -> Model {
    let origin = vec![0.0; model.states().len()];
    let method = match model.is_linear() {
        true => Method::Direct(about(&origin).expect("it is controllable").into()),
        false => Method::Linearised(Arc::new(Linearisations(about))),
    };
    let instance = Instance { method, ..model.instance().clone() };
    Model::from_definition(Replaced(model.layout().clone(), instance)).expect("it is valid")
}

/// Steers every pair of a batch whatever its budget, as the paper does, and exactly once: the
/// planner may ask about the same pairs twice in a row, and is then answered from memory.
pub fn try_every_pair(steering: &impl Steering, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
    type Question = (Direction, Vec<f64>, usize);
    thread_local! {
        static LAST: RefCell<(Option<Question>, Vec<Candidate>)> = RefCell::default();
    }
    LAST.with_borrow_mut(|(asked, answers)| {
        let question = Some((batch.direction, batch.anchor.to_vec(), batch.budgets.len()));
        if *asked != question {
            let mut other = batch.anchor.to_vec();
            let answer = |index| {
                batch.read(index, &mut other);
                let (from, to) = batch.direction.ends(batch.anchor, &other);
                Some(Candidate { index, connection: steering.connect(from, to).ok()? })
            };
            (*asked, *answers) = (question, (0..batch.budgets.len()).filter_map(answer).collect());
        }
        found
            .extend(answers.iter().filter(|edge| edge.connection.cost < batch.budgets[edge.index]));
    });
}

struct Replaced(Layout, Instance);

impl Definition for Replaced {
    fn layout(&self) -> Layout {
        self.0.clone()
    }

    fn instantiate(&self, _parameters: &[f64]) -> Result<Instance, Error> {
        Ok(self.1.clone())
    }
}

struct Linearisations<F>(F);

impl<F: Fn(&[f64]) -> Linear + Send + Sync> Linearise for Linearisations<F> {
    fn about(&self, state: &[f64]) -> Linear {
        self.0(state)
    }
}

struct Baseline<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize>(
    ClosedForm<F, N, M, K>,
);

fn sized<const N: usize>(state: &[f64]) -> &[f64; N] {
    state.try_into().expect("the state has the model's length")
}

/// Calls `visit` with each real root of `polynomial`, which is given from the constant term up.
fn real_roots(polynomial: &[f64], visit: &mut dyn FnMut(f64)) {
    macro_rules! of_degree {
        ($degree:literal) => {{
            let companion = SMatrix::<f64, $degree, $degree>::from_fn(|i, j| match j + 1 {
                $degree => -polynomial[i] / polynomial[$degree],
                below => f64::from(i == below),
            });
            if let Some(schur) = Schur::try_new(companion, f64::EPSILON, 1000) {
                let roots = schur.complex_eigenvalues();
                roots.iter().filter(|root| root.im == 0.0).for_each(|root| visit(root.re));
            }
        }};
    }
    match polynomial.len() - 1 {
        4 => of_degree!(4),
        6 => of_degree!(6),
        8 => of_degree!(8),
        degree => panic!("add the degree {degree} to the baseline's fixed sizes"),
    }
}

impl<F: Formulas<N, M, K>, const N: usize, const M: usize, const K: usize> Steering
    for Baseline<F, N, M, K>
{
    fn character(&self) -> Character {
        Character { partial: false, ..self.0.character() }
    }

    fn connect(&self, from: &[f64], to: &[f64]) -> Result<Connection, SteeringError> {
        if from == to {
            return Ok(Connection::new(0.0, 0.0));
        }
        let (from, to, mut best) = (sized(from), sized(to), Connection::new(0.0, f64::INFINITY));
        real_roots(self.0.stationary(from, to).as_ref(), &mut |duration| {
            let cost = if duration > 0.0 { self.0.cost(from, to, duration) } else { f64::INFINITY };
            if cost < best.cost {
                best = Connection::new(duration, cost);
            }
        });
        if best.cost.is_finite() { Ok(best) } else { Err(SteeringError::IllConditioned) }
    }

    fn connect_batch(&self, batch: &Batch<'_>, found: &mut Vec<Candidate>) {
        try_every_pair(self, batch, found);
    }

    fn render(&self, from: &[f64], to: &[f64], duration: f64, curve: &mut Curve) -> Option<f64> {
        self.0.render(from, to, duration, curve)
    }

    fn cost_at(&self, from: &[f64], to: &[f64], duration: f64) -> Option<f64> {
        self.0.cost_at(from, to, duration)
    }
}
