//! Refinement as a call of its own.

use std::time::Instant;

use rand::SeedableRng;

use crate::math::Random;
use crate::proof::prove;
use crate::refine::Refiner;
use crate::search::arm::ArmSearch;
use crate::{Budget, Error, Problem, Subject, Trajectory};

/// The cheapest trajectory near `trajectory` that is found within the budget. It solves
/// `problem` too, is proved, and never costs more.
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
    let (started, budget, draft) = (Instant::now(), budget.or_default(), trajectory.draft());
    let plan = prove(problem, draft.clone()).map_err(|fault| {
        Error::new(
            Subject::Setting,
            format!("the trajectory to refine {}", fault.describe(problem)),
        )
    })?;
    if problem.arm().is_some() {
        let mut search = ArmSearch::new(problem, Random::seed_from_u64(0));
        search.adopt(&plan);
        for iterations in 0.. {
            if search.is_optimal() || budget.is_spent(started.elapsed(), iterations, search.nodes())
            {
                break;
            }
            search.step();
        }
        return Ok(search.best().cloned().unwrap_or(plan));
    }
    let mut refiner = Refiner::new(problem);
    refiner.offer(plan.clone());
    refiner.begin_path(draft.clone());
    for iterations in 0.. {
        if refiner.busy().is_none() {
            refiner.begin_polish();
        }
        if refiner.busy().is_none() || budget.is_spent(started.elapsed(), iterations, 0) {
            break;
        }
        refiner.step();
    }
    Ok(refiner.best.unwrap_or(plan))
}
