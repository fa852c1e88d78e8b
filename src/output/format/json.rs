//! Tests as JSON.

use super::{Codec, Encoded};
use crate::model::{ClassModel, ObjectModel};
use crate::write::json;

pub(super) struct Json<'a>(pub &'a ClassModel);

impl Codec for Json<'_> {
    fn extension(&self) -> &'static str {
        "json"
    }

    fn encode(&self, objects: &ObjectModel, _title: &str) -> Result<Encoded, String> {
        Ok(Encoded { bytes: json::to_bytes(self.0, objects)?, fragments: json::ids(self.0, objects) })
    }
}
