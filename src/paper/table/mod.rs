//! The pair table of Chilenski and Miller, and a smallest set of its rows with a pair for each condition.
//!
//! Rows are two-valued and take the conditions to be independent. Row 1 is all `T`, and the last is all `F`, which
//! is also the order of [`Vector`].

#[cfg(test)]
mod tests;

use num_bigint::BigUint;

use crate::mcdc::{Formula, Letter, Vector, masking_values};

/// A smallest set of rows, and the pair that it holds for each condition.
#[derive(Clone, Debug)]
pub(crate) struct PairSet {
    /// In the order of the table.
    pub rows: Vec<Vector>,
    /// By condition, the lower row first. `None` where a literal masks the condition in every row.
    pub pairs: Vec<Option<[Vector; 2]>>,
}

impl PairSet {
    /// Grows the set from the lowest row that can belong to one, always by the lowest row that pairs with a row of
    /// the set for a new condition. That gives n + 1 rows, the lowest of their kind, without listing all 2^n.
    pub fn minimal(formula: &Formula) -> Self {
        let count = formula.conditions().len();
        let mut set = Self { rows: Vec::new(), pairs: vec![None; count] };
        // By condition that has no pair yet: the lowest row that would make one with a row of the set.
        let mut offers: Vec<Option<Vector>> = vec![None; count];
        let mut row = Vector(lowest_open_rows(formula).into_iter().flatten().min().unwrap_or_default());
        loop {
            for condition in formula.shown_by(&row).into_iter().filter(|&condition| set.pairs[condition].is_none()) {
                let partner = row.inverted_at(condition);
                if offers[condition].as_ref().is_none_or(|lowest| partner < *lowest) {
                    offers[condition] = Some(partner);
                }
            }
            set.rows.push(row);
            let lowest =
                offers.iter().enumerate().filter_map(|(condition, offer)| Some((offer.clone()?, condition))).min();
            let Some((partner, condition)) = lowest else { break };
            let mut pair = [partner.inverted_at(condition), partner.clone()];
            pair.sort();
            (offers[condition], set.pairs[condition], row) = (None, Some(pair), partner);
        }
        set.rows.sort();
        set
    }
}

impl Vector {
    /// Every row of the table for so many conditions.
    pub fn table_rows(conditions: usize) -> impl Iterator<Item = Vector> {
        std::iter::successors(Some(Vector(vec![Letter::T; conditions])), |row| {
            let mut next = row.clone();
            let last_true = next.iter().rposition(|&letter| letter == Letter::T)?;
            next[last_true] = Letter::F;
            next[last_true + 1..].fill(Letter::T);
            Some(next)
        })
    }

    pub fn row_number(&self) -> BigUint {
        self.iter().fold(BigUint::ZERO, |number, &letter| number * 2u8 + u8::from(letter == Letter::F)) + 1u8
    }

    /// The row that shows the condition's effect together with this one, if there is one.
    pub fn partner(&self, formula: &Formula, condition: usize) -> Option<Vector> {
        if formula.shows(condition, self) { Some(self.inverted_at(condition)) } else { None }
    }

    fn inverted_at(&self, condition: usize) -> Vector {
        let mut inverted = self.clone();
        inverted[condition] = !self[condition];
        inverted
    }
}

/// The lowest rows that give `T` and `F`, of those in which no operator has two operands that mask each other:
/// no chain of pairs leads from such a row to the conditions below that operator.
fn lowest_open_rows(formula: &Formula) -> [Option<Vec<Letter>>; 2] {
    const VALUES: [Letter; 2] = [Letter::T, Letter::F];
    match formula {
        Formula::Constant(constant) => VALUES.map(|value| (value == (*constant).into()).then(Vec::new)),
        Formula::Condition(_) => VALUES.map(|value| Some(vec![value])),
        Formula::Not(operand) => {
            let [when_true, when_false] = lowest_open_rows(operand);
            [when_false, when_true]
        }
        Formula::Binary(op, left, right) => {
            let (left, right) = (lowest_open_rows(left), lowest_open_rows(right));
            let mut rows = Vec::new();
            for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                if let (Some(head), Some(tail)) = (&left[a], &right[b]) {
                    let is_closed = masking_values(*op) == (Some(VALUES[a]), Some(VALUES[b]));
                    rows.push((VALUES[a].apply(*op, VALUES[b]), is_closed, [&head[..], tail].concat()));
                }
            }
            // If a literal fixes the value of the operator, the conditions below it have no pair anyway.
            let is_settled = rows.iter().all(|(value, ..)| *value == rows[0].0);
            rows.retain(|(_, is_closed, _)| is_settled || !is_closed);
            VALUES.map(|value| rows.iter().filter(|row| row.0 == value).map(|row| &row.2).min().cloned())
        }
    }
}
