//! Patterns as Java reads them.
