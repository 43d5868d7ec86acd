//! A motion whose flat outputs x and y are polynomials of degree 4 and 3, and the proof that it
//! keeps the limits at every instant.

use super::limits::Limits;
use super::product::{combine, product, raised};
use crate::math::bernstein;

/// The share by which rounding may take the speed past a bound on which the motion starts, ends
/// or runs.
pub(super) const SPEED_ROUNDING: f64 = 1e-12;

/// How often a motion is halved before it counts as breaking a limit.
const MAX_DEPTH: u32 = 8;

/// Boundary conditions, in the frame of the start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ends {
    /// The speed at the start.
    pub speed: f64,
    /// The position at the end.
    pub position: [f64; 2],
    /// The velocity at the end.
    pub velocity: [f64; 2],
}

/// The velocity over a span of time, as two cubics in Bernstein form.
#[derive(Clone, Copy, Debug)]
pub(super) struct Motion {
    pub duration: f64,
    pub velocity: [[f64; 4]; 2],
}

/// The polynomials from which speed and inputs follow: with V the velocity, v² = V·V,
/// ω = V × V̇ / v² and a = V·V̇ / v.
pub(super) struct Invariants {
    pub speed_squared: [f64; 7],
    pub cross: [f64; 6],
    pub dot: [f64; 6],
}

impl Ends {
    /// The motion that meets them in this duration. `bend` is the one freedom left: half the
    /// difference between the inner coefficients of ẋ.
    #[inline]
    pub fn motion(&self, duration: f64, bend: f64) -> Motion {
        let ([x, y], [vx, vy]) = (self.position, self.velocity);
        let inner = 2.0 * x / duration - 0.5 * (self.speed + vx);
        let side = 2.0 * y / duration - vy * (2.0 / 3.0);
        let velocity =
            [[self.speed, inner - bend, inner + bend, vx], [0.0, side, side + vy / 3.0, vy]];
        Motion { duration, velocity }
    }

    /// The coefficient a₄ of t⁴ in x, for a duration and a bend.
    pub fn quartic(&self, duration: f64, bend: f64) -> f64 {
        (self.velocity[0] - self.speed - 6.0 * bend) / (4.0 * duration.powi(3))
    }

    /// The bend that gives x this coefficient a₄.
    pub fn bend(&self, duration: f64, quartic: f64) -> f64 {
        (self.velocity[0] - self.speed - 4.0 * quartic * duration.powi(3)) / 6.0
    }

    /// A duration that no motion within `limits` undercuts.
    pub fn least_duration(&self, limits: &Limits) -> f64 {
        let ([x, y], [vx, vy]) = (self.position, self.velocity);
        let gain = (vx * vx + vy * vy).sqrt() - self.speed;
        ((x * x + y * y).sqrt() / limits.top_speed)
            .max(vy.atan2(vx).abs() / limits.turn_rate)
            .max(gain.abs() / limits.acceleration[usize::from(gain > 0.0)])
    }
}

impl Motion {
    #[inline]
    fn acceleration(&self) -> [[f64; 3]; 2] {
        let rate = 3.0 / self.duration;
        self.velocity.map(|v| [rate * (v[1] - v[0]), rate * (v[2] - v[1]), rate * (v[3] - v[2])])
    }

    /// x and y, from the position at which the motion starts.
    pub fn displacement(&self) -> [[f64; 5]; 2] {
        self.velocity.map(|velocity| {
            let mut sums = [0.0; 5];
            for k in 0..4 {
                sums[k + 1] = sums[k] + 0.25 * self.duration * velocity[k];
            }
            sums
        })
    }

    #[inline]
    pub fn invariants(&self) -> Invariants {
        let ([vx, vy], [ax, ay]) = (&self.velocity, &self.acceleration());
        Invariants {
            speed_squared: combine(product(vx, vx), 1.0, product(vy, vy)),
            cross: combine(product(vx, ay), -1.0, product(vy, ax)),
            dot: combine(product(vx, ax), 1.0, product(vy, ay)),
        }
    }

    /// The first and the second half.
    #[inline]
    pub fn halves(&self) -> [Self; 2] {
        let mut tail = Self { duration: 0.5 * self.duration, ..*self };
        let mut head = tail;
        for (tail, head) in tail.velocity.iter_mut().zip(&mut head.velocity) {
            bernstein::halve(tail, head);
        }
        [head, tail]
    }

    /// Whether it certainly keeps the limits throughout.
    pub fn keeps(&self, limits: &Limits) -> bool {
        self.keeps_within(limits, limits.sharpness(self.duration) / self.duration, MAX_DEPTH)
    }

    fn keeps_within(&self, limits: &Limits, agility: f64, depth: u32) -> bool {
        let Invariants { speed_squared, cross, dot } = self.invariants();
        let [ax, ay] = &self.acceleration();
        let change: [f64; 7] = raised::<5, 7>(&combine(product(ax, ax), 1.0, product(ay, ay)));
        let cross: [f64; 7] = raised(&cross);
        let speeds = (limits.floor() * (1.0 - 4.0 * SPEED_ROUNDING)).powi(2)
            ..=(limits.top_speed * (1.0 + 4.0 * SPEED_ROUNDING)).powi(2);
        let holds = |k: usize| {
            speeds.contains(&speed_squared[k])
                && cross[k].abs() <= limits.turn_rate * speed_squared[k]
                && change[k] <= agility * agility * speed_squared[k]
        };
        let pushes_within = |[low, high]: [f64; 2], speed_squared: f64| {
            let push = (-low / limits.acceleration[0]).max(high / limits.acceleration[1]);
            push * push <= speed_squared
        };
        if !(holds(0) && holds(6) && pushes_within([dot[0]; 2], speed_squared[0])) {
            return false;
        }
        let slowest = bernstein::range(&speed_squared)[0];
        if (1..6).all(holds) && pushes_within(bernstein::range(&dot), slowest) {
            return true;
        }
        depth > 0 && self.halves().iter().all(|half| half.keeps_within(limits, agility, depth - 1))
    }
}
