//! Finds object models that give a decision a wanted vector. Knows neither files nor reports.

pub(crate) mod avm;
mod distance;
mod draft;
mod fence;
mod populate;
mod scope;
mod space;
pub(crate) mod values;
mod workshop;

pub(crate) use distance::{distance, normalized};
pub(crate) use draft::{Draft, MAX_OBJECTS, MAX_STRING_LENGTH, Mark, Side, seeded};
pub(crate) use scope::Scope;
pub(crate) use space::{Preference, Space};
mod goal;
mod hints;
mod housing;
mod moves;
mod polish;
mod repair;
mod route;
mod searcher;
mod solver;
#[cfg(test)]
mod tests;
mod tracker;
pub(crate) use fence::Fence;
pub(crate) use goal::{Goal, Part};
pub(crate) use route::{Route, routes};
pub(crate) use searcher::{Outcome, Searcher, Task};
pub(crate) use workshop::Workshop;
