//! Steering between two states, with the arguments checked.

use super::Model;
use crate::motion::{Curve, Trajectory};
use crate::steering::{Connection, SteeringError};
use crate::{Engine, Error, Subject};

impl Model {
    /// The R, row by row, that steering uses where the model's own is singular, as in minimum
    /// time. Each input that costs nothing gets one over the square of its default bound, or 1.
    pub fn stand_in_weights(&self) -> Option<Vec<f64>> {
        self.instance.stand_in().filter(|_| self.engine() != Engine::Builtin)
    }

    /// The duration and cost of the optimal way from `from` to `to`, ignoring bounds and
    /// obstacles. A nonlinear model is linearised about `from`. The cost is ∫(1 + uᵀRu) dt with no
    /// running cost, and with the [stand-in](Self::stand_in_weights) for a singular R.
    ///
    /// # Errors
    /// A state has the wrong length or is not finite, or the engine cannot join the two.
    pub fn steer(&self, from: &[f64], to: &[f64]) -> Result<Connection, Error> {
        self.check_state(Subject::Start, "from", from)?;
        self.check_state(Subject::Goal, "to", to)?;
        self.steering.connect(from, to).map_err(refusal)
    }

    /// The optimal way from `from` to a position, with the other states left free, and the
    /// state in which it arrives. The model's terminal penalty helps to choose that state, and
    /// is left out of the cost.
    ///
    /// # Errors
    /// As for [`steer`](Self::steer).
    pub fn steer_to_position(
        &self,
        from: &[f64],
        position: &[f64],
    ) -> Result<(Connection, Vec<f64>), Error> {
        self.check_state(Subject::Start, "from", from)?;
        self.check_position(Subject::Goal, "to", position)?;
        let mut end = from.to_vec();
        for (&i, &value) in self.position().iter().zip(position) {
            end[i] = value;
        }
        let connection = self.steering.connect_partial(from, &mut end).map_err(refusal)?;
        Ok((connection, end))
    }

    /// The trajectory of [`steer`](Self::steer). For a nonlinear model it is corrected to obey
    /// the true dynamics, so its cost differs from the linearisation's.
    ///
    /// # Errors
    /// As for [`steer`](Self::steer), or the states are too far apart for the correction.
    pub fn trajectory(&self, from: &[f64], to: &[f64]) -> Result<Trajectory, Error> {
        let duration = self.steer(from, to)?.duration;
        let mut curve = Curve::new(from.len(), self.inputs().len());
        if duration == 0.0 {
            curve.push_instant(from, &vec![0.0; self.inputs().len()]);
        } else if self.steering.render(from, to, duration, &mut curve).is_none() {
            return Err(refusal(SteeringError::NoMotion));
        }
        Ok(Trajectory::new(curve.into(), &self.system))
    }

    pub(crate) fn check_state(
        &self,
        subject: Subject,
        role: &str,
        state: &[f64],
    ) -> Result<(), Error> {
        let names: Vec<&str> = self.states().iter().map(String::as_str).collect();
        check_vector(&names, role, state).map_err(|message| Error::new(subject, message))
    }

    pub(crate) fn check_position(
        &self,
        subject: Subject,
        role: &str,
        position: &[f64],
    ) -> Result<(), Error> {
        let names: Vec<&str> = self.position().iter().map(|&i| &*self.states()[i]).collect();
        check_vector(&names, role, position).map_err(|message| Error::new(subject, message))
    }
}

fn check_vector(names: &[&str], role: &str, values: &[f64]) -> Result<(), String> {
    if values.len() != names.len() {
        let (given, wanted, names) = (values.len(), names.len(), names.join(", "));
        return Err(format!("`{role}` has length {given}; it needs {wanted} values ({names})"));
    }
    match names.iter().zip(values).find(|(_, value)| !value.is_finite()) {
        Some((name, value)) => Err(format!("`{role}` has {name} = {value}; it must be finite")),
        None => Ok(()),
    }
}

fn refusal(cause: SteeringError) -> Error {
    Error::new(Subject::Model, format!("cannot steer between these states: {cause}"))
}
