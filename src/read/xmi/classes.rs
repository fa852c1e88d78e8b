//! Finds the class that a name in an XML namespace stands for.

use rustc_hash::FxHashMap;

use crate::model::{ClassId, ClassModel, PackageId};
use crate::read::ecore::xml_namespace;
use crate::read::uri::{percent_decode, split_fragment};
use crate::read::xml::Document;
use crate::source::Diagnostic;

pub(super) struct Classes<'a> {
    model: &'a ClassModel,
    /// Namespaces and locations, by turns.
    schema_location: String,
    /// The location of the package of names that have no namespace.
    plain_location: String,
    found: FxHashMap<(&'a str, &'a str), ClassId>,
}

impl<'a> Classes<'a> {
    pub fn new(model: &'a ClassModel, document: &Document) -> Self {
        let [schema_location, plain_location] = ["schemaLocation", "noNamespaceSchemaLocation"]
            .map(|name| document.root().xsi(name).map(|given| given.value().into_owned()).unwrap_or_default());
        Self { model, schema_location, plain_location, found: FxHashMap::default() }
    }

    /// Finds a class by its name. The caller adds a span to the error.
    pub fn find(&mut self, namespace: &'a str, name: &'a str) -> Result<ClassId, Diagnostic> {
        if let Some(&class) = self.found.get(&(namespace, name)) {
            return Ok(class);
        }
        let model = self.model;
        let package = self.package(namespace).ok_or_else(|| self.unknown_package(namespace))?;
        let members = || model.class_ids().filter(|&class| model[class].package == package);
        let class = members().find(|&class| model[class].name == name).ok_or_else(|| {
            Diagnostic::error("xmi::unknown_class", format!("package `{}` has no class `{name}`", model[package].name))
                .suggest(name, members().map(|class| model[class].name.as_str()))
        })?;
        self.found.insert((namespace, name), class);
        Ok(class)
    }

    /// By its `nsURI`; by the file that the namespace is or is paired with; or, with no `nsURI`, by its name.
    fn package(&self, namespace: &str) -> Option<PackageId> {
        let model = self.model;
        let packages = || (0..model.packages.len()).map(PackageId::from);
        let pairs: Vec<&str> = self.schema_location.split_ascii_whitespace().collect();
        let unpaired = if namespace.is_empty() { &self.plain_location } else { namespace };
        let location = pairs.chunks_exact(2).find(|pair| pair[0] == namespace).map_or(unpaired, |pair| pair[1]);
        let (uri, fragment) = split_fragment(location);
        let file_name = percent_decode(uri.rsplit(['/', '\\']).next().unwrap_or(uri));
        let is_located = |&package: &PackageId| {
            let declared = &model[package];
            declared.file.as_ref().and_then(|file| file.file_name()).is_some_and(|own| own == &*file_name)
                && fragment.is_none_or(|fragment| ["/", "/0", &declared.origin.fragment].contains(&fragment))
        };
        let is_named = |&package: &PackageId| {
            model[package].ns_uri.is_empty() && (namespace.is_empty() || model[package].name == namespace)
        };
        (packages().find(|&package| xml_namespace(model, package) == namespace))
            .or_else(|| packages().find(|&package| !namespace.is_empty() && model[package].ns_uri == namespace))
            .or_else(|| packages().find(is_located))
            .or_else(|| packages().find(is_named))
    }

    fn unknown_package(&self, namespace: &str) -> Diagnostic {
        let known = self.model.packages.iter().map(|package| package.ns_uri.as_str());
        let first = known.clone().next().unwrap_or_default();
        Diagnostic::error("xmi::unknown_package", format!("the model has no package with the namespace `{namespace}`"))
            .help(format!("is this an instance of another model? This one has `{first}`"))
            .suggest(namespace, known)
    }
}
