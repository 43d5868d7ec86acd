//! Turns the edges that an engine proposes into certified ones.

mod rejections;
mod tuning;

use std::sync::Arc;

pub use rejections::Rejection;
use rejections::Rejections;
use tuning::Tuning;

use crate::math::point::Point;
use crate::math::point::length;
use crate::motion::{Curve, InputPolynomial, drive};
use crate::problem::{Goal, Pace, Problem};
use crate::steering::{Character, Connection, Steering};
use crate::world::Solids;
use crate::world::certify::{Certifier, Overrun};

/// The most durations tried for one edge, while each comes nearer to keeping the bounds.
const MAX_STRETCHES: usize = 10;

/// A duration that keeps the bounds is good enough within this ratio of one that does not.
const STRETCH_PRECISION: f64 = 1.12;

/// An engine and a world, with the memory to check one against the other.
#[derive(Clone)]
pub(crate) struct Linker {
    /// The world. Its start and goal play no part.
    world: Problem,
    steering: Arc<dyn Steering>,
    character: Character,
    tuning: Tuning,
    pace: Pace,
    rejections: Rejections,
    /// Memory for the edge that is being checked, and for a shorter one.
    curve: Curve,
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
            tuning: Tuning::of(world.model()),
            pace: Pace::new(world),
            rejections: Rejections::new(world),
            spare: curve.clone(),
            curve,
            certifier: Certifier::default(),
            solids: solids(world),
        }
    }

    pub(crate) fn world(&self) -> &Problem {
        &self.world
    }

    pub(crate) fn steering(&self) -> &(dyn Steering + 'static) {
        &*self.steering
    }

    pub(crate) fn character(&self) -> Character {
        self.character
    }

    pub(crate) fn tuning(&self) -> Tuning {
        self.tuning
    }

    pub(crate) fn pace(&self) -> &Pace {
        &self.pace
    }

    /// How many edges were given up for each cause that has occurred.
    pub(crate) fn rejections(&self) -> Vec<(Rejection, u64)> {
        self.rejections.named(&self.world)
    }

    /// How many of them obstacles were the cause of.
    pub(crate) fn blocked(&self) -> u64 {
        self.rejections.obstacles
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
    /// before it would break a bound or touch an obstacle. Its last state replaces `end`.
    pub(crate) fn hold(
        &mut self,
        from: &[f64],
        input: &[f64],
        mut duration: f64,
        end: &mut [f64],
    ) -> Option<Connection> {
        for _ in 0..2 {
            self.drive(from, input, duration)?.evaluate(f64::INFINITY, end, &mut []);
            match check(&mut self.certifier, &self.world, &self.curve) {
                Ok(()) => return Some(Connection::new(duration, self.cost(&self.curve))),
                Err(time) if time > 0.1 * duration => duration = 0.6 * time,
                Err(_) => break,
            }
        }
        None
    }

    /// The unchecked motion from `from` under a constant input.
    pub(crate) fn drive(&mut self, from: &[f64], input: &[f64], duration: f64) -> Option<&Curve> {
        self.curve.clear();
        let input = InputPolynomial { coefficients: input, order: 1, duration };
        let dynamics = &**self.world.system();
        drive(dynamics, &mut from.to_vec(), input, self.world.scales(), &mut self.curve)?;
        Some(&self.curve)
    }

    /// The engine's unchecked edge of this duration.
    pub(crate) fn render(&mut self, from: &[f64], to: &[f64], duration: f64) -> Option<&Curve> {
        self.steering.render(from, to, duration, &mut self.curve).map(|_| &self.curve)
    }

    /// Whether `curve` keeps the bounds and touches nothing.
    pub(crate) fn accepts(&mut self, curve: &Curve) -> bool {
        check(&mut self.certifier, &self.world, curve).is_ok()
    }

    /// Whether the straight line between two positions is free.
    pub(crate) fn sees(&mut self, from: Point, to: Point) -> bool {
        self.certifier.sees(from, to, self.world.scene())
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
        !self.tuning.needs_sight || {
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

/// Certifies `curve`, or gives a time at which it fails.
fn check(certifier: &mut Certifier, world: &Problem, curve: &Curve) -> Result<(), f64> {
    certifier.bounds(curve, world.limits()).map_err(|overrun| overrun.time)?;
    certifier.obstacles(curve, world.model().position(), world.scene())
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
