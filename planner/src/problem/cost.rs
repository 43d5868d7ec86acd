//! Checks that a problem's cost has a least value.

use rand::{RngExt, SeedableRng};

use super::Problem;
use crate::math::Random;
use crate::{Engine, Error, Subject};

/// The points at which the running cost is tried.
const TRIALS: usize = 256;

/// An input that can be this large is taken to have no limit.
const FAR: f64 = 1e15;

impl Problem {
    pub(super) fn check_cost(&self) -> Result<(), Error> {
        let (n, m) = (self.system.states, self.system.inputs);
        for j in (0..m).filter(|&j| {
            self.system.weights[j * m + j] == 0.0 && self.model.engine() != Engine::Builtin
        }) {
            if self.bounds[n + j]
                .iter()
                .any(|&end| end.is_infinite() && self.is_free_at(j, FAR.copysign(end)))
            {
                let name = self.channel_name(n + j);
                let message = format!(
                    "the input `{name}` costs nothing and has no limit, so no plan is the quickest; \
                     give it `bounds`, a constraint or a weight in `R`"
                );
                return Err(Error::new(Subject::Bound(name.to_owned()), message));
            }
        }
        let Some(running) = &self.system.running else { return Ok(()) };
        let mut random = Random::seed_from_u64(0);
        for trial in 0..TRIALS {
            let draw = |(i, &[low, high]): (usize, &[f64; 2])| match self.start.get(i) {
                Some(&value) if trial == 0 || !(high - low).is_finite() => value,
                _ if (high - low).is_finite() => low + (high - low) * random.random::<f64>(),
                _ => random.random_range(-1.0..1.0_f64).clamp(low, high),
            };
            let point: Vec<f64> = self.bounds.iter().enumerate().map(draw).collect();
            let (state, input) = point.split_at(n);
            let value = running.to_vec(state, input)[0];
            if value < 0.0
                && self.constraint_sides(state, input).iter().all(|sides| sides[0] <= sides[1])
            {
                let message = format!(
                    "`running` is {value} at the state {state:?} and the input {input:?}; it must never be negative"
                );
                return Err(Error::new(Subject::Cost, message));
            }
        }
        Ok(())
    }

    /// Whether input `j` is in no constraint, and may take `value` without costing dearly.
    fn is_free_at(&self, j: usize, value: f64) -> bool {
        let (system, mut input) = (&self.system, vec![0.0; self.system.inputs]);
        input[j] = value;
        let uses = |k: usize| system.constraints[k].channels.contains(&(system.states + j));
        let is_dear = system
            .running
            .as_ref()
            .is_some_and(|running| running.to_vec(&self.start, &input)[0] > FAR.powf(1.05));
        !is_dear && !(0..system.constraints.len()).any(uses)
    }
}
