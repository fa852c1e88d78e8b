use crate::model::ClassModel;
use crate::read::Instance;
use crate::testing::{self, NS_URI, codes};

const MODEL: &str = r#"
    enum Fuel { diesel, electric = "EV" }
    abstract class Part { id name: EString }
    class Wheel extends Part
    class Car {
        contains parts: Part[*] opposite car; contains spare: Wheel; likes: Part[*];
        driver: Driver opposite cars; twin: Car opposite twinOf; const wheels: EInt = 4;
        n: EInt = 5; s: EString = "x"; b: EBoolean; fuel: Fuel; d: EDouble; f: EFloat; c: EChar; at: EDate;
        xs: EInt[*]; texts: EString[*] nonunique; blob: EByteArray
    }
    class Driver { cars: Car[*] }"#;

fn read(model: &ClassModel, content: &str) -> (Option<Instance>, Vec<&'static str>) {
    let (instance, diagnostics) =
        testing::read_xmi(model, &format!(r#"<xmi:XMI xmlns="{NS_URI}">{content}</xmi:XMI>"#));
    (instance, codes(&diagnostics))
}

/// The items that a feature of the first object holds, with the codes of the diagnostics.
#[track_caller]
fn slot(content: &str, name: &str) -> String {
    let model = testing::model(MODEL);
    let (Some(instance), codes) = read(&model, content) else { panic!("{content} has an error") };
    let feature = model.feature_named(instance.objects.class_of(0.into()), name).unwrap();
    let items = instance.objects.get(&model, 0.into(), feature).items().iter().map(|item| match item.as_object() {
        Some(object) => instance.fragment(object).to_owned(),
        None => crate::write::xmi::spell(&model, &Default::default(), item).unwrap(),
    });
    items.chain(codes.into_iter().map(String::from)).collect::<Vec<_>>().join("|")
}

#[test]
fn values_are_read_as_emf_reads_them() {
    let cases = [
        ("n", "+7", "7"),
        ("b", "TRUE", "true"),
        ("fuel", "EV", "EV"),
        ("d", "1.0E3", "1000.0"),
        ("d", "NaN", ""),
        ("f", "0.1", "0.10000000149011612"),
        ("c", "A", "65"),
        ("c", "7", "7"),
        ("s", "", ""),
        ("at", "2024-02-30", "2024-03-01T00:00:00.000+0000"),
        ("at", "2024-02-29T13:45:00.250+0130", "2024-02-29T12:15:00.250+0000"),
        ("at", "2024-02-29T13:45:00.250+02:00", "2024-02-29T13:45:00.250+0000"),
        ("xs", "1 2 1", "1|2|xmi::repeated"),
        ("blob", "00", "xmi::unreadable_type"),
    ];
    for (name, text, expected) in cases {
        assert_eq!(slot(&format!(r#"<Car {name}="{text}"/>"#), name), expected, "{name}={text}");
    }
}

#[test]
fn nil_gives_null_only_where_null_can_be() {
    let car = r#"<Car><s xsi:nil="true"/><n xsi:nil="true"/><texts> a </texts><texts xsi:nil="true"/><texts/></Car>"#;
    assert_eq!(["s", "n", "texts"].map(|name| slot(car, name)), ["", "5", " a |"]);
}

#[test]
fn references_go_by_path_id_and_key() {
    let car = r##"<Car likes="w2 x1 //@spare //@parts[name='a%20b']"><spare/><parts xsi:type="Wheel" xmi:id="x1"/>
        <parts xmi:type="Wheel" name="w2"/><parts xsi:type="Wheel" name="a b"/></Car>"##;
    assert_eq!(slot(car, "likes"), "//@parts.1|//@parts.0|//@spare|//@parts.2");
    let instance = read(&testing::model(MODEL), car).0.unwrap();
    let found =
        ["/", "/0", "x1", "#w2", "/0/@spare", "/1"].map(|fragment| instance.find(fragment).map(|object| object.0));
    assert_eq!(found, [Some(0), Some(0), Some(1), Some(2), Some(4), None]);
}

#[test]
fn a_link_that_emf_loses_is_lost_with_a_warning() {
    assert_eq!(slot(r#"<Car/><Driver cars="/0"/>"#, "driver"), "/1");
    assert_eq!(slot(r#"<Car driver="/1"/><Driver/>"#, "driver"), "xmi::lost_link");
    assert_eq!(slot(r##"<Car><driver href="#/1"/></Car><Driver/>"##, "driver"), "/1");
    assert_eq!(slot(r#"<Car twin="/1"/><Car/>"#, "twin"), "xmi::lost_link");
    assert_eq!(slot(r#"<Car/><Car twinOf="/0"/>"#, "twin"), "/1");
    assert_eq!(slot(r#"<Car likes="a:b"><spare name="a:b"/></Car>"#, "likes"), "xmi::lost_link");
    assert_eq!(slot(r#"<Car><spare/><spare/></Car>"#, "spare"), "//@spare|xmi::overwritten");
}

#[test]
fn what_emf_refuses_is_an_error() {
    let model = testing::model(MODEL);
    let cases = [
        ("<Truck/>", "xmi::unknown_class"),
        (r#"<Car xmlns="urn:other"/>"#, "xmi::unknown_package"),
        (r#"<Car likes="//@parts.0"><parts/></Car>"#, "xmi::abstract_class"),
        (r#"<Car colour="red"/>"#, "xmi::unknown_feature"),
        (r#"<Car wheels="4"/>"#, "xmi::read_only"),
        (r#"<Car n="2147483648"/>"#, "xmi::bad_value"),
        (r#"<Car n="1.0"/>"#, "xmi::bad_value"),
        (&format!(r#"<Car d="0.{}"/>"#, "1".repeat(20_000)), "xmi::bad_value"),
        (r#"<Car b="1"/>"#, "xmi::bad_value"),
        (r#"<Car d="INF"/>"#, "xmi::bad_value"),
        (r#"<Car fuel="electric"/>"#, "xmi::bad_value"),
        (r#"<Car at="29/02/2024"/>"#, "xmi::bad_value"),
        (r#"<Car likes="/7"/>"#, "xmi::unresolved"),
        (r#"<Car likes="//@spare.0"><spare/></Car>"#, "xmi::unresolved"),
        (r#"<Car likes="//@parts"><parts xsi:type="Wheel"/></Car>"#, "xmi::unresolved"),
        (r#"<Car likes="/"/>"#, "xmi::wrong_class"),
        (r#"<Car><spare xsi:type="Driver"/></Car>"#, "xmi::wrong_class"),
        (r#"<Car><driver/></Car>"#, "xmi::not_contained"),
        (r#"<Car><driver href="gone.xmi#/"/></Car>"#, "xmi::missing_file"),
    ];
    for (content, code) in cases {
        let (instance, codes) = read(&model, content);
        assert_eq!((instance.is_none(), codes), (true, vec![code]), "{content}");
    }
}

#[test]
fn a_cycle_of_containment_is_an_error() {
    let model = testing::model("class A { contains inner: A }");
    assert_eq!(read(&model, r##"<A><inner><inner href="#/"/></inner></A>"##).1, ["xmi::containment_cycle"]);
}

#[test]
fn a_flood_of_errors_is_cut() {
    let codes = read(&testing::model(MODEL), &"<Truck/>".repeat(500)).1;
    assert_eq!((codes.len(), codes.last()), (super::MAX_DIAGNOSTICS + 1, Some(&"xmi::too_many_faults")));
}

#[test]
fn keys_are_compared_by_value() {
    let model = testing::model(
        r#"enum Fuel { diesel, petrol } class Fleet { contains cars: Car[*]; best: Car }
        class Car { name: EString; fuel: Fuel; seats: EInt = 4; load: EDouble; tags: EString[*] }"#,
    );
    let cars = r#"<cars name="" fuel="petrol" seats="0"/><cars/><cars name="0" load="2"/><cars><name>a,b</name></cars>
        <cars tags="x y"/>"#;
    let cases = [
        ("name=''", 0),
        ("name=null", 1),
        ("fuel='diesel'", 1),
        ("seats='4'", 1),
        ("name='0'", 2),
        ("load='2.0',seats='4'", 2),
        ("name='a,b'", 3),
        ("tags=['x','y']", 4),
    ];
    for (keys, position) in cases {
        let instance = read(&model, &format!(r#"<Fleet best="//@cars[{keys}]">{cars}</Fleet>"#)).0.expect(keys);
        let best = instance.objects.get(&model, 0.into(), testing::feature(&model, "Fleet::best"));
        assert_eq!(instance.fragment(best.as_object().unwrap()), format!("//@cars.{position}"), "{keys}");
    }
}

#[test]
fn rarer_spellings_mean_what_they_do_to_emf() {
    let cases = [
        (r#"<Car xmlns:p="urn:p" p:n="7" xml:lang="en"/>"#, "n", "7"),
        (r#"<Car><s xsi:nil="1">y</s></Car>"#, "s", ""),
        (r#"<Car likes="w"><spare><name>w</name></spare></Car>"#, "likes", "//@spare"),
        (r#"<Car likes="x?Car/spare?"><spare xmi:id="x"/></Car>"#, "likes", "//@spare"),
        (r#"<Car likes="//@spare"><spare/><spare/></Car>"#, "likes", "//@spare|xmi::overwritten"),
        (r#"<Car xsi:type="Driver"/>"#, "n", "5|xmi::root_type"),
    ];
    for (content, name, expected) in cases {
        assert_eq!(slot(content, name), expected, "{content}");
    }
    let numbered = testing::model("class A { id number: EInt; next: A }");
    assert!(read(&numbered, r#"<A number="02" next="2"/>"#).0.is_some());
    assert_eq!(read(&testing::model(MODEL), "<Car><s>a<b/></s></Car>").1, ["xmi::bad_value"]);
}

#[test]
fn the_objects_and_their_paths_have_limits() {
    let model = testing::model("class A { contains inner: A[*] }");
    let wide = "<A/>".repeat(super::objects::MAX_OBJECTS + 1);
    let deep = format!("<A>{}{}{}</A>", "<inner>".repeat(900), "<inner/>".repeat(3000), "</inner>".repeat(900));
    for content in [wide, deep] {
        assert_eq!(read(&model, &content).1, ["xmi::too_large"]);
    }
}
