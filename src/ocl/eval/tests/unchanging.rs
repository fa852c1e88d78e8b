//! The shortcuts give what the plain walk gives, in linear time.

use super::*;

const INVARIANTS: &str = "package m context Stop
    inv: Stop.allInstances()->isUnique(name)
    inv: Stop.allInstances()->forAll(a, b | a <> b implies a.name <> b.name)
    inv: Stop.allInstances()->forAll(a | Stop.allInstances()->forAll(b | a.km = b.km implies a = b))
    inv: Stop.allInstances()->forAll(other | other = self or not (other.name.size() = self.km))
    inv: Stop.allInstances()->select(other | other.name = self.name)->size() = 1
    inv: not Stop.allInstances()->exists(other | other.km = self.km and other <> self)
    inv: Stop.allInstances()->one(other | self.name = other.name)
    inv: Stop.allInstances()->excluding(self)->forAll(other | other.name <> self.name)
    inv: Stop.allInstances()->excluding(self)->select(other | other.km = self.km)->isEmpty()
    inv: Stop.allInstances().name->count(name) = 1
    inv: line.stops->any(other | other.km = self.km) = self
    inv: line.stops->reject(other | other.name <> self.name)->size() = 1
    inv: line.stops->isUnique(km)
    inv: line.stops->includes(self) and km <= line.length
    endpackage";

/// Each invariant's value on each stop, and the steps that the invariant took.
fn verdicts(railway: &Railway, mut evaluator: Evaluator<'_>) -> Vec<(Vec<Value>, u64)> {
    let bodies = railway.spec.constraints.iter().map(|constraint| &railway.spec[*constraint.body.as_ref().unwrap()]);
    let stops = railway.objects.get(&railway.spec.model, LINE, railway.feature("Line::stops")).items();
    let run = |body: &Body| {
        let start = evaluator.steps;
        let on_stop =
            |stop: &Value| evaluator.eval((&railway.objects).into(), &body.expr, &mut body.frame([stop.clone()]));
        (stops.iter().map(on_stop).collect(), evaluator.steps - start)
    };
    bodies.map(run).collect()
}

fn with_stops(count: i64, attributes: fn(i64) -> (Value, i64)) -> Railway {
    let mut railway = Railway::new(INVARIANTS);
    for (name, km) in (0..count).map(attributes) {
        railway.add_stop(name, km);
    }
    railway
}

fn distinct(nth: i64) -> (Value, i64) {
    (Value::string(format!("stop {nth}")), 100 + nth)
}

#[test]
fn shortcuts_change_no_value() {
    let with_repeats = |nth| (Value::string(format!("stop {}", nth % 37)), nth % 31);
    let with_nulls = |nth| if nth % 20 == 7 { (Value::Null, 100) } else { distinct(nth) };
    for attributes in [distinct, with_repeats, with_nulls] {
        let railway = with_stops(40, attributes);
        let plain = verdicts(&railway, Evaluator::new(&railway.spec));
        let quick = verdicts(&railway, Evaluator::for_unchanging(&railway.spec));
        for (constraint, (plain, quick)) in railway.spec.constraints.iter().zip(plain.iter().zip(&quick)) {
            assert_eq!(plain.0, quick.0, "{}", constraint.text);
        }
    }
}

#[test]
fn uniqueness_takes_linear_time() {
    let [few, many] = [100, 1000].map(|count| {
        let railway = with_stops(count, distinct);
        verdicts(&railway, Evaluator::for_unchanging(&railway.spec))
    });
    for (position, (few, many)) in few.iter().zip(&many).enumerate() {
        assert!(many.0.iter().all(|value| *value == Value::Bool(true)), "invariant {position}");
        assert!(many.1 < 15 * few.1, "invariant {position}: {} steps, then {}", few.1, many.1);
    }
}
