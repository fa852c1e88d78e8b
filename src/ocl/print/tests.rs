use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::{PrintOptions, Printed, missing_in_use, print, print_value, print_with};
use crate::model::{CollectionKind, ObjectId, Value};
use crate::ocl::fixtures::{embed, hangar, query};
use crate::ocl::{Dialect, Expr, ExprKind, Role, VarId};
use crate::testing::class;

/// For each kind of value, how to write one. A kind's letter after `%` stands for any expression of that kind.
const GRAMMAR: [(char, &[&str], &[&str]); 5] = [
    (
        'B',
        &["open", "true", "self.open"],
        &[
            "%B and %B",
            "%B or %B",
            "%B xor %B",
            "%B implies %B",
            "not %B",
            "%N < %N",
            "%B = %B",
            "%S <> %S",
            "%N >= %N",
            "%M->forAll(%B)",
            "%M->exists(a, b | a <> b and %B)",
            "%M->includes(%O)",
            "%O.oclIsKindOf(Jet)",
            "fits(%N)",
            "let v = %N in v > %N",
            "if %B then %B else %B endif",
            "%O.phase = Phase::parked",
            "%M->isEmpty()",
        ],
    ),
    (
        'N',
        &["capacity", "0", "-3", "2.50", "12345678901234567890123"],
        &[
            "%N + %N",
            "%N - %N",
            "%N * %N",
            "%N / %N",
            "-%N",
            "%N.abs()",
            "%N.max(%N)",
            "%S.size()",
            "%M.mass->sum()",
            "%O.range()",
            "%O?.mass",
            "let _'in' : Real = %N in _'in' * %N",
            "Tuple{b = %N, a = %S}.b",
            "%M->iterate(c; s : Real = 0 | s + %N)",
            "Sequence{1..%S.size(), %N}->last()",
        ],
    ),
    ('S', &["body", "''", r"'it\'s \\ \n é'"], &["%S + %S", "%S.toUpperCase()", "%O.pilot.name", "%N.toString()"]),
    ('O', &["craft->first()"], &["%O.tows", "%M->any(%B)", "%O.oclAsType(Glider)", "if %B then %O else %O endif"]),
    (
        'M',
        &["craft", "Jet.allInstances()"],
        &[
            "%M->select(c | %B)",
            "%M.tows",
            "%M->union(%M)",
            "%O->asSequence()",
            "Set{%O, %O}",
            "%M->closure(tows)",
            "%M->sortedBy(%N)",
            "%O.pilot.Craft",
            "%M?.tows",
            "%M->asSet() - %M->asSet()",
        ],
    ),
];

fn random_ocl(kind: char, depth: u32, random: &mut ChaCha8Rng) -> String {
    let (_, leaves, rules) = GRAMMAR.iter().find(|(letter, ..)| *letter == kind).unwrap();
    let choices = if depth == 0 || random.random_bool(0.15) { leaves } else { rules };
    let mut parts = choices[random.random_range(0..choices.len())].split('%');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| {
        format!("{text}({}){}", random_ocl(part.chars().next().unwrap(), depth - 1, random), &part[1..])
    })
}

fn random_conditions() -> impl Iterator<Item = String> {
    (0..400).map(|seed| random_ocl('B', 4, &mut ChaCha8Rng::seed_from_u64(seed)))
}

/// All of a tree but its ids and ranges.
fn shape(expr: &Expr) -> String {
    let dump = format!("{expr:?}");
    let skip_to = |text: &str, from: &str, to: char| -> String {
        let mut parts = text.split(from);
        let first = parts.next().unwrap_or_default();
        [first].into_iter().chain(parts.map(|part| part.split_once(to).unwrap().1)).collect()
    };
    skip_to(&skip_to(&dump, "ExprId(", ')'), "TextRange {", '}')
}

