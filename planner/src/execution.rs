//! Planning while the robot moves: Karaman et al., "Anytime Motion Planning using the RRT*".

use std::sync::Arc;

use crate::problem::check_obstacle;
use crate::proof::clearance;
use crate::{
    Budget, Error, Improvement, Obstacle, Outcome, Planner, Problem, Progress, Settings, Subject,
    Trajectory,
};

/// The most stretches that [`Execution::run`] cuts a plan into.
const MAX_STRETCHES: f64 = 100_000.0;

/// What a new obstacle means for a robot under way.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub enum Impact {
    /// The committed stretch and the plan after it are still free.
    Clear,
    /// The plan after the committed stretch was blocked. The best that is still free has taken
    /// its place, if there is one.
    PlanBlocked,
    /// The stretch being driven is blocked: stop the robot, or [`Execution::interrupt`] the
    /// stretch well before this time and plan again.
    CommitmentBlocked {
        /// When the robot would first touch the obstacle, from the start of the stretch.
        time: f64,
    },
}

/// The anytime loop: commit to the first stretch of the best plan, and improve the rest while
/// the robot drives it.
///
/// ```
/// use kinoforge_planner::{Ball, Budget, Execution, Impact, Model, Problem, Settings};
///
/// let problem = Problem::builder(Model::dubins())
///     .bound("x", 0.0, 30.0)
///     .bound("y", 0.0, 20.0)
///     .start([2.0, 10.0, 0.0])
///     .goal([28.0, 10.0, 0.0])
///     .build()?;
/// let mut execution = Execution::new(&problem, Settings::default(), 2.0)?;
/// execution.plan(Budget::iterations(200));
/// execution.commit();
/// assert_eq!(execution.add_obstacle(Ball::new([15.0, 10.0], 2.0))?, Impact::PlanBlocked);
/// execution.plan(Budget::iterations(200));
/// while let Some(stretch) = execution.commit() {
///     // Hand the stretch to the robot's controller, and plan while it drives.
///     assert!(stretch.duration() < 2.1);
///     execution.plan(Budget::iterations(200));
/// }
/// assert!(execution.has_arrived());
/// # Ok::<(), kinoforge_planner::Error>(())
/// ```
#[derive(Debug)]
pub struct Execution {
    planner: Planner,
    commit_time: f64,
    /// The stretches before the last, and the last.
    driven: Option<Trajectory>,
    committed: Option<Trajectory>,
    /// The problem from the start of the last stretch.
    before: Problem,
    /// The plan before the last correction.
    hint: Option<Trajectory>,
    has_arrived: bool,
    initial_cost: Option<f64>,
    history: Vec<Improvement>,
}

impl Execution {
    /// A robot at the start of `problem`, which commits to `commit_time` of its plan at once.
    ///
    /// # Errors
    /// `commit_time` is not positive, or as for [`Planner::new`].
    pub fn new(problem: &Problem, settings: Settings, commit_time: f64) -> Result<Self, Error> {
        let mut execution = Self {
            planner: Planner::new(problem, settings)?,
            commit_time,
            driven: None,
            before: problem.clone(),
            committed: None,
            hint: None,
            has_arrived: false,
            initial_cost: None,
            history: Vec::new(),
        };
        execution.set_commit_time(commit_time)?;
        Ok(execution)
    }

    /// Changes how much of the plan is committed at once. It may be infinite.
    ///
    /// # Errors
    /// It is not positive, or would cut the best plan into more than 100,000 stretches.
    pub fn set_commit_time(&mut self, commit_time: f64) -> Result<(), Error> {
        let duration = self.planner.best().map_or(0.0, Trajectory::duration);
        let rule = if commit_time.is_nan() || commit_time <= 0.0 {
            "it must be positive".to_owned()
        } else if duration > MAX_STRETCHES * commit_time {
            format!("over {duration:.3} s that passes the limit of {MAX_STRETCHES} stretches")
        } else {
            self.commit_time = commit_time;
            return Ok(());
        };
        Err(Error::new(Subject::Setting, format!("the committed time is {commit_time}; {rule}")))
    }

    /// Plans from the end of the committed stretch, or from the start before there is one.
    pub fn plan(&mut self, budget: Budget) -> Outcome {
        self.plan_with(budget, |_| ())
    }

    /// As [`plan`](Self::plan), with the reports of [`Planner::run_with`].
    pub fn plan_with(&mut self, budget: Budget, report: impl FnMut(Progress)) -> Outcome {
        if self.has_arrived {
            return Outcome::Solved;
        }
        let outcome = self.planner.run_with(budget, report);
        let spent: f64 = self.driven.iter().chain(&self.committed).map(Trajectory::cost).sum();
        let news = &self.planner.history()[self.history.len()..];
        self.history
            .extend(news.iter().map(|entry| Improvement { cost: spent + entry.cost, ..*entry }));
        outcome
    }

    /// Commits to the next stretch of the best plan, and makes its end the root of the search.
    /// Returns `None` if there is no plan, or the robot has arrived.
    pub fn commit(&mut self) -> Option<Trajectory> {
        let plan = self.planner.best().filter(|_| !self.has_arrived)?;
        self.initial_cost.get_or_insert(plan.cost());
        let (plan, total) = (plan.clone(), plan.duration());
        let time = plan.curve().knot_near(self.commit_time, 1e-3 * self.commit_time.min(total));
        let stretch = plan.part(0.0, time);
        (self.has_arrived, self.before) = (time >= total, self.planner.problem().clone());
        if !self.has_arrived {
            self.planner.resume(self.after(&stretch), Some(plan.part(time, total)), None);
        }
        match (self.committed.replace(stretch.clone()), &mut self.driven) {
            (Some(former), Some(driven)) => driven.append(&former),
            (former, _) => self.driven = self.driven.take().or(former),
        }
        Some(stretch)
    }

