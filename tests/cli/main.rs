//! End-to-end tests of the binary: one module for each topic.

mod check;
mod eval;
mod frame;
mod paper;
mod instantiate;
mod sandbox;
