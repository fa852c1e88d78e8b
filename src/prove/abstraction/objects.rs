//! What the class model says: classes, multiplicities, opposites, containment and IDs.

use super::terms::Source;
use super::{Abstraction, Op, Reason, Sort, Status, Term, Time};
use crate::model::{About, Assumed, FeatureId, PremiseKind, Shape, Type};
use crate::ocl::Builtin;
use crate::prove::logic::{Linear, Prop, Ratio, Tags};

impl Abstraction<'_, '_> {
    /// Whether a defined term is an object of exactly one of these classes.
    pub(super) fn has_class(&mut self, term: Term, classes: Tags) -> Prop {
        if !matches!(self.sort(term), Sort::Object | Sort::Unknown) || self.terms.value(term).is_some() {
            return Prop::FALSE;
        }
        self.over_leaves(term, &mut |this, leaf| {
            if this.terms.value(leaf).is_some() {
                return Prop::FALSE;
            }
            let individual = this.individual(leaf);
            this.logic.tagged(individual, classes.clone())
        })
    }

    pub(super) fn is_type_of(&mut self, term: Term, target: &Type) -> Option<Prop> {
        match target {
            Type::Class(class) => Some(self.has_class(term, std::iter::once(class.index()).collect())),
            Type::Boolean | Type::String | Type::Enum(_) => self.is_kind_of(term, target),
            _ => None,
        }
    }

    /// Whether the term is defined and, if it is an object, one of this state.
    pub(super) fn exists(&mut self, term: Term, time: Time) -> Prop {
        let defined = self.defined(term);
        if !self.two_states {
            return defined;
        }
        let alive = self.over_leaves(term, &mut |this, leaf| match this.terms[leaf].op {
            Op::Stored(_, read) | Op::Builtin(Builtin::Container, read) if read == time => Prop::TRUE,
            _ => {
                let alive = this.terms.apply(Op::Alive(time), &[leaf], Type::Boolean);
                this.status(alive).is_true
            }
        });
        self.logic.and([defined, alive])
    }

    pub(super) fn slot_status(&mut self, slot: Term, feature: FeatureId, source: Term, time: Time) -> Status {
        let owner = self.model[feature].owner;
        let fits = if self.conforms(source, owner) {
            Prop::TRUE
        } else {
            self.has_class(source, self.facts.kinds(owner).clone())
        };
        let exists = self.exists(source, time);
        let valid = self.logic.and([exists, fits]);
        self.open_status(slot, Some(valid), self.model[feature].is_many().then_some(Prop::FALSE))
    }

    /// Whether the multiplicity of the feature holds of its slot on every object, and not only where files set it.
    pub(super) fn keeps_multiplicity(&mut self, slot: Term, feature: FeatureId) -> Prop {
        if self.is_plain(feature) {
            return Prop::TRUE;
        }
        let classes = self.facts.creatable(self.model[feature].owner).iter();
        let setting =
            classes.filter(|&&class| self.model.is_settable(class, feature)).map(|class| class.index()).collect();
        self.has_class(self.terms[slot].operands[0], setting)
    }

    pub(super) fn slot_axioms(&mut self, slot: Term, feature: FeatureId) {
        let shape = &self.model[feature].shape;
        if shape.multiplicity.lower > 0
            || shape.never_null
            || (shape.multiplicity.is_many() && shape.multiplicity.upper.is_some())
        {
            // Code that derives the value need not keep the lower bound.
            let premise =
                self.model.may_stay_unset(feature).then_some(PremiseKind::NoBody.about(About::Feature(feature)));
            let applies = [!self.status(slot).invalid, self.keeps_multiplicity(slot, feature)];
            let fits = self.fits_shape(slot, shape);
            self.state_assuming(premise, &applies, fits, Reason::Multiplicity(feature));
        }
    }

