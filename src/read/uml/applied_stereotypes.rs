//! Eclipse UML2's operations that ask an element for its stereotypes, which constraints of Papyrus profiles call.
//!
//! A stereotype is given as a tuple of its names, so that a test needs no object for it.

use super::Reader;
use super::semantics::bases;
use crate::model::{
    Assumed, ClassId, ClassModel, Domain, Multiplicity, Operation, Parameter, PremiseKind, Shape, Type, Value,
};
use crate::ocl::{Role, print_value};
use crate::read::lowering::Rules;

const ALL: &str = "getAppliedStereotypes";
const BY_NAME: &str = "getAppliedStereotype";

/// The OCL for one stereotype.
struct Stereotype {
    qualified_name: String,
    names: String,
    is_applied: String,
}

impl Reader<'_> {
    /// Adds those that the OCL names to the built-in metamodel. The model must be indexed.
    pub(super) fn add_stereotype_queries(&mut self) {
        let model = &self.model;
        let is_root = |&class: &ClassId| Some(model[class].package) == model.excerpt && model[class].name == "Element";
        let Some(element) = model.class_ids().find(is_root) else { return };
        let classes =
            model.metaclasses.iter().filter(|&(&class, kind)| kind == "Stereotype" && !model[class].is_abstract);
        let stereotypes: Vec<_> = classes.filter_map(|(&class, _)| stereotype(model, class)).collect();
        let sets = stereotypes.iter().map(|own| format!("Set{{{}}}->select({})", own.names, own.is_applied));
        let all = sets.reduce(|all, set| format!("{all}->union({set})")).unwrap_or_else(|| "Set{}".into());
        let by_name =
            stereotypes.iter().fold("null".to_owned(), |rest, Stereotype { qualified_name, names, is_applied }| {
                format!("if wanted = {qualified_name} and {is_applied} then {names} else {rest} endif")
            });
        let wanted = Parameter { name: "wanted".into(), shape: Shape { ty: Type::String, ..Shape::default() } };
        self.add_query(element, ALL, None, all);
        self.add_query(element, BY_NAME, Some(wanted), by_name);
    }

    fn add_query(&mut self, owner: ClassId, name: &str, parameter: Option<Parameter>, body: String) {
        if !self.words.contains(name) {
            return;
        }
        let ty = Type::Tuple(["name", "qualifiedName"].map(|part| (part.to_owned(), Type::String)).into());
        let multiplicity =
            Multiplicity { lower: 0, upper: parameter.is_some().then_some(1), ordered: false, unique: true };
        let result = Some(Shape { ty, multiplicity, domain: Domain::Unwritable, ..Shape::default() });
        let (id, parameters) = (self.model.operations.len().into(), Vec::from_iter(parameter));
        self.model.operations.push(Operation { name: name.into(), owner, parameters, result, ..Operation::default() });
        let text = "only the stereotypes of the profiles that were read are applied: give the others too".to_owned();
        self.model.assume(PremiseKind::KnownStereotypes, Assumed::Result(id), text);
        Rules { model: &self.model, embedded: &mut self.embedded }.add(Role::Body(id), None, body);
    }
}

fn stereotype(model: &ClassModel, class: ClassId) -> Option<Stereotype> {
    let rules = Rules { model, embedded: &mut Vec::new() };
    let path = model.qualified_name(model[class].package, &model[class].name);
    let [name, qualified_name] =
        [&model[class].name, &path].map(|text| print_value(model, &Value::string(text.as_str())));
    let (name, qualified_name) = (name?.text, qualified_name?.text);
    let extends = bases(model, class).into_iter().map(|base| format!("{} = self", rules.read("applied", class, base)));
    let (ty, extends) = (rules.class(class), extends.reduce(|one, other| format!("{one} or {other}"))?);
    Some(Stereotype {
        names: format!("Tuple{{name = {name}, qualifiedName = {qualified_name}}}"),
        is_applied: format!("{ty}.allInstances()->exists(applied | applied.oclIsTypeOf({ty}) and ({extends}))"),
        qualified_name,
    })
}
