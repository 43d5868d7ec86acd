//! The error for input that the library cannot use.

/// Input that cannot be used: what it concerns, and why.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    subject: Subject,
    message: String,
}

/// The part of the input that an [`Error`] concerns, so that a caller can point at it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The model as a whole.
    Model,
    /// The parameter of this name.
    Parameter(String),
    /// The start state.
    Start,
    /// The goal state or region.
    Goal,
    /// The robot's radius.
    RobotRadius,
    /// The obstacle with this index, counted from 0 in the order given.
    Obstacle(usize),
    /// The bounds of the state or input of this name.
    Bound(String),
    /// The sampling range of the state of this name.
    Sampling(String),
    /// The clearance wanted beyond the robot's radius.
    Margin,
    /// The body with this index, counted from 0 in the order given.
    Body(usize),
    /// The footprint.
    Footprint,
    /// The problem's own constraint with this index, counted from 0 in the order given.
    Constraint(usize),
    /// The weights or the running cost.
    Cost,
    /// The goal's tolerance for the state of this name.
    GoalTolerance(String),
    /// The waypoint with this index, counted from 0.
    Waypoint(usize),
    /// A setting of the planner, or an argument of the call.
    Setting,
}

impl Error {
    #[doc(hidden)]
    pub fn new(subject: Subject, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { subject, message }
    }

    /// The part of the input that is at fault.
    pub fn subject(&self) -> &Subject {
        &self.subject
    }
}
