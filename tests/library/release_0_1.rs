//! A program written against the library of release 0.1, which every later release must compile and run.
//!
//! It names every item, field, variant and trait implementation of that release, and nothing newer. If it fails, the
//! library has broken its callers: change the library, not this file.

use std::fmt::{Debug, Display};
use std::fs;
use std::hash::Hash;
use std::num::NonZeroUsize;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use ocl_mcdc::{
    ConditionReport, ConstraintKind, ConstraintReport, DecisionReport, DecisionScope, Error, Form, Format, InputFile,
    InvariantPolicy, Level, LoadOptions, Location, Message, Model, Options, Outcome, Report, ReportFormat,
    ReportSettings, SearchSettings, Status, Strategy, Summary, TestReport,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

fn testdata(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path)
}

fn valve_with(document: PathBuf) -> Model {
    let mut options = LoadOptions::default();
    options.ocl = vec![document];
    Model::load(testdata("release-0.1/valve.ecore"), &options).unwrap()
}

// The compiler checks these.
const _: () = {
    const fn value<T: Clone + Debug + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    const fn data<T: Serialize + DeserializeOwned>() {}
    const fn copy<T: Copy>() {}
    const fn eq<T: Eq>() {}
    const fn default<T: Default>() {}
    const fn hash<T: Hash>() {}
    const fn ord<T: Ord>() {}
    const fn display<T: Display>() {}
    const fn error<T: std::error::Error>() {}
    const fn shared<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}

    macro_rules! each {
        ($check:ident: $($ty:ty),+) => { $($check::<$ty>();)+ };
    }
    each!(value: LoadOptions, Options, Outcome, Error);
    each!(value: Report, ReportSettings, SearchSettings, InputFile, Summary, ConstraintReport, DecisionReport);
    each!(data: Report, ReportSettings, SearchSettings, InputFile, Summary, ConstraintReport, DecisionReport);
    each!(value: ConditionReport, TestReport, Message, Location, ConstraintKind, Status, Level);
    each!(data: ConditionReport, TestReport, Message, Location, ConstraintKind, Status, Level);
    each!(value: Form, Format, DecisionScope, ReportFormat, InvariantPolicy, Strategy);
    each!(data: Form, Format, DecisionScope, ReportFormat, InvariantPolicy, Strategy);
    each!(copy: Form, Format, DecisionScope, ReportFormat, InvariantPolicy, Strategy);
    each!(eq: Form, Format, DecisionScope, ReportFormat, InvariantPolicy, Strategy);
    each!(copy: Summary, ConstraintKind, Status, Level);
    each!(eq: Summary, ConstraintKind, Status, Level, Location, LoadOptions);
    each!(default: LoadOptions, Options, Summary, Form, DecisionScope, InvariantPolicy, Strategy);
    each!(hash: Form, Strategy);
    each!(ord: Form);
    each!(display: Message, Error);
    each!(error: Error);
    each!(shared: Model);
};

#[cfg(feature = "cli")]
const _: fn() -> std::process::ExitCode = ocl_mcdc::run_command_line;

#[track_caller]
fn assert_spelt<T: Serialize + DeserializeOwned + PartialEq + Debug>(variants: &[T], names: &str) {
    let names = json!(names.split(' ').collect::<Vec<_>>());
    assert_eq!(json!(variants), names);
    assert_eq!(serde_json::from_value::<Vec<T>>(names).unwrap(), variants);
}

#[test]
fn variants_keep_their_names() {
    let forms = [Form::Masking, Form::ShortCircuit, Form::UniqueCause];
    assert_spelt(&forms, "masking short-circuit unique-cause");
    assert_eq!(forms.map(Form::name), ["masking", "short-circuit", "unique-cause"]);
    assert!(forms.is_sorted());

    let statuses = [Status::Covered, Status::Infeasible, Status::Unknown, Status::Unsupported, Status::Justified];
    assert_spelt(&statuses, "covered infeasible unknown unsupported justified");
    assert_eq!(statuses.map(Status::name), ["covered", "infeasible", "unknown", "unsupported", "justified"]);

    assert_spelt(&[Format::Xmi, Format::Uml, Format::Soil, Format::Json], "xmi uml soil json");
    assert_spelt(&[DecisionScope::All, DecisionScope::Root], "all root");
    assert_spelt(
        &[ReportFormat::Json, ReportFormat::Html, ReportFormat::Junit, ReportFormat::Csv],
        "json html junit csv",
    );
    assert_spelt(
        &[InvariantPolicy::Prefer, InvariantPolicy::Require, InvariantPolicy::Ignore],
        "prefer require ignore",
    );
    assert_spelt(
        &[Strategy::Auto, Strategy::Avmo, Strategy::Avmc, Strategy::Avmr, Strategy::Avmrc, Strategy::Rs],
        "auto avmo avmc avmr avmrc rs",
    );
    assert_spelt(
        &[ConstraintKind::Inv, ConstraintKind::Pre, ConstraintKind::Post, ConstraintKind::Guard],
        "inv pre post guard",
    );
    assert_spelt(&[Level::Note, Level::Warning, Level::Error], "note warning error");
}

