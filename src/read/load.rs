//! Works out which files make up the input, hands the class models to their reader, and joins them with the OCL.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::ecore::types::Library;
use super::uri::{Resolver, entries, has_extension, split_fragment};
use super::xml::{Document, looks_like_xml};
use super::{Loaded, Notation, Request, ecore, folder, uml, use_model};
use crate::model::{ClassModel, FeatureId};
use crate::ocl::{self, Embedded};
use crate::source::{Diagnostic, FileId, Snippet, Sources, Span, without_floods};

/// `None` if no class model could be read; the diagnostics then say why.
///
/// If `sources` holds inputs in memory, they are read in place of `request.model`, like the files of a project folder.
pub(crate) fn load(request: &Request, sources: &mut Sources, diagnostics: &mut Vec<Diagnostic>) -> Option<Loaded> {
    let mut found = Vec::new();
    let loaded = load_all(request, sources, &mut found);
    diagnostics.extend(without_floods(found));
    loaded
}

fn load_all(request: &Request, sources: &mut Sources, diagnostics: &mut Vec<Diagnostic>) -> Option<Loaded> {
    let texts = sources.in_memory();
    let is_folder = texts.is_empty() && request.model.is_dir();
    let project_files = if is_folder { folder::inputs(&request.model, diagnostics) } else { Vec::new() };
    let mut loader = Loader {
        resolver: Resolver::new(&request.uri_mappings, &project_files).with_texts_of(sources),
        sources,
        diagnostics,
        models: Vec::new(),
        documents: Vec::new(),
        seen: FxHashSet::default(),
        lost_imports: Vec::new(),
    };
    if !texts.is_empty() {
        loader.add_texts(&texts)?;
    } else if is_folder {
        loader.add_project(&project_files);
    } else {
        loader.add(&uml::model_beside(&request.model), Wanted::Anything)?;
    }
    for document in &request.documents {
        loader.add(document, Wanted::Document)?;
    }
    let documents = loader.follow_imports();
    if loader.models.is_empty() {
        loader.find_unnamed_model(&request.model, &documents)?;
    }
    let notation = loader.models.first().map_or(Notation::Ecore, |model| model.notation);
    let first_file = loader.models.first().map(|model| loader.sources.file(model.file).path.clone());
    let (model, embedded) = loader.read_models(notation, &documents)?;
    loader.report_guesses(&model);
    let spec = ocl::compile(model, embedded, documents, loader.diagnostics);
    loader.diagnostics.extend(spec.model.feature_ids().filter_map(|feature| never_set(&spec.model, feature)));
    let paths =
        loader.sources.inputs().into_iter().map(|file| (file, loader.sources.file(file).path.clone())).collect();
    Some(Loaded {
        paths,
        spec,
        notation,
        model_file: first_file.unwrap_or_else(|| request.model.clone()),
        resolver: loader.resolver,
        as_ecore: Default::default(),
        as_use: Default::default(),
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Anything,
    Document,
    /// Found by searching a folder, so an empty file only gets a warning.
    IfUseful,
}

struct Model {
    file: FileId,
    notation: Notation,
    xml: Option<Document>,
}

impl Model {
    /// A UML profile, or a file that declares nothing, should not be taken as the main model.
    fn only_serves_others(&self) -> bool {
        self.notation == Notation::Uml
            && self.xml.as_ref().is_some_and(|xml| uml::is_profile(xml) || !uml::declares_anything(xml))
    }
}

struct Loader<'a> {
    resolver: Resolver,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    models: Vec<Model>,
    documents: Vec<FileId>,
    seen: FxHashSet<FileId>,
    /// The imports that lead to no file.
    lost_imports: Vec<(String, Option<Span>)>,
}

impl Loader<'_> {
    fn report<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(error)).ok()
    }

    fn add_project(&mut self, files: &[PathBuf]) {
        let (doubtful, sure): (Vec<_>, Vec<_>) = files.iter().partition(|file| has_extension(file, "xmi"));
        for file in sure.into_iter().filter(|file| !is_object_diagram(file)) {
            self.add(file, Wanted::IfUseful);
        }
        // An .xmi file is an instance far more often than a model.
        if self.models.is_empty() {
            for file in doubtful.into_iter().filter(|file| is_model_file(file)) {
                self.add(file, Wanted::IfUseful);
            }
        }
        self.models.sort_by_key(|model| (model.notation as u8, model.only_serves_others()));
    }

    fn add_texts(&mut self, texts: &[FileId]) -> Option<()> {
        for &text in texts {
            let name = self.sources.file(text).path.clone();
            // A profile is read through the models that apply it.
            let is_profile = has_extension(&name, "uml") && !folder::is_model_name(&name);
            if !is_profile || text == texts[0] {
                self.add(&name, Wanted::Anything)?;
            }
        }
        self.models.sort_by_key(Model::only_serves_others);
        Some(())
    }

    /// Reads a file, and takes it as a model or a document by its content.
    fn add(&mut self, path: &Path, wanted: Wanted) -> Option<FileId> {
        let read = self.sources.read(path).map_err(|error| match error.code {
            "source::empty" if wanted == Wanted::IfUseful => Diagnostic::warning(error.code, error.message),
            _ => error,
        });
        let file = self.report(read)?;
        let text = &self.sources.file(file).text;
        let is_xml = looks_like_xml(text);
        let is_document = !is_xml && !is_use_model(path, text);
        if wanted == Wanted::Document && !is_document {
            let message = format!("`{}` is a model or an instance, not a Complete OCL document", path.display());
            return self.report(Err(Diagnostic::error("read::not_a_document", message)));
        }
        if !self.seen.insert(file) {
            return Some(file);
        }
        if is_document && (wanted == Wanted::Document || has_extension(path, "ocl") || starts_like_ocl(text)) {
            self.documents.push(file);
        } else if is_document {
            return self.report(Err(unknown_text(path)));
        } else if is_xml {
            let xml = self.report(Document::parse(self.sources, file))?;
            let notation = self.report(notation_of(&xml).ok_or_else(|| unknown_xml(&xml, path)))?;
            self.models.push(Model { file, notation, xml: Some(xml) });
        } else {
            self.models.push(Model { file, notation: Notation::Use, xml: None });
        }
        Some(file)
    }

    /// Every document, each after those that it imports.
    fn follow_imports(&mut self) -> Vec<Snippet> {
        let mut finished = Vec::new();
        let mut entered = FxHashSet::default();
        for start in self.documents.clone() {
            if !entered.insert(start) {
                continue;
            }
            let mut open = vec![self.enter(start)];
            while let Some((file, _, imports)) = open.last_mut() {
                let base = *file;
                let Some((uri, span)) = imports.next() else {
                    finished.extend(open.pop().map(|(_, text, _)| text));
                    continue;
                };
                let Some(imported) = self.import(uri.clone(), span, base) else { continue };
                if open.iter().any(|(file, ..)| *file == imported) {
                    let message = format!("importing `{uri}` closes a cycle; each document is read once");
                    self.diagnostics.push(Diagnostic::warning("read::import_cycle", message).at(span));
                } else if self.documents.contains(&imported) && entered.insert(imported) {
                    open.push(self.enter(imported));
                }
            }
        }
        finished
    }

    fn enter(&self, file: FileId) -> (FileId, Snippet, std::vec::IntoIter<(String, Option<Span>)>) {
        let text = Snippet::verbatim(&self.sources.file(file).text, file, 0);
        let imports = ocl::imports(&text);
        (file, text, imports.into_iter())
    }

    fn import(&mut self, uri: String, span: Option<Span>, base: FileId) -> Option<FileId> {
        let location = split_fragment(&uri).0;
        let is_declared = |model: &Model| {
            let roots = model.xml.iter().flat_map(Document::xmi_roots);
            roots.into_iter().any(|root| root.get("nsURI").is_some_and(|own| own == location))
        };
        if Library::at(location).is_some() || self.models.iter().any(is_declared) {
            return None;
        }
        let Some(path) = self.resolver.locate(location, &self.sources.file(base).path) else {
            self.lost_imports.push((location.to_owned(), span));
            return None;
        };
        // One document may serve a model in several notations, and the model that was named wins.
        let is_twin = |model: &Model| {
            let named = &self.sources.file(model.file).path;
            named.file_stem() == path.file_stem() && named.extension() != path.extension()
        };
        if !has_extension(&path, "ocl") && self.models.first().is_some_and(is_twin) {
            return None;
        }
        self.add(&path, Wanted::Anything)
    }

    /// Finds the model for documents that import none: it may lie in the same folder, or be Ecore itself.
    fn find_unnamed_model(&mut self, named: &Path, documents: &[Snippet]) -> Option<()> {
        let is_ecore = |(uri, _): (String, _)| Library::at(split_fragment(&uri).0) == Some(Library::Ecore);
        if self.lost_imports.is_empty() && documents.iter().flat_map(ocl::imports).any(is_ecore) {
            return Some(());
        }
        if !self.sources.in_memory().is_empty() {
            let error = Diagnostic::error("read::no_model", "none of the texts is a class model")
                .at(self.lost_imports.first().and_then(|(_, span)| *span))
                .help("add the text of the Ecore, UML or USE model");
            return self.report(Err(error));
        }
        let folder = named.parent().filter(|_| !named.is_dir());
        let beside: Vec<PathBuf> = folder.into_iter().flat_map(entries).filter(|path| is_model_file(path)).collect();
        let namesakes: Vec<&PathBuf> = beside.iter().filter(|path| path.file_stem() == named.file_stem()).collect();
        let found = match (&namesakes[..], &beside[..]) {
            (&[only], _) | (_, [only]) => only,
            _ => return self.report(Err(self.no_model(named))),
        };
        let message = format!("no import leads to a model, so `{}` is taken", found.display());
        self.diagnostics.push(Diagnostic::note("read::model_guessed", message));
        self.add(found, Wanted::Anything).map(drop)
    }

    fn no_model(&self, named: &Path) -> Diagnostic {
        let name = named.display();
        let help = format!("name the model first: `MODEL --ocl {name}`");
        match self.lost_imports.first() {
            _ if named.is_dir() => Diagnostic::error("read::no_model", format!("`{name}` holds no class model"))
                .help("a model is a .ecore, .uml or .use file outside the build and output folders"),
            Some((uri, span)) => {
                Diagnostic::error("read::no_model", format!("cannot find `{uri}`")).at(*span).help(help)
            }
            None => Diagnostic::error("read::no_model", format!("`{name}` imports no class model")).help(help),
        }
    }

    fn read_models(&mut self, notation: Notation, documents: &[Snippet]) -> Option<(ClassModel, Vec<Embedded>)> {
        let (own, foreign): (Vec<_>, Vec<_>) = self.models.drain(..).partition(|model| model.notation == notation);
        let files: Vec<FileId> = own.iter().map(|model| model.file).collect();
        let Self { resolver, sources, diagnostics, .. } = self;
        let read = match notation {
            Notation::Ecore => {
                let entries = own.into_iter().filter_map(|model| model.xml).collect();
                ecore::read(entries, documents, resolver, sources, diagnostics)
            }
            Notation::Uml => uml::read(
                own.into_iter().filter_map(|model| model.xml).collect(),
                documents,
                resolver,
                sources,
                diagnostics,
            )?,
            Notation::Use => use_model::read(files[0], documents, resolver, sources, diagnostics)?,
        };
        let is_part =
            |file: &FileId| read.0.classes.iter().any(|class| class.origin.span.is_some_and(|span| span.file == *file));
        let unread = files.iter().skip(1).filter(|file| notation == Notation::Use && !is_part(file));
        for &file in unread.chain(foreign.iter().map(|model| &model.file)) {
            let (left, taken) = (sources.file(file).path.display(), sources.file(files[0]).path.display());
            let message = format!("`{left}` is left out, as it cannot be joined with `{taken}`");
            diagnostics.push(Diagnostic::warning("read::model_left_out", message).help("give it a run of its own"));
        }
        Some(read)
    }

    fn report_guesses(&mut self, model: &ClassModel) {
        for (uri, span) in &self.lost_imports {
            let message = format!("cannot find `{uri}`");
            if has_extension(Path::new(uri), "ocl") {
                self.diagnostics.push(Diagnostic::error("read::lost_import", message).at(*span));
            } else if !model.packages.iter().any(|package| package.ns_uri == *uri) {
                let note = Diagnostic::note("read::lost_import", message).at(*span);
                self.diagnostics.push(note.label("names are looked up in the model that was read"));
            }
        }
        self.diagnostics.extend(self.sources.inputs().into_iter().filter_map(|file| self.sources.file(file).guess()));
    }
}

