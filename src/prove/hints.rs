//! Reads starting values for the search out of a solution of the abstraction.

use rustc_hash::FxHashMap;

use super::abstraction::{Abstraction, Op, Term, Time};
use super::logic::{Individual, Ratio, Solution};
use crate::mcdc::{AccessPath, Fact, Hints};
use crate::model::{Decimal, Type, Value};

/// A longer string or larger collection is no useful start.
const LENGTH_LIMIT: i64 = 100_000;
/// Where a real that is no short decimal is cut off.
const DECIMAL_PLACES: u32 = 9;

pub(super) fn hints(abstraction: &Abstraction<'_, '_>, solution: &Solution) -> Hints {
    let mut reader = Reader { abstraction, solution, strings: Vec::new() };
    let mut paths: FxHashMap<Term, AccessPath> = FxHashMap::default();
    for (root, term) in abstraction.roots(solution) {
        paths.entry(term).or_insert(AccessPath { root, steps: Vec::new() });
    }
    let mut hints = Hints::new();
    for term in abstraction.terms.ids() {
        let data = &abstraction.terms[term];
        if let Op::Stored(feature, Time::Now) = data.op
            && let Some(mut path) = paths.get(&data.operands[0]).cloned()
            && abstraction.may_be_valid(term, solution)
        {
            path.steps.push(feature);
            paths.entry(term).or_insert(path);
        }
        if let Some(path) = paths.get(&term) {
            hints.extend(reader.fact(term).map(|fact| (path.clone(), fact)));
        }
    }
    hints.sort_by_key(|(path, _)| path.steps.len());
    hints
}

struct Reader<'r, 'a, 's> {
    abstraction: &'r Abstraction<'a, 's>,
    solution: &'r Solution,
    /// The strings made up so far, by the individual that each spells.
    strings: Vec<Individual>,
}

impl Reader<'_, '_, '_> {
    fn fact(&mut self, term: Term) -> Option<Fact> {
        let (views, solution) = (self.abstraction.views(term)?, self.solution);
        let null = solution.truth(views.nullness?);
        let size = || usize::try_from(solution.number(views.size.as_ref()?)?.numerator).ok();
        let size = || size().filter(|&size| size as i64 <= LENGTH_LIMIT);
        let number = || solution.number(views.number.as_ref()?);
        let constant = || self.abstraction.constant_equal_to(views.individual?, solution);
        let value = match &self.abstraction.terms[term].ty {
            Type::Collection(..) => return size().map(Fact::Size),
            _ if null == Some(true) => Value::Null,
            Type::Class(class) => {
                let tags = views.individual.and_then(|individual| solution.tags(individual));
                let mut classes = self.abstraction.facts.creatable(*class).iter();
                let class = classes.find(|class| tags.is_none_or(|tags| tags.contains(class.index())))?;
                return null.map(|_| Fact::Object(*class));
            }
            _ if views.unlimited.is_some_and(|unlimited| solution.truth(unlimited) == Some(true)) => Value::Unlimited,
            Type::Boolean => Value::Bool(solution.truth(views.truth?)?),
            Type::Integer | Type::UnlimitedNatural => Value::Int(number()?.numerator),
            Type::Date => Value::Date(number()?.numerator),
            Type::Real => Value::Real(decimal(number()?)?),
            Type::String => match constant() {
                Some(constant) => constant,
                None => self.string(views.individual, size())?,
            },
            _ => constant()?,
        };
        Some(Fact::Is(value))
    }

    /// Strings that the solution tells apart get different letters.
    fn string(&mut self, individual: Option<Individual>, length: Option<usize>) -> Option<Value> {
        let Some(leader) = individual.map(|individual| self.solution.leader(individual)) else {
            return Some(Value::string("a".repeat(length?)));
        };
        let position = self.strings.iter().position(|&known| known == leader).unwrap_or_else(|| {
            self.strings.push(leader);
            self.strings.len() - 1
        });
        let spellings = ('a'..='z').map(|letter| Value::string(letter.to_string().repeat(length.unwrap_or(1))));
        spellings.filter(|spelling| !self.abstraction.mentions(spelling)).nth(position)
    }
}

fn decimal(value: Ratio) -> Option<Decimal> {
    let scaled = |places| value.times(Ratio::whole(10i64.pow(places))?);
    let places =
        (0..DECIMAL_PLACES).find(|&places| scaled(places).is_some_and(Ratio::is_whole)).unwrap_or(DECIMAL_PLACES);
    Some(Decimal::new(scaled(places)?.floor().numerator, places))
}
