//! What the benchmarks share.

// Each benchmark uses a part of it.
#![allow(dead_code)]

pub mod baseline;
pub mod runge_kutta;
