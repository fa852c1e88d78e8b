//! Builds one large object model and writes it, once its bytes have been read back and found valid.

use std::path::PathBuf;

use crate::config::Format;
use crate::input::Input;
use crate::instantiate::{self, Built, InstanceRequest, Obstacle};
use crate::mcdc::{Rule, Rules};
use crate::model::{ClassId, ClassModel, ObjectModel};
use crate::ocl::Spec;
use crate::output::file::refuse_input;
use crate::output::write_file;
use crate::read::read_instance_bytes;
use crate::source::{Diagnostic, Sources};

/// How many obstacles are described one by one.
const MAX_OBSTACLES: usize = 20;

pub(crate) struct Order {
    pub output: PathBuf,
    pub objects: usize,
    /// By the name of a class, with or without its package.
    pub counts: Vec<(String, usize)>,
    pub seed: u64,
}

pub(crate) struct Delivery {
    /// `None` if no valid model was found, and so nothing was written.
    pub written: Option<Census>,
    pub diagnostics: Vec<Diagnostic>,
}

pub(crate) struct Census {
    pub objects: usize,
    pub classes: usize,
    pub concrete_classes: usize,
    pub components: usize,
}

impl Order {
    /// `on_progress` is told the number of objects so far.
    pub fn fulfil(&self, input: &Input, on_progress: &dyn Fn(usize)) -> Result<Delivery, Diagnostic> {
        let (spec, model) = (input.spec(), &input.spec().model);
        let format = Format::of_file(&self.output, input.loaded.notation);
        let codec = format.codec_for_file(input, &self.output)?;
        refuse_input(&self.output, &input.sources)?;
        let (counts, preferences) = (self.counts_by_class(model)?, input.config.preferences(model)?);
        let request =
            InstanceRequest { objects: self.objects, counts: &counts, seed: self.seed, preferences: &preferences };
        let built = instantiate::instantiate(spec, &request, on_progress);
        let mut diagnostics = self.describe(spec, &counts, &built);
        if !built.is_complete {
            return Ok(Delivery { written: None, diagnostics });
        }

        let title = self.output.file_stem().unwrap_or_default().to_string_lossy();
        let bytes = codec.encode(&built.objects, &title).map_err(|reason| self.unwritable(reason))?.bytes;
        let census = Census::of(model, &built.objects);
        drop(built);
        self.confirm(input, &bytes, census.objects)?;
        // Only XMI names its class model, which Eclipse then looks for.
        for file in if format == Format::Xmi { codec.shared_files(&mut diagnostics) } else { Vec::new() } {
            write_file(&self.output.with_file_name(&file.path), &file.bytes, &input.sources)?;
        }
        write_file(&self.output, &bytes, &input.sources)?;
        Ok(Delivery { written: Some(census), diagnostics })
    }

    fn counts_by_class(&self, model: &ClassModel) -> Result<Vec<(ClassId, usize)>, Diagnostic> {
        let mut counts: Vec<(ClassId, usize)> = Vec::new();
        for (name, count) in &self.counts {
            let class = class_named(model, name)?;
            if counts.iter().any(|&(known, _)| known == class) {
                return Err(Diagnostic::error("instantiate::repeated_count", format!("`{name}` is given two counts")));
            }
            counts.push((class, *count));
        }
        Ok(counts)
    }

    fn unwritable(&self, reason: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::error("instantiate::unwritable", format!("cannot write `{}`: {reason}", self.output.display()))
    }

    fn confirm(&self, input: &Input, bytes: &[u8], size: usize) -> Result<(), Diagnostic> {
        let (spec, mut errors) = (input.spec(), Vec::new());
        let worlds = read_instance_bytes(&input.loaded, &self.output, bytes, &mut Sources::default(), &mut errors);
        let Some(objects) =
            worlds.iter().flatten().map(|world| &world.objects).find(|objects| objects.id_limit() == size)
        else {
            let cause = errors.first().map_or("objects are missing", |error| &error.message);
            return Err(self.unwritable(format_args!("it would not read back: {cause}")));
        };
        match crate::verify::first_flaw(&Rules::new(spec), objects) {
            Some(title) => Err(self.unwritable(format_args!("read back, it would break `{title}`"))),
            None => Ok(()),
        }
    }

    fn describe(&self, spec: &Spec, counts: &[(ClassId, usize)], built: &Built) -> Vec<Diagnostic> {
        let (model, size) = (&spec.model, built.objects.id_limit());
        let mut diagnostics = Vec::new();
        if !built.is_complete {
            let found = |class| built.objects.instances(model, class).count();
            let short = counts.iter().find(|&&(class, count)| found(class) < count);
            let (wanted, best) = short.map_or((format!("about {} objects", self.objects), size), |&(class, count)| {
                (format!("{count} objects of `{}`", model[class].name), found(class))
            });
            let largest = if best > 0 { format!(": the largest has {best}") } else { String::new() };
            let error = Diagnostic::error(
                "instantiate::not_found",
                format!("found no valid object model with {wanted}{largest}"),
            );
            diagnostics.push(
                error.help(
                    "nothing was written; this is no proof that there is none, and another `--seed` may find one",
                ),
            );
        } else if self.objects > 0 && size.abs_diff(self.objects) > self.objects.div_ceil(10) {
            let message =
                format!("the nearest valid object model that was found has {size} objects, not {}", self.objects);
            diagnostics.push(Diagnostic::warning("instantiate::size", message));
        }
        let mut obstacles: Vec<&Obstacle> = built.obstacles.iter().collect();
        obstacles.sort_by_key(|obstacle| obstacle.rules.is_empty());
        diagnostics
            .extend(obstacles.iter().take(MAX_OBSTACLES).map(|obstacle| describe_obstacle(spec, built, obstacle)));
        let hidden = obstacles.len().saturating_sub(MAX_OBSTACLES);
        diagnostics.extend(
            (hidden > 0)
                .then(|| Diagnostic::note("instantiate::obstacle", format!("and so for {hidden} more classes"))),
        );
        diagnostics
    }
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

impl Census {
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
