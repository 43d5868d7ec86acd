//! Turns the edges that an engine proposes into certified ones.

mod pace;
mod rejections;

use std::sync::Arc;

pub(crate) use pace::Pace;
pub use rejections::Rejection;
pub(crate) use rejections::Rejections;

use crate::Engine;
use crate::math::point::Point;
use crate::math::point::length;
use crate::motion::{Curve, InputPolynomial, drive};
use crate::problem::{Goal, Problem};
use crate::steering::{Character, Connection, Steering};
use crate::world::certify::{Certifier, Overrun};
use crate::world::{Solids, Trace};

/// The most durations tried for one edge, while each comes nearer to keeping the bounds.
const MAX_STRETCHES: usize = 10;

/// A duration that keeps the bounds is good enough within this ratio of one that does not.
const STRETCH_PRECISION: f64 = 1.12;

/// An engine and a world, with the memory to check one against the other.
#[derive(Clone)]
pub(crate) struct Linker {
    /// The world. Its start and goal play no part.
    pub(crate) world: Problem,
    pub(crate) steering: Arc<dyn Steering>,
    pub(crate) character: Character,
    /// Whether edges are had without shooting, and so in about a microsecond.
    pub(crate) is_quick: bool,
    pub(crate) pace: Pace,
    pub(crate) rejections: Rejections,
    /// The motion of the edge last accepted.
    pub(crate) curve: Curve,
    spare: Curve,
    certifier: Certifier,
    solids: Solids,
}

impl Linker {
    pub(crate) fn new(world: &Problem, steering: Arc<dyn Steering>) -> Self {
        let curve = Curve::new(world.start().len(), world.model().inputs().len());
        Self {
            world: world.clone(),
            character: steering.character(),
            steering,
            is_quick: world.model().is_linear() || world.model().engine() == Engine::Builtin,
            pace: Pace::new(world),
            rejections: Rejections::new(world),
            spare: curve.clone(),
            curve,
            certifier: Certifier::default(),
            solids: solids(world),
        }
    }

    /// Checks against other obstacles from now on.
    pub(crate) fn change_world(&mut self, world: &Problem) {
        self.world = world.clone();
        self.solids = solids(world);
    }

    /// The certified edge from `from` to `to` that costs less than `budget`: the one of
    /// `duration`, or a longer one where the bounds need it.
    pub(crate) fn link(
        &mut self,
        from: &[f64],
        to: &[f64],
        duration: f64,
        budget: f64,
    ) -> Option<Connection> {
        let duration = self.first_duration(from, to, duration)?;
        self.stretch(duration, budget, |steering, duration, curve| {
            steering.render(from, to, duration, curve)
        })
    }

    /// As [`link`](Self::link) for the partial-state edge that reaches `end` in `duration`.
    /// A longer edge arrives in another state, which replaces `end`.
    pub(crate) fn link_partial(
        &mut self,
        from: &[f64],
        end: &mut [f64],
        duration: f64,
        budget: f64,
    ) -> Option<Connection> {
        let mut arrives_after = duration;
        let first = self.first_duration(from, end, duration)?;
        let edge = self.stretch(first, budget, |steering, duration, curve| {
            if duration != arrives_after {
                arrives_after = duration;
                steering.partial_at(from, end, duration)?;
            }
            steering.render(from, end, duration, curve)
        })?;
        if edge.duration != arrives_after {
            self.steering.partial_at(from, end, edge.duration)?;
        }
        Some(edge)
    }

    /// The engine's best edge between two states, certified.
    pub(crate) fn join(&mut self, from: &[f64], to: &[f64], budget: f64) -> Option<Connection> {
        let edge = self.steering.connect(from, to).ok()?;
        self.is_worth_trying(from, edge, budget)
            .then(|| self.link(from, to, edge.duration, budget))?
    }

