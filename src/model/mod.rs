//! Class models and object models, by integer ids. Reads and writes no file format, and knows no OCL expressions.

mod association_queries;
mod associations;
mod classes;
mod decimal;
mod domain;
mod elements;
mod graph;
mod ids;
mod objects;
mod premise_queries;
mod premises;
mod scenario;
mod scripts;
mod types;
pub(crate) mod validity;
mod value;

pub(crate) use associations::*;
pub(crate) use classes::ClassModel;
pub(crate) use decimal::Decimal;
pub(crate) use elements::*;
pub(crate) use graph::ClassGraph;
pub(crate) use ids::*;
pub(crate) use objects::{Checkpoint, ObjectModel, Place, renumber};
pub(crate) use premises::{About, Assumed, Assumption, Premise, PremiseKind, PremiseSet};
pub(crate) use scenario::{Scenario, State};
pub(crate) use scripts::Scripts;
pub(crate) use types::{CollectionKind, Type};
pub(crate) use value::{Collection, Value};
