//! Chooses pairs of vectors with a SAT solver, so that no table of 2^n rows is ever built.

#[cfg(test)]
mod tests;

use batsat::{BasicSolver, Lit, SolverInterface, lbool};

use super::{Form, Formula, Letter, Vector, masking_values};
use crate::ocl::LogicOp;

/// Switches a group of exclusions on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Switch(Lit);

/// "Is true", "is false" and "is undefined", indexed by [`Letter`].
type Truth = [Lit; 3];

/// A node of the formula, in both vectors of a pair.
#[derive(Clone, Copy)]
struct Node {
    values: [Truth; 2],
    /// Implies that it is true in one vector and false in the other.
    flips: Lit,
}

struct Condition {
    values: [Truth; 2],
    same: Lit,
    same_or_undefined: Lit,
    /// What makes the two vectors a masking pair for it.
    pairing: Vec<Lit>,
}

pub(crate) struct Planner<'f> {
    formula: &'f Formula,
    solver: BasicSolver,
    conditions: Vec<Condition>,
    /// Holds where the decision is defined in the first vector.
    defined: Lit,
}

impl<'f> Planner<'f> {
    pub fn new(formula: &'f Formula) -> Self {
        let mut solver = BasicSolver::default();
        let placeholder = Lit::new(solver.new_var_default(), true);
        let mut planner = Self { formula, solver, conditions: Vec::new(), defined: placeholder };
        planner.defined = !planner.encode(formula).values[0][Letter::U as usize];
        planner
    }

    pub fn switch(&mut self) -> Switch {
        Switch(self.variable(false))
    }

    /// While all the switches are on, no vector has all these letters.
    pub fn exclude(&mut self, letters: &[(usize, Letter)], switches: &[Switch]) {
        for side in 0..2 {
            let letters = letters.iter().map(|&(index, letter)| !self.conditions[index].values[side][letter as usize]);
            let mut clause: Vec<Lit> = letters.chain(switches.iter().map(|switch| !switch.0)).collect();
            self.solver.add_clause_reuse(&mut clause);
        }
    }

    /// A pair of at least this form that is not excluded. If an `anchor` is given, it is the first vector.
    pub fn pair(
        &mut self,
        condition: usize,
        form: Form,
        on: &[Switch],
        anchor: Option<&Vector>,
    ) -> Option<[Vector; 2]> {
        let mut demands = self.pair_demands(condition, form, on);
        let preferred = anchor.cloned().unwrap_or_else(|| self.formula.plainest_showing(condition));
        let mut wishes = self.letters_as_literals(&preferred, 1, condition);
        match anchor {
            Some(anchor) => demands.extend(self.letters_as_literals(anchor, 0, usize::MAX)),
            None => wishes.extend(self.letters_as_literals(&preferred, 0, usize::MAX)),
        }
        if self.solve(demands, wishes) { Some([self.vector(0), self.vector(1)]) } else { None }
    }

    /// A vector near `preferred` in which the condition has this letter and the decision is defined.
    pub fn vector_with(
        &mut self,
        condition: usize,
        letter: Letter,
        on: &[Switch],
        preferred: &Vector,
    ) -> Option<Vector> {
        let mut demands: Vec<Lit> = on.iter().map(|switch| switch.0).collect();
        demands.extend([self.defined, self.conditions[condition].values[0][letter as usize]]);
        let wishes = self.letters_as_literals(preferred, 0, condition);
        if self.solve(demands, wishes) { Some(self.vector(0)) } else { None }
    }

    /// Whether the exclusions rule out every pair of at least this form.
    pub fn leaves_no_pair(formula: &Formula, condition: usize, form: Form, exclusions: &[&[(usize, Letter)]]) -> bool {
        let mut planner = Planner::new(formula);
        for letters in exclusions {
            planner.exclude(letters, &[]);
        }
        let demands = planner.pair_demands(condition, form, &[]);
        planner.solver.solve_limited(&demands) == lbool::FALSE
    }

    /// The positions of a minimal set of the exclusions that leaves the condition no pair; `None` if all leave one.
    pub fn refuting(
        formula: &Formula,
        condition: usize,
        form: Form,
        exclusions: &[&[(usize, Letter)]],
    ) -> Option<Vec<usize>> {
        let mut planner = Planner::new(formula);
        let switches: Vec<Switch> = exclusions.iter().map(|_| planner.switch()).collect();
        for (letters, &switch) in exclusions.iter().zip(&switches) {
            planner.exclude(letters, &[switch]);
        }
        let mut refutes = |kept: &[usize]| {
            let on: Vec<Switch> = kept.iter().map(|&at| switches[at]).collect();
            let demands = planner.pair_demands(condition, form, &on);
            planner.solver.solve_limited(&demands) == lbool::FALSE
        };
        let mut kept: Vec<usize> = (0..exclusions.len()).collect();
        if !refutes(&kept) {
            return None;
        }
        // Long exclusions are dropped first, as short ones make the plainer explanation.
        kept.sort_by_key(|&at| exclusions[at].len());
        for position in (0..kept.len()).rev() {
            let dropped = kept.remove(position);
            if !refutes(&kept) {
                kept.insert(position, dropped);
            }
        }
        Some(kept)
    }

    fn pair_demands(&self, condition: usize, form: Form, on: &[Switch]) -> Vec<Lit> {
        let others = self.conditions.iter().enumerate().filter(|&(index, _)| index != condition);
        let alike = others.filter_map(|(_, other)| match form {
            Form::UniqueCause => Some(other.same),
            Form::ShortCircuit => Some(other.same_or_undefined),
            Form::Masking => None,
        });
        on.iter()
            .map(|switch| switch.0)
            .chain(self.conditions[condition].pairing.iter().copied())
            .chain(alike)
            .collect()
    }