    /// Whether a valid term has as many values as the shape asks for.
    pub(super) fn fits_shape(&mut self, term: Term, shape: &Shape) -> Prop {
        let multiplicity = shape.multiplicity;
        if !multiplicity.is_many() {
            let is_required = multiplicity.lower > 0 || shape.never_null;
            return if is_required { !self.view(term).nullness.unwrap_or(Prop::FALSE) } else { Prop::TRUE };
        }
        let size = if multiplicity.upper.is_some() { self.count(term) } else { self.size(term) };
        let bound = |count: u32| Linear::from(Ratio { numerator: count.into(), denominator: 1 });
        let upper = multiplicity.upper.map_or(Prop::TRUE, |upper| self.logic.at_most(&size, &bound(upper)));
        let lower = self.logic.at_most(&bound(multiplicity.lower), &size);
        self.logic.and([lower, upper])
    }

    /// On null it is null, and it is invalid if there are several where there should be one.
    pub(super) fn opposite_status(
        &mut self,
        term: Term,
        feature: FeatureId,
        source: Term,
        time: Time,
    ) -> Option<Status> {
        let is_many = self.sort(term) == Sort::Collection;
        if self.sort(source) != Sort::Object || !(is_many || self.model[feature].containment && self.is_plain(feature))
        {
            return None;
        }
        let (is_null, exists) = (self.status(source).null, self.exists(source, time));
        let valid = self.logic.or([is_null, exists]);
        let has_none = if is_many { Prop::FALSE } else { self.symbol(super::View::Null(term)) };
        let null = self.logic.or([is_null, has_none]);
        Some(self.open_status(term, Some(valid), Some(null)))
    }

    /// Whether a reference, of one or many, holds a defined object.
    pub(super) fn holds(&mut self, reference: Term, object: Term) -> Prop {
        if self.sort(reference) == Sort::Collection {
            return self.member(reference, object);
        }
        let both = [self.all_defined(&[reference, object]), self.alike(reference, object)];
        self.logic.and(both)
    }

    /// The way back along a reference, if both directions are stored and the model or the decision has one.
    pub(super) fn way_back(&self, op: &Op) -> Option<(Op, Type)> {
        let stored = |feature: FeatureId, time| (Op::Stored(feature, time), self.model[feature].shape.ocl_type());
        match *op {
            Op::Opposite(feature, time) if self.is_plain(feature) => Some(stored(feature, time)),
            Op::Stored(feature, time) => match self.model[feature].opposite {
                Some(back) => Some(stored(back, time)),
                None => {
                    let mut read = self.applications.iter().map(|&term| &self.terms[term]);
                    let found = read.find(|data| data.op == Op::Opposite(feature, time) && self.is_plain(feature))?;
                    Some((found.op.clone(), found.ty.clone()))
                }
            },
            _ => None,
        }
    }

    /// Where `link` says that the reference holds the object, the way back holds the reference's source.
    pub(super) fn mirror(&mut self, reference: Term, object: Term, link: Prop) -> Option<Term> {
        let (op, ty) = self.way_back(&self.terms[reference].op)?;
        let (Op::Stored(feature, _) | Op::Opposite(feature, _)) = self.terms[reference].op else { return None };
        let is_stored = matches!(op, Op::Stored(..));
        let back = self.terms.apply(op, &[object], ty);
        let may_be_read = if is_stored { Prop::TRUE } else { !self.status(back).invalid };
        let leads_back = self.holds(back, self.terms[reference].operands[0]);
        self.state([link, may_be_read], leads_back, Reason::Opposite(feature));
        Some(back)
    }

    fn measure(&mut self, op: Op, object: Term) -> Linear {
        let term = self.terms.apply(op, &[object], Type::Integer);
        self.status(term);
        self.number(term)
    }

    pub(super) fn depth(&mut self, object: Term, time: Time) -> Linear {
        self.measure(Op::Depth(time), object)
    }

