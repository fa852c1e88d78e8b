//! The pair table, the minimal set, the reformulated constraints, the dependent clauses and the ranges.

use crate::mcdc::{self, Decision, Formula, Vector};
use crate::ocl::Spec;
use crate::paper::PairSet;
use crate::paper::search;
use crate::report::{columns, counted, one_line};

/// A decision with more conditions than this has only the chosen rows of its table printed.
const FULL_TABLE: usize = 5;
/// The names of the conditions, as in the paper. If they do not suffice, conditions are `c0`, `c1` and so on.
const LETTERS: &str = "pqrstuvwxyz";

struct DecisionPlan<'a, 's> {
    spec: &'s Spec,
    decision: &'a Decision<'s>,
    set: PairSet,
    names: Vec<String>,
}

/// The plan of one root decision.
pub(crate) fn plan_text<'s>(spec: &'s Spec, decision: &Decision<'s>, seed: u64, scaling_factor: f64) -> String {
    let count = decision.conditions.len();
    let name = |index| if count <= LETTERS.len() { LETTERS[index..=index].to_owned() } else { format!("c{index}") };
    let plan = DecisionPlan {
        spec,
        decision,
        set: PairSet::minimal(&decision.formula),
        names: (0..count).map(name).collect(),
    };
    let mut text = format!("{}: {}", spec[decision.constraint].title(), plan.formula(&decision.formula, false));
    if count == 0 {
        return text + "\n  It has no condition.";
    }
    for line in plan.conditions() {
        text += &format!("\n  {line}");
    }
    let shown =
        if count <= FULL_TABLE { "* marks the minimal set".into() } else { format!("the chosen rows of 2^{count}") };
    let sections = [
        (format!("Pair table ({shown})"), plan.table()),
        (format!("Minimal set ({})", counted(plan.set.rows.len(), "vector")), plan.minimal_set()),
        ("Reformulated constraints".into(), plan.reformulated()),
        ("Dependent clauses".into(), plan.dependencies()),
        (format!("Ranges (scaling factor {scaling_factor})"), plan.ranges(seed, scaling_factor)),
    ];
    for (title, lines) in sections.iter().filter(|(_, lines)| !lines.is_empty()) {
        text += &format!("\n\n  {title}\n    {}", lines.join("\n    "));
    }
    text
}

impl DecisionPlan<'_, '_> {
    /// Parentheses are left out only where one operator repeats to the left.
    fn formula(&self, formula: &Formula, enclosed: bool) -> String {
        match formula {
            Formula::Constant(value) => value.to_string(),
            Formula::Condition(index) => self.names[*index].clone(),
            Formula::Not(operand) => format!("not {}", self.formula(operand, true)),
            Formula::Binary(op, left, right) => {
                let repeats = matches!(**left, Formula::Binary(inner, ..) if inner == *op);
                let text = format!("{} {} {}", self.formula(left, !repeats), op.symbol(), self.formula(right, true));
                if enclosed { format!("({text})") } else { text }
            }
        }
    }

    fn conditions(&self) -> Vec<String> {
        let mut rows = Vec::new();
        for (index, (name, condition)) in self.names.iter().zip(&self.decision.conditions).enumerate() {
            rows.push(vec![format!("{name}:"), one_line(self.spec[self.decision.body].text(condition))]);
            let complements = mcdc::complements(self.spec, self.decision, index).into_iter();
            rows.extend(
                complements.map(|items| vec![String::new(), format!("(complement of its selection: {items})")]),
            );
        }
        columns(&rows)
    }

    fn table(&self) -> Vec<String> {
        let (formula, count) = (&self.decision.formula, self.names.len());
        // With many conditions a column for each is unreadable, and the minimal set lists the pairs.
        let (heading, columned) =
            if count <= LETTERS.len() { (self.names.concat(), count) } else { ("vector".into(), 0) };
        let mut rows = vec![[&["".into(), "#".into(), heading, "Result".into()], &self.names[..columned]].concat()];
        for row in if count <= FULL_TABLE { Vector::table_rows(count).collect() } else { self.set.rows.clone() } {
            let mark = if self.set.rows.contains(&row) { "*" } else { "" };
            let start =
                [mark.into(), row.row_number().to_string(), row.to_string(), format!("{:?}", formula.value(&row))];
            let partner = |condition| row.partner(formula, condition).map(|other| other.row_number().to_string());
            rows.push(
                start
                    .into_iter()
                    .chain((0..columned).map(|condition| partner(condition).unwrap_or_default()))
                    .collect(),
            );
        }
        columns(&rows)
    }

    fn minimal_set(&self) -> Vec<String> {
        let pairs = self.names.iter().zip(&self.set.pairs).map(|(name, pair)| match pair {
            Some([low, high]) => format!("{name}: {{{},{}}}", low.row_number(), high.row_number()),
            None => format!("{name}: no pair, as a literal masks it"),
        });
        let vectors = self.set.rows.iter().map(Vector::to_string).collect();
        let per_line = if self.names.len() <= LETTERS.len() { usize::MAX } else { 1 };
        [vectors, pairs.collect::<Vec<_>>()]
            .iter()
            .flat_map(|items| items.chunks(per_line))
            .map(|line| line.join(", "))
            .collect()
    }

    fn reformulated(&self) -> Vec<String> {
        self.set.rows.iter().map(|row| format!("{row}: {}", mcdc::reformulate(self.spec, self.decision, row))).collect()
    }

    fn dependencies(&self) -> Vec<String> {
        let line = |dependency: search::Dependency| {
            let names: Vec<&str> = dependency.conditions.iter().map(|&condition| &*self.names[condition]).collect();
            format!("{} share {}", names.join(", "), dependency.attribute)
        };
        search::dependencies(self.spec, self.decision).into_iter().map(line).collect()
    }

    fn ranges(&self, seed: u64, scaling_factor: f64) -> Vec<String> {
        // Twelve digits hide the rounding of the doubles that the ends were worked out in.
        let tidy = |end: &f64| format!("{end:.11e}").parse().unwrap_or(*end);
        let rows = search::reduced_ranges(self.spec, self.decision, seed, scaling_factor).into_iter().map(|reduced| {
            let drawn = reduced.drawn.map(|constant| format!("(drew the constant {constant})")).unwrap_or_default();
            vec![reduced.name, format!("[{}, {}]", tidy(reduced.range.start()), tidy(reduced.range.end())), drawn]
        });
        columns(&rows.collect::<Vec<_>>())
    }
}
