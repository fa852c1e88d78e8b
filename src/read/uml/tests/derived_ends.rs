//! Which of two opposite ends is stored, where one has a derivation.

use super::*;
use crate::testing::feature;

const SEARCH: &str = "Edge.allInstances()->select(source = self)";

/// `Node::out` has that default value, and `Edge::source` is owned by the association.
fn graph(derivation: &str, operations: &str) -> Project {
    let default = if derivation.is_empty() { String::new() } else { expression("defaultValue", "OCL", derivation) };
    let out = property(
        "ownedAttribute",
        r#"Node.out Edge 0..* isDerived="true" isReadOnly="true" association="R""#,
        &default,
    );
    load(&[
        member(
            "Class Node",
            &[out, attribute("Node.kept Edge 0..*"), attribute("Node.source Node 0..1"), operations.into()],
        ),
        member("Class Edge", &[attribute("Edge.weight Integer 0..1")]),
        member("Association R", &[end("R.source Node 0..1")]),
    ])
}

fn query(name: &str, text: &str) -> String {
    let result = property("ownedParameter", &format!(r#"{name}.1 Edge 0..* direction="return""#), "");
    format!(r#"<ownedOperation name="{name}" bodyCondition="b">{}{result}</ownedOperation>"#, rule("b", text))
}

fn stores_source(project: &Project) -> bool {
    let model = &project.loaded.spec.model;
    let source = feature(model, "Edge::source");
    model.is_settable(model[source].owner, source)
}

fn linked(project: &Project, weight: &str) -> Instance {
    project.world(&[object("n Node", &[]), object("e Edge", &[weight]), object("l R", &["Node.out e", "R.source n"])])
}

#[test]
fn an_end_is_stored_if_its_opposite_searches_for_it() {
    for project in [graph(SEARCH, ""), graph("", &query("out", SEARCH)), graph("found()", &query("found", SEARCH))] {
        project.holds(
            &linked(&project, "Edge.weight 1"),
            "n",
            &["out->size() = 1", "out->forAll(edge | edge.source = self)"],
        );
        assert!(project.loaded.spec.constraints.is_empty(), "the search agrees with the end by itself");
    }
}

#[test]
fn words_that_only_look_like_such_a_search_are_none() {
    assert!(!stores_source(&graph(&format!("kept -- not {SEARCH}"), "")));
    assert!(!stores_source(&graph("Edge.allInstances()->select(e | self.source.kept->includes(e))", "")));
    assert!(!stores_source(&graph("kept", &query("out", SEARCH))), "the operation is not the derivation");
}

#[test]
fn a_search_that_leaves_some_out_must_still_agree_with_the_end() {
    let project = graph("Edge.allInstances()->select(source = self and weight > 0)", "");
    assert!(project.broken(&linked(&project, "Edge.weight 1").objects).is_empty());
    assert_eq!(project.broken(&linked(&project, "Edge.weight 0").objects), ["Edge::source_opposite"]);
}

#[test]
fn such_an_end_is_written_although_its_association_owns_it() {
    let project = graph(SEARCH, "");
    let (model, objects) = (&project.loaded.spec.model, linked(&project, "Edge.weight 1").objects);
    let bytes = crate::write::uml::to_bytes(model, &project.sources, &objects, Path::new(""), "t").unwrap();
    project.holds(&project.try_read(&bytes).unwrap(), "node_1", &["out->size() = 1"]);
}

#[test]
fn a_subset_at_one_end_fills_the_union_at_the_other() {
    let union = r#"isDerivedUnion="true" isReadOnly="true""#;
    let project = load(&[
        member("Class Whole", &[]),
        member("Class Part", &[]),
        member(
            "Association U",
            &[end(&format!("U.parts Part 0..* {union}")), end(&format!("U.whole Whole 0..1 {union}"))],
        ),
        member("Association V", &[end(r#"V.wheels Part 0..* subsettedProperty="U.parts""#), end("V.car Whole 0..1")]),
    ]);
    let world = project.world(&[object("w Whole", &["V.wheels p"]), object("p Part", &[])]);
    project.holds(&world, "p", &["whole <> null", "whole.parts = Set{self}"]);
}

/// `Node::out` is derived and read-only, and `Edge::source` an ordinary attribute.
fn with_document(ocl: &str) -> Project {
    let out = attribute(r#"Node.out Edge 0..* isDerived="true" isReadOnly="true" association="R""#);
    let model = file(&[
        member("Class Node", &[out, attribute("Node.kept Edge 0..*")]),
        member("Class Edge", &[attribute(r#"Edge.source Node 0..1 association="R""#)]),
        member("Association R", &[]),
    ]);
    load_files(&[("m.uml", &model), ("m.ocl", ocl)])
}

#[test]
fn an_end_without_a_derivation_follows_the_attribute_opposite() {
    let project = with_document("context Node inv: true");
    project.holds(
        &project.world(&[object("n Node", &[]), object("e Edge", &["Edge.source n"])]),
        "n",
        &["out->size() = 1"],
    );
}

#[test]
fn a_derivation_in_a_document_counts_as_one_in_the_model() {
    assert!(stores_source(&with_document(&format!("context Node::out : Set(Edge) derive: {SEARCH}"))));
    let project = with_document("context Node::out : Set(Edge) derive: kept");
    project.holds(
        &project.world(&[object("n Node", &["Node.kept e"]), object("e Edge", &[])]),
        "e",
        &["source <> null"],
    );
}
