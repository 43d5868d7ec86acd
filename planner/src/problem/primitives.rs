//! Solving the unicycle's motion primitives ahead of time.

use super::Problem;
use crate::{Error, Subject};

impl Problem {
    /// Solves every motion primitive of `flat-rrt-star` now, on this many threads, and returns
    /// how many of them are feasible. Otherwise each is solved at its first use. The plans are
    /// the same either way.
    ///
    /// The table belongs to the model and its clones, and serves every problem on them that has
    /// the same bounds on `v`, `a` and `omega`.
    ///
    /// ```
    /// use kinoforge_planner::{Model, Problem};
    ///
    /// let coarse = ["grid_v0", "grid_x", "grid_y", "grid_vx", "grid_vy"].map(|name| (name, 5.0));
    /// let problem = Problem::builder(Model::unicycle().with_parameters(coarse)?)
    ///     .start([1.0, 1.0, 0.0, 0.0])
    ///     .goal_region([3.0, 3.0], 0.5)
    ///     .bound("x", 0.0, 4.0)
    ///     .bound("y", 0.0, 4.0)
    ///     .build()?;
    /// assert!(problem.solve_primitives(2)? > 0);
    /// # Ok::<(), kinoforge_planner::Error>(())
    /// ```
    ///
    /// # Errors
    /// The model is not the unicycle.
    pub fn solve_primitives(&self, threads: usize) -> Result<usize, Error> {
        self.steering(true).fill_table(threads).ok_or_else(|| {
            let message =
                format!("`{}` has no motion primitives; `unicycle` has", self.model.name());
            Error::new(Subject::Model, message)
        })
    }
}
