//! The rules that a clean test keeps, on the objects that the decision names.

use rustc_hash::FxHashSet;

use super::{Abstraction, Op, Reason, Term, Time};
use crate::mcdc::Rule;
use crate::model::{ClassId, FeatureId};
use crate::ocl::{BodyId, ConstraintId, ConstraintKind};
use crate::prove::logic::{Prop, Tags};

/// How far terms and formulas may grow for the rules, and again for what follows from them.
const CLEAN_BUDGET: usize = 600;
/// Rules are looked for on the objects that earlier rules have named, this many times.
const ROUNDS: usize = 2;
/// Rules that only some of its classes have are looked for on an object that can be of at most this many.
const SUBCLASS_LIMIT: usize = 12;

/// What a test is allowed to break, on one way to the decision.
struct Excuse {
    selected: Prop,
    bodies: FxHashSet<BodyId>,
    /// Where it is not known which object `self` is, any may be.
    subject: Option<Term>,
}

impl Abstraction<'_, '_> {
    /// `listed` is the constraint under which the decision is listed. A test may break it, whatever it came through.
    pub(in crate::prove) fn assume_clean(&mut self, listed: Option<ConstraintId>) {
        if !self.facts.types_hold {
            return;
        }
        self.allow(CLEAN_BUDGET);
        let mut excuses = Vec::new();
        for position in 0..self.contexts.len() {
            let (selected, (body, inputs)) = (self.contexts[position].selected, self.contexts[position].start.clone());
            let owner = self.facts.decisions.owner(body);
            let mut bodies = self.facts.callers(body);
            bodies.extend(listed.and_then(|listed| self.spec[listed].body.clone().ok()));
            excuses.push(Excuse { selected, bodies, subject: owner.map(|_| inputs[0]) });
            if let Some(target) = owner {
                self.assume_preconditions(target, listed, &inputs, selected);
            }
        }
        let (mut next, plain) = (0, self.axioms.len());
        for _ in 0..ROUNDS {
            let objects: Vec<Term> = self.terms.ids().skip(next).filter(|&term| self.is_named_object(term)).collect();
            next = self.terms.count();
            let read: FxHashSet<FeatureId> =
                self.terms.ids().filter_map(|term| self.terms[term].op.feature()).collect();
            let mut rules: Vec<_> = objects.into_iter().flat_map(|object| self.rules_on(object)).collect();
            rules.sort_by_key(|&(rule, ..)| !self.shares_a_feature(rule, &read));
            for (rule, object, classes) in rules {
                let is_subject = self.terms[object].op == Op::Variable(object.0);
                if self.may_grow() && (is_subject || self.shares_a_feature(rule, &read)) {
                    self.assume_rule(rule, object, classes, &excuses);
                }
            }
        }
        if self.axioms.len() > plain {
            self.saturate(CLEAN_BUDGET);
        }
    }

    fn assume_preconditions(
        &mut self,
        target: ConstraintId,
        listed: Option<ConstraintId>,
        inputs: &[Term],
        selected: Prop,
    ) {
        let is_after = self.spec[target].kind == ConstraintKind::Postcondition;
        for other in self.facts.rules.preconditions(target).filter(|&other| Some(other) != listed) {
            let Ok(body) = self.spec[other].body else { continue };
            let binds_self = self.spec[other].class.is_none_or(|context| self.conforms(inputs[0], context));
            // Without a state before, a postcondition's objects are also those of the call.
            if binds_self && self.may_grow() && (!is_after || self.two_states) {
                let holds = self.holds_of(body, inputs, if is_after { Time::Before } else { Time::Now });
                self.state([selected], holds, Reason::Rule(Rule::Constraint(other), inputs[0]));
            }
        }
    }

    fn is_named_object(&self, term: Term) -> bool {
        matches!(self.terms[term].op, Op::Variable(_) | Op::Stored(..))
            && self.facts.class_in(&self.terms[term].ty).is_some()
            && self
                .views(term)
                .is_some_and(|views| views.status.is_some() && views.cases.as_ref().is_some_and(|it| it.is_empty()))
    }

