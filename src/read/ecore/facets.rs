//! The XML Schema facets of a data type, which EMF's validator checks, as structural rules in OCL.

use super::annotations::plain_details;
use super::{Declared, Lowering, pattern};
use crate::model::{DataTypeId, Decimal, FeatureId, Type};
use crate::ocl::Role;
use crate::ocl::regex::parse_java;
use crate::read::literal::XML_TYPE_URI;
use crate::read::uri::percent_decode;
use crate::source::{Diagnostic, Snippet};

const EXTENDED_META_DATA: &str = "http:///org/eclipse/emf/ecore/util/ExtendedMetaData";

/// How many restrictions of restrictions are followed.
const MAX_BASE_TYPES: usize = 32;

impl Lowering<'_> {
    pub(super) fn restrict_by_facets(&mut self, feature: FeatureId) {
        let declared = &self.model[feature];
        let Some(data_type) = declared.shape.data_type else { return };
        let facets = self.facets(data_type);
        let conditions: Vec<String> =
            facets.iter().filter_map(|(key, value)| condition(&declared.shape.ty, key, value)).collect();
        let is_unread = |(key, value): &(String, String)| {
            key == "pattern" && declared.shape.ty == Type::String && condition(&declared.shape.ty, key, value).is_none()
        };
        if facets.iter().any(is_unread) {
            let message =
                format!("the pattern of `{}` is not applied to `{}`", self.model[data_type].name, declared.name);
            let help = "it is malformed or names a Unicode block, so EMF's validator may refuse a test";
            self.diagnostics.push(Diagnostic::warning("ecore::pattern", message).help(help).at(declared.origin.span));
        }
        if !conditions.is_empty() {
            let text = format!("self._{}->forAll(v | {})", quoted(&declared.name), conditions.join(" and "));
            let name = format!("{}_is_{}", declared.name, self.model[data_type].name);
            self.embed(Role::Structural(declared.owner), Some(name), Snippet::synthetic(text));
        }
    }

    /// The facets of a type and of the types that it restricts.
    fn facets(&self, data_type: DataTypeId) -> Vec<(String, String)> {
        let declared = &self.model[data_type];
        if self.model[declared.package].ns_uri == XML_TYPE_URI {
            return schema_facet(&declared.name).into_iter().collect();
        }
        let mut facets = Vec::new();
        let mut current = self.data_type_elements.get(data_type.index()).copied();
        for _ in 0..MAX_BASE_TYPES {
            let Some(element) = current else { break };
            let own = plain_details(element, EXTENDED_META_DATA);
            let base = own.iter().find(|(key, _)| key == "baseType").map(|(_, base)| base.clone()).unwrap_or_default();
            facets.extend(own);
            facets.extend(base.strip_prefix(XML_TYPE_URI).and_then(|name| schema_facet(name.trim_start_matches('#'))));
            current = element.parent().into_iter().flat_map(|package| package.children()).find(|sibling| {
                matches!(self.declared(*sibling), Some(Declared::DataType(..)))
                    && plain_details(*sibling, EXTENDED_META_DATA).contains(&("name".to_owned(), base.clone()))
            });
        }
        facets
    }
}

/// What XML Schema itself demands of one of its types.
fn schema_facet(name: &str) -> Option<(String, String)> {
    let (key, value) = match name.to_lowercase().as_str() {
        "nonnegativeinteger" | "unsignedlong" => ("minInclusive", "0"),
        "positiveinteger" => ("minInclusive", "1"),
        "nonpositiveinteger" => ("maxInclusive", "0"),
        "negativeinteger" => ("maxInclusive", "-1"),
        "ncname" | "id" | "idref" | "entity" => ("pattern", r"[\p{L}_][\p{L}0-9_.-]*"),
        "name" => ("pattern", r"\i\c*"),
        "nmtoken" => ("pattern", r"\c+"),
        "language" => ("pattern", "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"),
        _ => return None,
    };
    Some((key.to_owned(), value.to_owned()))
}

/// What a facet demands of the value `v`. Lists are separated by blanks, with those inside an item percent-encoded.
fn condition(ty: &Type, facet: &str, value: &str) -> Option<String> {
    let number = |text: &str| match ty {
        Type::Real => Decimal::parse(text).map(|number| number.to_string()),
        _ => text.parse::<i128>().ok().map(|number| number.to_string()),
    };
    let any_of = |condition: &dyn Fn(&str) -> Option<String>| {
        let options: Option<Vec<String>> =
            value.split_whitespace().map(|item| condition(&percent_decode(item))).collect();
        options.filter(|options| !options.is_empty()).map(|options| format!("({})", options.join(" or ")))
    };
    let compared = |left: &str, operator: &str| Some(format!("{left} {operator} {}", number(value)?));
    match (facet, ty) {
        ("minInclusive", Type::Integer | Type::Real) => compared("v", ">="),
        ("maxInclusive", Type::Integer | Type::Real) => compared("v", "<="),
        ("minExclusive", Type::Integer | Type::Real) => compared("v", ">"),
        ("maxExclusive", Type::Integer | Type::Real) => compared("v", "<"),
        ("enumeration", Type::Integer | Type::Real) => any_of(&|item| Some(format!("v = {}", number(item)?))),
        ("length", Type::String) => compared("v.size()", "="),
        ("minLength", Type::String) => compared("v.size()", ">="),
        ("maxLength", Type::String) => compared("v.size()", "<="),
        ("enumeration", Type::String) => any_of(&|item| Some(format!("v = {}", quoted(item)))),
        ("pattern", Type::String) => any_of(&|item| Some(format!("v.matches({})", quoted(&readable(item)?)))),
        _ => None,
    }
}

fn readable(pattern: &str) -> Option<String> {
    pattern::in_java(pattern).filter(|java| parse_java(java).is_some())
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\\', r"\\").replace('\'', r"\'"))
}
