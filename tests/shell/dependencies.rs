//! Egds, the variants of the chase, `freeze` and `hom`, as users meet them.

use omq::{Budget, Containment, Omq, Session};

use super::{omq, quoted, report};

const STAFF: &str = "
ontology M {
  Works(e,d) -> exists p. Staff(e,d,p).
  Phone(e,p) -> exists d. Staff(e,d,p).
  [key] Staff(e,d,p), Staff(e,d2,p2) -> d = d2, p = p2.
}
database D { Works(ann,lab). Phone(ann,11). Works(bo,lab). }
database Bad = D + { Phone(ann,12). }
query q(e,d,p) :- Staff(e,d,p).
omq Q = (*, M, q)
";

fn staff() -> Session {
    let mut session = Session::new();
    report(&mut session, STAFF);
    session
}

#[test]
fn a_command_for_tgds_refuses_egds_that_can_fire() {
    for command in [
        "rewrite Q",
        "rewritable Q",
        "xrewrite T = Q",
        "distributes Q",
        "saturate Q",
        "export sql Q",
        "export datalog Q",
        "contain Q Q table",
    ] {
        let error = staff()
            .run(command)
            .err()
            .unwrap_or_else(|| panic!("{command} ran"));
        assert!(
            error.to_string().contains("takes no egds"),
            "{command}: {error}"
        );
    }
    let idle = "expect 1 rewrite ({ Works/2 }, M without =1 + { Phone(e,p), Phone(e,r) -> p = r. }, r(e) :- Staff(e,d,p))";
    report(&mut staff(), idle);
}

#[test]
fn merges_and_clashes_are_shown_and_explained() {
    let asked = "chase C = (M, Bad); step C round; back C 2; triggers C; why C Staff(ann,lab,_:1); consistent M Bad
        eval Q Bad; why Q D (bo,lab,11); diff M M without egds on D; diff M M without key on Bad
        contain (*, M, a(d,p) :- Staff(e,d,x), Staff(e,y,p)) (*, M, b(d,p) :- Staff(e,d,p))
        contain Q (*, M without egds, q)
        minimize (*, M, a(d,p) :- Staff(e,d,x), Staff(e,y,p))";
    insta::assert_snapshot!(report(&mut staff(), asked));
}

#[test]
fn the_shorthand_says_what_the_rules_say() {
    for (short, long) in [
        ("key R: A", "R(a,b,c), R(a,d,e) -> b = d, c = e"),
        ("fd R: AB -> C", "R(a,b,c), R(a,b,d) -> c = d"),
        ("fd R: -> A", "R(a,b,c), R(d,e,f) -> a = d"),
        ("mvd R: A ->> B", "R(a,b,c), R(a,d,e) -> R(a,b,e)"),
        (
            "jd R: (A, B), (B, C), (A, C)",
            "R(a,b,z), R(x,b,c), R(a,y,c) -> R(a,b,c)",
        ),
        ("ind R[C, A] <= S[X, Y]", "R(a,b,c) -> exists z. S(c,a,z)"),
    ] {
        let defined = format!(
            "ontology A {{ relation R(A, B, C). relation S(X, Y, Z). {short}. }}; ontology B {{ {long}. }}"
        );
        report(
            &mut Session::new(),
            &format!(
                "{defined}; expect yes entails A B; expect yes entails B A; expect no entails none A"
            ),
        );
    }
}

#[test]
fn a_chase_with_egds_is_saved_with_its_choices() {
    let (folder, mut session) = (tempfile::tempdir().unwrap(), staff());
    let file = quoted(&folder.path().join("s.omq"));
    let made = "ontology N = M + { relation Staff(E, D, P). }; chase C = (N, D) core datalog first; fire C 3; step C 2; fire C 1
        chase F = (M, Bad) oblivious; step F all; chase B = (N, D); step B all; back B 2
        exercise E = chase N Bad; answer E fails; exercise G = answers Q D; exercise I = implied N";
    report(&mut session, &format!("{made}; save {file}"));
    let mut loaded = Session::new();
    report(&mut loaded, &format!("load {file}"));
    let shown = "list; show N; show C; show C steps; show F steps; step B all; step C all; answer E fails; answer G { (ann,lab,11) }";
    assert_eq!(report(&mut loaded, shown), report(&mut session, shown));
}

