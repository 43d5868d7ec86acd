//! A problem as plain numbers, for the harness.

use std::any::Any;

use kinoforge::{Ball, Cuboid, Goal, Problem};
use kinoforge_planner::support::{Curve, InputPolynomial, drive};

use crate::Fallible;
use crate::courses::Tuning;

/// OMPL's goal: positions within this share of the world's diagonal, and every other state
/// within this share of its range.
pub const POSITION_TOLERANCE: f64 = 0.02;
pub const STATE_TOLERANCE: f64 = 0.1;

/// The propagation step, as a share of the best known cost.
const STEP: f64 = 1.0 / 250.0;

/// Lines of a name and then numbers.
pub struct Numbers(pub String);

impl Numbers {
    fn row(&mut self, name: &str, values: impl IntoIterator<Item = f64>) {
        self.0 += name;
        self.0.extend(values.into_iter().map(|value| format!(" {value}")));
        self.0.push('\n');
    }

    /// What every planner needs: the ends, the world and its own settings.
    fn world(problem: &Problem, tuning: &Tuning) -> Fallible<Self> {
        let Goal::State(goal) = problem.goal() else {
            return Err("the harness plans to goal states only".into());
        };
        let (mut balls, mut boxes) = (Vec::new(), Vec::new());
        for obstacle in problem.obstacles() {
            let shape: &dyn Any = &**obstacle;
            if let Some(ball) = shape.downcast_ref::<Ball>() {
                balls.extend(ball.center().into_iter().chain([ball.radius()]));
            } else if let Some(cuboid) = shape.downcast_ref::<Cuboid>() {
                boxes.extend(cuboid.min().into_iter().chain(cuboid.max()));
            } else {
                return Err("the harness knows balls and boxes only".into());
            }
        }
        let mut numbers = Self(String::new());
        numbers.row("start", problem.start().to_vec());
        numbers.row("goal", goal.clone());
        numbers.row("position", problem.model().position().iter().map(|&i| i as f64));
        numbers.row("angles", problem.model().angles().iter().map(|&i| i as f64));
        numbers.row("bounds", problem.bounds().concat());
        numbers.row("ranges", problem.ranges().concat());
        numbers.row("robot_radius", [problem.robot_radius()]);
        numbers.row("balls", balls);
        numbers.row("boxes", boxes);
        tuning.iter().for_each(|(name, &value)| numbers.row(name, [value]));
        Ok(numbers)
    }

    /// For the Dubins RRT*, which stops at the cost `enough`.
    pub fn for_dubins(problem: &Problem, tuning: &Tuning, enough: f64) -> Fallible<Self> {
        let mut numbers = Self::world(problem, tuning)?;
        problem.model().parameters().for_each(|(name, value)| numbers.row(name, [value]));
        numbers.row("enough", [enough]);
        Ok(numbers)
    }

    /// For the planners that propagate random inputs.
    pub fn for_controls(problem: &Problem, tuning: &Tuning, best_known: f64) -> Fallible<Self> {
        let mut numbers = Self::world(problem, tuning)?;
        let (model, step) = (problem.model(), STEP * best_known);
        let (n, m, weights) =
            (model.states().len(), model.inputs().len(), &model.instance().weights);
        let setting = |name: &str| tuning.get(name).ok_or(format!("the settings lack `{name}`"));
        let (effort, weight) = (setting("effort")?, setting("weight")?);
        let controls: Vec<[f64; 2]> = (0..m)
            .map(|j| {
                let ([low, high], size) =
                    (problem.bounds()[n + j], effort / weights[j * m + j].sqrt());
                [low.max(-size), high.min(size)]
            })
            .collect();
        let widths = problem.scales();
        let diagonal = model.position().iter().map(|&i| widths[i]).fold(0.0, f64::hypot);
        let places = |i: usize| model.position().contains(&i);
        numbers.row(
            "metric",
            (0..n).map(|i| if places(i) { 1.0 / diagonal } else { weight / widths[i] }),
        );
        let tolerance =
            |i| if places(i) { POSITION_TOLERANCE * diagonal } else { STATE_TOLERANCE * widths[i] };
        numbers.row("tolerances", (0..n).map(tolerance));
        numbers.row("controls", controls.concat());
        numbers.row("weights", weights.clone());
        numbers.row("step", [step]);
        numbers.row(
            "transition",
            if model.is_linear() { transition(problem, step)? } else { Vec::new() },
        );
        let mut witness = problem.start().to_vec();
        witness.extend(controls.iter().map(|range| range[1]));
        witness.extend(advance(problem, &witness, step)?);
        numbers.row("witness", witness);
        Ok(numbers)
    }
}

/// The state one step after the state and under the input that `point` holds.
fn advance(problem: &Problem, point: &[f64], duration: f64) -> Fallible<Vec<f64>> {
    let (state, coefficients) = point.split_at(problem.start().len());
    let mut curve = Curve::new(state.len(), coefficients.len());
    let (mut state, input) = (state.to_vec(), InputPolynomial { coefficients, order: 1, duration });
    drive(&*problem.model().instance().dynamics, &mut state, input, problem.scales(), &mut curve)
        .ok_or("the model cannot be integrated over one step")?;
    Ok(state)
}

/// The rows of [Φ Γ γ], where one step of a linear model leads to Φx + Γu + γ.
fn transition(problem: &Problem, step: f64) -> Fallible<Vec<f64>> {
    let size = problem.bounds().len();
    let response =
        |j: usize| advance(problem, &Vec::from_iter((0..size).map(|i| f64::from(i == j))), step);
    let columns = (0..size).map(response).collect::<Fallible<Vec<_>>>()?;
    let rows = advance(problem, &vec![0.0; size], step)?.into_iter().enumerate();
    Ok(rows
        .flat_map(|(i, drift)| columns.iter().map(move |c| c[i] - drift).chain([drift]))
        .collect())
}