    /// A certified edge from `from` into the goal of `problem`, where it arrives in `end`. In a
    /// region it aims at the share `depth` of the way from the rim to the centre.
    pub(crate) fn approach(
        &mut self,
        problem: &Problem,
        from: &[f64],
        depth: f64,
        budget: f64,
        end: &mut [f64],
    ) -> Option<Connection> {
        if let Goal::State(goal) = problem.goal() {
            end.copy_from_slice(goal);
            return self.join(from, goal, budget);
        }
        let (center, radius) = problem.goal_ball();
        let outward = problem.offset(center, problem.point(from));
        let share = (1.0 - depth.max(1e-6)) * (radius / length(outward)).min(1.0);
        end.copy_from_slice(from);
        problem.place(end, std::array::from_fn(|axis| center[axis] + share * outward[axis]));
        let edge = self.steering.connect_partial(from, end).ok()?;
        self.is_worth_trying(from, edge, budget)
            .then(|| self.link_partial(from, end, edge.duration, budget))?
    }

    fn is_worth_trying(&self, from: &[f64], edge: Connection, budget: f64) -> bool {
        edge.cost < budget
            && self.steering.trusted_cost(from).is_ok_and(|trusted| edge.cost <= trusted)
    }

    /// The certified motion from `from` under a constant input, for `duration` or until well
    /// before it would break a bound or touch an obstacle.
    pub(crate) fn hold(
        &mut self,
        from: &[f64],
        input: &[f64],
        mut duration: f64,
    ) -> Option<Connection> {
        for _ in 0..2 {
            self.drive(from, input, duration)?;
            match self.check_own() {
                Ok(()) => return Some(Connection::new(duration, self.cost(&self.curve))),
                Err(time) if time > 0.1 * duration => duration = 0.6 * time,
                Err(_) => break,
            }
        }
        None
    }

    /// Makes [`curve`](Self::curve) the unchecked motion from `from` under a constant input.
    pub(crate) fn drive(&mut self, from: &[f64], input: &[f64], duration: f64) -> Option<()> {
        self.curve.clear();
        let input = InputPolynomial { coefficients: input, order: 1, duration };
        let dynamics = &*self.world.model().instance().dynamics;
        drive(dynamics, &mut from.to_vec(), input, self.world.scales(), &mut self.curve)
    }

    /// Certifies `curve`, or gives a time at which it fails.
    pub(crate) fn check(&mut self, curve: &Curve) -> Result<(), f64> {
        self.certifier.bounds(curve, self.world.limits()).map_err(|overrun| overrun.time)?;
        let (position, scene) = (self.world.model().position(), self.world.scene());
        self.certifier.obstacles(curve, position, scene)
    }

    /// Certifies [`curve`](Self::curve), or gives a time at which it fails.
    pub(crate) fn check_own(&mut self) -> Result<(), f64> {
        let curve = std::mem::replace(&mut self.curve, Curve::new(0, 0));
        let verdict = self.check(&curve);
        self.curve = curve;
        verdict
    }

    /// Whether the straight line between two positions is free.
    pub(crate) fn sees(&mut self, from: Point, to: Point) -> bool {
        self.certifier.sees(from, to, self.world.scene())
    }

    /// The trace of a motion's positions.
    pub(crate) fn trace(&self, curve: &Curve) -> Trace {
        Trace::new(&self.world.outline(curve, 64))
    }

    /// Whether the paths with these traces are of one homotopy class.
    pub(crate) fn are_alike(&mut self, first: &Trace, second: &Trace) -> bool {
        first.0.iter().zip(&second.0).all(|(&a, &b)| self.sees(a, b))
    }

    /// Those of 1 to 64 edges, with as many of `points` each, that none of their points shows to
    /// be out of bounds or in collision.
    pub(crate) fn sift(
        &mut self,
        points: &[Point],
        edges: usize,
    ) -> impl Iterator<Item = usize> + use<> {
        let open = self.solids.sift(points, edges, self.world.scene());
        self.rejections.obstacles += edges as u64 - u64::from(open.count_ones());
        crate::math::vectors::ones(open)
    }

    /// About how many samples take as long as one optimisation of a path.
    pub(crate) fn samples_per_optimisation(&self) -> u64 {
        if self.is_quick { 1000 } else { 120 }
    }

