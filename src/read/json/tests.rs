use crate::model::ClassModel;
use crate::read::Instance;
use crate::source::Sources;
use crate::testing::{feature, model};
use crate::write::json::to_bytes;

fn club() -> ClassModel {
    model(
        "class Club { contains members: Member[0..*] opposite club; fee: EInt = 5; marks: EDouble[0..*] nonunique }
         class Member { name: EString; mentor: Member opposite pupils; pupils: Member[0..*] opposite mentor }",
    )
}

/// The error is its message and the text that it marks.
fn read(model: &ClassModel, text: &str) -> Result<Instance, (String, String)> {
    let file = Sources::default().add_text("t.json", text);
    super::read(model, file, text).map_err(|error| {
        let span = error.span.unwrap();
        (error.message, text[span.start as usize..span.end as usize].to_owned())
    })
}

#[test]
fn one_end_is_enough_and_writing_keeps_values_and_order() {
    let model = club();
    let text = r#"{"objects": [
        {"id": "c", "class": "Club", "values": {"fee": {"int": "0"},
            "marks": {"kind": "Sequence", "items": [{"real": "0.0"}, {"real": "0.0"}, {"real": "1.5"}]}}},
        {"id": "a", "class": "Member", "values": {"club": {"object": "c"}, "mentor": {"object": "m"}}},
        {"id": "b", "class": "Member", "values": {"name": {"string": "\"id\" \u0001"}}},
        {"id": "m", "class": "Member", "values": {"pupils": {"kind": "OrderedSet", "items": [{"object": "b"}, {"object": "a"}]}}}]}"#;
    let first = read(&model, text).unwrap();
    let [club, a, b, mentor] = ["c", "a", "b", "m"].map(|id| first.find(id).unwrap());
    assert_eq!(first.objects.container(a), Some((club, feature(&model, "Club::members"))));
    let again = read(&model, &String::from_utf8(to_bytes(&model, &first.objects).unwrap()).unwrap()).unwrap();
    assert_eq!(Vec::from_iter(again.objects.targets(&model, mentor, feature(&model, "Member::pupils"))), [b, a]);
    for object in first.objects.ids() {
        for &feature in model.all_features(first.objects.class_of(object)) {
            assert_eq!(again.objects.get(&model, object, feature), first.objects.get(&model, object, feature));
        }
    }
}

#[test]
fn mistakes_point_at_their_object() {
    let mistake = |second: &str| {
        let text = format!(r#"{{"objects": [{{"id": "a", "class": "Member"}}, {{"id": "b", {second}}}]}}"#);
        let (message, marked) = read(&club(), &text).unwrap_err();
        assert_eq!(marked, "\"b\"", "{message}");
        message
    };
    assert_eq!(mistake(r#""class": "Clb""#), "the model has no class `Clb`");
    assert_eq!(mistake(r#""class": "Club", "values": {"fe": null}"#), "class `Club` has no feature `fe`");
    assert_eq!(mistake(r#""class": "Club", "values": {"marks": null}"#), "cannot set `marks`: it holds a collection");
    assert_eq!(
        mistake(r#""class": "Member", "values": {"club": {"object": "a"}}"#),
        "cannot set `club`: it holds objects of class `Club`"
    );
    assert_eq!(
        mistake(
            r#""class": "Member", "values": {"mentor": {"object": "b"}, "pupils": {"kind": "OrderedSet", "items": []}}"#
        ),
        "`pupils` is at odds with the other links"
    );
}

#[test]
fn a_file_cut_short_is_named() {
    let (message, _) = read(&club(), "{\"objects\": [\n{\"id\"").unwrap_err();
    assert_eq!(message, "this JSON file is cut short");
}

#[test]
fn a_stray_character_is_marked_whole() {
    assert_eq!(read(&club(), "{\"objects\":\u{A0}[]}").unwrap_err().1, "\u{A0}");
}
