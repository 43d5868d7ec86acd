//! Derives the optimal steering of a robot model exactly, and emits it as Rust.
