//! Decides a conjunction of linear inequalities by eliminating one unknown after another: Fourier-Motzkin for the
//! reals, then Pugh's Omega test for the integers.

use super::linear::{Inequality, Linear, Ratio, Unknown};

/// The rows that one call of [`solve`] may handle, over all its eliminations.
const WORK_LIMIT: usize = 20_000;
const DEPTH_LIMIT: usize = 300;
/// A real is given at most this many decimal places before any rational will do.
const DECIMAL_PLACES: u32 = 9;

/// The inputs from which a row follows, one bit each. The last bit stands for all later inputs.
type Sources = u128;

#[derive(Clone)]
struct Row {
    inequality: Inequality,
    sources: Sources,
}

impl Row {
    fn linear(&self) -> &Linear {
        &self.inequality.linear
    }

    fn shifted(&self, by: Ratio) -> Option<Row> {
        let mut row = self.clone();
        row.inequality.linear.constant = self.linear().constant.plus(by)?;
        Some(row)
    }
}

pub(super) enum Feasibility {
    Solved,
    /// The positions of inequalities that cannot hold together.
    Clash(Vec<usize>),
    GaveUp,
}

/// Writes a solution, with values near zero, to the places of the unknowns that occur.
pub(super) fn solve(inequalities: &[&Inequality], is_integer: &[bool], values: &mut [Ratio]) -> Feasibility {
    let bit = |position: usize| -> Sources { 1 << position.min(Sources::BITS as usize - 1) };
    let row =
        |(position, &inequality): (usize, &&Inequality)| Row { inequality: inequality.clone(), sources: bit(position) };
    let mut omega = Omega { is_integer, values, work: 0 };
    match omega.solve(inequalities.iter().enumerate().map(row).collect(), 0) {
        Some(Ok(())) => Feasibility::Solved,
        Some(Err(sources)) => {
            Feasibility::Clash((0..inequalities.len()).filter(|&at| sources & bit(at) != 0).collect())
        }
        None => Feasibility::GaveUp,
    }
}

/// `None` is an overflow or a limit.
type Verdict = Option<Result<(), Sources>>;

struct Omega<'a> {
    is_integer: &'a [bool],
    values: &'a mut [Ratio],
    work: usize,
}

/// The rows in which an unknown occurs, each with the size of its coefficient.
struct Bounds {
    unknown: Unknown,
    lower: Vec<(Ratio, Row)>,
    upper: Vec<(Ratio, Row)>,
}

