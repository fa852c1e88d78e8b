//! The part of the UML metamodel that constraints on stereotypes commonly navigate.
//!
//! `metamodel.txt` describes it tersely. As XMI it has the ids of Eclipse's own copy, so tests can refer to that.

use std::fmt::Write;

use quick_xml::escape::escape;

pub(super) const URI: &str = "pathmap://UML_METAMODELS/UML.metamodel.uml";

pub(super) fn is_named_by(uri: &str) -> bool {
    let name = uri.rsplit('/').next().unwrap_or(uri).to_ascii_lowercase();
    let is_standard = uri.contains("omg.org/spec/UML") || uri.contains("eclipse.org/uml2/");
    uri == URI || (is_standard && ["uml.xmi", "uml.xml", "uml", "superstructure.xmi"].contains(&name.as_str()))
}

pub(super) fn as_xmi() -> String {
    let mut xmi = String::from(
        r#"<uml:Model xmlns:xmi="http://www.omg.org/spec/XMI/20131001" xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML" xmi:id="_0" name="UML">"#,
    );
    let description = include_str!("metamodel.txt").replace("\n    ", " ").replace("\n  ", "\t");
    for entry in description.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let mut lines = entry.split('\t');
        let head = lines.next().unwrap_or_default();
        xmi += &match head.strip_prefix("enum ") {
            Some(enumeration) => enumeration_xmi(enumeration),
            None => classes_xmi(head, &lines.collect::<Vec<_>>()),
        };
    }
    xmi + "</uml:Model>"
}

fn enumeration_xmi(line: &str) -> String {
    let (name, literals) = line.split_once(": ").unwrap_or((line, ""));
    let literals =
        literals.split(' ').map(|literal| format!(r#"<ownedLiteral xmi:id="{name}-{literal}" name="{literal}"/>"#));
    let literals: String = literals.collect();
    format!(r#"<packagedElement xmi:type="uml:Enumeration" xmi:id="{name}" name="{name}">{literals}</packagedElement>"#)
}

fn classes_xmi(head: &str, members: &[&str]) -> String {
    let (names, supers) = head.split_once(" < ").unwrap_or((head, ""));
    let mut xmi = String::new();
    for name in names.split(' ') {
        let (is_abstract, name) = (name.ends_with('?'), name.trim_end_matches('?'));
        let _ = write!(
            xmi,
            r#"<packagedElement xmi:type="uml:Class" xmi:id="{name}" name="{name}" isAbstract="{is_abstract}">"#
        );
        xmi.extend(supers.split_whitespace().map(|general| format!(r#"<generalization general="{general}"/>"#)));
        xmi.extend(members.iter().map(|member| member_xmi(name, member)));
        xmi += "</packagedElement>\n";
        xmi.extend(members.iter().filter_map(|member| association_xmi(name, member)));
    }
    xmi
}

fn member_xmi(class: &str, line: &str) -> String {
    let (declaration, value) = line.split_once(" = ").map_or((line, None), |(head, value)| (head, Some(escape(value))));
    let (name, typing) = declaration.rsplit_once(": ").unwrap_or((declaration, ""));
    let expression = |tag| {
        let body = |body| format!(r#"<{tag} xmi:type="uml:OpaqueExpression" language="OCL" body="{body}"/>"#);
        value.as_ref().map(body).unwrap_or_default()
    };
    if let Some((name, parameter)) = name.strip_suffix(')').and_then(|signature| signature.split_once('(')) {
        let parameter = parameter
            .split_once(':')
            .map(|(name, ty)| format!(r#"<ownedParameter name="{name}" {}/>"#, typing_xmi(ty)));
        let result = format!(r#"<ownedParameter direction="return" {}/>"#, typing_xmi(typing));
        let body = format!("<bodyCondition>{}</bodyCondition>", expression("specification"));
        return format!(
            r#"<ownedOperation name="{name}">{}{result}{body}</ownedOperation>"#,
            parameter.unwrap_or_default()
        );
    }
    let (is_derived, name) = (name.starts_with('/'), name.trim_start_matches('/'));
    let (typing, default) = (typing_xmi(typing), expression("defaultValue"));
    format!(
        r#"<ownedAttribute xmi:id="{class}-{name}" name="{name}" isDerived="{is_derived}" {typing}>{default}</ownedAttribute>"#
    )
}

fn typing_xmi(typing: &str) -> String {
    let mut words = typing.split(' ');
    let mut xmi = format!(r#"type="{}""#, words.next().unwrap_or_default());
    for word in words {
        xmi += match word {
            "?" => r#" lower="0""#,
            "*" => r#" lower="0" upper="*""#,
            "+" => r#" upper="*""#,
            "2+" => r#" lower="2" upper="*""#,
            "ordered" => r#" isOrdered="true""#,
            "owned" => r#" aggregation="composite""#,
            _ => "",
        };
    }
    xmi
}

/// The association for a line with `<->`. It needs no id, since its links are written only as the slots of its ends.
fn association_xmi(class: &str, line: &str) -> Option<String> {
    let opposite = line.split_once(" <-> ")?.1;
    let name = line.split_once(':')?.0;
    Some(format!(r#"<packagedElement xmi:type="uml:Association" memberEnd="{class}-{name} {opposite}"/>"#))
}
