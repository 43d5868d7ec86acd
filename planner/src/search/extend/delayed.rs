//! Guessed arrival times, mended now and then: Zheng and Tsiotras, "Accelerating Kinodynamic
//! RRT* through Dimensionality Reduction", section V-A.

use crate::link::Linker;
use crate::math::point::Point;
use crate::math::point::{dot, length};
use crate::search::rrt::{Growth, Rrt};
use crate::search::tree::NodeId;
use crate::steering::Connection;

/// How many nodes are added between two updates of the arrival times.
const NODES_PER_UPDATE: usize = 100;

impl Rrt {
    /// As [`extend_to_position`](Self::extend_to_position), with every duration guessed.
    pub(super) fn extend_with_delay(
        &mut self,
        linker: &mut Linker,
        state: &mut [f64],
    ) -> Option<NodeId> {
        if self.tree.len() >= self.extension.unmended as usize + NODES_PER_UPDATE {
            self.mend_arrival_times(linker);
        }
        // The first nodes get optimal edges, from which the usual acceleration is learnt.
        let Some(acceleration) =
            self.extension.acceleration.filter(|_| linker.character().stretches)
        else {
            return self.extend_to_position(linker, state);
        };
        let guess = |linker: &Linker, from: &[f64], to: &[f64], velocity| {
            guess(step(linker, from, to), velocity, acceleration)
        };
        let mut coasting = Coasting::new(linker);
        self.step_towards(linker, state, 1, |rrt, linker, state| {
            rrt.find_near(state);
            rrt.propose_partial_edges(linker, state, |linker, from, end| {
                let duration = guess(linker, from, end, coasting.velocity(linker, from));
                Some(Connection::new(duration, linker.steering().partial_at(from, end, duration)?))
            });
            let (parent, edge) =
                rrt.choose_parent(linker, state, rrt.bound(), linker.tuning().attempts)?;
            let id = rrt.admit(linker, state, parent, edge)?;
            rrt.neighbours.edges.clear();
            let leaving = coasting.velocity(linker, state);
            for &(_, other) in &rrt.extension.near {
                let to = rrt.tree.state(other);
                let budget = rrt.tree.cost(other) - rrt.tree.cost(id);
                if budget <= 0.0 {
                    continue;
                }
                let arriving = coasting.velocity(linker, to);
                let duration = guess(
                    linker,
                    state,
                    to,
                    std::array::from_fn(|axis| 0.5 * (leaving[axis] + arriving[axis])),
                );
                if duration < budget
                    && let Some(cost) =
                        linker.steering().cost_at(state, to, duration).filter(|&cost| cost < budget)
                {
                    rrt.neighbours.edges.push((other, Connection::new(duration, cost)));
                }
            }
            rrt.rewire(linker, id, linker.tuning().attempts);
            Some(id)
        })
    }

    /// Gives the edges of the nodes added since the last call, and of the best path, their
    /// optimal durations. Where the new edge is blocked, the old one stays.
    pub(in crate::search) fn mend_arrival_times(&mut self, linker: &mut Linker) {
        if self.strategy.growth != Growth::Delayed {
            return;
        }
        let recent = self.extension.unmended..self.tree.len() as NodeId;
        let best: Vec<NodeId> =
            self.tree.best().into_iter().flat_map(|id| self.tree.lineage(id)).collect();
        self.extension.unmended = recent.end;
        self.learn_acceleration(linker, recent.clone());
        for id in recent.chain(best) {
            let Some(parent) = self.tree.parent(id) else { continue };
            let (from, to) = (self.tree.state(parent), self.tree.state(id));
            if let Some(edge) = linker.join(from, to, self.tree.edge(id).cost * (1.0 - 1e-6)) {
                self.tree.rewire(id, parent, edge);
            }
        }
    }

    /// Fits the acceleration of [`guess`] to the optimal partial-state edges of a few nodes.
    fn learn_acceleration(&mut self, linker: &Linker, ids: std::ops::Range<NodeId>) {
        let (mut gained, mut squared, mut coasting) = (0.0, 0.0, Coasting::new(linker));
        for (id, parent) in ids.step_by(5).filter_map(|id| Some((id, self.tree.parent(id)?))) {
            let (from, mut end) = (self.tree.state(parent), self.tree.state(id).to_vec());
            let Ok(edge) = linker.steering().connect_partial(from, &mut end) else { continue };
            let step = step(linker, from, &end);
            gained += (length(step)
                - edge.duration * dot(coasting.velocity(linker, from), step) / length(step))
            .abs();
            squared += 0.5 * edge.duration.powi(2);
        }
        self.extension.acceleration = Some(gained / squared)
            .filter(|value| value.is_normal())
            .or(self.extension.acceleration);
    }
}

/// Room to evaluate the dynamics with no input.
struct Coasting(Vec<f64>);

impl Coasting {
    fn new(linker: &Linker) -> Self {
        Self(vec![0.0; linker.world().bounds().len()])
    }

    fn velocity(&mut self, linker: &Linker, state: &[f64]) -> Point {
        let (rate, input) = self.0.split_at_mut(state.len());
        linker.world().model().instance().dynamics.rate(state, input, rate);
        linker.world().point(rate)
    }
}

fn step(linker: &Linker, from: &[f64], to: &[f64]) -> Point {
    linker.world().offset(linker.world().point(from), linker.world().point(to))
}

/// The time to cover `step` from `velocity`, with `acceleration` along it. One speed for all
/// edges, as the paper suggests, makes nearly every short edge dear, and the tree stalls.
fn guess(step: Point, velocity: Point, acceleration: f64) -> f64 {
    let distance = length(step);
    let speed = dot(velocity, step) / distance;
    2.0 * distance / (speed + (speed * speed + 2.0 * acceleration * distance).sqrt())
}
