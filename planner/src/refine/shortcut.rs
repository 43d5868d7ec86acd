//! Replaces stretches of a trajectory by exact steering between their ends.

use rand::RngExt;

use crate::link::Linker;
use crate::motion::Curve;
use crate::problem::Problem;
use crate::search::Random;

/// A shortcut has to save this share of the stretch, or it only adds knots.
const LEAST_SAVING: f64 = 2e-3;

/// Tries one random stretch of `curve`, and returns the certified, cheaper curve if that works.
pub(super) fn attempt(
    linker: &mut Linker,
    problem: &Problem,
    curve: &Curve,
    random: &mut Random,
) -> Option<Curve> {
    let total = curve.duration();
    // Lengths of every order are tried, and stretches that overhang an end reach it exactly.
    let length = total * 0.04_f64.powf(random.random());
    let middle = total * random.random::<f64>();
    let [from, to] = [middle - length / 2.0, middle + length / 2.0]
        .map(|time| curve.knot_near(time, 0.15 * length));
    let budget = linker.cost(&curve.part(from, to)) * (1.0 - LEAST_SAVING);
    let (first, mut last) = (curve.state_at(from), curve.state_at(to));
    if to == total {
        linker.approach(problem, &first, 0.0, budget, &mut last)?;
    } else {
        linker.join(&first, &last, budget)?;
    }
    Some(curve.spliced([from, to], &linker.curve, problem.model().angles()))
}
