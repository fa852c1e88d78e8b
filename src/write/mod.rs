//! Writes object models and class models. Knows no solver.
