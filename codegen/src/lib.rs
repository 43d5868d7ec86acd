//! Derives the optimal steering of a robot model exactly, and emits it as Rust.
//!
//! A crate with its own folder of model files calls [`build`] in its build script, depends on
//! `kinoforge-planner`, and includes the result:
//!
//! ```text
//! mod models {
//!     include!(concat!(env!("OUT_DIR"), "/models/mod.rs"));
//! }
//! ```
//!
//! The file `models/rover.toml` is then the module `models::rover`.
//!
//! Without the default feature `generate`, the crate only reads model files, and links no algebra.

#![cfg_attr(not(feature = "generate"), allow(dead_code, unused_imports))]

#[cfg(feature = "generate")]
mod algebra;
mod arm;
#[cfg(feature = "generate")]
mod build;
#[cfg(feature = "generate")]
mod derive;
#[cfg(feature = "generate")]
mod emit;
mod error;
#[cfg(feature = "generate")]
mod explain;
#[cfg(feature = "generate")]
mod folder;
#[cfg(feature = "generate")]
mod generate;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod source;

#[cfg(feature = "generate")]
pub use build::{build, build_and_mirror};
pub use error::Error;
#[cfg(feature = "generate")]
pub use generate::{explain, explain_source, generate};
use kinoforge_expression as expression;
