//! Reads class models, OCL documents and instances, and joins them. Knows nothing of MC/DC.

pub(crate) mod ecore;
mod extras;
mod folder;
mod fragment;
mod inheritance;
mod instance;
mod instance_file;
pub(crate) mod json;
pub(crate) mod literal;
mod load;
mod lowering;
pub(crate) mod uml;
pub(crate) mod uri;
pub(crate) mod use_model;
mod value_json;
pub(crate) mod xmi;
pub(crate) mod xml;

use std::path::PathBuf;
use std::sync::OnceLock;

use crate::model::ClassModel;
use crate::ocl::Spec;
use crate::translate;
pub(crate) use extras::extras;
pub(crate) use folder::{OUTPUT_MANIFEST, instance_files};
pub(crate) use instance::Instance;
pub(crate) use instance_file::{read_instance, read_instance_bytes};
pub(crate) use load::load;
pub(crate) use use_model::script::HIDDEN_COMMAND;
pub(crate) use value_json::value_from_json;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Ecore,
    Uml,
    Use,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    /// A model, an OCL document or a project folder.
    pub model: PathBuf,
    pub documents: Vec<PathBuf>,
    /// A URI prefix, and the file or folder that stands for it.
    pub uri_mappings: Vec<(String, PathBuf)>,
}

pub(crate) struct Loaded {
    pub spec: Spec,
    pub notation: Notation,
    /// The file of the main class model.
    pub model_file: PathBuf,
    /// The files that the spans of the model lie in.
    pub paths: rustc_hash::FxHashMap<crate::source::FileId, PathBuf>,
    /// Finds the files that instances refer to.
    pub resolver: uri::Resolver,
    as_ecore: OnceLock<ClassModel>,
    as_use: OnceLock<Spec>,
}

impl Loaded {
    /// The class model against which XMI instances are written and read.
    pub fn model_for_xmi(&self) -> &ClassModel {
        match self.notation {
            Notation::Ecore => &self.spec.model,
            _ => self.as_ecore.get_or_init(|| translate::as_ecore(&self.spec.model)),
        }
    }

    /// The specification against which SOIL scripts are written and run.
    pub fn spec_for_soil(&self) -> &Spec {
        if self.notation == Notation::Use {
            return &self.spec;
        }
        self.as_use.get_or_init(|| {
            let mut spec = self.spec.clone();
            (spec.model, spec.has_use_dialect) =
                (translate::as_use(&spec.model, self.notation == Notation::Ecore), true);
            spec
        })
    }
}