    /// The problem, in the present world, from the end of the last `stretch`.
    fn after(&self, stretch: &Trajectory) -> Problem {
        let onward = self.before.starting_at(stretch.curve().end(), stretch.waypoint_times().len());
        onward.in_world_of(self.planner.problem())
    }

    /// Plans from a measured `state` from now on, in place of the end of the committed stretch.
    /// The last plan seeds the search. With [`recover`](crate::ProblemBuilder::recover), the
    /// state may be a little outside its limits, as measured ones often are.
    ///
    /// # Errors
    /// The state is no valid start. The robot's plan then stays as it was.
    pub fn correct(&mut self, state: impl AsRef<[f64]>) -> Result<(), Error> {
        let problem = self.planner.problem();
        let problem = problem.with_ends(state, problem.goal().clone())?;
        let hint = self.planner.best().filter(|_| !self.has_arrived).cloned().or(self.hint.take());
        self.planner.resume(problem, None, hint.as_ref());
        (self.has_arrived, self.hint) = (false, hint);
        Ok(())
    }

    /// Plans, commits and plans again with the same budget each time, until the robot arrives,
    /// there is no plan, or a run is cancelled.
    ///
    /// # Errors
    /// The committed time would cut the plan into more than 100,000 stretches.
    pub fn run(&mut self, budget: Budget) -> Result<Outcome, Error> {
        loop {
            let outcome = self.plan(budget);
            if self.has_arrived || outcome != Outcome::Solved {
                return Ok(outcome);
            }
            self.set_commit_time(self.commit_time)?;
            self.commit();
        }
    }

    /// Adds an obstacle. The edges that touch it go, and the rest of the graph stays.
    ///
    /// # Errors
    /// The obstacle is malformed. The world then stays as it was.
    pub fn add_obstacle(&mut self, obstacle: impl Obstacle) -> Result<Impact, Error> {
        let mut obstacles = self.planner.problem().obstacles().to_vec();
        check_obstacle(&obstacle, obstacles.len(), self.planner.problem().dimensions())?;
        obstacles.push(Arc::new(obstacle));
        let plan = self.planner.best().filter(|_| !self.has_arrived).cloned();
        self.planner.change_world(self.planner.problem().among(obstacles));
        if let Some(time) = self
            .committed
            .as_ref()
            .and_then(|stretch| first_contact(self.planner.problem(), stretch))
        {
            return Ok(Impact::CommitmentBlocked { time });
        }
        let is_blocked =
            plan.is_some_and(|plan| clearance(self.planner.problem(), plan.draft()).is_err());
        Ok(if is_blocked { Impact::PlanBlocked } else { Impact::Clear })
    }

    /// Removes and returns the obstacle with this index in the planner's
    /// [`problem`](Planner::problem), if there is one. Later obstacles move up.
    pub fn remove_obstacle(&mut self, index: usize) -> Option<Arc<dyn Obstacle>> {
        let mut obstacles = self.planner.problem().obstacles().to_vec();
        let removed = (index < obstacles.len()).then(|| obstacles.remove(index))?;
        self.planner.change_world(self.planner.problem().among(obstacles));
        Some(removed)
    }

    /// Ends the committed stretch at `time` from its start, and plans from there from now on.
    ///
    /// # Errors
    /// `time` is not within a committed stretch.
    pub fn interrupt(&mut self, time: f64) -> Result<(), Error> {
        let Some(stretch) =
            self.committed.as_mut().filter(|stretch| (0.0..=stretch.duration()).contains(&time))
        else {
            return Err(Error::new(
                Subject::Setting,
                format!("the time {time} is not within a committed stretch"),
            ));
        };
        *stretch = stretch.part(0.0, time);
        let stretch = stretch.clone();
        self.has_arrived = false;
        self.planner.resume(self.after(&stretch), None, None);
        Ok(())
    }

    /// Whether the stretch last committed ends in the goal.
    pub fn has_arrived(&self) -> bool {
        self.has_arrived
    }

    /// All the stretches committed so far, as one trajectory from the start. It jumps where the
    /// state was [corrected](Self::correct).
    pub fn trajectory(&self) -> Option<Trajectory> {
        let (last, mut whole) = (self.committed.as_ref()?, self.driven.clone());
        whole.iter_mut().for_each(|whole| whole.append(last));
        let whole = whole.filter(|whole| whole.duration() > 0.0).unwrap_or_else(|| last.clone());
        Some(whole.rounded_down_to(self.initial_cost?))
    }

    /// The cost of the plan at departure.
    pub fn initial_cost(&self) -> Option<f64> {
        self.initial_cost
    }

    /// Each improvement, with the cost of the whole way from the start.
    pub fn history(&self) -> &[Improvement] {
        &self.history
    }

    /// The planner, whose problem starts at the end of the committed stretch.
    pub fn planner(&self) -> &Planner {
        &self.planner
    }
}

/// The time until which `stretch` is proved clear, if not to its end.
fn first_contact(problem: &Problem, stretch: &Trajectory) -> Option<f64> {
    clearance(problem, stretch.draft()).err()?;
    let (mut free, mut blocked) = (0.0, stretch.duration());
    for _ in 0..24 {
        let middle = 0.5 * (free + blocked);
        *(if clearance(problem, &stretch.draft().part(0.0, middle)).is_ok() {
            &mut free
        } else {
            &mut blocked
        }) = middle;
    }
    Some(free)
}
