//! Ecore's data type for the values of a type.

use crate::model::{Domain, Type};

pub(super) struct Primitive {
    pub name: &'static str,
    pub java_class: &'static str,
}

/// The narrowest type that holds the domain. Without `never_null` it is one that can be null.
pub(super) fn primitive(ty: &Type, domain: Domain, never_null: bool) -> Primitive {
    let within = |low: i64, high: i64| matches!(domain, Domain::Range(from, to) if low <= from && to <= high);
    let either = |plain, boxed| if never_null { plain } else { boxed };
    let (name, java_class) = match ty {
        Type::Boolean => either(("EBoolean", "boolean"), ("EBooleanObject", "java.lang.Boolean")),
        Type::Integer | Type::UnlimitedNatural => match domain {
            Domain::Range(0, 0xFFFF) => either(("EChar", "char"), ("ECharacterObject", "java.lang.Character")),
            Domain::Range(-0x80, 0x7F) => either(("EByte", "byte"), ("EByteObject", "java.lang.Byte")),
            Domain::Range(-0x8000, 0x7FFF) => either(("EShort", "short"), ("EShortObject", "java.lang.Short")),
            _ if within(i32::MIN.into(), i32::MAX.into()) => {
                either(("EInt", "int"), ("EIntegerObject", "java.lang.Integer"))
            }
            Domain::Range(..) => either(("ELong", "long"), ("ELongObject", "java.lang.Long")),
            _ => ("EBigInteger", "java.math.BigInteger"),
        },
        Type::Real => match domain {
            Domain::Double => either(("EDouble", "double"), ("EDoubleObject", "java.lang.Double")),
            Domain::Float => either(("EFloat", "float"), ("EFloatObject", "java.lang.Float")),
            _ => ("EBigDecimal", "java.math.BigDecimal"),
        },
        Type::Date => ("EDate", "java.util.Date"),
        Type::String => ("EString", "java.lang.String"),
        Type::Opaque(_) if domain != Domain::Unwritable => ("EString", "java.lang.String"),
        _ => ("EJavaObject", "java.lang.Object"),
    };
    Primitive { name, java_class }
}
