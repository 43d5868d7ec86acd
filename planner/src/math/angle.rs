//! Angles, which are the same after a whole turn.

use std::f64::consts::{PI, TAU};

/// The angle within ±π that differs from `angle` by whole turns.
#[inline]
pub(crate) fn wrap(angle: f64) -> f64 {
    if angle.abs() <= PI {
        angle
    } else if angle.abs() <= 3.0 * PI {
        angle - TAU.copysign(angle)
    } else {
        (angle % TAU + 3.0 * PI) % TAU - PI
    }
}

/// The angle within π of `reference` that differs from `angle` by whole turns.
#[inline]
pub(crate) fn align(angle: f64, reference: f64) -> f64 {
    let gap = reference - angle;
    if gap.abs() <= PI { angle } else { angle + TAU * (gap / TAU).round() }
}

/// `angle`, moved by the fewest whole turns that bring it within `[low, high]`. If none do, it
/// ends up outside.
pub(crate) fn turn_into(angle: f64, [low, high]: [f64; 2]) -> f64 {
    if angle < low {
        low + (angle - low).rem_euclid(TAU)
    } else if angle > high {
        high - (high - angle).rem_euclid(TAU)
    } else {
        angle
    }
}
