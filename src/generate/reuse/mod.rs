//! Puts the tests that were found for one decision to use for the others.

mod measure;
mod retry;

use super::context::Context;
use super::findings::Findings;

pub(super) fn reuse_tests(context: &Context<'_, '_>, all: &mut [Findings]) {
    retry::retry_open(context, all);
    measure::measure_on_all_tests(context, all);
}
