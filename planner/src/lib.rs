//! Steering engines, worlds and kinodynamic motion planners.

mod error;
mod execution;
mod link;
mod model;
mod motion;
mod planner;
mod problem;
mod refine;
mod search;
mod steering;
mod tracking;
mod vectors;
mod world;

pub use error::{Error, Subject};
pub use execution::{Execution, Impact};
pub use link::Rejection;
pub use model::LinearSystem;
pub use model::{Engine, Model};
pub use motion::{Sample, Segment, Trajectory};
pub use nalgebra;
pub use planner::{
    Algorithm, Budget, Canceller, Improvement, Outcome, Planner, Progress, Settings, Statistics,
};
pub use problem::{Goal, Problem, ProblemBuilder};
pub use refine::refine;
pub use search::Roadmap;
pub use steering::{ClosedForm, Connection, SteeringError};
pub use tracking::{Tracking, TrackingReport, track};
pub use world::{Ball, Cuboid, Obstacle, Occupancy, OccupancyGrid, Point, Polygon};

/// What generated modules, the `kinoforge` crate and its benchmarks build on. It changes
/// together with those, and is no part of the stable interface.
#[doc(hidden)]
pub mod support {
    pub use crate::model::{
        Compiled, Definition, Dynamics, Equations, Instance, Layout, Method, steering_without_table,
    };
    pub use crate::motion::{Curve, Flow, InputPolynomial, Piece, bernstein, drive};
    pub use crate::steering::{
        Arrival, Batch, Candidate, Character, Direction, Formulas, Lane, Linearise, Objective,
        Setting, Steering,
    };
}
