//! The world as a ball with no dynamics meets it: the largest ball that the robot always holds.

use crate::math::point::{Point, distance, enclose, length, minus};
use crate::problem::{Pace, Problem};
use crate::world::to_outline;

pub(super) struct Space {
    pub(super) problem: Problem,
    pub(super) radius: f64,
    /// The corners of the box that is searched, and whether the robot may pass each of its sides.
    pub(super) arena: [Point; 2],
    pub(super) is_open: [[bool; 2]; 3],
    /// Whether the robot is sure to hold the ball and to stay within its bounds.
    pub(super) is_exact: bool,
    /// The weight of each axis in the cost of a step, and of its plain length.
    weights: (Point, f64),
}

impl Space {
    /// The space of `problem`, unless its bodies do not move with its position or that wraps round.
    /// Along an axis that is slow, only what is within reach in `duration` is searched.
    pub(super) fn new(problem: &Problem, ends: &[Point], duration: f64) -> Option<Self> {
        let (system, mut arena) = (problem.system(), problem.arena());
        let position = system.spatial_position()?;
        let ((mut along, overall), [low, high]) = (Pace::new(problem).parts(), enclose(ends, 0.0));
        for (axis, &i) in position.iter().enumerate() {
            let reach = 100.0 * duration / along[axis];
            if reach < distance(low, high) {
                arena[i] = [
                    arena[i][0].max(low[axis] - 0.01 * reach),
                    arena[i][1].min(high[axis] + 0.01 * reach),
                ];
                along[axis] = 0.0;
            }
        }
        along[position.len()..].fill(0.0);
        let corner =
            |end: usize| problem.point(&arena.iter().map(|range| range[end]).collect::<Vec<_>>());
        let is_open = |axis: usize, end: usize| {
            position.get(axis).is_some_and(|&i| arena[i][end] != problem.bounds()[i][end])
        };
        let slowest = along.into_iter().fold(overall, f64::max);
        // Speeds that are bounded axis by axis make a diagonal step no dearer than a straight one.
        let is_paced = slowest * distance(corner(0), corner(1)) > 1e-4;
        Some(Self {
            radius: core_radius(problem)?
                + problem.robot_radius()
                + problem.margin_from(problem.start()),
            arena: [corner(0), corner(1)],
            is_open: std::array::from_fn(|axis| [0, 1].map(|end| is_open(axis, end))),
            weights: if is_paced {
                (along.map(|pace| pace / slowest), overall / slowest)
            } else {
                ([0.0; 3], 1.0)
            },
            is_exact: !problem.may_recover()
                && system.pose().len() <= position.len() + 1
                && system.solids.len() == 1,
            problem: problem.clone(),
        })
    }

    /// About how long a step takes, as a length.
    #[inline]
    pub(super) fn cost(&self, from: Point, to: Point) -> f64 {
        let (offset, (along, overall)) = (minus(to, from), self.weights);
        let (length, axis) = (length(offset), |axis: usize| offset[axis].abs() * along[axis]);
        0.7 * axis(0).max(axis(1)).max(axis(2)).max(overall * length) + 0.3 * length
    }

    pub(super) fn holds(&self, point: Point) -> bool {
        (0..3).all(|axis| self.arena[0][axis] <= point[axis] && point[axis] <= self.arena[1][axis])
    }
}

/// The radius of a ball about the position that the bodies hold in every pose tried. It is
/// negative where they stand off the position, and there is none if they do not move with it.
fn core_radius(problem: &Problem) -> Option<f64> {
    let (system, mut state) = (problem.system(), problem.start().to_vec());
    let (mut before, mut after, mut least) = (Vec::new(), Vec::new(), f64::INFINITY);
    system.place(&state, &mut before);
    let step = problem.size();
    system.position.iter().for_each(|&i| state[i] += step);
    system.place(&state, &mut after);
    let follows = |(a, b): (&Point, &Point)| {
        (0..system.dimensions).all(|axis| (b[axis] - a[axis] - step).abs() < 1e-6 * step)
    };
    before.iter().zip(&after).all(follows).then_some(())?;
    for trial in 0..if system.is_ball { 1 } else { 12 } {
        let mut state = problem.start().to_vec();
        for (k, &i) in system.pose().iter().enumerate().skip(system.position.len()) {
            state[i] = (state[i] + (trial * k) as f64 * 0.9)
                .clamp(problem.bounds()[i][0], problem.bounds()[i][1]);
        }
        system.place(&state, &mut after);
        let centre = problem.point(&state);
        let depths = system.solids.iter().map(|solid| {
            let corners = &after[solid.vertices.clone()];
            solid.radius
                - match (corners.len(), system.dimensions) {
                    (1, _) => distance(centre, corners[0]),
                    (2, _) | (_, 2) => to_outline(centre, &solid.edges, |vertex| after[vertex]).2,
                    _ => {
                        let side = solid
                            .edges
                            .iter()
                            .map(|&[a, b]| distance(after[a], after[b]))
                            .fold(f64::INFINITY, f64::min);
                        distance(centre, crate::math::point::between(corners[0], corners[6], 0.5))
                            - 0.5 * side
                    }
                }
        });
        least = least.min(depths.fold(f64::NEG_INFINITY, f64::max));
    }
    Some(least)
}
