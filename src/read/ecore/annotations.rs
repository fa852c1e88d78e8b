//! Finds the OCL in annotations, and decides what each expression is for.

use super::files::{Files, ecore_class};
use super::types::{ECORE_URI, OPAQUE_TYPES, builtin};
use super::{Declared, Lowering, annotations_of, duplicates, flag, property};
use crate::model::{ClassId, FeatureId, OperationId, Type, WayBack};
use crate::ocl::{Dialect, Embedded, Role};
use crate::read::literal;
use crate::read::xml::Element;
use crate::source::{Diagnostic, Snippet};

pub(crate) const EMOF: &str = "http://schema.omg.org/spec/MOF/2.0/emof.xml";
/// The source and the key under which Eclipse keeps a name that Ecore does not accept.
pub(crate) const UML2: &str = "http://www.eclipse.org/uml2/2.0.0/UML";
pub(crate) const ORIGINAL_NAME: &str = "originalName";
const DELEGATE_SOURCE: &str = "http://www.eclipse.org/emf/2002/Ecore/OCL";

/// One `details` entry with OCL in it.
struct Detail {
    key: String,
    text: Snippet,
    /// Whether its source is one that Eclipse OCL itself reads.
    is_delegated: bool,
}

/// Whether an annotation with this source holds OCL. Tools use different sources, but nearly all have `OCL` as a
/// segment.
fn is_ocl_source(source: &str) -> bool {
    const NOT_EXPRESSIONS: [&str; 7] =
        ["Import", "Collection", "MetaAnnotation", "ASLibrary", "ASMetamodel", "GenModel", "Map"];
    let segments: Vec<&str> = source.trim().split(['/', '.', '#']).collect();
    segments.iter().any(|segment| segment.eq_ignore_ascii_case("ocl"))
        && !segments.last().is_some_and(|last| NOT_EXPRESSIONS.contains(last))
}

/// The keys and values of an element's annotations from one source.
pub(super) fn plain_details(owner: Element<'_>, source: &str) -> Vec<(String, String)> {
    let entries =
        annotations_of(owner, |own| own == source).flat_map(|annotation| annotation.children_named("details"));
    entries.filter_map(|entry| Some((property(entry, "key")?.into(), property(entry, "value")?.into()))).collect()
}

/// The role that an annotation gives to the missing opposite of a reference, in either of its two forms.
pub(super) fn way_back(reference: Element<'_>) -> Option<WayBack> {
    let mut details = plain_details(reference, EMOF);
    details.extend(plain_details(reference, &format!("{EMOF}#Property.oppositeRoleName")));
    let value = |keys: [&str; 2]| details.iter().find(|(key, _)| keys.contains(&key.as_str())).map(|(_, value)| value);
    let is_many = value(["Property.oppositeUpper", "upper"]).is_some_and(|upper| upper != "1");
    Some(WayBack { name: value(["Property.oppositeRoleName", "body"])?.clone(), is_many })
}

/// Where two sources give one key, the plain delegate source wins, then the other delegates.
fn ocl_details(owner: Element<'_>) -> Vec<Detail> {
    let is_operation = duplicates::is_operation(owner);
    let is_uml2 = |source: &str| source.starts_with("http://www.eclipse.org/uml2/") && source.ends_with("/GenModel");
    let source_of = |annotation: Element<'_>| property(annotation, "source").unwrap_or_default().into_owned();
    let mut found: Vec<_> =
        annotations_of(owner, |source| is_ocl_source(source) || (is_operation && is_uml2(source))).collect();
    found.sort_by_key(|&annotation| {
        let source = source_of(annotation);
        (source != DELEGATE_SOURCE, !source.starts_with(DELEGATE_SOURCE))
    });
    let mut details: Vec<Detail> = Vec::new();
    let mut sources: Vec<String> = Vec::new();
    for annotation in found {
        let source = source_of(annotation);
        for entry in annotation.children_named("details") {
            let key = property(entry, "key").unwrap_or_default().trim().to_owned();
            let text = entry
                .attribute("value")
                .map(|value| value.snippet())
                .or_else(|| entry.child("value").map(Element::snippet));
            let is_taken = details.iter().zip(&sources).any(|(earlier, from)| earlier.key == key && *from != source);
            if let Some(text) = text.filter(|text| !is_taken && !text.text.trim().is_empty()) {
                details.push(Detail { key, text, is_delegated: source.starts_with(DELEGATE_SOURCE) });
                sources.push(source.clone());
            }
        }
    }
    details
}

