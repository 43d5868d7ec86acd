//! Picks the steering engine of a model.

use std::sync::Arc;

use super::Steering;
use super::numeric::{Defect, Numeric, Objective, System};
use crate::model::{Instance, Layout, Method};
use crate::{Error, Subject};

pub(crate) fn select(layout: &Layout, instance: &Instance) -> Result<Arc<dyn Steering>, Error> {
    if let Method::Direct(steering) = &instance.method {
        return Ok(steering.clone());
    }
    let objective = Arc::new(Objective::new(layout, instance)?);
    if !instance.dynamics.is_linear() {
        return Err(Error::new(Subject::Model, format!("`{}` is not linear", layout.name)));
    }
    let system = System::about(&*instance.dynamics, &vec![0.0; layout.states.len()], &objective)
        .map_err(|defect| refusal(layout, &defect, ""))?;
    Ok(Arc::new(Numeric::exact(system)))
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
            format!("`{name}` is not controllable{place}: the inputs cannot steer {list}{how}")
        }
    };
    Error::new(Subject::Model, message)
}
