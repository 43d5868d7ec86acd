//! Following a trajectory in closed loop, on the true dynamics, with noise and saturation.

mod plant;
mod regulator;
#[cfg(test)]
mod tests;
mod vehicle;

use std::f64::consts::TAU;

use plant::Plant;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use regulator::Regulator;
use vehicle::Driver;

use crate::{Engine, Error, Problem, Sample, Subject, Trajectory};

/// The number of control periods in a trajectory, by default and at most.
const DEFAULT_PERIODS: usize = 1000;
const MAX_PERIODS: usize = 200_000;

/// The settings of [`track`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tracking {
    /// The standard deviation of the Gaussian noise added to each input, in that input's unit.
    /// It is drawn anew for each control period. 0 by default.
    pub noise: f64,
    /// The seed of the noise, which is the same with and without feedback.
    pub seed: u64,
    /// Whether the controller corrects errors, as it does by default, or only replays the
    /// trajectory's inputs.
    pub feedback: bool,
    /// The longest time for which a correction and a draw of noise are held. By default, a
    /// thousandth of the trajectory's duration.
    pub period: Option<f64>,
}

impl Default for Tracking {
    fn default() -> Self {
        Self { noise: 0.0, seed: 0, feedback: true, period: None }
    }
}

/// How well a trajectory was followed. An error is the distance between the robot's position and
/// the trajectory's at the same time. Both are infinite if the robot's state escaped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrackingReport {
    /// The greatest error, taken at the end of each control period.
    pub max_error: f64,
    /// The error at the end.
    pub final_error: f64,
    /// The robot's state and its saturated command at the start of each period, and at the end.
    pub samples: Vec<Sample>,
}

/// A feedback law.
trait Controller {
    /// Writes what to add to the reference's inputs during period `index`, which starts at
    /// `time` in `state`. Returns the time on the reference from which those inputs are read.
    fn correct(&mut self, index: usize, time: f64, state: &[f64], correction: &mut [f64]) -> f64;
}

/// Simulates the robot of `problem` following `reference` from its first state.
///
/// The command is the reference's input plus a correction, saturated to the problem's bounds on
/// the inputs; the noise acts after that. The built-in vehicles are corrected by cross-track
/// steering and a PI law on speed, and all other models by time-varying LQR. The gains follow
/// from the problem's own scales. Obstacles and bounds on states play no part.
///
/// ```
/// use kinoforge_planner::{Model, Problem, Tracking, track};
///
/// let (start, goal) = ([0.0, 0.0, 0.0], [20.0, 5.0, 0.0]);
/// let problem = Problem::builder(Model::dubins())
///     .start(start)
///     .goal(goal)
///     .bound("x", 0.0, 20.0)
///     .bound("y", -5.0, 10.0)
///     .build()?;
/// let reference = problem.model().trajectory(&start, &goal)?;
///
/// let mut settings = Tracking::default();
/// settings.noise = 0.2;
/// assert!(track(&problem, &reference, settings)?.final_error < 0.05);
/// # Ok::<(), kinoforge_planner::Error>(())
/// ```
///
/// # Errors
/// The trajectory is another model's, the noise is negative or not finite, or the period is not
/// positive or would make more than 200,000 of them.
pub fn track(
    problem: &Problem,
    reference: &Trajectory,
    settings: Tracking,
) -> Result<TrackingReport, Error> {
    let periods = count_periods(problem, reference, &settings)?;
    let (model, curve) = (problem.model(), reference.curve());
    let period = curve.duration() / periods as f64;
    let mut controller: Option<Box<dyn Controller>> = match model.engine() {
        _ if !settings.feedback || periods == 0 => None,
        Engine::Builtin => Some(Box::new(Driver::new(problem, curve, period))),
        _ => Some(Box::new(Regulator::new(problem, curve, periods))),
    };
    let mut plant = Plant::new(problem, curve);
    let mut random = Pcg64::seed_from_u64(settings.seed);
    let (mut correction, mut noise) = (vec![0.0; curve.inputs()], vec![0.0; curve.inputs()]);
    let mut report = TrackingReport { max_error: 0.0, final_error: 0.0, samples: Vec::new() };
    for index in 0..periods {
        let time = index as f64 * period;
        let progress = controller.as_mut().map_or(time, |controller| {
            controller.correct(index, time, &plant.state, &mut correction)
        });
        noise.fill_with(|| settings.noise * standard_normal(&mut random));
        report.samples.push(plant.sample(time, progress, &correction));
        if plant.advance([progress, progress + period], &correction, &noise).is_none() {
            return Ok(TrackingReport {
                max_error: f64::INFINITY,
                final_error: f64::INFINITY,
                ..report
            });
        }
        let mut wanted = curve.state_at(time + period);
        model.layout().align(&mut wanted, &plant.state);
        let gaps = model.position().iter().map(|&i| wanted[i] - plant.state[i]);
        report.final_error = gaps.fold(0.0, f64::hypot);
        report.max_error = report.max_error.max(report.final_error);
    }
    report.samples.push(plant.sample(curve.duration(), curve.duration(), &correction));
    Ok(report)
}

fn count_periods(
    problem: &Problem,
    reference: &Trajectory,
    settings: &Tracking,
) -> Result<usize, Error> {
    let fault = |message| Err(Error::new(Subject::Setting, message));
    let (model, curve, noise) = (problem.model(), reference.curve(), settings.noise);
    let (states, inputs) = (model.states().len(), model.inputs().len());
    if (curve.states(), curve.inputs()) != (states, inputs) {
        return fault(format!(
            "the trajectory has {} states and {} inputs; `{}` has {states} and {inputs}",
            curve.states(),
            curve.inputs(),
            model.name()
        ));
    }
    if !(0.0..f64::INFINITY).contains(&noise) {
        return fault(format!("the noise is {noise}; it must be finite and not negative"));
    }
    let duration = curve.duration();
    match settings.period {
        None => Ok(if duration > 0.0 { DEFAULT_PERIODS } else { 0 }),
        Some(period) if !(period > 0.0 && period.is_finite()) => {
            fault(format!("the control period is {period}; it must be finite and positive"))
        }
        Some(period) if duration / period > MAX_PERIODS as f64 => fault(format!(
            "the control period is {period}; over {duration:.3} s that passes the limit of {MAX_PERIODS} periods"
        )),
        Some(period) => Ok((duration / period).ceil() as usize),
    }
}

/// A draw from the standard normal distribution, by the Box–Muller transform.
fn standard_normal(random: &mut Pcg64) -> f64 {
    let (radial, angular): (f64, f64) = random.random();
    (-2.0 * (1.0 - radial).ln()).sqrt() * (TAU * angular).cos()
}
