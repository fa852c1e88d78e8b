//! Draws well-typed OCL over [`MODEL`](super::random_model::MODEL), in which subexpressions recur so that axioms meet.

use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

/// For each letter, its leaves and its other forms. `$X` is an expression of that letter, `%X` declares an iterator
/// variable for the rest of the form, `!X` one for what follows ` in `, and `@` is where `@pre` may stand.
const GRAMMAR: &[(char, &[&str], &[&str])] = &[
    (
        'B',
        &["self.flag@", "self.b"],
        &[
            "$I < $I",
            "$I <= $I",
            "$I = $I",
            "$I <> $I",
            "$R < $R",
            "$R >= $I",
            "$R = $R",
            "$S = $S",
            "$S <> $S",
            "$S < $S",
            "$O = $O",
            "$O <> $O",
            "$O = null",
            "$O.oclIsUndefined()",
            "$I.oclIsInvalid()",
            "$C->size().oclIsInvalid()",
            "$B.oclIsUndefined()",
            "$B.oclIsInvalid()",
            "$S.oclIsUndefined()",
            "$R.oclIsUndefined()",
            "$O.flag@",
            "$O.b",
            "$O.color = Color::red",
            "$O.color <> $O.color",
            "$B = $B",
            "($B and $B) = true",
            "($B or $B)",
            "($B implies $B)",
            "(not $B)",
            "($B xor $B)",
            "(if $B then $B else $B endif)",
            "$O.oclIsKindOf(Branch)",
            "$O.oclIsTypeOf(Branch)",
            "$O.oclIsKindOf(Leaf)",
            "$O.oclType() = Leaf",
            "$O.oclType() = $O.oclType()",
            "$C->forAll(%O, %O | $B)",
            "$O.oclContainer() = $O",
            "$O.oclContainer().oclIsKindOf(Node)",
            "$O.ghost = null",
            "$I.oclIsKindOf(Integer)",
            "$O.above($O)",
            "$O.fixed()",
            "$S.startsWith($S)",
            "$S.matches('a+')",
            "$S.equalsIgnoreCase($S)",
            "$C->isEmpty()",
            "$C->notEmpty()",
            "$C->includes($O)",
            "$C->excludes($O)",
            "$C->includesAll($C)",
            "$C->excludesAll($C)",
            "$C = $C",
            "$N->includes($I)",
            "$N->isEmpty()",
            "$N = $N",
            "$O->isEmpty()",
            "$C->forAll(%O | $B)",
            "$C->exists(%O | $B)",
            "$C->forAll(%O | $B and $B)",
            "$C->exists(%O | $B or $B)",
            "$C->forAll(%O, %O | $B implies $B)",
            "$C->one(%O | $B)",
            "$C->isUnique(%O | $I)",
            "$C->isUnique(%O | $O)",
            "$C->isUnique(%O | $S)",
            "$N->forAll(%I | $B)",
            "$N->exists(%I | $B)",
            "$O.reals->exists(%R | $R > $R)",
            "$C->size() > 1",
            "$C->size() = 1",
            "(let !O = $O in $B)",
            "(let !I = $I in $B and $B)",
            "$O.oclIsNew()",
        ],
    ),
    (
        'I',
        &["0", "1", "2", "self.n@", "self.m", "self.K"],
        &[
            "$O.n@",
            "$O.m",
            "$O.K",
            "$O.twice@",
            "$O.weight@()",
            "$O.depth()",
            "$O.outside()",
            "($I + $I)",
            "($I - $I)",
            "(2 * $I)",
            "($I * $I)",
            "(-$I)",
            "$I.abs()",
            "$I.mod(2)",
            "$I.mod($I)",
            "$I.div(-2)",
            "$I.div($I)",
            "$I.max($I)",
            "$I.min($I)",
            "$R.floor()",
            "$R.round()",
            "$S.size()",
            "$S.indexOf($S)",
            "$S.toInteger()",
            "$C->size()",
            "$N->size()",
            "$C->count($O)",
            "$N->sum()",
            "$N->max()",
            "$N->asSequence()->first()",
            "$N->asSequence()->at($I)",
            "$C->asSequence()->indexOf($O)",
            "$O.oclAsType(Branch).size",
            "(if $B then $I else $I endif)",
            "$O?.n",
            "$N->iterate(%I; total : Integer = 0 | if $B then total else $I endif)",
            "Tuple{a = $I, b = $S}.a",
        ],
    ),
    (
        'R',
        &["0.5", "self.r"],
        &["$O.r", "($R + $I)", "(1.5 * $R)", "($I / 2)", "($R / 3)", "($I / $I)", "$R.abs()", "$R.max($I)"],
    ),
    (
        'S',
        &["'a'", "''", "'ab'", "self.s", "self.name"],
        &[
            "$O.s",
            "$O.name",
            "$O.code",
            "($S + $S)",
            "$S.toUpperCase()",
            "$S.trim()",
            "$S.substring($I, $I)",
            "$I.toString()",
            "(if $B then $S else $S endif)",
        ],
    ),
    (
        'O',
        &["self", "self.next@", "self.parent"],
        &[
            "$O.next@",
            "$O.parent@",
            "$O.spare",
            "$O.oclAsType(Branch)",
            "$O.oclAsType(Trunk).boss",
            "$C->any(%O | $B)",
            "$C->asSequence()->first()",
            "$C->asSequence()->last()",
            "(if $B then $O else $O endif)",
            "$O?.next",
            "$O.oclContainer().oclAsType(Node)",
            "(if $B then $O else null endif)",
        ],
    ),
    (
        'C',
        &["self.kids@", "self.pals", "Node.allInstances@()"],
        &[
            "$O.kids@",
            "$O.pals",
            "$O.palOf",
            "$O.route",
            "$O.big",
            "Leaf.allInstances()",
            "$O.oclAsSet()",
            "Set{$O, $O}",
            "Sequence{$O, $O}",
            "$C->select(%O | $B)",
            "$C->reject(%O | $B)",
            "$C->select(%O | $B or $B)",
            "$C->collect(%O | $O)",
            "$C->collect(%O | $C)",
            "$C.kids",
            "$C.next",
            "$C->closure(kids)",
            "$C->closure(parent)",
            "$O->closure(next)",
            "$O->closure(parent)",
            "$C->closure(%O | $C)",
            "$C->sortedBy(%O | $I)",
            "$C->union($C)",
            "$C->intersection($C)",
            "($C->asSet() - $C->asSet())",
            "$C->including($O)",
            "$C->excluding($O)",
            "$C->asSet()",
            "$C->asBag()",
            "$C->asOrderedSet()->prepend($O)",
            "$C->selectByKind(Branch)",
            "$C->selectByType(Branch)",
            "$C->flatten()",
            "(if $B then $C else $C endif)",
            "$O.Node[next]",
        ],
    ),
    (
        'N',
        &["self.ints"],
        &[
            "$O.ints",
            "$C.n",
            "$C.m",
            "Set{$I, $I}",
            "Sequence{$I..$I}",
            "$N->select(%I | $B)",
            "$N->asSet()",
            "$N->collect(%I | $I)",
            "$N->including($I)",
            "$N->excluding($I)",
        ],
    ),
];

