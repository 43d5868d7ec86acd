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
pub(crate) struct Rejections {
    pub(crate) obstacles: u64,
    pub(crate) steering: u64,
    pub(crate) bounds: Vec<u64>,
}

impl Rejections {
    pub(super) fn new(problem: &Problem) -> Self {
        Self { obstacles: 0, steering: 0, bounds: vec![0; problem.bounds().len()] }
    }

    /// The causes that occurred in any of `tallies`, commonest first.
    pub(crate) fn ranked<'a>(
        tallies: impl Iterator<Item = &'a Self>,
        problem: &Problem,
    ) -> Vec<(Rejection, u64)> {
        let bounds = (0..problem.bounds().len())
            .map(|i| Rejection::Bound(problem.channel_name(i).to_owned()));
        let causes = [Rejection::Obstacle, Rejection::Steering].into_iter().chain(bounds);
        let mut totals: Vec<(Rejection, u64)> = causes.map(|cause| (cause, 0)).collect();
        for tally in tallies {
            let counts = [&tally.obstacles, &tally.steering].into_iter().chain(&tally.bounds);
            totals.iter_mut().zip(counts).for_each(|(total, count)| total.1 += count);
        }
        totals.retain(|total| total.1 > 0);
        totals.sort_by_key(|total| std::cmp::Reverse(total.1));
        totals
    }
}
