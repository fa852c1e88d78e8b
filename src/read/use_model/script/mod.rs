//! Runs a `.soil` or `.cmd` script, to get the state that it builds.

mod commands;
mod expressions;
mod state;
mod statements;
#[cfg(test)]
mod tests;

use std::path::Path;

use rustc_hash::FxHashMap;

use super::cursor::{MAX_NESTING, Parsed};
use super::syntax::Piece;
use crate::model::{ObjectId, ObjectModel, Origin, Value};
use crate::ocl::Spec;
use crate::read::uri::{Resolver, has_extension};
use crate::read::xml::looks_like_xml;
use crate::source::{Diagnostic, FileId, Sources};
use commands::Command;
use state::SystemState;
use statements::{Call, Source, Statement};

/// How many statements a script may run, loops, calls and included files counted.
const MAX_STEPS: u64 = 1_000_000;

/// Starts a line that USE takes for a comment and this reader runs as a command. It sets what SOIL cannot, such as the
/// active state.
pub(crate) const HIDDEN_COMMAND: &str = "--!";

pub(crate) fn is_script(path: &Path, text: &str) -> bool {
    let has_commands = || !looks_like_xml(text) && text.lines().any(|line| line.starts_with('!'));
    has_extension(path, "soil") || has_extension(path, "cmd") || has_commands()
}

/// The objects, each with its name and the place where it was created. `None` after the first command that fails.
pub(crate) fn run(
    spec: &Spec,
    file: FileId,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(ObjectModel, Vec<Origin>)> {
    let system = SystemState::new(&spec.model);
    let mut run =
        Run { spec, sources, system, scopes: vec![Scope::default()], open_files: Vec::new(), depth: 0, steps: 0 };
    run.file(file).and_then(|()| run.system.finish()).map_err(|error| diagnostics.push(*error)).ok()
}

type Scope = FxHashMap<String, Value>;

struct Run<'a> {
    spec: &'a Spec,
    sources: &'a mut Sources,
    system: SystemState<'a>,
    /// The variables of the script, then those of each operation that has been entered.
    scopes: Vec<Scope>,
    open_files: Vec<FileId>,
    /// How many blocks and calls are running.
    depth: usize,
    steps: u64,
}

fn fault(code: &'static str, message: impl Into<String>, place: Piece) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(code, message).at(place.span))
}

