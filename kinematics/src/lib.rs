//! What the reader of robot descriptions and the planner share about arms: the kinematic [`Tree`],
//! the convex [`Solid`]s of its links, and the [`separation`] of such solids.
//!
//! It changes together with `kinoforge-codegen` and `kinoforge-planner`, and has no stable
//! interface of its own.

mod mesh;
mod pose;
mod separation;
mod solid;
mod tree;
mod vector;

pub use mesh::{Cover, Triangle, cover};
pub use pose::Pose;
pub use separation::{are_apart, separation};
pub use solid::{Core, Solid};
pub use tree::{Frame, Link, Tree};
pub use vector::Vector;
