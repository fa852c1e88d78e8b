use rustc_hash::FxHashMap;

use super::*;
use crate::mcdc::{DecisionId, Decisions, Rules};
use crate::model::ClassModel;
use crate::ocl::ConstraintId;
use crate::search::{Goal, GoalPart, Side, Space, routes, seeded};
use crate::testing;

const MODEL: &str = "class Box { n: EInt; m: EInt; rate: EDouble; next: Box; contains parts: Box[0..*]; op raise() }";

/// Lets `prepare` build a draft on which the first constraint has the wanted value, and polishes it. The constraint
/// must still have that value afterwards.
#[track_caller]
fn polished(ocl: &str, wanted: bool, prepare: impl FnOnce(&mut Draft<'_, '_>)) -> Polished {
    let spec = testing::spec(MODEL, ocl);
    let (rules, preferences) = (Rules::new(&spec), FxHashMap::default());
    let space = Space::new(&spec, &rules, &preferences);
    let decisions = Decisions::find(&spec, &[ConstraintId(0)], false);
    let (decision, routes) = (&decisions[DecisionId(0)], routes(&decisions, DecisionId(0)));
    let parts = [GoalPart { expr: decision.expr, letters: smallvec::smallvec![wanted.into()] }];
    let class = testing::class(&spec.model, "Box");
    let mut draft = Draft::fresh(&space, class, class, &[], seeded(1, "polish"));
    prepare(&mut draft);
    draft.commit();

    let mut search = LocalSearch::new(draft, Some(Goal { decision, route: &routes[0], parts: &parts }), true);
    assert_eq!(search.fitness.violations(), Violations::default(), "the draft is no solution");
    Polisher::new(&mut search, None).polish();
    let scenario = search.into_scenario();

    let mut frame = spec[decision.body].frame(scenario.inputs());
    assert_eq!(Evaluator::new(&spec).eval(scenario.state(), decision.expr, &mut frame), Value::Bool(wanted));
    Polished { model: testing::model(MODEL), scenario }
}

struct Polished {
    model: ClassModel,
    scenario: Scenario,
}

impl Polished {
    fn get(&self, name: &str) -> Value {
        self.scenario.objects.get(&self.model, self.scenario.subject, feature(&self.model, name)).clone()
    }

    fn object_count(&self) -> usize {
        self.scenario.objects.ids().count()
    }
}

fn feature(model: &ClassModel, name: &str) -> FeatureId {
    testing::feature(model, &format!("Box::{name}"))
}

fn set(draft: &mut Draft<'_, '_>, name: &str, value: Value) {
    assert!(draft.set(draft.scenario.subject, feature(draft.model, name), value));
}

fn add_linked(draft: &mut Draft<'_, '_>, name: &str, count: usize) {
    for _ in 0..count {
        let object = draft.create(draft.context).unwrap();
        assert!(draft.link(draft.scenario.subject, feature(draft.model, name), object));
    }
}

#[test]
fn objects_and_links_that_the_goal_does_not_need_are_dropped() {
    let result = polished("context Box::raise() pre: parts->notEmpty()", true, |draft| {
        add_linked(draft, "parts", 5);
        add_linked(draft, "next", 1);
    });
    assert_eq!((result.object_count(), result.get("next")), (2, Value::Null));
}

#[test]
fn values_become_plain_unless_the_goal_or_a_rule_needs_them() {
    let prepare = |draft: &mut Draft<'_, '_>| {
        set(draft, "n", Value::Int(731));
        set(draft, "m", Value::Int(412));
    };
    let alone = polished("context Box inv: n = 731", true, prepare);
    assert_eq!([alone.get("n"), alone.get("m")], [Value::Int(731), Value::Int(0)]);
    let with_rule = polished("context Box inv: n = 731 inv: m > 5", true, prepare);
    assert_eq!(with_rule.get("m"), Value::Int(10));
}

#[test]
fn numbers_go_to_the_boundary() {
    for (wanted, start, boundary) in [(true, -500, 36), (false, 500, 37)] {
        let result = polished("context Box inv: n < 37", wanted, |draft| set(draft, "n", Value::Int(start)));
        assert_eq!(result.get("n"), Value::Int(boundary));
    }
    let result = polished("context Box inv: rate < 10", true, |_| {});
    assert_eq!(result.get("rate"), Value::Real(Decimal::new(99, 1)));
}

#[test]
fn a_size_goes_to_the_boundary_only_if_that_takes_few_objects() {
    assert_eq!(polished("context Box inv: parts->size() < 6", true, |_| {}).get("parts").items().len(), 5);
    assert_eq!(polished("context Box inv: parts->size() < 300", true, |_| {}).object_count(), 1);
}

#[test]
fn the_two_states_differ_only_where_they_must() {
    let result = polished("context Box::raise() post: n > n@pre and m > 70", true, |draft| {
        draft.scenario.before = Some(draft.scenario.objects.clone());
        (draft.side, draft.edits_both_states) = (Side::Now, false);
        set(draft, "n", Value::Int(1));
        set(draft, "m", Value::Int(71));
        draft.edits_both_states = true;
    });
    let before = result.scenario.before.as_ref().unwrap();
    let old = |name| before.get(&result.model, result.scenario.subject, feature(&result.model, name)).clone();
    assert_ne!(old("n"), result.get("n"));
    assert_eq!(old("m"), result.get("m"));
}
