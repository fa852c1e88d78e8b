use super::*;
use crate::source::TextRange;

fn parse(text: &str) -> Result<Document, Diagnostic> {
    let mut sources = Sources::default();
    let file = sources.add_text("f.xml", text);
    Document::parse(&sources, file)
}

/// The text of the file that stands for a part of the snippet.
fn source_of<'t>(xml: &'t str, snippet: &Snippet, part: &str) -> &'t str {
    let start = snippet.text.find(part).unwrap() as u32;
    let span = snippet.span(TextRange { start, end: start + part.len() as u32 }).unwrap();
    &xml[span.start as usize..span.end as usize]
}

#[test]
fn names_go_by_namespace_and_not_by_prefix() {
    let document = parse(
        r#"<x:XMI xmlns:x="http://www.omg.org/spec/XMI/20131001" xmlns="urn:outer" xmlns:p="urn:one">
             <x:Extension/><a x:type="p:T" type="plain" xmlns:p="urn:two"><b/><c/></a><p:d/></x:XMI>"#,
    )
    .unwrap();
    let [a, d] = document.xmi_roots()[..] else { panic!("two roots") };
    assert_eq!(
        (a.namespace(), a.declared_type(), a.get("type")),
        ("urn:outer", Some(("urn:two", "T")), Some("plain".into()))
    );
    assert_eq!((d.namespace(), d.name()), ("urn:one", "d"));
    assert_eq!(a.children().map(Element::name).collect::<Vec<_>>(), ["b", "c"]);
    assert_eq!((a.attributes().count(), d.content_span()), (2, None));
}

#[test]
fn an_attribute_keeps_its_places_through_escapes() {
    let xml = "<a v='é &lt;= &#x1F600;&#10;one\r\n\ttwo &amp;lt;'/>";
    let snippet = parse(xml).unwrap().root().attribute("v").unwrap().snippet();
    assert_eq!(snippet.text, "é <= 😀\none  two &lt;");
    assert_eq!(
        ["<=", "😀", "one", "two"].map(|part| source_of(xml, &snippet, part)),
        ["&lt;=", "&#x1F600;", "one", "two"]
    );
}

#[test]
fn text_keeps_its_places_through_cdata_comments_and_children() {
    let xml = "<a>x &gt; 1\r\n<!-- <b> -->and<?pi ?> <![CDATA[y < &amp;]]><b>no</b> or z</a>";
    let snippet = parse(xml).unwrap().root().snippet();
    assert_eq!(snippet.text, "x > 1\nand y < &amp; or z");
    assert_eq!(["> 1", "y <", "z"].map(|part| source_of(xml, &snippet, part)), ["&gt; 1", "y <", "z"]);
}

#[test]
fn each_fault_is_named() {
    let deep = "<a>".repeat(MAX_DEPTH + 1);
    let crowded = format!("<a {}/>", (0..2001).map(|number| format!("xmlns:p{number}='u' ")).collect::<String>());
    let cases = [
        ("<a/><b/>", "second root"),
        ("<a/> x", "outside the root"),
        ("<a v='1 < 2'/>", "`<` stands in an attribute"),
        ("<a v='x & y'/>", "`&` starts no escape"),
        ("<a>x & y</a>", "`&` starts no escape"),
        ("<a>1 < 2</a>", "`<` starts no tag"),
        ("<a v='1' v='2'/>", "given twice"),
        ("<a v=“1”/>", "straight quotes"),
        ("<a v=\"x><b/></a>", "quote in this tag"),
        ("<a></b>", "expected `</a>`"),
        ("<!DOCTYPE a [<!ENTITY e 'text'>]><a>&e;</a>", "`&e;` is not an escape"),
        (&deep, "nested deeper"),
        (&crowded, "more namespaces"),
    ];
    for (xml, words) in cases {
        let error = parse(xml).unwrap_err();
        assert!(error.message.contains(words) && error.span.is_some(), "{xml}: {error:?}");
    }
}

#[test]
fn a_file_that_ends_anywhere_is_cut_short() {
    let xml = "<?xml version='1.0'?><!-- c --><a v=\"é&lt;\"><b w='1'/>t&amp;<![CDATA[x]]></a>";
    for (end, _) in xml.char_indices().skip(1) {
        assert_eq!(parse(&xml[..end]).unwrap_err().code, "source::cut_short", "{}", &xml[..end]);
    }
}

#[test]
fn a_comment_does_not_end_within_its_opening() {
    assert_eq!(parse("<a>x<!-->y-->z</a>").unwrap().root().text(), "xz");
}

#[test]
fn the_number_of_elements_has_a_limit() {
    let xml = format!("<a>{}</a>", "<b/>".repeat(parse::MAX_ELEMENTS));
    assert_eq!(parse(&xml).unwrap_err().code, "xml::too_many_elements");
}
