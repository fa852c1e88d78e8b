//! End-to-end tests of the binary: one module for each topic.

mod aircraft;
mod check;
mod convert;
mod edits;
mod eval;
mod existing;
mod faults;
mod frame;
mod generate;
mod import_circles;
mod instantiate;
mod layout;
mod library;
mod limits;
mod namesakes;
mod paper;
mod proofs;
mod reports;
mod sandbox;
mod saved;
mod settings;
mod trace;
mod uml;
