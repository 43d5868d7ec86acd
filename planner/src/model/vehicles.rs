//! The two built-in vehicles, whose cost is their duration.

use std::sync::Arc;

use super::Model;
use crate::steering::{DEFAULT_BOUNDS, Dubins, Grid, Steering, Unicycle};
use crate::steering::{Definition, Engine, Instance, Layout, Method};
use crate::system::{Dynamics, Script};
use crate::{Error, Subject};

const DUBINS_PARAMETERS: [(&str, f64); 2] = [("speed", 1.0), ("turning_radius", 1.0)];

const UNICYCLE_PARAMETERS: [(&str, f64); 9] = [
    ("v_min", 0.1),
    ("a_bar", 2.5),
    ("grid_length", 1.0),
    ("grid_width", 1.0),
    ("grid_v0", 15.0),
    ("grid_x", 21.0),
    ("grid_y", 21.0),
    ("grid_vx", 31.0),
    ("grid_vy", 31.0),
];

/// The most values along one axis of the grid of primitives, and the most points in it.
const MAX_GRID_COUNT: f64 = 101.0;
const MAX_GRID_POINTS: f64 = 1e8;

/// Parameters stay in a range in which their products and ratios are ordinary numbers.
const PARAMETER_RANGE: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

impl Model {
    /// The Dubins car, which keeps one speed and costs its duration.
    ///
    /// Its states are `x`, `y` and `theta`, and its input is `omega`, the rate of turn. The
    /// parameters `speed` and `turning_radius`, both 1 by default, bound `omega` by their ratio.
    ///
    /// ```
    /// use kinoforge_planner::Model;
    /// use std::f64::consts::PI;
    ///
    /// let car = Model::dubins().with_parameters([("turning_radius", 2.0)])?;
    /// let u_turn = car.steer(&[0.0, 0.0, 0.0], &[0.0, 4.0, PI])?;
    /// assert!((u_turn.duration - 2.0 * PI).abs() < 1e-12);
    /// # Ok::<(), kinoforge_planner::Error>(())
    /// ```
    pub fn dubins() -> Self {
        Self::from_definition(DubinsCar).expect("the default parameters are valid")
    }

    /// The unicycle, which costs its duration.
    ///
    /// Its states are `x`, `y`, `theta` and the speed `v`; its inputs are the acceleration `a`
    /// and the rate of turn `omega`. Unless a problem bounds them otherwise, `v` is within
    /// [0, 2] and `omega` within [−3, 3].
    ///
    /// | Parameter | Default | Meaning |
    /// | --- | --- | --- |
    /// | `v_min`, `a_bar` | 0.1, 2.5 | Below this speed, go straight at this acceleration |
    /// | `grid_length`, `grid_width` | 1, 1 | The rectangle ahead in which primitives end |
    /// | `grid_v0` | 15 | The number of first speeds in the grid of primitives |
    /// | `grid_x`, `grid_y` | 21, 21 | The numbers of last positions |
    /// | `grid_vx`, `grid_vy` | 31, 31 | The numbers of last velocities |
    ///
    /// ```
    /// use kinoforge_planner::Model;
    ///
    /// let at_full_speed = Model::unicycle().steer(&[0.0, 0.0, 0.0, 2.0], &[6.0, 0.0, 0.0, 2.0])?;
    /// assert!((at_full_speed.duration - 3.0).abs() < 1e-12);
    /// # Ok::<(), kinoforge_planner::Error>(())
    /// ```
    pub fn unicycle() -> Self {
        Self::from_definition(UnicycleRobot).expect("the default parameters are valid")
    }
}

/// For the unicycle `model`, steering that solves each edge's own problem of least effort
/// within `bounds`, where the table would give the nearest primitive.
pub fn steering_without_table(model: &Model, bounds: &[[f64; 2]]) -> Option<Arc<dyn Steering>> {
    let steering = unicycle_steering(&model.values).ok()?;
    (model.engine() == Engine::Builtin).then(|| Arc::new(steering.without_table(bounds)) as _)
}

