//! Preferred values of attributes, checked against the class model.

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::Config;
use crate::generate::Preference;
use crate::model::{ClassModel, FeatureId, Type, Value};
use crate::source::Diagnostic;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields, expecting = "expected a list of values, or `{ min = ..., max = ... }`")]
pub(super) enum Preferred {
    /// One of these. An enumeration literal is given by its name, and a date as such or as a string.
    #[schemars(extend("minItems" = 1))]
    OneOf(Vec<Scalar>),
    /// Numbers or dates, both bounds included.
    Range { min: Scalar, max: Scalar },
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Scalar {
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Text(String),
    /// JSON Schema sees a date of TOML as a string.
    #[schemars(skip)]
    Date(toml::value::Datetime),
}

impl Config {
    pub(crate) fn preferences(&self, model: &ClassModel) -> Result<FxHashMap<FeatureId, Preference>, Diagnostic> {
        let mut preferences = FxHashMap::default();
        // Names with a package are applied last, so that they override those without one.
        let mut entries = Vec::from_iter(&self.prefer);
        entries.sort_by_key(|(name, _)| name.get_ref().matches("::").count());
        for (name, preferred) in entries {
            for attribute in
                attributes_named(model, name.get_ref()).map_err(|error| error.at(self.span(name.span())))?
            {
                let preference = preferred.get_ref().for_attribute(model, attribute);
                let located =
                    |message| Diagnostic::error("config::bad_preference", message).at(self.span(preferred.span()));
                preferences.insert(attribute, preference.map_err(located)?);
            }
        }
        Ok(preferences)
    }
}

/// There can be several, as classes of different packages may share a name.
fn attributes_named(model: &ClassModel, name: &str) -> Result<Vec<FeatureId>, Diagnostic> {
    let attributes = || model.feature_ids().filter(|&feature| model[feature].target().is_none());
    let spellings =
        |feature: FeatureId| model.spellings(model[model[feature].owner].package, &model.feature_title(feature));
    let named: Vec<FeatureId> =
        attributes().filter(|&feature| spellings(feature).iter().any(|it| it == name)).collect();
    if !named.is_empty() {
        return Ok(named);
    }
    let titles: Vec<String> = attributes().map(|feature| model.feature_title(feature)).collect();
    let error = Diagnostic::error("config::unknown_attribute", format!("there is no attribute `{name}`"))
        .help("write `Class::attribute`, with the class that declares it");
    Err(error.suggest(name, titles.iter().map(String::as_str)))
}

impl Preferred {
    fn for_attribute(&self, model: &ClassModel, attribute: FeatureId) -> Result<Preference, String> {
        let value = |scalar: &Scalar| scalar.for_attribute(model, attribute);
        match self {
            Self::OneOf(scalars) if scalars.is_empty() => Err("the list of values is empty".to_owned()),
            Self::OneOf(scalars) => Ok(Preference::OneOf(scalars.iter().map(value).collect::<Result<_, _>>()?)),
            Self::Range { min, max } => match (value(min)?, value(max)?) {
                (min, _) if min.to_f64().is_none() => Err("only numbers and dates have a range".to_owned()),
                (min, max) if min.compare(&max).is_some_and(|order| order.is_le()) => Ok(Preference::Range(min, max)),
                _ => Err("`min` is above `max`".to_owned()),
            },
        }
    }
}

impl Scalar {
    fn for_attribute(&self, model: &ClassModel, attribute: FeatureId) -> Result<Value, String> {
        let shape = &model[attribute].shape;
        let mut text = match self {
            Self::Boolean(value) => value.to_string(),
            Self::Integer(value) => value.to_string(),
            Self::Real(value) => value.to_string(),
            Self::Text(text) => text.clone(),
            Self::Date(date) => date.to_string(),
        };
        if let Type::Enum(enumeration) = shape.ty
            && let Some(literal) = model[enumeration].literals.iter().find(|literal| literal.name == text)
        {
            text.clone_from(&literal.literal);
        }
        let value = crate::read::literal::parse(model, shape, &text).ok().filter(|value| shape.admits(model, value));
        value.ok_or_else(|| format!("`{}` cannot hold `{text}`", model.feature_title(attribute)))
    }
}
