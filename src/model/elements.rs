//! The parts of a class model. Every reader lowers its own notation to these.

use std::path::PathBuf;

use super::{ClassId, CollectionKind, DataTypeId, FeatureId, PackageId, Type, Value};
use crate::source::Span;

/// Where an element was declared.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub span: Option<Span>,
    /// Its `xmi:id`, or another URI fragment that finds it in its file.
    pub fragment: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Package {
    pub name: String,
    pub parent: Option<PackageId>,
    pub ns_uri: String,
    pub ns_prefix: String,
    /// `None` for a built-in package, such as Ecore's own.
    pub file: Option<PathBuf>,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Class {
    pub name: String,
    pub package: PackageId,
    /// Also true of an interface.
    pub is_abstract: bool,
    pub supers: Vec<ClassId>,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Enumeration {
    pub name: String,
    pub package: PackageId,
    pub literals: Vec<EnumLiteral>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct EnumLiteral {
    /// As OCL writes it.
    pub name: String,
    /// As XMI writes it.
    pub literal: String,
    pub value: i64,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DataType {
    pub name: String,
    pub package: PackageId,
    /// The type that OCL sees.
    pub ty: Type,
    pub domain: Domain,
}

/// Which values of its type a file can hold.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Domain {
    #[default]
    Unbounded,
    /// Integers, both bounds included.
    Range(i64, i64),
    /// Reals that are the shortest spelling of a double.
    Double,
    /// Reals that are the shortest spelling of a float widened to a double.
    Float,
    /// No value can be written, as for a data type whose Java class is missing.
    Unwritable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Multiplicity {
    pub lower: u32,
    /// `None` is `*`.
    pub upper: Option<u32>,
    pub ordered: bool,
    pub unique: bool,
}

impl Default for Multiplicity {
    fn default() -> Self {
        Self { lower: 0, upper: Some(1), ordered: true, unique: true }
    }
}

impl Multiplicity {
    pub fn is_many(&self) -> bool {
        self.upper.is_none_or(|upper| upper > 1)
    }

    pub fn admits(&self, count: usize) -> bool {
        count >= self.lower as usize && self.upper.is_none_or(|upper| count <= upper as usize)
    }

    pub fn kind(&self) -> CollectionKind {
        CollectionKind::of(self.ordered, self.unique)
    }
}

/// The values that a feature, parameter or result can take.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    /// The type of one value, also where there are many.
    pub ty: Type,
    pub multiplicity: Multiplicity,
    pub data_type: Option<DataTypeId>,
    pub domain: Domain,
    /// It always holds a value whatever its lower bound, as Ecore's `EInt`, `EBoolean` and enumerations do.
    pub never_null: bool,
}

impl Shape {
    /// The type that OCL sees.
    pub fn ocl_type(&self) -> Type {
        if self.multiplicity.is_many() {
            Type::collection(self.multiplicity.kind(), self.ty.clone())
        } else {
            self.ty.clone()
        }
    }

    /// Whether a single value may be null in a valid object model.
    pub fn admits_null(&self) -> bool {
        !self.never_null && self.multiplicity.lower == 0 && !self.multiplicity.is_many()
    }
}

/// An attribute, or a reference if its type is a class.
#[derive(Clone, Debug, Default)]
pub(crate) struct Feature {
    pub name: String,
    pub owner: ClassId,
    pub shape: Shape,
    pub containment: bool,
    pub opposite: Option<FeatureId>,
    /// What OCL calls the way back along a reference that has no opposite.
    pub way_back: Option<WayBack>,
    /// An Ecore feature that Eclipse treats as stored, although OCL that Eclipse does not read may derive it.
    pub is_stored_by_eclipse: bool,
    /// In the file, its opposite does not name it back.
    pub is_one_sided: bool,
    /// No file can set it. With a default it is a constant.
    pub read_only: bool,
    pub is_static: bool,
    /// Declared as derived, with or without a derivation.
    pub derived: bool,
    pub transient: bool,
    pub is_id: bool,
    /// Leaving it out of a file is not the same as writing its default.
    pub unsettable: bool,
    /// Attributes of the targets, whose values together tell them apart: Ecore's `eKeys`, or the key of a map entry.
    pub keys: Vec<FeatureId>,
    /// Declared by an OCL `def`, not by the class model.
    pub is_def: bool,
    /// The declared default; a collection if the feature is many-valued.
    pub default: Option<Value>,
    /// An expression gives its initial value. A test may give it another value.
    pub has_initializer: bool,
    /// The classes that have a derivation for it, which also holds in their subclasses.
    pub computed_in: Vec<ClassId>,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct WayBack {
    pub name: String,
    pub is_many: bool,
}

impl Feature {
    pub fn target(&self) -> Option<ClassId> {
        self.shape.ty.as_class()
    }

    pub fn is_many(&self) -> bool {
        self.shape.multiplicity.is_many()
    }

    /// Whether the feature always has its default: it has one, and is read-only or static. For any other feature the
    /// default is only the initial value.
    pub fn is_constant(&self) -> bool {
        self.default.is_some() && (self.read_only || self.is_static)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Parameter {
    pub name: String,
    pub shape: Shape,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Operation {
    pub name: String,
    pub owner: ClassId,
    pub parameters: Vec<Parameter>,
    pub result: Option<Shape>,
    pub is_static: bool,
    /// Declared by an OCL `def`, not by the class model.
    pub is_def: bool,
}

/// A state of a state machine, in terms of the features that say which states are active.
#[derive(Clone, Debug, Default)]
pub(crate) struct StateInfo {
    pub owner: ClassId,
    /// The machine, the outer states and the state's own name.
    pub path: Vec<String>,
    /// The state is active where all these features have these values.
    pub active_when: Vec<(FeatureId, Value)>,
}
