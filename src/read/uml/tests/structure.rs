//! Classes, associations and what refines them.

use super::*;
use crate::model::Domain;
use crate::testing::feature;

fn class(name: &str) -> String {
    member(&format!("Class {name}"), &[])
}

#[test]
fn ends_are_opposites_whoever_owns_them_and_need_no_name() {
    let project = load(&[
        member("Class Shelf", &[attribute(r#"Shelf.books Book 0..* aggregation="composite" association="A""#)]),
        class("Book"),
        member("Association A", &[end("A.1 Shelf 0..1")]),
    ]);
    let world =
        project.world(&[object("s Shelf", &[]), object("b Book", &[]), object("l A", &["Shelf.books b", "A.1 s"])]);
    project.holds(&world, "b", &["shelf.books = Set{self}", "self.Shelf = shelf", "oclContainer() = shelf"]);
}

#[test]
fn a_bound_without_a_value_is_zero_and_a_missing_one_is_one() {
    let attributes =
        r#"<ownedAttribute name="a" type="A"><lowerValue/></ownedAttribute><ownedAttribute name="b" type="A"/>"#;
    let model = load(&[member("Class A", &[attributes.into()])]).loaded.spec.model;
    let bounds = ["A::a", "A::b"]
        .map(|title| model[feature(&model, title)].shape.multiplicity)
        .map(|found| (found.lower, found.upper));
    assert_eq!(bounds, [(0, Some(1)), (1, Some(1))]);
}

#[test]
fn an_association_class_has_one_object_for_each_pair() {
    let job = [attribute("Job.pay Integer"), end("Job.boss Person 0..*"), end("Job.worker Person 0..*")];
    let project = load(&[class("Person"), member("AssociationClass Job", &job)]);
    let job = |name: &str| object(&format!("{name} Job"), &["Job.pay 5", "Job.boss a", "Job.worker b"]);
    let mut objects = vec![object("a Person", &[]), object("b Person", &[]), job("j")];
    let world = project.world(&objects);
    project.holds(
        &world,
        "a",
        &["worker.boss->asSet() = Set{self}", "Job[worker].pay = Bag{5}", "Job[boss]->isEmpty()"],
    );
    assert!(project.broken(&world.objects).is_empty());
    objects.push(job("k"));
    assert_eq!(project.broken(&project.world(&objects).objects), ["Job::unique_links"]);
}

#[test]
fn the_bounds_of_a_qualified_end_hold_for_each_key() {
    let guest = property("ownedEnd", "Stay.guest Guest 0..1", &property("qualifier", "Stay.room Integer", ""));
    let project =
        load(&[class("Hotel"), class("Guest"), member("Association Stay", &[end("Stay.hotel Hotel 0..1"), guest])]);
    let stay =
        |guest: &str, room| object(&format!("{guest}s Stay"), &["Stay.hotel h", &format!("Stay.guest {guest}"), room]);
    let world = |room| {
        project.world(&[
            object("h Hotel", &[]),
            object("a Guest", &[]),
            object("b Guest", &[]),
            stay("a", "Stay.room 1"),
            stay("b", room),
        ])
    };
    project.holds(
        &world("Stay.room 2"),
        "h",
        &["guest->size() = 2", "guest[1] <> guest[2]", "guest[3] = null", "guest[1].hotel = self"],
    );
    assert!(project.broken(&world("Stay.room 2").objects).is_empty());
    assert_eq!(project.broken(&world("Stay.room 1").objects), ["Stay::guest_upper_bound"]);
}

#[test]
fn the_bounds_of_an_n_ary_end_hold_for_each_combination_of_the_others() {
    let ends = [end("T.a A 0..*"), end("T.b B 0..*"), end("T.c C 1..1")];
    let project = load(&[class("A"), class("B"), class("C"), member("Association T", &ends)]);
    let mut objects = ["a A", "b B", "c C", "d C"].map(|head| object(head, &[])).to_vec();
    assert_eq!(project.broken(&project.world(&objects).objects), ["A::c_lower_bound"]);
    objects.push(object("t T", &["T.a a", "T.b b", "T.c c"]));
    project.holds(&project.world(&objects), "a", &["b.c->asSet() = c", "c->size() = 1"]);
    assert!(project.broken(&project.world(&objects).objects).is_empty());
    objects.push(object("u T", &["T.a a", "T.b b", "T.c d"]));
    assert_eq!(project.broken(&project.world(&objects).objects), ["T::c_upper_bound"]);
}

#[test]
fn a_union_is_derived_and_a_subset_is_a_rule() {
    let project = load(&[
        member("Class Team", &[attribute(r#"Team.all Person 0..* isDerivedUnion="true" isReadOnly="true""#)]),
        member(
            "Class Crew",
            &[
                extends("Team"),
                attribute(r#"Crew.hands Person 0..* subsettedProperty="Team.all""#),
                attribute(r#"Crew.guest Person 0..1 subsettedProperty="Team.all""#),
                attribute(r#"Crew.chief Person 0..1 subsettedProperty="Crew.hands""#),
            ],
        ),
        class("Person"),
    ]);
    let world = |chief| {
        project.world(&[
            object("a Person", &[]),
            object("b Person", &[]),
            object("c Crew", &["Crew.hands a", "Crew.guest b", chief]),
            object("t Team", &[]),
        ])
    };
    project.holds(&world("Crew.chief a"), "c", &["all = Person.allInstances()"]);
    project.holds(&world("Crew.chief a"), "t", &["all->isEmpty()"]);
    assert!(project.broken(&world("Crew.chief a").objects).is_empty());
    assert_eq!(project.broken(&world("Crew.chief b").objects), ["Crew::chief_subsets_hands"]);
}

#[test]
fn a_redefining_end_shares_its_links_with_the_general_one() {
    let project = load(&[
        class("Keeper"),
        class("Animal"),
        member("Class Shepherd", &[extends("Keeper")]),
        member("Class Dog", &[extends("Animal")]),
        member("Association A", &[end("A.keeper Keeper 0..1"), end("A.animals Animal 0..*")]),
        member(
            "Association B",
            &[end("B.shepherd Shepherd 0..1"), end(r#"B.dog Dog 0..1 redefinedProperty="A.animals""#)],
        ),
    ]);
    let world =
        project.world(&[object("s Shepherd", &[]), object("d Dog", &[]), object("l B", &["B.shepherd s", "B.dog d"])]);
    project.holds(&world, "s", &["animals = Set{dog}", "dog.keeper = self", "dog.shepherd = self"]);
    assert!(project.broken(&world.objects).is_empty());
    let world = project.world(&[object("s Shepherd", &["A.animals a"]), object("a Animal", &[])]);
    assert_eq!(project.broken(&world.objects), ["Shepherd::dog_redefines"]);
}

#[test]
fn an_end_that_narrows_only_its_type_leaves_the_other_links_possible() {
    let project = load(&[
        class("Keeper"),
        class("Animal"),
        member("Class Shepherd", &[extends("Keeper")]),
        member("Association A", &[end("A.keeper Keeper 0..1"), end("A.animals Animal 0..*")]),
        member(
            "Association B",
            &[
                end(r#"B.shepherd Shepherd 0..1 redefinedProperty="A.keeper""#),
                end(r#"B.flock Animal 0..* redefinedProperty="A.animals""#),
            ],
        ),
    ]);
    let world = project.world(&[object("k Keeper", &["A.animals a"]), object("a Animal", &[])]);
    project.holds(&world, "a", &["keeper <> null", "shepherd = null"]);
    assert!(project.broken(&world.objects).is_empty());
}

#[test]
fn a_class_repeats_the_attribute_of_its_interface() {
    let project = load(&[
        member("Interface Sized", &[attribute("Sized.size Integer")]),
        member("Class Box", &[r#"<interfaceRealization contract="Sized"/>"#.into(), attribute("Box.size Integer")]),
    ]);
    project.holds(
        &project.world(&[object("b Box", &["Box.size 3"])]),
        "b",
        &["self.size = 3", "oclAsType(Sized).size = 3"],
    );
}

#[test]
fn the_opposite_of_a_derived_end_follows_it() {
    let favourite = property(
        "ownedAttribute",
        r#"A.top B 0..1 isDerived="true" association="R""#,
        &expression("defaultValue", "OCL", "bs->any(true)"),
    );
    let project = load(&[
        member("Class A", &[attribute("A.bs B 0..*"), favourite]),
        class("B"),
        member("Association R", &[end("R.fans A 0..*")]),
    ]);
    project.holds(&project.world(&[object("a A", &["A.bs b"]), object("b B", &[])]), "b", &["fans = A.allInstances()"]);
}

#[test]
fn a_navigable_end_between_data_types_is_an_attribute() {
    let project = load(&[
        member("DataType Point", &[attribute("Point.x Integer 1..1")]),
        member("DataType Path", &[attribute("Path.width Integer 1..1")]),
        member(
            r#"Association R memberEnd="R.start R.path" navigableOwnedEnd="R.start""#,
            &[end("R.start Point 1..1"), end("R.path Path 0..1")],
        ),
    ]);
    let model = &project.loaded.spec.model;
    let has = |class, name| model.feature_named(crate::testing::class(model, class), name).is_some();
    assert_eq!([has("Path", "start"), has("Point", "path")], [true, false]);
}

#[test]
fn read_only_is_constant_only_with_a_default() {
    let limit = property(
        "ownedAttribute",
        r#"A.limit Real 1..1 isReadOnly="true""#,
        r#"<defaultValue xmi:type="uml:LiteralString" value="2.5"/>"#,
    );
    let project = load(&[member("Class A", &[limit, attribute(r#"A.serial Integer 1..1 isReadOnly="true""#)])]);
    project.holds(&project.world(&[object("a A", &["A.serial 7"])]), "a", &["limit = 2.5", "serial = 7"]);
    let model = &project.loaded.spec.model;
    assert!(model[feature(model, "A::limit")].read_only);
}

#[test]
fn types_that_stand_for_primitives_are_known_by_name_or_by_generalization() {
    let attributes =
        ["A.a int", "A.b Metres", "A.c pathmap://UML_LIBRARIES/EcorePrimitiveTypes.library.uml#EShort"].map(attribute);
    let metres = r#"<generalization><general href="pathmap://UML_LIBRARIES/UMLPrimitiveTypes.library.uml#Real"/></generalization>"#;
    let model = load(&[member("Class A", &attributes), class("int"), member("PrimitiveType Metres", &[metres.into()])])
        .loaded
        .spec
        .model;
    let shapes = ["A::a", "A::b", "A::c"]
        .map(|title| &model[feature(&model, title)].shape)
        .map(|shape| (shape.ty.clone(), shape.domain));
    let int = Domain::Range(i32::MIN.into(), i32::MAX.into());
    assert_eq!(
        shapes,
        [(Type::Integer, int), (Type::Real, Domain::Unbounded), (Type::Integer, Domain::Range(-32768, 32767))]
    );
}

#[test]
fn a_part_that_several_wholes_demand_needs_none() {
    let whole = |name: &str| {
        member(
            &format!("Association {name}"),
            &[
                end(&format!("{name}.in{name} Car 1..1")),
                end(&format!(r#"{name}.{name} Wheel 1..1 aggregation="composite""#)),
            ],
        )
    };
    let project = load(&[class("Car"), class("Wheel"), whole("Front"), whole("Rear")]);
    assert_eq!(project.codes(), ["uml::rival_owners"; 2]);
    let model = &project.loaded.spec.model;
    assert_eq!(
        ["Wheel::inFront", "Car::Front"].map(|title| model[feature(model, title)].shape.multiplicity.lower),
        [0, 1]
    );
    assert_eq!(model.associations[0].ends[0].multiplicity.lower, 0, "a conversion writes the end");
}

#[test]
fn values_of_a_data_type_are_equal_by_content() {
    let project = load(&[
        member("DataType Day", &[attribute("Day.number Integer")]),
        member("Class Trip", &[attribute("Trip.from Day"), attribute("Trip.to Day")]),
    ]);
    let world = |to| {
        project.world(&[
            object("a Day", &["Day.number 1"]),
            object("b Day", &[to]),
            object("t Trip", &["Trip.from a", "Trip.to b"]),
        ])
    };
    project.holds(&world("Day.number 1"), "t", &["from = to"]);
    project.holds(&world("Day.number 2"), "t", &["from <> to"]);
    assert!(project.broken(&world("Day.number 1").objects).is_empty());
}

#[test]
fn bounds_that_say_nothing_or_contradict_each_other_exclude_no_reading() {
    let bounds = |content: &str| {
        let model =
            load(&[member("Class A", &[format!(r#"<ownedAttribute name="a" type="A">{content}</ownedAttribute>"#)])])
                .loaded
                .spec
                .model;
        let found = model[feature(&model, "A::a")].shape.multiplicity;
        (found.lower, found.upper)
    };
    assert_eq!(bounds(r#"<upperValue xmi:type="uml:LiteralString"/>"#), (1, Some(1)));
    assert_eq!(bounds(r#"<lowerValue xmi:type="uml:OpaqueExpression"/>"#), (1, Some(1)));
    assert_eq!(bounds(r#"<upperValue xmi:type="uml:LiteralUnlimitedNatural"/>"#), (0, Some(1)));
    assert_eq!(bounds(r#"<lowerValue value="2"/>"#), (1, None));
    assert_eq!(bounds(r#"<qualifier name="key"/>"#), (0, None));
}

#[test]
fn a_required_qualified_end_has_an_object_for_each_of_finitely_many_keys() {
    let lamp = property("ownedEnd", "Fit.lamp Lamp 1..1", &property("qualifier", "Fit.side Side", ""));
    let sides = r#"<ownedLiteral xmi:id="left" name="left"/><ownedLiteral xmi:id="right" name="right"/>"#;
    let fit = member("Association Fit", &[end("Fit.car Car 0..1"), lamp]);
    let project = load(&[class("Car"), class("Lamp"), member("Enumeration Side", &[sides.into()]), fit]);
    let fit = |side: &str| object(&format!("{side}Fit Fit"), &["Fit.car c", "Fit.lamp l", &format!("Fit.side {side}")]);
    let mut objects = vec![object("c Car", &[]), object("l Lamp", &[]), fit("left")];
    assert_eq!(project.broken(&project.world(&objects).objects), ["Car::lamp_lower_bound"]);
    objects.push(fit("right"));
    assert!(project.broken(&project.world(&objects).objects).is_empty());
}

#[test]
fn a_covering_generalization_set_leaves_the_general_class_no_objects_of_its_own() {
    let special = member("Class Cat", &[r#"<generalization xmi:id="g" general="Pet"/>"#.into()]);
    let project =
        load(&[class("Pet"), special, member(r#"GeneralizationSet S isCovering="true" generalization="g""#, &[])]);
    assert!(project.broken(&project.world(&[object("c Cat", &[])]).objects).is_empty());
    assert_eq!(project.broken(&project.world(&[object("p Pet", &[])]).objects), ["Pet::covered_by_subclasses"]);
}

#[test]
fn a_call_reaches_a_redefinition_of_another_name() {
    let operation = |name: &str, rest: &str, text| {
        let parameters = property("ownedParameter", &format!("{name}.n Integer"), "")
            + &property("ownedParameter", &format!(r#"{name}.1 Integer 1..1 direction="return""#), "");
        let body = rule(&format!("{name}Body"), text);
        format!(
            r#"<ownedOperation xmi:id="{name}" name="{name}" bodyCondition="{name}Body" {rest}>{body}{parameters}</ownedOperation>"#
        )
    };
    let project = load(&[
        member("Class A", &[operation("cost", "", "n")]),
        member("Class B", &[extends("A"), operation("price", r#"redefinedOperation="cost""#, "2 * n")]),
    ]);
    let world = project.world(&[object("a A", &[]), object("b B", &[])]);
    project.holds(&world, "a", &["A.allInstances().cost(3) = Bag{3, 6}"]);
}
