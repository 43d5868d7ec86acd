//! Why edges were given up.

use std::fmt;

use crate::problem::Problem;

/// A cause for which edges were given up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// They touched an obstacle, or ran well out of the world.
    Obstacle,
    /// They broke the bounds of the state or input of this name, at every duration tried.
    Bound(String),
    /// The engine found no true motion for them.
    Steering,
}

impl fmt::Display for Rejection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Obstacle => formatter.write_str("obstacles"),
            Self::Bound(name) => write!(formatter, "the bounds of `{name}`"),
            Self::Steering => formatter.write_str("steering that found no motion"),
        }
    }
}

/// A count for each cause.
#[derive(Clone)]
pub(super) struct Rejections {
    pub(super) obstacles: u64,
    pub(super) steering: u64,
    pub(super) bounds: Vec<u64>,
}

impl Rejections {
    pub(super) fn new(problem: &Problem) -> Self {
        Self { obstacles: 0, steering: 0, bounds: vec![0; problem.bounds().len()] }
    }

    /// The causes that have occurred, with their counts.
    pub(super) fn named(&self, problem: &Problem) -> Vec<(Rejection, u64)> {
        let bounds = (0..).map(|i| Rejection::Bound(problem.channel_name(i).to_owned()));
        let causes = [Rejection::Obstacle, Rejection::Steering].into_iter().chain(bounds);
        let counts = [&self.obstacles, &self.steering].into_iter().chain(&self.bounds);
        counts
            .zip(causes)
            .filter(|pair| *pair.0 > 0)
            .map(|(&count, cause)| (cause, count))
            .collect()
    }
}
