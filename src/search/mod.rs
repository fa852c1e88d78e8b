//! Finds object models that give a decision a wanted vector. Knows neither files nor reports.

mod budget;
mod container_costs;
mod distance;
mod draft;
mod edit_limits;
mod goal;
mod hints;
mod incremental_fitness;
pub(crate) mod line_search;
mod local_search;
mod moves;
mod polish;
mod populate;
mod repair;
mod restarts;
mod route;
mod scope;
mod size_limit;
mod space;
#[cfg(test)]
mod tests;
mod valid_editor;
pub(crate) mod values;

pub(crate) use budget::Budget;
pub(crate) use distance::{distance, normalized};
pub(crate) use draft::{Draft, Mark, Side, seeded};
pub(crate) use edit_limits::EditLimits;
pub(crate) use goal::{Goal, GoalPart};
pub(crate) use restarts::{Miss, Obstacles, SearchResult, SearchTask, Searcher};
pub(crate) use route::{Route, routes};
pub(crate) use scope::Scope;
pub(crate) use size_limit::SizeLimit;
pub(crate) use space::{Preference, Space};
pub(crate) use valid_editor::ValidEditor;
