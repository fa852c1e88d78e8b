//! Solves a demand on a string expression for one of its operands.

use super::{Demand, Repair, pattern};
use crate::model::{Type, Value};
use crate::ocl::{Builtin, CompareOp, Expr, ExprKind};
use crate::search::size_limit::{MAX_STRING_LENGTH, SizeLimit};

// How often each random choice is taken.
const KEEP_PART_PERCENT: u32 = 50;
const KEEP_TEXT_PERCENT: u32 = 50;
const CHANGE_SOURCE_FIRST_PERCENT: u32 = 85;

/// A string that is ordered as asked against the bound, if there is one.
pub(super) fn beyond(op: CompareOp, bound: &str, far: bool) -> Value {
    let mut text = bound.to_owned();
    match op {
        CompareOp::Gt => text.push(if far { 'z' } else { 'a' }),
        CompareOp::Lt if far => text.clear(),
        CompareOp::Lt => {
            text.pop();
        }
        _ => {}
    }
    Value::string(text)
}

fn text(text: impl Into<String>) -> Demand {
    Demand::is(Value::string(text))
}

fn concatenated<'s>(expr: &'s Expr, parts: &mut Vec<&'s Expr>) {
    match &expr.kind {
        ExprKind::Builtin { op: Builtin::Concat, args } => {
            for part in args {
                concatenated(part, parts);
            }
        }
        _ => parts.push(expr),
    }
}

impl<'s> Repair<'_, '_, 's> {
    /// The text cut or padded to a length.
    pub(super) fn resized(&mut self, text: &str, length: usize) -> Option<Value> {
        if length > MAX_STRING_LENGTH {
            self.draft.size_limit = Some(SizeLimit::Characters);
            return None;
        }
        let padding = text.chars().last().filter(char::is_ascii_alphanumeric).unwrap_or('a');
        let letters = text.chars().filter(|c| c.len_utf16() == 1).chain(std::iter::repeat(padding));
        Some(Value::string(letters.take(length).collect::<String>()))
    }

    fn text_of(&mut self, expr: &'s Expr) -> Option<String> {
        self.defined(expr).as_str().map(str::to_owned)
    }

    pub(super) fn string(&mut self, expr: &'s Expr, demand: &Demand, current: &Value) -> bool {
        let ExprKind::Builtin { op, args } = &expr.kind else { return false };
        let wanted = match demand {
            Demand::Compare(CompareOp::Eq, wanted) => Some(wanted.clone()),
            Demand::Compare(CompareOp::Ne, _) if matches!(op, Builtin::Substring | Builtin::CharAt) => {
                let filler = self.draft.pick(&["x", "y", "A", "0", "-"]).unwrap_or_default();
                current.as_str().map(|text| Value::string(filler.repeat(text.chars().count())))
            }
            Demand::Compare(CompareOp::Ne, _) => None,
            Demand::Compare(op, bound) => bound.as_str().map(|bound| beyond(*op, bound, false)),
            Demand::Size(length) => current.as_str().and_then(|text| self.resized(text, *length)),
            _ => None,
        };
        let solved =
            wanted.as_ref().and_then(Value::as_str).and_then(|wanted| self.string_equal(expr, *op, args, wanted));
        solved.unwrap_or_else(|| self.pick_operand(expr).is_some_and(|operand| self.vary(operand)))
    }

    fn string_equal(&mut self, whole: &'s Expr, op: Builtin, args: &'s [Expr], wanted: &str) -> Option<bool> {
        let source = &args[0];
        Some(match op {
            Builtin::Concat => self.split_among(whole, wanted)?,
            Builtin::Substring | Builtin::CharAt => {
                let start = (self.value(&args[1]).to_f64()? as usize).checked_sub(1)?;
                let end = self.value(args.last()?).to_f64()? as usize;
                let old: Vec<char> = self.text_of(source)?.chars().collect();
                let patched: String = old
                    .iter()
                    .take(start)
                    .copied()
                    .chain(wanted.chars())
                    .chain(old.iter().skip(end).copied())
                    .collect();
                self.satisfy(source, &text(patched))
            }
            Builtin::ToString if source.ty.is_number() => {
                self.satisfy(source, &Demand::is(Value::Real(crate::model::Decimal::parse(wanted)?)))
            }
            Builtin::ToString => match &source.ty {
                Type::Boolean => self.want(source, wanted.parse().ok()?),
                Type::Enum(id) => {
                    let literal =
                        self.draft.model[*id].literals.iter().position(|literal| wanted.ends_with(&literal.name))?;
                    self.satisfy(source, &Demand::is(Value::Enum(*id, literal as u32)))
                }
                _ => self.satisfy(source, &text(wanted)),
            },
            Builtin::TypeName => {
                let class = self.draft.model.class_ids().find(|&class| self.draft.model[class].name == wanted)?;
                self.satisfy(source, &Demand::is(Value::Type(Type::Class(class).into())))
            }
            _ => self.satisfy(source, &text(wanted)),
        })
    }

