//! Costs that no plan can beat, for branch and bound and for informed sampling.

use crate::link::Linker;
use crate::math::point::Point;
use crate::math::point::length;
use crate::problem::{Goal, Problem};
use crate::steering::Direction;

/// Into how many parts the cost of a plan is cut to enclose the states on it.
const SLICES: usize = 8;

/// Whether a plan from `state` to the goal could cost less than `allowance`.
pub(crate) fn may_arrive(
    linker: &Linker,
    problem: &Problem,
    state: &[f64],
    allowance: f64,
) -> bool {
    if allowance == f64::INFINITY {
        return true;
    } else if travel_to_goal(linker, problem, problem.point(state)) >= allowance {
        return false;
    } else if !linker.character().optimal {
        return true;
    }
    if let Goal::State(goal) = problem.goal() {
        return linker.steering().connect(state, goal).map_or(true, |edge| edge.cost < allowance);
    }
    let (center, radius) = problem.goal_ball();
    let mut boxes = Vec::new();
    linker.steering().reach(Direction::Outgoing, state, allowance, &mut boxes);
    boxes.chunks_exact(state.len()).any(|sides| {
        let mut gaps = problem
            .model()
            .position()
            .iter()
            .zip(center)
            .filter(|entry| !problem.turning().contains(entry.0));
        gaps.all(|(&i, center)| (sides[i][0] - center).max(center - sides[i][1]) <= radius)
    })
}

/// Whether a plan through `state` could cost less than `bound`.
pub(crate) fn may_pass(linker: &Linker, problem: &Problem, state: &[f64], bound: f64) -> bool {
    if bound == f64::INFINITY {
        return true;
    }
    let mut cost_to_come = linker.least_time(problem.start(), state);
    if linker.character().optimal {
        cost_to_come = linker
            .steering()
            .connect(problem.start(), state)
            .map_or(cost_to_come, |edge| edge.cost.max(cost_to_come));
    }
    may_arrive(linker, problem, state, bound - cost_to_come)
}

/// Whether a plan through `point`, in whatever state, could cost less than `bound`.
pub(crate) fn may_visit(linker: &Linker, problem: &Problem, point: Point, bound: f64) -> bool {
    let outward = problem.offset(problem.point(problem.start()), point);
    linker.pace().least_time(outward) + travel_to_goal(linker, problem, point) < bound
}

fn travel_to_goal(linker: &Linker, problem: &Problem, point: Point) -> f64 {
    let (center, radius) = problem.goal_ball();
    let offset = problem.offset(point, center);
    let along = offset.map(|gap| (gap.abs() - radius).max(0.0));
    linker.pace().least_time(along).max(linker.pace().over(length(offset) - radius))
}

/// A box that holds every state of every plan that costs less than `bound`, if the engine can
/// tell: such a state is within some cost of the start, and within the rest of the goal.
pub(crate) fn informed_box(
    linker: &Linker,
    problem: &Problem,
    bound: f64,
) -> Option<Vec<[f64; 2]>> {
    if !(linker.character().optimal && bound.is_finite()) {
        return None;
    }
    let n = problem.start().len();
    let reach = |direction, anchor: &[f64], slices: usize| {
        let mut boxes = Vec::new();
        linker.steering().reach(
            direction,
            anchor,
            bound * slices as f64 / SLICES as f64,
            &mut boxes,
        );
        boxes
    };
    let mut hull = vec![[f64::INFINITY, f64::NEG_INFINITY]; n];
    for slice in 0..SLICES {
        let onward = match problem.goal() {
            Goal::State(goal) => reach(Direction::Incoming, goal, SLICES - slice),
            _ => vec![[f64::NEG_INFINITY, f64::INFINITY]; n],
        };
        for near in reach(Direction::Outgoing, problem.start(), slice + 1).chunks_exact(n) {
            for far in onward.chunks_exact(n) {
                let common = |i: usize| {
                    let is_angle = problem.model().angles().contains(&i);
                    if is_angle {
                        [f64::NEG_INFINITY, f64::INFINITY]
                    } else {
                        [near[i][0].max(far[i][0]), near[i][1].min(far[i][1])]
                    }
                };
                if (0..n).map(common).all(|[low, high]| low <= high) {
                    for (i, side) in hull.iter_mut().enumerate() {
                        *side = [side[0].min(common(i)[0]), side[1].max(common(i)[1])];
                    }
                }
            }
        }
    }
    Some(hull)
}
