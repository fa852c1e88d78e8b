//! The class model, with the look-up tables that inheritance calls for.

use std::ops::Index;

use super::{
    Association, Assumption, Class, ClassId, DataType, DataTypeId, Decimal, Domain, EnumId, Enumeration, Feature,
    FeatureId, LoweredOcl, Operation, OperationId, Package, PackageId, Refinement, Scripts, StateInfo, Type, Value,
};

/// Readers fill the public lists and then call [`ClassModel::reindex`].
#[derive(Clone, Debug, Default)]
pub(crate) struct ClassModel {
    pub packages: Vec<Package>,
    pub classes: Vec<Class>,
    pub features: Vec<Feature>,
    pub operations: Vec<Operation>,
    pub enums: Vec<Enumeration>,
    pub data_types: Vec<DataType>,
    pub associations: Vec<Association>,
    pub refinements: Vec<Refinement>,
    /// The UML metaclass of each class that is not declared as a plain one, such as `Interface` or `DataType`.
    pub metaclasses: std::collections::BTreeMap<ClassId, String>,
    /// The built-in excerpt of UML's metamodel, whose classes lack some of the references that can contain them.
    pub excerpt: Option<PackageId>,
    pub states: Vec<StateInfo>,
    pub assumptions: Vec<Assumption>,
    pub lowered_ocl: LoweredOcl,
    pub scripts: Scripts,
    tables: Vec<ClassTable>,
    /// A feature has the same slot in every class that inherits it.
    slots: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
struct ClassTable {
    lineage: Vec<ClassId>,
    sorted_lineage: Vec<ClassId>,
    subclasses: Vec<ClassId>,
    features: Vec<FeatureId>,
    settable: Vec<FeatureId>,
    operations: Vec<OperationId>,
    blank: Vec<Value>,
    /// For each slot, its feature, if reading the slot is enough to get the feature's value.
    stored: Vec<Option<FeatureId>>,
}

macro_rules! index_by_id {
    ($($id:ty => $list:ident: $element:ty),*) => {$(
        impl Index<$id> for ClassModel {
            type Output = $element;

            #[inline]
            fn index(&self, id: $id) -> &$element {
                &self.$list[id.index()]
            }
        }
    )*};
}

index_by_id!(
    PackageId => packages: Package, ClassId => classes: Class, FeatureId => features: Feature,
    OperationId => operations: Operation, EnumId => enums: Enumeration, DataTypeId => data_types: DataType
);

/// The namespaces of the packages that EMF knows without a file.
const REGISTERED: [&str; 2] = ["http://www.eclipse.org/emf/2002/Ecore", "http://www.eclipse.org/emf/2003/XMLType"];

impl ClassModel {
    /// Whether the package is one of EMF's own, and so no part of the user's model.
    pub fn is_registered(&self, package: PackageId) -> bool {
        REGISTERED.contains(&self[package].ns_uri.as_str())
    }

    /// Rebuilds the tables. Call it again after any change to the lists.
    pub fn reindex(&mut self) {
        self.tables = vec![ClassTable::default(); self.classes.len()];
        for class in self.class_ids() {
            let lineage = self.trace_lineage(class);
            for ancestor in &lineage {
                self.tables[ancestor.index()].subclasses.push(class);
            }
            let table = &mut self.tables[class.index()];
            table.sorted_lineage = lineage.clone();
            table.sorted_lineage.sort();
            table.lineage = lineage;
        }
        for (operation, declared) in self.operations.iter().enumerate() {
            for class in self.tables[declared.owner.index()].subclasses.clone() {
                self.tables[class.index()].operations.push(operation.into());
            }
        }
        self.assign_slots();
    }

    /// The class and its ancestors in reverse postorder, so that each class comes before all that it inherits from.
    fn trace_lineage(&self, class: ClassId) -> Vec<ClassId> {
        let mut finished = Vec::new();
        let mut seen = rustc_hash::FxHashSet::from_iter([class]);
        let mut stack = vec![(class, self[class].supers.iter().rev())];
        while let Some((current, supers)) = stack.last_mut() {
            match supers.next() {
                Some(&next) if seen.insert(next) => stack.push((next, self[next].supers.iter().rev())),
                Some(_) => {}
                None => {
                    finished.push(*current);
                    stack.pop();
                }
            }
        }
        finished.reverse();
        finished
    }

    fn assign_slots(&mut self) {
        let mut order: Vec<FeatureId> = self.feature_ids().collect();
        order.sort_by_key(|&feature| self.lineage(self[feature].owner).len());
        self.slots = vec![0; self.features.len()];
        for feature in order {
            let heirs = self.subclasses(self[feature].owner).to_vec();
            let slot = heirs.iter().map(|class| self.tables[class.index()].blank.len()).max().unwrap_or(0);
            self.slots[feature.index()] = slot as u32;
            let unset = self.unset_value(feature);
            for class in heirs {
                let settable = self.is_settable(class, feature);
                let is_stored = !self.is_computed(class, feature) && !self.is_implemented_elsewhere(class, feature);
                let table = &mut self.tables[class.index()];
                table.stored.resize(slot, None);
                table.stored.push(is_stored.then_some(feature));
                table.blank.resize(slot, Value::Null);
                table.blank.push(unset.clone());
                table.features.push(feature);
                if settable {
                    table.settable.push(feature);
                }
            }
        }
    }

