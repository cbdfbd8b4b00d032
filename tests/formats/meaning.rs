//! What follows from an imported ontology.

use super::Desk;
use super::owl::functional;

fn imported(files: &[(&str, &str)]) -> Desk {
    let mut desk = Desk::new();
    for (name, axioms) in files {
        desk.write("o.ofn", functional(axioms));
        desk.run(&format!("import owl \"@/o.ofn\" as {name}"));
    }
    desk
}

#[test]
fn one_value_is_one_constant_and_two_values_are_two() {
    let same = |one: &str, other: &str| {
        let axioms = format!(
            "DataPropertyAssertion(:d :a {one}) NegativeDataPropertyAssertion(:d :a {other})"
        );
        imported(&[("N", &axioms)]).json("consistent N N_data")["verdict"] == "no"
    };
    let values: &[&[&str]] = &[
        &[
            "\"1\"^^xsd:integer",
            "\"+01\"^^xsd:byte",
            "\" 1.00\"^^xsd:decimal",
        ],
        &[
            "\"0\"^^xsd:integer",
            "\"-0.0\"^^xsd:decimal",
            "\".0\"^^xsd:decimal",
        ],
        &["\"1\"^^xsd:double", "\"10E-1\"^^xsd:double"],
        &["\"1\"^^xsd:float", "\"1.0\"^^xsd:float"],
        &["\"1.5\"^^xsd:decimal", "\"+1.50\"^^xsd:decimal"],
        &["\"1.5\"^^xsd:double", "\"15e-1\"^^xsd:double"],
        &["\"1.5\"^^xsd:float"],
        &["\"1\"^^xsd:boolean", "\"true\"^^xsd:boolean"],
        &["\"1\"", "\"1\"^^xsd:token", "\"1@\"^^rdf:PlainLiteral"],
        &["\"true\""],
        &["\"1.0\""],
        &["\"a\"@EN", "\"a@en\"^^rdf:PlainLiteral"],
        &[
            "\"2020-01-01T10:00:00Z\"^^xsd:dateTime",
            "\"2020-01-01T10:00:00.000+00:00\"^^xsd:dateTimeStamp",
        ],
    ];
    for (at, spellings) in values.iter().enumerate() {
        spellings
            .iter()
            .for_each(|other| assert!(same(spellings[0], other), "{other}"));
        values[..at]
            .iter()
            .for_each(|other| assert!(!same(spellings[0], other[0]), "{spellings:?} {other:?}"));
    }
    let mut desk = imported(&[("N", "DataPropertyAssertion(:d :a \"2.50\"^^xsd:decimal)")]);
    assert_eq!(
        desk.answers("eval { q(x,y) :- d(x,y), E(y) } N_data + { E(2.5). }"),
        ["a|2.5"]
    );
}

#[test]
fn a_decimal_is_no_double_and_no_float() {
    let axioms = ["decimal", "double", "float"].map(|sort| {
        let literal = format!("\"1.5\"^^xsd:{sort}");
        format!(
            "SubClassOf(:Has_{sort} DataHasValue(:p {literal})) SubClassOf(DataHasValue(:p {literal}) :Is_{sort})
            DataPropertyAssertion(:p :{sort} {literal}) "
        )
    });
    let mut desk = imported(&[("N", &axioms.concat())]);
    desk.run("expect 3 hierarchy N; expect no entails N { Has_double ⊑ Is_decimal. }");
    for sort in ["decimal", "double", "float"] {
        let asked = format!("eval (*, N, q(x) :- Is_{sort}(x)) N_data");
        assert_eq!(desk.answers(&asked), [sort]);
        desk.write(
            "q.rq",
            format!("SELECT ?x {{ ?x <p> \"1.5\"^^<http://www.w3.org/2001/XMLSchema#{sort}> }}"),
        );
        assert_eq!(
            desk.answers("import sparql \"@/q.rq\" as s; eval s N_data"),
            [sort]
        );
    }
    desk.write("p.csv", "row,1.5\n");
    desk.run("import csv \"@/p.csv\" as p into D");
    assert_eq!(
        desk.answers("eval (*, N, q(x) :- Is_decimal(x)) D"),
        ["row"]
    );
}