    /// Shares a string out among the parts of a concatenation, around the parts that are literals.
    fn split_among(&mut self, whole: &'s Expr, wanted: &str) -> Option<bool> {
        let mut parts = Vec::new();
        concatenated(whole, &mut parts);
        let literal = |part: &'s Expr| {
            if let ExprKind::Literal(Value::String(text)) = &part.kind { Some(text.as_str()) } else { None }
        };
        let mut rest = wanted;
        let mut done = true;
        for (position, &part) in parts.iter().enumerate() {
            let length = match (literal(part), parts.get(position + 1)) {
                (Some(fixed), _) if rest.starts_with(fixed) => fixed.len(),
                (Some(_), _) => return None,
                (None, None) => rest.len(),
                (None, Some(&next)) => {
                    let own = self.text_of(part).filter(|own| rest.starts_with(own.as_str())).map(|own| own.len());
                    let following = literal(next)
                        .map(str::to_owned)
                        .or_else(|| self.text_of(next).filter(|next| rest.contains(next.as_str())));
                    let cuts: Vec<usize> =
                        rest.match_indices(&following.unwrap_or_default()).map(|(at, _)| at).collect();
                    match own {
                        Some(length) if literal(next).is_none() && self.draft.chance(KEEP_PART_PERCENT) => length,
                        _ => self.draft.pick(&cuts)?,
                    }
                }
            };
            done &= self.satisfy(part, &text(&rest[..length]));
            rest = &rest[length..];
        }
        Some(done)
    }

    /// Makes `needle` stand at a position of the string, counted from 1, or nowhere for 0.
    pub(super) fn place_in_string(&mut self, source: &'s Expr, needle: &'s Expr, position: usize) -> Option<bool> {
        let needle = self.text_of(needle)?;
        let without = self.text_of(source)?.replace(&needle, "");
        let Some(ahead) = position.checked_sub(1) else { return Some(self.satisfy(source, &text(without))) };
        let tail: String = without.chars().skip(ahead).collect();
        let head = self.resized(&without, ahead)?;
        Some(self.satisfy(source, &text(format!("{}{needle}{tail}", head.as_str()?))))
    }

    pub(super) fn string_predicate(&mut self, whole: &'s Expr, op: Builtin, args: &'s [Expr], wanted: bool) -> bool {
        let [source, argument] = args else { return false };
        let (Some(current), Some(given)) = (self.text_of(source), self.text_of(argument)) else { return false };
        let new = match (op, wanted) {
            (Builtin::Matches, true) => pattern::example(&given, &mut self.draft.rng),
            (Builtin::Matches, false) => Some(pattern::near_miss(&current, &mut self.draft.rng)),
            (Builtin::StartsWith, true) => {
                Some(if self.draft.chance(KEEP_TEXT_PERCENT) { given + &current } else { given })
            }
            (Builtin::EndsWith, true) => {
                Some(if self.draft.chance(KEEP_TEXT_PERCENT) { current + &given } else { given })
            }
            (Builtin::StartsWith, false) => {
                Some(format!("{}{current}", if given.starts_with('x') { 'y' } else { 'x' }))
            }
            (Builtin::EndsWith, false) => Some(format!("{current}{}", if given.ends_with('x') { 'y' } else { 'x' })),
            (Builtin::EqualsIgnoreCase, _) => {
                return self.comparison(whole, if wanted { CompareOp::Eq } else { CompareOp::Ne }, [source, argument]);
            }
            _ => None,
        };
        (self.draft.chance(CHANGE_SOURCE_FIRST_PERCENT)
            && new.clone().is_some_and(|new| self.satisfy(source, &text(new))))
            || self.vary(argument)
            || new.is_some_and(|new| self.satisfy(source, &text(new)))
    }
}
