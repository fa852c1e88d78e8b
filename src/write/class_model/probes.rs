//! OCL for a report whose tests are instances of the `.ecore` file that stands for a UML or USE model.

use super::rewrite::Rewriter;
use super::{Losses, drop_static};
use crate::ocl::{Body, Expr, Spec, VarId, print_name};
use crate::read::Notation;
use crate::translate;

/// Prints OCL for the Ecore form of a model. On that form Eclipse would reject or misread the author's text: for
/// example, it takes `berth[1]` for `berth`.
pub(crate) struct EcoreOcl<'a>(Rewriter<'a>);

impl<'a> EcoreOcl<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let mut model = translate::as_ecore(&spec.model);
        drop_static(&mut model, &mut Losses::default());
        Self(Rewriter::new(spec, model, Notation::Ecore))
    }

    /// It declares its variables anew, as a value that is null or empty does not show its type.
    /// `None` if Ecore cannot say it.
    pub fn text(&self, body: &Body, expr: &Expr) -> Option<String> {
        let declaration = |variable: VarId| {
            let declared = &body.variables[variable.index()];
            let (name, given) = (
                self.0.name_in(body, variable),
                match declared.name.as_str() {
                    "self" => "self".to_owned(),
                    other => print_name(other),
                },
            );
            let shows_type = declared.ty.as_class().is_none() && !declared.ty.is_collection();
            (name != given || !shows_type)
                .then(|| format!("let {name} : {} = {given} in ", self.0.type_name(&declared.ty)))
        };
        let variables = expr.free_variables().into_iter().filter(|&variable| variable != VarId::SELF);
        Some(variables.filter_map(declaration).chain([self.0.part(body, expr, "self").ok()?]).collect())
    }
}
