//! Class models and object models, by integer ids. Knows neither file formats nor OCL.

mod association_queries;
mod associations;
mod assumptions;
mod classes;
mod date;
mod decimal;
mod domain;
mod elements;
mod graph;
mod ids;
mod objects;
mod scenario;
mod scripts;
mod translation;
mod types;
pub(crate) mod validity;
mod value;

pub(crate) use associations::*;
pub(crate) use assumptions::{Assumed, Assumption};
pub(crate) use classes::ClassModel;
pub(crate) use date::parse_date;
pub(crate) use decimal::Decimal;
pub(crate) use elements::*;
pub(crate) use graph::ClassGraph;
pub(crate) use ids::*;
pub(crate) use objects::{Checkpoint, ObjectModel, Place, renumber};
pub(crate) use scenario::{Scenario, State};
pub(crate) use scripts::Scripts;
pub(crate) use translation::{Names, ecore_name, use_name};
pub(crate) use types::{CollectionKind, Type};
pub(crate) use value::{Collection, Value};
