//! The names and signatures of the standard library, for the type checker and the printer.

use super::{Builtin, LoopOp, TypeOp};
use crate::model::CollectionKind;

/// What a source or an argument must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Takes {
    /// As a source, any value but a collection.
    Anything,
    Truth,
    Whole,
    Number,
    Text,
    /// A number, a string or a date.
    Comparable,
    Object,
    Type,
    Many,
    /// A sequence or an ordered set.
    Ordered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gives {
    Boolean,
    Integer,
    Real,
    String,
    Strings,
    AnyObject,
    AnyObjects,
    TypeOfSource,
    Source,
    /// The common type of the source and the argument.
    Common,
    Element,
    /// An element, where those are numbers.
    Total,
    /// A collection of this kind with the source's elements.
    Kind(CollectionKind),
    /// The source's kind, with room for the last argument.
    WithItem,
    /// The source's kind, with room for the argument's elements.
    WithItems,
    Flattened,
    Union,
    Intersection,
    Product,
}

#[derive(Debug)]
pub(super) struct Signature {
    pub name: &'static str,
    pub op: Builtin,
    pub source: Takes,
    pub parameters: &'static [Takes],
    pub gives: Gives,
}

impl Signature {
    pub fn is_for_collections(&self) -> bool {
        matches!(self.source, Takes::Many | Takes::Ordered)
    }
}

macro_rules! signatures {
    ($($source:ident . $name:literal ($($parameter:ident),*) $op:ident -> $gives:ident $(($kind:ident))?;)*) => {
        &[$(Signature {
            name: $name,
            op: Builtin::$op,
            source: Takes::$source,
            parameters: &[$(Takes::$parameter),*],
            gives: Gives::$gives $((CollectionKind::$kind))?,
        }),*]
    };
}

/// The first name of an operation is the one that is printed.
pub(super) const SIGNATURES: &[Signature] = signatures! {
    Anything."oclIsUndefined"() IsUndefined -> Boolean;
    Anything."oclIsInvalid"() IsInvalid -> Boolean;
    Anything."oclIsNew"() IsNew -> Boolean;
    Anything."oclType"() OclType -> TypeOfSource;
    Anything."oclAsSet"() OclAsSet -> Kind(Set);
    Anything."toString"() ToString -> String;
    Object."oclContainer"() Container -> AnyObject;
    Object."oclContents"() Contents -> AnyObjects;
    Object."eContainer"() Container -> AnyObject;
    Object."eContents"() Contents -> AnyObjects;
    Object."eClass"() OclType -> TypeOfSource;
    Type."conformsTo"(Type) ConformsTo -> Boolean;
    Comparable."compareTo"(Comparable) CompareTo -> Integer;
    Whole."div"(Whole) Div -> Integer;
    Whole."mod"(Whole) Mod -> Integer;
    Number."abs"() Abs -> Source;
    Number."floor"() Floor -> Integer;
    Number."round"() Round -> Integer;
    Number."max"(Number) Max -> Common;
    Number."min"(Number) Min -> Common;
    Text."size"() Length -> Integer;
    Text."concat"(Text) Concat -> String;
    Text."substring"(Whole, Whole) Substring -> String;
    Text."at"(Whole) CharAt -> String;
    Text."characters"() Characters -> Strings;
    Text."indexOf"(Text) StringIndexOf -> Integer;
    Text."lastIndexOf"(Text) StringLastIndexOf -> Integer;
    Text."startsWith"(Text) StartsWith -> Boolean;
    Text."endsWith"(Text) EndsWith -> Boolean;
    Text."equalsIgnoreCase"(Text) EqualsIgnoreCase -> Boolean;
    Text."matches"(Text) Matches -> Boolean;
    Text."replaceAll"(Text, Text) ReplaceAll -> String;
    Text."replaceFirst"(Text, Text) ReplaceFirst -> String;
    Text."substituteAll"(Text, Text) SubstituteAll -> String;
    Text."substituteFirst"(Text, Text) SubstituteFirst -> String;
    Text."tokenize"() Tokenize -> Strings;
    Text."tokenize"(Text) Tokenize -> Strings;
    Text."tokenize"(Text, Truth) Tokenize -> Strings;
    Text."toUpperCase"() ToUpper -> String;
    Text."toLowerCase"() ToLower -> String;
    Text."toUpper"() ToUpper -> String;
    Text."toLower"() ToLower -> String;
    Text."trim"() Trim -> String;
    Text."toInteger"() ToInteger -> Integer;
    Whole."toInteger"() ToInteger -> Integer;
    Text."toReal"() ToReal -> Real;
    Text."toBoolean"() ToBoolean -> Boolean;
    Many."size"() Size -> Integer;
    Many."isEmpty"() IsEmpty -> Boolean;
    Many."notEmpty"() NotEmpty -> Boolean;
    Many."includes"(Anything) Includes -> Boolean;
    Many."excludes"(Anything) Excludes -> Boolean;
    Many."includesAll"(Many) IncludesAll -> Boolean;
    Many."excludesAll"(Many) ExcludesAll -> Boolean;
    Many."count"(Anything) Count -> Integer;
    Many."sum"() Sum -> Total;
    Many."max"() Greatest -> Element;
    Many."min"() Least -> Element;
    Ordered."at"(Whole) At -> Element;
    Ordered."first"() First -> Element;
    Ordered."last"() Last -> Element;
    Ordered."indexOf"(Anything) IndexOf -> Integer;
    Many."asSet"() AsSet -> Kind(Set);
    Many."asOrderedSet"() AsOrderedSet -> Kind(OrderedSet);
    Many."asBag"() AsBag -> Kind(Bag);
    Many."asSequence"() AsSequence -> Kind(Sequence);
    Many."flatten"() Flatten -> Flattened;
    Many."union"(Many) Union -> Union;
    Many."intersection"(Many) Intersection -> Intersection;
    Many."symmetricDifference"(Many) SymmetricDifference -> WithItems;
    Many."product"(Many) Product -> Product;
    Many."including"(Anything) Including -> WithItem;
    Many."includingAll"(Many) IncludingAll -> WithItems;
    Many."excluding"(Anything) Excluding -> Source;
    Many."excludingAll"(Many) ExcludingAll -> Source;
    Ordered."append"(Anything) Append -> WithItem;
    Ordered."appendAll"(Many) AppendAll -> WithItems;
    Ordered."prepend"(Anything) Prepend -> WithItem;
    Ordered."prependAll"(Many) PrependAll -> WithItems;
    Ordered."insertAt"(Whole, Anything) InsertAt -> WithItem;
    Ordered."subSequence"(Whole, Whole) Slice -> Source;
    Ordered."subOrderedSet"(Whole, Whole) Slice -> Source;
    Ordered."reverse"() Reverse -> Source;
};

