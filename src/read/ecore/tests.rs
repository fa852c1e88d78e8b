use super::files::METAMODEL;
use crate::model::{CollectionKind, Domain, Type, Value};
use crate::testing::{self, class, feature};

#[test]
fn an_outline_becomes_a_class_model() {
    let model = testing::model(
        r#"enum Mode { A, B = "b" } abstract class Base { x: EInt }
           class P extends Base { name: EString[1] = "n"; contains kids: K[0..*] opposite parent;
                                  const MAX: EInt = -10; mode: Mode = b; op f(a: EInt, k: K[*]): EBoolean }
           package sub { class K { id code: EString; tags: EString[2..3] unordered nonunique; id: EClass } }"#,
    );
    let get = |title| &model[feature(&model, title)];
    assert!(model[class(&model, "Base")].is_abstract && get("P::x").shape.never_null);
    assert_eq!(get("P::x").shape.domain, Domain::Range(i32::MIN.into(), i32::MAX.into()));
    assert_eq!(get("P::name").default, Some(Value::string("n")));
    assert_eq!((get("P::MAX").read_only, &get("P::MAX").default), (true, &Some(Value::Int(-10))));
    assert!(matches!(get("P::mode").default, Some(Value::Enum(_, 1))));
    assert_eq!(get("K::parent").opposite, Some(feature(&model, "P::kids")));
    assert_eq!(get("K::tags").shape.ocl_type(), Type::collection(CollectionKind::Bag, Type::String));
    assert_eq!(get("K::id").target(), Some(class(&model, "EClass")));
    assert_eq!(model[class(&model, "K")].origin.fragment, "//sub/K");
    assert_eq!(model.operations[0].parameters.len(), 2);
}