#[test]
fn datalog_rules_can_go_first_and_rounds_be_taken_whole() {
    let rules = "ontology O { R(x,y) -> exists z. R(y,z). R(x,y) -> R(y,x). }; database D { R(a,b). R(c,d). }";
    let asked = "chase F = (O, D) datalog first; expect 4 step F all
        chase C = (O, D) oblivious; expect 6 step C round; expect 12 step C 1 round; expect 6 back C round
        expect 12 step C round; expect 2 back C 2 rounds";
    report(&mut Session::new(), &format!("{rules}; {asked}"));
}

#[test]
fn lemmas_22_and_37_can_be_checked() {
    let asked = "database K { R(a,b). R(b,c). R(c,a). P(c). }
        unravel K core (a) depth 2 as Open
        expect no hom Open K; expect yes hom Open K moving fixing (a); expect no hom K Open moving
        encode Open core (a) as L; decode L as Back
        expect yes hom Open Back moving iso; expect no hom K Back moving iso
        expect yes hom { R(a,_:1). R(_:1,_:2). } { R(_:5,_:3). R(a,_:5). } iso
        expect no hom { R(_:1,_:2). R(_:3,_:4). } { R(_:1,_:2). R(_:1,_:3). } iso
        expect no hom { p(x) :- R(x,y) } { q(y) :- R(x,y) } iso";
    report(&mut Session::new(), asked);
}

#[test]
fn an_answer_among_many_facts_is_explained_or_refuted() {
    let facts: String = (0..3_000)
        .map(|at| format!("R(n{at},n{}). ", at + 1))
        .collect();
    let rules =
        "ontology O { R(x,y), A(y) -> A(x). A(x) -> exists z. S(x,z). }; query q(x) :- S(x,z).";
    let mut session = Session::new();
    report(
        &mut session,
        &format!("{rules}\ndatabase D {{ {facts} A(n2000). B(_:7). }}; omq Q = (*, O, q)"),
    );
    let near = report(&mut session, "expect yes why Q D (n1998)");
    assert!(
        near.contains("S(n1998,_:8)") && near.contains("A(n2000)  in the database"),
        "{near}"
    );
    report(
        &mut session,
        "expect yes why Q D (n1900); expect no why Q D (n2001)",
    );
}

#[test]
fn a_file_does_not_stop_an_endless_chase_early() {
    let ran = omq(
        &["run", "--json", "-"],
        "set work 2000; chase C = ({ P(x) -> exists y. R(x,y), P(y). }, { P(a). }); step C all",
    );
    assert!(ran.out.contains("work budget"), "{}{}", ran.out, ran.err);
}

#[test]
fn the_typed_questions_heed_egds() {
    let (session, budget) = (staff(), Budget::default());
    let (keyed, [good, bad]) = (
        session.omq("Q").unwrap(),
        ["D", "Bad"].map(|name| session.database(name).unwrap()),
    );
    assert_eq!(
        session.eval(&keyed, &good, budget).unwrap().rows,
        [["ann", "lab", "11"]]
    );
    assert!(session.eval(&keyed, &bad, budget).unwrap().inconsistent);
    let plain = Omq::new(
        &session.ontology("M without egds").unwrap(),
        &session.query("q").unwrap(),
    );
    assert!(matches!(
        session.contain(&plain, &keyed, budget),
        Ok(Containment::Yes)
    ));
    assert!(matches!(
        session.contain(&keyed, &plain, budget),
        Ok(Containment::No(_))
    ));
    assert!(session.rewrite(&keyed, budget).is_err());
}

#[test]
fn a_block_takes_the_attributes_of_the_ontology_beside_it() {
    let mut session = Session::new();
    report(
        &mut session,
        "ontology F { relation R(A, B, C). key R: A. }; ontology G { relation R(B, A, C). }",
    );
    report(
        &mut session,
        "expect yes entails F { fd R: A -> B. }; expect no entails F { fd R: B -> A. }",
    );
    report(
        &mut session,
        "expect yes entails F + { key R: B. } { R(x,y,z), R(u,y,w) -> x = u. }",
    );
    assert!(
        session
            .run("show F + G")
            .unwrap_err()
            .to_string()
            .contains("name the attributes of `R` differently")
    );
}

#[test]
fn minimize_keeps_the_rules_that_make_a_chase_fail() {
    let rules = "A(x) -> K(x,1). B(x) -> K(x,2). A(x), B(x) -> K(x,2). K(x,y), K(x,z) -> y = z. A(x) -> G(x).";
    let asked = format!("expect 3 minimize ontology (*, {{ {rules} }}, g(x) :- G(x)) as M");
    report(
        &mut Session::new(),
        &(asked + "; expect no consistent M { A(a). B(a). }"),
    );
}