/// The warning for a required feature that nothing gives a value.
fn never_set(model: &ClassModel, feature: FeatureId) -> Option<Diagnostic> {
    let declared = &model[feature];
    let is_set_by_opposite = declared.opposite.is_some_and(|back| model.is_settable(model[back].owner, back));
    let lacks_value = |&class: &_| model.is_implemented_elsewhere(class, feature) && !model[class].is_abstract;
    let is_required = declared.shape.multiplicity.lower > 0 && !declared.shape.never_null;
    if !is_required || is_set_by_opposite || !model.subclasses(declared.owner).iter().any(lacks_value) {
        return None;
    }
    let message = format!("`{}` is required, but no file can set it", model.feature_title(feature));
    let warning = Diagnostic::warning("model::never_set", message).at(declared.origin.span);
    Some(warning.label("it stays unset in every test").help("give it a default, or a derivation in an `.ocl` file"))
}

fn notation_of(document: &Document) -> Option<Notation> {
    // An application of UML's Ecore profile looks like Ecore.
    if ecore::is_ecore(document) && uml::uml_roots(document).is_empty() {
        Some(Notation::Ecore)
    } else {
        let is_old_xmi = document.root().name() == "XMI" && document.root().get("xmi.version").is_some();
        if is_old_xmi || !uml::uml_roots(document).is_empty() { Some(Notation::Uml) } else { None }
    }
}