impl Omega<'_> {
    fn solve(&mut self, mut rows: Vec<Row>, depth: usize) -> Verdict {
        self.work += rows.len();
        if self.work > WORK_LIMIT || depth > DEPTH_LIMIT {
            return None;
        }
        for row in &mut rows {
            row.inequality.normalize(self.is_integer)?;
            if row.linear().as_constant().is_some_and(|value| !row.inequality.admits(value)) {
                return Some(Err(row.sources));
            }
        }
        rows.retain(|row| !row.linear().sum.is_empty());
        rows.sort_by(|a, b| (&a.linear().sum, a.inequality.slack()).cmp(&(&b.linear().sum, b.inequality.slack())));
        rows.dedup_by(|weaker, kept| weaker.linear().sum == kept.linear().sum);
        let mut equation: Option<Row> = None;
        for row in rows.iter().filter(|row| row.linear().sum[0].1.is_positive()) {
            let mirrored = row.linear().negated();
            let Ok(at) = rows.binary_search_by(|other| other.linear().sum.cmp(&mirrored.sum)) else { continue };
            let sources = row.sources | rows[at].sources;
            match rows[at].linear().constant.cmp(&mirrored.constant) {
                std::cmp::Ordering::Greater => {}
                std::cmp::Ordering::Equal if !row.inequality.strict && !rows[at].inequality.strict => {
                    let ease = |row: &Row| self.pivot(row.linear()).0;
                    if equation.as_ref().is_none_or(|best| ease(row) < ease(best)) {
                        equation = Some(Row { sources, ..row.clone() });
                    }
                }
                _ => return Some(Err(sources)),
            }
        }
        match equation {
            Some(equation) => self.substitute(rows, &equation, depth + 1),
            None if rows.is_empty() => Some(Ok(())),
            None => self.eliminate(rows, depth + 1),
        }
    }

    /// The unknown for which to solve an equation: a real if it has one, else the one with the least coefficient.
    fn pivot(&self, equation: &Linear) -> ((bool, Ratio), Unknown, Ratio) {
        let ranked =
            |&(unknown, factor): &(Unknown, Ratio)| ((self.is_integer[unknown.index()], factor.abs()), unknown, factor);
        equation.sum.iter().map(ranked).min().unwrap_or_default()
    }

    /// Removes an unknown by the equation; or, if no integer coefficient is 1, takes one step of Euclid's algorithm
    /// by a change of basis, which needs no premise.
    fn substitute(&mut self, mut rows: Vec<Row>, equation: &Row, depth: usize) -> Verdict {
        let ((is_integer, size), unknown, factor) = self.pivot(equation.linear());
        let mut change = equation.linear().times((-Ratio::ONE).over(factor)?)?;
        let mut sources = equation.sources;
        if is_integer && size != Ratio::ONE {
            for term in &mut change.sum {
                term.1 = term.1.floor();
            }
            change.sum.retain(|term| term.0 != unknown && term.1 != Ratio::ZERO);
            (change.constant, sources) = (change.constant.floor(), 0);
        }
        for row in &mut rows {
            if let Some(coefficient) = row.linear().coefficient(unknown) {
                row.inequality.linear = row.linear().plus_times(coefficient, &change)?;
                row.sources |= sources;
            }
        }
        let verdict = self.solve(rows, depth)?;
        if verdict.is_ok() {
            self.values[unknown.index()] = self.values[unknown.index()].plus(change.value(self.values)?)?;
        }
        Some(verdict)
    }

    /// Reals come first, then unknowns whose elimination is exact, then those that make the fewest rows.
    fn cheapest(&self, rows: &[Row]) -> Option<Unknown> {
        let mut terms: Vec<_> = rows.iter().flat_map(|row| &row.linear().sum).collect();
        terms.sort_unstable_by_key(|term| term.0);
        let cost = |terms: &[&(Unknown, Ratio)]| {
            let side = |positive| terms.iter().filter(move |term| term.1.is_positive() == positive);
            let is_inexact = [true, false].iter().all(|&sign| side(sign).any(|term| term.1.abs() != Ratio::ONE));
            let unknown = terms[0].0;
            (self.is_integer[unknown.index()], is_inexact, side(true).count() * side(false).count(), unknown)
        };
        terms.chunk_by(|a, b| a.0 == b.0).map(cost).min().map(|cost| cost.3)
    }

    fn eliminate(&mut self, rows: Vec<Row>, depth: usize) -> Verdict {
        let mut bounds = Bounds { unknown: self.cheapest(&rows)?, lower: Vec::new(), upper: Vec::new() };
        let mut others = Vec::with_capacity(rows.len());
        for row in rows {
            match row.linear().coefficient(bounds.unknown) {
                Some(factor) if factor.is_positive() => bounds.lower.push((factor, row)),
                Some(factor) => bounds.upper.push((-factor, row)),
                None => others.push(row),
            }
        }
        if bounds.lower.len() * bounds.upper.len() > WORK_LIMIT {
            return None;
        }
        let has_gaps = |side: &[(Ratio, Row)]| side.iter().any(|bound| bound.0 != Ratio::ONE);
        let is_exact = !(self.is_integer[bounds.unknown.index()] && has_gaps(&bounds.lower) && has_gaps(&bounds.upper));
        let kept = if is_exact { Vec::new() } else { others.clone() };
        if let Err(sources) = self.solve(bounds.shadow(others, false)?, depth)? {
            return Some(Err(sources));
        }
        if self.choose(&bounds)? {
            return Some(Ok(()));
        }
        if is_exact {
            return None;
        }
        match self.solve(bounds.shadow(kept.clone(), true)?, depth)? {
            Ok(()) => self.choose(&bounds)?.then_some(Ok(())),
            Err(sources) => self.splinter(&bounds, kept, sources, depth),
        }
    }

    /// An integer solution outside the dark shadow lies close above one of the lower bounds.
    fn splinter(&mut self, bounds: &Bounds, mut rows: Vec<Row>, mut sources: Sources, depth: usize) -> Verdict {
        for (_, row) in bounds.lower.iter().chain(&bounds.upper) {
            sources |= row.sources;
            rows.push(row.clone());
        }
        let largest = bounds.upper.iter().map(|bound| bound.0).max()?;
        for (factor, row) in &bounds.lower {
            let reach = factor.times(largest)?.plus(-*factor)?.plus(-largest)?.over(largest)?.floor();
            for distance in 0..=reach.numerator {
                let above = row.shifted(Ratio::whole(-distance)?)?;
                let below = Row { inequality: Inequality { linear: above.linear().negated(), strict: false }, ..above };
                match self.solve(rows.iter().cloned().chain([above, below]).collect(), depth)? {
                    Ok(()) => return Some(Ok(())),
                    Err(more) => sources |= more,
                }
            }
        }
        Some(Err(sources))
    }

    /// Gives the unknown the plainest value that its bounds leave, if they leave one.
    fn choose(&mut self, bounds: &Bounds) -> Option<bool> {
        let place = bounds.unknown.index();
        self.values[place] = Ratio::ZERO;
        let tightest = |side: &[(Ratio, Row)]| {
            side.iter().try_fold(None, |tightest, (factor, row)| {
                let bound = (-row.linear().value(self.values)?.over(*factor)?, row.inequality.strict);
                Some(Some(bound).max(tightest))
            })
        };
        let chosen = plainest(tightest(&bounds.lower)?, tightest(&bounds.upper)?, self.is_integer[place])?;
        self.values[place] = chosen.unwrap_or_default();
        Some(chosen.is_some())
    }
}