    /// The containment reference that a step follows, and whether it goes down.
    pub(super) fn containment_step(&self, op: &Op) -> Option<(Option<FeatureId>, bool, Time)> {
        match *op {
            Op::Stored(feature, time) if self.model[feature].containment => Some((Some(feature), true, time)),
            Op::Stored(feature, time) if self.model.is_container_end(feature) => {
                Some((self.model[feature].opposite, false, time))
            }
            Op::Opposite(feature, time) if self.model[feature].containment && self.is_plain(feature) => {
                Some((Some(feature), false, time))
            }
            Op::Builtin(op @ (Builtin::Container | Builtin::Contents), time) => {
                Some((None, op == Builtin::Contents, time))
            }
            _ => None,
        }
    }

    /// An object has one container, through one reference, and lies below it.
    pub(super) fn contain(&mut self, reference: Term, object: Term, link: Prop) -> Option<()> {
        let (feature, goes_down, time) = self.containment_step(&self.terms[reference].op)?;
        let source = self.terms[reference].operands[0];
        let (outer, inner) = if goes_down { (source, object) } else { (object, source) };
        let container = self.terms.apply(Op::Builtin(Builtin::Container, time), &[inner], Type::Any);
        let depths = [self.depth(outer, time).plus(&1.into())?, self.depth(inner, time)];
        let mut known = vec![self.holds(container, outer), self.logic.at_most(&depths[0], &depths[1])];
        if let Some(feature) = feature {
            let holder = self.measure(Op::Holder(time), inner);
            known.push(self.logic.equal(&holder, &Ratio::whole(feature.0.into())?.into()));
        }
        for known in known {
            self.state([link], known, Reason::Containment(feature));
        }
        Some(())
    }

    /// A container is of a class that can hold the object, and a required container end is that container.
    pub(super) fn container_axioms(&mut self, container: Term, op: Builtin, time: Time) {
        let inner = self.terms[container].operands[0];
        if op != Builtin::Container || matches!(self.terms[container].source, Source::Composed) {
            return;
        }
        let (model, class) = (self.model, self.facts.class_in(&self.terms[inner].ty));
        let may_hold = |&&feature: &&FeatureId| match (class, self.facts.class_in(&model[feature].shape.ty)) {
            (Some(class), Some(held)) => self.facts.kinds(class).overlaps(self.facts.kinds(held)),
            _ => true,
        };
        let holders: Vec<_> = self.facts.containments.iter().filter(may_hold).copied().collect();
        let classes = holders.iter().flat_map(|&feature| self.facts.kinds(model[feature].owner).iter()).collect();
        let (defined, fits) = (self.defined(container), self.has_class(container, classes));
        let is_in =
            |package| class.is_none_or(|class| model.lineage(class).iter().any(|&it| model[it].package == package));
        let is_about_it = |subject: &Assumed| matches!(*subject, Assumed::Containers(package) if is_in(package));
        let premise = model.premises().find(|(_, subject)| is_about_it(subject)).map(|(premise, _)| premise);
        self.state_assuming(premise, &[defined], fits, Reason::Containers(inner));
        for end in holders.into_iter().filter_map(|feature| model[feature].opposite) {
            if class.is_some_and(|class| model.conforms(class, model[end].owner)) && self.may_grow() {
                let end = self.terms.apply(Op::Stored(end, time), &[inner], model[end].shape.ocl_type());
                self.status(end);
            }
        }
    }

    /// Two slots of an ID attribute that hold one value belong to one object.
    pub(super) fn identify(&mut self, a: Term, b: Term, feature: FeatureId) {
        let premises = [
            self.all_defined(&[a, b]),
            self.alike(a, b),
            self.keeps_multiplicity(a, feature),
            self.keeps_multiplicity(b, feature),
        ];
        let same_object = self.alike(self.terms[a].operands[0], self.terms[b].operands[0]);
        let unset = self.terms.literal(&self.model.unset_value(feature), &self.model[feature].shape.ty);
        let is_set = !self.equal(a, unset);
        self.state(premises.into_iter().chain([is_set]), same_object, Reason::Id(feature));
    }
}
