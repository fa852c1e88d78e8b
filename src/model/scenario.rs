//! Everything that one evaluation of a constraint depends on.

use super::{ClassModel, ObjectId, ObjectModel, Value, renumber};

/// The object models that an expression can see.
#[derive(Clone, Copy)]
pub(crate) struct State<'a> {
    pub now: &'a ObjectModel,
    /// The state before the operation, in a postcondition.
    pub before: Option<&'a ObjectModel>,
}

impl<'a> From<&'a ObjectModel> for State<'a> {
    fn from(now: &'a ObjectModel) -> Self {
        Self { now, before: None }
    }
}

/// The data of a test.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scenario {
    pub objects: ObjectModel,
    /// For a postcondition. An object has one id in both states, and both have the same id limit:
    /// an object that exists in one state only is a removed one in the other.
    pub before: Option<ObjectModel>,
    /// The object that is `self`.
    pub subject: ObjectId,
    /// A value for each of the constraint's parameters, `result` last.
    pub arguments: Vec<Value>,
}

impl Scenario {
    pub fn state(&self) -> State<'_> {
        State { now: &self.objects, before: self.before.as_ref() }
    }

    /// The object model, and then the one before if there is one.
    pub fn states(&self) -> impl Iterator<Item = &ObjectModel> {
        std::iter::once(&self.objects).chain(&self.before)
    }

    /// The same test with each set in reverse order, as another OCL engine might iterate over it.
    pub fn with_sets_reversed(&self) -> Self {
        Self {
            objects: self.objects.with_sets_reversed(),
            before: self.before.as_ref().map(ObjectModel::with_sets_reversed),
            subject: self.subject,
            arguments: self.arguments.clone(),
        }
    }

    /// Joins two separately numbered states, which have no removed objects, into one scenario. Each pair in `same` is
    /// one object before and after. The later state keeps its ids, and the second result gives the earlier id for each
    /// id. `None` if an object is paired twice, or with an object of another class.
    pub fn joining(
        model: &ClassModel,
        mut before: ObjectModel,
        mut objects: ObjectModel,
        same: &[(ObjectId, ObjectId)],
    ) -> Option<(Scenario, Vec<ObjectId>)> {
        let (mut new_ids, mut old_ids) = (vec![None; before.id_limit()], vec![None; objects.id_limit()]);
        for &(old, new) in same {
            let is_first = new_ids[old.index()].replace(new).is_none() && old_ids[new.index()].replace(old).is_none();
            if !is_first || before.class_of(old) != objects.class_of(new) {
                return None;
            }
        }
        let stand_in = |state: &mut ObjectModel, class| {
            let object = state.create(model, class);
            state.remove(model, object);
            object
        };
        let only_before = (0..new_ids.len()).filter(|&old| new_ids[old].is_none()).map(ObjectId::from);
        let old_id = |(new, old): (usize, &Option<_>)| {
            old.unwrap_or_else(|| stand_in(&mut before, objects.class_of(new.into())))
        };
        let mut order: Vec<ObjectId> = old_ids.iter().enumerate().map(old_id).collect();
        for old in only_before {
            stand_in(&mut objects, before.class_of(old));
            order.push(old);
        }
        let before = before.renumbered(&order, &positions(&order, order.len()));
        Some((Scenario { objects, before: Some(before), ..Scenario::default() }, order))
    }

    /// The same scenario with its objects numbered in document order, as reading it back would number them.
    pub fn in_document_order(&self, model: &ClassModel) -> Scenario {
        self.renumbered(model, self.objects.document_order(model))
    }

    /// Like [`Self::in_document_order`], for a file that lists the roots in reverse order.
    pub fn with_roots_reversed(&self, model: &ClassModel) -> Scenario {
        let order = self.objects.document_order(model);
        let trees = order.chunk_by(|_, &next| self.objects.container(next).is_some());
        self.renumbered(model, trees.rev().flatten().copied().collect())
    }

    fn renumbered(&self, model: &ClassModel, mut order: Vec<ObjectId>) -> Scenario {
        if let Some(before) = &self.before {
            order.extend(before.document_order(model).into_iter().filter(|&object| !self.objects.is_alive(object)));
        }
        let new_ids = positions(&order, self.objects.id_limit());
        Scenario {
            objects: self.objects.renumbered(&order, &new_ids),
            before: self.before.as_ref().map(|before| before.renumbered(&order, &new_ids)),
            subject: new_ids[self.subject.index()],
            arguments: self.arguments.iter().map(|value| renumber(value, &new_ids)).collect(),
        }
    }
}

/// For each id below the limit, its position in `order`.
fn positions(order: &[ObjectId], id_limit: usize) -> Vec<ObjectId> {
    let mut positions = vec![ObjectId::default(); id_limit];
    for (position, old) in order.iter().enumerate() {
        positions[old.index()] = position.into();
    }
    positions
}
