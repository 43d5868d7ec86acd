//! How much room the robot has in a state: a quick estimate for the trees, which proves nothing.

use std::ops::ControlFlow;

use crate::math::point::{Point, distance, enclose};
use crate::problem::Problem;
use crate::world::{Sweep, to_outline};

/// The bodies' vertices in one state, and their distance from the obstacles.
#[derive(Clone, Debug, Default)]
pub(super) struct Room {
    vertices: Vec<Point>,
    pub(super) clearance: f64,
}

impl Room {
    /// Places the bodies. The clearance is then only a guess, `known` less how far they moved.
    pub(super) fn follow(&mut self, problem: &Problem, state: &[f64], from: &Self) -> f64 {
        problem.system().place(state, &mut self.vertices);
        let travel = self
            .vertices
            .iter()
            .zip(&from.vertices)
            .map(|(&a, &b)| distance(a, b))
            .fold(0.0, f64::max);
        self.clearance = from.clearance - travel;
        travel
    }

    /// Measures the clearance beyond `margin`, up to `most`.
    pub(super) fn measure(&mut self, problem: &Problem, margin: f64, most: f64) {
        let (vertices, mut least) = (&self.vertices, most);
        for solid in &problem.system().solids {
            let (own, radius) =
                (&vertices[solid.vertices.clone()], solid.radius + problem.robot_radius() + margin);
            let region = enclose(own, radius + least);
            problem.scene().near(&region, 0.0, |obstacle| {
                own.iter()
                    .for_each(|&vertex| least = least.min(obstacle.distance(vertex) - radius));
                let knows_corners = least <= 0.0
                    || solid.edges.is_empty()
                    || obstacle.corners(enclose(own, radius + least), &mut |_, corner, width| {
                        least = least.min(
                            to_outline(corner, &solid.edges, |vertex| vertices[vertex]).2
                                - width
                                - radius,
                        );
                    });
                for &[from, to] in
                    solid.edges.iter().chain(&solid.braces).filter(|_| !knows_corners)
                {
                    least = least.min(
                        obstacle.nearest_on(vertices[from], vertices[to], 0.01 * most).1.0 - radius,
                    );
                }
                if least > 0.0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        }
        self.clearance = least;
    }

    /// Whether the robot gets from `from` to `state`, a short way off, which this becomes.
    pub(super) fn reach(
        &mut self,
        problem: &Problem,
        state: &[f64],
        from: &Self,
        margin: f64,
        sweep: &mut Sweep,
    ) -> bool {
        let travel = self.follow(problem, state, from);
        if self.clearance > 0.0 || problem.obstacles().is_empty() {
            return true;
        }
        self.measure(problem, margin, 4.0 * travel);
        let sees = |(&a, &b): (&Point, &Point)| sweep.sees(a, b, problem.scene(), 0.0);
        // A thin wall may lie between two free states.
        self.clearance > 0.0
            && (self.clearance + from.clearance > travel
                || from.vertices.iter().zip(&self.vertices).all(sees))
    }
}
