//! The types of features and expressions.

use std::sync::Arc;

use super::{ClassId, DataTypeId, EnumId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CollectionKind {
    Set,
    OrderedSet,
    Bag,
    Sequence,
    /// The abstract `Collection`: a static type only.
    Collection,
}

impl CollectionKind {
    pub fn of(ordered: bool, unique: bool) -> Self {
        match (ordered, unique) {
            (false, true) => Self::Set,
            (true, true) => Self::OrderedSet,
            (false, false) => Self::Bag,
            (true, false) => Self::Sequence,
        }
    }

    pub fn is_ordered(self) -> bool {
        matches!(self, Self::OrderedSet | Self::Sequence)
    }

    pub fn is_unique(self) -> bool {
        matches!(self, Self::Set | Self::OrderedSet)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Set => "Set",
            Self::OrderedSet => "OrderedSet",
            Self::Bag => "Bag",
            Self::Sequence => "Sequence",
            Self::Collection => "Collection",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    #[default]
    Any,
    Void,
    Invalid,
    Boolean,
    Integer,
    UnlimitedNatural,
    Real,
    String,
    Date,
    Enum(EnumId),
    Class(ClassId),
    /// A data type that stands for none of the primitive ones.
    Opaque(DataTypeId),
    Collection(CollectionKind, Arc<Type>),
    /// The parts, sorted by name.
    Tuple(Arc<[(String, Type)]>),
    /// The type of an expression whose value is a type.
    Meta(Arc<Type>),
}

impl Type {
    pub fn collection(kind: CollectionKind, element: Type) -> Self {
        Self::Collection(kind, Arc::new(element))
    }

    /// The element type of a collection, and any other type itself.
    pub fn element(&self) -> &Type {
        match self {
            Self::Collection(_, element) => element,
            other => other,
        }
    }

    pub fn as_class(&self) -> Option<ClassId> {
        match self {
            Self::Class(class) => Some(*class),
            _ => None,
        }
    }

    pub fn is_collection(&self) -> bool {
        matches!(self, Self::Collection(..))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Integer | Self::UnlimitedNatural | Self::Real)
    }
}