fn peek(path: &Path) -> Option<Document> {
    let mut scratch = Sources::default();
    scratch.read(path).and_then(|file| Document::parse(&scratch, file)).ok()
}

fn is_model_file(path: &Path) -> bool {
    let holds_model = || peek(path).is_some_and(|document| notation_of(&document).is_some());
    (folder::is_model_name(path) || (has_extension(path, "xmi") && holds_model())) && !is_object_diagram(path)
}

/// A UML file that holds instances of another file's classes, and nothing else.
fn is_object_diagram(path: &Path) -> bool {
    let is_uml = has_extension(path, "uml") || has_extension(path, "xmi");
    is_uml && peek(path).is_some_and(|document| uml::has_instances(&document) && !uml::declares_anything(&document))
}

/// The first word that is not in a comment.
fn first_word(text: &str) -> &str {
    const COMMENTS: [(&str, &str); 3] = [("--", "\n"), ("//", "\n"), ("/*", "*/")];
    let mut rest = text.trim_start();
    while let Some((_, close)) = COMMENTS.into_iter().find(|(open, _)| rest.starts_with(open)) {
        rest = rest.split_once(close).map_or("", |(_, after)| after.trim_start());
    }
    rest.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default()
}

fn is_use_model(path: &Path, text: &str) -> bool {
    has_extension(path, "use") || first_word(text) == "model"
}

fn starts_like_ocl(text: &str) -> bool {
    ["import", "include", "library", "package", "context"].contains(&first_word(text)) && text.contains("context")
}

fn unknown_text(path: &Path) -> Diagnostic {
    let message = format!("`{}` is no Ecore, UML or USE model and no Complete OCL document", path.display());
    let is_textual_ecore = ["oclinecore", "xcore", "emf"].iter().any(|extension| has_extension(path, extension));
    let error = Diagnostic::error("read::unknown_format", message);
    if is_textual_ecore { error.help("save it as .ecore in Eclipse") } else { error }
}

fn unknown_xml(document: &Document, path: &Path) -> Diagnostic {
    let root = document.xmi_roots().first().copied().unwrap_or(document.root());
    let help = match root.name() {
        "GenModel" => "this is a generator model: name the .ecore file beside it",
        "Diagram" | "SashWindowsMngr" | "ArchitectureDescription" => "this is Papyrus's: name the .uml file beside it",
        _ => "if it is an instance, name its model first and pass this file to `--instance`",
    };
    let message = format!("`{}` holds no Ecore or UML class model", path.display());
    Diagnostic::error("read::unknown_format", message).at(root.name_span()).help(help)
}
