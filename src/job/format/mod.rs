//! The formats of test files. `read::read_instance` reads each of them back.

mod json;
mod xmi;

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Input;
use super::folder::OutputFile;
use super::world::Fragments;
use crate::model::ObjectModel;
use crate::read::Notation;
use crate::source::Diagnostic;

/// The format of the test files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// Instances of an Ecore model, which Eclipse opens.
    Xmi,
    /// Plain objects and values, for test harnesses.
    Json,
}

impl Format {
    /// The format that goes with a notation.
    pub(super) fn of(notation: Notation) -> Self {
        match notation {
            Notation::Ecore | Notation::Uml | Notation::Use => Self::Xmi,
        }
    }

    /// `folder` is as deep in the output folder as every test is: two levels.
    pub(super) fn codec<'a>(self, input: &'a Input, folder: &Path) -> Result<Box<dyn Codec + 'a>, Diagnostic> {
        Ok(match self {
            Self::Xmi => Box::new(xmi::Xmi::new(input, folder)),
            Self::Json => Box::new(json::Json(&input.spec().model)),
        })
    }
}

pub(super) struct Encoded {
    pub bytes: Vec<u8>,
    /// As reading the bytes will name the objects.
    pub fragments: Fragments,
}

pub(super) trait Codec: Sync {
    fn extension(&self) -> &'static str;

    /// `title` is a plain name for the object model. The error says what the format cannot hold.
    fn encode(&self, objects: &ObjectModel, title: &str) -> Result<Encoded, String>;

    /// The extension and the text of each file that goes beside every test.
    fn companions(&self) -> &[(&'static str, &'static str)] {
        &[]
    }

    /// The files at the top of the output folder that the tests refer to.
    fn shared_files(&self, _diagnostics: &mut Vec<Diagnostic>) -> Vec<OutputFile> {
        Vec::new()
    }
}
