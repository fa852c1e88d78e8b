//! Writes suggested starting values, such as the prover's, into a draft.

use super::Draft;
use super::goal::Arrival;
use super::repair::{ClassTest, Demand, Repair};
use crate::mcdc::{Fact, Hints};
use crate::ocl::Evaluator;

pub(super) fn apply<'s>(draft: &mut Draft<'_, 's>, evaluator: &mut Evaluator<'s>, arrival: Arrival<'s>, hints: &Hints) {
    let mut repair = Repair::new(draft, evaluator, arrival.level, arrival.callers);
    for (path, fact) in hints {
        let demand = match fact {
            Fact::Is(value) => Demand::is(value.clone()),
            Fact::Object(class) => Demand::Class(ClassTest { exact: true, ..ClassTest::kind_of(*class) }),
            Fact::Size(size) => Demand::Size(*size),
        };
        repair.satisfy_path(path.root, &path.steps, &demand);
    }
}