impl Bounds {
    /// Adds what the bounds say of the other unknowns. The dark shadow also leaves room for an integer.
    fn shadow(&self, mut rows: Vec<Row>, dark: bool) -> Option<Vec<Row>> {
        for (a, lower) in &self.lower {
            for (b, upper) in &self.upper {
                let linear = lower.linear().times(*b)?.plus_times(*a, upper.linear())?;
                let inequality = Inequality { linear, strict: lower.inequality.strict || upper.inequality.strict };
                let row = Row { inequality, sources: lower.sources | upper.sources };
                rows.push(if dark { row.shifted(-a.plus(-Ratio::ONE)?.times(b.plus(-Ratio::ONE)?)?)? } else { row });
            }
        }
        Some(rows)
    }
}

/// A bound from below, and whether it is strict.
type Bound = Option<(Ratio, bool)>;

/// The value nearest to zero, among those with the fewest decimal places, that is above `lower` and whose negation
/// is above `upper`. The outer `None` is an overflow.
pub(super) fn plainest(lower: Bound, upper: Bound, is_integer: bool) -> Option<Option<Ratio>> {
    let is_above = |value: Ratio, bound: Bound| Some((value, false)) >= bound;
    if !is_above(Ratio::ZERO, upper) && is_above(Ratio::ZERO, lower) {
        return Some(plainest(upper, lower, is_integer)?.map(|value| -value));
    }
    let Some((least, strict)) = lower.filter(|_| !is_above(Ratio::ZERO, lower)) else { return Some(Some(Ratio::ZERO)) };
    for places in 0..=if is_integer { 0 } else { DECIMAL_PLACES } {
        let scale = Ratio::whole(10i64.pow(places))?;
        let scaled = least.times(scale)?;
        let value = if strict { scaled.floor().plus(Ratio::ONE)? } else { scaled.ceiling() }.over(scale)?;
        if is_above(-value, upper) {
            return Some(Some(value));
        }
    }
    let middle = least.plus(-upper?.0)?.over(2.into())?;
    Some((!is_integer && is_above(middle, lower) && is_above(-middle, upper)).then_some(middle))
}