    /// The true cost of a motion.
    pub(crate) fn cost(&self, curve: &Curve) -> f64 {
        curve.cost(&self.world.model().instance().weights)
    }

    /// The least time that the bounds allow between the positions of two states.
    #[inline]
    pub(crate) fn least_time(&self, from: &[f64], to: &[f64]) -> f64 {
        self.pace.least_time(self.world.offset(self.world.point(from), self.world.point(to)))
    }

    /// Whether an edge is worth making. One that is dear is only made between ends that see
    /// each other.
    #[inline]
    pub(crate) fn is_promising(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.is_quick || {
            let start = self.world.point(from);
            let offset = self.world.offset(start, self.world.point(to));
            let sees = self.sees(start, std::array::from_fn(|axis| start[axis] + offset[axis]));
            self.rejections.obstacles += u64::from(!sees);
            sees
        }
    }

    /// `duration`, or the least that could keep the bounds if the engine takes that.
    fn first_duration(&mut self, from: &[f64], to: &[f64], duration: f64) -> Option<f64> {
        let least = if self.character.stretches { 1.08 * self.least_time(from, to) } else { 0.0 };
        self.is_promising(from, to).then_some(duration.max(least))
    }

    /// Lengthens the edge that `render` makes until it keeps the bounds, narrows in on the
    /// shortest such duration, and then checks the obstacles.
    fn stretch(
        &mut self,
        mut duration: f64,
        budget: f64,
        mut render: impl FnMut(&dyn Steering, f64, &mut Curve) -> Option<f64>,
    ) -> Option<Connection> {
        if !(duration > 0.0 && duration < budget) {
            return None;
        }
        let mut failed: Option<(f64, Overrun)> = None;
        let mut tries = 0;
        let mut edge = loop {
            let Some(cost) = render(&*self.steering, duration, &mut self.curve) else {
                self.rejections.steering += 1;
                return None;
            };
            if cost >= budget {
                return None;
            }
            let Err(overrun) = self.certifier.bounds(&self.curve, self.world.limits()) else {
                break Connection::new(duration, cost);
            };
            tries += 1;
            let longer = duration * (1.0 + overrun.excess).powf(0.75).clamp(1.15, 4.0);
            let helps = self.character.stretches
                && !self.world.model().position().contains(&overrun.channel)
                && failed.is_none_or(|(_, before)| overrun.excess < 0.97 * before.excess);
            if !helps || tries == MAX_STRETCHES || longer >= budget {
                self.rejections.bounds[overrun.channel] += 1;
                return None;
            }
            failed = Some((duration, overrun));
            duration = longer;
        };
        let (position, scene) = (self.world.model().position(), self.world.scene());
        if self.certifier.obstacles(&self.curve, position, scene).is_err() {
            self.rejections.obstacles += 1;
            return None;
        }
        let mut short = failed.map_or(duration, |failed| failed.0);
        while edge.duration > STRETCH_PRECISION * short {
            let duration = (short * edge.duration).sqrt();
            let better = render(&*self.steering, duration, &mut self.spare).filter(|&cost| {
                cost < edge.cost
                    && self.certifier.bounds(&self.spare, self.world.limits()).is_ok()
                    && self.certifier.obstacles(&self.spare, position, scene).is_ok()
            });
            match better {
                Some(cost) => {
                    edge = Connection::new(duration, cost);
                    std::mem::swap(&mut self.curve, &mut self.spare);
                }
                None => short = duration,
            }
        }
        Some(edge)
    }
}

fn solids(world: &Problem) -> Solids {
    let corners = |intervals: &[[f64; 2]]| {
        [0, 1].map(|end| {
            world.point(&intervals.iter().map(|interval| interval[end]).collect::<Vec<_>>())
        })
    };
    let mut bounds = world.bounds().to_vec();
    world.turning().iter().for_each(|&i| bounds[i] = [f64::NEG_INFINITY, f64::INFINITY]);
    Solids::new(world.model().position().len(), corners(world.ranges()), corners(&bounds))
}
