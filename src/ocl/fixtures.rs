//! The model and the helpers that the tests of the front end share.

use super::{Body, Dialect, Embedded, Role, Spec, compile, compile_query, print, print_type};
use crate::model::Type;
use crate::source::{Diagnostic, Snippet, Sources};
use crate::testing;

pub(super) const HANGAR: &str = r#"
    enum Phase { parked, airborne }
    class Hangar {
        name: EString; capacity: EInt; open: EBoolean; built: EDate; body: EString;
        contains craft: Craft[0..*];
        contains crew: Pilot[0..*] unordered;
        op fits(mass: EDouble): EBoolean := "mass < capacity"
    }
    class Craft { name: EString; mass: EDouble; phase: Phase; pilot: Pilot; tows: Craft; op range(): EInt := "1" }
    class Glider extends Craft { span: EInt; op range(): EInt := "span" }
    class Jet extends Craft { engines: EInt }
    class Pilot { name: EString; hours: EInt; ratings: EString[0..*] nonunique }
"#;

pub(super) fn hangar() -> Spec {
    testing::spec(HANGAR, "")
}

/// An expression about a hangar.
pub(super) fn query(spec: &Spec, ocl: &str) -> Result<Body, Vec<Diagnostic>> {
    compile_query(spec, Some(Type::Class(testing::class(&spec.model, "Hangar"))), &[], Snippet::synthetic(ocl))
}

/// Each line as it is printed again, with its type.
pub(super) fn typed(lines: &str) -> String {
    let spec = hangar();
    let answer = |line: &str| match query(&spec, line) {
        Ok(body) => format!("{} : {}\n", print(&spec, &body, &body.expr), print_type(&spec.model, &body.expr.ty)),
        Err(errors) => format!("rejected: {}\n", errors[0].message),
    };
    lines.trim().lines().map(answer).collect()
}

/// The constraints of a document about hangars, and then its diagnostics with the text that they underline.
pub(super) fn compiled(ocl: &str) -> String {
    let (spec, sources, diagnostics) = testing::spec_with_diagnostics(HANGAR, ocl);
    describe(&spec, &sources, &diagnostics)
}

/// Compiles each text as if it stood in the model file.
pub(super) fn embed(dialect: Dialect, texts: &[(Role, Option<&str>, &str)]) -> (Spec, Sources, Vec<Diagnostic>) {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let embedded = texts.iter().map(|(role, name, text)| {
        let text = Snippet::verbatim(text, sources.add_text("m", text), 0);
        Embedded { role: role.clone(), name: name.map(str::to_owned), text, dialect }
    });
    (compile(testing::model(HANGAR), embedded.collect(), Vec::new(), &mut diagnostics), sources, diagnostics)
}

pub(super) fn describe(spec: &Spec, sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    let constraints = spec.constraints.iter().map(|constraint| match &constraint.body {
        Ok(body) => format!("{}: {}\n", constraint.title(), print(spec, &spec[*body], &spec[*body].expr)),
        Err(_) => format!("{} is broken\n", constraint.title()),
    });
    let complaints = diagnostics.iter().map(|Diagnostic { severity, code, message, span, help, .. }| {
        let text = span.map_or("", |span| &sources.file(span.file).text[span.start as usize..span.end as usize]);
        let help = help.as_ref().map(|help| format!(" ({help})")).unwrap_or_default();
        format!("{severity:?} {code} at «{text}»: {message}{help}\n")
    });
    constraints.chain(complaints).collect()
}