    /// Each rule, with the classes that have it unless all do.
    fn rules_on(&self, object: Term) -> Vec<(Rule, Term, Option<Tags>)> {
        let Some(class) = self.terms[object].ty.as_class() else { return Vec::new() };
        let classes = self.facts.creatable(class);
        let having = |rule: &Rule| {
            classes.iter().filter(|&&it| self.facts.rules.of_class(it).contains(rule)).collect::<Vec<_>>()
        };
        let candidates: &[ClassId] = if classes.len() <= SUBCLASS_LIMIT { classes } else { &[class] };
        let mut rules: Vec<Rule> = candidates.iter().flat_map(|&it| self.facts.rules.of_class(it)).copied().collect();
        rules.sort_unstable();
        rules.dedup();
        let with_classes = |rule: Rule| {
            let is_inherited = matches!(rule, Rule::Constraint(_)) && self.facts.rules.of_class(class).contains(&rule);
            let having = (!is_inherited).then(|| having(&rule)).filter(|having| having.len() < classes.len());
            (rule, object, having.map(|having| having.iter().map(|it| it.index()).collect()))
        };
        rules.into_iter().map(with_classes).collect()
    }

    fn shares_a_feature(&self, rule: Rule, read: &FxHashSet<FeatureId>) -> bool {
        match rule {
            Rule::OnValues(_, feature) | Rule::DerivedFits(feature) => read.contains(&feature),
            Rule::Constraint(constraint) => self.spec[constraint].body.as_ref().is_ok_and(|&body| {
                let named = self.facts.features_named(body);
                named.is_empty() || named.iter().any(|feature| read.contains(feature))
            }),
        }
    }

    /// What follows if the rule holds. Of one that is too long, nothing is used.
    fn holds_of(&mut self, body: BodyId, inputs: &[Term], time: Time) -> Prop {
        if self.facts.decisions.is_too_long(body) {
            return Prop::TRUE;
        }
        self.terms.unfoldings = 0;
        let mut scope = self.scope(body, inputs, time, 0);
        let term = self.lower(&self.spec[body].expr, &mut scope);
        self.status(term).is_true
    }

    fn assume_rule(&mut self, rule: Rule, object: Term, classes: Option<Tags>, excuses: &[Excuse]) {
        let mut premises = Vec::from_iter(classes.map(|classes| self.has_class(object, classes)));
        if let Rule::Constraint(constraint) = rule
            && let Ok(body) = self.spec[constraint].body
        {
            for excuse in excuses.iter().filter(|excuse| excuse.bodies.contains(&body)) {
                let is_subject = excuse.subject.map_or(Prop::TRUE, |subject| self.alike(object, subject));
                premises.push(!self.logic.and([excuse.selected, is_subject]));
            }
        }
        let applies = self.logic.and(premises);
        for time in [Time::Now, Time::Before].into_iter().take(1 + usize::from(self.two_states)) {
            if applies != Prop::FALSE {
                let (exists, holds) = (self.exists(object, time), self.keeps(rule, object, time));
                self.state([exists, applies], holds, Reason::Rule(rule, object));
            }
        }
    }

    fn keeps(&mut self, rule: Rule, object: Term, time: Time) -> Prop {
        match rule {
            Rule::Constraint(constraint) => {
                self.spec[constraint].body.as_ref().map_or(Prop::TRUE, |&body| self.holds_of(body, &[object], time))
            }
            Rule::OnValues(constraint, feature) => match self.spec[constraint].body {
                Ok(body) if !self.model[feature].is_many() => {
                    let value = self.property(object, feature, time);
                    let (defined, holds) = (self.defined(value), self.holds_of(body, &[value], time));
                    self.logic.implies([defined], holds)
                }
                _ => Prop::TRUE,
            },
            Rule::DerivedFits(feature) => {
                let (value, shape) = (self.property(object, feature, time), &self.model[feature].shape);
                let defined = self.defined(value);
                let fits = if shape.multiplicity.is_many() { self.fits_shape(value, shape) } else { Prop::TRUE };
                self.logic.choose(defined, fits, (shape.multiplicity.lower == 0).into())
            }
        }
    }
}
