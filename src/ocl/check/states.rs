//! `oclIsInState`, as a test of the features that hold the active states.

use super::navigation::UNWRITTEN;
use super::{Checked, Checker};
use crate::model::{ClassId, FeatureId, StateInfo, Value};
use crate::ocl::syntax::{Member, Path};
use crate::ocl::{CompareOp, Expr, VarId};
use crate::source::{Diagnostic, TextRange};

impl<'a> Checker<'a> {
    /// The result is one condition: it has no Boolean operator, and its `if`s are implicit.
    pub(super) fn in_state(&mut self, source: Expr, member: &Member, range: TextRange) -> Checked {
        let (Some(class), [argument]) = (source.ty.as_class(), member.values()) else {
            return Err(self.wrong_count(member.name(), 1, member.values().len(), range));
        };
        let Some(path) = argument.as_path() else {
            return Err(
                self.report(Diagnostic::error("ocl::arguments", "expected the name of a state"), argument.range)
            );
        };
        let (uses, at_pre) = (self.state(class, path)?, self.at_pre(member));
        if let [state] = uses[..]
            && let [only] = &state.active_when[..]
        {
            return Ok(self.holds(source, only, at_pre, range));
        }
        let var = self.hidden_variable(source.ty.clone());
        let mut any = None;
        for (index, state) in uses.iter().enumerate().rev() {
            let whole = if index == 0 { range } else { UNWRITTEN };
            any = Some(match any {
                None => self.all_hold(var, state, at_pre, whole),
                Some(rest) => {
                    let test = self.all_hold(var, state, at_pre, UNWRITTEN);
                    let yes = self.literal(Value::Bool(true), UNWRITTEN);
                    self.branch([test, yes, rest], true, whole)
                }
            });
        }
        let any = any.unwrap_or_else(|| self.literal(Value::Bool(false), range));
        Ok(self.bind_in(var, source, any, range))
    }

    fn all_hold(&mut self, var: VarId, state: &StateInfo, at_pre: bool, range: TextRange) -> Expr {
        let mut all = None;
        for (index, wanted) in state.active_when.iter().enumerate().rev() {
            let object = self.read(var, UNWRITTEN);
            let test = self.holds(object, wanted, at_pre, UNWRITTEN);
            all = Some(match all {
                None => test,
                Some(rest) => {
                    let no = self.literal(Value::Bool(false), UNWRITTEN);
                    self.branch([test, rest, no], true, if index == 0 { range } else { UNWRITTEN })
                }
            });
        }
        all.unwrap_or_else(|| self.literal(Value::Bool(true), range))
    }

    fn holds(&mut self, object: Expr, (feature, value): &(FeatureId, Value), at_pre: bool, range: TextRange) -> Expr {
        let (actual, wanted) =
            (self.read_feature(object, *feature, at_pre, UNWRITTEN), self.literal(value.clone(), UNWRITTEN));
        self.compare(CompareOp::Eq, actual, wanted, range)
    }

    /// Of the states of that name, the one that lies in most of the named outer ones, and then the outermost.
    /// A state of a submachine is given once for each use of the submachine.
    fn state(&mut self, class: ClassId, path: &Path) -> Checked<Vec<&'a StateInfo>> {
        let (model, name) = (self.model, &path.name.text);
        let states = || model.states.iter().filter(|state| model.conforms(class, state.owner));
        let name_of = |state: &'a StateInfo| state.path.last().map_or("", String::as_str);
        let distance = |state: &StateInfo| {
            let unmatched = path.qualifiers.iter().filter(|outer| !state.path.contains(&outer.text)).count();
            (state.path.last() != Some(name), unmatched)
        };
        let mut named: Vec<_> = states().filter(|state| name_of(state).eq_ignore_ascii_case(name)).collect();
        let Some(&nearest) = named.iter().min_by_key(|state| (distance(state), state.path.len())) else {
            let message = format!("`{}` has no state `{name}`", model[class].name);
            let error = match Diagnostic::error("ocl::unknown_state", message) {
                error if states().next().is_some() => error.label("not found in its state machines"),
                error => {
                    error.label("the class has no state machine").help("make the class the owner of its state machine")
                }
            };
            return Err(self.report(error.suggest(name, states().map(name_of)), path.range()));
        };
        named.retain(|state| distance(state) == distance(nearest));
        let declaration = |state: &StateInfo| match state.active_when.last() {
            Some(&(_, Value::Enum(id, literal))) => model[id].literals[literal as usize].origin.span,
            _ => None,
        };
        let (uses, others): (Vec<_>, Vec<_>) = named.into_iter().partition(|state| {
            std::ptr::eq(*state, nearest) || declaration(state).is_some_and(|own| Some(own) == declaration(nearest))
        });
        let taken = format!("`{}` is taken", nearest.path.join("::"));
        if name_of(nearest) != name {
            self.doubt(format!("no state is spelt `{name}`"), taken, path.range());
        } else if others.iter().any(|other| other.path.len() == nearest.path.len()) {
            self.doubt(format!("several states are named `{name}`"), taken, path.range());
        }
        Ok(uses)
    }
}