struct DubinsCar;

impl Definition for DubinsCar {
    fn layout(&self) -> Layout {
        let equations =
            [("x", "speed * cos(theta)"), ("y", "speed * sin(theta)"), ("theta", "omega")];
        layout("dubins", &equations, &["omega"], &DUBINS_PARAMETERS)
    }

    fn instantiate(&self, parameters: &[f64]) -> Result<Instance, Error> {
        let [speed, radius] = positive(&DUBINS_PARAMETERS, parameters)?;
        let turn_rate = speed / radius;
        let bounds = [&DEFAULT_BOUNDS[..3], &[[-turn_rate, turn_rate]]].concat();
        Ok(instance(Rolling { speed: Some(speed) }, 3, bounds, Dubins::new(speed, turn_rate)))
    }
}

struct UnicycleRobot;

impl Definition for UnicycleRobot {
    fn layout(&self) -> Layout {
        let equations =
            [("x", "v * cos(theta)"), ("y", "v * sin(theta)"), ("theta", "omega"), ("v", "a")];
        layout("unicycle", &equations, &["a", "omega"], &UNICYCLE_PARAMETERS)
    }

    fn instantiate(&self, parameters: &[f64]) -> Result<Instance, Error> {
        let steering = unicycle_steering(parameters)?;
        Ok(instance(Rolling { speed: None }, 4, DEFAULT_BOUNDS.to_vec(), steering))
    }
}

fn unicycle_steering(parameters: &[f64]) -> Result<Unicycle, Error> {
    let [v_min, a_bar, length, width, counts @ ..] = positive(&UNICYCLE_PARAMETERS, parameters)?;
    let points: f64 = counts.iter().product();
    for (&(name, default), count) in UNICYCLE_PARAMETERS[4..].iter().zip(counts) {
        if count.fract() != 0.0 || !(2.0..=MAX_GRID_COUNT).contains(&count) {
            return Err(fault(
                name,
                count,
                &format!("be a whole number from 2 to {MAX_GRID_COUNT}"),
            ));
        }
        if points > MAX_GRID_POINTS && count > default {
            let rule =
                format!("keep the grid within {MAX_GRID_POINTS} points, and it has {points}");
            return Err(fault(name, count, &rule));
        }
    }
    let grid = Grid { length, width, counts: counts.map(|count| count as usize) };
    Ok(Unicycle::new(grid, [v_min, a_bar]))
}

fn positive<const N: usize>(names: &[(&str, f64); N], values: &[f64]) -> Result<[f64; N], Error> {
    for (&(name, _), &value) in names.iter().zip(values) {
        if value <= 0.0 {
            return Err(fault(name, value, "be positive"));
        }
        if !PARAMETER_RANGE.contains(&value) {
            return Err(fault(name, value, "be between 1e-30 and 1e30"));
        }
    }
    values.try_into().map_err(|_| Error::new(Subject::Model, format!("it takes {N} parameters")))
}

fn fault(name: &str, value: f64, rule: &str) -> Error {
    let message = format!("parameter `{name}` is {value:?}; it must {rule}");
    Error::new(Subject::Parameter(name.to_owned()), message)
}

fn layout(
    name: &str,
    equations: &[(&str, &str)],
    inputs: &[&str],
    parameters: &[(&str, f64)],
) -> Layout {
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    let (states, rates): (Vec<&str>, Vec<&str>) = equations.iter().copied().unzip();
    Layout {
        script: Script { rates: owned(&rates), ..Script::default() },
        name: name.to_owned(),
        engine: Engine::Builtin,
        states: owned(&states),
        inputs: owned(inputs),
        position: vec![0, 1],
        angles: vec![2],
        parameters: parameters.iter().map(|&(name, value)| (name.to_owned(), value)).collect(),
    }
}

