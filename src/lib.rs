//! MC/DC test data for the OCL constraints of class models.
#![allow(dead_code, unused_imports, unused_variables)]

mod cli;
mod generate;
mod job;
mod mcdc;
mod model;
mod ocl;
mod prove;
mod read;
mod report;
mod search;
mod source;
#[cfg(test)]
mod testing;
mod write;

pub use cli::run_command_line;