#[test]
fn print_then_parse_gives_the_same_tree() {
    let spec = hangar();
    for text in random_conditions() {
        let body = query(&spec, &text).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
        let printed = print(&spec, &body, &body.expr);
        let again = query(&spec, &printed).unwrap_or_else(|errors| panic!("{printed}: {errors:?}"));
        assert_eq!(shape(&again.expr), shape(&body.expr), "{text}\n{printed}");
    }
}

#[test]
fn the_text_of_a_condition_reads_alone_as_that_condition() {
    let spec = hangar();
    let anonymous = PrintOptions { name: Some(&|_| "v".to_owned()), ..PrintOptions::default() };
    for text in random_conditions() {
        let body = query(&spec, &text).unwrap();
        let is_closed = |expr: &&Expr| expr.free_variables().iter().all(|var| *var == VarId::SELF);
        for expr in
            body.expr.descendants().filter(|expr| expr.ty == body.expr.ty && expr.range.end > 0).filter(is_closed)
        {
            let alone = query(&spec, body.text(expr)).unwrap();
            assert_eq!(
                print_with(&spec.model, &alone, &alone.expr, anonymous),
                print_with(&spec.model, &body, expr, anonymous)
            );
        }
    }
}

#[test]
fn what_is_printed_for_use_reads_back_as_use() {
    let spec = hangar();
    let role = Role::Invariant(class(&spec.model, "Hangar"));
    let options = PrintOptions { dialect: Dialect::Use, ..PrintOptions::default() };
    let is_common = |text: &String| !["_'in'", "?.", "closure"].iter().any(|other| text.contains(other));
    let bodies = random_conditions().filter(is_common).map(|text| query(&spec, &text).unwrap());
    let bodies: Vec<_> =
        bodies.filter(|body| body.expr.descendants().all(|expr| missing_in_use(expr).is_none())).collect();
    let texts: Vec<_> = bodies.iter().map(|body| print_with(&spec.model, body, &body.expr, options).text).collect();
    let (read, ..) = embed(Dialect::Use, &Vec::from_iter(texts.iter().map(|text| (role.clone(), None, text.as_str()))));
    assert!(bodies.len() > 100 && read.bodies.len() == bodies.len());
    for (again, body) in read.bodies.iter().zip(&bodies) {
        assert_eq!(shape(&again.expr), shape(&body.expr), "{}", again.snippet.text);
    }
}

#[test]
fn a_closure_keeps_its_sources_in_use() {
    let spec = hangar();
    let body = query(&spec, "craft->closure(c | c.tows)").unwrap();
    let printed =
        print_with(&spec.model, &body, &body.expr, PrintOptions { dialect: Dialect::Use, ..Default::default() });
    assert_eq!(printed.text, "self.craft->asSet()->union(self.craft->closure(c | c.tows)->asSet())");
}

#[test]
fn variables_can_be_renamed_and_subexpressions_replaced() {
    let spec = hangar();
    let body = query(&spec, "craft->exists(mass * 2 > capacity)").unwrap();
    let sum = Printed { text: "1 + 1".to_owned(), precedence: super::Precedence::Additive };
    let options = PrintOptions {
        name: Some(&|var| format!("v{}", var.index())),
        replace: Some(&|expr| matches!(expr.kind, ExprKind::Literal(_)).then(|| sum.clone())),
        ..PrintOptions::default()
    };
    let printed = print_with(&spec.model, &body, &body.expr, options);
    assert_eq!(printed.text, "v0.craft->exists(v1 | v1.mass * (1 + 1) > v0.capacity)");
}

#[test]
fn every_value_but_an_object_has_a_literal() {
    let model = hangar().model;
    let list = |last| Value::collection(CollectionKind::Bag, vec![Value::Int(-1), Value::string("\u{1}'"), last]);
    let printed = print_value(&model, &list(Value::Date(1500))).unwrap();
    assert_eq!(printed.text, r"Bag{-1, '\u0001\'', ecore::EDate{'1970-01-01T00:00:01.500+0000'}}");
    assert_eq!(print_value(&model, &list(Value::Object(ObjectId(0)))), None);
}
