//! The constraints that the paper's methods can take.

use crate::input::Input;
use crate::mcdc::Decisions;
use crate::ocl::ConstraintId;
use crate::source::Diagnostic;

/// The selected constraints that are not too large, and an error for each of the others.
pub(crate) fn within_limit(input: &Input) -> (Vec<ConstraintId>, Vec<Diagnostic>) {
    let roots = Decisions::find(input.spec(), &input.selected, false);
    let (mut kept, mut errors) = (Vec::new(), Vec::new());
    for id in roots.ids() {
        let constraint = &input.spec()[roots[id].constraint];
        match roots.exceeded_limit(id) {
            None => kept.push(roots[id].constraint),
            Some(excess) => {
                let error = Diagnostic::error("mcdc::limit", format!("`{}` is left out: {excess}", constraint.title()));
                errors.push(error.at(constraint.span));
            }
        }
    }
    (kept, errors)
}
