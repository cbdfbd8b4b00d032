//! Verdicts about all the axioms of an ontology, and the statuses of `omq diff`.

use serde_json::{Value, json};

use super::review::{fields, functional};
use super::{folder, omq_in};

/// The last result of some statements about `O`, which has these axioms.
fn asked(axioms: &str, statements: &str) -> Value {
    let folder = folder(&[("o.ofn", &functional(axioms))]);
    let ran = omq_in(
        folder.path(),
        &["run", "--json", "-"],
        format!("import owl \"o.ofn\" as O\n{statements}"),
    );
    serde_json::from_str(
        ran.out
            .lines()
            .last()
            .unwrap_or_else(|| panic!("{}", ran.err)),
    )
    .unwrap()
}

fn diff(old: &str, new: &str, flags: &[&str]) -> (i32, Value) {
    let folder = folder(&[("old.ofn", &functional(old)), ("new.ofn", &functional(new))]);
    let ran = omq_in(
        folder.path(),
        &[&["diff", "--json", "old.ofn", "new.ofn"], flags].concat(),
        "",
    );
    (ran.status, fields(&ran))
}

const PAYMENTS: &str = "SubClassOf(:Payment ObjectUnionOf(:Cash :Card)) SubClassOf(:Cash :Taken) SubClassOf(:Card :Taken)";

#[test]
fn typed_axioms_go_beyond_rules() {
    let text = "
        expect yes entails { A ⊑ B ⊔ C. B ⊑ D. C ⊑ D. } { A ⊑ D. }
        expect no entails { A ⊑ B ⊔ C. } { A ⊑ B. }
        expect no entails { A ⊑ D. } { A ⊑ B ⊔ C. }
        expect yes entails { A ⊑ ≥3 R.B. } { A ⊑ ≥2 R. }
        expect no consistent { ⊤ ⊑ ≤1 R. } { R(a,b). R(a,c). }
        expect yes consistent { A ⊑ ∃r. ∃r⁻ ⊑ ∃r. A ⊑ ¬∃r⁻. r(x,y), r(z,y) -> x = z. } { A(a). }
        expect no entails { relation R(A,B). fd R: A -> B. ind R[A] <= R[B]. } { ind R[B] <= R[A]. }
        expect yes eval (*, { A ⊑ B ⊔ C. }, { q() :- B(x). q() :- C(x). }) { A(a). }
        expect unknown consistent { A ⊑ B ⊔ C. B(x) -> exists y. T(x,y,y). C(x) -> exists y. T(x,y,y). T(x,y,z) -> false. } { A(a). }";
    let ran = omq_in(folder(&[]).path(), &["run", "-"], text);
    assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
}

#[test]
fn a_verdict_comes_with_axioms_or_a_model() {
    let text = "ontology O { A ⊑ B ⊔ C. B ⊑ D. C ⊑ D ⊓ ∃r.C. E ⊑ D. }\nwhy O A D\nwhy O A B\nconsistent O + { D ⊑ ¬F. } { A(a). F(a). }\ncontain (*, O, q(x) :- A(x)) (*, O, q(x) :- D(x))";
    insta::assert_snapshot!(omq_in(folder(&[]).path(), &["run", "-"], text).out);
}

#[test]
fn answers_come_by_cases_and_by_equality() {
    let axioms = format!(
        "{PAYMENTS} ClassAssertion(:Payment :p) SameIndividual(:p :q) DataPropertyAssertion(:sum :p \"1.5\"^^xsd:decimal) DataPropertyRange(:sum xsd:decimal) ObjectPropertyAssertion(:by :q :al)"
    );
    for (query, answers) in [
        ("q(x) :- Taken(x)", json!([["p"], ["q"]])),
        ("q(x) :- Cash(x)", json!([])),
        ("q(x,y) :- by(x,y)", json!([["p", "al"], ["q", "al"]])),
        ("q(x,y) :- sum(x,y)", json!([["p", "1.5"], ["q", "1.5"]])),
    ] {
        let result = asked(&axioms, &format!("eval (*, O, {{ {query} }}) O_data"));
        assert_eq!(
            [
                &result["answers"],
                &result["complete"],
                &result["tgds_only"]
            ],
            [&answers, &json!(true), &json!(false)]
        );
    }
    assert_eq!(
        asked(
            &axioms,
            "eval (*, O, { q(x,y) :- by(x,y), Taken(x) }) O_data"
        )["tgds_only"],
        true
    );
}

