use super::files::METAMODEL;
use super::*;
use crate::model::{CollectionKind, Domain, Type, Value};
use crate::ocl::{self, ConstraintKind, Spec};
use crate::read::literal::XML_TYPE_URI;
use crate::testing::{self, class, codes, feature};

const PIVOT: &str = "http://www.eclipse.org/emf/2002/Ecore/OCL/Pivot";

/// A package around XML in which `<class`, `<attribute`, `<reference` and `E#` abbreviate Ecore's own spelling.
fn read_xml(content: &str) -> (Spec, Sources, Vec<Diagnostic>) {
    let content = content
        .replace("<class ", r#"<eClassifiers xsi:type="e:EClass" "#)
        .replace("<datatype ", r#"<eClassifiers xsi:type="e:EDataType" "#)
        .replace("<attribute ", r#"<eStructuralFeatures xsi:type="e:EAttribute" "#)
        .replace("<reference ", r#"<eStructuralFeatures xsi:type="e:EReference" "#)
        .replace("</class>", "</eClassifiers>")
        .replace("</datatype>", "</eClassifiers>")
        .replace("</attribute>", "</eStructuralFeatures>")
        .replace("</reference>", "</eStructuralFeatures>")
        .replace("E#", &format!("e:EDataType {ECORE_URI}#//"));
    let xml = format!(r#"<e:EPackage xmlns:e="{ECORE_URI}" name="m" nsURI="urn:m">{content}</e:EPackage>"#);
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let (model, embedded) = testing::read_ecore(&xml, &[], &mut sources, &mut diagnostics);
    (ocl::compile(model, embedded, Vec::new(), &mut diagnostics), sources, diagnostics)
}

#[track_caller]
fn clean(content: &str) -> Spec {
    let (spec, _, diagnostics) = read_xml(content);
    assert_eq!(diagnostics, []);
    spec
}

fn annotation(source: &str, details: &[(&str, &str)]) -> String {
    let details: String =
        details.iter().map(|(key, value)| format!(r#"<details key="{key}" value="{value}"/>"#)).collect();
    format!(r#"<eAnnotations source="{source}">{details}</eAnnotations>"#)
}

fn titles(spec: &Spec) -> Vec<String> {
    spec.constraints.iter().map(|constraint| format!("{:?} {}", constraint.kind, constraint.title())).collect()
}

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

#[test]
fn invariants_come_from_every_ocl_source_and_no_other() {
    let sources = [
        PIVOT,
        "http://www.eclipse.org/emf/2002/Ecore/OCL",
        "http://www.eclipse.org/emf/2002/Ecore/OCL/LPG",
        "http://www.eclipse.org/ocl/examples/OCL",
        "http://www.bluexml.com/OCL",
        "OCL",
    ];
    let others = ["http://www.eclipse.org/emf/2002/GenModel", "http://www.eclipse.org/OCL/Collection", "protocol"];
    for (source, expected) in sources.map(|source| (source, 1)).into_iter().chain(others.map(|source| (source, 0))) {
        let rules = annotation(source, &[("ok", "true"), ("ok$message", "'no'"), ("empty", " ")]);
        let spec = clean(&format!(r#"<class name="A">{rules}</class>"#));
        assert_eq!(spec.constraints.iter().filter(|found| found.message.is_some()).count(), expected, "{source}");
        assert_eq!(spec.constraints.len(), expected, "{source}");
    }
}

#[test]
fn the_plain_source_wins_over_another_with_the_same_key() {
    let rules = annotation(PIVOT, &[("a", "false"), ("b", "false")])
        + &annotation(&format!("{ECORE_URI}/OCL"), &[("a", "true")]);
    let spec = clean(&format!(r#"<class name="A">{rules}</class>"#));
    assert_eq!(spec.constraints.iter().map(|found| &*found.text).collect::<Vec<_>>(), ["true", "false"]);
}

#[test]
fn operations_have_conditions_bodies_and_the_validator_signature() {
    let rules = annotation(PIVOT, &[("pre_small", "a &lt; 3"), ("postcondition", "result > a"), ("body", "a + 1")]);
    let valid = annotation(PIVOT, &[("body", "f(1) = 2")]);
    let spec = clean(&format!(
        r#"<class name="A">
             <eOperations name="f" eType="E#EInt">{rules}<eParameters name="a" eType="E#EInt"/></eOperations>
             <eOperations name="valid" eType="E#EBoolean">{valid}
               <eParameters name="diagnostics" eType="E#EDiagnosticChain"/>
               <eParameters name="context"><eGenericType eClassifier="E#EMap"/></eParameters>
             </eOperations></class>"#
    ));
    assert_eq!(titles(&spec), ["Precondition A::small", "Postcondition A::f_post", "Invariant A::valid"]);
    assert_eq!(spec.operation_bodies(0.into()).len(), 1);
}

#[test]
fn a_feature_is_computed_exactly_where_eclipse_uses_its_ocl() {
    let delegates = annotation(ECORE_URI, &[("settingDelegates", PIVOT)]);
    let cases = [
        ("", r#"derived="true""#, "derivation", true),
        ("", r#"derived="true""#, "initial", true),
        ("", r#"volatile="true""#, "derivation", false),
        ("", "", "initial", false),
        (&delegates, "", "derivation", true),
        (&delegates, r#"changeable="false""#, "initial", true),
        (&delegates, "", "initial", false),
    ];
    for (package, flags, key, is_computed) in cases {
        let rule = annotation(PIVOT, &[(key, "7")]);
        let content = format!(
            r#"{package}<class name="A"><attribute name="n" eType="E#EInt" {flags}>{rule}</attribute></class>"#
        );
        let model = read_xml(&content).0.model;
        assert_eq!(model.is_computed(0.into(), 0.into()), is_computed, "{content}");
        let starts_at_seven = !package.is_empty() && !is_computed;
        assert_eq!(model.unset_value(0.into()) == Value::Int(7), starts_at_seven, "{content}");
    }
}

#[test]
fn members_in_a_duplicates_annotation_redefine_inherited_ones() {
    let rule = |key, text| annotation(PIVOT, &[(key, text)]);
    let (general, special) = (rule("body", "result = (1)"), rule("body", "result = (2)"));
    let (derivation, initial) = (rule("derivation", "7"), rule("initial", "8"));
    let content = |source: &str| {
        format!(
            r##"<class name="A"><eOperations name="f" eType="E#EInt">{general}</eOperations>
                  <attribute name="n" eType="E#EInt"/><attribute name="m" eType="E#EInt"/></class>
                <class name="B" eSuperTypes="#//A"><eAnnotations source="{source}">
                  <contents xsi:type="e:EOperation" name="f" eType="E#EInt">{special}</contents>
                  <contents xsi:type="e:EAttribute" name="n" eType="E#EInt">{derivation}</contents>
                  <contents xsi:type="e:EAttribute" name="m" eType="E#EInt">{initial}</contents>
                </eAnnotations></class>"##
        )
    };
    let (spec, _, diagnostics) = read_xml(&content("duplicates"));
    let (model, n) = (&spec.model, feature(&spec.model, "A::n"));
    assert_eq!(spec.operation_bodies(0.into()).len(), 2);
    assert_eq!((model.is_computed(class(model, "A"), n), model.is_computed(class(model, "B"), n)), (false, true));
    assert_eq!((model.features.len(), codes(&diagnostics)), (2, vec!["ecore::ignored_ocl"]));
    assert_eq!(clean(&content("notes")).operation_bodies(0.into()).len(), 1);
}

#[test]
fn features_that_redefine_under_another_name_stay_apart_with_one_warning() {
    let redefines = r##"<eAnnotations source="redefines" references="#//A/n"/>"##;
    let (spec, _, diagnostics) = read_xml(&format!(
        r##"<class name="A"><attribute name="n" eType="E#EInt"/></class>
            <class name="B" eSuperTypes="#//A"><attribute name="b" eType="E#EInt">{redefines}</attribute></class>
            <class name="C" eSuperTypes="#//A"><attribute name="c" eType="E#EInt">{redefines}</attribute></class>"##
    ));
    assert_eq!((spec.model.features.len(), codes(&diagnostics)), (3, vec!["ecore::redefinition"]));
    assert!(diagnostics[0].message.starts_with("`b` ") && diagnostics[0].message.ends_with("(and 1 more like it)"));
}

#[test]
fn a_label_lands_inside_an_escaped_attribute() {
    let rule = annotation(PIVOT, &[("ok", "1 &lt; 2 and&#xA;&#x9;wieght &gt; 0")]);
    let (_, sources, diagnostics) = read_xml(&format!(r#"<class name="A">{rule}</class>"#));
    assert_eq!(testing::underlined(&sources, &diagnostics[0]), "wieght");
}

#[test]
fn data_types_go_by_their_java_class() {
    let spec = clean(&format!(
        r##"<datatype name="Count" instanceClassName="short"/><datatype name="Colour" instanceClassName="java.awt.Color"/>
           <datatype name="String"/>
           <class name="A"><attribute name="count" eType="#//Count"/><attribute name="colour" eType="#//Colour"/>
             <attribute name="text" eType="#//String"/><attribute name="boxed" eType="E#EFloatObject"/>
             <attribute name="xml" eType="{XML_TYPE_URI}#//UnsignedByte"/>
             <attribute name="uml" eType="platform:/plugin/org.eclipse.uml2.types/model/Types.ecore#//Real"/></class>"##
    ));
    let shapes = spec.model.features.iter().map(|feature| &feature.shape);
    let expected = [
        (Type::Integer, Domain::Range(-32768, 32767), true),
        (Type::Opaque(1.into()), Domain::Unwritable, false),
        (Type::String, Domain::Unwritable, false),
        (Type::Real, Domain::Float, false),
        (Type::Integer, Domain::Range(0, 255), true),
        (Type::Real, Domain::Double, true),
    ];
    assert_eq!(shapes.map(|shape| (shape.ty.clone(), shape.domain, shape.never_null)).collect::<Vec<_>>(), expected);
}

#[test]
fn schema_facets_become_structural_rules() {
    let source = "http:///org/eclipse/emf/ecore/util/ExtendedMetaData";
    let base = format!("{XML_TYPE_URI}#positiveInteger");
    let facets = annotation(source, &[("baseType", &base), ("maxExclusive", "10")]);
    let words = annotation(source, &[("enumeration", "a%20b it's"), ("pattern", r"\i.*")]);
    let spec = clean(&format!(
        r##"<datatype name="Digit" instanceClassName="java.math.BigInteger">{facets}</datatype>
            <datatype name="Word" instanceClassName="java.lang.String">{words}</datatype>
            <class name="A"><attribute name="n" eType="#//Digit"/><attribute name="w" eType="#//Word"/></class>"##
    ));
    assert_eq!(titles(&spec), ["Structural A::n_is_Digit", "Structural A::w_is_Word"]);
    assert_eq!(spec.constraints[0].text, "self._'n'->forAll(v | v < 10 and v >= 1)");
    assert!(spec.constraints[1].text.contains(r"(v = 'a b' or v = 'it\'s')"));
}

#[test]
fn generic_types_are_erased_to_their_bounds() {
    let spec = clean(
        r##"<class name="Item"/>
           <class name="Box"><eTypeParameters name="T"><eBounds eClassifier="#//Item"/></eTypeParameters>
             <eTypeParameters name="U"/>
             <reference name="item"><eGenericType eTypeParameter="#//Box/T"/></reference>
             <reference name="any"><eGenericType eTypeParameter="#//Box/U"/></reference></class>
           <class name="Crate"><eGenericSuperTypes eClassifier="#//Box"><eTypeArguments eClassifier="#//Item"/>
             </eGenericSuperTypes></class>"##,
    );
    let model = &spec.model;
    assert_eq!(model[feature(model, "Crate::item")].target(), Some(class(model, "Item")));
    assert!(model.conforms(class(model, "Item"), model[feature(model, "Box::any")].target().unwrap()));
    assert_eq!(model.classes.len(), 4, "of Ecore, only `EObject` is needed");
}

#[test]
fn references_take_every_form_of_fragment() {
    for fragment in ["#//sub/B", "#/0/sub/B", "/0/sub/B", "#//@eSubpackages.0/@eClassifiers.0", "#b1", "urn:m#//sub/B"]
    {
        let spec = clean(&format!(
            r#"<class name="A" eSuperTypes="{fragment}"><reference name="b"><eType href="{fragment}"/></reference></class>
               <eSubpackages name="sub"><class name="B" xmi:id="b1"/></eSubpackages>"#
        ));
        assert_eq!(
            (&spec.model.classes[0].supers[..], spec.model.features[0].target()),
            (&[1.into()][..], Some(1.into()))
        );
    }
}

#[test]
fn ecore_itself_is_added_only_when_needed_and_its_ocl_compiles() {
    assert_eq!(testing::model("class A { n: EInt }").packages.len(), 1);
    let spec = testing::spec("class A extends EClass", "context A inv: eAllAttributes->forAll(many or required)");
    let own = spec.constraints.iter().filter(|constraint| constraint.kind != ConstraintKind::Structural);
    assert_eq!((own.count(), spec.model.classes.len()), (1, 1 + METAMODEL.matches("class ").count()));
    testing::spec("class A", "context A inv: let n: ecore::EInt = 1 in not oclIsKindOf(ecore::EPackage)");
}

#[test]
fn a_cycle_of_superclasses_is_reported_and_cut() {
    let (spec, _, diagnostics) =
        testing::spec_with_diagnostics("class A extends C class B extends A class C extends B class D extends D", "");
    assert_eq!(codes(&diagnostics), ["model::inheritance_cycle"; 2]);
    assert_eq!(spec.model.lineage(class(&spec.model, "C")).len(), 3);
    assert_eq!(spec.model.lineage(class(&spec.model, "A")).len(), 1);
}

#[test]
fn a_chain_of_superclasses_has_a_limit() {
    let chain: String = (1..1100).map(|number| format!("class C{number} extends C{} ", number - 1)).collect();
    let (_, _, diagnostics) = testing::spec_with_diagnostics(&format!("class C0 {chain}"), "");
    assert_eq!(codes(&diagnostics), ["model::inheritance_too_deep"]);
}

#[test]
fn opposites_that_disagree_are_made_safe() {
    let (spec, _, diagnostics) = read_xml(
        r##"<class name="A"><reference name="half" eType="#//B" eOpposite="#//B/back"/>
             <reference name="astray" eType="#//B" eOpposite="#//B/own"/>
             <reference name="both" eType="#//B" containment="true" eOpposite="#//B/too"/></class>
           <class name="B"><reference name="back" eType="#//A"/><reference name="own" eType="#//B"/>
             <reference name="too" eType="#//A" containment="true" eOpposite="#//A/both"/></class>"##,
    );
    assert_eq!(codes(&diagnostics), ["ecore::bad_opposite"; 3]);
    let ends =
        spec.model.features.iter().map(|end| (end.opposite.map(|back| back.0), end.shape.domain == Domain::Unwritable));
    let expected = [(Some(3), false), (None, true), (None, true), (Some(0), false), (None, false), (None, true)];
    assert_eq!(ends.collect::<Vec<_>>(), expected);
}

#[test]
fn what_cannot_be_resolved_or_named_is_a_located_warning() {
    let (spec, sources, diagnostics) = read_xml(
        r##"<class name="Base"><attribute name="n" eType="E#EInt" defaultValueLiteral="many"/></class>
           <class name="A" eSuperTypes="#//Base"><reference name="r" eType="#//Bsae"/><attribute name="n" eType="E#EInt"/>
             <reference name="far" eType="gone.ecore#//X"/><attribute name="a b" eType="E#EInt"/></class>
           <class name="A"/>"##,
    );
    let found: Vec<_> = diagnostics.iter().map(|found| (found.code, testing::underlined(&sources, found))).collect();
    let expected = [
        ("ecore::missing_file", "gone.ecore#//X"),
        ("ecore::bad_default", "many"),
        ("ecore::unresolved", "#//Bsae"),
        ("ecore::duplicate_name", "A"),
        ("ecore::bad_name", "n"),
        ("ecore::bad_name", "a b"),
    ];
    assert_eq!(found, expected);
    assert_eq!(diagnostics[2].help.as_deref(), Some("did you mean `Base`?"));
    assert_eq!(spec.model.settable_features(1.into()), [0.into()]);
}

#[test]
fn a_schema_pattern_means_in_java_what_it_means_to_emf() {
    let cases = [
        (r"^a$", "^a$", "a"),
        (r"[!$&&a]+", "$&a", "b"),
        (r"[a-z-[aeiou]]+", "xyz", "xa"),
        (r"[^a-c-[x-z-[y]]]", "y", "x"),
        (r"[\w-]+", "é-1", "_"),
        (r"[a-z]+-[0-9]", "ab-1", "ab1"),
        (r"\i\c*\S", "_a.b!", "1a!"),
    ];
    for (schema, accepted, refused) in cases {
        let java = super::pattern::in_java(schema).unwrap();
        let matches = |text| crate::ocl::regex::matches(&java, text).unwrap();
        assert_eq!([accepted, refused].map(matches), [true, false], "{schema} as {java}");
    }
    assert_eq!(super::pattern::in_java(r"\p{IsGreek}"), None);
}
