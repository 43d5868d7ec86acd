//! Steering for nonlinear models. Linearisations choose the edges and their durations, as in
//! section VI of Webb and van den Berg, "Kinodynamic RRT*"; shooting then makes each edge a
//! motion of the true dynamics.

mod engine;
mod estimate;
mod gramians;
mod plant;
mod shooting;
#[cfg(test)]
mod tests;
mod trust;

pub(super) use engine::Nonlinear;
pub(super) use trust::trial_states;
