//! Picks the steering engine of a model.

use std::sync::Arc;

use super::nonlinear::{Nonlinear, trial_states};
use super::numeric::{Defect, Numeric, Objective, System};
use super::wrapped::Wrapped;
use super::{Linearise, Steering};
use crate::steering::{Instance, Layout, Method};
use crate::{Engine, Error, Subject};

/// The points at which an equation is tried before it counts as finite nowhere.
const TRIALS: usize = 200;

pub(crate) fn select(layout: &Layout, instance: &Instance) -> Result<Arc<dyn Steering>, Error> {
    let steering = match &instance.method {
        Method::Direct(steering) if layout.engine == Engine::Builtin => return Ok(steering.clone()),
        Method::Direct(steering) => Objective::new(layout, instance).map(|_| steering.clone())?,
        Method::Numeric if instance.dynamics.is_linear() => linear(layout, instance)?,
        Method::Numeric => nonlinear(layout, instance, None)?,
        Method::Linearised(closed_form) => nonlinear(layout, instance, Some(closed_form.clone()))?,
    };
    Ok(Wrapped::around(steering, &layout.angles))
}

fn linear(layout: &Layout, instance: &Instance) -> Result<Arc<dyn Steering>, Error> {
    let objective = Arc::new(Objective::new(layout, instance)?);
    let system = System::about(&*instance.dynamics, &vec![0.0; layout.states.len()], &objective)
        .map_err(|defect| refusal(layout, &defect, ""))?;
    Ok(Arc::new(Numeric::new(system)))
}

/// No linearisation need be controllable: where one is not, the engine says so when it is asked.
fn nonlinear(
    layout: &Layout,
    instance: &Instance,
    closed_form: Option<Arc<dyn Linearise>>,
) -> Result<Arc<dyn Steering>, Error> {
    let (n, objective) = (layout.states.len(), Arc::new(Objective::new(layout, instance)?));
    let width = |trial: usize, _| [2.0, 20.0, 0.2, 2e3, 2e-3, 2e8][trial % 6];
    let (mut rate, mut never_finite) = (vec![0.0; n], (0..n).collect::<Vec<_>>());
    for point in trial_states(&instance.bounds, width, instance.bounds.len()).take(TRIALS) {
        for input in [&point[n..], &vec![0.0; point.len() - n]] {
            instance.dynamics.rate(&point[..n], input, &mut rate);
            never_finite.retain(|&i| !rate[i].is_finite());
        }
        if never_finite.is_empty() {
            return Ok(Arc::new(Nonlinear::new(
                instance.dynamics.clone(),
                objective,
                n,
                closed_form,
            )));
        }
    }
    Err(refusal(layout, &Defect::NotFinite(never_finite[0]), " at any state"))
}

/// Explains a defect that the model has at `place`.
fn refusal(layout: &Layout, defect: &Defect, place: &str) -> Error {
    let (name, quoted) = (&layout.name, |&i: &usize| format!("`{}`", layout.states[i]));
    let message = match defect {
        Defect::NotFinite(i) => format!(
            "in `{name}`, the equation of {} is not finite{place}; is there a division by zero?",
            quoted(i)
        ),
        Defect::Uncontrollable(states) => {
            let list = states.iter().map(quoted).collect::<Vec<_>>().join(", ");
            let how = if states.len() > 1 { " independently" } else { "" };
            format!("`{name}` is not controllable: the inputs cannot steer {list}{how}")
        }
    };
    Error::new(Subject::Model, message)
}
