//! Navigation that UML and USE write in terms of associations.

use super::rewrite::{Rewriter, Scope, pre};
use crate::model::{AssociationEnd, FeatureId, OperationId, Type, default_role};
use crate::ocl::{Expr, ExprKind, Printed};
use crate::read::Notation;

impl Rewriter<'_> {
    pub(super) fn along_association(&self, scope: Scope, expr: &Expr) -> Option<Printed> {
        let (source, member, at_pre) = match &expr.kind {
            _ if self.notation == Notation::Ecore => return None,
            ExprKind::Opposite { source, feature, at_pre } => {
                let found = self.holders(scope, expr, source, *feature, pre(*at_pre));
                return Some(Printed::primary(match expr.ty.is_collection() {
                    true => format!("{found}->asBag()"),
                    false if self.model()[*feature].containment => found,
                    false => format!(
                        "(let found_ = {found}->asSequence() in if found_->isEmpty() then null else found_->first() endif)"
                    ),
                }));
            }
            ExprKind::Property { source, feature, at_pre } => (&**source, self.links_by_role(*feature)?, at_pre),
            ExprKind::Call { operation, args, at_pre } => {
                (&args[0], self.qualified(scope, *operation, &args[1..])?, at_pre)
            }
            _ => return None,
        };
        Some(Printed::primary(format!("{}.{member}{}", self.operand(scope, source), pre(*at_pre))))
    }

    pub(super) fn role(&self, end: &AssociationEnd) -> String {
        self.member(end.lowered.navigations.first().map_or(&end.name, |&feature| &self.model()[feature].name))
    }

    /// The objects whose one-way reference holds the source.
    fn holders(&self, scope: Scope, expr: &Expr, source: &Expr, feature: FeatureId, pre: &str) -> String {
        let (model, source) = (self.model(), self.operand(scope, source));
        if let Some((association, _)) = model.end_of(feature) {
            return format!("{source}.{}{pre}", self.role(&association.ends[0]));
        }
        let (class, name) = (self.type_name(&Type::Class(model[feature].owner)), self.member(&model[feature].name));
        let holder = format!("a{}_", expr.id.index());
        format!("{class}.allInstances{pre}()->select({holder} | {holder}.{name}{pre}->includes({source}))")
    }

    /// Where an object can stand at two ends, OCL names the far role, and USE the near one.
    fn links_by_role(&self, feature: FeatureId) -> Option<String> {
        let model = self.model();
        model[feature].target().and_then(|class| model.reified_by(class))?;
        let (association, near) = model.end_of(feature).filter(|(_, end)| end.lowered.links == Some(feature))?;
        let overlaps = |end: &&AssociationEnd| {
            !std::ptr::eq(*end, near)
                && (model.conforms(end.class, near.class) || model.conforms(near.class, end.class))
        };
        let (far, class) = (association.ends.iter().find(overlaps)?, &model[association.link_class?].name);
        Some(match self.notation {
            Notation::Use => format!("{}[{}]", default_role(class), self.role(near)),
            _ => format!("{}[{}]", self.member(class), self.role(far)),
        })
    }

    fn qualified(&self, scope: Scope, selector: OperationId, keys: &[Expr]) -> Option<String> {
        let (_, end) = self.model().association_ends().find(|(_, end)| end.lowered.selector == Some(selector))?;
        let keys: Vec<String> = keys.iter().map(|key| self.print(scope, key).text).collect();
        Some(format!("{}[{}]", self.role(end), keys.join(", ")))
    }
}
