use omq::Session;

use super::{first, json, report};

#[test]
fn each_class_is_told_from_its_neighbours() {
    let cases = [
        ("linear, sticky", "A(x), A(x) -> B(x)."),
        (
            "linear, guarded, non-recursive, not full",
            "true -> exists x. A(x).",
        ),
        ("non-recursive", "A() -> B(), C(). B() -> C()."),
        ("not sticky, weakly-sticky", "R(x,y), R(y,z) -> R(x,z)."),
        (
            "not sticky, not weakly-sticky",
            "R(x,y), R(y,z) -> R(x,z). R(x,y) -> exists z. R(y,z).",
        ),
        ("lossless, sticky", "A(x), B(x) -> P(x). P(1) -> A(0)."),
        ("not lossless, not sticky", "A(x), B(x) -> P(x), Q()."),
        ("frontier-guarded, not guarded", "R(x,y), R(y,z) -> A(x)."),
        (
            "weakly-guarded, not frontier-guarded",
            "A(x), B(y) -> R(x,y). C(x) -> exists y. A(y).",
        ),
        (
            "not weakly-guarded",
            "A(x), A(y) -> R(x,y). C(x) -> exists y. A(y).",
        ),
        (
            "warded, not shy",
            "A(x) -> exists y. R(x,y). R(x,y), R(z,y) -> S(x,z).",
        ),
        (
            "shy, not warded",
            "A(x) -> exists y. R(x,y). A(x) -> exists y. S(x,y). R(x,y), S(x,z) -> T(y,z).",
        ),
        (
            "not shy, not warded",
            "A(x) -> exists y. R(x,y). R(x,y), R(x,z) -> T(y,z).",
        ),
        (
            "guarded, not warded",
            "A(x) -> exists y. R(x,y), B(y). R(x,y), B(y) -> C(y).",
        ),
        (
            "warded, shy, not guarded",
            "A(x) -> exists y. R(x,y). R(x,y), E(x,z) -> R(z,y).",
        ),
        (
            "weakly-acyclic, not acyclic-dependencies",
            "R(x,y) -> R(y,x).",
        ),
        (
            "jointly-acyclic, not weakly-acyclic",
            "R(x,y), A(y) -> exists z. R(y,z).",
        ),
        (
            "acyclic-dependencies, not jointly-acyclic",
            "R(x,y), R(y,x) -> exists z, w. R(x,z), R(z,w).",
        ),
        (
            "model-faithful-acyclic, not jointly-acyclic",
            "R(x,x) -> exists y. R(x,y), R(y,x).",
        ),
        ("not model-faithful-acyclic", "R(x,y) -> exists z. R(y,z)."),
    ];
    for (classes, rules) in cases {
        report(
            &mut Session::new(),
            &format!("expect {classes} classify {{ {rules} }}"),
        );
    }
}

#[test]
fn classify_gives_its_reasons() {
    let rules = "{ A(x), B(y) -> P(x,y). [join] P(x,y), P(y,z) -> exists w. T(x,w), U(w,z). }";
    insta::assert_snapshot!(report(
        &mut Session::new(),
        &format!("classify {rules}; classify {rules} details")
    ));
}

#[test]
fn random_draws_each_class_that_classify_knows() {
    let classes = json(&mut first(), "classify O")["classes"]
        .as_object()
        .unwrap()
        .clone();
    for class in classes.keys() {
        let trial = format!(
            "random ontology R {class} rules 5 egds 2; expect 5 show R; expect {class} classify R"
        );
        report(
            &mut Session::new(),
            &format!("expect yes search 1..12 {{ {trial} }}"),
        );
    }
}

#[test]
fn egds_change_no_rule_that_is_drawn() {
    let drawn = |egds| {
        json(
            &mut Session::new(),
            &format!("random ontology R weakly acyclic {egds} seed 3; show R"),
        )
    };
    let (without, with) = (drawn(""), drawn("egds 2"));
    assert!(without["tgds"] == with["tgds"] && with["egds"].as_array().unwrap().len() == 2);
}

#[test]
fn complexity_names_the_cell_of_a_pair() {
    let guarded = "(S, { P(x), R(x,y), T(y) -> P(y). T(x) -> exists y. R(x,y). }, u)";
    let layered = "(S, { P(x), T(y), T(y) -> U(x,y). U(x,y), U(y,z) -> V(x). }, u)";
    let datalog = "(S, { R(x,y), R(y,z) -> R(x,z). }, u)";
    let cases = [
        (
            "Q",
            "u",
            "linear in linear: PSpace-complete; Π₂ᵖ-complete at bounded arity",
        ),
        (guarded, "Q", "guarded in guarded: 2ExpTime-complete"),
        (
            guarded,
            layered,
            "guarded in non-recursive: 3ExpTime-complete",
        ),
        (layered, guarded, "non-recursive in guarded: decidable"),
        ("Q", datalog, "linear in full: decidable"),
        (
            guarded,
            datalog,
            "guarded in full: the paper gives no method",
        ),
        (datalog, datalog, "full in full: undecidable in general"),
    ];
    for (left, right, statement) in cases {
        assert_eq!(
            json(&mut first(), &format!("complexity {left} {right}"))["complexity"],
            statement
        );
    }
}
