//! An edge of the unicycle: a straight change of speed, a manoeuvre, and another straight
//! change of speed. Either straight piece may be missing.

use super::fit::Fitter;
use super::limits::Limits;
use super::motion::{Ends, Motion};
use crate::math::bernstein;
use crate::motion::Curve;
use crate::steering::dubins::{Dubins, PROBES, Route};
use crate::steering::plane::{Frame, align, pose_of, wrap};

/// x, y, the heading and the speed.
pub(super) type State = [f64; 4];

/// A state, with its frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Station {
    pub frame: Frame,
    pub speed: f64,
}

impl Station {
    pub fn new(state: &[f64]) -> Self {
        Self { frame: Frame::new(pose_of(state)), speed: state[3] }
    }

    pub fn state(&self) -> State {
        let [x, y, heading] = self.frame.pose;
        [x, y, heading, self.speed]
    }
}

/// The part of an edge that the straight pieces leave to the manoeuvre.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    pub start: Station,
    pub end: Station,
    /// The time that the straight pieces take.
    pub ramps: f64,
}

#[derive(Clone, Copy, Debug)]
enum Manoeuvre {
    Flat(Motion),
    /// Arcs and a line at one speed.
    Cruise(Route),
    /// From rest to rest: turn on the spot, drive straight, and turn again.
    Pivot {
        turns: [f64; 2],
        distance: f64,
        peak: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    gap: Gap,
    manoeuvre: Manoeuvre,
    pub duration: f64,
}

impl Gap {
    /// The gap of an edge whose manoeuvre starts and ends at these speeds.
    pub fn new(from: &Station, to: &Station, [first, last]: [f64; 2], limits: &Limits) -> Self {
        let ([_, lead, run_up], [_, trail, run_out]) =
            (limits.ramp(from.speed, first), limits.ramp(last, to.speed));
        Self {
            start: Station { frame: from.frame.advanced(run_up), speed: first },
            end: Station { frame: to.frame.advanced(-run_out), speed: last },
            ramps: lead + trail,
        }
    }

    pub fn ends(&self) -> Ends {
        let (start, Station { frame: end, speed }) = (self.start.frame, self.end);
        let cos = end.cos * start.cos + end.sin * start.sin;
        let sin = end.sin * start.cos - end.cos * start.sin;
        let position = start.local(end.pose[0], end.pose[1]);
        Ends { speed: self.start.speed, position, velocity: [speed * cos, speed * sin] }
    }

    fn edge(self, manoeuvre: Manoeuvre, duration: f64) -> Edge {
        Edge { gap: self, manoeuvre, duration: self.ramps + duration }
    }

    pub fn flat(self, motion: Motion) -> Edge {
        self.edge(Manoeuvre::Flat(motion), motion.duration)
    }

    /// The edge that keeps the gap's one speed, if it takes less than `limit`.
    pub fn cruise(self, limits: &Limits, limit: f64) -> Option<Edge> {
        let car = Dubins::new(self.start.speed, limits.turn_rate);
        let route = car.route(self.start.frame, self.end.frame.pose, limit - self.ramps)?;
        Some(self.edge(Manoeuvre::Cruise(route), route.duration()))
    }

    /// The edge that turns on the spot. The gap's speeds are zero.
    pub fn pivot(self, limits: &Limits) -> Edge {
        let (from, to) = (self.start.frame.pose, self.end.frame.pose);
        let (x, y) = (to[0] - from[0], to[1] - from[1]);
        let distance = (x * x + y * y).sqrt();
        let bearing = if distance > 0.0 { y.atan2(x) } else { from[2] };
        let turns = [wrap(bearing - from[2]), wrap(to[2] - bearing)];
        let inertia = 0.5 / limits.ramp[0] + 0.5 / limits.ramp[1];
        let peak = (distance / inertia).sqrt().min(limits.top_speed);
        let drive = if distance > 0.0 { distance / peak + inertia * peak } else { 0.0 };
        let duration = drive + (turns[0].abs() + turns[1].abs()) / limits.turn_rate;
        self.edge(Manoeuvre::Pivot { turns, distance, peak }, duration)
    }
}

impl Edge {
    /// Positions along the manoeuvre.
    pub fn probes(&self) -> [[f64; 2]; PROBES.len()] {
        let (start, end) = (self.gap.start.frame, self.gap.end.frame);
        match &self.manoeuvre {
            Manoeuvre::Flat(motion) => {
                let [ahead, left] = motion.displacement();
                PROBES.map(|s| {
                    start.world(bernstein::evaluate(&ahead, s), bernstein::evaluate(&left, s))
                })
            }
            Manoeuvre::Cruise(route) => route.positions(PROBES),
            Manoeuvre::Pivot { .. } => {
                PROBES.map(|s| [0, 1].map(|i| start.pose[i] + s * (end.pose[i] - start.pose[i])))
            }
        }
    }

