//! Which planner to run, how, and for how long.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::search::{Growth, Strategy};
use crate::{Error, Subject};

/// A way to search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Optimises guesses from routes and from trees of held inputs. It takes any problem, and
    /// needs no tuning and ranges for the positions only.
    #[default]
    Auto,
    /// Webb and van den Berg's Kinodynamic RRT*, which samples whole states.
    KinodynamicRrtStar,
    /// Zheng and Tsiotras's Kino-RRT*, which samples positions.
    KinoRrtStar,
    /// Their KinoD-RRT*, which also guesses arrival times and mends them later.
    KinodRrtStar,
    /// Bascetta, Mendizabal Arrieta and Prandini's Flat-RRT*, for the unicycle.
    FlatRrtStar,
    /// Karaman and Frazzoli's PRM*, with directed edges.
    PrmStar,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::KinodynamicRrtStar,
        Self::KinoRrtStar,
        Self::KinodRrtStar,
        Self::FlatRrtStar,
        Self::PrmStar,
    ];

    /// Its name on the command line and in plans.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::KinodynamicRrtStar => "kinodynamic-rrt-star",
            Self::KinoRrtStar => "kino-rrt-star",
            Self::KinodRrtStar => "kinod-rrt-star",
            Self::FlatRrtStar => "flat-rrt-star",
            Self::PrmStar => "prm-star",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|algorithm| algorithm.name() == name).ok_or_else(|| {
            let names: Vec<&str> = Self::ALL.iter().map(|algorithm| algorithm.name()).collect();
            Error::new(
                Subject::Setting,
                format!("unknown planner `{name}`; there are {}", names.join(", ")),
            )
        })
    }
}

/// How to plan. The defaults suit most uses.
///
/// ```
/// use kinoforge_planner::{Algorithm, Settings};
///
/// let mut settings = Settings::default();
/// settings.algorithm = Algorithm::KinoRrtStar;
/// settings.seed = 7;
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The way to search.
    pub algorithm: Algorithm,
    /// Under a budget with no time in it, the same seed and settings give the same plan.
    pub seed: u64,
    /// How many searches run side by side, from different seeds. They share the iterations
    /// and nodes of a budget.
    pub threads: usize,
    /// The dearest edge of the graph, in place of the shrinking radius. It may be infinite.
    pub radius: Option<f64>,
    /// Whether to optimise the graph's paths. Without it, [`Algorithm::Auto`] stops at its first plan.
    pub refine: bool,
    /// Whether to use branch and bound, and informed sampling.
    pub prune: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Auto,
            seed: 0,
            threads: 1,
            radius: None,
            refine: true,
            prune: true,
        }
    }
}

impl Settings {
    /// The most threads that one planner takes.
    pub const MAX_THREADS: usize = 256;

    /// How the trees of this algorithm grow.
    pub(super) fn strategy(&self) -> Strategy {
        let growth = match self.algorithm {
            Algorithm::Auto | Algorithm::KinoRrtStar => Growth::PartialState,
            Algorithm::KinodRrtStar => Growth::Delayed,
            Algorithm::KinodynamicRrtStar | Algorithm::FlatRrtStar | Algorithm::PrmStar => {
                Growth::FullState
            }
        };
        Strategy { growth, radius: self.radius, prune: self.prune }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let fault = |message| Err(Error::new(Subject::Setting, message));
        if !(1..=Self::MAX_THREADS).contains(&self.threads) {
            return fault(format!(
                "the number of threads is {}; it must be from 1 to {}",
                self.threads,
                Self::MAX_THREADS
            ));
        }
        match self.radius {
            Some(radius) if radius.is_nan() || radius <= 0.0 => {
                fault(format!("the neighbour radius is {radius}; it must be positive"))
            }
            _ => Ok(()),
        }
    }
}

/// How long one run may go on: until the first of its limits, or one second if it has none.
///
/// ```
/// use std::time::Duration;
///
/// use kinoforge_planner::Budget;
///
/// let mut budget = Budget::time(Duration::from_millis(50)).until_first();
/// budget.iterations = Some(10_000);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// The time on the clock.
    pub time: Option<Duration>,
    /// The iterations. Each is one sample, or one step of refinement.
    pub iterations: Option<u64>,
    /// The nodes added, whether or not they are pruned later.
    pub nodes: Option<u64>,
    /// Whether to stop as soon as there is a plan.
    pub first: bool,
}

impl Budget {
    /// The time of a budget that sets no limit.
    pub const DEFAULT_TIME: Duration = Duration::from_secs(1);

    /// A budget of time. With [`Duration::MAX`], a run goes on until it is cancelled.
    pub fn time(time: Duration) -> Self {
        Self { time: Some(time), ..Self::default() }
    }

    /// A budget of iterations.
    pub fn iterations(iterations: u64) -> Self {
        Self { iterations: Some(iterations), ..Self::default() }
    }

    /// A budget of nodes.
    pub fn nodes(nodes: u64) -> Self {
        Self { nodes: Some(nodes), ..Self::default() }
    }

    /// This budget, ending early at the first plan.
    #[must_use]
    pub fn until_first(self) -> Self {
        Self { first: true, ..self }
    }

    pub(crate) fn or_default(self) -> Self {
        if self.time.is_none() && !self.is_counted() {
            Self { time: Some(Self::DEFAULT_TIME), ..self }
        } else {
            self
        }
    }

    pub(super) fn is_counted(&self) -> bool {
        self.iterations.is_some() || self.nodes.is_some()
    }

    pub(crate) fn is_spent(&self, elapsed: Duration, iterations: u64, nodes: u64) -> bool {
        self.time.is_some_and(|limit| elapsed >= limit)
            || self.iterations.is_some_and(|limit| iterations >= limit)
            || self.nodes.is_some_and(|limit| nodes >= limit)
    }

    /// The share of one of several searches.
    pub(super) fn share(self, index: usize, searches: usize) -> Self {
        let part = |total: u64| {
            total / searches as u64 + u64::from((index as u64) < total % searches as u64)
        };
        Self { iterations: self.iterations.map(part), nodes: self.nodes.map(part), ..self }
    }
}