#[test]
fn a_foreign_datatype_is_any_set_of_values() {
    let axioms = "DataPropertyRange(:unit :Symbol) SubClassOf(:Metre DataHasValue(:unit \"m\")) SubClassOf(:Note DataHasValue(:has \"n\"))
        SubClassOf(DataSomeValuesFrom(:has rdf:JSON) :Data) SubClassOf(:Record DataSomeValuesFrom(:has rdf:JSON))";
    let result = asked(axioms, "hierarchy O");
    assert_eq!(
        [&result["subsumptions"], &result["complete"]],
        [&json!([["Record", "Data"]]), &json!(true)]
    );
}

#[test]
fn a_saved_session_keeps_every_axiom() {
    let axioms = format!(
        "{PAYMENTS} HasKey(:Taken () (:id)) DataPropertyAssertion(:id :p \"a b%\") DataPropertyAssertion(:id :q \"a b%\") ClassAssertion(:Payment :p)
        ClassAssertion(:Cash :q) SubClassOf(:Gift ObjectHasValue(:like :p)) EquivalentClasses(:Coin ObjectSomeValuesFrom(:like :Cash))
        DLSafeRule(Body(ObjectPropertyAtom(:like Variable(:x) Variable(:y))) Head(SameIndividualAtom(Variable(:x) Variable(:y))))"
    );
    let (direct, loaded) = (
        asked(&axioms, "hierarchy O"),
        asked(
            &axioms,
            "save \"s.omq\"\ndrop O\nload \"s.omq\"\nhierarchy O",
        ),
    );
    assert!(
        direct["subsumptions"]
            .as_array()
            .unwrap()
            .contains(&json!(["Gift", "Coin"]))
    );
    assert_eq!(direct["complete"], true);
    assert_eq!(direct, loaded);
}

#[test]
fn an_axiom_that_is_only_text_overturns_no_verdict() {
    let text =
        "ontology O { A(x) -> B(x). omitted \"union on the right\" \"<A> SubClassOf <C> or <D>\". }
        expect yes why O A B
        expect unknown why O B A
        expect unknown hierarchy O
        expect unknown consistent O { A(a). }
        expect unknown entails O { B(x) -> A(x). }
        expect unknown entails { A(x) -> B(x). } O";
    let ran = omq_in(folder(&[]).path(), &["run", "-"], text);
    assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
}

#[test]
fn the_status_rests_on_a_proof() {
    let old = format!(
        "{PAYMENTS} DisjointClasses(:Cash :Card :Gift) SubClassOf(:Card ObjectSomeValuesFrom(:from :Bank)) ClassAssertion(:Bank :b)"
    );
    for (added, status) in [
        ("SubClassOf(:Payment :Taken)", 0),
        (
            "SubClassOf(:Visa :Card) SubClassOf(:Visa ObjectAllValuesFrom(:from :Bank))",
            0,
        ),
        (
            "EquivalentClasses(:Local ObjectIntersectionOf(:Card ObjectComplementOf(ObjectSomeValuesFrom(:from :Gift))))",
            0,
        ),
        (
            "SubObjectPropertyOf(:from :near) InverseObjectProperties(:from :issues)",
            0,
        ),
        (
            "SubClassOf(:Card ObjectSomeValuesFrom(:from :Issuer)) SubClassOf(:Issuer :Bank)",
            0,
        ),
        ("ClassAssertion(:Bank :c)", 0),
        ("ClassAssertion(:Gift :c)", 1),
        (
            "SubClassOf(:Voucher :Payment) SubClassOf(:Voucher :Gift)",
            1,
        ),
        ("SubClassOf(:Cash ObjectSomeValuesFrom(:from :Mint))", 1),
        ("SubClassOf(:Cash :Coin) SubClassOf(:Coin :Bank)", 1),
        (
            "ObjectPropertyDomain(:pays :Cash) ObjectPropertyDomain(:pays :Card)",
            1,
        ),
        ("FunctionalObjectProperty(:from)", 1),
        ("EquivalentClasses(:Odd ObjectComplementOf(:Odd))", 1),
        ("SubClassOf(:Cash ObjectMinCardinality(2 :has :Side))", 3),
    ] {
        assert_eq!(
            diff(&old, &format!("{old} {added}"), &[]).0,
            status,
            "{added}"
        );
    }
}

#[test]
fn a_class_that_goes_loses_nothing_that_holds_of_everything() {
    let new = "SubClassOf(owl:Thing :B)";
    assert_eq!(diff(&format!("{new} SubClassOf(:A :B)"), new, &[]).0, 0);
}