    /// Appends the edge, which was made for these two states.
    pub fn render(&self, from: State, to: State, limits: &Limits, curve: &mut Curve) -> Option<()> {
        let Gap { start, end, .. } = self.gap;
        let mut pen = Pen { limits, sliver: 1e-13 * self.duration, state: from, curve };
        pen.ramp(start.state());
        match self.manoeuvre {
            Manoeuvre::Flat(motion) => {
                let mut fitter =
                    Fitter { frame: &start.frame, limits, state: pen.state, curve: pen.curve };
                fitter.append(&motion, end.state())?;
                pen.state = fitter.state;
            }
            Manoeuvre::Cruise(route) => {
                let pose = route.render(&[start.speed, 0.0], pen.curve);
                pen.state[..3].copy_from_slice(&pose);
            }
            Manoeuvre::Pivot { turns, distance, peak } => {
                let heading = pen.state[2] + turns[0];
                pen.spin(heading);
                if distance > 0.0 {
                    pen.drive(end.state(), distance, peak);
                }
                pen.spin(align(to[2], heading + turns[1]));
            }
        }
        pen.ramp(to);
        Some(())
    }
}

/// Appends pieces of constant input.
struct Pen<'a> {
    limits: &'a Limits,
    /// The duration below which a piece is only rounding.
    sliver: f64,
    state: State,
    curve: &'a mut Curve,
}

impl Pen<'_> {
    /// A piece that is straight or on the spot.
    fn piece(&mut self, end: State, duration: f64, [a, omega]: [f64; 2]) {
        if duration <= self.sliver {
            return;
        }
        let start = std::mem::replace(&mut self.state, end);
        let (sin, cos) = start[2].sin_cos();
        let position = |i: usize, along: f64| {
            // The control point next to a stop is the stop itself, exactly.
            let inner = if start[3].abs() <= end[3].abs() {
                start[i] + 0.5 * duration * start[3] * along
            } else {
                end[i] - 0.5 * duration * end[3] * along
            };
            [start[i], inner, end[i]]
        };
        let line = |i: usize| [start[i], 0.5 * (start[i] + end[i]), end[i]];
        let channels = [position(0, cos), position(1, sin), line(2), line(3), [a; 3], [omega; 3]];
        self.curve.push(duration, 3, true).0.copy_from_slice(channels.as_flattened());
    }

    /// A straight change of speed that ends at the position and the speed of `end`.
    fn ramp(&mut self, [x, y, _, speed]: State) {
        let [acceleration, duration, _] = self.limits.ramp(self.state[3], speed);
        self.piece([x, y, self.state[2], speed], duration, [acceleration, 0.0]);
    }

    fn spin(&mut self, heading: f64) {
        let ([x, y, from, _], rate) = (self.state, self.limits.turn_rate);
        let omega = rate.copysign(heading - from);
        self.piece([x, y, heading, 0.0], (heading - from) / omega, [0.0, omega]);
    }

    /// From rest to rest at `end`, which is `distance` ahead, by way of the speed `peak`.
    fn drive(&mut self, end: State, distance: f64, peak: f64) {
        let start = self.state;
        let at = |along: f64| {
            let [x, y] = [0, 1].map(|i| start[i] + along / distance * (end[i] - start[i]));
            [x, y, start[2], peak]
        };
        let (run_up, run_out) = (self.limits.ramp(0.0, peak)[2], self.limits.ramp(peak, 0.0)[2]);
        self.ramp(at(run_up));
        self.piece(at(distance - run_out), (distance - run_out - run_up) / peak, [0.0; 2]);
        self.ramp(end);
    }
}
