//! The convex shapes.

mod ball;
mod capsule;
mod cuboid;
mod cylinder;
mod frame;
#[cfg(test)]
mod tests;
mod turned;

pub use ball::Ball;
pub use capsule::Capsule;
pub use cuboid::Cuboid;
pub use cylinder::Cylinder;
pub use turned::TurnedCuboid;

use super::Point;
use super::plane::{Rectangle, square};

/// The greatest coordinate or length, far below where squares overflow.
const MAX_SIZE: f64 = 1e30;

/// [`Obstacle::corners`](super::Obstacle::corners) for a shape with a few, all of one radius.
#[inline]
fn visit_corners<const N: usize>(
    dimensions: usize,
    corners: [Point; N],
    radius: f64,
    within: [Point; 2],
    visit: &mut dyn FnMut(u32, Point, f64),
) -> bool {
    if dimensions != 2 {
        return false;
    }
    let within = Rectangle::under(within);
    for (index, corner @ [x, y, _]) in (0..).zip(corners) {
        // A corner at infinity has no offset that is a number, or none that is small.
        if square(within.offset([x, y])) <= radius * radius {
            visit(index, corner, radius);
        }
    }
    true
}

fn check_length(role: &str, given: usize, dimensions: usize) -> Result<(), String> {
    if given == dimensions {
        return Ok(());
    }
    Err(format!("its {role} has length {given}; the robot moves in {dimensions} dimensions"))
}

pub(super) fn check_finite(role: &str, point: Point) -> Result<(), String> {
    match point.iter().find(|value| !(0.0..=MAX_SIZE).contains(&value.abs())) {
        Some(value) => Err(format!(
            "its {role} has the coordinate {value:?}; it must be finite, and at most {MAX_SIZE:e} in size"
        )),
        None => Ok(()),
    }
}

fn check_size(role: &str, size: f64) -> Result<(), String> {
    match size {
        0.0..=MAX_SIZE => Ok(()),
        MAX_SIZE..f64::INFINITY => {
            Err(format!("its {role} is {size:e}; the limit is {MAX_SIZE:e}"))
        }
        _ => Err(format!("its {role} is {size}; it must be finite and not negative")),
    }
}
