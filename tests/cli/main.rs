//! End-to-end tests of the binary: one module for each topic.

mod frame;
mod sandbox;
