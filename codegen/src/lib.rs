//! Derives the optimal steering of a robot model exactly, and emits it as Rust.

mod error;
mod expression;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod source;

pub use error::Error;
