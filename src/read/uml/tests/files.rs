//! Several files, profiles, and the exports of other tools.

use super::*;

fn with_applications(model: &str, applications: &str) -> String {
    format!(r#"<xmi:XMI {NAMESPACES} xmlns:p="http://example.org/p">{model}{applications}</xmi:XMI>"#)
}

#[test]
fn files_may_refer_to_each_other() {
    let main = file(&[member("Class A", &[attribute("A.b the%20parts.uml#B"), rule("r", "b.a.b = b")])]);
    let parts = file(&[member("Class B", &[attribute("B.a m.uml#A")])]);
    assert_eq!(load_files(&[("m.uml", &main), ("the parts.uml", &parts)]).constraints(), ["Invariant A::r: b.a.b = b"]);
}

#[test]
fn a_missing_library_is_an_error_only_where_a_constraint_needs_it() {
    let class = |text| {
        file(&[member(
            "Class A",
            &[attribute("A.mass pathmap://LIB/units.uml#Mass 0..1"), attribute("A.x Integer"), rule("r", text)],
        )])
    };
    assert_eq!(load_files(&[("m.uml", &class("x > 0"))]).codes(), ["uml::missing_file"]);
    assert!(try_load(&[("m.uml", &class("mass.value > 0"))]).unwrap().loaded.spec.constraints[0].body.is_err());
}

#[test]
fn xmi_1_is_named() {
    let errors = try_load(&[("m.xmi", r#"<XMI xmi.version="1.2"><XMI.content/></XMI>"#)]).err().unwrap();
    assert!(errors[0].message.contains("XMI 1.2"), "{errors:?}");
    assert!(errors[0].help.as_ref().unwrap().contains("export"));
}

#[test]
fn an_export_may_keep_types_and_constraints_in_an_extension() {
    let export = r#"<xmi:XMI xmlns:xmi="http://schema.omg.org/spec/XMI/2.1" xmlns:uml="http://schema.omg.org/spec/UML/2.1">
        <uml:Model xmi:type="uml:Model" name="m"><packagedElement xmi:type="uml:Class" xmi:id="C" name="Tank">
          <ownedAttribute name="level"><type xmi:idref="EAJava_int"/></ownedAttribute></packagedElement></uml:Model>
        <xmi:Extension><elements><element xmi:idref="C"><constraints>
          <constraint name="wet" description="level > 0" type="OCL"/><constraint name="is red" type="Process"/>
        </constraints></element></elements></xmi:Extension></xmi:XMI>"#;
    assert_eq!(load_files(&[("m.xml", export)]).constraints(), ["Invariant Tank::wet: level > 0"]);
}

#[test]
fn a_stereotype_reaches_the_metamodel_through_its_base_or_through_self() {
    let base = attribute("Entity.base_Class pathmap://UML_METAMODELS/UML.metamodel.uml#Class");
    let project = load(&[member(
        "Stereotype Entity",
        &[base, rule("r", "self.isAbstract or base_Class.allParents()->isEmpty()")],
    )]);
    assert!(project.diagnostics.is_empty(), "{:?}", project.diagnostics);
    let world = project.world(&[
        object("p Package", &["Package-packagedElement c d"]),
        object("c Class", &["Classifier-generalization g"]),
        object("d Class", &[]),
        object("g Generalization", &["Generalization-general d"]),
        object("e Entity", &["Entity.base_Class c"]),
    ]);
    project.holds(
        &world,
        "c",
        &["superClass->size() = 1", "namespace.ownedMember->includes(self)", "owner.owner = null"],
    );
    assert_eq!(project.broken(&world.objects), ["Entity::r"]);
}

#[test]
fn ocl_may_use_the_attributes_of_an_applied_stereotype() {
    let tags = [attribute("Sensor.range Integer"), attribute("Sensor.reading Integer")];
    let profile = file(&[member("Stereotype Sensor", &tags)]).replace("uml:Model", "uml:Profile");
    let application = r#"<profileApplication><appliedProfile href="p.uml#_m"/></profileApplication>"#;
    let model = file(&[member("Class Sonar", &[rule("r", "reading <= range")]), application.into()]);
    let model = with_applications(&model, r#"<p:Sensor base_Class="Sonar" range="40"/>"#);
    let project = load_files(&[("m.uml", &model), ("p.uml", &profile)]);
    project.holds(&project.world(&[object("s Sonar", &["Sensor.reading 3"])]), "s", &["reading = 3", "range = 40"]);
}

#[test]
fn an_application_of_the_ecore_profile_does_not_make_a_file_ecore() {
    let model =
        file(&[member("DataType Count", &[]), member("Class A", &[attribute("A.n Count"), rule("r", "n + 1 > 0")])]);
    let model = with_applications(
        &model,
        r#"<p:EPackage base_Package="_m"/><p:EDataType base_DataType="Count" instanceClassName="long"/>"#,
    );
    assert_eq!(load_files(&[("m.uml", &model)]).constraints().len(), 1);
}

#[test]
fn cyclic_inheritance_is_diagnosed() {
    let result =
        try_load(&[("m.uml", &file(&[member("Class A", &[extends("B")]), member("Class B", &[extends("A")])]))]);
    let diagnostics = result.map_or_else(|errors| errors, |project| project.diagnostics);
    assert!(diagnostics.iter().any(|found| found.message.contains("inherits from itself")), "{diagnostics:?}");
}

#[test]
fn an_export_may_use_any_of_the_spellings_of_xmi() {
    let content = r##"<ownedAttribute xmi:id="A.b" isComposite="true"><name>b</name><type xmi:uuidref="DCE:1"/></ownedAttribute>
        <ownedAttribute name="c" lower="0"><type xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="#B"/></ownedAttribute>
        <ownedAttribute name="k" type="EAJava_int" default="5"><isReadOnly>true</isReadOnly></ownedAttribute>"##;
    let project = load(&[member("Class A", &[content.into()]), member(r#"Class B xmi:uuid="DCE:1""#, &[])]);
    let world = project.world(&[object("a A", &["A.b b"]), object("b B", &[])]);
    project.holds(&world, "a", &["b.oclContainer() = self", "c = null", "k = 5"]);
    assert!(project.diagnostics.is_empty(), "{:?}", project.diagnostics);
}

#[test]
fn an_element_knows_its_stereotypes_and_a_repeated_base_is_the_inherited_one() {
    let base = |owner: &str| attribute(&format!("{owner}.base_Class pathmap://UML_METAMODELS/UML.metamodel.uml#Class"));
    let text = "self.isAbstract or base_Class.getAppliedStereotypes()->size() > 1 or base_Class.getAppliedStereotype('m::Table') <> null";
    let project = load(&[
        member("Stereotype Table", &[base("Table")]),
        member("Stereotype View", &[extends("Table"), base("View"), rule("r", text)]),
    ]);
    let world =
        project.world(&[object("c Class", &[]), object("d Class", &[]), object("v View", &["View.base_Class c"])]);
    project.holds(
        &world,
        "c",
        &["getAppliedStereotypes().name = Bag{'View'}", "getAppliedStereotype('m::View').name = 'View'"],
    );
    project.holds(&world, "d", &["getAppliedStereotypes()->isEmpty()", "getAppliedStereotype('m::View') = null"]);
    project.holds(&world, "v", &["oclAsType(Table).base_Class <> null"]);
    assert_eq!(project.broken(&world.objects), ["View::r"]);
}
