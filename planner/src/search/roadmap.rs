//! A roadmap that is built once and answers many queries.

use rand::SeedableRng;

use super::Random;
use super::graph::Graph;
use super::sampler::Sampler;
use crate::link::Linker;
use crate::motion::Draft;
use crate::proof::prove;
use crate::refine::repair;
use crate::{Error, Goal, Problem, Subject, Trajectory};

/// The samples drawn for each node that is asked for, before the world counts as too full.
const SAMPLES_PER_NODE: usize = 1000;

/// A directed graph of certified edges through one world (PRM*).
///
/// Queries only read it, so threads can share one. [`refine`](crate::refine) improves what
/// they return.
///
/// ```
/// use kinoforge_planner::{Ball, Goal, Model, Problem, Roadmap};
///
/// let world = Problem::builder(Model::dubins())
///     .bound("x", 0.0, 20.0)
///     .bound("y", 0.0, 20.0)
///     .obstacle(Ball::new([10.0, 10.0], 3.0))
///     .start([2.0, 10.0, 0.0])
///     .goal([18.0, 10.0, 0.0])
///     .build()?;
/// let roadmap = Roadmap::build(&world, 300, 0)?;
/// for y in [8.0, 10.0, 12.0] {
///     let plan = roadmap.query([2.0, y, 0.0], Goal::State(vec![18.0, 20.0 - y, 0.0]))?;
///     assert!(plan.is_some_and(|plan| plan.duration() > 16.0));
/// }
/// # Ok::<(), kinoforge_planner::Error>(())
/// ```
pub struct Roadmap {
    world: Problem,
    linker: Linker,
    graph: Graph,
}

impl Roadmap {
    /// Samples `nodes` free states in the world of a problem, whose start and goal play no
    /// part, and joins each to its neighbours. It stops early at about 200 MB.
    ///
    /// # Errors
    /// A state has no range to be sampled in.
    pub fn build(world: &Problem, nodes: usize, seed: u64) -> Result<Self, Error> {
        if let Some(hindrance) = world.beyond_steering() {
            return Err(unsuited(hindrance));
        }
        world.check_ranges(0..world.start().len())?;
        let mut linker = Linker::new(world, world.steering(false));
        let mut sampler = Sampler::new(world, Random::seed_from_u64(seed));
        let (mut graph, mut state) = (Graph::new(world, None), world.start().to_vec());
        let mut failures = 0;
        while graph.len() < nodes && failures < SAMPLES_PER_NODE {
            let before = graph.len();
            sampler.state(&mut state);
            sampler.calm(&mut state);
            graph.add(&mut linker, &mut sampler, &state);
            failures = if graph.len() > before { 0 } else { failures + 1 };
        }
        Ok(Self { world: world.clone(), linker, graph })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.graph.len()
    }

    /// The cheapest trajectory through the roadmap, if there is one.
    ///
    /// # Errors
    /// As for [`Problem::with_ends`].
    pub fn query(&self, start: impl AsRef<[f64]>, goal: Goal) -> Result<Option<Trajectory>, Error> {
        let problem = self.world.with_ends(start, goal)?;
        if let Some(hindrance) = problem.beyond_steering() {
            return Err(unsuited(hindrance));
        }
        let path = match problem.is_goal(problem.start()) {
            true => Some(problem.standstill()),
            false => {
                let (plain, linker) = (problem.for_steering(), &mut self.linker.clone());
                self.graph.shortest_path(linker, &plain, f64::INFINITY, &mut 0.0)
            }
        };
        let Some(draft) = path.map(Draft::from) else { return Ok(None) };
        Ok(prove(&problem, draft.clone()).ok().or_else(|| repair(&problem, draft)))
    }
}

fn unsuited(hindrance: &str) -> Error {
    let message = format!("a roadmap cannot plan with {hindrance}; a `Planner` can");
    Error::new(Subject::Setting, message)
}

impl std::fmt::Debug for Roadmap {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Roadmap").field("nodes", &self.nodes()).finish_non_exhaustive()
    }
}
