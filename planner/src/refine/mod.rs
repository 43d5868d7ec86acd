//! Makes a trajectory cheaper: shortcuts with exact steering, and then local optimisation.

mod job;
mod optimise;
mod shortcut;

use std::time::Instant;

pub(crate) use job::{Job, Path};
use rand::SeedableRng;

use crate::link::Linker;
use crate::motion::Curve;
use crate::search::Random;
use crate::{Budget, Error, Goal, Problem, Subject, Trajectory};

/// How near to the start and the goal a trajectory has to be, as a share of the states' scales.
const END_TOLERANCE: f64 = 1e-7;

/// The cheapest trajectory near `trajectory` that is found within the budget. It solves
/// `problem` too, is certified, and never costs more.
///
/// ```
/// use kinoforge_planner::{Ball, Budget, Model, Planner, Problem, Settings, refine};
///
/// let problem = Problem::builder(Model::dubins())
///     .bound("x", 0.0, 20.0)
///     .bound("y", 0.0, 20.0)
///     .obstacle(Ball::new([10.0, 10.0], 3.0))
///     .start([2.0, 10.0, 0.0])
///     .goal([18.0, 10.0, 0.0])
///     .build()?;
/// let mut planner = Planner::new(&problem, Settings::default())?;
/// planner.run(Budget::iterations(1000).until_first());
/// let rough = planner.best().expect("the way round is wide");
/// assert!(refine(&problem, rough, Budget::iterations(500))?.cost() < 17.3);
/// # Ok::<(), kinoforge_planner::Error>(())
/// ```
///
/// # Errors
/// The trajectory does not solve the problem: it is another model's, starts or ends elsewhere,
/// breaks a bound or touches an obstacle.
pub fn refine(
    problem: &Problem,
    trajectory: &Trajectory,
    budget: Budget,
) -> Result<Trajectory, Error> {
    let (started, budget) = (Instant::now(), budget.or_default());
    let mut linker = Linker::new(problem, problem.steering(false));
    check_solution(&mut linker, problem, trajectory.curve()).map_err(|cause| {
        Error::new(Subject::Setting, format!("the trajectory to refine {cause}"))
    })?;
    let mut random = Random::seed_from_u64(0);
    let mut job = Job::new(problem, Path::new(&linker, trajectory.curve().clone()));
    for iterations in 0.. {
        if budget.is_spent(started.elapsed(), iterations, 0) {
            break;
        } else if job.is_finished() {
            let path = job.into_path();
            if !path.may_gain() {
                return Ok(problem.trajectory(path.curve));
            }
            job = Job::new(problem, path);
        }
        job.step(&mut linker, &mut random, f64::INFINITY);
    }
    Ok(problem.trajectory(job.path.curve))
}

fn check_solution(linker: &mut Linker, problem: &Problem, curve: &Curve) -> Result<(), String> {
    let (model, n) = (problem.model(), problem.start().len());
    if (curve.states(), curve.inputs()) != (n, model.inputs().len()) || !obeys(problem, curve) {
        return Err(format!("does not obey the dynamics of `{}`", model.name()));
    }
    let is_near = |mut state: Vec<f64>, wanted: &[f64]| {
        model.layout().align(&mut state, wanted);
        (0..n).all(|i| (state[i] - wanted[i]).abs() <= END_TOLERANCE * problem.scales()[i])
    };
    if !is_near(curve.state_at(0.0), problem.start()) {
        return Err(format!("starts at {:?}, and not at the start", curve.state_at(0.0)));
    }
    let arrives = match problem.goal() {
        Goal::State(goal) => is_near(curve.end(), goal),
        _ => {
            problem.distance_to_goal(problem.point(&curve.end())) <= END_TOLERANCE * problem.size()
        }
    };
    if !arrives {
        return Err(format!("ends at {:?}, and not in the goal", curve.end()));
    }
    linker
        .check(curve)
        .map_err(|time| format!("breaks a bound or touches an obstacle at t = {time:.4}"))
}

/// Whether the curve's slope in the middle of each piece is the model's rate there.
fn obeys(problem: &Problem, curve: &Curve) -> bool {
    const STEP: f64 = 1e-3;
    let mut input = vec![0.0; curve.inputs()];
    let [mut state, mut rate, mut before, mut after] = [(); 4].map(|()| problem.start().to_vec());
    curve.pieces().all(|piece| {
        piece.evaluate(0.5 - STEP, &mut before, &mut []);
        piece.evaluate(0.5 + STEP, &mut after, &mut []);
        piece.evaluate(0.5, &mut state, &mut input);
        problem.model().instance().dynamics.rate(&state, &input, &mut rate);
        (0..state.len()).all(|i| {
            ((after[i] - before[i]) / (2.0 * STEP) - piece.duration * rate[i]).abs()
                <= 1e-4 * problem.scales()[i]
        })
    })
}
