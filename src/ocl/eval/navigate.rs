//! Everything that reads the object model.

use std::borrow::Cow;

use super::Evaluator;
use super::collections::{into_kind, kind_of};
use crate::model::{ClassId, CollectionKind, FeatureId, ObjectId, Place, State, Value};
use crate::ocl::{Expr, ExprId, ExprKind};

const INVALID: Cow<'static, Value> = Cow::Owned(Value::Invalid);
/// A peek that fails is tried again at each step of the path, so a long one would take quadratic time.
const MAX_PEEK: u8 = 8;

impl Evaluator<'_> {
    /// Runs `work` on the state before the operation if `at_pre` is set and there is one.
    #[inline]
    pub(super) fn at_time<'a, T>(
        &mut self,
        state: &State<'a>,
        at_pre: bool,
        work: impl FnOnce(&mut Self, &State<'a>) -> T,
    ) -> T {
        let Some(before) = state.before.filter(|_| at_pre) else { return work(self, state) };
        let outer = std::mem::replace(&mut self.stack.in_before, true);
        let result = work(self, &State { now: before, before: Some(before) });
        self.stack.in_before = outer;
        result
    }

    /// The class of an object that exists in the state. Only in a postcondition can a value name one that does not.
    #[inline]
    pub(super) fn class_in(&mut self, state: &State<'_>, object: ObjectId) -> Option<ClassId> {
        let class = state.now.class_of(object);
        let is_alive = state.now.is_alive(object);
        if state.before.is_some() || !is_alive {
            self.note_read(Place::Extent(class));
        }
        is_alive.then_some(class)
    }

    /// The quick way to a literal, or along a path of stored features. `None` where that is not the whole story.
    #[inline(always)]
    pub(super) fn peek<'a>(&mut self, state: &State<'a>, expr: &'a Expr, frame: &[Value]) -> Option<&'a Value> {
        match &expr.kind {
            _ if !self.may_peek => None,
            ExprKind::Property { source, feature, .. } => self.peek_at(state, source, *feature, frame, MAX_PEEK),
            ExprKind::Literal(value) => Some(value),
            _ => None,
        }
    }

    fn peek_at<'a>(
        &mut self,
        state: &State<'a>,
        source: &Expr,
        feature: FeatureId,
        frame: &[Value],
        steps_left: u8,
    ) -> Option<&'a Value> {
        let object = match &source.kind {
            ExprKind::Var(var) => frame.get(var.index())?.as_object()?,
            ExprKind::Property { source, feature, .. } => {
                self.peek_at(state, source, *feature, frame, steps_left.checked_sub(1)?)?.as_object()?
            }
            _ => return None,
        };
        let value = state.now.stored(&self.spec.model, object, feature)?;
        self.steps += 1;
        self.note_read(Place::Slot(object, feature));
        Some(value)
    }

    #[inline(never)]
    pub(super) fn navigate<'a>(
        &mut self,
        state: &State<'a>,
        site: ExprId,
        source: &'a Expr,
        feature: FeatureId,
        at_pre: bool,
        frame: &mut [Value],
    ) -> Cow<'a, Value> {
        self.steps += 1;
        let source = self.operand(state, source, frame);
        self.at_time(state, at_pre, |this, state| match *source {
            Value::Object(object) => this.feature_of(state, object, feature, Some(site)),
            Value::Null => Cow::Owned(this.feature_of_null(state, feature, site)),
            _ => INVALID,
        })
    }

    #[inline]
    pub(super) fn feature_of<'a>(
        &mut self,
        state: &State<'a>,
        object: ObjectId,
        feature: FeatureId,
        site: Option<ExprId>,
    ) -> Cow<'a, Value> {
        let model = &self.spec.model;
        let Some(class) = self.class_in(state, object) else { return INVALID };
        if state.now.stored(model, object, feature).is_none() {
            if !model.conforms(class, model[feature].owner) {
                return INVALID;
            }
            if model.is_computed(class, feature) {
                return Cow::Owned(self.derive(state, Value::Object(object), class, feature, site));
            }
            if model.is_implemented_elsewhere(class, feature) {
                self.note_no_body(feature);
            }
        }
        self.note_read(Place::Slot(object, feature));
        Cow::Borrowed(state.now.get(model, object, feature))
    }

    fn feature_of_null(&mut self, state: &State<'_>, feature: FeatureId, site: ExprId) -> Value {
        let model = &self.spec.model;
        let declared = &model[feature];
        if !declared.is_static {
            Value::Invalid
        } else if model.is_computed(declared.owner, feature) {
            self.derive(state, Value::Null, declared.owner, feature, Some(site))
        } else {
            if declared.default.is_none() {
                self.note_no_body(feature);
            }
            model.unset_value(feature)
        }
    }

    #[inline(never)]
    pub(super) fn opposite(
        &mut self,
        state: &State<'_>,
        expr: &Expr,
        source: &Expr,
        feature: FeatureId,
        at_pre: bool,
        frame: &mut [Value],
    ) -> Option<Value> {
        let target = match self.value(state, source, frame) {
            Value::Null => return Some(self.by_quirk(Value::Null)),
            other => other.as_object()?,
        };
        let mut sources =
            self.at_time(state, at_pre, |this, state| this.sources_of(state, target, feature, expr.id))?;
        match kind_of(&expr.ty) {
            Some(kind) => {
                self.incidents.unordered |= kind.is_ordered() && sources.len() > 1;
                self.new_collection(kind, into_kind(kind, sources))
            }
            None if sources.len() > 1 => None,
            None => Some(sources.pop().unwrap_or_default()),
        }
    }

    /// The objects whose `feature` holds `target`, once for each link.
    fn sources_of(
        &mut self,
        state: &State<'_>,
        target: ObjectId,
        feature: FeatureId,
        site: ExprId,
    ) -> Option<Vec<Value>> {
        let declared = &self.spec.model[feature];
        self.class_in(state, target)?;
        if self.spec.model.is_implemented_elsewhere(declared.owner, feature) {
            self.note_no_body(feature);
        }
        if !declared.computed_in.is_empty() || declared.opposite.is_some() {
            let mut sources = Vec::new();
            for candidate in self.all_instances(state, declared.owner, false)?.items() {
                let held = self.feature_of(state, candidate.as_object()?, feature, Some(site));
                self.spend_on(&held)?;
                let links = held.items().iter().filter(|item| item.as_object() == Some(target));
                sources.extend(links.map(|_| candidate.clone()));
            }
            return Some(sources);
        }
        if declared.containment {
            self.note_read(Place::Container(target));
            let container = state.now.container(target).filter(|&(_, through)| through == feature);
            return Some(container.map(|(container, _)| Value::Object(container)).into_iter().collect());
        }
        self.note_read(Place::Referrers(target, feature));
        let referrers = state.now.referrers(target);
        let from_feature = referrers[referrers.partition_point(|&(through, _)| through < feature)..].iter();
        Some(
            from_feature
                .map_while(|&(through, source)| (through == feature).then_some(Value::Object(source)))
                .collect(),
        )
    }

    #[inline(never)]
    pub(super) fn all_instances(&mut self, state: &State<'_>, class: ClassId, at_pre: bool) -> Option<Value> {
        if let Some(extent) = self.cache().and_then(|cache| cache.extents.get(&class)) {
            return Some(extent.clone());
        }
        let objects = state.before.filter(|_| at_pre).unwrap_or(state.now);
        self.note_read(Place::Extent(class));
        self.spend(objects.id_limit())?;
        let instances = objects.instances(&self.spec.model, class).map(Value::Object);
        let extent = Value::collection(CollectionKind::Set, instances.collect());
        if let Some(cache) = self.cache() {
            cache.extents.insert(class, extent.clone());
        }
        Some(extent)
    }

    pub(super) fn container_of(&mut self, state: &State<'_>, object: ObjectId) -> Option<Value> {
        self.class_in(state, object)?;
        self.note_read(Place::Container(object));
        Some(state.now.container(object).map_or(Value::Null, |(container, _)| Value::Object(container)))
    }

    pub(super) fn contents_of(&mut self, state: &State<'_>, object: ObjectId) -> Option<Value> {
        let model = &self.spec.model;
        for &feature in model.all_features(self.class_in(state, object)?) {
            if model[feature].containment {
                self.note_read(Place::Slot(object, feature));
            }
        }
        self.new_collection(CollectionKind::Set, state.now.contents(model, object).map(Value::Object).collect())
    }

    pub(super) fn is_new(&mut self, state: &State<'_>, object: ObjectId) -> Option<Value> {
        let existed = state.before?.is_alive(object);
        Some(Value::Bool(self.class_in(state, object).is_some() && !existed))
    }
}