    pub fn class_ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len()).map(ClassId::from)
    }

    pub fn feature_ids(&self) -> impl Iterator<Item = FeatureId> + use<> {
        (0..self.features.len()).map(FeatureId::from)
    }

    /// The class itself, then all that it inherits from, each before its own superclasses.
    pub fn lineage(&self, class: ClassId) -> &[ClassId] {
        &self.tables[class.index()].lineage
    }

    /// Every class that conforms to this one, itself and abstract ones included.
    pub fn subclasses(&self, class: ClassId) -> &[ClassId] {
        &self.tables[class.index()].subclasses
    }

    #[inline]
    pub fn conforms(&self, class: ClassId, ancestor: ClassId) -> bool {
        class == ancestor || self.tables[class.index()].sorted_lineage.binary_search(&ancestor).is_ok()
    }

    /// Own and inherited features, inherited ones first.
    pub fn all_features(&self, class: ClassId) -> &[FeatureId] {
        &self.tables[class.index()].features
    }

    /// The features to which a file can give a value.
    pub fn settable_features(&self, class: ClassId) -> &[FeatureId] {
        &self.tables[class.index()].settable
    }

    /// Own and inherited operations, overridden ones included.
    pub fn all_operations(&self, class: ClassId) -> &[OperationId] {
        &self.tables[class.index()].operations
    }

    /// The nearest feature of that name.
    pub fn feature_named(&self, class: ClassId, name: &str) -> Option<FeatureId> {
        self.all_features(class).iter().rev().copied().find(|&feature| self[feature].name == name)
    }

    /// Whether a derivation gives this feature its value on objects of the class.
    #[inline]
    pub fn is_computed(&self, class: ClassId, feature: FeatureId) -> bool {
        self[feature].computed_in.iter().any(|&context| self.conforms(class, context))
    }

    pub fn is_settable(&self, class: ClassId, feature: FeatureId) -> bool {
        let declared = &self[feature];
        !(declared.read_only
            || declared.is_static
            || declared.shape.domain == Domain::Unwritable
            || self.is_computed(class, feature))
    }

    /// Whether code outside the model gives the value: nothing sets it or derives it, and it is no constant.
    pub fn is_implemented_elsewhere(&self, class: ClassId, feature: FeatureId) -> bool {
        !self.is_settable(class, feature)
            && !self.is_computed(class, feature)
            && !self[feature].is_constant()
            && !self.is_set_from_opposite(feature)
    }

    /// Whether a valid object may fall short of the lower bound, because code is to derive the value.
    pub fn may_stay_unset(&self, feature: FeatureId) -> bool {
        let declared = &self[feature];
        declared.derived && self.unset_value(feature).items().len() < declared.shape.multiplicity.lower as usize
    }

    /// Whether a valid object may lack the value, which is left to code outside the model.
    pub fn is_left_to_code(&self, class: ClassId, feature: FeatureId) -> bool {
        self.is_implemented_elsewhere(class, feature)
            || (self.may_stay_unset(feature) && !self.is_computed(class, feature))
    }

    /// Whether a read-only reference gets its links when a file sets the opposite one, as EMF arranges.
    pub fn is_set_from_opposite(&self, feature: FeatureId) -> bool {
        let declared = &self[feature];
        declared.opposite.is_some_and(|back| {
            let survives_loading = declared.is_many()
                || (!declared.containment && (self[back].containment || self[back].is_many() || declared.transient));
            declared.read_only && survives_loading && self.is_settable(self[back].owner, back)
        })
    }

    /// The value that OCL reads from a feature that a file leaves unset.
    pub fn unset_value(&self, feature: FeatureId) -> Value {
        let Feature { shape, default, .. } = &self[feature];
        match (default, &shape.ty) {
            (Some(default), _) => default.clone(),
            _ if shape.multiplicity.is_many() => Value::collection(shape.multiplicity.kind(), Vec::new()),
            _ if !shape.never_null => Value::Null,
            (_, Type::Boolean) => Value::Bool(false),
            (_, Type::Integer | Type::UnlimitedNatural) => Value::Int(0),
            (_, Type::Real) => Value::Real(Decimal::new(0, 0)),
            (_, Type::Enum(id)) if !self[*id].literals.is_empty() => Value::Enum(*id, 0),
            _ => Value::Null,
        }
    }

    /// The ever longer ways to write a member of a package: `name`, `inner::name`, `outer::inner::name`.
    pub fn spellings(&self, package: PackageId, name: &str) -> Vec<String> {
        let mut spellings = vec![name.to_owned()];
        for package in std::iter::successors(Some(package), |&package| self[package].parent) {
            spellings.push(format!("{}::{}", self[package].name, spellings[spellings.len() - 1]));
        }
        spellings
    }

    /// The name with all the packages around it.
    pub fn qualified_name(&self, package: PackageId, name: &str) -> String {
        self.spellings(package, name).pop().unwrap_or_default()
    }

    /// `Class::feature`.
    pub fn feature_title(&self, feature: FeatureId) -> String {
        format!("{}::{}", self[self[feature].owner].name, self[feature].name)
    }

    #[inline]
    pub(super) fn slot(&self, feature: FeatureId) -> usize {
        self.slots[feature.index()] as usize
    }

    /// The feature's slot, if the class has the feature and it is neither derived nor implemented elsewhere.
    #[inline]
    pub(super) fn stored_slot(&self, class: ClassId, feature: FeatureId) -> Option<usize> {
        let slot = *self.slots.get(feature.index())? as usize;
        (*self.tables.get(class.index())?.stored.get(slot)? == Some(feature)).then_some(slot)
    }

    pub(super) fn blank_slots(&self, class: ClassId) -> &[Value] {
        &self.tables[class.index()].blank
    }
}
