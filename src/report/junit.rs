//! The report as JUnit XML: a suite for each constraint, and a case for each condition.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::{ConditionReport, ConstraintReport, DecisionReport, Report, Status, Summary, one_line, printable};

type Xml = Writer<Vec<u8>>;

pub(crate) fn junit(report: &Report) -> io::Result<Vec<u8>> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    // The common schema has no `skipped` on the root.
    element(&mut xml, "testsuites", &counts("ocl-mcdc", &report.summary)[..4]).write_inner_content(|xml| {
        for constraint in &report.constraints {
            suite(xml, constraint)?;
        }
        Ok(())
    })?;
    Ok([xml.into_inner(), vec![b'\n']].concat())
}

fn counts(name: &str, summary: &Summary) -> [(&'static str, String); 5] {
    [
        ("name", name.to_owned()),
        ("tests", (summary.conditions + summary.errors).to_string()),
        ("failures", (summary.unknown + summary.unsupported).to_string()),
        ("errors", summary.errors.to_string()),
        ("skipped", summary.justified.to_string()),
    ]
}

fn suite(xml: &mut Xml, constraint: &ConstraintReport) -> io::Result<()> {
    let title = constraint.title();
    element(xml, "testsuite", &counts(&title, &constraint.summary())).write_inner_content(|xml| {
        if let Some(error) = &constraint.error {
            element(xml, "testcase", &[("classname", &title), ("name", &constraint.name)])
                .write_inner_content(|xml| element(xml, "error", &[("message", error)]).write_empty().map(drop))?;
        }
        for (place, decision, number, condition) in constraint.conditions() {
            let name = format!("{place}.{number} {}", condition.ocl);
            element(xml, "testcase", &[("classname", &title), ("name", &name)])
                .write_inner_content(|xml| verdict(xml, decision, condition))?;
        }
        Ok(())
    })?;
    Ok(())
}

fn verdict(xml: &mut Xml, decision: &DecisionReport, condition: &ConditionReport) -> io::Result<()> {
    let (status, explanation) = (condition.status.name(), condition.explanation());
    let (element, text) = match (condition.status, decision.pair_of(condition)) {
        (Status::Justified, _) => return element(xml, "skipped", &[("message", explanation)]).write_empty().map(drop),
        (Status::Unknown | Status::Unsupported, _) => (
            element(xml, "failure", &[("type", status), ("message", &explanation)]),
            condition.advice().map_or_else(|| explanation.clone(), str::to_owned),
        ),
        (_, Some([first, second])) => {
            let caveat = condition.message.as_ref().map(|caveat| format!(", but {caveat}")).unwrap_or_default();
            (xml.create_element("system-out"), format!("{status} by {} and {}{caveat}", first.file, second.file))
        }
        (_, None) => (xml.create_element("system-out"), format!("{status}: {explanation}")),
    };
    element.write_text_content(BytesText::new(&printable(&text))).map(drop)
}

fn element<'a>(
    xml: &'a mut Xml,
    name: &'static str,
    attributes: &[(&str, impl AsRef<str>)],
) -> quick_xml::writer::ElementWriter<'a, Vec<u8>> {
    attributes.iter().fold(xml.create_element(name), |element, (key, value)| {
        element.with_attribute((*key, printable(&one_line(value.as_ref())).as_str()))
    })
}
