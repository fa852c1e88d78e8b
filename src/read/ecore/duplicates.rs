//! The members that UML2's converter moves into a `duplicates` annotation, since Ecore lets no class declare an
//! inherited name again. Eclipse OCL takes them as members of the class.

use super::annotations_of;
use crate::read::xml::Element;

pub(super) fn operations(class: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    members(class).filter(|&member| is_operation(member))
}

pub(super) fn features(class: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    members(class).filter(|member| matches!(member.declared_type(), Some((_, "EAttribute" | "EReference"))))
}

/// Whether the element is an operation, either of a class or inside a `duplicates` annotation.
pub(super) fn is_operation(element: Element<'_>) -> bool {
    element.name() == "eOperations" || matches!(element.declared_type(), Some((_, "EOperation")))
}

fn members(class: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    annotations_of(class, |source| source == "duplicates").flat_map(|annotation| annotation.children_named("contents"))
}
