//! The report, as `report.json` holds it. These types are its format: a field may be added, but none renamed.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

use super::Location;
use crate::mcdc::Form;

/// It rises only if a field is removed or changes its meaning.
pub(crate) const REPORT_VERSION: u32 = 1;

/// What became of every condition of the selected constraints.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format: 1.
    pub version: u32,
    /// The name and version of the program that wrote it.
    pub tool: String,
    /// The choices that shaped the result.
    pub settings: ReportSettings,
    /// The files that were read, the class model first.
    pub inputs: Vec<InputFile>,
    /// The totals.
    pub summary: Summary,
    /// In the order of the sources.
    pub constraints: Vec<ConstraintReport>,
}

/// The choices that shaped a report, spelt as on the command line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ReportSettings {
    /// `generate` or `coverage`.
    pub command: String,
    /// The globs that selected the constraints; none selects all.
    pub only: Vec<String>,
    /// The weakest form of pair that was accepted.
    pub criterion: Form,
    /// `all` or `root`.
    pub decisions: String,
    /// `prefer`, `require` or `ignore`.
    pub invariants: String,
    /// How tests were searched for; absent if they were only measured.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search: Option<SearchSettings>,
}

/// How tests were searched for and written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct SearchSettings {
    /// The name of the strategy.
    pub strategy: String,
    /// The seed of all random choices.
    pub seed: u64,
    /// Evaluations for each vector; null is the strategy's default.
    pub budget: Option<u64>,
    /// The scaling factor of range reduction; null is the default.
    pub scaling_factor: Option<f64>,
    /// The format of the test files.
    pub format: String,
}

/// A file that the result depends on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct InputFile {
    /// Its path from the folder of the class model.
    pub name: String,
    /// The SHA-256 of its bytes, in hexadecimal.
    pub sha256: String,
}

/// The number of conditions by status, and of what holds them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Summary {
    /// All conditions.
    pub conditions: usize,
    /// Those with a pair of tests.
    pub covered: usize,
    /// Those proved to have no pair.
    pub infeasible: usize,
    /// Those with neither a pair nor a proof.
    pub unknown: usize,
    /// Those that use something that cannot be tested.
    pub unsupported: usize,
    /// Those that the user has excused.
    pub justified: usize,
    /// The covered conditions whose pair violates some other rule.
    pub unclean: usize,
    /// All constraints.
    pub constraints: usize,
    /// The constraints that have an error, and so no conditions.
    pub errors: usize,
    /// All tests.
    pub tests: usize,
}

/// One invariant, precondition, postcondition or guard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ConstraintReport {
    /// The class of `self`.
    pub context: String,
    /// Made up if the constraint has none. `context::name` is unique.
    pub name: String,
    /// Its role.
    pub kind: ConstraintKind,
    /// The operation of a precondition or postcondition.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub operation: Option<String>,
    /// The expression as written.
    pub ocl: String,
    /// Where it is written; the file is named as in `inputs`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// Why it could not be read, or null.
    pub error: Option<String>,
    /// The root decision, then the nested ones that no earlier constraint reaches.
    pub decisions: Vec<DecisionReport>,
}

/// The role of a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ConstraintKind {
    /// An invariant.
    Inv,
    /// A precondition.
    Pre,
    /// A postcondition.
    Post,
    /// The guard of a transition.
    Guard,
}

/// One Boolean expression, with its conditions and tests.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct DecisionReport {
    /// Whether it is the body of the constraint.
    pub root: bool,
    /// The operation or derived feature in whose body it lies, as `Class::name`, if it is not in the constraint's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub within: Option<String>,
    /// The expression as written.
    pub ocl: String,
    /// Where it is written; the file is named as in `inputs`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// The number of a condition, `true`, `false`, `["not", F]`, or `[OPERATOR, F, F]` with `and`, `or`, `xor` or `implies`.
    #[schemars(extend("type" = ["integer", "boolean", "array"]))]
    pub formula: Json,
    /// Left to right, numbered from 0.
    pub conditions: Vec<ConditionReport>,
    /// No two have the same vector.
    pub tests: Vec<TestReport>,
}

/// One leaf of a decision.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ConditionReport {
    /// The condition as written.
    pub ocl: String,
    /// Where it starts in the decision's `ocl`, in UTF-8 bytes.
    pub offset: usize,
    /// Its text with each implicit iterator named, if it uses one; with a written `model.ecore`, in that model's terms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub probe: Option<String>,
    /// What became of it.
    pub status: Status,
    /// If covered: the form of its pair.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub form: Option<Form>,
    /// If covered: the ids of the test in which it is true and the test in which it is false.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pair: Option<[String; 2]>,
    /// If proved infeasible: the conditions, multiplicities and invariants that clash.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub core: Vec<String>,
    /// If proved infeasible: an SMT-LIB file that is unsatisfiable.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proof: Option<String>,
    /// If it has neither a pair nor a proof: a short code for the reason, such as `budget` or `no-body`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The cause in words. If covered: a caveat, where the evaluation of the pair rests on a premise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// The names of the premises that its pair rests on, or that stand between it and a verdict, such as `no-body`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub premises: Vec<String>,
    /// If justified: the user's reason.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// What became of a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// A pair of tests shows that it affects its decision.
    Covered,
    /// It is proved that no such pair exists, in object models of any size.
    Infeasible,
    /// No pair was found, which proves nothing.
    Unknown,
    /// It uses something that cannot be tested.
    Unsupported,
    /// The user has excused it, with a reason.
    Justified,
}

/// One evaluation of a decision on an object model. Values are encoded as `docs/evaluation.md` describes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TestReport {
    /// Unique in the report.
    pub id: String,
    /// The object model; for a postcondition, the state after the operation. Tests may share a file.
    pub file: String,
    /// The name of the object model, if the file holds several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// The constraint to evaluate, as `Context::name`, if it is not the one that lists the decision.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub via: Option<String>,
    /// The URI fragment of the object on which the constraint is evaluated.
    #[serde(rename = "self")]
    pub subject: String,
    /// The values of the constraint's parameters.
    pub arguments: Map<String, Json>,
    /// For a postcondition: the value of `result`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub result: Option<Json>,
    /// For a postcondition: the file with the state before the operation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub before: Option<String>,
    /// For a postcondition: each object that is in both states, by its fragments in `before` and in `file`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub correspondence: Vec<[String; 2]>,
    /// The other variables where the decision was evaluated.
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    pub bindings: Map<String, Json>,
    /// The decision was reached through an `@pre`, so it saw the state before.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub at_pre: bool,
    /// What each condition gave: `T`, `F`, or `U` for null or invalid.
    #[schemars(pattern("^[TFU]*$"))]
    pub vector: String,
    /// What the decision gave.
    pub outcome: bool,
    /// The other rules that the test breaks, as `Context::name`.
    pub violates: Vec<String>,
    /// OCL that is true on `self` exactly if this vector is reached.
    pub ocl: String,
}
