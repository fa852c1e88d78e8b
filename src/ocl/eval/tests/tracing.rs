//! Reads, hits, and the state before an operation.

use super::*;
use crate::ocl::ExprKind;

fn reads_of(railway: &Railway, body: &Body) -> (Value, Vec<Place>) {
    let mut evaluator = Evaluator::new(&railway.spec);
    evaluator.reads = Some(Vec::new());
    (on_line(&mut evaluator, (&railway.objects).into(), body), evaluator.reads.unwrap_or_default())
}

#[test]
fn a_value_changes_only_if_a_place_that_was_read_does() {
    let queries = [
        "length",
        "stops.Train->size()",
        "Stop.allInstances()->size()",
        "Train.allInstances().oclContainer()",
        "Train.allInstances().Line",
        "oclContents()",
        "trains.axles()",
        "stops->first()->closure(next)",
    ];
    let edits: [fn(&mut Railway); 5] = [
        |railway| railway.set(ObjectId(3), "Stop::km", Value::Int(31)),
        |railway| railway.set(ObjectId(5), "Freight::wagons", Value::Int(1)),
        |railway| railway.objects.detach(&railway.spec.model, ObjectId(4)),
        |railway| railway.objects.remove(&railway.spec.model, ObjectId(2)),
        |railway| {
            let train = railway.create("Freight");
            railway.link(train, "Train::at", ObjectId(1));
        },
    ];
    let mut railway = Railway::new("");
    for ocl in queries {
        let body = railway.compile(ocl);
        let (old, reads) = reads_of(&railway, &body);
        let mut changes = 0;
        for edit in edits {
            let checkpoint = railway.objects.checkpoint();
            edit(&mut railway);
            let was_read = |changed: Place| {
                reads.iter().any(|&read| match (changed, read) {
                    (Place::Extent(class), Place::Extent(kind)) => railway.spec.model.conforms(class, kind),
                    _ => changed == read,
                })
            };
            if reads_of(&railway, &body).0 != old {
                assert!(railway.objects.changed_since(checkpoint).any(was_read), "{ocl}");
                changes += 1;
            }
            railway.objects.undo(&railway.spec.model, checkpoint);
        }
        assert!(changes > 0, "no edit touches {ocl}");
    }
}

#[test]
fn hits_stop_where_evaluation_does() {
    let railway = Railway::new("");
    for (ocl, expected) in
        [("stops->exists(km > 5)", 2), ("stops->any(km > 5) <> null", 2), ("false and stops->one(km > 5)", 0)]
    {
        let body = railway.compile(ocl);
        let predicate = body.expr.descendants().find(|expr| body.text(expr) == "km > 5").unwrap();
        let mut evaluator = Evaluator::new(&railway.spec);
        evaluator.watched = vec![predicate.id];
        on_line(&mut evaluator, (&railway.objects).into(), &body);
        let bound: Vec<_> = evaluator.hits.iter().map(|hit| hit.frame[1].clone()).collect();
        assert_eq!(bound, (1..=expected).map(|stop| Value::Object(ObjectId(stop))).collect::<Vec<_>>(), "{ocl}");
    }
}

#[test]
fn a_postcondition_sees_both_states() {
    let mut railway = Railway::new("");
    let added = railway.add_stop(Value::string("Dale"), 50);
    let mut before = railway.objects.clone();
    before.remove(&railway.spec.model, added);
    let state = State { now: &railway.objects, before: Some(&before) };
    let mut evaluator = Evaluator::new(&railway.spec);
    for ocl in [
        "length@pre = 30 and length = 50",
        "stops->select(oclIsNew()).name = Sequence{'Dale'}",
        "stops->last().km@pre.oclIsInvalid()",
        "Stop.allInstances@pre()->size() = 3",
    ] {
        assert_eq!(on_line(&mut evaluator, state, &railway.compile(ocl)), Value::Bool(true), "{ocl}");
    }

    let body = railway.compile("length@pre + length");
    let mut all = railway.spec.bodies.iter().flat_map(|body| body.expr.descendants());
    evaluator.watched = vec![all.find(|expr| matches!(expr.kind, ExprKind::Loop { .. })).unwrap().id];
    on_line(&mut evaluator, state, &body);
    let arrivals: Vec<_> = evaluator.hits.iter().map(|hit| (hit.in_before, hit.calls.clone())).collect();
    let sites = body.expr.children();
    assert_eq!(arrivals, [(true, vec![sites[0].id]), (false, vec![sites[1].id])]);
}
