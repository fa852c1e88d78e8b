//! Builds one large object model and writes it, once its bytes have been read back and found valid.

use std::path::Path;

use crate::config::Format;
use crate::input::Input;
use crate::instantiate::{self, Built, InstanceRequest, MAX_INSTANCE_OBJECTS, Obstacle};
use crate::mcdc::{Rule, Rules};
use crate::model::{ClassId, ClassModel, ObjectModel};
use crate::ocl::Spec;
use crate::output::file::refuse_input;
use crate::output::{Destination, OutputFile, write_file};
use crate::progress::{Watcher, stop_if_cancelled};
use crate::read::read_instance_bytes;
use crate::source::{Diagnostic, Sources};
use crate::verify::first_flaw;

/// How many obstacles are described one by one.
const MAX_OBSTACLES: usize = 20;

pub(crate) struct InstantiateRequest<'a> {
    /// The file to make. Its extension picks the format.
    pub output: &'a Path,
    pub destination: Destination,
    /// About how many objects it is to have; 0 leaves that to the counts.
    pub objects: usize,
    /// Exact numbers of objects, by the name of a class with or without its package.
    pub counts: &'a [(String, usize)],
    pub seed: u64,
}

impl InstantiateRequest<'_> {
    /// The number of objects to measure progress against.
    pub fn expected_objects(&self) -> usize {
        self.objects.max(self.counts.iter().fold(0, |sum: usize, (_, count)| sum.saturating_add(*count)))
    }
}

pub(crate) struct InstantiateResult {
    /// `None` if no valid object model was found.
    pub statistics: Option<InstanceStatistics>,
    /// The object model, then the class model if it needs a converted one. Empty if none was found.
    pub files: Vec<OutputFile>,
    pub diagnostics: Vec<Diagnostic>,
}

/// The size and shape of a large object model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstanceStatistics {
    /// How many objects it has.
    pub objects: usize,
    /// How many concrete classes have an object.
    pub classes: usize,
    /// How many concrete classes the class model has.
    pub concrete_classes: usize,
    /// How many groups of linked objects it has; 1 if all are connected.
    pub components: usize,
}

pub(crate) fn instantiate(
    input: &Input,
    request: &InstantiateRequest<'_>,
    watcher: &dyn Watcher,
) -> Result<InstantiateResult, Diagnostic> {
    let InstantiateRequest { output, destination, objects, counts, seed } = *request;
    let (spec, model) = (input.spec(), &input.spec().model);
    check_sizes(request)?;
    let format = Format::of_file(output, input.loaded.notation);
    let codec = format.codec_for_file(input, output)?;
    if destination == Destination::Disk {
        refuse_input(output, &input.sources)?;
    }
    let (counts, preferences) = (counts_by_class(model, counts)?, input.config.preferences(model)?);

    let built = instantiate::instantiate(
        spec,
        &InstanceRequest { objects, counts: &counts, seed, preferences: &preferences },
        watcher,
    );
    stop_if_cancelled(watcher)?;
    let mut diagnostics = describe(spec, objects, &counts, &built);
    if !built.is_complete {
        return Ok(InstantiateResult { statistics: None, files: Vec::new(), diagnostics });
    }

    let title = output.file_stem().unwrap_or_default().to_string_lossy();
    let bytes = codec.encode(&built.objects, &title).map_err(|reason| unwritable(output, reason))?.bytes;
    let statistics = InstanceStatistics::of(model, &built.objects);
    // Reading back builds a second copy of the objects, so the first is freed before.
    drop(built);
    read_back(input, output, &bytes, statistics.objects)?;
    stop_if_cancelled(watcher)?;

    // Only XMI names its class model, which Eclipse then looks for.
    let mut files = if format == Format::Xmi { codec.shared_files(&mut diagnostics) } else { Vec::new() };
    if destination == Destination::Disk {
        for file in &files {
            write_file(&output.with_file_name(&file.path), &file.bytes, &input.sources)?;
        }
        write_file(output, &bytes, &input.sources)?;
    }
    files.insert(0, OutputFile::at(output, bytes));
    Ok(InstantiateResult { statistics: Some(statistics), files, diagnostics })
}

fn check_sizes(request: &InstantiateRequest<'_>) -> Result<(), Diagnostic> {
    if request.objects == 0 && request.counts.is_empty() {
        let error = Diagnostic::error("instantiate::bad_size", "no number of objects is given");
        return Err(error.help("set `objects`, or add to `counts`"));
    }
    let largest = request.counts.iter().map(|&(_, count)| count).fold(request.objects, usize::max);
    if largest > MAX_INSTANCE_OBJECTS {
        let message = format!("{largest} objects are more than the limit of {MAX_INSTANCE_OBJECTS}");
        return Err(Diagnostic::error("instantiate::bad_size", message));
    }
    Ok(())
}

fn counts_by_class(model: &ClassModel, by_name: &[(String, usize)]) -> Result<Vec<(ClassId, usize)>, Diagnostic> {
    let mut counts: Vec<(ClassId, usize)> = Vec::new();
    for (name, count) in by_name {
        let class = class_named(model, name)?;
        if counts.iter().any(|&(known, _)| known == class) {
            return Err(Diagnostic::error("instantiate::repeated_count", format!("`{name}` is given two counts")));
        }
        counts.push((class, *count));
    }
    Ok(counts)
}

