//! What an object needs in order to be valid, as a graph of the required references.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::{ClassId, ClassModel, FeatureId, Type};

/// An edge of the graph, which has two nodes for each class: "exactly this class" and "any kind of it".
#[derive(Clone, Copy, Debug)]
enum Need {
    /// From an exact class to a kind: at least `count` links of a reference.
    Links { feature: FeatureId, count: u32 },
    /// From a kind to one way of supplying it.
    Choice,
}

/// Costs stop growing here, so that sums of them cannot overflow.
const COST_CEILING: u64 = 1 << 40;

pub(crate) struct ClassGraph {
    graph: DiGraph<(), Need>,
    /// The strongly connected component of each node.
    component: Vec<usize>,
    /// About how many objects each node takes; `None` where no finite, valid object model has one.
    cost: Vec<Option<u64>>,
    /// For each class, its subclasses that can have objects, cheapest first.
    creatable: Vec<Vec<ClassId>>,
    is_required: IsRequired,
}

/// Whether an object must fill a feature that a file can set.
type IsRequired = fn(&ClassModel, FeatureId) -> bool;

fn exact(class: ClassId) -> NodeIndex {
    NodeIndex::new(2 * class.index())
}

fn kind_of(class: ClassId) -> NodeIndex {
    NodeIndex::new(2 * class.index() + 1)
}

impl ClassModel {
    /// Whether the reference leads from an object to its container.
    pub fn is_container_end(&self, feature: FeatureId) -> bool {
        self[feature].opposite.is_some_and(|back| self[back].containment) && !self[feature].containment
    }

    /// Whether every valid object has a value of the feature, where a file can set it.
    pub fn must_be_filled(&self, feature: FeatureId) -> bool {
        self[feature].shape.multiplicity.lower > 0 && !self.may_stay_unset(feature)
    }
}

impl ClassGraph {
    /// The graph for creating objects: every feature with a lower bound counts as required.
    pub fn new(model: &ClassModel) -> Self {
        Self::requiring(model, |model, feature| model[feature].shape.multiplicity.lower > 0)
    }

    /// The graph for proofs: a feature counts as required only if no valid object can leave it empty.
    pub fn of_least_needs(model: &ClassModel) -> Self {
        Self::requiring(model, ClassModel::must_be_filled)
    }

    fn requiring(model: &ClassModel, is_required: IsRequired) -> Self {
        let graph = required_references(model, is_required);
        // Successors come first, so a component's needs are settled before it is.
        let components = kosaraju_scc(&graph);
        let mut component = vec![0; graph.node_count()];
        for (index, nodes) in components.iter().enumerate() {
            for node in nodes {
                component[node.index()] = index;
            }
        }
        let cost = vec![None; graph.node_count()];
        let mut this = Self { cost, graph, component, creatable: Vec::new(), is_required };
        for nodes in &components {
            this.settle_component(model, nodes);
        }
        // Classes whose objects Eclipse may refuse to load are sorted last, so that tests avoid them.
        let needs_code: Vec<bool> =
            model.class_ids().map(|class| super::validity::needs_generated_code(model, class)).collect();
        let creatable = |class| {
            let mut classes: Vec<ClassId> = model.subclasses(class).to_vec();
            classes.retain(|&subclass| this.cost(subclass).is_some());
            classes.sort_by_key(|&subclass| {
                (needs_code[subclass.index()], this.cost(subclass), model.lineage(subclass).len())
            });
            classes
        };
        this.creatable = model.class_ids().map(creatable).collect();
        this
    }