    fn letters_as_literals(&self, vector: &Vector, side: usize, except: usize) -> Vec<Lit> {
        let letters = vector.iter().enumerate().filter(|&(index, _)| index != except);
        letters.map(|(index, &letter)| self.conditions[index].values[side][letter as usize]).collect()
    }

    /// The demands must hold. The wishes are soft: one at a time is dropped until the rest can hold too.
    fn solve(&mut self, demands: Vec<Lit>, wishes: Vec<Lit>) -> bool {
        let firm = demands.len();
        let mut assumptions = demands;
        assumptions.extend(wishes);
        while self.solver.solve_limited(&assumptions) != lbool::TRUE {
            let blamed = assumptions[firm..].iter().rposition(|wish| self.solver.unsat_core_contains_var(wish.var()));
            let Some(blamed) = blamed else { return false };
            assumptions.remove(firm + blamed);
        }
        true
    }

    fn vector(&self, side: usize) -> Vector {
        let letter = |condition: &Condition| {
            let holds =
                |letter: &Letter| self.solver.value_lit(condition.values[side][*letter as usize]) == lbool::TRUE;
            Letter::ALL.into_iter().find(holds).unwrap_or(Letter::U)
        };
        Vector(self.conditions.iter().map(letter).collect())
    }

    fn variable(&mut self, preferred: bool) -> Lit {
        Lit::new(self.solver.new_var(lbool::new(preferred), true), true)
    }

    fn clause(&mut self, literals: &[Lit]) {
        self.solver.add_clause_reuse(&mut literals.to_vec());
    }

    /// Exactly one of three holds; left to itself, the solver picks a defined value.
    fn truth(&mut self) -> Truth {
        let [t, f, u] = [true, true, false].map(|preferred| self.variable(preferred));
        for clause in [&[t, f, u][..], &[!t, !f], &[!t, !u], &[!f, !u]] {
            self.clause(clause);
        }
        [t, f, u]
    }

    fn node(&mut self) -> Node {
        let values @ [a, b] = [self.truth(), self.truth()];
        let flips = self.variable(false);
        for clause in [&[!flips, !a[2]][..], &[!flips, !a[0], b[1]], &[!flips, !a[1], b[0]]] {
            self.clause(clause);
        }
        Node { values, flips }
    }

    fn encode(&mut self, formula: &Formula) -> Node {
        match formula {
            Formula::Constant(value) => {
                let node = self.node();
                for truth in &node.values {
                    self.clause(&[truth[Letter::from(*value) as usize]]);
                }
                node
            }
            Formula::Condition(_) => self.encode_condition(),
            Formula::Not(operand) => {
                let node = self.encode(operand);
                Node { values: node.values.map(|[t, f, u]| [f, t, u]), ..node }
            }
            Formula::Binary(op, left, right) => self.encode_operator(*op, left, right),
        }
    }

    fn encode_condition(&mut self) -> Node {
        let node = self.node();
        let [a, b] = node.values;
        let (same, same_or_undefined) = (self.variable(false), self.variable(false));
        for letter in 0..3 {
            self.clause(&[!same, !a[letter], b[letter]]);
        }
        for letter in 0..2 {
            self.clause(&[!same_or_undefined, !a[letter], !b[1 - letter]]);
        }
        self.conditions.push(Condition { values: node.values, same, same_or_undefined, pairing: vec![node.flips] });
        node
    }

    fn encode_operator(&mut self, op: LogicOp, left: &Formula, right: &Formula) -> Node {
        let first = self.conditions.len();
        let left = self.encode(left);
        let middle = self.conditions.len();
        let right = self.encode(right);
        let node = self.node();
        for side in 0..2 {
            for (l, r) in Letter::ALL.into_iter().flat_map(|l| Letter::ALL.map(|r| (l, r))) {
                let result = node.values[side][l.apply(op, r) as usize];
                self.clause(&[!left.values[side][l as usize], !right.values[side][r as usize], result]);
            }
        }
        let (left_masks, right_masks) = masking_values(op);
        for (index, condition) in self.conditions.iter_mut().enumerate().skip(first) {
            let (other, masks) = if index < middle { (right, right_masks) } else { (left, left_masks) };
            condition.pairing.push(node.flips);
            condition
                .pairing
                .extend(masks.into_iter().flat_map(|letter| other.values.map(|truth| !truth[letter as usize])));
        }
        node
    }
}

impl Formula {
    /// A vector that shows the condition and, with one letter changed, as many others as it can.
    /// Left operands never short-circuit in it, so guards let their right sides be defined.
    pub(crate) fn plainest_showing(&self, condition: usize) -> Vector {
        let mut vector = Vector(vec![Letter::T; self.conditions().end]);
        self.fill(Some(condition), true, &mut vector);
        vector
    }

    /// `condition` is given where it lies in this formula.
    fn fill(&self, condition: Option<usize>, wanted: bool, vector: &mut Vector) {
        match self {
            Self::Constant(_) => {}
            Self::Condition(index) => vector[*index] = wanted.into(),
            Self::Not(operand) => operand.fill(condition, !wanted, vector),
            Self::Binary(op, left, right) => {
                let (left_masks, right_masks) = masking_values(*op);
                let [on_left, on_right] = right.split(condition);
                let in_left = on_left.is_some();
                let left_value =
                    if in_left { wanted != (*op == LogicOp::Implies) } else { left_masks == Some(Letter::F) };
                left.fill(on_left, left_value, vector);
                right.fill(on_right, if in_left { right_masks == Some(Letter::F) } else { wanted }, vector);
            }
        }
    }
}
