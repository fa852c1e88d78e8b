//! Finds object models that give a decision a wanted vector. Knows neither files nor reports.

mod avm;