impl Run<'_> {
    fn file(&mut self, file: FileId) -> Parsed<()> {
        self.open_files.push(file);
        let text = self.sources.file(file).text.replace(&format!("\n{HIDDEN_COMMAND}"), "\n  !");
        for command in commands::commands(Piece::whole(&text, file)) {
            match command {
                Command::Statements(text) => self.statements(&statements::parse(text)?, text)?,
                Command::Include(name) => self.include(name)?,
                Command::Reset => {
                    (self.system, self.scopes) = (SystemState::new(&self.spec.model), vec![Scope::default()])
                }
                Command::Foreign(command) => {
                    let error = fault("soil::unsupported", "only USE itself can run this command", command);
                    return Err(Box::new(error.help("run the script in USE, and save the state as a script")));
                }
            }
        }
        self.open_files.pop();
        Ok(())
    }

    fn include(&mut self, name: Piece) -> Parsed<()> {
        let flags = name.text.len() - name.text.trim_start_matches("-q ").trim_start().len();
        let name = Piece { text: &name.text[flags..], ..name };
        if name.text.trim_end_matches(['"', '\'']).to_lowercase().ends_with(".use") {
            return Ok(());
        }
        self.count_step(name)?;
        let file = super::read_named(name, &Resolver::new(&[], &[]), self.sources)?;
        if self.open_files.contains(&file) || self.open_files.len() > MAX_NESTING {
            return Err(fault("soil::include_cycle", format!("`{}` is read from within itself", name.text), name));
        }
        self.file(file)
    }

    fn count_step(&mut self, place: Piece) -> Parsed<()> {
        self.steps += 1;
        match self.steps {
            ..=MAX_STEPS => Ok(()),
            _ => Err(fault("soil::limit", format!("the script takes more than {MAX_STEPS} steps"), place)),
        }
    }

    fn statements(&mut self, statements: &[Statement], place: Piece) -> Parsed<()> {
        self.count_step(place)?;
        if self.depth > MAX_NESTING {
            return Err(fault(
                "soil::limit",
                format!("calls and blocks are nested more than {MAX_NESTING} deep"),
                place,
            ));
        }
        self.depth += 1;
        for statement in statements {
            self.statement(statement)?;
        }
        self.depth -= 1;
        Ok(())
    }

    fn assign(&mut self, variable: &str, value: Value) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(variable.to_owned(), value);
        }
    }

    fn statement(&mut self, statement: &Statement) -> Parsed<()> {
        match statement {
            Statement::Create { name, creation } => {
                self.create(creation, Some(*name))?;
            }
            Statement::Declare(variable) => self.assign(variable.text, Value::Null),
            Statement::Assign { variable, value } => {
                let value = self.source(value)?;
                self.assign(variable.text, value);
            }
            Statement::Set { object, attribute, value } => {
                let (object, value) = (self.object(*object)?, self.source(value)?);
                self.system.set(object, *attribute, value)?;
            }
            Statement::Run(source) => {
                self.source(source)?;
            }
            Statement::Destroy(objects) => {
                let destroyed = self.value(*objects)?;
                for object in destroyed.items().iter().filter_map(Value::as_object) {
                    self.system.destroy(object);
                }
            }
            Statement::Link { association, participants, is_insertion } => {
                let link = self.link(*association, participants)?;
                if *is_insertion {
                    self.system.insert(&link, *association)?
                } else {
                    self.system.delete(&link, *association)?
                }
            }
            Statement::Enter(call) => self.enter(call)?,
            Statement::Exit => self.scopes.truncate((self.scopes.len() - 1).max(1)),
            Statement::If { test, then, otherwise } => {
                let branch = if self.holds(*test)? { then } else { otherwise };
                self.statements(branch, *test)?;
            }
            Statement::For { variable, items, body } => {
                for item in self.value(*items)?.items() {
                    self.assign(variable.text, item.clone());
                    self.statements(body, *items)?;
                }
            }
            Statement::While { test, body } => {
                while self.holds(*test)? {
                    self.statements(body, *test)?;
                }
            }
        }
        Ok(())
    }

    fn source(&mut self, source: &Source) -> Parsed<Value> {
        match source {
            Source::New(creation) => self.create(creation, None).map(Value::Object),
            Source::Expression(text, call) => match call.as_ref().map(|call| self.run_operation(call)).transpose()? {
                Some(Some(result)) => Ok(result),
                _ => self.value(*text),
            },
        }
    }

    /// Opens the scope of a call.
    fn enter(&mut self, call: &Call) -> Parsed<()> {
        let object = self.object(call.object)?;
        let Some(operation) = self.operation(object, call) else {
            let class = &self.spec.model[self.system.objects.class_of(object)].name;
            let (name, count) = (call.operation.text, call.arguments.len());
            let message = format!("class `{class}` has no operation `{name}` that takes {count} arguments");
            return Err(fault("soil::unknown_operation", message, call.operation));
        };
        let mut scope = scope_of(object);
        for (parameter, &argument) in self.spec.model[operation].parameters.iter().zip(&call.arguments) {
            scope.insert(parameter.name.clone(), self.value(argument)?);
        }
        self.scopes.push(scope);
        Ok(())
    }

    /// The result, if the call is of an operation with an imperative body.
    fn run_operation(&mut self, call: &Call) -> Parsed<Option<Value>> {
        let operation = self.object(call.object).ok().and_then(|object| self.operation(object, call));
        let Some((text, span)) = operation.and_then(|operation| self.spec.model.scripts.body(operation)) else {
            return Ok(None);
        };
        let outer = self.scopes.len();
        self.enter(call)?;
        self.statements(&statements::parse(Piece { text, span })?, call.operation)?;
        let own = self.scopes.drain(outer.min(self.scopes.len())..).next();
        Ok(Some(own.and_then(|mut scope| scope.remove("result")).unwrap_or_default()))
    }

    /// Gives a new object the initial values that the model computes. One that has an error stays undefined.
    fn initialize(&mut self, object: ObjectId) {
        let model = &self.spec.model;
        self.scopes.push(scope_of(object));
        for (feature, text, span) in &model.scripts.initial_values {
            let expression = Piece { text, span: *span };
            if model.conforms(self.system.objects.class_of(object), model[*feature].owner)
                && let Ok(value) = self.value(expression)
            {
                _ = self.system.set(object, Piece { text: &model[*feature].name, ..expression }, value);
            }
        }
        self.scopes.pop();
    }
}

fn scope_of(subject: ObjectId) -> Scope {
    Scope::from_iter([("self".to_owned(), Value::Object(subject))])
}
