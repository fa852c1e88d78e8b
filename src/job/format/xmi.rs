//! Tests as XMI.

use std::path::Path;

use super::{Codec, Encoded};
use crate::job::Input;
use crate::model::{ClassModel, ObjectModel};
use crate::write::xmi;

pub(super) struct Xmi<'a> {
    model: &'a ClassModel,
    /// By package.
    locations: Vec<Option<String>>,
}

impl<'a> Xmi<'a> {
    pub fn new(input: &'a Input, folder: &Path) -> Self {
        let model = &input.spec().model;
        let locations = (0..model.packages.len()).map(|package| xmi::schema_location(model, package.into(), folder));
        Self { model, locations: locations.collect() }
    }
}

impl Codec for Xmi<'_> {
    fn extension(&self) -> &'static str {
        "xmi"
    }

    fn encode(&self, objects: &ObjectModel, _title: &str) -> Result<Encoded, String> {
        let bytes = xmi::to_bytes(self.model, objects, &|package| self.locations[package.index()].clone())?;
        Ok(Encoded { bytes, fragments: xmi::fragments(self.model, objects) })
    }
}