/// The classifiers of Ecore itself that any OCL names, sorted.
pub(super) fn ecore_names(files: &Files, documents: &[Snippet]) -> Vec<String> {
    let elements = || files.units.iter().flat_map(|unit| unit.navigator.document.elements());
    let embedded: Vec<Detail> = elements().flat_map(ocl_details).collect();
    let texts = documents.iter().chain(embedded.iter().map(|detail| &detail.text));
    let words = texts.flat_map(|text| text.text.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let mut names: Vec<String> = words.filter(|word| word.starts_with('E')).map(String::from).collect();
    names.sort();
    names.dedup();
    names
        .retain(|name| builtin(name).is_some() || OPAQUE_TYPES.contains(&name.as_str()) || ecore_class(name).is_some());
    let is_declared = |name: &str| elements().any(|own| own.name() == "eClassifiers" && super::name_of(own) == name);
    names.retain(|name| !is_declared(name));
    names
}

/// `pre_NAME` is the kind `pre` and a name.
fn split_key(key: &str) -> (String, Option<String>) {
    let (kind, name) = key.split_once(['_', ' ', ':']).unwrap_or((key, ""));
    let kind = kind.trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase();
    (kind, Some(name.trim().to_owned()).filter(|name| !name.is_empty()))
}

impl Lowering<'_> {
    pub(super) fn read_annotations(&mut self) {
        let mut elements = self.elements.clone();
        let unit_of = |element: Element<'_>| {
            self.files.units.iter().position(|unit| unit.navigator.document.file == element.document().file)
        };
        elements.sort_by_cached_key(|&(element, _)| (unit_of(element), element.index()));
        self.warn_of_redefinitions(&elements);
        for (element, declared) in elements {
            let details = ocl_details(element);
            match declared {
                Declared::Class(class) if self.model[self.model[class].package].file.is_none() => {
                    self.invariants(details, Role::Structural(class), None);
                }
                Declared::Class(class) => {
                    self.note_missing_bodies(element, &details);
                    self.invariants(details, Role::Invariant(class), Some(Role::Message(class)));
                    for feature in duplicates::features(element) {
                        self.redefined_feature_rules(feature, class);
                    }
                }
                Declared::DataType(id, _) => self.invariants(details, Role::DataTypeInvariant(id), None),
                Declared::Operation(operation) => self.operation_rules(element, operation, details),
                Declared::Feature(feature) => {
                    self.feature_rules(element, feature, details);
                    self.restrict_by_facets(feature);
                }
                Declared::Package(_) => {
                    let placed =
                        details.into_iter().filter(|detail| detail.text.text.trim_start().starts_with("context"));
                    self.invariants(placed.collect(), Role::Unplaced, None);
                }
                Declared::Enum(_) => {
                    let message = "an invariant of an enumeration is not supported, and is left out";
                    let spans = details.iter().map(|detail| detail.text.span(detail.text.whole()));
                    self.diagnostics
                        .extend(spans.map(|span| Diagnostic::warning("ecore::ignored_ocl", message).at(span)));
                }
            }
        }
    }

    /// Warns of a feature that `redefines` one of another name. Only generated code makes the two share their value.
    fn warn_of_redefinitions(&mut self, elements: &[(Element<'_>, Declared)]) {
        let redefines = |element| annotations_of(element, |source| source == "redefines").next().is_some();
        let mut redefining = elements.iter().filter_map(|&(element, declared)| match declared {
            Declared::Feature(feature) if redefines(element) && ocl_details(element).is_empty() => {
                Some(&self.model[feature])
            }
            _ => None,
        });
        let Some(first) = redefining.next() else { return };
        let others = match redefining.count() {
            0 => String::new(),
            count => format!(" (and {count} more like it)"),
        };
        let message = format!("`{}` has a value of its own, apart from the feature it redefines{others}", first.name);
        let warning = Diagnostic::warning("ecore::redefinition", message).at(first.origin.span);
        self.diagnostics.push(warning.help("generated code joins the two; for that meaning, use the `.uml` model"));
    }

    pub(super) fn embed(&mut self, role: Role, name: Option<String>, text: Snippet) {
        self.embedded.push(Embedded { role, name, text, dialect: Dialect::Eclipse });
    }

    fn invariants(&mut self, details: Vec<Detail>, role: Role, message_role: Option<Role>) {
        for Detail { key, text, is_delegated } in details {
            let is_prose = [".Msg", ".Severity"].iter().any(|end| key.ends_with(end))
                || (!is_delegated && ["documentation", "description", "message"].contains(&key.as_str()));
            match (key.strip_suffix("$message"), &message_role) {
                (Some(name), Some(role)) => self.embed(role.clone(), Some(name.to_owned()), text),
                (None, _) if !is_prose => self.embed(role.clone(), Some(key).filter(|key| !key.is_empty()), text),
                _ => {}
            }
        }
    }

    /// A name in the `constraints` list with no OCL behind it is implemented in Java.
    fn note_missing_bodies(&mut self, class: Element<'_>, details: &[Detail]) {
        let listed = plain_details(class, ECORE_URI).into_iter().filter(|(key, _)| key == "constraints");
        for (_, names) in listed {
            for name in names.split_whitespace().filter(|name| details.iter().all(|detail| detail.key != *name)) {
                let message =
                    format!("the constraint `{name}` of `{}` has no OCL, so it is not tested", super::name_of(class));
                let span = class.attribute("name").map(|name| name.span());
                self.diagnostics.push(Diagnostic::note("ecore::no_ocl", message).at(span));
            }
        }
    }

    fn operation_rules(&mut self, element: Element<'_>, operation: OperationId, details: Vec<Detail>) {
        let original =
            plain_details(element, UML2).into_iter().find(|(key, name)| key == ORIGINAL_NAME && !name.is_empty());
        let owner = self.model[operation].owner;
        let own_name = original.map_or_else(|| self.model[operation].name.clone(), |(_, name)| name);
        for Detail { key, text, .. } in details {
            match split_key(&key) {
                _ if key.ends_with("$message") => {}
                (kind, name) => match kind.as_str() {
                    "pre" | "precondition" => self.embed(Role::Precondition(operation), name, text),
                    "post" | "postcondition" => self.embed(Role::Postcondition(operation), name, text),
                    "body" if !self.is_invariant(operation) => self.embed(Role::Body(operation), name, text),
                    "body" | "inv" | "invariant" => self.embed(Role::Invariant(owner), Some(own_name.clone()), text),
                    _ => self.ignore(&key, &text, "`body`, `pre` and `post`"),
                },
            }
        }
    }

    /// EMF's validator calls an operation with this signature.
    fn is_invariant(&self, operation: OperationId) -> bool {
        let declared = &self.model[operation];
        let types =
            declared.parameters.iter().map(|parameter| parameter.shape.data_type.map(|id| &*self.model[id].name));
        declared.result.as_ref().is_some_and(|result| result.ty == Type::Boolean)
            && types.eq([Some("EDiagnosticChain"), Some("EMap")])
    }

    fn feature_rules(&mut self, element: Element<'_>, feature: FeatureId, details: Vec<Detail>) {
        let (mut derivation, mut initial) = (None, None);
        for detail in details {
            match split_key(&detail.key).0.as_str() {
                "derivation" => derivation = Some(detail),
                "derive" | "derived" | "drv" | "get" | "body" => derivation = derivation.or(Some(detail)),
                "initial" | "init" => initial = Some(detail),
                "inv" | "invariant" => {
                    let name = split_key(&detail.key).1.unwrap_or_else(|| self.model[feature].name.clone());
                    self.embed(Role::Invariant(self.model[feature].owner), Some(name), detail.text);
                }
                _ => self.ignore(&detail.key, &detail.text, "`derivation` and `initial`"),
            }
        }
        let is_derivation = derivation.is_some();
        if let Some(detail) = derivation.or(initial) {
            self.give_value(element, feature, detail, is_derivation);
        }
    }

    /// No file can set a duplicate, so its derivation is that of the inherited feature, from this class down.
    fn redefined_feature_rules(&mut self, duplicate: Element<'_>, class: ClassId) {
        let inherited = self.model.feature_named(class, &super::name_of(duplicate));
        for Detail { key, text, .. } in ocl_details(duplicate) {
            match inherited.filter(|_| key == "derivation") {
                Some(feature) => self.embed(Role::Derivation(class, feature), None, text),
                None => self.ignore(&key, &text, "`derivation`, if the class inherits a feature of this name"),
            }
        }
    }

    /// Uses a feature's OCL as a derivation or an initial value, or ignores it, as Eclipse does. Without setting
    /// delegates, Eclipse uses the OCL only if the feature is marked as derived.
    fn give_value(&mut self, element: Element<'_>, feature: FeatureId, detail: Detail, is_derivation: bool) {
        let has_delegate = detail.is_delegated && has_setting_delegates(element);
        if has_delegate {
            self.close_opposite(feature);
        }
        let declared = &self.model[feature];
        let is_fixed = is_derivation || declared.read_only || flag(element, "volatile", false);
        if declared.derived || (is_fixed && (has_delegate || !detail.is_delegated)) {
            self.embed(Role::Derivation(declared.owner, feature), None, detail.text);
            self.model.features[feature.index()].is_stored_by_eclipse = !detail.is_delegated;
        } else if has_delegate {
            self.start_with(feature, detail.text.text.trim());
        } else if is_fixed {
            let message = format!("Eclipse ignores the OCL of `{}`, and so do the tests", declared.name);
            let warning = Diagnostic::warning("ecore::ignored_ocl", message).at(declared.origin.span);
            self.diagnostics.push(warning.help("mark the feature as derived"));
        }
    }

    /// Gives an attribute an initial value from OCL. Eclipse uses that value whenever a file gives none. So tests must
    /// always write the attribute out, and it can be null only if the initial value is null.
    fn start_with(&mut self, feature: FeatureId, initial: &str) {
        let declared = &self.model[feature];
        if declared.is_many() || declared.target().is_some() {
            return;
        }
        let spelling = match declared.shape.ty {
            Type::String => initial.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')),
            _ => initial.rsplit("::").next(),
        };
        let spelling = spelling.filter(|text| initial != "null" && !text.contains(['\'', '\\']));
        let default = spelling.and_then(|text| literal::parse(&self.model, &declared.shape, text).ok());
        let declared = &mut self.model.features[feature.index()];
        (declared.unsettable, declared.shape.never_null, declared.default) = (true, initial != "null", default);
    }

    fn ignore(&mut self, key: &str, text: &Snippet, known: &str) {
        if !["documentation", "description", "message"].contains(&key) {
            let message = format!("the OCL under the key `{key}` is left out");
            let warning = Diagnostic::warning("ecore::ignored_ocl", message).at(text.span(text.whole()));
            self.diagnostics.push(warning.help(format!("the keys read here are {known}")));
        }
    }
}

fn has_setting_delegates(feature: Element<'_>) -> bool {
    let package = feature.parent().and_then(Element::parent);
    package.is_some_and(|package| plain_details(package, ECORE_URI).iter().any(|(key, _)| key == "settingDelegates"))
}
