use insta::assert_snapshot;

use crate::model::{StateInfo, Value};
use crate::ocl::fixtures::{compiled, describe, embed, hangar, query, typed};
use crate::ocl::{Dialect, ExprKind, Role, print};
use crate::testing::{class, feature, spec_with_diagnostics};

#[test]
fn what_is_implicit_is_spelt_out() {
    assert_snapshot!(typed(
        "craft->select(mass > capacity and name <> self.name)
        craft.pilot.ratings
        crew.name.size()
        name->size()
        crew->collect(p | p.Craft)
        crew->any(true).Hangar
        craft->first()?.pilot?.hours
        craft.pilot?.name
        let name = 1 in craft->collect(name)
        craft->first().Craft::mass
        crew->product(craft)->collect(first.hours * second.mass)
        Phase.allInstances()"
    ), @r"
    self.craft->select(it1 | it1.mass > self.capacity and it1.name <> self.name) : OrderedSet(Craft)
    self.craft.pilot.ratings : Sequence(String)
    self.crew.name.size() : Bag(Integer)
    self.name->size() : Integer
    self.crew->collect(p | p.Craft) : Bag(Craft)
    self.crew->any(it1 | true).Hangar : Hangar
    self.craft->first()?.pilot?.hours : Integer
    self.craft.pilot->excluding(null).name : Sequence(String)
    let name = 1 in self.craft->collect(it1 | name) : Sequence(Integer)
    self.craft->first().mass : Real
    self.crew->product(self.craft)->collect(it1 | it1.first.hours * it1.second.mass) : Bag(Real)
    Set{Phase::parked, Phase::airborne} : Set(Phase)
    ");
}

#[test]
fn results_have_the_types_of_pivot() {
    assert_snapshot!(typed(
        "4 / 2
        4.div(2).max(0.5)
        craft->union(craft)
        craft.mass->intersection(Set{1.0})
        crew->sortedBy(hours)
        Set{Set{1}, Sequence{2.5}}->flatten()
        craft->selectByKind(Jet)->including(craft->selectByKind(Glider)->first())
        craft->selectByKind(Jet)->closure(tows)
        self->closure(oclContents())
        craft->iterate(c; sum : Integer = 0 | sum + c.mass)
        craft->iterate(c; all = Set{} | all->including(c))
        craft->forAll(a, b : Craft | a.oclIsKindOf(b.oclType()))
        oclType().name"
    ), @r"
    4 / 2 : Real
    4.div(2).max(0.5) : Real
    self.craft->union(self.craft) : Set(Craft)
    self.craft.mass->intersection(Set{1.0}) : Set(Real)
    self.crew->sortedBy(it1 | it1.hours) : OrderedSet(Pilot)
    Set{Set{1}, Sequence{2.5}}->flatten() : Set(Real)
    self.craft->selectByKind(Jet)->including(self.craft->selectByKind(Glider)->first()) : OrderedSet(Craft)
    self.craft->selectByKind(Jet)->closure(it1 : Craft | it1.tows) : OrderedSet(Craft)
    self->closure(it1 : OclAny | it1.oclContents()) : Set(OclAny)
    self.craft->iterate(c; sum : Real = 0 | sum + c.mass) : Real
    self.craft->iterate(c; all : Set(Craft) = Set{} | all->including(c)) : Set(Craft)
    self.craft->forAll(a, b | a.oclType().conformsTo(b.oclType())) : Boolean
    self.oclType().name : String
    ");
}

#[test]
fn errors_underline_the_text_and_offer_help() {
    assert_snapshot!(compiled(
        "context Hangar
        inv names: capcity > 0 and craft->forall2(true) and craft->forAll(c | c.mas > 0)
        inv subclass: craft->first().name.span > 0 and oclContainer().name = ''
        inv types: craft->exists(oclIsKindOf(Glidder)) or craft->exists(phase = Phase::parkd)
        inv operands: craft > 1 or name * 2 = 4 or (open and capacity)
        inv arguments: fits() and fits('a') and name.substring(1) = name and capacity() = 1
        inv result: craft->select(mass > 1)
        inv once: let x = nothing in x.y > x.z
        inv object: Pilot{hours = 1}.hours = 1"
    ), @r"
    Hangar::names is broken
    Hangar::subclass is broken
    Hangar::types is broken
    Hangar::operands is broken
    Hangar::arguments is broken
    Hangar::result is broken
    Hangar::once is broken
    Hangar::object is broken
    Error ocl::unknown_name at «capcity»: there is no variable or property `capcity` (did you mean `capacity`?)
    Error ocl::unknown_operation at «forall2»: `OrderedSet(Craft)` has no operation `forall2` (did you mean `forAll`?)
    Error ocl::unknown_property at «mas»: `Craft` has no property `mas` (did you mean `mass`?)
    Error ocl::unknown_property at «span»: `String` has no property `span`
    Error ocl::unknown_property at «name»: `OclAny` has no property `name` (a subclass has it: cast with `oclAsType(Hangar)` or `oclAsType(Craft)` or `oclAsType(Pilot)`)
    Error ocl::unknown_type at «Glidder»: there is no type `Glidder` (did you mean `Glider`?)
    Error ocl::unknown_literal at «parkd»: `Phase` has no literal `parkd` (did you mean `parked`?)
    Error ocl::type_mismatch at «craft > 1»: `>` does not apply to `OrderedSet(Craft)` and `Integer` (one side is a collection: use `->size()`, `->sum()` or `->forAll(..)`)
    Error ocl::type_mismatch at «name * 2»: `*` does not apply to `String` and `Integer` (convert one side with `toString()` or `toInteger()`)
    Error ocl::type_mismatch at «capacity»: expected `Boolean`, found `Integer`
    Error ocl::arguments at «fits()»: `fits` takes 1 argument, not 0
    Error ocl::type_mismatch at «'a'»: expected `Real`, found `String`
    Error ocl::arguments at «name.substring(1)»: `substring` takes 2 arguments, not 1
    Error ocl::unknown_operation at «capacity»: there is no operation `capacity`
    Error ocl::type_mismatch at «craft->select(mass > 1)»: expected `Boolean`, found `OrderedSet(Craft)` (ask `->forAll(..)`, `->exists(..)` or `->notEmpty()`)
    Error ocl::unknown_name at «nothing»: there is no variable or property `nothing`
    Error ocl::unsupported at «Pilot{hours = 1}»: creating an object with `Pilot{..}` is not supported
    ");
}

#[test]
fn what_has_a_clear_meaning_is_accepted_with_a_warning() {
    assert_snapshot!(compiled(
        "context Hangar
        inv all: Craft::allInstances()->notEmpty and Jet.allInstances.size() > 0
        inv literals: craft->forAll(phase = #parked or phase = airborne)
        inv negation: not capacity = 3
        inv order: crew->first().isUndefined()
        inv subclass: craft->first().span > 0
        inv container: crew->forAll(eContainer() = hangar)"
    ), @r"
    Hangar::all: Craft.allInstances()->notEmpty() and Jet.allInstances()->size() > 0
    Hangar::literals: self.craft->forAll(it1 | it1.phase = Phase::parked or it1.phase = Phase::airborne)
    Hangar::negation: not (self.capacity = 3)
    Hangar::order: self.crew->asOrderedSet()->first().oclIsUndefined()
    Hangar::subclass: self.craft->first().oclAsType(Glider).span > 0
    Hangar::container: self.crew->forAll(it1 | it1.oclContainer() = it1.Hangar)
    Warning ocl::nonstandard at «Craft::allInstances()»: unusual spelling of `allInstances` (write `Craft.allInstances()`)
    Warning ocl::nonstandard at «notEmpty»: `notEmpty` is not how OCL spells this (write `notEmpty()`)
    Warning ocl::nonstandard at «Jet.allInstances»: unusual spelling of `allInstances` (write `Jet.allInstances()`)
    Warning ocl::nonstandard at «size»: `size` does not follow `.` (write `->size`)
    Warning ocl::nonstandard at «#parked»: a literal needs the name of its enumeration (write `Phase::parked`)
    Warning ocl::nonstandard at «airborne»: a literal needs the name of its enumeration (write `Phase::airborne`)
    Warning ocl::nonstandard at «not capacity = 3»: `not` binds tighter than `=` (write `not (a = b)`)
    Warning ocl::nonstandard at «first»: `first` needs an order, which a `Set` does not have (put `->sortedBy(..)` or `->asSequence()` before it)
    Warning ocl::nonstandard at «isUndefined»: `isUndefined` is not how OCL spells this (write `oclIsUndefined()`)
    Warning ocl::nonstandard at «span»: `Craft` has no `span` (it is read as `oclAsType(Glider).span`, which is invalid on other objects)
    Warning ocl::nonstandard at «hangar»: `hangar` is not how OCL spells this (write `Hangar`)
    ");
}

#[test]
fn what_pivot_lets_through_keeps_its_meaning_there() {
    assert_snapshot!(compiled(
        "context Hangar
        inv narrower: craft->forAll(j : Jet | j.mass > 0 and j.engines > 0)
        inv elements: let jets : Set(Jet) = craft in jets->reject(mass = 0)->forAll(engines > 0)
        inv predicate: crew->one(name)
        inv keys: craft->sortedBy(mass > 1) = craft->sortedBy(pilot)
        inv unrelated: name = 1 or capacity < name
        inv arrow: name->oclIsUndefined()
        inv before: capacity@pre > 0"
    ), @r"
    Hangar::narrower: self.craft->forAll(j | j.mass > 0 and j.oclAsType(Jet).engines > 0)
    Hangar::elements: let jets = self.craft in jets->reject(it1 | it1.mass = 0)->forAll(it2 | it2.oclAsType(Jet).engines > 0)
    Hangar::predicate: self.crew->one(it1 | it1.name.oclAsType(Boolean))
    Hangar::keys: self.craft->sortedBy(it1 | if it1.mass > 1 then 1 else 0 endif) = self.craft->sortedBy(it2 | it2.pilot.oclAsType(Real))
    Hangar::unrelated: self.name = 1 or self.capacity < self.name.oclAsType(Real)
    Hangar::arrow: self.name->oclIsUndefined()
    Hangar::before: self.capacity > 0
    Warning ocl::doubtful at «j»: `j` is declared as `Jet`, but holds `Craft` (the declaration neither converts nor filters the value)
    Warning ocl::doubtful at «craft»: `jets` is declared as `Set(Jet)`, but holds `OrderedSet(Craft)` (the declaration neither converts nor filters the value)
    Warning ocl::doubtful at «name»: expected `Boolean`, found `String` (this is invalid wherever it is evaluated)
    Warning ocl::doubtful at «pilot»: expected `Real`, found `Pilot` (this is invalid wherever it is evaluated)
    Warning ocl::doubtful at «name = 1»: `String` is compared with `Integer` (values of these types are never equal, unless both are null)
    Warning ocl::doubtful at «name»: expected `Real`, found `String` (this is invalid wherever it is evaluated)
    Warning ocl::doubtful at «oclIsUndefined»: `->oclIsUndefined` asks a set that holds the value, not the value (write `.oclIsUndefined`)
    Warning ocl::doubtful at «capacity»: `@pre` outside a postcondition (there is only one state, so it is ignored)
    ");
}

#[test]
fn a_class_may_be_named_like_a_standard_type() {
    let model = "class Term { } class Integer extends Term { value: EInt }";
    let ocl = "context Term inv: let n : Integer = 1 in oclIsKindOf(_'Integer') implies oclAsType(_Integer).value = n";
    let (spec, sources, diagnostics) = spec_with_diagnostics(model, ocl);
    assert_snapshot!(describe(&spec, &sources, &diagnostics), @r"
    Term::inv: let n = 1 in self.oclIsKindOf(m::_'Integer') implies self.oclAsType(m::_'Integer').value = n
    ");
}

#[test]
fn the_dialect_of_use() {
    let role = Role::Invariant(class(&hangar().model, "Hangar"));
    let texts = [
        "open or open xor capacity div 2 = 1 // a comment",
        "name.isDefined and crew->size = 1 and Craft->exists(self | mass > 1)",
        "name = oclUndefined(String) or crew = oclEmpty(Set(Pilot)) or Tuple{a: 1}.a = Undefined",
        "context a, b : Craft inv distinct: a.tows->closure(tows)->excludes(b)",
    ];
    let (spec, sources, diagnostics) = embed(Dialect::Use, &texts.map(|text| (role.clone(), None, text)));
    assert_snapshot!(describe(&spec, &sources, &diagnostics), @r"
    Hangar::inv: self.open or (self.open xor self.capacity.div(2) = 1)
    Hangar::inv_2: self.name.oclIsUndefined() = false and self.crew->size() = 1 and Craft.allInstances()->exists(it1 | it1.mass > 1)
    Hangar::inv_3: self.name = null.oclAsType(String) or self.crew = Set(Pilot){} or Tuple{a = 1}.a = null
    Craft::distinct: let a = self in Craft.allInstances()->forAll(b | a.tows->collect(it1 | it1.tows)->excluding(null)->closure(it2 | it2.tows)->excludes(b))
    ");
}

#[test]
fn a_state_test_is_one_condition() {
    let mut spec = hangar();
    let owner = class(&spec.model, "Hangar");
    let open = (feature(&spec.model, "Hangar::open"), Value::Bool(true));
    let full = (feature(&spec.model, "Hangar::capacity"), Value::Int(0));
    let state =
        |path: &str, active_when| StateInfo { owner, path: path.split(' ').map(Into::into).collect(), active_when };
    spec.model.states = vec![state("Door Open", vec![open.clone()]), state("Door Open Full", vec![open, full])];
    let printed = ["oclIsInState(Open)", "self.oclIsInState(Open::Full)"].map(|text| {
        let body = query(&spec, text).unwrap();
        let written =
            body.expr.descendants().filter(|expr| !matches!(expr.kind, ExprKind::Var(_))).map(|expr| body.text(expr));
        assert!(written.filter(|own| !own.is_empty()).all(|own| own == text));
        print(&spec, &body, &body.expr)
    });
    assert_eq!(
        printed,
        [
            "self.oclIsInState(Open)",
            "let it1 = self in if it1.oclIsInState(Open) then it1.oclIsInState(Full) else false endif"
        ]
    );
    assert_eq!(query(&spec, "oclIsInState(Ful)").unwrap_err()[0].help.as_deref(), Some("did you mean `Full`?"));
}

#[test]
fn what_pivot_reads_otherwise_is_pointed_out() {
    let model = r#"class Entry { key: EString; value: EInt } class Tag { on: Box }
        class Box { contains table: Entry[*]; names: EString[*] }"#;
    let cases = [
        ("table->includes('k')", "ocl::unsupported"),
        ("names->includes(1)", "ocl::doubtful"),
        ("names->max() = 'z'", "ocl::doubtful"),
        ("Tag->notEmpty()", "ocl::doubtful"),
        ("self = self def: _'='(other : Box) : Boolean = false", "ocl::doubtful"),
    ];
    for (ocl, code) in cases {
        let diagnostics = spec_with_diagnostics(model, &format!("context Box inv: {ocl}")).2;
        assert_eq!(diagnostics.first().map(|found| found.code), Some(code), "{ocl}");
    }
    assert_eq!(spec_with_diagnostics(model, "context Box inv: self.Tag->includes(null)").2, []);
}
