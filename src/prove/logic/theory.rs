//! Checks that the atoms of a Boolean model can hold together.

use petgraph::unionfind::UnionFind;

use super::linear::Inequality;
use super::omega::{self, Feasibility, plainest};
use super::{Individual, Linear, Logic, Node, Prop, Ratio, Tags};

/// A bound on one unknown that is this far from zero is a type's range, and is looked at only once it is broken.
const DISTANT: i64 = i32::MAX as i64;

/// Values that satisfy the atoms on which a Boolean model depends.
///
/// The logic may have grown since. A solution says nothing of what was made after it.
#[derive(Clone, Default)]
pub(crate) struct Solution {
    /// By node: its value, if the model depends on it.
    pub(super) truths: Vec<Option<bool>>,
    values: Vec<Ratio>,
    /// By unknown: whether more than a distant bound constrains it.
    constrained: Vec<bool>,
    /// By individual: the one that stands for all that are the same.
    leaders: Vec<u32>,
    /// By leader: the tags that it may have, if they are limited.
    tags: Vec<Option<Tags>>,
}

impl Solution {
    pub fn truth(&self, prop: Prop) -> Option<bool> {
        self.truths.get(prop.node()).copied().flatten().map(|value| value != prop.is_negated())
    }

    /// With the value of each conjunction that its parts settle.
    pub fn completed(&self, logic: &Logic) -> Self {
        let mut whole = self.clone();
        for (position, node) in logic.nodes.iter().enumerate().take(self.truths.len()) {
            if let (Node::And(parts), None) = (node, whole.truths[position]) {
                let values = || parts.iter().map(|&part| whole.truth(part));
                whole.truths[position] = if values().any(|value| value == Some(false)) {
                    Some(false)
                } else {
                    values().all(|value| value.is_some()).then_some(true)
                };
            }
        }
        whole
    }

    /// `None` if the value does not matter.
    pub fn number(&self, linear: &Linear) -> Option<Ratio> {
        if linear.sum.iter().any(|term| term.0.index() >= self.values.len()) {
            return None;
        }
        if linear.sum.iter().any(|term| self.constrained[term.0.index()]) { linear.value(&self.values) } else { None }
    }

    pub fn leader(&self, individual: Individual) -> Individual {
        self.leaders.get(individual.index()).map_or(individual, |&leader| Individual(leader))
    }

    pub fn tags(&self, individual: Individual) -> Option<&Tags> {
        self.tags.get(self.leader(individual).index())?.as_ref()
    }
}

/// What the theories make of some atoms.
#[derive(Default)]
pub(super) struct Findings {
    /// Each is a set of the atoms that cannot hold together.
    pub clashes: Vec<Vec<Prop>>,
    pub gave_up: bool,
}

pub(super) fn check(logic: &Logic, atoms: &[Prop], solution: &mut Solution) -> Findings {
    let mut findings = Findings::default();
    Identities::new(logic, atoms).check(solution, &mut findings);
    check_arithmetic(logic, atoms, solution, &mut findings);
    findings
}

struct Identities<'a> {
    logic: &'a Logic,
    atoms: &'a [Prop],
    equalities: Vec<(Individual, Individual, Prop)>,
}

impl<'a> Identities<'a> {
    fn new(logic: &'a Logic, atoms: &'a [Prop]) -> Self {
        let equality = |&atom: &Prop| match logic.nodes[atom.node()] {
            Node::Same(a, b) if !atom.is_negated() => Some((a, b, atom)),
            _ => None,
        };
        Self { logic, atoms, equalities: atoms.iter().filter_map(equality).collect() }
    }

    fn check(&self, solution: &mut Solution, findings: &mut Findings) {
        let count = self.logic.is_constant.len();
        let mut sets = UnionFind::<u32>::new(count);
        for (a, b, _) in &self.equalities {
            sets.union(a.0, b.0);
        }
        solution.leaders = sets.into_labeling();
        let mut constants = vec![None; count];
        for constant in (0..count).filter(|&at| self.logic.is_constant[at]).map(Individual::from) {
            if let Some(other) = constants[solution.leader(constant).index()].replace(constant) {
                findings.clashes.push(self.chain(constant, other));
            }
        }
        let mut tagged = Vec::new();
        for &atom in self.atoms {
            match &self.logic.nodes[atom.node()] {
                &Node::Same(a, b) if atom.is_negated() && solution.leader(a) == solution.leader(b) => {
                    findings.clashes.push([self.chain(a, b), vec![atom]].concat());
                }
                Node::Tagged(individual, tags) => {
                    tagged.push(TagAtom { leader: solution.leader(*individual), individual: *individual, tags, atom })
                }
                _ => {}
            }
        }
        tagged.sort_by_key(|tagged| (tagged.leader, tagged.atom.is_negated()));
        solution.tags.clear();
        solution.tags.resize(count, None);
        for group in tagged.chunk_by(|a, b| a.leader == b.leader) {
            match remaining_tags(group) {
                Some(tags) if tags.is_empty() => findings.clashes.push(self.tag_clash(group.to_vec())),
                tags => solution.tags[group[0].leader.index()] = tags,
            }
        }
    }