#[test]
fn a_changed_relation_is_reported_and_a_gate_ignores_it() {
    let version = |whole: &str| {
        format!(
            "SubClassOf(:Finger ObjectSomeValuesFrom(:part_of :{whole})) SubClassOf(:Thumb :Finger) SubClassOf(:Hand :Organ) SubClassOf(:Foot :Organ)"
        )
    };
    let (old, new) = (version("Hand"), version("Foot"));
    let (status, report) = diff(&old, &new, &[]);
    assert_eq!(
        (status, &report["lost_relations"]),
        (1, &json!([["Finger", "part_of", "Hand"]]))
    );
    let gate = |more: &str, kind| diff(&old, &format!("{new} {more}"), &["--fail-on", kind]).0;
    assert_eq!(gate("", "incoherence,equivalence"), 0);
    assert_eq!(
        ["incoherence", "equivalence"].map(|kind| gate("DisjointClasses(:Thumb :Finger)", kind)),
        [1, 0]
    );
    assert_eq!(
        ["incoherence", "equivalence"].map(|kind| gate("SubClassOf(:Finger :Thumb)", kind)),
        [0, 1]
    );
    assert_eq!(gate("EquivalentClasses(:Finger :Digit)", "equivalence"), 0);
}

#[test]
fn typed_rules_are_compared_as_a_conservative_extension() {
    let text = "ontology O { T(x,y,z) -> exists w. R(x,w). }
        expect yes diff O O + { R(x,y) -> exists z. N(x,y,z). M(x) -> R(x,x). }
        expect no diff O O + { R(x,y) -> N(y). N(x) -> exists y. R(x,y). }
        expect no diff O { T(x,y,z) -> exists w. R(y,w). }";
    let ran = omq_in(folder(&[]).path(), &["run", "-"], text);
    assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
}

#[test]
fn a_namespace_heeds_what_bears_on_it() {
    let old = "SubClassOf(:CL_cell :U_a) SubClassOf(:CL_cell :U_b) SubClassOf(:CL_cell ObjectSomeValuesFrom(:in :U_eye))
        SubClassOf(ObjectSomeValuesFrom(:in :U_head) :CL_up) SubClassOf(:U_eye ObjectSomeValuesFrom(:by :U_far)) SubClassOf(:U_kind :CL_up)
        SubClassOf(:U_x :U_y) SubClassOf(:U_z :U_organ) ClassAssertion(:U_x :x) ClassAssertion(:U_kind :k)";
    for (added, status) in [
        ("DisjointClasses(:U_a :U_b)", 1),
        ("SubClassOf(:U_eye :U_head)", 1),
        ("SubClassOf(:U_eye :U_organ)", 1),
        ("SubClassOf(:U_z :U_kind)", 1),
        ("ClassAssertion(:U_kind :x)", 1),
        ("SubClassOf(:U_far :U_organ)", 3),
        (
            "SubClassOf(:U_y :U_z) DisjointClasses(:U_x :U_a) ClassAssertion(:U_z :k)",
            0,
        ),
        ("SubClassOf(:U_new :U_kind) SubClassOf(:U_a :U_above)", 0),
    ] {
        let new = format!("{old} {added}");
        let (found, report) = diff(old, &new, &["--namespace", "CL_"]);
        assert_eq!(found, status, "{added}");
        assert!(status != 0 || report["equivalent"] != true, "{added}");
    }
    let cases = "SubClassOf(:U_pet ObjectUnionOf(:CL_cat :U_dog)) ClassAssertion(:U_pet :rex) DisjointClasses(:U_dog :U_calm)
        SubClassOf(:U_pet :U_being) SubClassOf(:U_toy :U_good)";
    for (added, status) in [
        ("SubClassOf(:U_being :U_calm)", 3),
        ("ClassAssertion(:U_calm :rex)", 3),
        (
            "SubClassOf(:U_being :U_good) ClassAssertion(:U_toy :rex)",
            0,
        ),
    ] {
        let new = format!("{cases} {added}");
        assert_eq!(
            diff(cases, &new, &["--namespace", "CL_"]).0,
            status,
            "{added}"
        );
    }
    let otherwise = "SubClassOf(ObjectComplementOf(:U_dog) :CL_cat) SubClassOf(:U_calm :U_good)";
    let new = format!("{otherwise} DisjointClasses(:U_calm :U_dog)");
    assert_ne!(diff(otherwise, &new, &["--namespace", "CL_"]).0, 0);
    let new = format!("{old} DisjointClasses(:U_a :U_b)");
    let (status, report) = diff(
        old,
        &new,
        &["--namespace", "CL_", "--fail-on", "incoherence"],
    );
    assert_eq!(
        (status, &report["newly_unsatisfiable"]),
        (1, &json!(["CL_cell"]))
    );
}