fn unwritable(output: &Path, reason: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error("instantiate::unwritable", format!("cannot write `{}`: {reason}", output.display()))
}

/// Checks that the bytes read back as a valid object model with `size` objects.
fn read_back(input: &Input, output: &Path, bytes: &[u8], size: usize) -> Result<(), Diagnostic> {
    let (spec, mut errors) = (input.spec(), Vec::new());
    let worlds = read_instance_bytes(&input.loaded, output, bytes, &mut Sources::default(), &mut errors);
    let Some(objects) = worlds.iter().flatten().map(|world| &world.objects).find(|objects| objects.id_limit() == size)
    else {
        let cause = errors.first().map_or("objects are missing", |error| &error.message);
        return Err(unwritable(output, format_args!("it would not read back: {cause}")));
    };
    match first_flaw(&Rules::new(spec), objects) {
        Some(title) => Err(unwritable(output, format_args!("read back, it would break `{title}`"))),
        None => Ok(()),
    }
}

/// Says where the result falls short of what was asked for, and which rules were in the way.
fn describe(spec: &Spec, wanted_objects: usize, counts: &[(ClassId, usize)], built: &Built) -> Vec<Diagnostic> {
    let (model, size) = (&spec.model, built.objects.id_limit());
    let mut diagnostics = Vec::new();
    if !built.is_complete {
        let found = |class| built.objects.instances(model, class).count();
        let (wanted, best) = match counts.iter().find(|&&(class, count)| found(class) < count) {
            Some(&(class, count)) => (format!("{count} objects of `{}`", model[class].name), found(class)),
            None => (format!("about {wanted_objects} objects"), size),
        };
        let largest = if best > 0 { format!(": the largest has {best}") } else { String::new() };
        let message = format!("found no valid object model with {wanted}{largest}");
        let help = "nothing was written; this is no proof that there is none, and another `--seed` may find one";
        diagnostics.push(Diagnostic::error("instantiate::not_found", message).help(help));
    } else if wanted_objects > 0 && size.abs_diff(wanted_objects) > wanted_objects.div_ceil(10) {
        let message = format!("the nearest valid object model that was found has {size} objects, not {wanted_objects}");
        diagnostics.push(Diagnostic::warning("instantiate::size", message));
    }
    let mut obstacles: Vec<&Obstacle> = built.obstacles.iter().collect();
    obstacles.sort_by_key(|obstacle| obstacle.rules.is_empty());
    for obstacle in obstacles.iter().take(MAX_OBSTACLES) {
        diagnostics.push(describe_obstacle(spec, built, obstacle));
    }
    if obstacles.len() > MAX_OBSTACLES {
        let message = format!("and so for {} more classes", obstacles.len() - MAX_OBSTACLES);
        diagnostics.push(Diagnostic::note("instantiate::obstacle", message));
    }
    diagnostics
}

fn describe_obstacle(spec: &Spec, built: &Built, Obstacle { class, rules }: &Obstacle) -> Diagnostic {
    let titles: Vec<String> = rules.iter().map(|rule| format!("`{}`", rule.title(spec))).collect();
    let culprits = if titles.is_empty() { "the multiplicities or counts".to_owned() } else { titles.join(", ") };
    let has_objects = built.objects.ids().any(|object| built.objects.class_of(object) == *class);
    let amount = if has_objects { "more objects" } else { "object" };
    let message = format!("`{}` got no {amount}: {culprits} stood in the way", spec.model[*class].name);
    let span = rules.iter().find_map(|&rule| match rule {
        Rule::Constraint(constraint) | Rule::OnValues(constraint, _) => spec[constraint].span,
        Rule::DerivedFits(feature) => spec.model[feature].origin.span,
    });
    let diagnostic = if built.is_complete { Diagnostic::warning } else { Diagnostic::note };
    diagnostic("instantiate::obstacle", message).at(span)
}

fn class_named(model: &ClassModel, name: &str) -> Result<ClassId, Diagnostic> {
    let qualified = |class: ClassId| format!("{}::{}", model[model[class].package].name, model[class].name);
    let found: Vec<ClassId> = model
        .class_ids()
        .filter(|&class| model.spellings(model[class].package, &model[class].name).iter().any(|it| it == name))
        .collect();
    match found[..] {
        [class] => Ok(class),
        [] => Err(Diagnostic::error("instantiate::unknown_class", format!("the model has no class `{name}`"))
            .suggest(name, model.classes.iter().map(|class| class.name.as_str()))),
        [first, ..] => {
            Err(Diagnostic::error("instantiate::ambiguous_class", format!("several classes are called `{name}`"))
                .help(format!("add the package, as in `{}`", qualified(first))))
        }
    }
}

impl InstanceStatistics {
    fn of(model: &ClassModel, objects: &ObjectModel) -> Self {
        let present: rustc_hash::FxHashSet<ClassId> = objects.ids().map(|object| objects.class_of(object)).collect();
        let is_concrete = |&class: &ClassId| !model[class].is_abstract && !model.is_registered(model[class].package);
        Self {
            objects: objects.id_limit(),
            classes: present.into_iter().filter(is_concrete).count(),
            concrete_classes: model.class_ids().filter(is_concrete).count(),
            components: instantiate::count_components(model, objects, 0),
        }
    }
}
