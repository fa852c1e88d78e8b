//! Tests of the public API. They also run without the feature `cli`.

mod checking;
mod generating;
mod loading;
mod models;
mod monitoring;
mod paper;
mod release_0_1;
mod single_files;