    fn tag_clash(&self, mut group: Vec<TagAtom<'_>>) -> Vec<Prop> {
        for position in (0..group.len()).rev() {
            let removed = group.remove(position);
            if !remaining_tags(&group).is_some_and(|tags| tags.is_empty()) {
                group.insert(position, removed);
            }
        }
        let reasons =
            |tagged: &TagAtom<'_>| self.chain(group[0].individual, tagged.individual).into_iter().chain([tagged.atom]);
        group.iter().flat_map(reasons).collect()
    }

    /// The fewest equalities that join two individuals which are the same.
    fn chain(&self, from: Individual, to: Individual) -> Vec<Prop> {
        let mut found = vec![(from, Vec::new())];
        let mut next = 0;
        while found[next].0 != to {
            let (current, chain) = found[next].clone();
            for &(a, b, atom) in self.equalities.iter().filter(|(a, b, _)| *a == current || *b == current) {
                let other = if a == current { b } else { a };
                if found.iter().all(|seen| seen.0 != other) {
                    found.push((other, [&chain[..], &[atom]].concat()));
                }
            }
            next += 1;
        }
        found.swap_remove(next).1
    }
}

#[derive(Clone, Copy)]
struct TagAtom<'a> {
    leader: Individual,
    individual: Individual,
    tags: &'a Tags,
    atom: Prop,
}

/// The positive atoms must come first. Without one, any of infinitely many tags will do.
fn remaining_tags(group: &[TagAtom<'_>]) -> Option<Tags> {
    let mut tags = group.first().filter(|first| !first.atom.is_negated())?.tags.clone();
    for other in &group[1..] {
        tags.keep(other.tags, !other.atom.is_negated());
    }
    Some(tags)
}

fn is_distant(inequality: &Inequality) -> bool {
    inequality.linear.sum.len() == 1 && inequality.linear.constant >= Ratio { numerator: DISTANT, denominator: 1 }
}

/// Solves the groups of inequalities that share no unknown apart.
fn check_arithmetic(logic: &Logic, atoms: &[Prop], solution: &mut Solution, findings: &mut Findings) {
    let count = logic.is_integer.len();
    solution.values.clear();
    solution.values.resize(count, Ratio::ZERO);
    solution.constrained.clear();
    solution.constrained.resize(count, false);
    let mut sets = UnionFind::<u32>::new(count);
    let mut rows = Vec::new();
    for &atom in atoms {
        let Node::Holds(upright) = &logic.nodes[atom.node()] else { continue };
        let inequality = if atom.is_negated() { upright.negated() } else { (**upright).clone() };
        for (unknown, _) in &inequality.linear.sum {
            sets.union(inequality.linear.sum[0].0.0, unknown.0);
            solution.constrained[unknown.index()] |= !is_distant(&inequality);
        }
        rows.push((atom, inequality));
    }
    let mut order: Vec<_> =
        rows.iter().map(|(atom, row)| (sets.find_mut(row.linear.sum[0].0.0), is_distant(row), *atom, row)).collect();
    order.sort_unstable_by_key(|&(set, distant, atom, _)| (set, distant, atom));
    for group in order.chunk_by(|a, b| a.0 == b.0) {
        let inequalities: Vec<_> = group.iter().map(|row| row.3).collect();
        match solve_group(&inequalities, &logic.is_integer, &mut solution.values) {
            Feasibility::Solved => {}
            Feasibility::Clash(positions) => findings.clashes.push(positions.iter().map(|&at| group[at].2).collect()),
            Feasibility::GaveUp => findings.gave_up = true,
        }
    }
}

/// Tries the cheap ways first. The distant bounds come last in the group.
fn solve_group(group: &[&Inequality], is_integer: &[bool], values: &mut [Ratio]) -> Feasibility {
    let hold =
        |values: &[Ratio]| group.iter().all(|row| row.linear.value(values).is_some_and(|value| row.admits(value)));
    for row in group.iter().filter(|row| row.linear.sum.len() == 1) {
        let (unknown, sign) = row.linear.sum[0];
        if row.linear.value(values).is_some_and(|value| !row.admits(value)) {
            let least = plainest(Some((-row.linear.constant, row.strict)), None, is_integer[unknown.index()]).flatten();
            values[unknown.index()] = least.and_then(|least| least.times(sign)).unwrap_or_default();
        }
    }
    if hold(values) {
        return Feasibility::Solved;
    }
    match omega::solve(&group[..group.partition_point(|row| !is_distant(row))], is_integer, values) {
        Feasibility::Solved if !hold(values) => omega::solve(group, is_integer, values),
        outcome => outcome,
    }
}