#[test]
fn defaults_stay() {
    let LoadOptions { ocl, only, uri_map, .. } = LoadOptions::default();
    assert_eq!((ocl, only, uri_map), (Vec::<PathBuf>::new(), Vec::<String>::new(), Vec::<(String, PathBuf)>::new()));

    let options = Options::default();
    assert_eq!((options.seed, options.jobs), (0_u64, None::<NonZeroUsize>));
    assert_eq!((options.criterion, options.decisions), (Form::Masking, DecisionScope::All));
    assert_eq!((options.invariants, options.strategy), (InvariantPolicy::Prefer, Strategy::Auto));
    assert_eq!((options.budget, options.scaling_factor, options.format), (None::<u64>, None::<f64>, None::<Format>));
    assert_eq!(options.reports, [ReportFormat::Json, ReportFormat::Html, ReportFormat::Junit, ReportFormat::Csv]);
    assert_eq!((&options.instances, options.update), (&Vec::<PathBuf>::new(), false));
    assert_eq!(options, Options::default());
    assert_eq!((Summary::default().conditions, Summary::default().percent()), (0, 100.0));
}

#[test]
fn generating_fills_every_field_of_the_report() {
    let mut load = LoadOptions::default();
    load.ocl = vec![testdata("release-0.1/valve.ocl")];
    load.only = vec!["Valve::*".to_owned()];
    load.uri_map = vec![("platform:/resource/valve/".to_owned(), testdata("release-0.1"))];
    let model: Model = Model::load(testdata("release-0.1/valve.ecore"), &load).unwrap();
    assert_eq!(model.messages(), []);
    assert!(format!("{model:?}").contains("valve.ecore"));

    let mut options = Options::default();
    options.seed = 7;
    options.jobs = NonZeroUsize::new(1);
    options.criterion = Form::UniqueCause;
    options.decisions = DecisionScope::Root;
    options.invariants = InvariantPolicy::Require;
    options.strategy = Strategy::Auto;
    options.budget = Some(5000);
    options.scaling_factor = Some(2.0);
    options.format = Some(Format::Json);
    options.reports = vec![ReportFormat::Json];
    options.update = true;
    let folder = tempfile::tempdir().unwrap();
    let Outcome { report, messages, .. } = model.generate(folder.path(), &options).unwrap();
    assert_eq!(messages, Vec::<Message>::new());
    let stored: Report = serde_json::from_slice(&fs::read(folder.path().join("report.json")).unwrap()).unwrap();
    assert_eq!(stored, report);
    assert!(!folder.path().join("report.html").exists());

    let Report { version, tool, settings, inputs, summary, constraints, .. } = report;
    assert_eq!(version, 1_u32);
    assert!(String::as_str(&tool).starts_with("ocl-mcdc "));

    let ReportSettings { command, only, criterion, decisions, invariants, search, .. } = settings;
    assert_eq!([command, decisions, invariants], ["generate", "root", "require"].map(String::from));
    assert_eq!((only, criterion), (load.only, Form::UniqueCause));
    let SearchSettings { strategy, seed, budget, scaling_factor, format, .. } = search.unwrap();
    assert_eq!([strategy, format], ["auto", "json"].map(String::from));
    assert_eq!((seed, budget, scaling_factor), (7_u64, Some(5000_u64), Some(2.0_f64)));

    let inputs: Vec<InputFile> = inputs;
    let InputFile { name, sha256, .. } = inputs[0].clone();
    assert_eq!((name, String::len(&sha256), inputs.len()), ("valve.ecore".to_owned(), 64, 2));

    let Summary { conditions, covered, infeasible, unknown, unsupported, justified, .. } = summary;
    assert_eq!([conditions, covered, infeasible, unknown, unsupported, justified], [3_usize, 2, 1, 0, 0, 0]);
    assert_eq!([summary.unclean, summary.constraints, summary.errors], [0_usize, 1, 0]);
    assert_eq!((summary.accounted_for(), summary.percent()), (3_usize, 100.0_f64));

    let [constraint]: [ConstraintReport; 1] = constraints.try_into().unwrap();
    assert_eq!(constraint.title(), "Valve::relief".to_owned());
    let ConstraintReport { context, name, kind, operation, ocl, location, error, decisions, .. } = constraint;
    let text = "pressure > 0 and pressure > 80 implies open";
    assert_eq!([context, name, ocl], ["Valve", "relief", text].map(String::from));
    assert_eq!((kind, operation, error), (ConstraintKind::Inv, None::<String>, None::<String>));
    let Location { file, line, column, end_line, end_column, .. } = location.clone().unwrap();
    assert_eq!((file, [line, column, end_line, end_column]), ("valve.ocl".to_owned(), [4_usize, 13, 4, 56]));

    let [decision]: [DecisionReport; 1] = decisions.try_into().unwrap();
    assert_eq!((decision.root, &decision.within, &decision.ocl), (true, &None::<String>, &text.to_owned()));
    assert_eq!(decision.location, location);
    let formula: &Value = &decision.formula;
    assert_eq!(*formula, json!(["implies", ["and", 0, 1], 2]));
    let tests: &Vec<TestReport> = &decision.tests;
    assert_eq!(tests.len(), summary.tests);

    let [redundant, _, open]: [ConditionReport; 3] = decision.conditions.clone().try_into().unwrap();
    assert_eq!((redundant.status, decision.pair_of(&redundant)), (Status::Infeasible, None));
    let proof: String = redundant.proof.unwrap();
    assert!(fs::read_to_string(folder.path().join(proof)).unwrap().contains("(check-sat)"));
    let core: Vec<String> = redundant.core;
    assert!(core.iter().any(|fact| fact.contains("pressure > 80")), "{core:?}");

    let [kept, broken]: [&TestReport; 2] = decision.pair_of(&open).unwrap();
    let ConditionReport { ocl, offset, probe, status, form, pair, cause, message, reason, .. } = open;
    assert_eq!((ocl, offset, status, form), ("open".to_owned(), 39_usize, Status::Covered, Some(Form::UniqueCause)));
    assert_eq!(pair, Some::<[String; 2]>([kept.id.clone(), broken.id.clone()]));
    assert_eq!([probe, cause, message, reason], [None::<String>, None, None, None]);

    assert!(kept.outcome);
    let TestReport { file, instance, via, subject, arguments, result, before, correspondence, .. } = broken.clone();
    assert!(String::as_str(&file).ends_with(".json") && folder.path().join(&file).is_file());
    assert!(!String::is_empty(&subject));
    assert_eq!([instance, via, before], [None::<String>, None, None]);
    assert_eq!((arguments, result, correspondence), (Map::new(), None::<Value>, Vec::<[String; 2]>::new()));
    let TestReport { bindings, at_pre, vector, outcome, violates, ocl, .. } = broken.clone();
    assert_eq!((bindings, at_pre, outcome, violates), (Map::new(), false, false, Vec::<String>::new()));
    assert_eq!(vector, "TTF".to_owned());
    assert!(String::as_str(&ocl).contains("open"));
}