    /// Computes the costs within one strongly connected component. A cycle of plain references can be satisfied by
    /// objects that refer to each other, but a chain of containments must end. So the plain references inside the
    /// component are first assumed to be satisfiable, and each that turns out not to be is withdrawn.
    fn settle_component(&mut self, model: &ClassModel, nodes: &[NodeIndex]) {
        let mut trusted: rustc_hash::FxHashSet<NodeIndex> = nodes.iter().copied().collect();
        loop {
            for node in nodes {
                self.cost[node.index()] = None;
            }
            let mut improved = true;
            while std::mem::take(&mut improved) {
                for &node in nodes {
                    let cost = self.node_cost(model, node, &trusted);
                    if cost.is_some_and(|new| self.cost[node.index()].is_none_or(|old| new < old)) {
                        self.cost[node.index()] = cost;
                        improved = true;
                    }
                }
            }
            let before = trusted.len();
            trusted.retain(|node| self.cost[node.index()].is_some());
            if trusted.len() == before {
                return;
            }
        }
    }

    fn node_cost(
        &self,
        model: &ClassModel,
        node: NodeIndex,
        trusted: &rustc_hash::FxHashSet<NodeIndex>,
    ) -> Option<u64> {
        let class = ClassId::from(node.index() / 2);
        if node == kind_of(class) {
            return self.graph.neighbors(node).filter_map(|choice| self.cost[choice.index()]).min();
        }
        if model[class].is_abstract || is_malformed(model, class, self.is_required) {
            return None;
        }
        self.graph.edges(node).try_fold(1, |total: u64, edge| {
            let Need::Links { feature, count } = *edge.weight() else { return Some(total) };
            let closes_cycle = !model[feature].containment && trusted.contains(&edge.target());
            let each = if closes_cycle { 1 } else { self.cost[edge.target().index()]? };
            Some(total.saturating_add(each.saturating_mul(count.into())).min(COST_CEILING))
        })
    }

    /// About how many objects a valid object of exactly this class takes; `None` if there can be none.
    pub fn cost(&self, class: ClassId) -> Option<u64> {
        self.cost[exact(class).index()]
    }

    /// The class and its subclasses, as far as they can have objects, cheapest first.
    pub fn creatable(&self, class: ClassId) -> &[ClassId] {
        &self.creatable[class.index()]
    }

    /// Whether a new object of kind `target` may in turn need one of class `source`, so that links should be reused.
    pub fn is_cyclic(&self, source: ClassId, target: ClassId) -> bool {
        self.component[exact(source).index()] == self.component[kind_of(target).index()]
    }

    /// The references that an object of exactly this class must fill, in the order of declaration.
    pub fn required(&self, class: ClassId) -> impl Iterator<Item = FeatureId> + '_ {
        self.graph.edges(exact(class)).filter_map(|edge| match *edge.weight() {
            Need::Links { feature, .. } => Some(feature),
            Need::Choice => None,
        })
    }
}

fn required_references(model: &ClassModel, is_required: IsRequired) -> DiGraph<(), Need> {
    let mut graph = DiGraph::new();
    for _ in 0..2 * model.classes.len() {
        graph.add_node(());
    }
    for class in model.class_ids() {
        graph.add_edge(kind_of(class), exact(class), Need::Choice);
        for &parent in &model[class].supers {
            graph.add_edge(kind_of(parent), kind_of(class), Need::Choice);
        }
        // petgraph lists a node's edges newest first.
        for &feature in model.settable_features(class).iter().rev() {
            if let Some(target) = model[feature].target().filter(|_| is_required(model, feature)) {
                let count = model[feature].shape.multiplicity.lower;
                graph.add_edge(exact(class), kind_of(target), Need::Links { feature, count });
            }
        }
    }
    graph
}

/// Whether the class's own declarations rule out every object: two required containers, or a value that cannot be had.
fn is_malformed(model: &ClassModel, class: ClassId, is_required: IsRequired) -> bool {
    let required = || model.settable_features(class).iter().filter(|&&feature| is_required(model, feature));
    let has_no_value = |&feature: &FeatureId| {
        let shape = &model[feature].shape;
        !shape.multiplicity.admits(shape.multiplicity.lower as usize)
            || matches!(shape.ty, Type::Enum(id) if model[id].literals.is_empty())
    };
    required().filter(|&&feature| model.is_container_end(feature)).count() > 1 || required().any(has_no_value)
}
