//! A problem's bodies and constraints at one state, for pictures and checks of one's own.

use super::Problem;
use crate::math::point::Point;
use crate::system::System;

/// One of the robot's bodies, in place: all within `radius` of what its points span.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// One point for a ball, two for a capsule, and the corners of a polygon or a box. In the
    /// plane they run counterclockwise.
    pub points: Vec<Point>,
    /// The pairs of `points` that an edge joins.
    pub edges: Vec<[usize; 2]>,
    /// Its own radius, plus the problem's [`robot_radius`](Problem::robot_radius).
    pub radius: f64,
}

/// Whether a step along each state of the position takes some vertex the same step along that axis.
pub(super) fn moves_with_position(system: &System) -> bool {
    // Any state will do at which no sine or cosine is special.
    let state = vec![0.3; system.states];
    let (mut before, mut after) = (Vec::new(), Vec::new());
    system.place(&state, &mut before);
    system.position.len() == system.dimensions
        && system.position.iter().enumerate().all(|(axis, &i)| {
            let mut moved = state.clone();
            moved[i] += 1.0;
            system.place(&moved, &mut after);
            before.iter().zip(&after).any(|(from, to)| (to[axis] - from[axis] - 1.0).abs() < 1e-6)
        })
}

impl Problem {
    /// The robot's bodies in `state`. There are none if it has the wrong length.
    pub fn bodies_at(&self, state: &[f64]) -> Vec<Outline> {
        if state.len() != self.start.len() {
            return Vec::new();
        } else if let Some(arm) = self.arm() {
            return self.arm_outlines(arm, state);
        }
        let mut vertices = Vec::new();
        self.system.place(state, &mut vertices);
        let outlines = self.system.solids.iter().map(|solid| Outline {
            points: vertices[solid.vertices.clone()].to_vec(),
            edges: solid
                .edges
                .iter()
                .map(|edge| edge.map(|end| end - solid.vertices.start))
                .collect(),
            radius: solid.radius + self.robot_radius,
        });
        outlines.collect()
    }

    /// The number of coordinates of the bodies and the obstacles.
    pub fn dimensions(&self) -> usize {
        self.system.dimensions
    }

    /// Whether the position is a point of the world, as the angles of an arm's joints are not.
    #[doc(hidden)]
    pub fn moves_with_position(&self) -> bool {
        moves_with_position(&self.system)
    }

    /// The text of each comparison that has to hold, the model's first. A chain such as
    /// `1 <= thrust <= 2` comes once for each of its comparisons.
    pub fn constraints(&self) -> impl Iterator<Item = &str> {
        self.system.constraints.iter().map(|constraint| constraint.text.as_str())
    }

    /// The lesser and the greater side of each of those. There are none if a length is wrong.
    pub fn constraint_sides(&self, state: &[f64], input: &[f64]) -> Vec<[f64; 2]> {
        if (state.len(), input.len()) != (self.system.states, self.system.inputs) {
            return Vec::new();
        }
        self.system.sides.to_vec(state, input).as_chunks().0.to_vec()
    }
}