#[test]
fn measuring_works_with_and_without_a_folder() {
    let model = valve_with(testdata("release-0.1/valve.ocl"));
    let mut options = Options::default();
    options.instances = vec![testdata("release-0.1/tests/Valve")];
    let report = model.measure(None, &options).unwrap().report;
    assert_eq!((report.settings.command.as_str(), &report.settings.search), ("coverage", &None));
    assert_eq!((report.summary.covered, report.summary.infeasible), (2, 1));

    let folder = tempfile::tempdir().unwrap();
    assert_eq!(model.measure(Some(folder.path()), &options).unwrap().report.summary, report.summary);
    assert!(folder.path().join("junit.xml").is_file());
}

#[test]
fn a_project_brings_its_options_and_justifications() {
    let (model, options): (Model, Options) = Model::load_project(testdata("release-0.1/ocl-mcdc.toml")).unwrap();
    assert_eq!((options.seed, options.criterion, options.update), (1, Form::UniqueCause, true));
    let folder = tempfile::tempdir().unwrap();
    let report = model.generate(folder.path(), &options).unwrap().report;
    let condition = &report.constraints[0].decisions[0].conditions[0];
    assert_eq!(condition.status, Status::Justified);
    assert_eq!(condition.reason.as_deref(), Some("It repeats the sensor's range on purpose."));
}

#[test]
fn mistakes_are_messages_and_errors() {
    let folder = tempfile::tempdir().unwrap();
    let document = folder.path().join("typo.ocl");
    fs::write(&document, "context Valve\ninv typo: presure > 0").unwrap();
    let model = valve_with(document);
    let messages: &[Message] = model.messages();
    let Message { severity, code, message, location, label, help, .. } = messages[0].clone();
    assert_eq!(severity, Level::Error);
    assert!(String::as_str(&code).starts_with("ocl::") && String::as_str(&message).contains("`presure`"));
    assert_eq!(help, Some("did you mean `pressure`?".to_owned()));
    assert_eq!(json!(messages[0])["label"], json!(label as Option<String>));
    let location: Location = location.unwrap();
    assert_eq!(messages[0].to_string(), format!("{}:2:11: {message}", location.file));

    let error: Error = Model::load(folder.path().join("gone.ecore"), &LoadOptions::default()).unwrap_err();
    let messages: &Vec<Message> = &error.messages;
    assert_eq!(messages[0].code, "source::not_found");
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert!(boxed.to_string().ends_with("gone.ecore` does not exist"));
}
