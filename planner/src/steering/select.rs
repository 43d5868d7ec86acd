//! Picks the steering engine of a model.

use std::sync::Arc;

use super::Steering;
use crate::model::{Instance, Layout, Method};
use crate::{Error, Subject};

pub(crate) fn select(layout: &Layout, instance: &Instance) -> Result<Arc<dyn Steering>, Error> {
    match &instance.method {
        Method::Direct(steering) => Ok(steering.clone()),
        Method::Linearised(_) | Method::Numeric => Err(Error::new(
            Subject::Model,
            format!("`{}` is not linear and nilpotent, so it has no closed form", layout.name),
        )),
    }
}
