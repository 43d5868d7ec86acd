//! The colours of the drawing and of the page.

use serde::Serialize;

use super::scene::Role;

pub const INK: &str = "#1e293b";
pub const MUTED: &str = "#64748b";
pub const FLOOR: &str = "#f8fafc";
pub const GRID: &str = "#e2e8f0";
pub const FRAME: &str = "#94a3b8";
pub const OBSTACLE: &str = "#475569";
pub const TREE: &str = "#38a3d1";
pub const ROBOT: &str = "#4338ca";
pub const MARGIN: &str = "#f59e0b";

/// The colours of the trajectory from rest to its top speed.
const RAMP: [[f64; 3]; 4] =
    [[67.0, 56.0, 202.0], [162.0, 28.0, 175.0], [234.0, 67.0, 80.0], [245.0, 158.0, 11.0]];

/// The number of colours drawn along the ramp.
pub const SHADES: usize = 32;

pub fn speed(shade: usize) -> String {
    let place = shade as f64 / (SHADES - 1) as f64 * (RAMP.len() - 1) as f64;
    let index = (place as usize).min(RAMP.len() - 2);
    hex([0, 1, 2].map(|channel| {
        let (from, to) = (RAMP[index][channel], RAMP[index + 1][channel]);
        (from + (place - index as f64) * (to - from)).round() as u8
    }))
}

pub fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

pub fn mark(role: Role) -> &'static str {
    match role {
        Role::Start => "#059669",
        Role::Waypoint => "#0284c7",
        Role::Goal => "#e11d48",
    }
}

/// The same colours, for the page's script.
pub fn palette() -> impl Serialize {
    serde_json::json!({
        "ink": INK, "muted": MUTED, "floor": FLOOR, "grid": GRID, "frame": FRAME,
        "obstacle": OBSTACLE, "tree": TREE, "robot": ROBOT, "margin": MARGIN,
        "start": mark(Role::Start), "waypoint": mark(Role::Waypoint), "goal": mark(Role::Goal),
        "speeds": (0..SHADES).map(speed).collect::<Vec<_>>(),
    })
}
