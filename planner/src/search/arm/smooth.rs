//! Transfers under a limit on jerk. The acceleration is 0 while the joint cruises, which makes
//! them the quickest from rest to rest, and nearly so between other states.

use super::profile::{ACCURACY, Limits, Timing, Transfer};

/// The quickest change to a steady velocity.
pub(super) struct Ramp {
    /// The length and the jerk of each phase.
    pub(super) phases: [(f64, f64); 3],
    pub(super) duration: f64,
    pub(super) distance: f64,
}

/// The velocity once the acceleration has been brought to 0.
fn settled(velocity: f64, acceleration: f64, jerk: f64) -> f64 {
    velocity + 0.5 * acceleration * acceleration.abs() / jerk
}

fn ramp(mut velocity: f64, mut acceleration: f64, cruise: f64, limits: &Limits) -> Ramp {
    let (jerk, sign) =
        (limits.jerk, (cruise - settled(velocity, acceleration, limits.jerk)).signum());
    let (change, first) = (sign * (cruise - velocity), sign * acceleration);
    let free = (jerk * change + 0.5 * first * first).max(0.0).sqrt();
    let peak = free.min(limits.acceleration);
    let (rise, fall) = ((peak - first).abs() / jerk, peak / jerk);
    let hold = if free > peak {
        ((change - 0.5 * (first + peak) * rise - 0.5 * peak * fall) / peak).max(0.0)
    } else {
        0.0
    };
    let phases = [(rise, sign * jerk.copysign(peak - first)), (hold, 0.0), (fall, -sign * jerk)];
    let mut distance = 0.0;
    for (length, jerk) in phases {
        distance +=
            length * (velocity + length * (0.5 * acceleration + length * jerk * (1.0 / 6.0)));
        velocity += length * (acceleration + 0.5 * length * jerk);
        acceleration += length * jerk;
    }
    Ramp { phases, duration: rise + hold + fall, distance }
}

/// The ramp from the start to `cruise`, and the one from the end, which runs backwards in time.
pub(super) fn ramps(Transfer { from, to, limits }: &Transfer, cruise: f64) -> [Ramp; 2] {
    [ramp(from[1], from[2], cruise, limits), ramp(to[1], -to[2], cruise, limits)]
}

/// The time that both ramps take, and the distance that they leave to cover.
fn leftover(transfer: &Transfer, cruise: f64) -> (f64, f64) {
    let [out, back] = ramps(transfer, cruise);
    (out.duration + back.duration, transfer.distance() - out.distance - back.distance)
}

/// The velocity limits, and between them the two velocities that the ends settle at.
fn landmarks(Transfer { from, to, limits }: &Transfer) -> [f64; 4] {
    let [low, high] = limits.velocity;
    let [a, b] = [settled(from[1], from[2], limits.jerk), settled(to[1], -to[2], limits.jerk)]
        .map(|own| own.clamp(low, high));
    [low, a.min(b), a.max(b), high]
}

/// The cruise at which `left`, which falls on the whole, is within `tolerance` of 0, or else the
/// limit that comes nearest. It is found by false position, with the Illinois rule.
fn solve(transfer: &Transfer, tolerance: f64, left: impl Fn(f64) -> f64) -> f64 {
    let [low, slow, fast, high] = landmarks(transfer);
    let [slow, fast] = [slow, fast].map(|cruise| (cruise, left(cruise)));
    let mut ends = match (slow.1, fast.1) {
        (_, 0.0..) => [fast, (high, left(high))],
        (..=0.0, _) => [(low, left(low)), slow],
        _ => [slow, fast],
    };
    if ends[0].1 <= tolerance || ends[1].1 >= -tolerance {
        return ends[usize::from(ends[0].1 > tolerance)].0;
    }
    let (mut cruise, mut moved) = (ends[0].0, 2);
    for _ in 0..80 {
        let [(a, at_a), (b, at_b)] = ends;
        let share = if (at_a - at_b).is_finite() { at_a / (at_a - at_b) } else { 0.5 };
        cruise = a + share * (b - a);
        let value = left(cruise);
        if value.abs() <= tolerance || b - a <= f64::EPSILON * cruise.abs() {
            break;
        }
        let side = usize::from(value < 0.0);
        ends[1 - side].1 *= if side == moved { 0.5 } else { 1.0 };
        (ends[side], moved) = ((cruise, value), side);
    }
    cruise
}

pub(super) fn quickest(transfer: &Transfer) -> Timing {
    let cruise =
        solve(transfer, 0.25 * transfer.tolerance(0.0), |cruise| leftover(transfer, cruise).1);
    let (ramps, left) = leftover(transfer, cruise);
    let rounding = transfer.tolerance(ramps) + ACCURACY * cruise.abs() * ramps;
    let cruising = if left.abs() <= rounding { 0.0 } else { left / cruise };
    Timing { duration: if cruising >= 0.0 { ramps + cruising } else { f64::INFINITY }, cruise }
}

pub(super) fn fit(transfer: &Transfer, duration: f64) -> Option<Timing> {
    let (tolerance, [_, slow, fast, _]) = (transfer.tolerance(duration), landmarks(transfer));
    let left = |cruise: f64| match leftover(transfer, cruise) {
        (ramps, left) if ramps <= duration * (1.0 + ACCURACY) => left - cruise * (duration - ramps),
        _ => f64::INFINITY.copysign(0.5 * (slow + fast) - cruise),
    };
    if left(slow).is_infinite() && left(fast).is_infinite() {
        return None;
    }
    let cruise = solve(transfer, 0.25 * tolerance, left);
    (left(cruise).abs() <= tolerance).then_some(Timing { duration, cruise })
}