#[test]
fn only_the_old_individuals_count() {
    let old = "Declaration(NamedIndividual(:idle)) ClassAssertion(:Cat :tom) ClassAssertion(ObjectComplementOf(:Dog) :tom)
        SubClassOf(:Dog ObjectHasValue(:chase :tom)) SubClassOf(:Fish :Pet) SubClassOf(owl:Thing :Any)";
    for (added, statuses) in [
        ("ClassAssertion(:Cat :idle)", [1, 1]),
        ("DifferentIndividuals(:tom :idle)", [1, 1]),
        ("ClassAssertion(:Cat :new)", [0, 1]),
        ("ClassAssertion(:Any :new)", [0, 0]),
        ("ClassAssertion(ObjectComplementOf(:Dog) :new)", [0, 1]),
        (
            "ClassAssertion(ObjectComplementOf(:Dog) :new) ClassAssertion(:Cat :new)",
            [0, 1],
        ),
        ("ClassAssertion(ObjectComplementOf(:Fish) :new)", [1, 1]),
        (
            "ClassAssertion(ObjectComplementOf(:Cat) :new) ClassAssertion(:Any :new)",
            [1, 1],
        ),
        ("SubClassOf(:Fish ObjectHasValue(:chase :new))", [1, 1]),
        ("SubClassOf(ObjectHasValue(:chase :new) :Pet)", [1, 1]),
        (
            "SubClassOf(:Cat ObjectHasValue(:eat :new)) ObjectPropertyRange(:eat :Fish)",
            [1, 1],
        ),
        (
            "SameIndividual(:tom :new) SameIndividual(:idle :new)",
            [1, 1],
        ),
        ("SubClassOf(:Dog ObjectHasValue(:chase :new))", [3, 1]),
    ] {
        let status = |flags: &[&str]| diff(old, &format!("{old} {added}"), flags).0;
        assert_eq!([status(&[]), status(&["--strict"])], statuses, "{added}");
    }
}

#[test]
fn an_individual_in_no_fact_is_an_answer_and_is_saved() {
    let axioms = "SubClassOf(ObjectMaxCardinality(1 :boss) :Plain) FunctionalObjectProperty(:boss) ClassAssertion(:Clerk :al)
        Declaration(NamedIndividual(:bo)) NegativeObjectPropertyAssertion(:meets :al :cy)";
    let answers = |axioms, statements: String| {
        let result = asked(axioms, &statements);
        let mut rows = result["answers"].as_array().unwrap().clone();
        rows.sort_by_key(Value::to_string);
        assert_eq!(json!(rows), json!([["al"], ["bo"], ["cy"]]), "{statements}");
    };
    for before in ["", "save \"s.omq\"\ndrop O\nload \"s.omq\"\n"] {
        answers(
            axioms,
            format!("{before}eval (*, O, q(x) :- Plain(x)) O_data"),
        );
    }
    let horn = "ClassAssertion(:Clerk :al) Declaration(NamedIndividual(:bo)) Declaration(NamedIndividual(:cy))";
    answers(
        horn,
        "eval (*, O + { ⊤ ⊑ Any. }, q(x) :- Any(x)) O_data".to_owned(),
    );
}

#[test]
fn keys_datatypes_and_kinds_of_properties_are_compared() {
    let range = |name| format!("DataPropertyRange(:id xsd:{name}) SubClassOf(:Car :Good)");
    let keyed = |name| range(name) + " HasKey(:Car () (:id))";
    let defined = |range| format!("DatatypeDefinition(:code {range}) DataPropertyRange(:id :code)");
    let declared =
        |kind| format!("Declaration({kind}Property(:id)) {kind}PropertyDomain(:id :Car)");
    let narrow = "DataPropertyRange(:id DataOneOf(\"x\"))";
    for (old, new, status) in [
        (keyed("string"), range("string"), 1),
        (range("positiveInteger"), keyed("positiveInteger"), 1),
        (keyed("dateTime"), range("dateTime"), 1),
        (
            format!("{narrow} HasKey(:Car () (:id))"),
            narrow.to_owned(),
            3,
        ),
        (defined("xsd:integer"), defined("xsd:string"), 1),
        (
            defined("xsd:integer"),
            defined("DataUnionOf(xsd:integer xsd:byte)"),
            0,
        ),
        (
            range("string"),
            range("string") + " DatatypeDefinition(:code xsd:integer)",
            0,
        ),
        (declared("Data"), declared("Object"), 1),
    ] {
        assert_eq!(diff(&old, &new, &[]).0, status, "{old} / {new}");
    }
}

#[test]
fn a_datatype_has_only_its_own_values() {
    let verdict = |axioms: &str| asked(axioms, "consistent O O_data")["verdict"].clone();
    let many = |count| format!("ClassAssertion(DataMinCardinality({count} :v xsd:byte) :a)");
    assert_eq!([verdict(&many(256)), verdict(&many(257))], ["yes", "no"]);
    let stated = |value| {
        format!(
            "DataPropertyRange(:v xsd:integer) DataPropertyAssertion(:v :a \"{value}\"^^xsd:byte)"
        )
    };
    assert_eq!(
        [verdict(&stated(127)), verdict(&stated(128))],
        ["yes", "unknown"]
    );
}
