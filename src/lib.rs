//! MC/DC test data for the OCL constraints of class models.
#![allow(dead_code, unused_imports, unused_variables)]

mod generate;
mod mcdc;
mod model;
mod ocl;
mod prove;
mod read;
mod search;
mod source;
mod write;
