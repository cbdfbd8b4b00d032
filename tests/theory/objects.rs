use omq::Session;
use serde_json::json;

use super::{first, json, report};

const OBJECTS: &str = r#"
    chase C = (O, D) oblivious; step C 2; fire C 2; fire C 1; step C
    chase Done = (O without back, D + { P(_:7). }) skolem; step Done all
    xrewrite T = (S, O + { T(x) -> exists y. R(x,y), R(y,y). }, q); step T 3
    tree Odd = ({ R/2, Z/0 }, 2) { (c1 | c2) Z. { (c1, t4) R(c1,t1). { () } } { (t1) } }
    encode { P(a). T(b). } core (a) over S as L
    automaton M = product (S, O, p() :- P(x)) (S, O, p() :- T(x))
    automaton N = not (M and not not C(S, 2))
    tiling Chess { exponent 1. tiles 2. horizontal (1,2), (2,1). start 2. }
    construct One = cq (S, O, u)
    construct Non = noncontainment Q { T("Doe, J"). P(_:1). } ("Doe, J")
    construct Con = containment Q { T("Doe, J"). P(a). P(_:1). } (a)
    construct X = exponential Chess
    ontology O { }
"#;

#[test]
fn every_object_loads_back_to_the_same_state() {
    let folder = tempfile::tempdir().unwrap();
    let path = serde_json::to_string(&folder.path().join("saved.omq")).unwrap();
    let (mut session, mut loaded) = (first(), Session::new());
    report(&mut session, &format!("{OBJECTS}\nsave {path}"));
    report(&mut loaded, &format!("load {path}"));
    let probes = "list; show C steps; step C 6; back C 8; triggers C; show Done; show T steps; step T all; show Odd; \
        conditions Odd; accepts N L; show M; show Chess; show One; show Non_left; show Con_left; show X_right";
    assert_eq!(report(&mut loaded, probes), report(&mut session, probes));
}

#[test]
fn a_spent_budget_keeps_the_steps_so_far() {
    let mut session = first();
    let stopped = json(&mut session, "chase C = (O, D); set work 500; step C all");
    assert_eq!(stopped["complete"], false);
    assert_eq!(
        json(&mut session, "step C")["steps"],
        stopped["steps"].as_u64().unwrap() + 1
    );
    let endless = "xrewrite T = (*, { R(x,y), A(y) -> A(x). }, p(x) :- A(x)); step T all";
    let stopped = json(&mut session, endless);
    assert!(stopped["complete"] == false && stopped["count"].as_u64().unwrap() > 1);
    let listed = json(
        &mut session,
        "set work 50000; squid { p() :- R(a,b), R(b,c), R(c,d), R(d,e), R(e,f), R(f,g) }",
    );
    assert!(listed["complete"] == false && listed["count"].as_u64().unwrap() > 1);
}

#[test]
fn why_lists_the_other_derivations() {
    let mut session = Session::new();
    report(
        &mut session,
        "chase C = ({ A(x) -> B(x). R(x,y) -> B(x). B(x) -> A(x). }, { R(a,b). R(a,c). }); step C all",
    );
    insta::assert_snapshot!(report(&mut session, "why C B(a) all; why C B(b)"));
}

#[test]
fn a_factorization_is_shown_and_explained() {
    let text = "xrewrite T = ({ A/1 }, { A(x) -> exists y. R(x,y). }, q(x,z) :- R(x,y), R(z,y)); why T 1; step T all; show T";
    insta::assert_snapshot!(report(&mut Session::new(), text));
}

#[test]
fn homomorphisms_and_cores() {
    let mut session = first();
    assert_eq!(
        json(&mut session, "hom { p(x) :- R(x,u), R(v,u) } q")["mappings"][0],
        json!({"x": "x", "u": "y", "v": "x"})
    );
    report(
        &mut session,
        "expect no hom q { p(x) :- R(x,y) }; expect yes hom u D; expect no hom q D; expect no hom D { T(a). }",
    );
    report(
        &mut session,
        "expect 1 core { R(a,b). R(a,_:1). R(_:2,_:1). } as Small; expect yes hom Small { R(a,b). }",
    );
    let core = json(
        &mut session,
        "core { p(x) :- R(x,x) | R(x,y), R(x,z) | R(x,y), P(y) }",
    );
    assert_eq!(core["ucq"], json!(["p(x) :- R(x,y)"]));
}

#[test]
fn a_match_is_split_at_the_nulls_that_the_chase_invented() {
    let mut session = Session::new();
    report(
        &mut session,
        "ontology O { A(x) -> exists y, z. S(x,y), S(y,z), S(z,x). }",
    );
    let found = json(
        &mut session,
        "squid (*, O, q(w) :- R(w,x), S(x,y), S(y,z), S(z,x), S(x,u)) { R(a,_:1). A(_:1). }",
    );
    assert_eq!(
        (&found["head"], &found["tentacles"]),
        (&json!([1]), &json!([[2, 3, 4, 5]]))
    );
    assert_eq!(
        found["formulas"],
        json!(["∃y,z (_(x,y,z) ∧ S(x,y) ∧ S(y,z) ∧ S(z,x))"])
    );
}

#[test]
fn long_paths_need_no_deep_recursion() {
    let path: String = (0..20_000).map(|n| format!("R({n},{}). ", n + 1)).collect();
    let mut session = Session::new();
    report(
        &mut session,
        &format!("database D {{ {path} }}; expect 1 decompose D; encode D core (0) as L"),
    );
    report(
        &mut session,
        "expect yes conditions L; expect 20000 decode L; automaton M = C(of D, 1); expect yes accepts M L",
    );
}

#[test]
fn a_pump_is_found_past_a_rule_whose_head_has_a_constant() {
    let rules = r#"B(x) -> exists y. D(x,"k"), D(y,x). C(x,y), C(y,x), A(x) -> C("k",x). C(x,x) -> B(x). D(x,x) -> A(x).
        D(x,y), A(x), D(y,x) -> B(y). C(x,y), B(x), A(y) -> D(x,y)."#;
    report(
        &mut Session::new(),
        &format!("set work 5000000; expect no rewritable (*, {{ {rules} }}, q(x) :- D(\"k\",x))"),
    );
}

#[test]
fn emptiness_needs_no_query_automaton() {
    let mut session = first();
    report(
        &mut session,
        "automaton K = C(S, 1); expect no empty K as L; expect yes accepts K L",
    );
    report(
        &mut session,
        "automaton M = K and not A((S, O, p() :- P(x)), 1); expect no empty M",
    );
    report(
        &mut session,
        "automaton N = K and not A((S, { true -> exists x. P(x). }, p() :- P(x)), 1); expect yes empty N",
    );
}