/// What other dialects and common slips call an operation, and its name in OCL.
pub(super) const SYNONYMS: [(&str, &str); 9] = [
    ("isUndefined", "oclIsUndefined"),
    ("isOclUndefined", "oclIsUndefined"),
    ("isKindOf", "oclIsKindOf"),
    ("isTypeOf", "oclIsTypeOf"),
    ("asType", "oclAsType"),
    ("oclInState", "oclIsInState"),
    ("length", "size"),
    ("forall", "forAll"),
    ("exist", "exists"),
];

/// Operations of Eclipse's library that we do not evaluate.
pub(super) const UNSUPPORTED: [&str; 19] = [
    "collectBy",
    "inverseCollectBy",
    "gather",
    "oclAsModelType",
    "oclIsModelKindOf",
    "oclModelTypes",
    "oclTypes",
    "oclBase",
    "oclExtension",
    "oclExtensions",
    "oclLog",
    "oclModelType",
    "toUnlimitedNatural",
    "eContainingFeature",
    "eContainmentFeature",
    "eCrossReferences",
    "eGet",
    "eIsSet",
    "eResource",
];

pub(super) const LOOPS: [(&str, LoopOp); 11] = [
    ("forAll", LoopOp::ForAll),
    ("exists", LoopOp::Exists),
    ("one", LoopOp::One),
    ("any", LoopOp::Any),
    ("select", LoopOp::Select),
    ("reject", LoopOp::Reject),
    ("isUnique", LoopOp::IsUnique),
    ("collect", LoopOp::Collect),
    ("collectNested", LoopOp::CollectNested),
    ("sortedBy", LoopOp::SortedBy),
    ("closure", LoopOp::Closure),
];

pub(super) const TYPE_OPERATIONS: [(&str, TypeOp); 5] = [
    ("oclIsKindOf", TypeOp::IsKindOf),
    ("oclIsTypeOf", TypeOp::IsTypeOf),
    ("oclAsType", TypeOp::AsType),
    ("selectByKind", TypeOp::SelectByKind),
    ("selectByType", TypeOp::SelectByType),
];

impl TypeOp {
    pub(super) fn is_for_collections(self) -> bool {
        matches!(self, Self::SelectByKind | Self::SelectByType)
    }
}

/// What a name stands for in one of the tables.
pub(super) fn meaning<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(known, _)| *known == name).map(|&(_, found)| found)
}

pub(super) fn spelling<T: PartialEq>(table: &[(&'static str, T)], wanted: T) -> &'static str {
    table.iter().find(|(_, known)| *known == wanted).map_or("", |&(name, _)| name)
}
