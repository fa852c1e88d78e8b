//! What a repair wants of an expression's value.

use std::sync::Arc;

use crate::model::{ClassId, ClassModel, ObjectModel, Value};
use crate::ocl::CompareOp;

/// A condition on an object's class.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::search) struct ClassTest {
    /// `None` lets every class pass.
    pub class: Option<ClassId>,
    pub exact: bool,
    pub negated: bool,
}

impl ClassTest {
    pub fn kind_of(class: ClassId) -> Self {
        Self { class: Some(class), ..Self::default() }
    }

    pub fn passes(self, model: &ClassModel, candidate: ClassId) -> bool {
        self.class.is_none_or(|class| {
            self.negated != if self.exact { candidate == class } else { model.conforms(candidate, class) }
        })
    }
}

#[derive(Clone, Debug)]
pub(in crate::search) enum Demand {
    /// The value stands in this relation to the given one.
    Compare(CompareOp, Value),
    Defined,
    /// Null will do.
    NotInvalid,
    Undefined,
    Invalid,
    Class(ClassTest),
    /// Of a collection or a string.
    Size(usize),
    /// One more element.
    Grow(ClassTest),
    Include(Value),
    Exclude(Value),
    /// The element that has this value should meet the inner demand.
    Element(Value, Box<Demand>),
    TuplePart(Arc<str>, Box<Demand>),
}

impl Demand {
    pub fn is(value: Value) -> Self {
        Self::Compare(CompareOp::Eq, value)
    }

    pub fn is_not(value: Value) -> Self {
        Self::Compare(CompareOp::Ne, value)
    }

    pub fn truth(wanted: bool) -> Self {
        Self::is(Value::Bool(wanted))
    }

    pub fn on_element(&self, element: Value) -> Self {
        Self::Element(element, Box::new(self.clone()))
    }

    /// The Boolean value that meets this demand, if it names one.
    pub fn as_truth(&self) -> Option<bool> {
        match self {
            Self::Compare(op @ (CompareOp::Eq | CompareOp::Ne), Value::Bool(value)) => {
                Some(*value == (*op == CompareOp::Eq))
            }
            _ => None,
        }
    }

    pub fn is_met(&self, model: &ClassModel, objects: &ObjectModel, value: &Value) -> bool {
        match (self, value) {
            (Self::Undefined, _) => value.is_undefined(),
            (Self::Invalid, Value::Invalid) => true,
            (_, Value::Invalid) | (Self::Invalid | Self::Grow(_) | Self::Element(..) | Self::TuplePart(..), _) => false,
            (Self::NotInvalid, _) => true,
            (Self::Defined, _) => !value.is_undefined(),
            (Self::Compare(CompareOp::Eq, other), _) => value == other,
            (Self::Compare(CompareOp::Ne, other), _) => value != other,
            (Self::Compare(op, other), _) => value.compare(other).is_some_and(|order| op.holds(order)),
            (Self::Class(test), _) => {
                value.as_object().is_some_and(|object| test.passes(model, objects.class_of(object)))
            }
            (Self::Size(size), Value::String(text)) => text.encode_utf16().count() == *size,
            (Self::Size(size), _) => value.items().len() == *size,
            (Self::Include(item), _) => value.items().contains(item),
            (Self::Exclude(item), _) => !value.items().contains(item),
        }
    }

    /// What a demand on a collection asks of a single value that stands for it.
    pub fn for_single(&self) -> Self {
        match self {
            Self::Grow(test) if test.class.is_some() => Self::Class(*test),
            Self::Grow(_) | Self::Size(1..) => Self::Defined,
            Self::Size(0) => Self::is(Value::Null),
            Self::Include(item) => Self::is(item.clone()),
            Self::Exclude(item) => Self::is_not(item.clone()),
            Self::Element(_, inner) => (**inner).clone(),
            Self::Defined => Self::NotInvalid,
            Self::Undefined => Self::Invalid,
            other => other.clone(),
        }
    }
}
