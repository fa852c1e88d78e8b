//! A small railway on which the evaluator's tests run.

mod incidents;
mod semantics;
mod tracing;
mod unchanging;

use super::*;
use crate::model::{ObjectModel, Type};
use crate::ocl::compile_query;
use crate::source::Snippet;
use crate::testing;

const MODEL: &str = r#"
    enum Light { red, green }
    class Line {
        contains stops: Stop[*] opposite line;
        contains trains: Train[*] unordered;
        const GAUGE: EInt = 1435;
        const serial: EString;
        derived length: EInt := "stops.km->max()";
        op native(): EInt;
        op sumTo(n: EInt): EInt := "if n = 0 then 0 else n + sumTo(n - 1) endif";
        op forever(n: EInt): EInt := "forever(n) + forever(n)"
    }
    class Stop { name: EString; km: EInt; light: Light; next: Stop; opened: EDate }
    class Train { at: Stop; crew: EIntegerObject; op axles(): EInt := "4" }
    class Freight extends Train { wagons: EInt; op axles(): EInt := "4 + 2 * wagons" }
"#;

struct Railway {
    spec: Spec,
    objects: ObjectModel,
}

const LINE: ObjectId = ObjectId(0);

impl Railway {
    /// Objects 1 to 3 are the stops Ash, Birch and Cedar, each leading to the next; 4 is a train and 5 a freight train.
    fn new(ocl: &str) -> Self {
        let mut railway = Self { spec: testing::spec(MODEL, ocl), objects: ObjectModel::default() };
        railway.create("Line");
        let stops =
            [("Ash", 0), ("Birch", 12), ("Cedar", 30)].map(|(name, km)| railway.add_stop(Value::string(name), km));
        for pair in stops.windows(2) {
            railway.link(pair[0], "Stop::next", pair[1]);
            railway.set(pair[1], "Stop::opened", Value::Date(pair[1].0.into()));
        }
        for class in ["Train", "Freight"] {
            let train = railway.create(class);
            railway.link(LINE, "Line::trains", train);
            railway.link(train, "Train::at", stops[1]);
        }
        railway.set(ObjectId(5), "Freight::wagons", Value::Int(10));
        railway
    }

    fn feature(&self, title: &str) -> FeatureId {
        testing::feature(&self.spec.model, title)
    }

    fn create(&mut self, class: &str) -> ObjectId {
        self.objects.create(&self.spec.model, testing::class(&self.spec.model, class))
    }

    fn set(&mut self, object: ObjectId, feature: &str, value: Value) {
        self.objects.set(&self.spec.model, object, self.feature(feature), value);
    }

    fn link(&mut self, source: ObjectId, feature: &str, target: ObjectId) {
        assert!(self.objects.link(&self.spec.model, source, self.feature(feature), target));
    }

    fn add_stop(&mut self, name: Value, km: i64) -> ObjectId {
        let stop = self.create("Stop");
        self.link(LINE, "Line::stops", stop);
        self.set(stop, "Stop::name", name);
        self.set(stop, "Stop::km", Value::Int(km));
        stop
    }

    #[track_caller]
    fn compile(&self, ocl: &str) -> Body {
        let context = Type::Class(self.objects.class_of(LINE));
        compile_query(&self.spec, Some(context), &[], Snippet::synthetic(ocl))
            .unwrap_or_else(|errors| panic!("{ocl}: {errors:?}"))
    }

    #[track_caller]
    fn run(&self, ocl: &str) -> (Value, Incidents) {
        let mut evaluator = Evaluator::new(&self.spec);
        (on_line(&mut evaluator, (&self.objects).into(), &self.compile(ocl)), evaluator.incidents)
    }
}

fn on_line(evaluator: &mut Evaluator<'_>, state: State<'_>, body: &Body) -> Value {
    evaluator.eval(state, &body.expr, &mut body.frame([Value::Object(LINE)]))
}
