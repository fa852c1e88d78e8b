//! Makes names legal and distinct.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{ClassId, ClassModel, FeatureId, Type};

/// The words that USE's grammars of models, OCL and scripts do not take as names.
const USE_KEYWORDS: &str = "\
    abstract allInstances and assign associationClass associationclass attributes Bag begin between byUseId Collection \
    constraints context create declare delete destroy div do else end endif enum execute existential false for from if \
    implies import in insert into inv iterate let model new not null oclAsType oclEmpty oclInState oclIsInState \
    oclIsKindOf oclIsTypeOf oclUndefined openter operations opexit or ordered OrderedSet post pre psm redefines \
    selectByKind selectByType Sequence set Set statemachines states subsets then transitions true Tuple Undefined \
    while xor";

pub(super) fn is_use_keyword(name: &str) -> bool {
    USE_KEYWORDS.split(' ').any(|keyword| keyword == name)
}

fn identifier(name: &str, is_letter: fn(char) -> bool) -> String {
    let legal = |character: char| if is_letter(character) || character.is_ascii_digit() { character } else { '_' };
    match name.trim().chars().map(legal).collect::<String>() {
        name if name.is_empty() => "unnamed".to_owned(),
        name if name.starts_with(|first: char| first.is_ascii_digit()) => format!("_{name}"),
        name => name,
    }
}

/// A name that both Java and XML accept.
pub(crate) fn ecore_name(name: &str) -> String {
    identifier(name, |letter| letter.is_alphabetic() && !matches!(letter, 'ª' | 'µ' | 'º'))
}

pub(crate) fn use_name(name: &str) -> String {
    let name = identifier(name, |letter| letter.is_ascii_alphabetic());
    if is_use_keyword(&name) { name + "_" } else { name }
}

/// The names that are taken in one namespace.
#[derive(Default)]
pub(crate) struct Names(FxHashSet<String>);

impl Names {
    pub fn reserving<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self(names.into_iter().map(str::to_owned).collect())
    }

    /// The name itself if it is free, and otherwise the name with a number.
    pub fn claim(&mut self, name: String) -> String {
        let name = first_free(name, |name| self.0.contains(name));
        self.0.insert(name.clone());
        name
    }
}

fn first_free(name: String, is_taken: impl Fn(&str) -> bool) -> String {
    if !is_taken(&name) {
        return name;
    }
    (2..).map(|number| format!("{name}_{number}")).find(|numbered| !is_taken(numbered)).unwrap_or(name)
}

/// Renames features, operations, parameters and literals, so that no class has two features of one name.
/// Of two features, a class's own keeps the name before an association's, then a stored one before a derived one,
/// then that of the more general class.
pub(super) fn rename_members(model: &mut ClassModel, legal: fn(&str) -> String, reserved_features: &[&str]) {
    let mut order: Vec<FeatureId> = model.feature_ids().collect();
    let foreign = model.association_ends().filter(|(_, end)| !end.owned_by_class);
    let foreign: FxHashSet<FeatureId> = foreign.flat_map(|(_, end)| end.lowered.features()).collect();
    order.sort_by_key(|&feature| {
        let declared = &model[feature];
        let is_stored = model.is_settable(declared.owner, feature);
        (
            legal(&declared.name) != declared.name,
            foreign.contains(&feature),
            !is_stored,
            model.lineage(declared.owner).len(),
        )
    });
    let mut holders: FxHashMap<String, FxHashSet<ClassId>> = FxHashMap::default();
    for feature in order {
        let heirs = model.subclasses(model[feature].owner);
        let name = first_free(legal(&model[feature].name), |name| {
            reserved_features.contains(&name)
                || holders.get(name).is_some_and(|holders| heirs.iter().any(|heir| holders.contains(heir)))
        });
        holders.entry(name.clone()).or_default().extend(heirs);
        model.features[feature.index()].name = name;
    }
    let mut signatures = FxHashSet::default();
    for operation in &mut model.operations {
        let types: Vec<Type> = operation.parameters.iter().map(|parameter| parameter.shape.ty.clone()).collect();
        let signature = |name: &str| (operation.owner, name.to_owned(), types.clone());
        let name = first_free(legal(&operation.name), |name| signatures.contains(&signature(name)));
        signatures.insert(signature(&name));
        operation.name = name;
        let mut names = Names::reserving(["self"]);
        for parameter in &mut operation.parameters {
            parameter.name = names.claim(legal(&parameter.name));
        }
    }
    for enumeration in &mut model.enums {
        let mut names = Names::default();
        for literal in &mut enumeration.literals {
            literal.name = names.claim(legal(&literal.name));
        }
    }
}
