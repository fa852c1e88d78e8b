//! The primitive types of the standard libraries, which models also declare for themselves.

use crate::model::{Domain, Type};

/// Whether the URI is that of a library of primitive types that is built in.
pub(super) fn is_library(uri: &str) -> bool {
    let name = uri.rsplit('/').next().unwrap_or(uri);
    let is_eclipse =
        ["UML", "Java", "Ecore", "XML"].iter().any(|kind| name == format!("{kind}PrimitiveTypes.library.uml"));
    is_eclipse
        || (name == "PrimitiveTypes.xmi" && uri.contains("omg.org"))
        || uri.contains("eclipse.org/emf/")
        || (uri.contains("eclipse.org/uml2/") && name == "Types")
}

/// Whether a reference leads to a type that is known to be Java's, Ecore's or XML Schema's.
pub(super) fn is_of_library(reference: &str) -> bool {
    reference.starts_with("EAJava_") || reference.split_once('#').is_some_and(|(uri, _)| is_library(uri))
}

/// Whether the name of a type settles its range in every language, as `uint8` and `EInt` do.
pub(super) fn states_width(name: &str) -> bool {
    is_ecore(name) || name.contains(|letter: char| letter.is_ascii_digit())
}

fn is_ecore(name: &str) -> bool {
    name.starts_with('E') && name[1..].starts_with(char::is_uppercase)
}

/// What OCL sees of the type of this name, and the values that it holds.
pub(super) fn by_name(name: &str) -> Option<(Type, Domain)> {
    let is_ecore = is_ecore(name);
    let bare = name[usize::from(is_ecore)..].trim_end_matches("Object").to_ascii_lowercase();
    let signed = |bits: u32| (Type::Integer, Domain::Range(i64::MIN >> (64 - bits), i64::MAX >> (64 - bits)));
    let unsigned = |bits: u32| (Type::Integer, Domain::Range(0, (1 << bits) - 1));
    Some(match bare.trim_end_matches("_t") {
        "boolean" | "bool" => (Type::Boolean, Domain::Unbounded),
        "integer" if is_ecore => signed(32),
        "integer" | "biginteger" => (Type::Integer, Domain::Unbounded),
        "unlimitednatural" => (Type::UnlimitedNatural, Domain::Unbounded),
        "byte" | "int8" => signed(8),
        "short" | "int16" => signed(16),
        "int" | "int32" => signed(32),
        "long" | "int64" => signed(64),
        "unsignedbyte" | "uint8" => unsigned(8),
        "unsignedshort" | "uint16" | "char" | "character" => unsigned(16),
        "unsignedint" | "unsigned int" | "uint32" => unsigned(32),
        "real" | "decimal" | "bigdecimal" => (Type::Real, Domain::Unbounded),
        "double" => (Type::Real, Domain::Double),
        "float" => (Type::Real, Domain::Float),
        "string" | "normalizedstring" | "anyuri" => (Type::String, Domain::Unbounded),
        "date" | "datetime" => (Type::Date, Domain::Unbounded),
        _ => return None,
    })
}