/// Three invariants, a precondition and a postcondition.
pub(crate) fn document(rng: &mut ChaCha8Rng) -> String {
    let parameters = [('I', "by"), ('O', "other")];
    format!(
        "context Node inv wide: {}\ninv deep: {}\ncontext Branch inv small: {}\n\
         context Node::step(by : Integer, other : Node) : Integer pre ready: {}\npost done: {}",
        Writer::new(rng, &[], false).decision(7, 2),
        Writer::new(rng, &[], false).decision(3, 3),
        Writer::new(rng, &[], false).decision(2, 1),
        Writer::new(rng, &parameters, false).decision(3, 2),
        Writer::new(rng, &parameters, true).decision(5, 2),
    )
}

struct Writer<'r> {
    rng: &'r mut ChaCha8Rng,
    two_states: bool,
    variables: Vec<(char, String)>,
    /// What has been drawn outside every loop.
    drawn: Vec<(char, String)>,
    inputs: usize,
}

impl<'r> Writer<'r> {
    fn new(rng: &'r mut ChaCha8Rng, inputs: &[(char, &str)], two_states: bool) -> Self {
        let variables = inputs.iter().map(|&(letter, name)| (letter, name.to_owned())).collect();
        Self { rng, two_states, variables, drawn: Vec::new(), inputs: inputs.len() }
    }

    /// A decision of several conditions.
    fn decision(&mut self, conditions: usize, depth: usize) -> String {
        let mut text = self.draw('B', depth);
        for _ in 1..conditions {
            text = format!(
                "({text}) {} {}",
                ["and", "or", "xor", "implies"].choose(self.rng).unwrap(),
                self.draw('B', depth)
            );
        }
        text
    }

    fn known(&mut self, letter: char, from_variables: bool) -> Option<String> {
        let list = if from_variables { &self.variables } else { &self.drawn };
        list.iter().filter(|it| it.0 == letter).collect::<Vec<_>>().choose(self.rng).map(|it| it.1.clone())
    }

    fn draw(&mut self, letter: char, depth: usize) -> String {
        let is_local = self.variables.len() > self.inputs;
        for (from_variables, chance) in
            [(true, if is_local { 0.6 } else { 0.2 }), (false, if letter == 'B' { 0.1 } else { 0.5 })]
        {
            if self.rng.random_bool(chance)
                && let Some(text) = self.known(letter, from_variables)
            {
                return text;
            }
        }
        let (_, leaves, forms) = GRAMMAR.iter().find(|rule| rule.0 == letter).unwrap();
        let is_leaf = depth == 0 || (letter != 'B' && self.rng.random_bool(0.25));
        let form = if is_leaf { leaves } else { forms }.choose(self.rng).unwrap();
        let mut text = self.expand(form, depth.saturating_sub(1));
        if letter == 'B' {
            text = format!("({text})");
        }
        if !is_local {
            self.drawn.push((letter, text.clone()));
        }
        text
    }

    fn expand(&mut self, form: &str, depth: usize) -> String {
        let (outer, mut text, mut characters) = (self.variables.len(), String::new(), form.chars());
        let mut pending = None;
        while let Some(character) = characters.next() {
            match character {
                '$' => {
                    self.variables.extend(pending.take_if(|_| text.ends_with(" in ")));
                    let is_body = self.variables.len() > outer;
                    text += &self.draw(characters.next().unwrap(), if is_body { depth.max(1) } else { depth });
                }
                '%' | '!' => {
                    let variable = (characters.next().unwrap(), format!("v{}", self.rng.random_range(0..10_000)));
                    text += &variable.1;
                    if character == '%' { self.variables.push(variable) } else { pending = Some(variable) }
                }
                '@' if self.two_states && self.rng.random_bool(0.4) => text += "@pre",
                '@' => {}
                other => text.push(other),
            }
        }
        self.variables.truncate(outer);
        text
    }
}
