//! The forms from which OCL is drawn.
//!
//! A table has a letter at the start of each line, and then forms of that letter, parted by `¦`. The letters are
//! `B`oolean, `I`nteger, `R`eal, `S`tring, `O`bject, and `C` and `N` for collections of objects and of integers. In a
//! form `$I` is an expression of that letter, `%I` declares an iterator variable for the rest of the form, `!I` one for
//! what follows ` in `, and `@` is where `@pre` may stand. A form without `$` is a leaf.

/// The operations on single values.
const VALUES: &str = "
    B $B = $B ¦ ($B and $B) = true ¦ ($B or $B) ¦ ($B implies $B) ¦ (not $B) ¦ ($B xor $B)
    B (if $B then $B else $B endif) ¦ $B.oclIsUndefined() ¦ $B.oclIsInvalid()
    B (let !O = $O in $B) ¦ (let !I = $I in $B and $B)
    B $I < $I ¦ $I <= $I ¦ $I = $I ¦ $I <> $I ¦ $I.oclIsInvalid() ¦ $I.oclIsKindOf(Integer)
    B $I < (if $B then * else 2 endif)
    B $R < $R ¦ $R >= $I ¦ $R = $R ¦ $R.oclIsUndefined()
    B $S = $S ¦ $S <> $S ¦ $S < $S ¦ $S.oclIsUndefined() ¦ $S.startsWith($S) ¦ $S.endsWith($S) ¦ $S.matches('a+')
    B $S.equalsIgnoreCase($S) ¦ $S.toBoolean() ¦ $S.characters()->includes($S) ¦ $S.tokenize()->includes($S)
    B $O = $O ¦ $O <> $O ¦ $O = null ¦ $O.oclIsUndefined() ¦ $O.oclIsNew() ¦ $O->isEmpty()
    B $O.oclType() = $O.oclType() ¦ $O.oclType().conformsTo($O.oclType())
    B $O.oclContainer() = $O ¦ $O.oclContainer().oclIsKindOf(Node) ¦ $O.oclContents()->includes($O)
    I ($I + $I) ¦ ($I - $I) ¦ (2 * $I) ¦ ($I * $I) ¦ (-$I) ¦ $I.abs() ¦ $I.max($I) ¦ $I.min($I)
    I $I.mod(2) ¦ $I.mod($I) ¦ $I.div(-2) ¦ $I.div($I) ¦ $I.compareTo($I) ¦ $I.toInteger() ¦ $I.round()
    I $R.floor() ¦ $R.round() ¦ (if $B then $I else $I endif) ¦ Tuple{a = $I, b = $B}.a
    I $S.size() ¦ $S.indexOf($S) ¦ $S.lastIndexOf($S) ¦ $S.toInteger() ¦ $S.compareTo($S) ¦ $S.characters()->size()
    R ($R + $I) ¦ (1.5 * $R) ¦ ($R * $R) ¦ ($I / 2) ¦ ($R / 3) ¦ ($I / $I) ¦ $R.abs() ¦ $R.max($I) ¦ $S.toReal()
    S ($S + $S) ¦ $S.toUpperCase() ¦ $S.toLowerCase() ¦ $S.trim() ¦ $S.substring($I, $I) ¦ $S.at($I)
    S $S.replaceAll('a', $S) ¦ $S.replaceFirst('a', $S) ¦ $S.substituteAll($S, $S) ¦ $S.substituteFirst($S, $S)
    S $I.toString() ¦ $S.toString() ¦ $O.oclType().name ¦ (if $B then $S else $S endif)
    O (if $B then $O else $O endif) ¦ (if $B then $O else null endif) ¦ $O.oclContainer().oclAsType(Node)
    C $O.oclContents()->selectByKind(Node) ¦ $C->closure(%O | $C)
    I $N->sum() ¦ $N->max() ¦ $N->min() ¦ $N->iterate(%I; total : Integer = 0 | if $B then total else $I endif)
    B $C->isUnique(%O | $S)
    N Sequence{$I..$I} ¦ $C->collect(%O | $I)";