#[test]
fn owl_thing_holds_of_every_individual_and_of_no_value() {
    let things = "SubClassOf(owl:Thing :A) Declaration(NamedIndividual(:lone)) DataPropertyAssertion(:d :a \"v\")";
    let mut desk = imported(&[("N", things), ("M", "SubClassOf(:B ObjectHasValue(:r :b))")]);
    desk.run("query q(x) :- A(x).");
    assert_eq!(desk.answers("eval (*, N, q) N_data"), ["a", "lone"]);
    assert_eq!(
        desk.answers("eval (*, N + M, q) { Other(c,e). }"),
        ["b", "c", "e", "lone"]
    );
    imported(&[(
        "N",
        "SubClassOf(owl:Thing :A) DisjointClasses(:A owl:Thing)",
    )])
    .run("expect no consistent N N_data");
}

#[test]
fn datatypes_hold_their_values() {
    let axioms = "SubClassOf(DataSomeValuesFrom(:d xsd:nonNegativeInteger) :A) SubClassOf(:B DataSomeValuesFrom(:d xsd:unsignedInt)) \
        ClassAssertion(:B :b) DataPropertyAssertion(:d :c \"3.0\"^^xsd:decimal) DataPropertyAssertion(:d :e \"-3\"^^xsd:int) \
        DataPropertyAssertion(:d :f \"3\")";
    assert_eq!(
        imported(&[("N", axioms)]).answers("eval (*, N, { q(x) :- A(x) }) N_data"),
        ["b", "c"]
    );
}

#[test]
fn entailment_is_about_the_axioms() {
    let (some, only) = ("ObjectSomeValuesFrom", "ObjectAllValuesFrom");
    for (premises, claims, verdict) in [
        (
            format!("SubClassOf({some}(:r owl:Thing) :B)"),
            format!("SubClassOf({some}(:r {some}(:s :A)) :B)"),
            "yes",
        ),
        (
            format!("SubClassOf({some}(:r :C) :B)"),
            format!("SubClassOf({some}(:r ObjectUnionOf(:C :D)) :B)"),
            "no",
        ),
        (
            "ObjectPropertyRange(:s :B)".into(),
            format!("SubClassOf(:A {only}(:r {only}(:s :B)))"),
            "yes",
        ),
        (
            "ObjectPropertyRange(:r :B)".into(),
            format!("SubClassOf(:A {only}(:r {only}(:s :B)))"),
            "no",
        ),
        (
            String::new(),
            format!("SubClassOf(:A {some}(:r {only}(:s :B)))"),
            "no",
        ),
        (
            format!("SubClassOf(:A {some}(:r :C))"),
            format!("SubClassOf(:A {some}(:r {only}(:s :B)))"),
            "no",
        ),
        (
            "SubClassOf(:A owl:Nothing)".into(),
            "SubClassOf(:A :B)".into(),
            "yes",
        ),
        (
            "DisjointClasses(:A :B) SubClassOf(:C :B)".into(),
            "DisjointClasses(:A :C)".into(),
            "yes",
        ),
        (
            "DisjointClasses(:A :B)".into(),
            "DisjointClasses(:A :C)".into(),
            "no",
        ),
        (
            "ReflexiveObjectProperty(:r)".into(),
            format!("SubClassOf(:A {some}(:r :A))"),
            "yes",
        ),
        (
            format!("ClassAssertion({some}(:r :A) :a)"),
            "ClassAssertion(:A _:x) ObjectPropertyAssertion(:r :a _:x)".into(),
            "yes",
        ),
        (
            "ClassAssertion(:A :a)".into(),
            "ClassAssertion(:A :b)".into(),
            "no",
        ),
    ] {
        let mut desk = imported(&[("P", &premises), ("C", &claims)]);
        let mut reloaded = Desk::with("s.omq", desk.saved());
        for json in [
            desk.json("entails (P, P_data) (C, C_data)"),
            reloaded.json("load \"@/s.omq\"; entails (P, P_data) (C, C_data)"),
        ] {
            assert_eq!(json["verdict"], verdict, "{premises} / {claims}");
        }
    }
}
