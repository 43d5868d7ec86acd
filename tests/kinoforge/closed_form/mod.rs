//! The steering that the build generates for the shipped models.

mod reference;
