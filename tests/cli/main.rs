//! End-to-end tests of the binary: one module for each topic.

mod aircraft;
mod check;
mod convert;
mod eval;
mod existing;
mod faults;
mod frame;
mod generate;
mod instantiate;
mod library;
mod limits;
mod paper;
mod reports;
mod sandbox;
mod settings;
mod uml;