fn instance(
    dynamics: Rolling,
    states: usize,
    bounds: Vec<[f64; 2]>,
    steering: impl Steering + 'static,
) -> Instance {
    Instance {
        dynamics: Arc::new(dynamics),
        weights: vec![0.0; (bounds.len() - states).pow(2)],
        penalty: vec![0.0; states],
        bounds,
        method: Method::Direct(Arc::new(steering)),
    }
}

/// A wheel that rolls along its heading, which the last input turns.
struct Rolling {
    /// The speed, unless it is the fourth state, which the first input changes.
    speed: Option<f64>,
}

impl Dynamics for Rolling {
    fn rate(&self, state: &[f64], input: &[f64], rate: &mut [f64]) {
        let ((sin, cos), speed) = (state[2].sin_cos(), self.speed.unwrap_or_else(|| state[3]));
        rate[..3].copy_from_slice(&[speed * cos, speed * sin, input[input.len() - 1]]);
        if self.speed.is_none() {
            rate[3] = input[0];
        }
    }

    fn jacobians(&self, state: &[f64], input: &[f64], by_state: &mut [f64], by_input: &mut [f64]) {
        let ((sin, cos), speed) = (state[2].sin_cos(), self.speed.unwrap_or_else(|| state[3]));
        let (n, m) = (state.len(), input.len());
        by_state.fill(0.0);
        by_input.fill(0.0);
        (by_state[2], by_state[n + 2], by_input[3 * m - 1]) = (-speed * sin, speed * cos, 1.0);
        if self.speed.is_none() {
            (by_state[3], by_state[n + 3], by_input[3 * m]) = (cos, sin, 1.0);
        }
    }

    fn is_linear(&self) -> bool {
        false
    }

    /// The Dubins car's turning radius is a parameter. The unicycle's limits are only defaults.
    fn is_limited_by_default_bounds(&self) -> bool {
        self.speed.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jacobians_match_finite_differences() {
        for model in [Model::dubins(), Model::unicycle()] {
            let (n, m, dynamics) =
                (model.states().len(), model.inputs().len(), &model.instance.dynamics);
            let point = &[0.3, -0.2, 0.7, 1.4, -0.6, 0.9][..n + m];
            let (mut by_state, mut by_input) = (vec![9.0; n * n], vec![9.0; n * m]);
            dynamics.jacobians(&point[..n], &point[n..], &mut by_state, &mut by_input);
            for j in 0..n + m {
                let [before, after] = [-1e-6, 1e-6].map(|step| {
                    let (mut moved, mut rate) = (point.to_vec(), vec![0.0; n]);
                    moved[j] += step;
                    dynamics.rate(&moved[..n], &moved[n..], &mut rate);
                    rate
                });
                for i in 0..n {
                    let entry = if j < n { by_state[i * n + j] } else { by_input[i * m + j - n] };
                    assert!(((after[i] - before[i]) / 2e-6 - entry).abs() < 1e-8);
                }
            }
        }
    }

    #[test]
    fn a_problem_may_widen_the_unicycles_bounds_but_not_the_cars() {
        for (model, limit) in [(Model::unicycle(), 5.0), (Model::dubins(), 1.0)] {
            let start = vec![0.0; model.states().len()];
            let builder = crate::Problem::builder(model).start(start).goal_region([1.0, 1.0], 0.1);
            let builder =
                builder.bound("x", 0.0, 2.0).bound("y", 0.0, 2.0).bound("omega", -5.0, 5.0);
            assert_eq!(builder.build().unwrap().bounds().last(), Some(&[-limit, limit]));
        }
    }

    #[test]
    fn a_bad_grid_names_its_parameter() {
        for changes in [
            &[("grid_x", 2.5)][..],
            &[("grid_v0", 1.0)],
            &[("a_bar", -1.0)],
            &[("grid_x", 101.0), ("grid_y", 101.0)],
        ] {
            let error = Model::unicycle().with_parameters(changes.iter().copied()).unwrap_err();
            assert_eq!(error.subject(), &Subject::Parameter(changes[0].0.to_owned()));
        }
    }
}
