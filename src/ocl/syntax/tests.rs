use insta::assert_snapshot;

use super::{MAX_HEIGHT, MAX_NESTING};
use crate::ocl::fixtures::{compiled, hangar, query, typed};
use crate::ocl::{imports, print};
use crate::source::Snippet;

#[test]
fn operators_bind_as_in_pivot() {
    assert_snapshot!(typed(
        "(open or (open and open)) xor open
        open or (open xor open)
        (open implies open) implies (open implies open)
        not open = (1 < 2)
        1 - (2 - 3) - (4 * -5)
        -capacity.abs() + (-3).abs()
        2 * let x = 1 in x + 3
        if open then 1 elseif false then 2 else 3.5 endif
        capacity._'+'(1).>(2)._'not'()"
    ), @r"
    self.open or self.open and self.open xor self.open : Boolean
    self.open or (self.open xor self.open) : Boolean
    self.open implies self.open implies (self.open implies self.open) : Boolean
    (not self.open) = 1 < 2 : Boolean
    1 - (2 - 3) - 4 * -5 : Integer
    -self.capacity.abs() + (-3).abs() : Integer
    2 * (let x = 1 in x + 3) : Integer
    if self.open then 1 else if false then 2 else 3.5 endif endif : Real
    not (self.capacity + 1 > 2) : Boolean
    ");
}

#[test]
fn literals_comments_and_escaped_names() {
    assert_snapshot!(typed(
        r"'it\'s' ' a\tb\u00e9\x41\ud83d\ude00'
        Sequence{1..3, 2E2, 1.5e-2, 007, 99999999999999999999}
        1 /* a /* b */ c */ + 2 -- rest
        1 /* a /* b */ + 2
        body + _body + self._'body'
        let _'a b' : String[?] = null, größe = 2 in _'a b'
        ecore::EDate{'2030-01-02'} < built
        Set(Craft[*|1]){}"
    ), @r"
    'it\'s a\tbéA😀' : String
    Sequence{1..3, 200.0, 0.015, 7, 99999999999999999999} : Sequence(Real)
    1 + 2 : Integer
    1 + 2 : Integer
    self._'body'.concat(self._'body').concat(self._'body') : String
    let _'a b' : String = null in let _'größe' = 2 in _'a b' : String
    ecore::EDate{'2030-01-02T00:00:00.000+0000'} < self.built : Boolean
    Set(Craft){} : Set(Craft)
    ");
}

#[test]
fn a_query_is_held_to_what_pivot_accepts() {
    assert_snapshot!(typed(
        r#"1 == 1
        "text"
        1 // 2
        7 div 2
        self.let
        Craft::allInstances()
        craft.size()
        Sequence{1, 2,}"#
    ), @r"
    rejected: `==` is no operator of OCL
    rejected: OCL writes strings in single quotes
    rejected: `//` starts no comment in OCL
    rejected: `div` is no infix operator
    rejected: `Hangar` has no property `let`
    rejected: unusual spelling of `allInstances`
    rejected: `size` does not follow `.`
    rejected: expected an expression, found `}`
    ");
}

#[test]
fn every_syntax_error_is_reported_and_spoils_only_its_own_constraint() {
    assert_snapshot!(compiled(
        "package m
        context Hangar
        inv dangling: capacity >
        inv first: open
        inv unclosed: (capacity > 1
        inv quote: name = 'abc
        inv second: name = 'x' and body <> name
        inv stray: capacity § 2
        inv no_else: if open then true endif
        inv message: self^fits(1)
        context Craft( inv lost: true
        context Pilot inv third: hours > 0
        endpackage"
    ), @r"
    Hangar::dangling is broken
    Hangar::first: self.open
    Hangar::unclosed is broken
    Hangar::quote is broken
    Hangar::second: self.name = 'x' and self._'body' <> self.name
    Hangar::stray is broken
    Hangar::no_else is broken
    Hangar::message is broken
    Craft::lost is broken
    Pilot::third: self.hours > 0
    Error ocl::syntax at «>»: expected an expression, but the expression ends
    Error ocl::syntax at «1»: expected `)`, but the expression ends
    Error ocl::syntax at «'abc»: this string is never closed
    Error ocl::syntax at «§»: the character `§` has no meaning in OCL
    Error ocl::syntax at «endif»: expected `else`, found `endif`
    Error ocl::unsupported at «^»: the message operator `^` is not supported
    Error ocl::syntax at «lost»: expected `)`, found `lost`
    ");
}

#[test]
fn pasted_text_is_read_as_meant() {
    assert_snapshot!(compiled(
        "context Hangar inv a: name\u{a0}= \u{2018}x\u{2019} and craft\u{2013}>size() \u{2264} 2
        inv b: name = \u{92}y\u{92} or name = \u{201c}z\u{201d} or name = 'it\u{2019}s'"
    ), @r"
    Hangar::a: self.name = 'x' and self.craft->size() <= 2
    Hangar::b: self.name = 'y' or self.name = 'z' or self.name = 'it’s'
    Warning ocl::typography at « »: this OCL has typographic characters (Eclipse does not read them: retype the text that was pasted from a document)
    ");
}

#[test]
fn imports_are_listed_even_in_a_broken_document() {
    let text = "import a : 'a.ecore'::a::* include 'b.ocl' context ( library 'c.oclstdlib'";
    let uris: Vec<_> = imports(&Snippet::synthetic(text)).into_iter().map(|(uri, _)| uri).collect();
    assert_eq!(uris, ["a.ecore", "b.ocl", "c.oclstdlib"]);
}

#[test]
fn size_is_limited_and_all_within_the_limits_works() {
    let test = || {
        let spec = hangar();
        let chain = |length| vec!["open"; length].join(" and ");
        let nest = |open: &str, close: &str, depth| format!("{}true{}", open.repeat(depth), close.repeat(depth));
        let loops = |depth| nest("self.craft->exists(c | ", ")", depth);
        for text in [chain(MAX_HEIGHT), loops(MAX_NESTING - 1)] {
            let body = query(&spec, &text).unwrap();
            assert_eq!(print(&spec, &body, &body.expr).replace("self.open", "open"), text);
        }
        let squares = format!("let a = Set{{1}} in {}a", "let a = a->product(a) in ".repeat(60));
        let types = format!("oclIsKindOf({})", nest("Set(", ")", 100_000));
        let too_big = [chain(MAX_HEIGHT + 1), loops(MAX_NESTING), nest("(", ")", 100_000), nest("not ", "", 100_000)];
        for text in too_big.into_iter().chain([squares, types, "9".repeat(100_000), "1e999999999".to_owned()]) {
            assert_eq!(query(&spec, &text).unwrap_err()[0].code, "ocl::limit", "{text:.40}");
        }
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_document_cut_anywhere_gives_no_panic_and_keeps_what_came_before() {
    let text = "import m : 'm.ecore' package m context Pilot inv kept: hours > 0 \
        context Hangar def: f(é : Set(Craft)) : Tuple(a : Real) = Tuple{a = é->iterate(c; s = 0 | s + c.mass)} \
        context h : Hangar inv n('\\u00e9'): let x = Set{1..2} in if h.craft?.tows[1]@pre = #parked then /* c */ * \
        elseif ‘a’ then 1.5e3 else _'b' endif context Craft::range() : Integer post: result > 0 endpackage";
    let model = crate::testing::model(crate::ocl::fixtures::HANGAR);
    for (cut, _) in text.char_indices().filter(|(cut, _)| *cut > text.find("context Hangar def").unwrap() + 10) {
        let spec = crate::ocl::compile(model.clone(), vec![], vec![Snippet::synthetic(&text[..cut])], &mut vec![]);
        assert!(spec.constraints[0].body.is_ok(), "{}", &text[..cut]);
    }
}

#[test]
fn an_import_may_be_a_windows_path() {
    let text = r"import 'rules\new\base.ocl' import 'rules\\top.ocl' import 'caf\u00e9.ocl'";
    let uris: Vec<_> = imports(&Snippet::synthetic(text)).into_iter().map(|(uri, _)| uri).collect();
    assert_eq!(uris, [r"rules\new\base.ocl", r"rules\top.ocl", "café.ocl"]);
}

#[test]
fn a_package_that_is_never_closed_may_be_cut_short() {
    let codes =
        |text: &str| crate::testing::codes(&crate::testing::spec_with_diagnostics("class A { n: EInt }", text).2);
    assert_eq!(codes("package m context A inv: n > 8"), ["source::cut_short"]);
    assert!(codes("package m context A inv: n > 80 endpackage").is_empty());
}
