//! The units of a model's variables, as far as its equations give them. Lengths count as metres.

use crate::{Model, Problem};

pub const LENGTH: &str = "m";
const ANGLE: &str = "rad";

/// What a unit becomes with each derivative.
const RATES: [&str; 5] = ["", "/s", "/s²", "/s³", "/s⁴"];

/// The unit of a state of the position, where that is a point of the world.
pub fn of_position(model: &Model, state: usize) -> &'static str {
    if model.angles().contains(&state) { ANGLE } else { LENGTH }
}

/// The unit of each state and then each input, or nothing where it is not known.
///
/// A variable is the rate of a group of states if their rates' slope by it has the length 1, as
/// that of (v cos θ, v sin θ) has by v.
pub fn of_channels(problem: &Problem) -> Vec<String> {
    let model = problem.model();
    let (n, m) = (model.states().len(), model.inputs().len());
    let (mut by_state, mut by_input) = (vec![0.0; n * n], vec![0.0; n * m]);
    // Any point will do at which no slope is 1 by chance.
    let point: Vec<f64> = (0..n + m).map(|k| 0.31 + 0.013 * k as f64).collect();
    // Nor may it be 1 because a mass is.
    let others = model
        .parameters()
        .zip(1..)
        .map(|((name, value), k)| (name, value * (1.0 + 1e-4 * f64::from(k))));
    let varied = model.with_parameters(others).unwrap_or_else(|_| model.clone());
    varied.instance().dynamics.jacobians(&point[..n], &point[n..], &mut by_state, &mut by_input);
    let slope =
        |i: usize, j: usize| if j < n { by_state[i * n + j] } else { by_input[i * m + j - n] };

    let mut units = vec![None; n + m];
    model.angles().iter().for_each(|&i| units[i] = Some((ANGLE, 0)));
    if problem.moves_with_position() {
        model.position().iter().for_each(|&i| units[i] = Some((of_position(model, i), 0)));
    }
    for order in 1..RATES.len() {
        for base in [LENGTH, ANGLE] {
            let group: Vec<usize> =
                (0..n).filter(|&i| units[i] == Some((base, order - 1))).collect();
            for (j, unit) in units.iter_mut().enumerate() {
                if (group.iter().map(|&i| slope(i, j)).fold(0.0, f64::hypot) - 1.0).abs() < 1e-12 {
                    unit.get_or_insert((base, order));
                }
            }
        }
    }
    let name = |(base, order): (&str, usize)| format!("{base}{}", RATES[order]);
    units.into_iter().map(|unit| unit.map(name).unwrap_or_default()).collect()
}

#[cfg(test)]
mod tests {
    use crate::Scenario;

    #[test]
    fn units_follow_from_the_equations() {
        let units = |path| super::of_channels(Scenario::load(path).unwrap().problem());
        assert_eq!(
            units("scenarios/discs_unicycle.toml"),
            ["m", "m", "rad", "m/s", "m/s²", "rad/s"]
        );
        assert_eq!(units("scenarios/circles_2d.toml"), ["m", "m", "m/s", "m/s", "m/s²", "m/s²"]);
    }
}