/// The operations on a collection `K` of elements `X`, which are drawn for objects and for integers.
const COLLECTIONS: &str = "
    B $K->isEmpty() ¦ $K->notEmpty() ¦ $K->includes($X) ¦ $K->excludes($X) ¦ $K->includesAll($K) ¦ $K->excludesAll($K)
    B $K = $K ¦ $K->size() > 1 ¦ $K->size().oclIsInvalid()
    B $K->forAll(%X | $B) ¦ $K->forAll(%X | $B and $B) ¦ $K->forAll(%X, %X | $B implies $B)
    B $K->exists(%X | $B) ¦ $K->exists(%X | $B or $B) ¦ $K->one(%X | $B) ¦ $K->isUnique(%X | $X)
    I $K->size() ¦ $K->count($X) ¦ $K->indexOf($X) ¦ $K->product($K)->size()
    X $K->first() ¦ $K->last() ¦ $K->at($I) ¦ $K->any(%X | $B)
    K $X.oclAsSet() ¦ Set{$X, $X} ¦ Sequence{$X, $X} ¦ (if $B then $K else $K endif)
    K $K->asSet() ¦ $K->asBag() ¦ $K->asSequence() ¦ $K->asOrderedSet() ¦ $K->flatten() ¦ $K->reverse()
    K $K->union($K) ¦ $K->intersection($K) ¦ ($K - $K) ¦ $K->symmetricDifference($K)
    K $K->including($X) ¦ $K->includingAll($K) ¦ $K->excluding($X) ¦ $K->excludingAll($K)
    K $K->append($X) ¦ $K->appendAll($K) ¦ $K->prepend($X) ¦ $K->prependAll($K) ¦ $K->insertAt($I, $X)
    K $K->subSequence($I, $I) ¦ $K->asOrderedSet()->subOrderedSet($I, $I)
    K $K->select(%X | $B) ¦ $K->select(%X | $B or $B) ¦ $K->reject(%X | $B) ¦ $K->sortedBy(%X | $I)
    K $K->collect(%X | $X) ¦ $K->collect(%X | $K) ¦ $K->collectNested(%X | $X) ¦ $K->collectNested(%X | $K)->flatten()";

pub(crate) struct Form {
    pub letter: char,
    pub text: String,
    /// It comes from a table of the model, and not from the standard library.
    pub is_of_model: bool,
}

impl Form {
    pub fn operands(&self) -> impl Iterator<Item = char> {
        self.text.split('$').skip(1).filter_map(|rest| rest.chars().next())
    }

    fn is_leaf(&self) -> bool {
        !self.text.contains('$')
    }
}

pub(crate) struct Grammar {
    pub forms: Vec<Form>,
}

impl Grammar {
    /// The tables of a model with the standard library, but for the letters of which the tables have no leaf.
    pub fn new(tables: &[&str]) -> Self {
        let mut forms = Vec::new();
        for table in tables {
            add(&mut forms, table, true);
        }
        add(&mut forms, VALUES, false);
        for (collection, element) in [("C", "O"), ("N", "I")] {
            add(&mut forms, &COLLECTIONS.replace('K', collection).replace('X', element), false);
        }
        let letters: Vec<char> = forms.iter().filter(|form| form.is_leaf()).map(|form| form.letter).collect();
        forms.retain(|form| form.operands().chain([form.letter]).all(|letter| letters.contains(&letter)));
        Self { forms }
    }

    /// The leaves of a letter, or its other forms. Those of the model stand twice, or the library would drown them.
    pub(super) fn choices(&self, letter: char, leaves: bool) -> Vec<&str> {
        let mut choices = Vec::new();
        for form in self.forms.iter().filter(|form| form.letter == letter && form.is_leaf() == leaves) {
            choices.extend(std::iter::repeat_n(form.text.as_str(), 1 + usize::from(form.is_of_model)));
        }
        choices
    }

    /// The leaves that are no constants, so that the prover cannot just evaluate an operation on them.
    pub fn leaves_on_model(&self, letter: char) -> Vec<&str> {
        let leaves = self.forms.iter().filter(|form| form.letter == letter && form.is_leaf());
        leaves.map(|form| form.text.as_str()).filter(|text| text.contains("self")).collect()
    }
}

fn add(forms: &mut Vec<Form>, table: &str, is_of_model: bool) {
    for line in table.lines() {
        let Some((letter, texts)) = line.trim().split_once(' ') else { continue };
        for text in texts.split(" ¦ ") {
            forms.push(Form { letter: letter.parse().unwrap(), text: text.to_owned(), is_of_model });
        }
    }
}
