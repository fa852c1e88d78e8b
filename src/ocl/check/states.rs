//! `oclIsInState`, as a test of the features that hold the active states.

use super::navigation::UNWRITTEN;
use super::{Checked, Checker};
use crate::model::{ClassId, FeatureId, StateInfo, Value};
use crate::ocl::syntax::{Member, Path};
use crate::ocl::{CompareOp, Expr};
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
        let (state, at_pre) = (self.state(class, path)?, self.at_pre(member));
        if let [only] = &state.active_when[..] {
            return Ok(self.holds(source, only, at_pre, range));
        }
        let var = self.hidden_variable(source.ty.clone());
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
        let all = all.unwrap_or_else(|| self.literal(Value::Bool(true), range));
        Ok(self.bind_in(var, source, all, range))
    }

    fn holds(&mut self, object: Expr, (feature, value): &(FeatureId, Value), at_pre: bool, range: TextRange) -> Expr {
        let (actual, wanted) =
            (self.read_feature(object, *feature, at_pre, UNWRITTEN), self.literal(value.clone(), UNWRITTEN));
        self.compare(CompareOp::Eq, actual, wanted, range)
    }

    /// Of the states of that name, the one that lies in most of the named outer ones, and then the outermost.
    fn state(&mut self, class: ClassId, path: &Path) -> Checked<&'a StateInfo> {
        let model = self.model;
        let states = || model.states.iter().filter(|state| model.conforms(class, state.owner));
        let name_of = |state: &'a StateInfo| state.path.last().map_or("", String::as_str);
        let distance = |state: &&StateInfo| {
            (path.qualifiers.iter().filter(|outer| !state.path.contains(&outer.text)).count(), state.path.len())
        };
        let named: Vec<_> = states().filter(|state| name_of(state) == path.name.text).collect();
        let nearest: Vec<_> =
            named.iter().filter(|state| Some(distance(state)) == named.iter().map(distance).min()).collect();
        let Some(&&state) = nearest.first() else {
            let message = format!("`{}` has no state `{}`", model[class].name, path.name.text);
            let error = Diagnostic::error("ocl::unknown_state", message).label("not found in its state machines");
            return Err(self.report(error.suggest(&path.name.text, states().map(name_of)), path.range()));
        };
        if nearest.len() > 1 {
            let message = format!("several states are named `{}`", path.name.text);
            self.doubt(message, format!("`{}` is taken", state.path.join("::")), path.range());
        }
        Ok(state)
    }
}
