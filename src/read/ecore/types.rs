//! The data types of Ecore, XMLType and UML2, and what OCL and XMI make of a Java class.

use crate::model::{Domain, Type};
use crate::read::literal::{CHARACTER, XML_TYPE_URI};

pub(crate) const ECORE_URI: &str = "http://www.eclipse.org/emf/2002/Ecore";

/// What a data type stands for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Primitive {
    pub ty: Type,
    pub domain: Domain,
    pub never_null: bool,
}

/// A package that Eclipse has registered, so that no file of the user's holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Library {
    Ecore,
    XmlType,
    UmlTypes,
}

impl Library {
    pub fn at(uri: &str) -> Option<Self> {
        let uri = uri.replace('\\', "/");
        let is_plugin_file = |plugin: &str, file: &str| uri.contains(plugin) && uri.ends_with(file);
        if uri == ECORE_URI || is_plugin_file("org.eclipse.emf.ecore", "/model/Ecore.ecore") {
            Some(Self::Ecore)
        } else if uri == XML_TYPE_URI || is_plugin_file("org.eclipse.emf.ecore", "/model/XMLType.ecore") {
            Some(Self::XmlType)
        } else if is_plugin_file("www.eclipse.org/uml2/", "/Types") || is_plugin_file("uml2.types", "/Types.ecore") {
            Some(Self::UmlTypes)
        } else {
            None
        }
    }

    /// The package's name and namespace.
    pub fn package(self) -> (&'static str, &'static str) {
        match self {
            Self::Ecore => ("ecore", ECORE_URI),
            Self::XmlType => ("type", XML_TYPE_URI),
            Self::UmlTypes => ("types", "http://www.eclipse.org/uml2/5.0.0/Types"),
        }
    }

    pub fn primitive(self, name: &str) -> Option<Primitive> {
        match self {
            Self::Ecore => builtin(name),
            Self::XmlType => xml_type(name),
            Self::UmlTypes => java_class(match name {
                "Boolean" => "boolean",
                "Integer" | "UnlimitedNatural" => "int",
                "Real" => "double",
                "String" => "java.lang.String",
                _ => return None,
            }),
        }
    }
}

/// Ecore's data types that stand for no type of OCL.
pub(super) const OPAQUE_TYPES: &[&str] = &[
    "EByteArray",
    "EDiagnosticChain",
    "EEList",
    "EEnumerator",
    "EFeatureMap",
    "EFeatureMapEntry",
    "EInvocationTargetException",
    "EJavaClass",
    "EMap",
    "EResource",
    "EResourceSet",
    "ETreeIterator",
];

/// One of Ecore's own data types, such as `EInt`.
pub(crate) fn builtin(name: &str) -> Option<Primitive> {
    java_class(match name.strip_prefix('E')? {
        "Int" => "int",
        "Char" => "char",
        "IntegerObject" => "java.lang.Integer",
        "CharacterObject" => "java.lang.Character",
        "String" => "java.lang.String",
        "BigInteger" => "java.math.BigInteger",
        "BigDecimal" => "java.math.BigDecimal",
        "Date" => "java.util.Date",
        "JavaObject" => "java.lang.Object",
        other => return boxed_or_not(other),
    })
}

/// `Long` is `long`, and `LongObject` is `java.lang.Long`.
fn boxed_or_not(name: &str) -> Option<Primitive> {
    let plain = name.strip_suffix("Object").unwrap_or(name);
    let is_known = ["Boolean", "Byte", "Short", "Long", "Float", "Double"].contains(&plain);
    let primitive = java_class(&plain.to_lowercase()).filter(|_| is_known)?;
    Some(Primitive { never_null: plain == name, ..primitive })
}

fn xml_type(name: &str) -> Option<Primitive> {
    let plain = name.strip_suffix("Object").unwrap_or(name);
    let integers = |low: i64, high: i64, never_null: bool| {
        Some(Primitive { ty: Type::Integer, domain: Domain::Range(low, high), never_null: never_null && plain == name })
    };
    match plain {
        "Int" => integers(i32::MIN.into(), i32::MAX.into(), true),
        "UnsignedByte" => integers(0, u8::MAX.into(), true),
        "UnsignedShort" => integers(0, u16::MAX.into(), true),
        "UnsignedInt" => integers(0, u32::MAX.into(), true),
        "Integer" | "NonNegativeInteger" | "PositiveInteger" | "NonPositiveInteger" | "NegativeInteger"
        | "UnsignedLong" => builtin("EBigInteger"),
        "Decimal" => builtin("EBigDecimal"),
        "String" | "NormalizedString" | "Token" | "Language" | "Name" | "NCName" | "NMTOKEN" | "ID" | "IDREF"
        | "ENTITY" | "AnyURI" => builtin("EString"),
        _ => boxed_or_not(name),
    }
}

/// `None` for a class that is no type of OCL, and of which EMF alone can read no value.
pub(crate) fn java_class(name: &str) -> Option<Primitive> {
    let boxed = name.strip_prefix("java.lang.");
    let (ty, domain) = match (boxed, name) {
        (Some("Boolean"), _) | (_, "boolean") => (Type::Boolean, Domain::Unbounded),
        (Some("Byte"), _) | (_, "byte") => (Type::Integer, Domain::Range(i8::MIN.into(), i8::MAX.into())),
        (Some("Short"), _) | (_, "short") => (Type::Integer, Domain::Range(i16::MIN.into(), i16::MAX.into())),
        (Some("Integer"), _) | (_, "int") => (Type::Integer, Domain::Range(i32::MIN.into(), i32::MAX.into())),
        (Some("Long"), _) | (_, "long") => (Type::Integer, Domain::Range(i64::MIN, i64::MAX)),
        (Some("Character"), _) | (_, "char") => (Type::Integer, CHARACTER),
        (Some("Float"), _) | (_, "float") => (Type::Real, Domain::Float),
        (Some("Double"), _) | (_, "double") => (Type::Real, Domain::Double),
        (Some("String"), _) => (Type::String, Domain::Unbounded),
        (Some("Number"), _) => (Type::Real, Domain::Unwritable),
        (Some("Object"), _) => (Type::Any, Domain::Unwritable),
        (_, "java.math.BigInteger") => (Type::Integer, Domain::Unbounded),
        (_, "java.math.BigDecimal") => (Type::Real, Domain::Unbounded),
        (_, "java.util.Date") => (Type::Date, Domain::Unbounded),
        _ => return None,
    };
    Some(Primitive { ty, domain, never_null: !name.contains('.') })
}

/// The type that the author of a data type with no usable Java class meant by its name.
pub(super) fn suggested_by_name(name: &str) -> Option<Type> {
    match name.to_lowercase().as_str() {
        "boolean" | "bool" => Some(Type::Boolean),
        "integer" | "int" | "long" => Some(Type::Integer),
        "real" | "double" | "float" => Some(Type::Real),
        "string" => Some(Type::String),
        _ => None,
    }
}
