//! What expressions give.

use super::Railway;
use crate::ocl::print_value;

/// Each line is `expression => value`, the value as the printer spells it.
#[track_caller]
fn check(table: &str) {
    let railway = Railway::new("");
    let rows = table.lines().filter_map(|line| line.trim().rsplit_once(" => "));
    let wrong: Vec<String> = rows
        .filter_map(|(ocl, expected)| {
            let (value, incidents) = railway.run(ocl);
            let found = print_value(&railway.spec.model, &value).expect("the value holds no object").text;
            (found != expected || incidents.limit.is_some())
                .then(|| format!("{ocl} => {found} ({:?})", incidents.limit))
        })
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn logic_has_four_values() {
    let railway = Railway::new("");
    let operands = ["true", "false", "null", "invalid"];
    for (op, table) in [
        ("and", "TFNI FFFF NFNI IFII"),
        ("or", "TTTT TFNI TNNI TIII"),
        ("xor", "FTNI TFNI NNNI IIII"),
        ("implies", "TFNI TTTT TNNI TIII"),
    ] {
        let letter = |left, right| {
            let (value, _) = railway.run(&format!("let p : Boolean = {left}, q : Boolean = {right} in p {op} q"));
            print_value(&railway.spec.model, &value).unwrap().text[..1].to_uppercase()
        };
        let rows = operands.map(|left| operands.map(|right| letter(left, right)).concat());
        assert_eq!(rows.join(" "), table, "{op}");
    }
}

#[test]
fn numbers_are_exact() {
    check(
        "9223372036854775807 + 2 => 9223372036854775809
        9223372036854775809 - 9223372036854775800 => 9
        (-9223372036854775808).div(-1) => 9223372036854775808
        (-9223372036854775808).mod(-1) => 0
        (-9223372036854775808).abs() => 9223372036854775808
        (-17).div(5) => -3
        (-17).mod(5) => -2
        17.mod(0) => invalid
        0.7 + 0.1 = 0.8 => true
        1e30 + 1e-30 > 1e30 => true
        9 / 4 => 2.25
        5 / 6 => 0.83333333333333333333333333333333
        -1 / 6 => -0.16666666666666666666666666666667
        4 / 0.0 => invalid
        (-3.5).round() => -3
        (-3.5).floor() => -4
        8.max(2.5) => 8.0
        * > 1e99 => true
        2.5e-8.toString() => '2.5E-8'",
    );
}

#[test]
fn strings_behave_as_in_java() {
    check(
        r"'rail' + 'way' => 'railway'
        'a𝄞b'.size() => 4
        'a𝄞b'.indexOf('b') => 4
        'zürich'.substring(2, 4) => 'üri'
        'rail'.substring(3, 5) => invalid
        'rail'.lastIndexOf('') => 5
        'rail'.compareTo('ra') => 2
        '𝄞' < 'ｚ' => true
        'Maß'.equalsIgnoreCase('MASS') => false
        'x;y;;z'.tokenize(';', true) => Sequence{'x', ';', 'y', ';', ';', 'z'}
        'no'.substituteAll('', '.') => '.n.o.'
        '+12'.toInteger() => 12
        '1.2e1'.toReal() = 12 => true
        '1_2'.toInteger() => null
        'True'.toBoolean() => null
        'km 12'.matches('\\w+ \\d+') => true
        'km'.matches('(') => invalid
        'a-b'.replaceAll('(\\w)', '<$1>') => '<a>-<b>'",
    );
}

#[test]
fn collections_keep_their_kinds() {
    check(
        "Set{2, 2.0, 4} => Set{2, 4}
        Sequence{5..4} => Sequence{}
        Bag{1, 2, 2} = Bag{2, 1, 1} => false
        Set{1..40} = Set{21..40, 1..20} => true
        OrderedSet{4, 5} = Set{4, 5} => false
        OrderedSet{4, 5, 6}->append(4) => OrderedSet{5, 6, 4}
        OrderedSet{4, 5, 6}->including(4) => OrderedSet{4, 5, 6}
        OrderedSet{4, 5, 6}->insertAt(2, 6) => OrderedSet{4, 6, 5}
        OrderedSet{4, 5, 6}->insertAt(4, 6) => invalid
        Sequence{4, 5}->union(Sequence{4}) => Sequence{4, 5, 4}
        OrderedSet{4}->union(OrderedSet{4, 5}) => Set{4, 5}
        Bag{4, 4, 4, 5}->intersection(Bag{4, 4}) => Bag{4, 4}
        (Set{1..50} - Set{2..49}) => Set{1, 50}
        Set{4, 5}->symmetricDifference(Set{5, 6}) => Set{4, 6}
        Sequence{4, 5}->indexOf(6) => invalid
        Sequence{4, 5, 6}->subSequence(2, 3) => Sequence{5, 6}
        Sequence{Set{4}, Sequence{Sequence{5}}}->flatten() => Sequence{4, 5}
        Bag{4, 4}->product(Set{5})->size() => 1
        Sequence{4, 0.5}->sum() => 4.5
        Sequence{4, null}->sum() => invalid
        Set{4, 1.div(0)} => invalid",
    );
}

#[test]
fn loops_meet_undefined_values_as_eclipse_does() {
    check(
        "Sequence{0, 9}->exists(n | 9.div(n) = 1) => true
        Sequence{0, 9}->forAll(n | 9.div(n) = 1) => invalid
        Sequence{0, 9}->select(n | 9.div(n) = 1) => invalid
        Sequence{9, 0}->any(n | 9.div(n) = 1) => 9
        Sequence{9}->any(n | n = 1) => invalid
        Sequence{9, 9, 0}->isUnique(n | 9.div(n)) => false
        Sequence{9, 8}->one(n | n > 8) => true
        Set{1..4}->exists(a, b | a * b = 12) => true
        Sequence{7}->collect(n | Sequence{n, null}) => Sequence{7}
        Sequence{7}->collect(n | null) => Sequence{null}
        let all : Collection(Integer) = Set{7} in all->select(true) => Bag{7}
        Set{'pp', 'q'}->sortedBy(size()) => OrderedSet{'q', 'pp'}
        Sequence{1..5}->iterate(n; product : Integer = 1 | product * n) => 120
        Sequence{20}->closure(n | n.div(3)) => OrderedSet{20, 6, 2, 0}",
    );
}

#[test]
fn objects_are_navigated_and_dispatched() {
    check(
        "stops.name => Sequence{'Ash', 'Birch', 'Cedar'}
        stops->first()->closure(next).km->sum() => 42
        stops->last().next => null
        stops->last().next.km => invalid
        stops->last().next->size() => 0
        stops->last().next?.km => null
        stops->at(2).Train->size() => 2
        trains.Line->forAll(line | line = self) => true
        trains.oclContainer()->asSet() = Set{self} => true
        oclContents()->size() => 5
        Train.allInstances()->size() => 2
        trains.axles() => Bag{4, 24}
        trains->selectByType(Train)->size() => 1
        trains.oclAsType(Freight) => invalid
        trains.oclType().name => Bag{'Train', 'Freight'}
        stops->first().light = Light::red => true
        stops->at(2).opened < stops->at(3).opened => true
        stops->at(1).opened < stops->at(3).opened => invalid
        length + GAUGE => 1465
        sumTo(100) => 5050",
    );
}

#[test]
fn a_safe_arrow_gives_null_for_no_collection() {
    check(
        "let none : Line = null in none?.stops?->size() => null
        let none : Line = null in none?.stops?->isEmpty() => null
        let none : Line = null in none?.stops?->forAll(false) => invalid
        let none : Line = null in none?.stops->size() => invalid
        let some = Sequence{4, null} in some?->size() => 1
        stops->last().next?->size() => 0",
    );
}

#[test]
fn a_variable_that_is_declared_as_a_set_loses_its_repeats_in_a_selection() {
    check(
        "let all : Set(Integer) = Sequence{4, 4, 5} in all->size() => 3
        let all : Set(Integer) = Sequence{4, 4, 5} in all->select(n | n < 5)->size() => 1
        let all : Set(Integer) = Sequence{4, 4, 5} in all->collect(n | n)->size() => 3
        let all : OrderedSet(Integer) = Sequence{5, 4, 4} in all->sortedBy(n | n) => OrderedSet{4, 5}",
    );
}

#[test]
fn the_name_of_a_class_is_the_class_even_if_it_refers_here() {
    check(
        "stops->collect(Train.name)->asSet() => Set{'Train'}
        stops->forAll(Train <> oclType()) => true
        stops->forAll(Set{Train, Stop}->includes(oclType())) => true
        stops->collect(Train->size()) => Sequence{0, 2, 0}
        stops->forAll(oclContainer = self) => true",
    );
}
