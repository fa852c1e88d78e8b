//! What the symbols stand for and why the axioms hold, in the model's words.

use super::terms::{Callee, Source};
use super::{Abstraction, Op, Term, Time};
use crate::mcdc::Rule;
use crate::model::{ClassId, Domain, EnumId, FeatureId, Value};
use crate::ocl::{BodyId, Expr, ExprKind, TypeOp, print_value};
use crate::prove::logic::{Symbol, Vocabulary};
use crate::prove::messages::{abridged, listed, quoted};

/// Longer spellings of terms, and longer lists of names, are cut short.
const SPELLING_LIMIT: usize = 100;
const LIST_LIMIT: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) enum View {
    Invalid(Term),
    Null(Term),
    Value(Term),
    Unlimited(Term),
    Size(Term),
    Member(Term, Term),
    /// Evaluation came to the decision on this way.
    Way(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// OCL's own meaning of the term.
    Meaning(Term),
    Multiplicity(FeatureId),
    Range(FeatureId),
    Literals(EnumId),
    Class(Term, ClassId),
    Elements(Term, ClassId),
    Opposite(FeatureId),
    Containment(Option<FeatureId>),
    Containers(Term),
    Id(FeatureId),
    Parameter(Term),
    /// The decision is reached only where the term has this value, or only where it has not.
    Where(Term, bool),
    Unless(Term, bool),
    Element(Term, Term),
    FirstRound(Term),
    Called(BodyId, Term),
    Rule(Rule, Term),
}

impl Reason {
    /// Whether a reader who knows OCL needs to be told.
    pub fn is_from_model(&self) -> bool {
        !matches!(self, Self::Meaning(_))
    }
}

impl Vocabulary for Abstraction<'_, '_> {
    fn describe(&self, symbol: Symbol) -> String {
        if let Symbol::Tag(class) = symbol {
            return format!("class {}", self.model.classes[class].name);
        }
        match self.meanings.get(&symbol).copied() {
            Some(View::Invalid(term)) => format!("{} is invalid", self.spell(term)),
            Some(View::Null(term)) => format!("{} is null", self.spell(term)),
            Some(View::Value(term)) => self.spell(term),
            Some(View::Unlimited(term)) => format!("{} is *", self.spell(term)),
            Some(View::Size(term)) => format!("size of {}", self.spell(term)),
            Some(View::Member(collection, element)) => {
                format!("{} includes {}", self.spell(collection), self.spell(element))
            }
            Some(View::Way(position)) => format!("reached through call {}", position + 1),
            None => "not modelled".to_owned(),
        }
    }
}

impl Abstraction<'_, '_> {
    /// A term as OCL, as nearly as it can be had.
    pub(super) fn spell(&self, term: Term) -> String {
        let data = &self.terms[term];
        let source = || data.operands.first().map(|&source| self.spell(source)).unwrap_or_default();
        let text = match (&data.op, &data.source) {
            (_, Source::Named(name)) => name.clone(),
            (Op::Literal(value, _), _) => self.spell_value(value),
            (op, _) if let Some(feature) = op.feature().filter(|_| !matches!(op, Op::Opposite(..))) => {
                let is_before = matches!(op, Op::Stored(_, Time::Before) | Op::Call { time: Time::Before, .. });
                format!("{}.{}{}", source(), self.model[feature].name, if is_before { "@pre" } else { "" })
            }
            (_, Source::Written(body, expr)) if !self.spec[*body].text(expr).is_empty() => {
                self.spec[*body].text(expr).to_owned()
            }
            (Op::Type(TypeOp::AsType, _), _) => source(),
            (Op::Alive(time), _) => {
                format!("{} exists {}", source(), if *time == Time::Now { "after" } else { "before" })
            }
            (Op::Depth(_), _) => format!("the depth of {}", source()),
            (Op::Holder(_), _) => format!("the reference that contains {}", source()),
            (Op::Builtin(op, _), _) => format!("{op:?} of {}", source()),
            (Op::Loop(op, _), _) => format!("{op:?} on {}", source()),
            _ => format!("a value from {}", source()),
        };
        abridged(&text, SPELLING_LIMIT)
    }

    fn spell_value(&self, value: &Value) -> String {
        print_value(self.model, value).map_or_else(|| "a constant".to_owned(), |printed| printed.text)
    }

    pub(in crate::prove) fn explain(&self, reason: &Reason) -> String {
        let (model, term) = (self.model, |term: &Term| quoted(&self.spell(*term)));
        let title = |feature: &FeatureId| quoted(&model.feature_title(*feature));
        match reason {
            Reason::Meaning(it) => format!("the meaning of {}", term(it)),
            Reason::Multiplicity(feature) => self.multiplicity_sentence(*feature),
            Reason::Range(feature) => match model[*feature].shape.domain {
                Domain::Range(lower, upper) => format!("the type of {} ranges from {lower} to {upper}", title(feature)),
                _ => format!("{} is never negative", title(feature)),
            },
            Reason::Literals(id) => {
                format!(
                    "`{}` has only {}",
                    model[*id].name,
                    names(model[*id].literals.iter().map(|it| it.name.as_str()))
                )
            }
            Reason::Class(it, class) => self.class_sentence(&term(it), *class),
            Reason::Elements(it, class) => self.class_sentence(&format!("an element of {}", term(it)), *class),
            Reason::Opposite(feature) => match &model[*feature].opposite {
                Some(back) => format!("{} and {} are opposites", title(feature.min(back)), title(feature.max(back))),
                None => format!("{} is navigated in both directions", title(feature)),
            },
            Reason::Containment(Some(feature)) => {
                format!(
                    "{} is a containment: an object has one container, and never lies inside itself",
                    title(feature)
                )
            }
            Reason::Containment(None) => "an object has one container, and never lies inside itself".to_owned(),
            Reason::Containers(it) => {
                format!("only a class with a containment reference for it can contain {}", term(it))
            }
            Reason::Id(feature) => format!("{} is an ID, which no two objects share", title(feature)),
            Reason::Parameter(it) => format!("{} fits the type and multiplicity of its parameter", term(it)),
            Reason::Where(it, value) => format!("evaluation gets here only where {} is {value}", term(it)),
            Reason::Unless(it, value) => format!("evaluation does not get here where {} is {value}", term(it)),
            Reason::Element(element, source) => format!("{} comes from the loop over {}", term(element), term(source)),
            Reason::FirstRound(source) => format!(
                "the loop over {} starts with all its variables on one element, and stops once it is settled",
                term(source)
            ),
            Reason::Called(caller, call) => match self.facts.decisions.owner(*caller) {
                Some(owner) => format!("evaluation gets here through {} in `{}`", term(call), self.spec[owner].title()),
                None => format!("evaluation gets here through {}", term(call)),
            },
            Reason::Rule(rule @ Rule::DerivedFits(_), it) => {
                format!("`{}` fits its multiplicity on {}", rule.title(self.spec), term(it))
            }
            Reason::Rule(rule, it) => format!("`{}` holds on {}", rule.title(self.spec), term(it)),
        }
    }

    fn multiplicity_sentence(&self, feature: FeatureId) -> String {
        let (title, multiplicity) = (self.model.feature_title(feature), self.model[feature].shape.multiplicity);
        match (multiplicity.lower, multiplicity.upper) {
            (0, Some(1)) => format!("the type of `{title}` has no null"),
            (lower, Some(upper)) if lower == upper => format!("`{title}` has multiplicity [{lower}]"),
            (lower, upper) => {
                format!("`{title}` has multiplicity [{lower}..{}]", upper.map_or("*".to_owned(), |it| it.to_string()))
            }
        }
    }

    fn class_sentence(&self, subject: &str, class: ClassId) -> String {
        let name = &self.model[class].name;
        match self.facts.creatable(class) {
            [] if self.model.subclasses(class).iter().all(|&it| self.model[it].is_abstract) => {
                format!("`{name}` is abstract and has no concrete subclass")
            }
            [] => {
                format!("`{name}` can have no object, as no finite model meets the multiplicities that it depends on")
            }
            [only] if *only == class => format!("{subject} is of class `{name}`"),
            classes => format!(
                "{subject} is a `{name}`, and of those only {} can have objects",
                names(classes.iter().map(|&it| self.model[it].name.as_str()))
            ),
        }
    }

    /// A sentence on each constant that the expressions name.
    pub(in crate::prove) fn constants_in<'e>(&self, exprs: impl Iterator<Item = &'e Expr>) -> Vec<String> {
        let constant = |expr: &Expr| {
            let ExprKind::Property { feature, .. } = expr.kind else { return None };
            let declared = &self.model[feature];
            let value =
                declared.default.as_ref().filter(|_| !self.is_plain(feature) && declared.computed_in.is_empty())?;
            Some(format!("`{}` is the constant {}", self.model.feature_title(feature), self.spell_value(value)))
        };
        let mut sentences: Vec<String> = exprs.flat_map(Expr::descendants).filter_map(constant).collect();
        sentences.sort();
        sentences.dedup();
        sentences
    }
}

fn names<'n>(names: impl ExactSizeIterator<Item = &'n str>) -> String {
    let others = names.len().checked_sub(LIST_LIMIT + 1).map(|rest| format!("{} more", rest + 1));
    listed(&names.take(LIST_LIMIT).map(quoted).chain(others).collect::<Vec<_>>())
}

impl Op {
    /// The feature that it reads.
    pub(super) fn feature(&self) -> Option<FeatureId> {
        match self {
            Self::Stored(feature, _)
            | Self::Opposite(feature, _)
            | Self::Call { callee: Callee::Feature(feature), .. } => Some(*feature),
            Self::Elsewhere(call) => call.feature(),
            _ => None,
        }
    }
}
