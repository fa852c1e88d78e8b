//! The methods of Sartaj, Iqbal, Jilani and Khan, as published: the pair table, the searches, the plan of a constraint,
//! and the experiment that compares the searches.

pub(crate) mod experiment;
mod plan;
pub(crate) mod search;
mod selection;
mod strategy;
mod table;

pub(crate) use plan::{plan_document, plan_text};
pub(crate) use selection::within_limit;
pub(crate) use strategy::generate;
pub(crate) use table::PairSet;
