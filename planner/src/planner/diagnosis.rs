//! Why there is no plan, in sentences.

use crate::Problem;
use crate::motion::{Curve, InputPolynomial, drive};
use crate::proof::Kind;
use crate::refine::Refiner;

/// A state has missed when it is this share of its scale away.
const MISS: f64 = 1e-3;

/// An attempt that takes more pieces than this to drive is too stiff to say anything of.
const MAX_PIECES: usize = 2000;

pub(super) fn diagnose(problem: &Problem, sealed: Option<usize>, refiner: &Refiner) -> Vec<String> {
    let name = |stop: usize| match stop < problem.waypoints().len() {
        true => format!("waypoint {}", stop + 1),
        false => "the goal".to_owned(),
    };
    if let Some(stop) = sealed {
        return vec![format!(
            "no route leads to {}, even without dynamics, so there is no plan",
            name(stop)
        )];
    }
    let Some((draft, _, fault)) = refiner.failure.as_ref().filter(|_| refiner.best.is_none())
    else {
        return Vec::new();
    };
    if let Some(fault) = fault.filter(|fault| fault.kind == Kind::Cost) {
        return vec![format!("the nearest attempt {}", fault.describe(problem))];
    }
    // The inputs of the nearest attempt are driven from stop to stop, to see where they lead.
    let (system, mut from, mut worst) = (&**problem.system(), 0.0, (0.0, String::new()));
    for (stop, &to) in draft.waypoint_times.iter().chain([&draft.curve.duration()]).enumerate() {
        let leg = draft.curve.part(std::mem::replace(&mut from, to), to);
        let (mut state, mut motion) = (leg.state_at(0.0), Curve::new(system.states, system.inputs));
        for piece in leg.pieces() {
            let coefficients = &piece.coefficients[system.states * piece.order..];
            let input =
                InputPolynomial { coefficients, order: piece.order, duration: piece.duration };
            if drive(system, &mut state, input, problem.scales(), &mut motion).is_none()
                || motion.pieces().len() > MAX_PIECES
            {
                return Vec::new();
            }
        }
        let wanted = problem.stops()[stop].nearest(system, &state, 0.0);
        let share = |i: usize| (state[i] - wanted[i]).abs() / problem.scales()[i];
        let missed = (0..system.states).filter(|&i| share(i) > MISS);
        let misses: Vec<String> = missed
            .map(|i| {
                format!("`{}` by {:.3e}", problem.channel_name(i), (state[i] - wanted[i]).abs())
            })
            .collect();
        let most = (0..system.states).map(share).fold(0.0, f64::max);
        if most > worst.0 && !misses.is_empty() {
            worst = (
                most,
                format!("the nearest attempt missed {} in {}", name(stop), misses.join(", ")),
            );
        }
    }
    let fault = fault.map(|fault| format!("the nearest attempt {}", fault.describe(problem)));
    (worst.0 > 0.0).then_some(worst.1).or(fault).into_iter().collect()
}
