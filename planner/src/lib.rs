//! Kinodynamic motion planning: near-optimal trajectories among obstacles that a robot can
//! really follow. This crate is the run-time half of Kinoforge, and links no algebra.
//!
//! A [`Model`] comes from a module that `kinoforge-codegen` has generated, from matrices
//! ([`LinearSystem`]), or is one of the built-in vehicles. A [`Problem`] puts it in a world, and a
//! [`Planner`] gives a [`Trajectory`]:
//!
//! ```
//! use kinoforge_planner::{Ball, Budget, Model, Planner, Problem, Settings};
//!
//! let problem = Problem::builder(Model::dubins())
//!     .start([2.0, 2.0, 0.0])
//!     .goal([18.0, 18.0, 0.0])
//!     .bound("x", 0.0, 20.0)
//!     .bound("y", 0.0, 20.0)
//!     .obstacle(Ball::new([10.0, 10.0], 3.0))
//!     .build()?;
//! let mut planner = Planner::new(&problem, Settings::default())?;
//! planner.run(Budget::iterations(1000));
//! let plan = planner.best().ok_or("no plan")?;
//! let halfway = plan.sample(plan.duration() / 2.0).state;
//! assert!((halfway[0] - 10.0).hypot(halfway[1] - 10.0) > 3.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`refine`] improves any trajectory, a [`Roadmap`] answers many queries, an [`Execution`] plans
//! while the robot moves, and [`track`] follows a plan in closed loop.

#[cfg(test)]
extern crate self as kinoforge_planner;

mod error;
mod execution;
mod guess;
mod link;
mod math;
mod model;
mod motion;
mod optimise;
mod parts;
mod planner;
mod problem;
mod proof;
mod refine;
mod search;
mod steering;
mod system;
mod tracking;
mod world;

pub use error::{Error, Subject};
pub use execution::{Execution, Impact};
pub use link::Rejection;
pub use math::point::Point;
pub use model::{LinearSystem, Model};
pub use motion::{Sample, Segment, Trajectory};
pub use nalgebra;
pub use planner::{
    Algorithm, Budget, Canceller, Improvement, Outcome, Planner, Progress, Settings, Statistics,
    refine,
};
pub use problem::{Goal, Outline, Problem, ProblemBuilder, Target};
pub use search::Roadmap;
pub use steering::{ClosedForm, Connection, Engine, SteeringError};
pub use system::Body;
pub use system::arm::{Arm, LinkPose};
pub use tracking::{Tracking, TrackingReport, track};
pub use world::{
    Ball, Capsule, Cuboid, Cylinder, Obstacle, Occupancy, OccupancyGrid, Polygon, TurnedCuboid,
};

/// What generated modules, the `kinoforge` crate and its benchmarks build on. It changes
/// together with those, and is no part of the stable interface.
#[doc(hidden)]
pub mod support {
    pub use kinoforge_expression::{inverse, sign};

    pub use crate::math::bernstein;
    pub use crate::math::lane::Lane;
    pub use crate::model::{Compiled, steering_without_table};
    pub use crate::motion::{Curve, Flow, InputPolynomial, Piece, drive};
    pub use crate::steering::{
        Arrival, Batch, Candidate, Character, Definition, Direction, Equations, Formulas, Instance,
        Layout, Linearise, Method, Objective, Setting, Steering,
    };
    pub use crate::system::{Dynamics, Script, Shape};

    /// What the generated module of an arm builds on.
    pub mod arm {
        pub use kinoforge_kinematics::{Core, Frame, Link, Pose, Solid, Tree, Vector};

        pub use crate::math::lane::Lane;
        pub use crate::system::arm::{Frames, Kinematics};
    }
}
